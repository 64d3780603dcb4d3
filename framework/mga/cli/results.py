"""Printing a result, and saving it."""

from pathlib import Path
from typing import TYPE_CHECKING

from mga.cli.console import progress_bar, show, show_json, tell_written

if TYPE_CHECKING:
    from mga.model.result import Result


def present(result: "Result", as_json: bool, out: Path | None) -> None:
    from mga.report.plan_json import result_data
    from mga.report.terminal import result_view

    try:
        show_json(result_data(result)) if as_json else show(result_view(result))
    finally:  # a closed pipe must not lose the plan
        if out:
            from mga.report.folder import write_result
            from mga.report.refusal import remove_refusal

            with progress_bar() as progress:
                written = write_result(result, out, progress)
            remove_refusal(out)
            tell_written(written, out)
