"""The keys of a tuning file, and the space of solvers that its `vary` describes."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any, Protocol, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from mga.errors import InputError
from mga.scenario.settings.base import Settings
from mga.scenario.settings.problem import ProblemSettings
from mga.scenario.settings.scenario import DEFAULT_SEED, Count, Seed, Variant
from mga.study.definition.settings import Measure, Point, Problems


def _one_or_several(given: Any) -> Any:
    """A single `problem` block may stand in place of several by name."""
    is_one = isinstance(given, dict) and {"ports", "distances", "generate"} & given.keys()
    return {"": given} if is_one else given


Instances = Annotated[Problems, BeforeValidator(_one_or_several), Field(min_length=1)]


class TuningSettings(Settings):
    """What to vary, on which instances, and for how long."""

    name: str | None = None
    """By default, the file's."""
    train: Instances
    """The instances on which candidates are valued, as `problem` or `problems` in a study."""
    test: Instances
    """Other instances, on which the best candidate is compared with the default."""
    solver: Variant = Variant()
    """The default: what every candidate starts from, as in a scenario."""
    vary: Annotated[dict[str, Any], Field(min_length=1)]
    """By paths into `solver`: a list of values to choose among, or a range."""
    budget: Count
    """The number of candidates."""
    batch: Count = 4
    """How many candidates run together, before Optuna learns from them."""
    trials: Count = 3
    """Of each candidate, on each training problem."""
    test_trials: Count = 20
    """Of the best and of the default, on each test problem."""
    measure: Measure | None = None
    """As in a study."""
    reference_point: Point | None = None
    """As in a study."""
    seed: Seed = DEFAULT_SEED
    """The candidates, the instances and all runs derive from this."""


class Range(Settings):
    """Whole numbers if both ends are, and otherwise any between them."""

    low: int | float
    high: int | float
    log: bool = False

    @model_validator(mode="after")
    def _is_in_order(self) -> Self:
        if self.low >= self.high or (self.log and self.low <= 0):
            raise ValueError("`low` must be under `high`, and with `log` over 0")
        return self


class Chooser(Protocol):
    """The part of Optuna's trial that is needed."""

    def suggest_int(self, name: str, low: int, high: int, *, log: bool) -> int: ...
    def suggest_float(self, name: str, low: float, high: float, *, log: bool) -> float: ...
    def suggest_categorical(self, name: str, choices: Any) -> Any: ...


def drawn(space: Any, chooser: Chooser, path: str = "") -> Any:
    """One point of a space. An option's own ranges count only where that option is chosen."""
    if isinstance(space, list):
        place = chooser.suggest_categorical(path, list(range(len(space))))
        option = space[place]
        return option if isinstance(option, list) else drawn(option, chooser, f"{path}[{place}]")
    if span := _range_in(space, path):
        if isinstance(span.low, int) and isinstance(span.high, int):
            return chooser.suggest_int(path, span.low, span.high, log=span.log)
        return float(f"{chooser.suggest_float(path, span.low, span.high, log=span.log):.4g}")
    if isinstance(space, Mapping):
        return {key: drawn(one, chooser, f"{path}.{key}".lstrip(".")) for key, one in space.items()}
    return space


def extremes(space: Any, path: str = "") -> Iterator[dict[str, Any]]:
    """For each option and each end of a range, the choices that lead to it, by their paths."""
    if isinstance(space, list):
        if not space:
            raise InputError(f"`vary` has no value for {path}")
        for place, option in enumerate(space):
            within = () if isinstance(option, list) else extremes(option, f"{path}[{place}]")
            yield from ({path: place} | own for own in [*within] or [{}])
    elif span := _range_in(space, path):
        yield from ({path: span.low}, {path: span.high})
    elif isinstance(space, Mapping):
        for key, one in space.items():
            yield from extremes(one, f"{path}.{key}".lstrip("."))


def _range_in(space: Any, path: str) -> Range | None:
    if not (isinstance(space, Mapping) and {"low", "high"} & space.keys()):
        return None
    try:
        return Range.model_validate(space)
    except ValidationError as error:
        cause = error.errors()[0]["msg"].removeprefix("Value error, ")
        raise InputError(f"write the range of {path} as {{low: 1, high: 9}}: {cause}") from error


def named_by_role(problems: Mapping[str, ProblemSettings], role: str) -> dict[str, ProblemSettings]:
    """Generated instances follow from their problem's name, so the two sets need different ones."""
    return {
        f"{role} {name}".strip() if one.generate else name: one for name, one in problems.items()
    }
