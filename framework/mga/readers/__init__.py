"""Reading users' files. `__all__` is what the author of a reader needs."""

from mga.readers.columns import Columns, find_columns
from mga.readers.contents import Contents, reader
from mga.readers.geometry import planar_table, round_table
from mga.readers.names import clean_name, name_key
from mga.readers.numbers import is_number
from mga.readers.rows import Row
from mga.readers.source import Source

__all__ = [
    "Columns",
    "Contents",
    "Row",
    "Source",
    "clean_name",
    "find_columns",
    "is_number",
    "name_key",
    "planar_table",
    "reader",
    "round_table",
]
