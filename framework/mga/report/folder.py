"""The files of `--out`."""

from pathlib import Path

from mga.errors import InputError
from mga.model.result import Result
from mga.progress import Progress, silent
from mga.report.plan_json import json_text, result_data
from mga.report.scenario_yaml import scenario_text
from mga.report.tables import write_plan_table, write_vrplib_solution
from mga.report.workbook import plan_workbook
from mga.report.workbook_seal import replaceable
from mga.storage import mode_of, write_atomically

DATA_FILES = ("plan.json", "plan.csv", "scenario.yaml", "plan.sol")
DRAWN_FILES = ("report.html", "plan.png", "plan.geojson")
WORKBOOK = "plan.xlsx"


def write_result(result: Result, folder: Path, progress: Progress | None = None) -> list[Path]:
    """The plan is written first, so that a failure or Ctrl-C while drawing loses nothing."""
    data = [folder / name for name in DATA_FILES]
    plan, table, scenario, solution = data
    write_atomically(plan, json_text(result_data(result)))
    # An earlier plan's pictures must never stand beside this one.
    modes = {folder / name: _remove(folder / name) for name in DRAWN_FILES}
    workbook = replaceable(folder / WORKBOOK)
    workbook_mode = _remove(workbook)
    write_plan_table(table, result.plan, result.problem)
    write_atomically(scenario, scenario_text(result.scenario))
    write_vrplib_solution(solution, result.plan, result.problem)
    write_atomically(workbook, plan_workbook(result), workbook_mode)
    return [*data, workbook, *_write_drawn(result, modes, progress or silent)]


def _write_drawn(result: Result, modes: dict[Path, int | None], progress: Progress) -> list[Path]:
    progress("Drawing the plan", 0.0)
    from mga.report.geojson import geojson_text
    from mga.report.plan_page import plan_page, plan_picture
    from mga.report.tracks import tracks_of

    page, picture, features = modes  # its keys are the paths of DRAWN_FILES
    tracks = tracks_of(result.problem, result.plan, progress)
    progress("Drawing the plan", 0.3)
    write_atomically(page, plan_page(result, tracks), modes[page])
    progress("Drawing the plan", 0.7)
    write_atomically(picture, plan_picture(result, tracks), modes[picture])
    written = [page, picture]
    if tracks and result.problem.geographic:
        write_atomically(
            features, geojson_text(result.problem, result.plan, tracks), modes[features]
        )
        written.append(features)
    progress("Drawing the plan", 1.0)
    return written


def _remove(path: Path) -> int | None:
    """Remove a file and return its mode. A symbolic link stays, and its target is removed."""
    try:
        mode = mode_of(path)
        if path.is_file():
            path.resolve().unlink()
        return mode
    except OSError as error:
        raise InputError(f"cannot be replaced: {error.strerror}", path) from error
