"""`mga run` and `mga solve`."""

from collections.abc import Collection
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from mga.cli import options as o
from mga.cli.console import (
    BAD_INPUT,
    FEASIBLE,
    INFEASIBLE,
    INTERRUPTED,
    progress_bar,
    tell,
    tell_notes,
    tell_written,
)
from mga.cli.loading import load
from mga.cli.results import present
from mga.errors import ImpossibleError, InputError

if TYPE_CHECKING:
    from mga.scenario.scenario import Scenario


@o.with_groups
def run(
    scenario: Annotated[str, typer.Argument(help="A YAML file, or a bundled name such as paper1.")],
    how: o.Searching,
    resume: o.Resume = False,
) -> None:
    """Solve a scenario."""
    _search(scenario, None, how, resume)


@o.with_groups
def solve(
    file: Annotated[str, typer.Argument(help="A port list, a table, or a TSPLIB or VRPLIB file.")],
    problem: o.ProblemFlags,
    how: o.Searching,
    resume: o.Resume = False,
) -> None:
    """Solve straight from a file of ports or distances, with no scenario."""
    _search(file, vars(problem), how, resume)


def _search(file: str, flags: dict[str, Any] | None, how: o.Searching, resume: bool) -> None:
    from mga.api import run
    from mga.search.checkpoint import FILE, Checkpoint
    from mga.staging import recover

    if resume and not how.out:
        raise InputError("--resume needs --out: the folder of the run that was stopped")
    checkpoint = None
    if how.out:
        checkpoint = Checkpoint(how.out / FILE, resume, lambda note: tell_notes([note]))
        recover(how.out)  # The inputs may be files of the folder's own result.
    overrides = o.search_overrides(how.sets, how.seed, how.time_limit, how.start)
    scenario, inputs = load(file, flags, overrides, how.plugins, partial(_compile_meanwhile, how))
    if how.out:
        from mga.cli.out_folder import prepare_folder

        prepare_folder(how.out, scenario, inputs)
    if resume and checkpoint and checkpoint.path.exists():
        tell(f"Resuming from {checkpoint.path}")
    try:
        with progress_bar() as progress:
            result = run(
                scenario, jobs=how.jobs, progress=progress, advice=how.advice, checkpoint=checkpoint
            )
    except ImpossibleError as refusal:
        raise typer.Exit(_present_refusal(scenario, refusal, how.out, inputs)) from None
    tell_notes(note for note in result.notes if note not in scenario.problem.notes)
    present(result, how.as_json, how.out, inputs)
    if checkpoint and checkpoint.path.exists():
        tell("To go on from the last checkpoint, repeat the command with --resume")
    if result.interrupted or (result.advice and result.advice.ended == "interrupt"):
        raise typer.Exit(INTERRUPTED)
    raise typer.Exit(FEASIBLE if result.plan.feasible else INFEASIBLE)


def _present_refusal(
    scenario: "Scenario", refusal: ImpossibleError, out: Path | None, inputs: Collection[Path]
) -> int:
    """Show and save why the limits cannot be met, with any advice. Return the exit status."""
    from mga.report.advice_files import write_refusal
    from mga.report.advice_text import advice_lines

    tell(f"error: {refusal}", style="red")
    tell_notes(getattr(refusal, "__notes__", ()))
    if not (advice := refusal.advice):
        return BAD_INPUT
    for line in advice_lines(advice):
        tell(line)
    if out and (written := write_refusal(scenario.problem, advice, out, inputs)):
        tell_written(written, out)
    return INTERRUPTED if advice.ended == "interrupt" else BAD_INPUT


def _compile_meanwhile(how: o.Searching, stand_in: "Scenario") -> None:
    """The other cores compile the solver while this one prepares the sea chart."""
    from mga.search.ahead import entries_of, start_compiling
    from mga.search.solving import usable_cores
    from mga.toolbox.prepared import prepare

    if helpers := (how.jobs or usable_cores()) - 1:
        entries = entries_of(stand_in, prepare(stand_in.problem))
        start_compiling(entries, stand_in.registry.files, helpers)
