"""A place at which ships may call, and what the spellings of its name have in common."""

import math
import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

from mga.sea.sphere import EARTH_RADIUS

SAME_PORT_MILES = 30  # Within this distance, two entries that share a name are one port.

_WORD = re.compile(r"[^\W_]+")
_ACCENT = re.compile("[\u0300-\u036f]")
_PLAIN_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ł": "l", "đ": "d", "ð": "d", "ı": "i"})
_SHORT_FORMS = {
    "saint": "st",
    "sankt": "st",
    "sint": "st",
    "sainte": "ste",
    "tg": "tanjung",
    "tj": "tanjung",
    "pto": "puerto",
    "ft": "fort",
}


class Entry(NamedTuple):
    """A port or a town."""

    name: str
    code: str  # The UN/LOCODE, or only its first two letters, which give the country.
    country: str
    longitude: float
    latitude: float
    size: int = 0  # A town's population. A port counts as a town of about its importance.
    is_town: bool = False

    def __str__(self) -> str:
        north = f"{abs(self.latitude):.2f}°{'NS'[self.latitude < 0]}"
        east = f"{abs(self.longitude):.2f}°{'EW'[self.longitude < 0]}"
        code = f" ({self.code})" if self.code[2:] else ""
        return f"{'the town of ' * self.is_town}{self.name}, {self.country}{code} at {north} {east}"

    def miles_to(self, other: "Entry") -> float:
        """The great-circle distance. For a single pair, this is much faster than NumPy."""
        here, there = math.radians(self.latitude), math.radians(other.latitude)
        across = math.cos(math.radians(self.longitude - other.longitude))
        cosine = math.sin(here) * math.sin(there) + math.cos(here) * math.cos(there) * across
        return EARTH_RADIUS * math.acos(max(-1, min(1, cosine)))

    def is_at(self, other: "Entry") -> bool:
        return self.miles_to(other) < SAME_PORT_MILES


def distinct(entries: Iterable[Entry]) -> list[Entry]:
    """One entry for each place. The first stands for the others, and takes the largest size."""
    kept: list[Entry] = []
    for entry in entries:
        for index, other in enumerate(kept):
            if entry.is_at(other):
                kept[index] = other._replace(size=max(entry.size, other.size))
                break
        else:
            kept.append(entry)
    return kept


def words_of(name: str) -> list[str]:
    """The words of a name, without case, accents and signs."""
    text = name[:200].casefold()
    if not text.isascii():
        text = _ACCENT.sub("", unicodedata.normalize("NFKD", text.translate(_PLAIN_LETTERS)))
    return _WORD.findall(text)


def plain(name: str) -> str:
    """A name without case, accents, spaces and signs."""
    return "".join(words_of(name))


def key_of(name: str) -> str:
    """Like `plain`, but `St. John` and `Saint John` have the same key too."""
    return "".join([_SHORT_FORMS.get(word, word) for word in words_of(name)])
