"""The unit that a heading or a title states."""

import re

_UNITS = {
    "nm": r"nm|nmi|nautical miles?|sea miles",
    "km": r"km|kilomet(?:re|er)s?",
    "miles": r"miles",
}


def unit_in(text: str) -> str:
    words = re.sub(r"[\W_]+", " ", text.casefold())
    return next((unit for unit, form in _UNITS.items() if re.search(rf"\b({form})\b", words)), "")
