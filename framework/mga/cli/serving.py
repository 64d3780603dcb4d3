"""`mga serve`."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

import typer

from mga.cli import options as o
from mga.cli.console import progress_bar, tell, tell_notes
from mga.errors import InputError

_FILE = "A workbook, a table or a scenario. It is copied, and never changed."
_FOLDER = "Where the work is saved; by default NAME-desk."


def serve(
    file: Annotated[str | None, typer.Argument(help=_FILE)] = None,
    port: Annotated[int, typer.Option(min=0, max=65535, help="By default any that is free.")] = 0,
    browser: Annotated[bool, typer.Option(help="Open the page in the browser.")] = True,
    folder: Annotated[Path | None, typer.Option(metavar="DIR", help=_FOLDER)] = None,
    plugins: o.Plugins = None,
) -> None:
    """See, change and solve a plan on a local page."""
    if find_spec("nicegui") is None:
        raise InputError('the page needs the extra mga[web]. In a clone, run: pip install ".[web]"')
    import webbrowser

    from filelock import Timeout

    from mga.cli.scaffolding import example_workbooks
    from mga.desk.desk import Desk
    from mga.desk.history import INDEX
    from mga.desk.page import server
    from mga.extension.registry import load_registry
    from mga.scenario.loading import locate
    from mga.sea import remembering_distances
    from mga.storage import locked

    path = locate(file) if file else None
    if path and not folder:
        around = path if path.is_dir() else path.parent
        if (around / INDEX).is_file():  # The user has named a desk, or a file of one.
            path, folder = None, around
    folder = folder or Path(f"{path.stem if path else 'mga'}-desk")
    registry, listener = load_registry(plugins or ()), server.listen(port)
    tell_notes(registry.faults)
    desk = Desk(folder, registry)

    def on_ready(address: str) -> None:
        typer.echo(address)
        tell(f"The work is saved in {folder}. Keep the address to yourself. Ctrl-C ends the server")
        if browser:
            webbrowser.open(address)

    try:
        with locked(folder / ".lock", timeout=0), remembering_distances():
            with progress_bar() as progress:
                desk.resume(path, progress)
            server.serve(desk, listener, example_workbooks(), on_ready)
    except Timeout:
        raise InputError(
            "is in use by another `mga serve`. Use its page, or another --folder", folder
        ) from None
