"""The files of `--out`."""

from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from mga.interrupts import deferring_interrupts
from mga.model.foundations import foundation_of
from mga.model.result import Result
from mga.progress import Progress, silent
from mga.report.advice_files import advised_plans, draft_advice, earlier_advice
from mga.report.plan_json import json_text, result_data
from mga.report.scenario_yaml import scenario_text
from mga.report.tables import write_plan_table, write_vrplib_solution
from mga.report.workbook import plan_workbook
from mga.report.workbook_seal import replaceable
from mga.staging import Draft
from mga.storage import rename, same_file, write_atomically

DATA_FILES = ("plan.json", "plan.csv", "scenario.yaml", "plan.sol")
DRAWN_FILES = ("report.html", "plan.png", "plan.geojson", "schedule.html", "schedule.xlsx")
WORKBOOK = "plan.xlsx"
# If the workbook had to take another name, such as plan-2.xlsx, this file records that name.
# The next result can then tell that workbook from a copy that the user made.
_WORKBOOK_RECORD = ".mga-workbook"


def write_result(
    result: Result, folder: Path, progress: Progress | None = None, inputs: Collection[Path] = ()
) -> list[Path]:
    """Replace the folder's result as a whole, and return the files that were written.

    A failure or Ctrl-C while drawing still saves the plan, without the pictures that are missing.
    Earlier advice and workbooks stay if they are among `inputs`.
    """
    with Draft(folder) as draft:
        has_plan = False
        try:
            with deferring_interrupts():
                _write_data(result, draft.path)
                advice = draft_advice(draft, advised_plans(result.advice), inputs)
                has_plan = True
            drawn = _write_drawn(result, draft.path, progress or silent)
        finally:
            if has_plan:
                workbook = _publish(draft, inputs)
    return [folder / name for name in (*DATA_FILES, workbook, *drawn, *advice)]


def _write_data(result: Result, folder: Path) -> None:
    plan, table, scenario, solution = (folder / name for name in DATA_FILES)
    write_atomically(plan, json_text(result_data(result)))
    write_plan_table(table, result.plan, result.problem)
    write_atomically(scenario, scenario_text(result.scenario))
    write_vrplib_solution(solution, result.plan, result.problem)
    write_atomically(folder / WORKBOOK, plan_workbook(result))


def _write_drawn(result: Result, folder: Path, progress: Progress) -> list[str]:
    progress("Drawing the plan", 0.0)
    from mga.report.geojson import geojson_text
    from mga.report.plan_page import plan_page, plan_picture
    from mga.report.schedule import has_schedule, schedule_page, schedule_workbook
    from mga.report.tracks import tracks_of

    page, picture, features, schedule, sheet = (folder / name for name in DRAWN_FILES)
    tracks = tracks_of(foundation_of(result.problem).geography, result.plan, progress)
    progress("Drawing the plan", 0.3)
    write_atomically(page, plan_page(result, tracks))
    progress("Drawing the plan", 0.7)
    write_atomically(picture, plan_picture(result, tracks))
    if tracks and result.problem.geographic:
        write_atomically(features, geojson_text(result.problem, result.plan, tracks))
    if has_schedule(result.plan):
        write_atomically(schedule, schedule_page(result.problem, result.plan))
        write_atomically(sheet, schedule_workbook(result.problem, result.plan))
    progress("Drawing the plan", 1.0)
    return [name for name in DRAWN_FILES if (folder / name).exists()]


def _publish(draft: Draft, inputs: Collection[Path]) -> str:
    """Move the draft into place, and return the workbook's name.

    The name is chosen only now, because the user may have saved the old workbook in the meantime.
    """
    with deferring_interrupts():
        folder = draft.folder
        workbook = replaceable(folder / WORKBOOK).name
        if workbook != WORKBOOK:
            rename(draft.path / WORKBOOK, draft.path / workbook)
            write_atomically(draft.path / _WORKBOOK_RECORD, workbook)
        stale = [folder / name for name in (*DRAWN_FILES, _WORKBOOK_RECORD)]
        draft.publish([*stale, *_earlier_workbook(folder, inputs), *earlier_advice(folder, inputs)])
    return workbook


def _earlier_workbook(folder: Path, inputs: Collection[Path]) -> list[Path]:
    """The old result's numbered workbook, unless the user has opened, saved or just used it."""
    with suppress(OSError, ValueError):
        path = folder / Path((folder / _WORKBOOK_RECORD).read_text(encoding="utf-8")).name
        if replaceable(path) == path and not any(same_file(path, one) for one in inputs):
            return [path]
    return []
