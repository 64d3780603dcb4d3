"""Solomon's format for problems with time windows."""

import re

import numpy as np

from mga.plugin import MAX_PORTS, Contents, Limits, Source, VesselClass, planar_table, reader

_FLEET = re.compile(r"^\s*NUMBER\s+CAPACITY\s+(\d{1,9})\s+(\d{1,15}(?:\.\d*)?)\s", re.I | re.M)
_COLUMNS = ("x", "y", "delivery", "earliest", "latest", "hours")


@reader("solomon", priority=-3)
def solomon(source: Source) -> Contents | None:
    """Solomon's and Homberger's files: capacities, time windows and service times."""
    fleet = _FLEET.search(source.text[:2000])
    if fleet is None:
        return None
    if not int(fleet[1]) or not float(fleet[2]):
        raise source.error("the number of vehicles and their capacity must be over 0")
    skipped = source.text.count("\n", 0, fleet.end())
    lines = enumerate(map(str.split, source.text[fleet.end() :].split("\n")), skipped + 1)
    rows = [
        (line, words) for line, words in lines if words and not words[0].upper().startswith("CUST")
    ]
    if not 2 <= len(rows) <= MAX_PORTS:
        raise source.error(f"a problem has 2 to {MAX_PORTS:,} ports, not {len(rows):,}")
    values = np.array([_customer(source, line, words) for line, words in rows])
    if source.rounding is None:
        source.note("legs are not rounded; most published costs need `rounding: truncate`")
    return Contents(
        [words[0] for _, words in rows],
        planar_table(values[:, :2]),
        values[:, :2],
        needs=dict(zip(_COLUMNS[2:], values.T[2:], strict=True)),
        lines=[line for line, _ in rows],
        rules={
            "vessels": Limits(max=int(fleet[1])),
            "fleet": (VesselClass(capacity=float(fleet[2]), speed=1),),
        },
    )


def _customer(source: Source, line: int, words: list[str]) -> list[float]:
    if len(words) != 1 + len(_COLUMNS):
        raise source.error(f"a customer has 7 numbers, not {len(words)}", line)
    values = {
        column: source.number(word, f"the {column} of {words[0]}", line, ".")
        for column, word in zip(_COLUMNS, words[1:], strict=True)
    }
    for column in _COLUMNS[2:]:
        if values[column] < 0:
            raise source.error(f"the {column} of {words[0]} is negative", line)
    if values["earliest"] > values["latest"]:
        raise source.error(f"{words[0]} is due before it is ready", line)
    return list(values.values())
