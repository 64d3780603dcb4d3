"""The decorators that make a function a component, one for each kind."""

import inspect
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from mga.compiling import compiled
from mga.extension.arguments import (
    GENOME_ARGUMENTS,
    MOVE_ARGUMENTS,
    PENALTY_ARGUMENTS,
    SELECTION_ARGUMENTS,
    later_arguments,
)
from mga.extension.components import Component, Kind
from mga.extension.genes import SERVICES
from mga.model.plan import Plan
from mga.model.problem import Problem, Rule

Decorator = Callable[[Callable[..., Any]], Component]
StateMaker = Callable[..., Any]


@dataclass(frozen=True)
class Reason:
    """An answer of `suits`: choose this component unless the scenario names another.

    `words` are shown with the result, as in "every ship has a range". Of several components that
    give a reason, the one with the highest `preference` is chosen, and gets these `parameters`.
    The built-in ones have the preference 0.
    """

    words: str
    preference: float = 1
    parameters: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not (isinstance(self.words, str) and isinstance(self.preference, int | float)):
            raise TypeError("a Reason takes its words, and then a number as its preference")


@dataclass(frozen=True)
class Obstacle:
    """An answer of `suits`: the algorithm cannot solve the problem, even if a scenario names it."""

    words: str


# With the answer None, a component may be named by a scenario, but is not chosen unasked.
Suits = Callable[[Problem], Reason | Obstacle | None]


class Schedule(NamedTuple):
    """The reruns of one variant.

    `penalties` has an entry for each rerun: a penalty's settings, or None for the scenario's. The
    reruns end early after `patience` in a row fail to lower the penalised objective.
    """

    penalties: Sequence[Mapping[str, Any] | None]
    patience: int | None = None


class Evolution(NamedTuple):
    """What an algorithm returns to let callbacks and statistics read its population.

    `population` is called between generations, and gives rows of genomes or DEAP individuals.
    `is_annealing` says whether the next call of `advance` will be spent on the `annealing`, whose
    time the result then shows apart.
    """

    advance: Callable[[], Any]
    population: Callable[[], Any]
    is_annealing: Callable[[], bool] | None = None

    def __call__(self) -> Any:
        return self.advance()


def declare(
    kind: Kind,
    name: str,
    supplied: Collection[str],
    encodings: Collection[str] | None = None,
    rules: Collection[Rule] | None = None,
    **traits: Any,
) -> Decorator:
    if not isinstance(name, str):
        raise TypeError(f'the decorator needs a name, as in @{kind}("my-{kind}")')

    def decorate(function: Callable[..., Any]) -> Component:
        if hasattr(function, "py_func"):  # `@numba.njit` means the same as `@compiled`
            function = compiled(function.py_func)
        offered = _offered(function, supplied, later_arguments(kind))
        return Component(kind, name, function, offered, encodings, rules, traits)

    return decorate


def _offered(
    function: Callable[..., Any], supplied: Collection[str], later: set[str]
) -> tuple[str, ...]:
    """The arguments that mga supplies to this function.

    Later releases supply more names. One of those that has a default stays the plugin's parameter.
    """
    if not later.intersection(supplied):
        return tuple(supplied)
    arguments = inspect.signature(function).parameters.values()
    own = later & {one.name for one in arguments if one.default is not one.empty}
    if "activities" in own or all(one.name != "activities" for one in arguments):
        own |= {"cargo"}  # Only `activities` can index a tramp's cargo.
    return tuple(name for name in supplied if name not in own)


def operator(
    name: str,
    *,
    encodings: Collection[str] | None = None,
    rules: Collection[Rule] | None = None,
    state: StateMaker | None = None,
    suits: Suits | None = None,
) -> Decorator:
    """Declare an operator: a function that changes `genome` in place.

    An operator that takes `other` or `other_genes` is a crossover.

    `state` is a function that makes the operator's argument `state`, once for each run: an array, a
    record or a named tuple. It may take the `Run`, and then by name the operator's parameters, and
    a tramp problem's `book`.

    `suits` is called if an algorithm lists this operator among the candidates for a part.
    """
    return declare("operator", name, _with_state(state), encodings, rules, state=state, suits=suits)


def move(name: str) -> Decorator:
    """Declare a move: an operator that changes a `network` of services in place.

    It may also ask for `rng`. The search repairs what it leaves invalid, such as a call at a port
    that is too shallow, then reroutes the cargo, and takes the change back unless it is accepted.
    """
    return declare("operator", name, MOVE_ARGUMENTS, [SERVICES], state=_network_of_the_run)


def _network_of_the_run(_: Any, network: Any) -> Any:
    return network


def _with_state(
    state: StateMaker | None, arguments: Collection[str] = GENOME_ARGUMENTS
) -> tuple[str, ...]:
    return (*arguments, "state") if state else (*arguments,)


def encoding(
    name: str,
    *,
    decode: Callable[..., None] | None = None,
    family: str | None = None,
    rules: Collection[Rule] | None = None,
    state: StateMaker | None = None,
    genes: Callable[[Any], int] | None = None,
    encode: Callable[..., None] | None = None,
) -> Decorator:
    """Declare an encoding: a function that fills `genome` with a random plan.

    `decode` sets the tours' ends before each evaluation, and may take the same parameters.
    Operators made for the encoding named by `family` work with this one too.

    An encoding may have genes of its own, such as random keys. `genes` then returns their number
    for an `Instance`, the encoding fills its argument `genes`, and `decode` writes the whole plan
    from them. `encode` does the reverse, for starting plans and for operators that change tours.
    """
    if (genes and not decode) or (encode and not genes):
        raise TypeError("`genes` needs `decode`, and `encode` needs `genes`")
    step = declare("encoding", name, GENOME_ARGUMENTS, genes=genes)
    decoder, encoder = (function and step(function) for function in (decode, encode))
    traits = {"decoder": decoder, "encoder": encoder, "family": family or name, "genes": genes}
    return declare("encoding", name, _with_state(state), None, rules, state=state, **traits)


def selection(name: str, *, state: StateMaker | None = None) -> Decorator:
    """Declare a selection, which fills `chosen` with indices into `costs`. Lower is better.

    It may ask for the `population`, whose rows `member` turns into genomes, to keep niches apart.
    """
    return declare("selection", name, _with_state(state, SELECTION_ARGUMENTS), state=state)


def penalty(name: str, *, state: StateMaker | None = None) -> Decorator:
    """Declare a penalty, which returns the rate for one `kind` of excess, such as miles too many.

    The search adds the rate times the weighted excess to a plan's objective. The function is called
    for each kind before the search, with a `last_rate` of 0, and then in each generation. If it
    asks for `feasible_share`, it is called again only once 50 plans have been evaluated. `state`
    is made once for each run, as for an operator, and all kinds share it.
    """
    return declare("penalty", name, _with_state(state, PENALTY_ARGUMENTS), state=state)


def deap_tool(
    kind: Kind, name: str, *, parents: int = 1, genes: bool = False, front: bool = False
) -> Decorator:
    """Declare a function that returns an operator or a selection in DEAP's convention.

    Set `genes` for an operator on lists of floats, as opposed to permutations. Set `front` for a
    selection that handles two objectives by itself.
    """
    return declare(kind, name, (), deap=True, parents=parents, on_genes=genes, front=front)


def prng(name: str) -> Decorator:
    """Declare a function that returns a NumPy bit generator for `seed`, a SeedSequence."""
    return declare("prng", name, ("seed",))


def seeding(name: str) -> Decorator:
    """Declare a function that returns the SeedSequence for a `rerun`, from the variant's `seed`.

    It may return None, in which case the rerun continues the previous random stream.
    """
    return declare("seeding", name, ("seed", "rerun"))


def reruns(name: str) -> Decorator:
    """Declare a function that returns the `Schedule` of reruns for a `problem`."""
    return declare("reruns", name, ("problem",))


def instance(name: str) -> Decorator:
    """Declare a generator of problems: a function that draws a `Problem` from `rng`."""
    return declare("instance", name, ("rng",))


def algorithm(
    name: str,
    *,
    parts: Mapping[str, Any],
    stop: Callable[[Problem], Mapping[str, int]],
    figures: Callable[[Plan], Mapping[str, float]] | None = None,
    islands: bool = False,
    encodings: Collection[str] | None = None,
    rules: Collection[Rule] | None = None,
    suits: Suits | None = None,
) -> Decorator:
    """Declare an algorithm: a function that sets up a `run` and returns its main loop.

    That loop is a function that breeds `while next_generation(run)`, and is called repeatedly.

    `parts` maps the solver keys that the algorithm uses to their defaults. A default may be None,
    for an optional part; a function of the problem; or a tuple of names, of which the first that
    suits the problem is taken. `stop` gives the default `generations` or `stall`. With `islands`,
    the algorithm runs once on each core under a time limit, and the runs pass plans to each other.

    `suits` is given the problem, and returns a `Reason` to choose this algorithm, an `Obstacle`
    or None. Without it, the algorithm runs only where a scenario names it.
    """
    traits = {"parts": parts, "stop": stop, "figures": figures, "islands": islands, "suits": suits}
    return declare("algorithm", name, ("run", "toolbox"), encodings, rules, **traits)


def planner(
    name: str,
    *,
    stop: Callable[[Problem], Mapping[str, int]],
    rules: Collection[Rule] | None = None,
    suits: Suits | None = None,
    moves: Mapping[str, Any] | None = None,
    state: StateMaker | None = None,
) -> Decorator:
    """Declare a planner: a generator that yields plans, each a list of routes. The best is kept.

    Each `yield` counts as a generation. A planner that has no new plan yields None, so that it can
    still be stopped. Under a time limit it runs once on each core. `stop` and `suits` are as for
    `algorithm`. A planner of services gives in `moves` the defaults of the keys `mutation`,
    `crossover` and `recipes`, and its `designer` then has those moves.

    Only a planner that keeps its progress in a `state` can be resumed. That function may ask for
    the planner's other arguments. On resuming, the generator starts from its first line, with the
    state as it was at a `yield`, or at a call of its argument `pause`.
    """
    supplied = "problem", "rng", "start", "seconds_left", "pause", "run", "pricing", "designer"
    traits = {"parts": moves or {}, "stop": stop, "figures": None, "islands": True, "planner": True}
    return declare(
        "algorithm",
        name,
        _with_state(state, supplied),
        None,
        rules,
        suits=suits,
        state=state,
        **traits,
    )
