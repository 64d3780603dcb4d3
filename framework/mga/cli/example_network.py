"""The workbook that `mga new workbook --trade liner` writes: a small network, to be typed over."""

from mga.cli.example_workbook import (
    CLASS_NAMES,
    CO2_PRICE,
    PORT_NAMES,
    Setting,
    add_help,
    add_settings,
    fields_of,
)
from mga.readers.vocabulary import KEEP
from mga.report.workbook_grid import TEXT, Book, Field, Value
from mga.sea.passages import PASSAGES

_PORT_HEADINGS = {
    "Port": "A name or a UN/LOCODE.",
    "Latitude (°)": "Leave both coordinates empty to have the port looked up by its name.",
    "Longitude (°)": "South and west are negative.",
    "Draft (m)": "The deepest ship that may call. Empty for any.",
    "Time in port (hours)": "For each call.",
    "Dues (USD)": "For each call.",
    "Handling (USD/TEU)": "At a cargo's origin, and again at its destination.",
    "Transshipment (USD/TEU)": "For a change of ship. Write no where there may be none.",
}
_PORTS: list[tuple[Value, ...]] = [
    ("Jakarta", -6.10, 106.88, 14, 22, 3800, 42, 60),
    ("Surabaya", -7.20, 112.73, 12, 20, 3200, 38, 50),
    ("Makassar", -5.13, 119.40, 12, 18, 2400, 32, 45),
    ("Pontianak", -0.02, 109.33, 6, 16, 1300, 28, "no"),
    ("Balikpapan", -1.25, 116.82, 12, 16, 1900, 30, "no"),
    ("Kendari", -3.98, 122.59, 8, 14, 1100, 28, "no"),
    ("Bitung", 1.44, 125.19, 11, 16, 1600, 30, 55),
    ("Ambon", -3.69, 128.17, 9, 18, 1400, 30, "no"),
]
_FLEET_HEADINGS = {
    "Class": "Ships that are alike. A service uses one class.",
    "Count": "How many there are.",
    "Capacity (TEU)": "The most cargo on board.",
    "Speed (knots)": "The speed at which the fuel at sea is stated.",
    "Min speed (knots)": "",
    "Max speed (knots)": "",
    "Draft (m)": "",
    "Hire (USD/day)": "",
    "Fuel at sea (t/day)": "It goes as the cube of the speed.",
    "Fuel in port (t/day)": "",
}
_FLEET: list[tuple[Value, ...]] = [
    ("Feeder", 4, 350, 11, 8, 12.5, 5.8, 4300, 9, 1),
    ("Mainliner", 3, 1100, 15, 11, 17, 9.5, 9800, 29, 2.5),
]
_CARGO_HEADINGS = {
    "Origin": "",
    "Destination": "",
    "Quantity (TEU)": "In each week. It may be divided among paths.",
    "Revenue (USD/TEU)": "",
    "Max transit (days)": "From leaving the origin to reaching the destination. Empty for any.",
    "Required": "Yes if all of it must be carried. Otherwise it is carried where it pays.",
}
_CARGOES: list[tuple[Value, ...]] = [
    ("Jakarta", "Makassar", 460, 510, 6, "yes"),
    ("Makassar", "Jakarta", 210, 290, 8, None),
    ("Surabaya", "Makassar", 430, 410, 4, None),
    ("Makassar", "Surabaya", 190, 240, 8, None),
    ("Jakarta", "Pontianak", 280, 430, 4, None),
    ("Pontianak", "Jakarta", 150, 280, None, None),
    ("Surabaya", "Pontianak", 60, 560, 10, None),
    ("Surabaya", "Balikpapan", 240, 500, 7, None),
    ("Jakarta", "Balikpapan", 170, 600, 9, None),
    ("Surabaya", "Kendari", 130, 690, 9, None),
    ("Jakarta", "Bitung", 120, 860, 12, None),
    ("Bitung", "Surabaya", 90, 470, None, None),
    ("Surabaya", "Ambon", 160, 880, 12, None),
    ("Makassar", "Ambon", 50, 540, 7, None),
    ("Ambon", "Jakarta", 40, 450, None, None),
]
_SETTINGS: list[Setting] = [
    ("Trade", "liner", "Services repeat, and cargo may change ship.", ["liner"]),
    ("Objective", "profit", "The most profit, or the least cost.", ["profit", "cost"]),
    ("Service every (hours)", 168, "Write 168; 336 to allow fortnightly services too.", []),
    ("Fuel price", 600, "Of a tonne, in the fleet's currency.", []),
    CO2_PRICE,
    ("Transfer hours", 48, "The time that is allowed for each change of ship.", []),
    ("Max transshipments", None, "How often one box may change ship.", []),
    ("Rejection cost", None, "For each unit that is left ashore.", []),
    ("Most calls", None, "On one service.", []),
    ("Repeated calls", None, "Of one service, at ports where it has already called.", []),
    ("Max round trip (hours)", None, "Of one service.", []),
    ("Distances", None, "Empty for distances by sea.", ["sea", "great-circle"]),
    ("Avoid", None, "Canals and straits that are closed.", list(PASSAGES)),
    ("Time limit (seconds)", None, "Of the search. Empty to stop when it no longer gains.", []),
    ("Seed", None, "Another number gives another search.", []),
]
_HELP = {
    "To plan": "Type over the example, save, and run: mga solve {file} --out plan",
    "The example": "Its cargo, drafts, rates, ships and prices are made up.",
    "Ports": "A row for each port. Select a heading to see what it means. Add a column "
    "Handling rate (TEU/h) to make calls longer by their moves.",
    "Fleet": "A row for each class of ship.",
    "Cargo": "A row for each flow between two ports. Only the ports that it names are called at.",
    "Settings": "An empty value sets nothing. Any other key of a scenario may be added as a row.",
    "Plan": "Optional: today's network, from which the search starts. A row for each call, in "
    "order, such as: 1, Mainliner, Jakarta. To value it, run: mga check {file}",
    "Lock": f"In Plan. {KEEP}: this service keeps its calls and its class.",
}


def example_network(file: str) -> bytes:
    book = Book()
    book.add("Ports", fields_of(_PORT_HEADINGS, _PORTS))
    book.add("Fleet", fields_of(_FLEET_HEADINGS, _FLEET))
    origin, destination, *others = fields_of(_CARGO_HEADINGS, _CARGOES)
    book.add(
        "Cargo", [*(end._replace(choices=PORT_NAMES) for end in (origin, destination)), *others]
    )
    add_settings(book, _SETTINGS)
    plan = [
        Field("Tour"),
        Field("Vessel class", form=TEXT, width=22, choices=CLASS_NAMES),
        Field("Port", form=TEXT, width=22, choices=PORT_NAMES),
        Field("Ships", hint="Empty to have the best number chosen."),
        Field("Lock", form=TEXT, width=13, choices=[KEEP], hint=_HELP["Lock"]),
    ]
    book.add("Plan", plan)
    add_help(book, _HELP, file)
    return book.content()
