"""The workbook that `mga new workbook` writes: a small week, to be typed over."""

from datetime import datetime

from mga.errors import shell_word
from mga.readers.vocabulary import KEEP, LOCK_WORDS, MADE, PIN
from mga.report.workbook_grid import TEXT, Book, Field, Value, offer
from mga.sea.passages import PASSAGES

PORT_NAMES, CLASS_NAMES = "=Ports!$A$2:$A$2000", "=Fleet!$A$2:$A$200"
_WINDOW = "A date and time, a weekday such as Wed 06:00, or hours from the start."

# A name with its value, its meaning and its drop-down list.
Setting = tuple[str, Value, str, str | list[str]]

_PORT_HEADINGS = {
    "Port": "A name or a UN/LOCODE.",
    "Latitude (°)": "Leave both coordinates empty to have the port looked up by its name.",
    "Longitude (°)": "South and west are negative.",
    "Delivery (TEU)": "From the hub to this port. Change the unit in the heading if need be.",
    "Pickup (TEU)": "From this port to the hub.",
    "Draft (m)": "The deepest vessel that may call. Empty for any.",
    "Time in port (hours)": "At the hub, the time of loading before a tour.",
    "Earliest": _WINDOW,
    "Latest": _WINDOW,
}
_PORTS: list[tuple[Value, ...]] = [
    ("Surabaya", None, None, None, None, 12, 12, None, None),
    ("Semarang", -6.95, 110.42, 150, 120, 10, 10, None, None),
    ("Cirebon", -6.72, 108.57, 40, 30, 7, 6, None, None),
    ("Jakarta", -6.10, 106.88, 260, 280, 14, 14, "Wed 06:00", "Thu 18:00"),
    ("Kalianget", -7.06, 113.94, 20, 30, 6, 4, None, None),
    ("Banjarmasin", None, None, 130, 90, 6, 10, None, None),
    ("Kumai", -2.74, 111.72, 60, 70, 6, 8, None, None),
    ("Balikpapan", None, None, 190, 120, 12, 12, None, None),
    ("Makassar", -5.13, 119.40, 240, 180, 12, 12, "Tue 06:00", "Fri 18:00"),
    ("Benoa", -8.75, 115.21, 70, 20, 9, 6, None, None),
]
_FLEET_HEADINGS = {
    "Class": "Vessels that are alike. For a single ship, write its name and a count of 1.",
    "Count": "How many there are.",
    "Capacity (TEU)": "The most cargo on board.",
    "Speed (knots)": "",
    "Draft (m)": "",
    "Hire (USD/day)": "Change the currency in the heading if need be.",
    "Fuel at sea (t/day)": "",
    "Fuel in port (t/day)": "",
}
_FLEET: list[tuple[Value, ...]] = [
    ("Feeder", 3, 250, 11, 5.5, 4000, 9, 1),
    ("Coaster", 2, 500, 13, 7, 6000, 17, 2),
]
CO2_PRICE: Setting = ("CO2 price", None, "Of a tonne. Ports may have a column Carbon zone.", [])
FROM_NOW: list[Setting] = [
    ("Now", None, "To plan again with --start: what happened before this time stays.", []),
    ("Move cost", None, "For each call of the starting plan that moves to another ship.", []),
    ("Slip cost", None, "For each hour by which a call of the starting plan comes later.", []),
    ("Late cost", None, "For each hour after a window. Empty if no window may be missed.", []),
]
_SETTINGS: list[Setting] = [
    ("Hub", "Surabaya", "Where tours start and end. Put ; between several.", PORT_NAMES),
    (
        "Objective",
        "cost",
        "The least cost, total length, longest tour or CO2; or the most profit.",
        ["cost", "total", "longest", "co2", "profit"],
    ),
    ("Schedule starts", datetime(2027, 1, 4, 6), "When the first vessel may start loading.", []),
    ("Max round trip (hours)", 168, "From the start of loading to the return.", []),
    ("Fuel price", 600, "Of a tonne, in the fleet's currency.", []),
    CO2_PRICE,
    *FROM_NOW,
    ("Most vessels", None, "How many may sail.", []),
    ("Max tour length (nm)", None, "The range of every vessel.", []),
    ("Most calls", None, "On one tour, without the hub.", []),
    ("Trips", None, "How often a vessel may leave a hub on one tour. Empty for once.", []),
    ("Windows repeat", None, "Empty if each window holds once.", ["daily", "weekly"]),
    (
        "Split cargo",
        None,
        "Whether a cargo that fits no vessel takes several calls.",
        ["yes", "no"],
    ),
    ("Distances", None, "Empty for distances by sea.", ["sea", "great-circle"]),
    ("Avoid", None, "Canals and straits that are closed.", list(PASSAGES)),
    ("Together", None, "Ports that one tour calls at, as A; B. Add a row for each group.", []),
    ("Apart", None, "Ports that no tour calls at two of.", []),
    ("Before", None, "Ports that one tour calls at in this order.", []),
    ("Time limit (seconds)", None, "Of the search. Empty to stop when it no longer gains.", []),
    ("Seed", None, "Another number gives another search.", []),
]
_HELP = {
    "To plan": "Type over the example, save, and run: mga solve {file} --out plan",
    "The example": "Its cargo, drafts, hours, vessels and prices are made up.",
    "Ports": "A row for each port. Select a heading to see what it means. Columns may be moved, "
    "deleted or added, such as Country, Prize, Classes and Cargo ready.",
    "Fleet": "A row for each class of vessel, or for each ship.",
    "Settings": "An empty value sets nothing. Any other key of a scenario may be added as a row.",
    "Cargo": "Optional, in place of Delivery and Pickup in Ports, which must then be empty. "
    "A row such as: Surabaya, Makassar, 240. Only the ports that it names are planned.",
    "Distances": "Optional: distances that you know better than the computed ones. "
    "A row such as: Surabaya, Makassar, 440. A square table serves too.",
    "Plan": "Optional: the current plan, from which the search starts. A row for each call, in "
    "order, such as: 1, Coaster, Makassar. The sheet Calls of plan.xlsx may be pasted over it.",
    "Lock": f"In Plan. {KEEP}: all of this tour stays as it is. {MADE}: this call and those above "
    f"it are made. {PIN}: this port stays with this vessel.",
}


def example_workbook(file: str) -> bytes:
    book, port = Book(), Field("Port", form=TEXT, width=22, choices=PORT_NAMES)
    book.add("Ports", fields_of(_PORT_HEADINGS, _PORTS))
    book.add("Fleet", fields_of(_FLEET_HEADINGS, _FLEET))
    add_settings(book, _SETTINGS)
    origin, destination, start, end = (
        port._replace(heading=title) for title in ("Origin", "Destination", "From", "To")
    )
    book.add("Cargo", [origin, destination, Field("Quantity (TEU)")])
    book.add("Distances", [start, end, Field("Distance (nm)")])
    vessel = Field("Vessel class", form=TEXT, width=22, choices=CLASS_NAMES)
    lock = Field("Lock", form=TEXT, width=13, choices=[*LOCK_WORDS], hint=_HELP["Lock"])
    book.add("Plan", [Field("Tour"), vessel, port, lock])
    add_help(book, _HELP, file)
    return book.content()


def add_settings(book: Book, settings: list[Setting]) -> None:
    names, values, meanings, choices = zip(*settings, strict=True)
    fields = Field("Setting", names), Field("Value", values, "General")
    sheet = book.add("Settings", [*fields, Field("Meaning", meanings, width=75, derived=True)])
    for row, own in enumerate(choices, 1):
        offer(sheet, range(row, row + 1), 1, own)


def add_help(book: Book, topics: dict[str, str], file: str) -> None:
    advice = [words.format(file=shell_word(file)) for words in topics.values()]
    book.add("Help", [Field("Topic", [*topics]), Field("What to do", advice, width=100)])


def fields_of(headings: dict[str, str], rows: list[tuple[Value, ...]]) -> list[Field]:
    """Only names are formatted, so that a cell shows whatever is typed over the example."""
    columns = zip(headings.items(), zip(*rows, strict=True), strict=True)
    name, *others = (
        Field(title, values, "General", hint=hint) for (title, hint), values in columns
    )
    timed = [field._replace(width=20) if field.hint == _WINDOW else field for field in others]
    return [name._replace(form=TEXT, width=22), *timed]
