"""What a heading means: its field in a vocabulary, and the unit that it states."""

import re
from collections.abc import Iterator, Mapping
from difflib import get_close_matches
from functools import cache, lru_cache
from typing import NamedTuple

from mga.readers.units import is_unit, parse_unit, tokens_of
from mga.readers.vocabulary import LIKE_A_RULE, MEASURES, PORT_NAMES

# How sure it is that a column holds a field. Of several, the lowest is taken.
STATED, SURE, LIKELY = range(3)

BRACKETS = re.compile(r"\((.*?)\)|\[(.*?)\]")
_ALTERNATIVES = re.compile(r"\{(.*?)\}")
_HARMLESS = ("country", "terminal", "update", "remark", "detail", "europe", "meta", "admin")


class FormatHeading(str):
    """A heading that the format itself gives, as GeoJSON does for a point's coordinates."""

    __slots__ = ()


class Meaning(NamedTuple):
    certainty: int
    rank: int  # among the field's words
    field: str


def expand(words: str) -> Iterator[str]:
    for word in words.split():
        if braces := _ALTERNATIVES.search(word):
            for choice in braces[1].split(","):
                yield from expand(word[: braces.start()] + choice + word[braces.end() :])
        else:
            yield word


@lru_cache(maxsize=1024)
def heading_key(heading: str) -> str:
    """The letters and digits of a heading, without what stands in brackets."""
    return full_key(BRACKETS.sub(" ", heading[:200]))


def full_key(heading: str) -> str:
    return "".join(filter(str.isalnum, heading[:200].casefold()))


class Vocabulary:
    """Fields by their words."""

    def __init__(self, headings: tuple[tuple[str, str], ...]) -> None:
        self.fields = [field for field, _ in headings]
        self._words: dict[str, Meaning] = {}
        for field, words in headings:
            for rank, word in enumerate(expand(words)):
                certainty = LIKELY if word.endswith("?") else SURE
                self._words.setdefault(word.removesuffix("?"), Meaning(certainty, rank, field))

    def __contains__(self, key: str) -> bool:
        return key in self._words

    def meaning(self, heading: str) -> Meaning | None:
        key = heading_key(heading)
        if found := self._words.get(full_key(heading)) or self._words.get(key):
            return found._replace(certainty=STATED) if isinstance(heading, FormatHeading) else found
        if found := self._beside_a_unit(tokens_of(BRACKETS.sub(" ", heading[:200]))):
            return found
        singular = self._words.get(key.removesuffix("s"))
        if singular and singular.certainty == SURE and singular.field in MEASURES and len(key) > 3:
            return singular._replace(certainty=LIKELY)
        return None

    def stated(self, meaning: str) -> Meaning | None:
        """What a user calls a column in `columns`: a field, or any heading of one."""
        own = {full_key(field): field for field in self.fields}.get(heading_key(meaning))
        found = Meaning(STATED, 0, own) if own else self.meaning(meaning)
        return found and found._replace(certainty=STATED)

    def nearest(self, heading: str, taken: Mapping[str, int]) -> str | None:
        """The word that a heading may be a misspelling of, among the fields that are not taken."""
        sure = ((word, one.field) for word, one in self._words.items() if one.certainty == SURE)
        free = (word for word, field in sure if field not in taken)
        return next(iter(get_close_matches(heading_key(heading), free, n=1, cutoff=0.82)), None)

    def _beside_a_unit(self, tokens: tuple[str, ...]) -> Meaning | None:
        """As in `draft_m`, `Hire in EUR/day` or `TEU capacity`."""
        cuts = range(min(len(tokens), 12) - 1, 0, -1)
        splits = [(tokens[:cut], tokens[cut:]) for cut in cuts]
        for words, unit in (*splits, *(split[::-1] for split in splits)):
            found = self._words.get("".join(words).replace("/", "per"))
            if found and found.field not in PORT_NAMES:
                unit = unit[1:] if unit[0] in ("in", "dalam") else unit
                measure = MEASURES.get(found.field)
                if parse_unit(unit, measure) if measure else is_unit(unit):
                    return found
        return None


def vocabulary_of(headings: Mapping[str, str]) -> Vocabulary:
    return _vocabulary(tuple(headings.items()))


_vocabulary = cache(Vocabulary)


def is_like_a_rule(heading: str) -> bool:
    words = [word for word in tokens_of(heading) if not word.startswith(_HARMLESS)]
    return any(
        word.startswith(part) or (len(part) > 3 and part in word)
        for word in words
        for part in LIKE_A_RULE.split()
    )
