"""`mga study` and `mga tune`."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Annotated

import typer

from mga.cli import options as o
from mga.cli.console import BAD_INPUT, INTERRUPTED, progress_bar, show, tell, tell_notes
from mga.progress import Progress

_SECONDS_BETWEEN_LOG_LINES = 30
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def study(
    study: Annotated[str, typer.Argument(help="A YAML file, or a bundled name such as paper3.")],
    out: Annotated[
        Path,
        typer.Option(metavar="DIR", help="Store the runs here, or resume or add to those here."),
    ],
    quick: Annotated[bool, typer.Option("--quick", help="Run a small version.")] = False,
    scheduler: Scheduler = None,
    jobs: o.Jobs = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    plugins: o.Plugins = None,
) -> None:
    """Compare variants over many runs."""
    from mga.study.api import REPORT, RUNS, SUMMARY, run_study

    with _storing_in(out) as progress:
        result = run_study(
            study,
            out,
            overrides=o.search_overrides(sets, seed, None, None),
            plugins=plugins or (),
            quick=quick,
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    from mga.study.presentation.terminal import StudyView

    show(StudyView(list(result.experiments.values())))
    tell_notes(result.warnings)
    tell(f"Wrote {RUNS}, {SUMMARY} and {REPORT} to {out}, with tables, figures and plans")
    if result.failed_runs == result.runs:
        raise typer.Exit(BAD_INPUT)


def tune(
    tuning: Annotated[Path, typer.Argument(help="A YAML file with what to vary, and on what.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Store the runs here, or resume.")],
    scheduler: Scheduler = None,
    jobs: o.Jobs = None,
    seed: o.Seed = None,
    sets: o.Sets = None,
    plugins: o.Plugins = None,
) -> None:
    """Find the best settings of a solver, and test them on other instances."""
    from rich.text import Text

    from mga.model.wording import printable
    from mga.report.scenario_yaml import scenario_text
    from mga.study.presentation.terminal import StudyView
    from mga.tuning import tuner

    with _storing_in(out) as progress:
        result = tuner.tune(
            tuning,
            out,
            overrides=o.search_overrides(sets, seed, None, None),
            plugins=plugins or (),
            jobs=jobs,
            scheduler=scheduler,
            progress=progress,
        )
    best, (_, *candidates) = result.best, result.candidates
    finding = f"{best.name} is {-best.gap:.2f}% ahead of the default, a figure that flatters it"
    lines = [f"In training, {finding if best.changes else 'no candidate beat the default'}.", ""]
    lines += scenario_text({"solver": result.solver}).splitlines()
    show(Text("\n".join(map(printable, [*lines, ""]))))
    show(StudyView(list(result.test.experiments.values())))
    failed = [one for one in candidates if one.error]
    tell_notes(
        f"{len(failed)} of {len(candidates)} candidates failed: {one.error}" for one in failed[:1]
    )
    tell_notes(result.test.warnings)
    tell(f"Wrote {tuner.BEST} and {tuner.CANDIDATES} to {out}, and the test to {out / tuner.TEST}")


@contextmanager
def _storing_in(out: Path) -> Iterator[Progress]:
    try:
        with progress_bar() as progress:
            yield progress if sys.stderr.isatty() else _with_log_lines(progress)
    except KeyboardInterrupt:
        tell(f"Interrupted. The finished runs are stored in {out}: repeat the command to resume")
        raise typer.Exit(INTERRUPTED) from None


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
