"""`mga prepare`."""

from typing import Annotated

import typer

from mga.cli import options as o
from mga.cli.console import progress_bar, tell
from mga.errors import InputError


def prepare(
    scenarios: Annotated[
        list[str] | None, typer.Argument(help="Prepare only what these scenarios need.")
    ] = None,
    jobs: o.Jobs = None,
    plugins: o.Plugins = None,
) -> None:
    """Compile the solvers and prepare the sea chart now, so that no later command waits."""
    from mga.search.preparation import prepare_all
    from mga.storage import cache_fault, cache_folder

    folder = cache_folder()
    if cache_fault():  # The cache is read-only, and a note will say so as the command ends.
        tell("Nothing was prepared")
        return
    with progress_bar() as progress:
        prepare_all(scenarios or (), plugins or (), jobs, progress)
    if cache_fault():
        raise InputError("not all that was prepared could be kept", folder)
    tell(f"Ready, in {folder}")
