"""`mga study`."""

import sys
import time
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from mga.cli import options as o
from mga.cli.console import BAD_INPUT, INTERRUPTED, progress_bar, show, tell, tell_notes
from mga.progress import Progress

_SECONDS_BETWEEN_LOG_LINES = 30


def study(
    study: Annotated[str, typer.Argument(help="A YAML file, or a bundled name such as paper3.")],
    out: Annotated[
        Path,
        typer.Option(metavar="DIR", help="Store the runs here, or resume or add to those here."),
    ],
    quick: Annotated[bool, typer.Option("--quick", help="Run a small version.")] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    jobs: o.Jobs = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    plugins: o.Plugins = None,
) -> None:
    """Compare variants over many runs."""
    from mga.study.api import REPORT, RUNS, SUMMARY, run_study

    try:
        with progress_bar() as progress:
            result = run_study(
                study,
                out,
                overrides=o.search_overrides(sets, seed, None, None),
                plugins=plugins or (),
                quick=quick,
                jobs=jobs,
                scheduler=scheduler,
                progress=progress if sys.stderr.isatty() else _with_log_lines(progress),
            )
    except KeyboardInterrupt:
        tell(f"Interrupted. The finished runs are stored in {out}: repeat the command to resume")
        raise typer.Exit(INTERRUPTED) from None
    from mga.study.presentation.terminal import StudyView

    show(StudyView(list(result.experiments.values())))
    tell_notes(result.warnings)
    tell(f"Wrote {RUNS}, {SUMMARY} and {REPORT} to {out}, with tables, figures and plans")
    if result.failed_runs == result.runs:
        raise typer.Exit(BAD_INPUT)


def _with_log_lines(progress: Progress) -> Progress:
    """Where there is no bar, tell the time left now and then."""
    began = told = time.monotonic()

    def report(stage: str, done: float) -> None:
        nonlocal told
        progress(stage, done)
        if done and (now := time.monotonic()) > told + _SECONDS_BETWEEN_LOG_LINES:
            told, left = now, timedelta(seconds=round((now - began) * (1 - done) / done))
            tell(f"{stage}: {done:.0%} done, about {left} left")

    return report
