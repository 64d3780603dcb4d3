"""What `run` and `solve` do when nothing fits."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import typer

from mga.advice.advising import DEFAULT_SECONDS, advise
from mga.advice.trials import refusal_of
from mga.cli.console import (
    BAD_INPUT,
    INTERRUPTED,
    progress_bar,
    tell,
    tell_written,
)
from mga.errors import InputError
from mga.model.advice import Advice
from mga.model.result import Result
from mga.report.advice_files import write_refusal
from mga.report.advice_text import advice_lines
from mga.scenario.scenario import Scenario

_MOST_SECONDS = 60


def refuse_with_advice(
    scenario: Scenario, error: InputError, out: Path | None, inputs: Collection[Path]
) -> None:
    """End the command, if this error is the refusal of limits that cannot be met."""
    if error.cause != refusal_of(scenario.problem):
        return
    tell(f"error: {error}", style="red")
    advice = _advice(scenario, _seconds(scenario, 1))
    for line in advice_lines(advice) if advice else ():
        tell(line)
    if advice and out and (written := write_refusal(scenario.problem, advice, out, inputs)):
        tell_written(written, out)
    raise typer.Exit(INTERRUPTED if advice and advice.ended == "interrupt" else BAD_INPUT)


def with_advice(scenario: Scenario, result: Result) -> Result:
    return replace(result, advice=_advice(result, _seconds(scenario, 0.5)))


def _seconds(scenario: Scenario, share: float) -> float:
    """This share of the user's time limit."""
    limit = max(config.stop.seconds or 0 for config in scenario.configurations)
    return min(share * limit, _MOST_SECONDS) or DEFAULT_SECONDS


def _advice(subject: Scenario | Result, seconds: float) -> Advice | None:
    """A failure here must not cost the user the plan or the reason that they already have."""
    try:
        with progress_bar() as progress:
            return advise(subject, time_limit=seconds, progress=progress)
    except KeyboardInterrupt:
        return Advice((), ended="interrupt")
    except InputError as error:
        tell(f"note: there is no advice, because {error}", style="yellow")
        return None
