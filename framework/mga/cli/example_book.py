"""The workbook that `mga new workbook --trade tramp` writes: a small book, to be typed over."""

from datetime import datetime

from mga.cli.example_workbook import (
    CO2_PRICE,
    FROM_NOW,
    PORT_NAMES,
    Setting,
    add_help,
    add_settings,
    fields_of,
)
from mga.readers.vocabulary import KEEP, LOCK_WORDS, MADE, PIN
from mga.report.workbook_grid import TEXT, Book, Field, Value
from mga.sea.passages import PASSAGES
from mga.tramp.problem import DISCHARGE, LOAD

_SHIP_NAMES, _CARGO_NAMES = "=Fleet!$A$2:$A$200", "=Cargo!$A$2:$A$3001"
_DATE = "A date, perhaps with a time. A date alone counts from its start to its end."


def _january(day: int) -> datetime:
    return datetime(2027, 1, day)


_PORT_HEADINGS = {
    "Port": "A name or a UN/LOCODE.",
    "Latitude (°)": "Leave both coordinates empty to have the port looked up by its name.",
    "Longitude (°)": "South and west are negative.",
    "Draft (m)": "The deepest ship that may call. Empty for any.",
    "Time in port (hours)": "For each call, on top of the time that handling takes.",
    "Handling rate (t/day)": "Of loading and of discharge, unless a cargo has its own.",
    "Dues (USD)": "For each call, however many cargoes are handled.",
}
_PORTS: list[tuple[Value, ...]] = [
    ("Surabaya", -7.20, 112.73, 11, 8, 6000, 5000),
    ("Jakarta", -6.10, 106.88, 12, 10, 7000, 6500),
    ("Semarang", -6.95, 110.42, 9, 6, 5000, 4000),
    ("Panjang", -5.47, 105.32, 11, 6, 5000, 4000),
    ("Palembang", -2.98, 104.77, 6.5, 12, 3500, 3500),
    ("Pontianak", -0.02, 109.33, 6, 10, 3000, 3000),
    ("Balikpapan", -1.25, 116.82, 12, 8, 8000, 4500),
    ("Makassar", -5.13, 119.40, 11, 8, 5000, 4000),
]
_FLEET_HEADINGS = {
    "Ship": "A row for each ship.",
    "Capacity (t)": "The most cargo on board.",
    "Speed (knots)": "",
    "Draft (m)": "",
    "Hire (USD/day)": "From the open date to the last discharge, if the ship sails.",
    "Fuel at sea (t/day)": "",
    "Fuel in port (t/day)": "",
    "Open port": "Where the ship comes free.",
    "Open date": "When it comes free there.",
}
_FLEET: list[tuple[Value, ...]] = [
    ("Merapi", 4000, 10, 5.8, 3200, 6, 0.5, "Semarang", _january(4)),
    ("Rinjani", 6500, 11, 7.5, 4600, 9, 0.8, "Makassar", _january(5)),
    ("Kerinci", 8000, 12, 8.5, 5600, 12, 1, "Jakarta", _january(6)),
]
_CARGO_HEADINGS = {
    "Cargo": "A name of your own.",
    "Load port": "Empty for a cargo that is already aboard.",
    "Discharge port": "",
    "Quantity (t)": "It goes whole on one ship.",
    "Laycan from": _DATE,
    "Laycan to": "Loading must begin by then.",
    "Discharge by": "Discharge must begin by then. Empty for any time.",
    "Freight (USD/t)": "For a lump sum, add a column Lump sum.",
    "Type": "COA must be carried. Spot is carried only if it pays.",
    "Aboard": "The ship that has already loaded it, if any.",
}
_CARGOES: list[tuple[Value, ...]] = [
    ("Cement 1", "Semarang", "Pontianak", 3600, "2027-01-04", "2027-01-06", None, 19, "COA", None),
    ("Urea 1", "Palembang", "Surabaya", 3800, "2027-01-10", "2027-01-14", None, 21, "COA", None),
    ("Maize 1", None, "Surabaya", 6000, None, None, "2027-01-09", 13, "COA", "Rinjani"),
    ("Steel 1", "Jakarta", "Balikpapan", 3500, "2027-01-06", "2027-01-08", None, 22, "Spot", None),
    ("Rice 1", "Jakarta", "Makassar", 4000, "2027-01-06", "2027-01-09", None, 20, "Spot", None),
    ("Salt 1", "Surabaya", "Panjang", 6200, "2027-01-08", "2027-01-12", None, 14, "Spot", None),
    ("Coal 1", "Balikpapan", "Semarang", 7800, "2027-01-13", "2027-01-17", None, 13, "COA", None),
    ("Sugar 1", "Panjang", "Makassar", 5500, "2027-01-14", "2027-01-18", None, 21, "Spot", None),
    ("Timber 1", "Pontianak", "Makassar", 1500, "2027-01-22", "2027-01-25", None, 18, "Spot", None),
    ("Coal 2", "Balikpapan", "Jakarta", 9500, "2027-01-20", "2027-01-24", None, 14, "Spot", None),
]
_SETTINGS: list[Setting] = [
    ("Trade", "tramp", "Each cargo goes from its own port to another.", ["tramp"]),
    (
        "Objective",
        "profit",
        "The most profit, or the least cost or length.",
        ["profit", "cost", "total"],
    ),
    ("Fuel price", 600, "Of a tonne, in the fleet's currency.", []),
    CO2_PRICE,
    *FROM_NOW,
    ("Schedule starts", None, "Empty for the day of the first date.", []),
    ("Distances", None, "Empty for distances by sea.", ["sea", "great-circle"]),
    ("Avoid", None, "Canals and straits that are closed.", list(PASSAGES)),
    ("Time limit (seconds)", None, "Of the search. Empty to stop when it no longer gains.", []),
    ("Seed", None, "Another number gives another search.", []),
]
_HELP = {
    "To plan": "Type over the example, save, and run: mga solve {file} --out plan",
    "The example": "Its cargoes, drafts, rates, ships and prices are made up.",
    "Ports": "A row for each port. Select a heading to see what it means.",
    "Fleet": "A row for each ship. Add a column End for a port at which a ship must end.",
    "Cargo": "A row for each cargo. Columns may be added, such as Lump sum, Spot cost, Load rate, "
    "Discharge rate, Discharge from and Ships.",
    "Settings": "An empty value sets nothing. Any other key of a scenario may be added as a row.",
    "Plan": "Optional: the current plan, from which the search starts. A row for each activity, in "
    "order, such as: 1, Merapi, Cement 1, load. You may paste in the sheet Calls of plan.xlsx.",
    "Lock": f"In Plan. {KEEP}: all of this tour stays as it is. {MADE}: this activity and those "
    f"above it are done. {PIN}: this cargo stays with this ship.",
}
_CHOICES: dict[str, str | list[str]] = {
    **dict.fromkeys(("Open port", "Load port", "Discharge port"), PORT_NAMES),
    **{"Type": ["COA", "Spot"], "Aboard": _SHIP_NAMES},
}


def example_book(file: str) -> bytes:
    book = Book()
    for title, headings, rows in (
        ("Ports", _PORT_HEADINGS, _PORTS),
        ("Fleet", _FLEET_HEADINGS, _FLEET),
        ("Cargo", _CARGO_HEADINGS, _CARGOES),
    ):
        fields = fields_of(headings, rows)
        book.add(title, [one._replace(choices=_CHOICES.get(one.heading, ())) for one in fields])
    add_settings(book, _SETTINGS)
    plan = [
        Field("Tour"),
        Field("Vessel class", form=TEXT, width=22, choices=_SHIP_NAMES),
        Field("Cargo", form=TEXT, width=22, choices=_CARGO_NAMES),
        Field("Action", form=TEXT, width=13, choices=[LOAD, DISCHARGE]),
        Field("Lock", form=TEXT, width=13, choices=[*LOCK_WORDS], hint=_HELP["Lock"]),
    ]
    book.add("Plan", plan)
    add_help(book, _HELP, file)
    return book.content()
