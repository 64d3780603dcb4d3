"""The tab Tables: the workbook's sheets, edited as in a spreadsheet."""

import json
from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Any

from nicegui import events, ui

from mga.desk.importing import table_in
from mga.desk.page.tab import Tab
from mga.desk.tables import Grid, Tables, cell_at, sheet_for, typed, with_cell
from mga.errors import InputError
from mga.readers.rows import column_letters
from mga.readers.workbooks import role_of

_SPARE_ROWS, _SPARE_COLUMNS = 15, 2


class Sheets:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._row = tab, 0
        self._shown: tuple[str, object] | None = None  # the sheet's name and its filled cells
        with ui.row().classes("tools"):
            self._names = ui.toggle([], on_change=lambda: self.show()).props("no-caps unelevated")
            ui.space()
            for words, change in (
                ("Insert a row", self._inserted),
                ("Delete the row", self._deleted),
            ):
                ui.button(words, on_click=lambda w=words, c=change: self._edit(w.lower(), c)).props(
                    "flat"
                )
            with ui.button("Replace from a file").props("flat"), ui.menu():
                tab.upload("A CSV file or one sheet", self._replace)
        self._grid = ui.aggrid(self._options([]), auto_size_columns=False).classes("sheet-grid")
        self._grid.on(
            "cellValueChanged", self._on_edit, ["rowIndex", "colId", "oldValue", "newValue"]
        )
        self._grid.on("cellFocused", self._on_focus, ["rowIndex"])

    def show(self, sheet: str | None = None) -> None:
        step, fault = self._tab.view.step, self._tab.view.fault
        tables = self._tab.desk.tables_of(step.workbook) if step else {}
        cell = fault and fault.cell
        if not (cell and cell[0] == sheet_for(tables, "plan")):  # The board has the plan.
            tables = {name: one for name, one in tables.items() if role_of(name) != "plan"}
        name = next((one for one in (sheet, self._names.value, *tables) if one in tables), None)
        if (self._names.options, self._names.value) != ([*tables], name):
            self._names.set_options([*tables], value=name)
        self._tab.script(
            f"desk.fault = {json.dumps(cell[1:] if cell and cell[0] == name else None)}"
        )
        if name and self._shown != (name, _filled(tables[name])):
            self._shown = name, _filled(tables[name])
            self._grid.options.update(self._options(tables[name]))
            self._grid.update()
        else:
            self._grid.run_grid_method("refreshCells")
            self._tab.script("desk.markRows()")

    def _options(self, grid: Grid) -> dict[str, Any]:
        """A user's text is only ever a cell's value, and never a key or a heading of the grid."""
        columns = range(max(map(len, grid), default=0) + _SPARE_COLUMNS)
        widths = [
            max((len(cell_at(grid, row, at)) for row in range(min(len(grid), 50))), default=0)
            for at in columns
        ]
        numbers = {
            "valueGetter": "node.rowIndex + 1",
            "width": 64,
            "pinned": "left",
            "editable": False,
        }
        return {
            "columnDefs": [
                numbers | {"headerName": "", "cellClass": "row-number"},
                *(
                    {
                        "field": str(at),
                        "headerName": column_letters(at),
                        "width": min(max(8 * width + 40, 100), 520),
                    }
                    for at, width in zip(columns, widths, strict=True)
                ),
            ],
            "rowData": [
                {str(at): str(cell_at(grid, row, at)) for at in columns}
                for row in range(len(grid) + _SPARE_ROWS)
            ],
            "defaultColDef": {
                "editable": True,
                "sortable": False,
                "suppressMovable": True,
                "cellDataType": False,
                "cellClassRules": {":faulty": "cell => desk.isFaulty(cell)"},
            },
            "rowHeight": 30,
            "headerHeight": 30,
            "animateRows": False,
            "stopEditingWhenCellsLoseFocus": True,
            "enterNavigatesVerticallyAfterEdit": True,
            ":onViewportChanged": "() => desk.markRows()",
            ":onFirstDataRendered": "grid => desk.scrollToFault(grid.api)",
        }

    def _on_focus(self, event: events.GenericEventArguments) -> None:
        self._row = int(event.args.get("rowIndex") or 0)

    async def _on_edit(self, event: events.GenericEventArguments) -> None:
        row, column = int(event.args["rowIndex"]), int(event.args["colId"])
        old, new = (str(event.args.get(key) or "") for key in ("oldValue", "newValue"))
        shown, self._shown = self._shown, None  # If the change is refused, the grid is drawn anew.

        def change(grid: Grid) -> Grid:
            if cell_at(grid, row, column) != old.strip():
                raise InputError("this cell has just changed in another tab, so look at it again")
            grid = with_cell(grid, row, column, typed(new))
            # The grid shows this already, and drawing it anew would end the next cell's editing.
            self._shown = shown and (shown[0], _filled(grid))
            return grid

        await self._edit(f"change {column_letters(column)}{row + 1}", change)

    def _edit(self, label: str, change: Callable[[Grid], Grid]) -> Awaitable[None]:
        name = self._names.value

        def changed(tables: Tables) -> Tables:
            return tables | {name: change(tables.get(name, []))}

        return self._tab.act(
            lambda seen: self._tab.desk.edit_tables(seen, f"{label} in {name}", changed)
        )

    def _inserted(self, grid: Grid) -> Grid:
        return [*grid[: self._row + 1], [], *grid[self._row + 1 :]]

    def _deleted(self, grid: Grid) -> Grid:
        if sum(map(any, grid)) < 2:
            raise InputError("a table keeps its headings")
        return [*grid[: self._row], *grid[self._row + 1 :]]

    def _replace(self, revision: int, file: Path) -> None:
        name, grid = self._names.value, table_in(file)
        self._tab.desk.edit_tables(
            revision, f"replace {name}", lambda tables: tables | {name: grid}
        )


def _filled(grid: Grid) -> list[tuple[int, int, str]]:
    return [(row, at, cell) for row, own in enumerate(grid) for at, cell in enumerate(own) if cell]
