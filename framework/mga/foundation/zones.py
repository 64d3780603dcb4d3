"""Time zones by their names."""

import re
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache, lru_cache
from zoneinfo import ZoneInfo, available_timezones

# Each of these abbreviations stands for several zones, or is used for winter and summer time alike.
AMBIGUOUS_ZONES = ("AST", "BST", "CDT", "CST", "EST", "GST", "IST", "MST", "PST", "SST")
HOW_TO_NAME_A_ZONE = "Write it as Asia/Jakarta, WIB or UTC+7"

_LONGEST_ABBREVIATION = 4
_WITH_SUMMER_TIME = ("CET", "EET", "WET")  # IANA's database has these as whole regions.
_ABBREVIATIONS_BY_OFFSET = {
    -10: "HST",
    -7: "PDT",
    -6: "MDT",
    -4: "EDT",
    -3: "BRT",
    1: "WAT WEST",
    2: "CAT CEST SAST",
    3: "EAT EEST MSK",
    5: "PKT",
    7: "WIB ICT",
    8: "WITA AWST HKT MYT PHT SGT",
    9: "WIT JST KST",
    9.5: "ACST",
    10: "AEST",
    10.5: "ACDT",
    11: "AEDT",
    12: "NZST",
    13: "NZDT",
}
_ABBREVIATED: dict[str, tzinfo] = dict.fromkeys(("UTC", "GMT", "Z", "ZULU"), UTC) | {
    name: timezone(timedelta(hours=hours), name)
    for hours, names in _ABBREVIATIONS_BY_OFFSET.items()
    for name in names.split()
}
_OFFSET = re.compile(
    r"(?:UTC|GMT)? ?(?P<sign>[-−–+]?) ?(?P<hours>0?\d|1[0-4])"
    r"(?:[:.]?(?P<minutes>00|30|45)(?::00)?|[.,](?P<fraction>0|50?|75))?"
)


@lru_cache(maxsize=1024)
def zone_named(name: str) -> tzinfo | None:
    """The zone of `Asia/Jakarta`, `WIB`, `UTC+7` or `+07:00`, or None for any other text."""
    key = name.strip().upper()
    if offset := _OFFSET.fullmatch(key):
        hours = float(f"{offset['hours']}.{offset['fraction'] or 0}")
        ahead = timedelta(hours=hours, minutes=int(offset["minutes"] or 0))
        return timezone(ahead if offset["sign"] in ("", "+") else -ahead)
    if len(key) <= _LONGEST_ABBREVIATION and key not in _WITH_SUMMER_TIME:
        return _ABBREVIATED.get(key)
    listed = _iana_names().get(key.replace(" ", "_"))
    return ZoneInfo(listed) if listed else None


@cache
def _iana_names() -> dict[str, str]:
    return {name.upper(): name for name in available_timezones() - {"localtime", "Factory"}}


def zone_name(zone: tzinfo | None) -> str:
    """The zone's name as the outputs show it, or an empty string if there is no zone."""
    return str(zone) if zone else ""
