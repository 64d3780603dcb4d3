"""`mga check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mga.cli import options as o
from mga.cli.console import FEASIBLE, INFEASIBLE, tell_notes
from mga.cli.loading import load
from mga.cli.results import present
from mga.errors import InputError

if TYPE_CHECKING:
    from mga.model.result import Result
    from mga.scenario.scenario import Scenario

_PLAN = "plan.json, plan.csv, plan.xlsx, a TSPLIB tour or a .sol; by default the scenario's own."


@o.with_groups
def check(
    scenario: Annotated[str, typer.Argument(help="A scenario, or a file that `solve` takes.")],
    problem: o.ProblemFlags,
    changes: o.Changes,
    plan: Annotated[Path | None, typer.Argument(help=_PLAN)] = None,
    out: o.Out = None,
    as_json: o.Json = False,
) -> None:
    """Recompute a plan, and list every rule that it breaks."""
    from mga.staging import recover
    from mga.storage import recording_inputs

    if out:
        recover(out)  # The inputs may be files of the folder's own result.
    loaded, inputs = load_scenario_or_data(scenario, problem, changes)
    with recording_inputs() as plans:
        result = checked(loaded, plan)
    inputs += plans
    if out:
        from mga.cli.out_folder import prepare_folder

        prepare_folder(out, loaded, inputs)
    tell_notes(result.notes)
    present(result, as_json, out, inputs)
    raise typer.Exit(FEASIBLE if result.plan.feasible else INFEASIBLE)


def load_scenario_or_data(
    file: str, flags: o.ProblemFlags, changes: o.Changes
) -> tuple["Scenario", list[Path]]:
    """The file's ending tells which it is. Only a data file takes flags."""
    is_scenario = Path(file).suffix.lower() in ("", ".yaml", ".yml")
    if is_scenario and flags != o.ProblemFlags():
        raise InputError("a scenario states its own problem: change it with --set, not flags")
    return load(file, None if is_scenario else vars(flags), changes.sets, changes.plugins)


def checked(scenario: "Scenario", file: Path | None) -> "Result":
    """A user's plan as a result without runs. Without a file, the scenario's starting plan."""
    from deap.tools import Logbook

    from mga import trades
    from mga.model.locks import Lock
    from mga.model.result import Result
    from mga.plan_notes import on_stated_choices, plan_notes
    from mga.scenario.assembly.from_now import plans_again
    from mga.scenario.assembly.locks import carrying_marks, read_start
    from mga.scenario.assembly.plans import read_plan

    if not (file or scenario.start):
        raise InputError("name a plan to check: the scenario holds none")
    problem, notes, marked = scenario.problem, list[str](), list[Lock]()
    if file and not scenario.start and scenario.booked and plans_again(problem, scenario.source):
        # The plan tells its own past.
        problem, routes = read_start(file, scenario.booked, scenario.source)
        notes += (note for note in problem.notes if note not in scenario.problem.notes)
    elif file:
        routes = tuple(read_plan(file, problem, scenario.source, notes, marked))
        problem = carrying_marks(problem, routes, marked, notes)
    else:
        routes = scenario.start
    plan = trades.check(problem, routes)
    notes += (*on_stated_choices(problem, routes, plan), *plan_notes(problem, plan))
    settings = scenario.as_data()
    return Result(problem, plan, scenario.seed, 0, (), Logbook(), settings, notes=tuple(notes))
