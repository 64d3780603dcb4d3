"""Units, as headings and cells spell them."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, get_args

# `hire` is money a day, `delay` money an hour,
# `tariff` money for a unit of cargo, and `fuel` tonnes a day.
Measure = Literal[
    "length", "speed", "time", "depth", "cargo", "money", "hire", "delay", "tariff", "fuel", "angle"
]
MONEY = ("money", "hire", "delay", "tariff")


class Unit(NamedTuple):
    """Units of one family convert by the ratio of their sizes. A speed's is that of an hour."""

    name: str
    family: str
    size: float = 1


def _family(family: str, spellings: Mapping[str, float]) -> dict[str, Unit]:
    """The first of each list of spellings is the unit's name."""
    return {
        word.casefold(): Unit(words.split()[0], family, size)
        for words, size in spellings.items()
        for word in words.split()
    }


_METRES = "metre metres meter meters"
_LENGTHS = _family(
    "length",
    {
        "nm nmi nmile nmiles nauticalmile nauticalmiles nautical seamile seamiles millaut": 1852,
        "km kms kilometre kilometres kilometer kilometers": 1000,
        "miles mile mi statutemile statutemiles": 1609.344,
        f"metres {_METRES}": 1,  # not m, which on a chart is a nautical mile
    },
)
_SPEEDS = _family(
    "length", {"knots knot kn kt kts knt": 1852, "km/h kmh kph kmph": 1000, "mph": 1609.344}
)
_TIMES = _family(
    "time",
    {
        "seconds second sec secs s detik": 1,
        "minutes minute min mins m menit": 60,
        "hours hour hr hrs h jam hhmm hmm hhmmss": 3600,
        "days day d hari": 86_400,
        "weeks week wk wks minggu": 7 * 86_400,
    },
)
_PERIODS = _TIMES | _family(
    "time", {"month mo bulan": 365 / 12 * 86_400, "year yr annum tahun": 365 * 86_400}
)
_DEPTHS = _family(
    "depth",
    {
        f"metres m mtr mlws {_METRES}": 1,
        "feet ft foot kaki": 0.3048,
        "fathoms fathom fm": 1.8288,
        "decimetres dm": 0.1,
        "centimetres cm": 0.01,
    },
)
_MASSES = _family("mass", {"tonnes tonne t ton tons mt metrictons dwt": 1000, "kg kgs": 1})
_CARGOES = (
    _MASSES
    | _family("containers", {"TEU teus": 1, "FFE ffes feu feus": 2})
    | _family("volume", {"m³ m3 cbm cubicmetres cubicmeters": 1000, "litres liters ltr l": 1})
    | _family("pallets", {"pallets pallet": 1})
    | _family("passengers", {"passengers pax penumpang": 1})
)
_SIGNS = {"€": "EUR", "£": "GBP", "₹": "INR", "₱": "PHP", "₩": "KRW", "us$": "USD", "s$": "SGD"}
_SIGNS |= {"rp": "IDR", "rupiah": "IDR", "euro": "EUR", "euros": "EUR", "rm": "MYR", "rmb": "CNY"}
_SIGNS |= {"$": "$", "dollar": "$", "dollars": "$", "¥": "¥", "kr": "kr"}
_CODES = "AED AUD BRL CAD CHF CNY DKK EUR GBP HKD IDR INR JPY KRW MYR NOK NZD PHP PLN SEK SGD THB"
_CURRENCIES = {
    word: Unit(code, code)
    for word, code in (_SIGNS | {c.lower(): c for c in f"{_CODES} USD VND ZAR".split()}).items()
}
# A sign that several currencies share agrees with each of them.
SHARED_SIGNS = {"$": "USD AUD CAD HKD NZD SGD", "¥": "JPY CNY", "kr": "DKK NOK SEK"}
_ANGLES = _family("angle", {"degrees degree deg ° dd decimal decimaldegrees dms wgs84 derajat": 1})
_ANGLES |= _family("angle", {"N north utara lu °n": 1, "E east timur bt °e": 1})
_ANGLES |= _family("angle", {"S south selatan ls °s": -1, "W west barat bb °w": -1})

_UNITS: dict[Measure, Mapping[str, Unit]] = {
    "length": _LENGTHS,
    "speed": _LENGTHS | _SPEEDS,
    "time": _TIMES,
    "depth": _DEPTHS,
    "cargo": _CARGOES,
    "money": _CURRENCIES,
    "hire": _CURRENCIES,
    "delay": _CURRENCIES,
    "tariff": _CURRENCIES,
    "fuel": _MASSES,
    "angle": _ANGLES,
}
_SCALES = dict.fromkeys(("k", "000", "1000", "x1000", "thousand", "thousands", "ribu"), 1e3)
_SCALES |= dict.fromkeys(("million", "millions", "mn", "mio", "juta", "jt"), 1e6)
_EACH = ("call", "voyage", "tour", "trip", "vessel", "ship", "transit")
_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")
_TOKEN = re.compile(r"[^\W_]+|[/$€£¥₹₱₩°]")

HOURS, METRES, TONNES = _TIMES["h"], _DEPTHS["m"], _MASSES["t"]
SAILING_HOURS = Unit("h", "sailing time")  # of a table that has times for distances


def tokens_of(text: str) -> tuple[str, ...]:
    """Words and signs in lower case. `camelCase` is two words, and `per` is a slash."""
    found = _TOKEN.findall(_HUMP.sub(" ", text[:200]).casefold())
    return tuple("/" if token == "per" else token for token in found)


@lru_cache(maxsize=4096)
def parse_unit(tokens: tuple[str, ...], measure: Measure) -> Unit | None:
    """The unit that all of the tokens spell, if they spell one of this measure."""
    cut = tokens.index("/") if "/" in tokens else len(tokens)
    per = "".join(tokens[cut + 1 :])
    unit = _scaled(tokens[:cut], measure, has_period=bool(per))
    if unit is None or cut == len(tokens) or per in _EACH:
        return unit
    if measure == "tariff":
        return unit if per in (*_CARGOES, "unit", "box", "container") else None
    if (period := _PERIODS.get(per)) is None:
        return None
    if measure == "cargo":  # a plan is for one period, whichever that is
        return unit
    own = {"speed": HOURS, "delay": HOURS, "hire": _TIMES["day"], "fuel": _TIMES["day"]}.get(
        measure
    )
    if own is None:
        return None
    name = f"{unit.name}/{'h' if period == HOURS else period.name.removesuffix('s')}"
    return Unit(name, unit.family, unit.size * (own.size / period.size))


def _scaled(tokens: Sequence[str], measure: Measure, has_period: bool) -> Unit | None:
    scales = [token for token in tokens if token in _SCALES]
    word = "".join(token for token in tokens if token not in _SCALES)
    if not word and measure in MONEY and (scales or has_period):
        unit: Unit | None = Unit("money", "")
    elif word == "m" and measure == "speed" and has_period:
        unit = _LENGTHS["metres"]
    else:
        unit = _UNITS[measure].get(word)
    if unit is None or not scales:
        return unit
    if len(scales) > 1 or measure not in (*MONEY, "cargo"):
        return None
    scale = _SCALES[scales[0]]
    return Unit(f"{scale:,.0f} {unit.name}", unit.family, unit.size * scale)


def is_unit(tokens: tuple[str, ...]) -> bool:
    return any(parse_unit(tokens, measure) for measure in get_args(Measure))


def find_unit(tokens: tuple[str, ...], measure: Measure) -> tuple[Unit | None, tuple[str, ...]]:
    """The unit that the longest run of tokens spells, and the tokens after it."""
    for length in range(min(len(tokens), 6), 0, -1):
        for start in range(len(tokens) - length + 1):
            if unit := parse_unit(tokens[start : start + length], measure):
                return unit, tokens[start + length :]
    return None, tokens


def length_unit(text: str) -> Unit | None:
    """The unit of distances that a label, a heading or a title states."""
    return find_unit(tokens_of(text), "length")[0]


def length_in_words(unit: Unit) -> str:
    """Name a unit of length, or the length in a unit of speed: for knots, nautical miles."""
    names = {one.size: one.name for one in _LENGTHS.values()}
    name = names.get(unit.size, unit.name.partition("/")[0])
    return {"nm": "nautical miles", "miles": "statute miles"}.get(name, name)


def per_hour(length: Unit) -> Unit:
    return Unit("knots" if length.name == "nm" else f"{length.name}/h", *length[1:])
