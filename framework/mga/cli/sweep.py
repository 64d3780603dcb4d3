"""`mga sweep`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from mga.cli import options as o
from mga.cli.console import (
    FEASIBLE,
    INFEASIBLE,
    INTERRUPTED,
    progress_bar,
    show,
    show_json,
    tell_notes,
    tell_written,
)
from mga.cli.loading import load

if TYPE_CHECKING:
    from mga.model.result import Result
    from mga.scenario.scenario import Scenario

_VARY = "A key as for --set, and its values. May be given twice."


@o.with_groups
def sweep(
    scenario: Annotated[str, typer.Argument(help="A scenario or a workbook.")],
    vary: Annotated[list[str], typer.Option(metavar="KEY=A,B,C", help=_VARY)],
    how: o.Searching,
) -> None:
    """Solve for each value of one or two keys. A time limit is for each search."""
    from mga.api import run
    from mga.cli.out_folder import probe
    from mga.report.terminal import SheetsView
    from mga.sweep import outputs
    from mga.sweep.sweeping import Sweep, axes_in, values_of

    axes, scenarios, inputs = axes_in(vary), list["Scenario"](), list[Path]()
    common = o.search_overrides(how.sets, how.seed, how.time_limit, how.start)
    for values in values_of(axes):
        own = [f"{axis.key}={value}" for axis, value in zip(axes, values, strict=True)]
        loaded, read = load(scenario, None, [*common, *own], how.plugins, is_quiet=bool(scenarios))
        scenarios, inputs = [*scenarios, loaded], [*inputs, *read]
    if how.out:
        probe(how.out, [how.out / name for name in outputs.FILES], inputs)
    swept = Sweep(axes, scenarios)
    with progress_bar() as progress:

        def solve(one: "Scenario", label: str) -> "Result":
            def report(stage: str, done: float) -> None:
                progress(f"{label}: {stage}", done)

            return run(one, jobs=how.jobs, progress=report, advice=how.advice and how.as_json)

        swept.run(solve)
    try:
        tell_notes(
            note for note in outputs.sweep_notes(swept) if note not in scenarios[0].problem.notes
        )
        if how.as_json:
            show_json(outputs.sweep_data(swept))
        else:
            show(SheetsView(outputs.sweep_sheets(swept)))
    finally:
        if how.out:
            tell_written(outputs.write_sweep(swept, how.out, inputs), how.out)
    are_feasible = all(one.result and one.result.plan.feasible for one in swept.points)
    raise typer.Exit(
        INTERRUPTED if swept.is_interrupted else FEASIBLE if are_feasible else INFEASIBLE
    )
