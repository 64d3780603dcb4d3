"""Adapters, which give every component's function the same signature, whatever it asks for.

A part is a component that fills a slot of a run. It is called with the run, its slot and four
numbers. An adapter is a few generated lines that turn these into the function's own arguments. It
is compiled if the function is, and runs as Python otherwise.
"""

from collections import namedtuple
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, cast

import numpy as np
from numba import types
from numba.extending import overload

from mga.compiling import EntryPoint, for_inlining, inlined, is_compiled, is_guarded
from mga.compiling.entries import made_once
from mga.compiling.memory import PART_ARGUMENTS, address_of, array_at, compiled_as, part_of
from mga.compiling.references import Pinned, pin, reference_at
from mga.errors import PluginError
from mga.extension.arguments import (
    AS_SAILED,
    CARGO,
    GENOME_ARGUMENTS,
    LOGGED_ARGUMENTS,
    MOVE_ARGUMENTS,
    PENALTY_ARGUMENTS,
    RULE_ARGUMENTS,
    SELECTION_ARGUMENTS,
    TIMES,
)
from mga.extension.arrays import numeric_array
from mga.extension.compile_errors import compile_failure
from mga.extension.components import Component, Configured
from mga.extension.voyage import Voyage, calls_among, write_loads
from mga.kernel.genome import Genome, genes_of, genome_in, genome_size
from mga.kernel.objectives import as_charge
from mga.kernel.run import MAX_SETTINGS, SPARE, Run, run_type
from mga.kernel.steps import budget_spent
from mga.kernel.voyage import sailed_length, write_as_sailed, write_times

_INT, _FLOAT = np.dtype(np.int32), np.dtype(np.float64)
_NOT_IN_PLACE = "it returned an array, but must write in place, as in `genome.ports[:] = ...`"

# Calling a rule takes about as long as judging this many stops.
_WORK_OF_A_CALL, _WORK_OF_A_PYTHON_CALL = 20, 5000
_MOST_OVERWORK = 1.1

_EXPRESSIONS = GENOME_ARGUMENTS | SELECTION_ARGUMENTS | PENALTY_ARGUMENTS | RULE_ARGUMENTS
_EXPRESSIONS |= MOVE_ARGUMENTS

PythonPart = Callable[[Run, int, int, int, int], float]


@inlined
def genome_at(run: Run, address: int) -> Genome:
    return genome_in(run.instance, array_at(address, genome_size(run.instance), _INT))


def _compiled_candidates(run: Run, count: int) -> Any:
    shape = count, run.status.candidate_bytes // 4
    return array_at(run.status.candidates, shape, _INT)  # type: ignore[arg-type]


@compiled_as(_compiled_candidates)
def candidates_of(run: Run, count: int) -> Any:
    """The rows of the members that a selection chooses among."""
    cells = count * int(run.status.candidate_bytes) // 4
    return array_at(int(run.status.candidates), cells, _INT).reshape(count, -1)


def in_place(returned: object) -> None:
    """Raise an error if an operator returned an array, which would be silently ignored."""
    if isinstance(returned, np.ndarray | list):
        raise TypeError(_NOT_IN_PLACE)


@overload(in_place)
def _compiled_in_place(returned):  # type: ignore[no-untyped-def]  # numba compares annotations
    is_lost = isinstance(returned, types.Array | types.List)

    def check(returned):  # type: ignore[no-untyped-def]
        if is_lost:
            raise TypeError(_NOT_IN_PLACE)

    return check


def settled(run: Run, verdict: Any, weight: float) -> float:
    """Add the cost in a rule's result to `run.status`, and return the breach.

    The result is a breach, a pair (cost, breach), or (cost, breach, detour) from a rule that
    chooses ways.
    """
    cost, breach, *detour = verdict if isinstance(verdict, tuple) else (0.0, verdict)
    return _settled(run, weight * cost, breach, sum(detour))


@overload(settled, jit_options={"_nrt": False, "forceinline": True})
def _compiled_settled(run, verdict, weight):  # type: ignore[no-untyped-def]
    if not isinstance(verdict, types.BaseTuple):
        return lambda run, verdict, weight: _settled(run, 0.0, 1.0 * verdict, 0.0)
    if len(verdict) == 3:
        return lambda run, verdict, weight: _settled(run, verdict[0], verdict[1], verdict[2])
    return lambda run, verdict, weight: _settled(run, weight * verdict[0], 1.0 * verdict[1], 0.0)


@inlined
def _settled(run: Run, cost: float, breach: float, detour: float) -> float:
    # Infinity is capped and not refused: a rule may return it for a tour with a forbidden leg.
    if not (cost >= 0 and breach >= 0):
        raise ValueError("a cost or a breach is negative or NaN")
    run.status.charged += min(cost, 1e100)
    run.status.added += min(cost, 1e100) if run.instance.rules.by_cost else detour
    return min(breach, 1e100)


@inlined
def count_work(run: Run, voyage: Voyage, stops: int) -> None:
    """Well beyond the limit on the rules' work, the run ends in the midst of its generation."""
    run.status.rule_work += stops + int(voyage.work[0])
    voyage.work[0] = 0.0
    if run.status.rule_work > _MOST_OVERWORK * run.status.max_rule_work:
        run.status.halt = True


def _scope(function: Callable[..., Any], laden: bool) -> dict[str, Any]:
    helpers = genome_at, genome_in, array_at, part_of, reference_at, in_place, settled
    for_operators = genes_of, budget_spent, candidates_of, as_charge
    for_rules = calls_among, count_work, sailed_length, write_as_sailed, write_loads, write_times
    constants = {"function": function, "LADEN": laden or None, "INT": _INT, "FLOAT": _FLOAT}
    return (
        {helper.__name__: helper for helper in (*helpers, *for_operators, *for_rules)}
        | constants
        | {"SPARE": SPARE}
    )


def _is_logged(state: Any) -> bool:
    """Whether this is the state of a tramp's or a liner's rule, whose tour is already in a log."""
    return hasattr(getattr(state, "voyage", None), "miles")


def _body(component: Component, parameters: Mapping[str, str], is_logged: bool) -> list[str]:
    """The lines that call a component, in a function that has `run`, `state` and four numbers."""
    arguments, expressions = (
        component.arguments,
        _EXPRESSIONS | (LOGGED_ARGUMENTS if is_logged else {}),
    )
    made = [
        (f"{name}=" if argument.kind is argument.KEYWORD_ONLY else "")
        + (parameters.get(name) or expressions.get(name, name))
        for name, argument in arguments.items()
    ]
    call = f"function({', '.join(made)})"
    if component.kind == "penalty":
        return [f"return float({call})"]
    if component.kind != "rule":
        return [f"in_place({call})" if is_guarded(component.function) else call, "return 0.0"]
    lines, stops = [], RULE_ARGUMENTS["stops"]
    asked = set() if is_logged else arguments.keys() - parameters.keys()
    if asked & TIMES:
        lines.append(f"write_times(state.voyage, {stops}, size, count)")
    if asked & AS_SAILED:
        lines.append(f"write_as_sailed(state.voyage, {stops}, state.classes[size], count)")
    if asked & CARGO:
        lines.append(f"write_loads(state.voyage, {stops}, run.cargo)")
    overhead = _WORK_OF_A_CALL if is_compiled(component.function) else _WORK_OF_A_PYTHON_CALL
    if over := component.traits["over"]:
        call = f"as_charge(run, 1.0 * {call}, state.limit, {over == 'max'}, state.weight)"
    lines += f"verdict = {call}", f"count_work(run, state.voyage, first + {overhead})"
    return [*lines, "return settled(run, verdict, state.weight)"]


def python_part(
    part: Configured, laden: bool, state: Any, values: Mapping[str, Any] | None = None
) -> PythonPart:
    """Wrap a plain Python function in an adapter."""
    parameters = {name: f"values[{name!r}]" for name in part.values}
    lines = _body(part.component, parameters, _is_logged(state))
    scope = _scope(part.component.function, laden)
    scope |= {"values": values or part.own_values(), "state": state}
    exec("\n    ".join(["def adapter(run, first, second, size, count):", *lines]), scope)
    return cast(PythonPart, scope["adapter"])


def _is_number(value: object) -> bool:
    return isinstance(value, int | float)


def numeric_settings(part: Configured) -> list[float]:
    """The part's numeric parameters. They are read at run time, so a new value compiles nothing."""
    if len(numbers := [*filter(_is_number, part.values.values())]) > MAX_SETTINGS:
        raise PluginError(
            f"{part.component} is compiled, so at most {MAX_SETTINGS} of its parameters can be "
            "numbers: put some in an array"
        )
    return [float(number) for number in numbers]


def belongings(part: Configured, state: Any) -> Pinned | None:
    """Pin a compiled part's state and array parameters, so that one pointer reaches them all."""
    arrays = []
    for name, value in part.own_values().items():
        if not _is_number(value):
            if (array := numeric_array(value)) is None:
                raise PluginError(
                    f"{part.component} is compiled, so its parameter {name!r} must be an int, "
                    f"a float, a bool or an array of them, not {value!r:.40}"
                )
            arrays.append(array)
    if state is None and not arrays and not part.component.asks_for(["state"]):
        return None
    return pin(_holder(len(arrays))(state, *arrays))


@cache
def _holder(arrays: int) -> Any:
    return namedtuple("Belongings", ["state", *(f"array{index}" for index in range(arrays))])


def part_entry(part: Configured, laden: bool, held: Pinned | None) -> EntryPoint:
    """The entry point of the adapter for a compiled function."""
    numbers = {name: type(v).__name__ for name, v in part.values.items() if _is_number(v)}
    arrays = [name for name in part.values if name not in numbers]
    parameters = [(name, f"held.array{index}") for index, name in enumerate(arrays)]
    for index, (name, kind) in enumerate(numbers.items()):
        parameters.append((name, f"{kind}(run.parts[slot].settings[{index}])"))
    laden = laden and "laden" in part.component.arguments
    is_logged = held is not None and _is_logged(held.value.state)
    return _part_entry(part.component, tuple(parameters), laden, held and held.type, is_logged)


def address_of_part(component: Component, entry: EntryPoint) -> int:
    try:
        return address_of(entry.result())
    except Exception as error:
        raise compile_failure(component, error, component.function) from None


@made_once
def _part_entry(
    component: Component,
    parameters: tuple[tuple[str, str], ...],
    laden: bool,
    held_type: Any,
    is_logged: bool,
) -> EntryPoint:
    lines = ["run = reference_at(address, RUN)"]
    if held_type is not None:
        lines += "held = reference_at(run.parts[slot].state, HELD)", "state = held.state"
    lines += _body(component, dict(parameters), is_logged)
    source = "\n    ".join(["def entry(address, slot, first, second, size, count):", *lines])
    scope = _scope(for_inlining(component.function), laden)
    scope |= {"RUN": run_type(), "HELD": held_type}
    scope = {name: value for name, value in scope.items() if name in source}
    options = {"_nrt": False, "no_cpython_wrapper": True}
    # It is named after the function, so that a component's other names share its machine code.
    name = getattr(component.function, "__name__", component.name).strip("<>")
    return EntryPoint(name, source + "\n", scope, PART_ARGUMENTS, **options)
