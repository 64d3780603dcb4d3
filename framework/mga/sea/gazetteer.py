"""The ports that the searoute package lists, by name and by UN/LOCODE."""

import json
import re
import unicodedata
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple

from mga.sea.cache import package_file

_CODE = re.compile(r"[A-Z]{2} ?[A-Z2-9]{3}|[a-z]{2} ?[a-z2-9]{3}")
_QUALIFIED = re.compile(r"(.+?)\s*[,(]\s*(.*?)\)?")
_PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "đ": "d", "ð": "d", "ı": "i"})
_SAME_PORT = 0.25  # degrees, within which two entries of one code are one port


class Entry(NamedTuple):
    name: str
    code: str
    country: str
    longitude: float
    latitude: float

    def __str__(self) -> str:
        north = f"{abs(self.latitude):.2f}°{'NS'[self.latitude < 0]}"
        east = f"{abs(self.longitude):.2f}°{'EW'[self.longitude < 0]}"
        return f"{self.name}, {self.country} ({self.code}) at {north} {east}"

    def lies_in(self, country: str) -> bool:
        """By the country's name or its two letters."""
        return _key(country) in (_key(self.country), self.code[:2].casefold())


def with_code(text: str) -> list[Entry]:
    """A word such as Delta is not taken for the code DE LTA."""
    return _distinct(_by_code().get(_key(text), [])) if is_code(text) else []


def is_code(text: str) -> bool:
    return bool(_CODE.fullmatch(text))


def named(text: str) -> list[Entry]:
    """The ports that this may mean: `Portland`, `Portland, Australia` or `Portland (AU)`."""
    found = _by_name().get(_key(text), [])
    if not found and (parts := _QUALIFIED.fullmatch(text)):
        found = [entry for entry in named(parts[1]) if entry.lies_in(parts[2])]
    return _distinct([*found, *with_code(text)])


def resembling(text: str) -> list[Entry]:
    """Ports that are spelt much like this, or that have it in their names."""
    parts = _QUALIFIED.fullmatch(text)
    key, names = _key(parts[1] if parts else text), _by_name()
    near = get_close_matches(key, names, n=3, cutoff=0.8)
    near += (name for name in names if len(key) > 3 and key in name)
    return _distinct([entry for name in near for entry in names[name]])


def _distinct(entries: list[Entry]) -> list[Entry]:
    """The list has some ports twice. The first entry stands for both."""
    kept: list[Entry] = []
    for entry in entries:
        if not any(_is_same_port(entry, other) for other in kept):
            kept.append(entry)
    return kept


def _is_same_port(one: Entry, other: Entry) -> bool:
    apart = max(abs(one.longitude - other.longitude), abs(one.latitude - other.latitude))
    return one.code == other.code and apart < _SAME_PORT


def _key(text: str) -> str:
    """Without case, accents, spaces and signs."""
    letters = unicodedata.normalize("NFKD", text[:200].casefold().translate(_PLAIN_LETTERS))
    return "".join(filter(str.isalnum, letters))


@cache
def _entries() -> list[Entry]:
    source = package_file("searoute", "searoute/data/ports.geojson")
    entries = []
    for feature in json.loads(source.read_text(encoding="utf-8"))["features"]:
        port, position = feature["properties"], feature["geometry"]["coordinates"]
        country = port["cty"].replace("_", " ").title().replace(" And ", " and ")
        entries.append(Entry(port["name"], port["port"], country, *position))
    return entries


@cache
def _by_code() -> dict[str, list[Entry]]:
    index: dict[str, list[Entry]] = {}
    for entry in _entries():
        index.setdefault(_key(entry.code), []).append(entry)
    return index


@cache
def _by_name() -> dict[str, list[Entry]]:
    """`Semarang, Java` also goes by Semarang, after any entry of just that name."""
    index: dict[str, list[Entry]] = {}
    for entry in _entries():
        index.setdefault(_key(entry.name), []).append(entry)
    for entry in _entries():
        if parts := _QUALIFIED.fullmatch(entry.name):
            index.setdefault(_key(parts[1]), []).append(entry)
    return index
