"""Self-contained pages, from templates that extend `base.html`."""

from collections.abc import Callable
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from mga.model.wording import number, printable, span
from mga.report.figures import NARROW, WIDE, colour, house_style
from mga.sheets import Sheet

_TABLE_WIDTHS = (16, 20, 24, 27, 31, 36, 42, 48, 56, 64, 74, 999)  # in ems
_CHARACTER, _PADDING = 0.7, 0.9  # in ems, with a wide font in bold


def render(template: str, **context: object) -> str:
    """Fill a template of `mga/report/templates`. Every value that is not Markup is escaped."""
    return _environment().get_template(template).render(context)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("mga.report"),
        autoescape=True,
        undefined=StrictUndefined,
        finalize=_visible,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(number=number, span=span, colour=colour, table_width=_table_width)
    environment.globals["table_widths"] = _TABLE_WIDTHS
    return environment


def for_desk_and_phone(draw: Callable[[float], Markup]) -> Markup:
    """Draw a figure at two widths, in inches. The page shows the one that suits the screen."""
    with house_style():
        both = Markup('<div class="desk">{}</div><div class="phone">{}</div>')
        return both.format(draw(WIDE), draw(NARROW))


def _table_width(sheet: Sheet) -> int:
    """The width in ems below which the page shows this table as a list."""
    needed = sum(_CHARACTER * column.least_width + _PADDING for column in sheet.columns)
    return next((width for width in _TABLE_WIDTHS if width >= needed), _TABLE_WIDTHS[-1])


def _visible(value: object) -> object:
    return printable(value) if isinstance(value, str) and not isinstance(value, Markup) else value
