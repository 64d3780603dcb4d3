"""The one place that chooses which engines solve a problem, and gives the reason for each.

What a scenario names is used. Otherwise each candidate is asked, through the `suits` of its
declaration, whether it suits the problem. `mga.search` only carries out what is chosen here.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from mga.errors import InputError, PluginError, blaming
from mga.extension.components import Component
from mga.extension.declarations import Obstacle, Reason
from mga.extension.registry import Registry
from mga.model.plan import Route
from mga.model.problem import Problem
from mga.model.result import NAMED, Engine
from mga.model.weighing import is_solved_as_stated
from mga.scenario.configuration import (
    PART_KEYS,
    Configuration,
    SettingError,
    reading,
    resolve,
    unhonoured,
    unused_keys,
)
from mga.scenario.settings.base import Choice
from mga.scenario.settings.scenario import Solver, Variant
from mga.trades import check

_QUANTITY_KEYS = "`profit`, `rejection_cost` or `service_every`"


class ProofChoice(NamedTuple):
    is_made: bool
    reason: str = ""  # why a proof is made, or what prevents one
    is_default_solver: bool = False  # The proof then counts as a part of the run.
    comes_early: bool = False  # It follows a brief search, and may make the full one needless.


def configure(name: str, given: Variant, problem: Problem, registry: Registry) -> Configuration:
    """Choose the engines that the variant `name` leaves open, and look up all its components."""
    try:
        with reading("algorithm"):
            algorithm, choice, why = _algorithm(given, problem, registry)
        choices, reasons = {"algorithm": choice}, {}
        for key, default in algorithm.traits["parts"].items():
            if key in PART_KEYS and isinstance(default, tuple) and getattr(given, key) is None:
                with reading(key):
                    candidates = [registry.find(PART_KEYS[key][1], one) for one in default]
                    if best := _best_suited(candidates, problem):
                        choices[key], reasons[key] = _as_choice(*best), best[1].words
        config = resolve(name, given.under(Variant.model_validate(choices)), problem, registry)
    except SettingError as error:
        error.variant = name
        raise
    engines = [Engine("algorithm", algorithm.name, why)]
    if annealing := config.parts.get("anneal"):
        why = NAMED if given.annealing else reasons.get("annealing", "the algorithm asks for it")
        engines.append(Engine("annealing", annealing.component.name, why))
    if problem.second_objective and not (config.is_planner and is_solved_as_stated(problem)):
        engines.append(Engine("front", "sweep", "there are two objectives"))
    notes = tuple(_on_nulls(given, config))
    return replace(config, engines={engine.role: engine for engine in engines}, notes=notes)


def _on_nulls(given: Variant, config: Configuration) -> Iterator[str]:
    """Whoever writes `null` for a part most likely meant to do without it."""
    for key, (alias, _) in PART_KEYS.items():
        if key in given.model_fields_set and getattr(given, key) is None:
            default = repr(part.component.name) if (part := config.parts.get(alias)) else "none"
            yield f"`{key}: null` means the default, here {default}. `none` switches a part off"


def _algorithm(
    given: Variant, problem: Problem, registry: Registry
) -> tuple[Component, Choice, str]:
    """The algorithm, the setting that names it, and why it is chosen."""
    if given.algorithm is None:
        if best := _default_algorithm(given, problem, registry):
            return best[0], _as_choice(*best), best[1].words
        broken = "".join(f" A plugin failed to load: {fault}" for fault in registry.faults)
        raise InputError(f"no algorithm says that it suits this problem: name one.{broken}")
    named = registry.find("algorithm", given.algorithm.name)
    if refusal := _wrong_kind(named, problem) or _stated_obstacle(named, problem):
        best = _default_algorithm(Variant(), problem, registry)
        raise InputError(refusal + (f". Use {best[0]}" if best else ""))
    return named, given.algorithm, NAMED


def _default_algorithm(
    given: Variant, problem: Problem, registry: Registry
) -> tuple[Component, Reason] | None:
    """An algorithm that has a use for all the stated keys goes before any that has not."""
    by_name = sorted(registry.of_kind("algorithm"), key=lambda one: one.name)
    able = [one for one in by_name if not _wrong_kind(one, problem)]
    using_all = (one for one in able if not unused_keys(one, given))
    return _best_suited(using_all, problem) or _best_suited(able, problem)


def _best_suited(
    candidates: Iterable[Component], problem: Problem
) -> tuple[Component, Reason] | None:
    """Of the candidates that give a reason, the first with the highest preference."""
    offers = [
        (one, answer)
        for one in candidates
        if one.traits.get("suits") and not unhonoured(one, problem)
        if isinstance(answer := _ask(one, problem), Reason)
    ]
    return max(offers, key=lambda offer: offer[1].preference, default=None)


def _ask(component: Component, problem: Problem) -> Reason | Obstacle | None:
    if not (suits := component.traits.get("suits")):
        return None
    with blaming(f"`suits` of {component}"):
        answer = suits(problem)
    if answer is None or isinstance(answer, Reason | Obstacle):
        return answer
    raise PluginError(
        f"`suits` of {component} must return a Reason, an Obstacle or None, not {answer!r:.60}"
    )


def _as_choice(component: Component, reason: Reason) -> Choice:
    return Choice.model_validate({"name": component.name, **reason.parameters})


def _stated_obstacle(algorithm: Component, problem: Problem) -> str:
    if isinstance(answer := _ask(algorithm, problem), Obstacle):
        return f"{algorithm} cannot solve this problem: {answer.words}"
    return ""


def _wrong_kind(algorithm: Component, problem: Problem) -> str:
    """The obstacles that follow from how an algorithm is declared, which it need not state."""
    shares_ports = "quantities" in problem.rules
    if shares_ports and "planner" not in algorithm.traits:
        return (
            f"{algorithm} cannot honour the rule quantities: a genome calls at each port once, "
            f"but with {_QUANTITY_KEYS if problem.hubs else '`trade: liner`'} tours share ports"
        )
    if not shares_ports and algorithm.asks_for(("pricing", "designer")):
        return f"{algorithm} decides quantities, so it needs {_QUANTITY_KEYS}"
    if "transshipment" in problem.rules and algorithm.asks_for(["pricing"]):
        return f"{algorithm} asks for `pricing`, which knows only cargo to and from hubs"
    return ""


def needs_sweep(config: Configuration, selection_weighs_both: bool) -> bool:
    """Whether a front is found in stages, and not by a selection that weighs both objectives.

    The selection of `hybrid` only chooses a mate, so it cannot spread a population along a front.
    """
    return not selection_weighs_both or config.algorithm.component.name == "hybrid"


def runs_islands(configurations: Sequence[Configuration]) -> bool:
    """Whether the spare cores run copies of the search, which takes one run under a time limit."""
    config, *others = configurations
    is_able = config.algorithm.component.traits["islands"]
    return bool(is_able and config.stop.seconds and not config.reruns and not others)


def choose_proof(
    problem: Problem,
    solver: Solver,
    config: Configuration,
    registry: Registry,
    start: Sequence[Route],
    has_own_parts: bool,
) -> ProofChoice:
    """Unasked, only the default solver proves: whoever chooses components is studying a search.

    `config` is the first variant's, and `has_own_parts` says that a toolbox replaces some parts.
    """
    if solver.prove is False:
        return ProofChoice(False)
    default = None
    if not (has_own_parts or solver.variants) and config.algorithm.component.traits.get("suits"):
        default = _default_if_same(config, problem, registry)
    if not (default or solver.prove):
        return ProofChoice(False)
    if obstacle := _obstacle_to_proof(problem, start):
        return ProofChoice(False, obstacle)
    reason = "the scenario asks for it" if solver.prove else "the problem is small enough"
    if default is None:
        return ProofChoice(True, reason)
    stated, usual = (
        one.stop.model_dump(exclude={"seconds", "target"}, exclude_none=True)
        for one in (config, default)
    )
    # A user who says how much to search, other than by the clock, gets that search in full.
    return ProofChoice(True, reason, True, comes_early=not stated or stated == usual)


def _default_if_same(
    config: Configuration, problem: Problem, registry: Registry
) -> Configuration | None:
    """The default solver's configuration, if this one differs from it in nothing but its stops."""
    try:
        default = configure("", Solver(), problem, registry)
    except InputError:  # A fault in another algorithm must not stop a run that names this one.
        return None
    stated, usual = (one.as_settings() | {"stop": None} for one in (config, default))
    return default if stated == usual else None


def _obstacle_to_proof(problem: Problem, start: Sequence[Route]) -> str:
    from mga.proving import beyond_proof, covers  # Only a search should wait for this import.

    if reason := beyond_proof(problem):
        return reason
    plan = check(problem, start) if start else None
    if plan and plan.feasible and not covers(problem, plan):
        return "the starting plan calls at a port twice, or has a tour with no call"
    return ""
