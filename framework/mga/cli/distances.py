"""`mga distances`."""

from pathlib import Path
from typing import Annotated

import typer

from mga.cli import options as o
from mga.cli.console import progress_bar, tell
from mga.cli.solving import from_flags, introduce
from mga.errors import InputError


def distances(
    context: typer.Context,
    file: Annotated[str, typer.Argument(metavar="PORTS", help="Ports with their positions.")],
    out: Annotated[Path, typer.Option(metavar="TABLE.csv", help="The table to write.")],
    avoid: o.Avoid = None,
    known: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Distances that override computed ones.")
    ] = None,
    sheet: o.Sheet = None,
    encoding: o.Encoding = None,
    decimal: o.Decimal = None,
    sets: o.Sets = None,
    plugins: o.Plugins = None,
) -> None:
    """Write a square table of sea distances in nautical miles: estimates, not for navigation."""
    from mga.report.tables import write_distance_table

    if out.resolve() in (Path(file).resolve(), known and known.resolve()):
        raise InputError("--out would overwrite this input: choose another name", out)
    flags = context.params | {"distances": "sea", "known_distances": known and str(known)}
    with progress_bar() as progress:
        scenario = from_flags(file, flags, sets or [], plugins or (), progress)
    introduce(scenario)
    write_distance_table(out, scenario.problem.ports, scenario.problem.distances)
    tell(f"Wrote {out}")
