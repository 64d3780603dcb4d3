"""Reading users' files. `__all__` is what the author of a reader needs."""

from mga.readers import vocabulary
from mga.readers.blocks import blocks_of
from mga.readers.calendars import Calendar, weekday_of
from mga.readers.columns import Columns, columns_under, find_columns, rule_value, with_rule_columns
from mga.readers.contents import Contents, reader
from mga.readers.geometry import planar_table, round_table
from mga.readers.names import clean_name, name_key
from mga.readers.numbers import is_number
from mga.readers.quantities import clock_hours
from mga.readers.rows import Row
from mga.readers.source import Source
from mga.readers.time_cells import TimeCells, Window, read_zone

__all__ = [
    "Calendar",
    "Columns",
    "Contents",
    "Row",
    "Source",
    "TimeCells",
    "Window",
    "blocks_of",
    "clean_name",
    "clock_hours",
    "columns_under",
    "find_columns",
    "is_number",
    "name_key",
    "planar_table",
    "read_zone",
    "reader",
    "round_table",
    "rule_value",
    "vocabulary",
    "weekday_of",
    "with_rule_columns",
]
