"""The `mga` command: a thin layer over the Python API, and the only code that prints.

Each command imports what it needs when it runs, so that `mga --help` is quick.
"""

import gc
import io
import os
import sys
from typing import Annotated

import typer

from mga.cli import (
    checking,
    comparing,
    distances,
    listing,
    preparing,
    scaffolding,
    serving,
    solving,
    study,
    sweep,
)
from mga.cli.console import BAD_INPUT, INTERRUPTED, tell, tell_notes
from mga.errors import InputError
from mga.interrupts import terminating_as_ctrl_c

app = typer.Typer(
    help="Plan feeder tours, tramp ships and liner networks.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command()(solving.run)
app.command()(solving.solve)
app.command()(checking.check)
app.command()(comparing.compare)
app.command()(sweep.sweep)
app.command()(serving.serve)
app.command()(distances.distances)
app.command()(study.study)
app.command()(study.tune)
app.command()(preparing.prepare)
app.command()(listing.plugins)
app.command()(listing.schema)
app.add_typer(scaffolding.app, name="new")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        typer.echo(f"mga {version('mga')}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    # Nothing here multiplies matrices, and idle BLAS threads would spin on the search's cores.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(200_000)  # Collecting garbage would take a third of numba's import time.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        _run_command()
    except InputError as error:
        tell(f"error: {error}", style="red")
        sys.exit(BAD_INPUT)
    except MemoryError:
        advice = "A problem needs 8 bytes for each pair of ports: plan fewer, or use fewer --jobs"
        tell(f"error: there is not enough memory. {advice}", style="red")
        sys.exit(BAD_INPUT)
    except SystemExit as leaving:
        if leaving.code == INTERRUPTED:  # Do not wait for a thread that is still compiling.
            sys.stdout.flush()
            sys.stderr.flush()
            if helpers := sys.modules.get("mga.compiling.helpers"):
                helpers.dismiss_helpers()
            os._exit(INTERRUPTED)
        raise
    finally:
        gc.freeze()  # This spares the long collection of garbage at exit.


def _run_command() -> None:
    try:
        with terminating_as_ctrl_c():
            app()
    finally:
        if (storage := sys.modules.get("mga.storage")) and (fault := storage.cache_fault()):
            tell_notes([fault])
