"""`mga check`."""

from pathlib import Path
from typing import Annotated

import typer

from mga.cli import options as o
from mga.cli.console import FEASIBLE, INFEASIBLE, show, show_json, tell_notes
from mga.cli.loading import load
from mga.errors import InputError


@o.with_groups
def check(
    scenario: Annotated[str, typer.Argument(help="A scenario, or a file that `solve` takes.")],
    plan: Annotated[Path, typer.Argument(help="plan.json, plan.csv, a TSPLIB tour or a .sol.")],
    problem: o.ProblemFlags,
    changes: o.Changes,
    as_json: o.Json = False,
) -> None:
    """Recompute a plan, and list every rule that it breaks."""
    from mga.checking import checker
    from mga.checking.plan_notes import on_stated_choices, plan_notes
    from mga.report.plan_json import plan_data
    from mga.report.terminal import plan_view
    from mga.scenario.assembly.plans import read_plan

    is_scenario = Path(scenario).suffix.lower() in ("", ".yaml", ".yml")
    if is_scenario and problem != o.ProblemFlags():
        raise InputError("a scenario states its own problem: change it with --set, not flags")
    loaded, _ = load(
        scenario, None if is_scenario else vars(problem), changes.sets, changes.plugins
    )
    notes: list[str] = []
    routes = read_plan(plan, loaded.problem, loaded.source, notes)
    checked = checker.check(loaded.problem, routes)
    notes += on_stated_choices(loaded.problem, routes, checked)
    notes += plan_notes(loaded.problem, checked)
    tell_notes(notes)
    if as_json:
        show_json(plan_data(loaded.problem, checked) | {"notes": [*loaded.problem.notes, *notes]})
    else:
        show(plan_view(loaded.problem, checked))
    raise typer.Exit(FEASIBLE if checked.feasible else INFEASIBLE)
