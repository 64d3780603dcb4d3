"""The keywords and sections of a TSPLIB or VRPLIB file."""

import re

import numpy as np

from mga.plugin import MAX_PORTS, Floats, Source

_KEYWORD = re.compile(r"^[ \t]*([A-Za-z][A-Za-z_0-9]*)[ \t]*:?(.*)", re.MULTILINE)
_COMMENT = re.compile(r"^[ \t]*(?:#|//|%).*|(?<=\d)[ \t]+#.*", re.MULTILINE)


def _without_comments(text: str) -> str:
    return _COMMENT.sub("", text) if any(sign in text for sign in ("#", "//", "%")) else text


class TsplibFile:
    """Each entry is taken out when it is read, so that what is left is what was not understood."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.entries: dict[str, str] = {}
        self.lines: dict[str, int] = {}
        text, line, counted = _without_comments(source.text), 1, 0
        found = list(_KEYWORD.finditer(text))
        for match, end in zip(found, [*(later.start() for later in found[1:]), None], strict=True):
            key = match[1].upper()
            line, counted = line + text.count("\n", counted, match.start()), match.start()
            if key == "EOF":
                break
            if key in self.entries and key != "COMMENT":
                raise source.error(f"{key} is given twice", line)
            self.entries[key], self.lines[key] = text[match.start(2) : end], line
        size = self.amount("DIMENSION") or 0
        if size % 1 or not 2 <= size <= MAX_PORTS:
            cause = f"DIMENSION must be a whole number from 2 to {MAX_PORTS:,}, not {size:,.10g}"
            raise source.error(cause, self.lines.get("DIMENSION"))
        self.size = int(size)
        self.nodes: list[str] = []

    def states(self, key: str) -> bool:
        return key in self.entries and not self.source.ledger.ignores(key)

    def word(self, key: str) -> str:
        """The first word of a value; a remark may follow it."""
        return next(iter(self.entries.pop(key, "").upper().split()), "")

    def amount(self, key: str) -> float | None:
        if key not in self.entries:
            return None
        value = self.source.number(self.word(key), key, self.lines[key], ".")
        if value < 0:
            raise self.source.error(f"{key} is negative", self.lines[key])
        return value

    def count(self, key: str) -> float | None:
        if (value := self.amount(key)) and value % 1:
            raise self.source.error(f"{key} must be a whole number, not {value:g}", self.lines[key])
        return value

    def numbers(self, key: str, count: int | None = None, *, signed: bool = False) -> Floats:
        """A section's numbers, wrapped at any width."""
        values = np.concatenate(self._rows(key, signed))
        if count not in (None, len(values)):
            cause = f"{key} has {len(values):,} numbers, but DIMENSION asks for {count:,}"
            raise self.source.error(cause, self.lines[key])
        return values

    def by_vehicle(self, key: str, count: int) -> list[Floats]:
        """A section with a line of any length for each vehicle."""
        rows = sorted((row for row in self._rows(key, False) if len(row)), key=lambda row: row[0])
        if [row[0] for row in rows] != list(range(1, count + 1)):
            raise self.source.error(f"{key} must list each vehicle once", self.lines[key])
        return [row[1:] for row in rows]

    def _rows(self, key: str, signed: bool) -> list[Floats]:
        if key not in self.entries:
            raise self.source.error(f"has no {key}")
        rows = []
        for line, text in enumerate(self.entries.pop(key).split("\n"), self.lines[key]):
            try:
                rows.append(np.array(text.split(), float))
            except ValueError as error:
                raise self.source.error(f"{key} holds text: {error}", line) from error
            if not ((np.abs(rows[-1]) < 1e100) & (signed | (rows[-1] >= 0))).all():
                advice = ". Pickups go in a BACKHAUL_SECTION" * (key == "DEMAND_SECTION")
                raise self.source.error(
                    f"{key} holds a negative or impossible number{advice}", line
                )
        return rows

    def by_node(self, key: str, width: int, *, signed: bool = False) -> Floats:
        """A section with a row a node, in the order of the nodes' numbers."""
        rows = self.numbers(key, self.size * (width + 1), signed=signed).reshape(self.size, -1)
        rows = rows[rows[:, 0].argsort()]
        nodes = [f"{node:.10g}" for node in rows[:, 0]]
        self.nodes = self.nodes or nodes
        if nodes != self.nodes or len(set(nodes)) < self.size:
            raise self.source.error(f"{key} must list each node once", self.lines[key])
        return rows[:, 1:]
