"""`mga compare`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from mga.cli import options as o
from mga.cli.console import show, show_json, tell_notes, tell_written

_SIDE = "A folder that --out wrote, or a plan."
_SCENARIO = "Measures the plans that are given as files. Also a file that `solve` takes."
_NO_MAP = "there is no map, which needs a position for each port, and of the same kind in both"


@o.with_groups
def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help=_SIDE)],
    b: Annotated[Path, typer.Argument(metavar="B", help=_SIDE)],
    problem: o.ProblemFlags,
    changes: o.Changes,
    scenario: Annotated[str | None, typer.Option(metavar="FILE", help=_SCENARIO)] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Write a page with both on a map here.")
    ] = None,
    as_json: o.Json = False,
) -> None:
    """Show two plans' totals side by side, and which calls changed vessel or order."""
    from mga.cli.sides import Sides
    from mga.report.comparison import comparing
    from mga.report.comparison.terminal import ComparisonView

    sides = Sides(scenario, problem, changes)
    one, other = sides.read(a, b), sides.read(b, a)
    notes = [*one.notes, *other.notes, *sides.notes_on_unused_flags()]
    comparison = comparing.compare(one.plan, other.plan, (str(a), str(b)), notes)
    if out:
        from mga.report.comparison.folder import FILES, write_comparison
        from mga.report.comparison.overlay import overlay_of
        from mga.storage import refuse_to_overwrite

        refuse_to_overwrite((out / name for name in FILES), [a, b, *sides.inputs])
        overlay = overlay_of(comparison, sides.geography(one), sides.geography(other))
        comparison = replace(comparison, notes=comparison.notes + [_NO_MAP] * (overlay is None))
        tell_written(write_comparison(comparison, overlay, out), out)
    if as_json:
        tell_notes(comparison.notes)
        show_json(comparing.comparison_data(comparison))
    else:
        show(ComparisonView(comparison))
