"""Ports by name and by UN/LOCODE: searoute's list, our table of harbours, and towns by the water.

Towns are slow to load, so they are consulted only for what the two lists of ports do not know.
"""

import csv
import json
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from difflib import SequenceMatcher, get_close_matches
from functools import cache
from itertools import product
from pathlib import Path
from typing import NamedTuple

from mga.sea.cache import package_file
from mga.sea.countries import countries_called, country_name, regions_called
from mga.sea.place import Entry, distinct, key_of, plain, words_of
from mga.sea.towns import state_at, towns_named, towns_with_airport

# The sizes of ports, for comparison with towns' populations. A port is major if it is in our
# table, or if searoute knows of services from it.
MAJOR, MINOR = 1_000_000, 20_000

_CODE = re.compile(r"[A-Z]{2} ?[A-Z2-9]{3}|[a-z]{2} ?[a-z2-9]{3}")
_QUALIFIED = re.compile(r"(.+?)\s*[,(]\s*(.*?)\)?")
_SEPARATOR = re.compile(r"[,()/]| [-–] |(?<=\w{4})\. ")
_PORT_OF = re.compile(
    r"^(?:port of|port de|puerto de|porto d[eio]|pelabuhan|pel\.|pulau|hafen|cảng) "
    r"| (?:port|pt\.?|seaport|harbou?r|hafen|havn|hamn|(?:container )?terminal|island|city)$"
    r"|[港항]$",
    re.IGNORECASE,
)
# So many names have one of these words that it is no sign of a likeness.
_COMMON_WORDS = re.compile(
    "bandar|bay|de|kuala|muara|new|of|pelabuhan|porto?|puerto|pulau|saint|san|santa|st|sungai|"
    "tanjung|teluk|terminal|tg"
)
_SAME_DISTRICT_MILES = 60
# searoute gives Portland in Oregon the code of Portland in Maine.
_RIGHT_CODES = {("Portland", "USPWM"): "USPDX"}
# It also lists a village in Pennsylvania under the code of the port in Florida.
_NO_PORTS = {("St. Petersburg", "USSPG")}

Source = Callable[[str], list[Entry]]


def is_code(text: str) -> bool:
    """A word such as Delta is not taken for the code DE LTA."""
    return bool(_CODE.fullmatch(text))


def with_code(text: str) -> list[Entry]:
    return distinct(_ports().by_code.get(plain(text), [])) if is_code(text) else []


def named(text: str, *countries: str) -> list[Entry]:
    """The places that a text may mean, within the given countries. Ports come before towns.

    The text may say more, as in `Portland (AU)`, `Portland, Maine` or `Port of Portland`.
    """
    return _search((_listed, towns_named, _by_airport), text, countries)


def towns_called(text: str, *countries: str) -> list[Entry]:
    """Like `named`, but gives the towns even if a port has that name."""
    return _search((towns_named,), text, countries)


def spelt_exactly(text: str) -> list[Entry]:
    """The ports that searoute lists under this very spelling."""
    name = _parts(text)[0]
    return [e for e in _listed(name) if _is_spelt(e, plain(name)) and e in _searoute_ports()]


def within(entries: list[Entry], *countries: str) -> list[Entry]:
    """The entries that lie in all the countries, which are given by name or by code."""
    for country in countries:
        key = plain(country)
        literal = [e for e in entries if key in (plain(e.country), e.code[:2].casefold())]
        entries = literal or [entry for entry in entries if entry.code[:2] in _countries(country)]
    return entries


def is_country(text: str) -> bool:
    return bool(_countries(text))


def resembling(text: str, towns: Iterable[Entry] = ()) -> list[Entry]:
    """The ports, and those of the towns, whose names the text may be a misspelling of."""
    names = [(entry.name, entry) for entry in _searoute_ports()]
    names += [(name, harbour) for harbour, others, _ in _harbours() for name in others]
    by_spelling: dict[str, list[tuple[str, Entry]]] = {}
    for name, entry in [*names, *((town.name, town) for town in towns)]:
        by_spelling.setdefault(key_of(_parts(name)[0]), []).append((name, entry))
    close = get_close_matches(key_of(_parts(text)[0]), by_spelling, n=10, cutoff=0.8)
    return distinct(
        entry
        for spelling in close
        for name, entry in by_spelling[spelling]
        if SequenceMatcher(None, _stem(name), _stem(text)).ratio() >= 0.8
    )


def _stem(name: str) -> str:
    """The part of a name that sets it apart, such as Perak in Tanjung Perak."""
    return "".join(w for w in words_of(_parts(name)[0]) if not _COMMON_WORDS.fullmatch(w))


def _parts(text: str) -> list[str]:
    """A name, and then whatever qualifies it."""
    return [part.strip() for part in _SEPARATOR.split(text[:200]) if part.strip()] or [""]


def _search(sources: Sequence[Source], text: str, countries: Sequence[str]) -> list[Entry]:
    """Every source is asked for the name as written before any is asked for a part of it."""
    for readings, source in product((_literal_readings, _loose_readings), sources):
        for name, *qualifiers in readings(text):
            found = within(source(name), *countries)
            for qualifier in qualifiers:
                found = found and _qualified(found, qualifier)
            if found:
                return distinct(found)
    return []


def _literal_readings(text: str) -> Iterator[list[str]]:
    """The ways to read a text as a name followed by its qualifiers."""
    yield [text]
    if halves := _QUALIFIED.fullmatch(text[:200]):  # As in "Busan, Korea, Republic of".
        yield [halves[1], halves[2]]
    if len(parts := _parts(text)) > 1:
        yield parts


def _loose_readings(text: str) -> Iterator[list[str]]:
    """The same without words such as "Port of", or with a country or a state that has no comma."""
    name, *qualifiers = _parts(text)
    if (bare := _PORT_OF.sub("", name)) != name:
        yield [bare, *qualifiers]
    words = bare.split()
    for cut in range(len(words) - 1, 0, -1):
        area = " ".join(words[cut:])
        if (len(area) > 3 or area.isupper()) and (is_country(area) or regions_called(area)):
            yield [" ".join(words[:cut]), area, *qualifiers]


def _qualified(entries: list[Entry], qualifier: str) -> list[Entry]:
    """The entries that lie in the country or the region, or beside the place, that is named."""
    if found := within(entries, qualifier):
        return found
    regions = regions_called(qualifier)
    if found := [entry for entry in entries if _may_lie_in(entry, regions)]:
        return found
    places = named(qualifier)
    return [e for e in entries if any(e.miles_to(place) < _SAME_DISTRICT_MILES for place in places)]


def _may_lie_in(entry: Entry, regions: set[str]) -> bool:
    """Outside the United States, only the region's country can be checked."""
    if not any(region[:2] == entry.code[:2] for region in regions):
        return False
    return entry.code[:2] != "US" or f"US-{state_at(entry)}" in regions


@cache
def _countries(text: str) -> set[str]:
    """searoute has its own names for a few countries."""
    key = plain(text)
    return countries_called(text) or {
        entry.code[:2] for entry in _searoute_ports() if plain(entry.country) == key
    }


def _listed(name: str) -> list[Entry]:
    """The ports with this name or code. Those that are spelt just so come first."""
    ports, spelling = _ports(), plain(name)
    found = ports.by_name.get(key_of(name)) or ports.by_name.get(spelling, [])
    found = sorted(found, key=lambda e: not _is_spelt(e, spelling))
    return [*found, *with_code(name)]


def _is_spelt(entry: Entry, spelling: str) -> bool:
    return spelling in (plain(entry.name), plain(_parts(entry.name)[0]))


def _by_airport(code: str) -> list[Entry]:
    return towns_with_airport(code) if is_code(code) and code.isupper() else []


class _Ports(NamedTuple):
    by_name: dict[str, list[Entry]]
    by_code: dict[str, list[Entry]]


@cache
def _ports() -> _Ports:
    """Under each name and code, searoute's entries come before ours, and so stand for them."""
    ports = _Ports({}, {})
    for entry in _searoute_ports():
        ports.by_name.setdefault(key_of(entry.name), []).append(entry)
        ports.by_code.setdefault(entry.code.casefold(), []).append(entry)
    for entry in _searoute_ports():
        if parts := _QUALIFIED.fullmatch(entry.name):  # "Semarang, Java" also goes by Semarang.
            ports.by_name.setdefault(key_of(parts[1]), []).append(entry)
    for harbour, names, codes in _harbours():
        misplaced = []
        for name in names:
            namesakes = ports.by_name.setdefault(key_of(name), [])
            misplaced += [e for e in namesakes if e.code == harbour.code and not e.is_at(harbour)]
            namesakes[:] = [*(entry for entry in namesakes if entry not in misplaced), harbour]
        for code in codes:
            others = ports.by_code.setdefault(code.casefold(), [])
            others[:] = [*(e for e in others if e not in misplaced), harbour._replace(code=code)]
    return ports


@cache
def _searoute_ports() -> list[Entry]:
    source = package_file("searoute", "searoute/data/ports.geojson")
    entries = []
    for feature in json.loads(source.read_text(encoding="utf-8"))["features"]:
        port, (longitude, latitude) = feature["properties"], feature["geometry"]["coordinates"]
        if (listed := (port["name"], port["port"])) in _NO_PORTS:
            continue
        code = _RIGHT_CODES.get(listed, port["port"])
        country = port["cty"].replace("_", " ").title().replace(" And ", " and ")
        size = MAJOR if port.get("to_cty") else MINOR
        entries.append(Entry(port["name"], code, country, longitude, latitude, size))
    return entries


def _harbours() -> Iterator[tuple[Entry, list[str], list[str]]]:
    """Each harbour of our own table, with all its names and codes."""
    lines = Path(__file__).with_name("harbours.csv").read_text(encoding="utf-8").splitlines()
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        names, codes = row["names"].split("|"), row["codes"].split()
        position = float(row["longitude"]), float(row["latitude"])
        yield Entry(names[0], codes[0], country_name(codes[0][:2]), *position, MAJOR), names, codes
