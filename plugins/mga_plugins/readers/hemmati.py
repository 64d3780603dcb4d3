"""The format of Hemmati, Hvattum, Fagerholt and Norstad (2014) for tramp ships.

Comment lines part its eight sections. It has each ship's hours for a leg and no distances, so
lengths are hours, and every ship has a speed of 1.
"""

import math
import re
from typing import Any, NamedTuple

import numpy as np

from mga.plugin import (
    MAX_PORTS,
    Cargo,
    ClassTables,
    Contents,
    Limits,
    Source,
    VesselClass,
    reader,
)

_COMMENTS = r"(?:[ \t]*(?:[#%].*)?\n)*?[ \t]*[#%].*\n\s*"
_COUNT = r"\d{1,9}[ \t]*\n"
_OPENING = re.compile(rf"{_COMMENTS}{_COUNT}{_COMMENTS}{_COUNT}{_COMMENTS}\d+ *,")
_SECTIONS = (
    *("the number of ports", "the number of ships", "the ships", "the number of cargoes"),
    *("the cargoes of each ship", "the cargoes", "the legs", "the stays"),
)


class Section(NamedTuple):
    source: Source
    name: str
    lines: list[int]
    rows: list[str]

    def numbers(self, row: int) -> list[float]:
        cells = self.rows[row].strip(", \t").split(",")
        try:
            if all(map(math.isfinite, numbers := list(map(float, cells)))):
                return numbers
        except ValueError:
            pass
        raise self.source.error(f"{self.name} must be numbers, parted by commas", self.lines[row])

    def table(self, width: int, *sizes: int) -> Any:
        """The rows, arranged by their first numbers, which count from 1 up to these sizes."""
        if len(self.rows) != math.prod(sizes):
            cause = f"{self.name} take {math.prod(sizes):,} lines, not {len(self.rows):,}"
            raise self.source.error(cause, self.lines[0])
        rows = [self.numbers(row) for row in range(len(self.rows))]
        self.refuse([len(row) != width for row in rows], f"must have {width} numbers")
        values = np.array(rows)
        keys = values[:, : len(sizes)]
        self.refuse(((keys < 1) | (keys > sizes) | (keys % 1 != 0)).any(axis=1), "is out of range")
        places = np.ravel_multi_index(tuple(keys.T.astype(int) - 1), sizes)
        is_repeated = np.ones(len(places), bool)
        is_repeated[np.unique(places, return_index=True)[1]] = False
        self.refuse(is_repeated, "repeats an earlier one")
        lines = np.column_stack([values[:, len(sizes) :], self.lines])[np.argsort(places)]
        return lines.reshape(*sizes, -1)

    def as_count(self) -> int:
        (count, *others), is_alone = self.numbers(0), len(self.rows) == 1
        self.refuse([bool(others) or not is_alone or count < 1 or count % 1], "must be a count")
        return int(count)

    def refuse(self, are_wrong: Any, fault: str, lines: Any = None) -> None:
        if np.any(are_wrong):
            line = np.ravel(self.lines if lines is None else lines)[np.argmax(are_wrong)]
            raise self.source.error(f"this line of {self.name} {fault}", int(line))


@reader("hemmati", priority=-3)
def hemmati(source: Source) -> Contents | None:
    """The tramp cases of Hemmati and others: ships, cargoes, and each ship's legs and stays."""
    if not _OPENING.match(source.text[:5000]):
        return None
    sections = _sections(source)
    ports, ships, cargoes = (sections[at].as_count() for at in (0, 1, 3))
    if ports > MAX_PORTS:
        raise source.error(f"a problem has at most {MAX_PORTS:,} ports, not {ports:,}")
    fleet, book = sections[2].table(4, ships), sections[5].table(9, cargoes)
    legs, stays = sections[6].table(5, ships, ports, ports), sections[7].table(6, ships, cargoes)
    for at, table, ends in ((2, fleet, 1), (5, book, 2)):
        sections[at].refuse((table < 0).any(axis=1), "has a negative number", table[:, -1])
        is_unknown = ~np.isin(table[:, :ends], range(1, ports + 1)).all(axis=1)
        sections[at].refuse(is_unknown, "names a port that is out of range", table[:, -1])
    is_backwards = (book[:, 4] > book[:, 5]) | (book[:, 6] > book[:, 7])
    sections[5].refuse(is_backwards, "has a window that ends before it begins", book[:, -1])
    may_take = _allowed(sections[4], ships, cargoes) & (stays[..., :4] >= 0).all(axis=2)
    legs[(legs < 0).any(axis=-1), :2] = math.inf, 0  # -1 marks a leg that the ship cannot sail.
    stays = stays.clip(min=0)
    tables = (
        ClassTables(own[..., 0], own[..., 1], at[:, 0:4:2], at[:, 1:4:2])
        for own, at in zip(legs, stays, strict=True)
    )
    rules = {
        "fleet": tuple(_ship(number, *row[:3]) for number, row in enumerate(fleet.tolist(), 1)),
        "cargoes": tuple(_cargo(*pair) for pair in zip(book.tolist(), may_take.T, strict=True)),
        "class_tables": tuple(tables),
        "objective": "cost",
    }
    names = [str(port) for port in range(1, ports + 1)]
    return Contents(names, legs[..., 0].min(axis=0), unit="h", rules=rules)


def _sections(source: Source) -> list[Section]:
    blocks: list[tuple[list[int], list[str]]] = [([], [])]
    for line, text in enumerate(map(str.strip, source.text.split("\n")), 1):
        if text.startswith(("#", "%")):
            blocks.append(([], []))
        elif text:
            blocks[-1][0].append(line)
            blocks[-1][1].append(text)
    blocks = [block for block in blocks if block[0]]
    if len(blocks) != len(_SECTIONS):
        raise source.error(f"has {len(blocks)} sections, and needs these: {', '.join(_SECTIONS)}")
    return [Section(source, name, *block) for name, block in zip(_SECTIONS, blocks, strict=True)]


def _allowed(section: Section, ships: int, cargoes: int) -> Any:
    allowed = np.zeros((ships, cargoes), bool)
    for row, line in enumerate(section.lines):
        ship, *own = section.numbers(row)
        is_known = ship in range(1, ships + 1) and np.isin(own, range(1, cargoes + 1)).all()
        section.refuse([not is_known], "is out of range", [line])
        allowed[int(ship) - 1, np.array(own, int) - 1] = True
    return allowed


def _ship(number: int, port: float, hour: float, capacity: float) -> VesselClass:
    return VesselClass(str(number), 1, capacity, 1, start_port=f"{port:.0f}", available_from=hour)


def _cargo(row: list[float], ships: Any) -> Cargo:
    origin, destination, size, spot_cost, *windows, _ = row
    return Cargo(
        f"{origin:.0f}",
        f"{destination:.0f}",
        size,
        load_window=Limits(*windows[:2]),
        discharge_window=Limits(*windows[2:]),
        spot_cost=spot_cost,
        classes=tuple(str(ship + 1) for ship in np.flatnonzero(ships)),
    )
