"""Printing a result, and saving it."""

from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING

from mga.cli.console import progress_bar, show, show_json, tell_notes, tell_written

if TYPE_CHECKING:
    from mga.model.result import Result


def present(result: "Result", as_json: bool, out: Path | None, inputs: Collection[Path]) -> None:
    try:
        from mga.report.plan_json import result_data
        from mga.report.terminal import result_view

        if as_json:
            show_json(result_data(result))
        else:
            show(result_view(result))
    finally:  # Neither a closed pipe nor Ctrl-C may lose the plan.
        if out:
            from mga.report.folder import WORKBOOK, write_result

            with progress_bar() as progress:
                written = write_result(result, out, progress, inputs)
            if out / WORKBOOK not in written:
                tell_notes([f"{out / WORKBOOK} is open or was saved by you, so it stays as it is"])
            tell_written(written, out)
