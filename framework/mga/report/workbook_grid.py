"""Tables as the sheets of an xlsx file. Text is always text, and never a formula or a link."""

import io
import math
from collections.abc import Collection, Sequence
from datetime import datetime
from typing import Any, NamedTuple

from mga.model.wording import printable
from mga.sheets import Sheet

Value = str | float | datetime | None

TEXT, DATE = "@", "ddd d mmm yyyy hh:mm"

_HEADING = {"bold": True, "font_color": "white", "bg_color": "#1b2733", "text_wrap": True}
_STRONG = {"bold": True, "bg_color": "#dde3e8"}
_ALARM = {"font_color": "#b3261e", "bg_color": "#fde7e5"}
_DERIVED = {"font_color": "#5a6875"}
_WIDEST, _DATE_WIDTH, _LINE_HEIGHT = 44, 22, 15
_SPARE_ROWS = 1000  # how far drop-down lists extend below a table
_LONGEST_LIST = 255  # characters, in Excel


class Field(NamedTuple):
    """A column of a sheet, with its formatting."""

    heading: str
    values: Sequence[Value] = ()
    form: str = ""  # a number format; by default one that suits the values
    width: float = 0  # the minimum width
    choices: Sequence[str] | str = ()  # for a drop-down list: words, or a range of cells
    hint: str = ""  # shown when the heading is selected
    derived: bool = False  # computed from other columns, so editing it has no effect
    hidden: bool = False

    @property
    def is_empty(self) -> bool:
        return all(value in (None, "") for value in self.values)


class Book:
    def __init__(self) -> None:
        from xlsxwriter import Workbook

        self._file = io.BytesIO()
        self.workbook = Workbook(self._file, {"in_memory": True})
        self._formats: dict[tuple[tuple[str, Any], ...], Any] = {}

    def add(
        self,
        name: str,
        fields: Sequence[Field],
        *,
        strong: Collection[int] = (),
        alarming: Collection[int] = (),
    ) -> Any:
        """Add a sheet. `strong` and `alarming` list rows to highlight, from 0 below the header."""
        sheet, lines = self.workbook.add_worksheet(name), dict[int, int]()
        height = max(len(field.values) for field in fields)
        for column, field in enumerate(fields):
            form, width = field.form or number_format(field.values), _width(field)
            is_text = form == TEXT or any(isinstance(value, str) for value in field.values[:1])
            side = {"align": "left" if is_text else "right", "indent": int(is_text)}
            style = {
                "num_format": form,
                "valign": "top",
                **side,
                **(_DERIVED if field.derived else {}),
            }
            sheet.set_column(column, column, width, self._format(style), {"hidden": field.hidden})
            sheet.write_string(0, column, printable(field.heading), self._format(_HEADING | side))
            for row, value in enumerate([*field.values, *[None] * (height - len(field.values))]):
                own = (
                    style | (_STRONG if row in strong else {}) | (_ALARM if row in alarming else {})
                )
                if isinstance(value, str) and len(value) > width - 4:
                    own["text_wrap"] = True
                    lines[row] = max(lines.get(row, 1), math.ceil(len(value) / (width - 4)))
                self.write(sheet, row + 1, column, value, own)
            offer(sheet, range(1, height + _SPARE_ROWS), column, field.choices)
            if field.hint:
                hint = {"validate": "any", "input_message": field.hint}
                sheet.data_validation(0, column, 0, column, hint)
        for row, count in lines.items():
            sheet.set_row(row + 1, min(count * _LINE_HEIGHT, 400))
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def add_sheet(self, name: str, sheet: Sheet) -> None:
        if fields := [Field(one.heading, one.values or one.cells) for one in sheet.columns]:
            self.add(name, fields, alarming={at for at, is_so in enumerate(sheet.marked) if is_so})

    def write(self, sheet: Any, row: int, column: int, value: Value, style: dict[str, Any]) -> None:
        if isinstance(value, datetime):
            sheet.write_datetime(row, column, value, self._format(style | {"num_format": DATE}))
        elif value is None or value == "":
            sheet.write_blank(row, column, None, self._format(style))
        elif isinstance(value, str) or not math.isfinite(value):
            text = str(value).encode("utf-8", "backslashreplace").decode()
            sheet.write_string(row, column, text, self._format(style))
        else:
            sheet.write_number(row, column, value, self._format(style))

    def content(self) -> bytes:
        self.workbook.close()
        return self._file.getvalue()

    def _format(self, style: dict[str, Any]) -> Any:
        if (key := tuple(style.items())) not in self._formats:
            self._formats[key] = self.workbook.add_format(style)
        return self._formats[key]


def offer(sheet: Any, rows: range, column: int, choices: Sequence[str] | str) -> None:
    """Add a drop-down list. It accepts other values too, since the reader knows more spellings."""
    if not isinstance(choices, str):
        listed = ",".join(choices := list(choices))
        is_plain = listed.count(",") < len(choices) and printable(listed) == listed
        if not is_plain or '"' in listed or len(listed) > _LONGEST_LIST:
            return
        if any(choice.startswith(("=", "+", "-", "@")) for choice in choices):
            return  # once chosen, it would be entered as a formula
    options = {"validate": "list", "source": choices, "show_error": False}
    sheet.data_validation(rows[0], column, rows[-1], column, options)


def number_format(values: Sequence[Value]) -> str:
    """A number format with thousands marks, and with decimals that suit the largest value."""
    sizes = [abs(value) for value in values if isinstance(value, int | float) and value < math.inf]
    if not sizes:
        return TEXT if any(isinstance(value, str) for value in values) else "General"
    if max(sizes) >= 10_000 or not any(size % 1 for size in sizes):
        return "#,##0"
    return "#,##0.0" if max(sizes) >= 100 else "#,##0.00" if max(sizes) >= 1 else "General"


def _width(field: Field) -> float:
    def of(value: Value) -> int:
        if isinstance(value, datetime):
            return _DATE_WIDTH
        return len(value) if isinstance(value, str) else len(f"{value or 0:,.2f}")

    return max(min(max(map(of, (field.heading, *field.values))) + 4, _WIDEST), field.width)
