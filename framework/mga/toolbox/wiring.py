"""A toolbox's parts, wired into the state of one run."""

import ctypes
import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any, cast

import numpy as np
from numba.core.errors import NumbaError, UnsupportedBytecodeError
from numpy.random import Generator

from mga.compiling import EntryPoint, is_compiled, is_guarded
from mga.compiling.memory import PartCallback
from mga.compiling.records import Ints
from mga.errors import InputError, PluginError, blaming, plugin_failure
from mga.extension.compile_errors import compile_failure
from mga.extension.components import Configured
from mga.kernel import run as layout
from mga.kernel.adapters import (
    PythonPart,
    address_of_part,
    belongings,
    genome_at,
    numeric_settings,
    part_entry,
    python_part,
)
from mga.kernel.calls import HaltedError, Loop, PartFailedError
from mga.kernel.counting import Tally
from mga.kernel.steps import prepare
from mga.kernel.validity import describe_damage
from mga.model.plan import Route
from mga.toolbox.deap_parts import DeapPart
from mga.toolbox.individual import fitness_values
from mga.toolbox.prepared import FITNESS_KERNEL, PreparedProblem
from mga.toolbox.wrappers import Wrapper, gene_wrappers, peak_wrappers, with_own_genes

Part = Configured | DeapPart

_COMPILE_ERRORS = NumbaError, UnsupportedBytecodeError  # whose tracebacks run to pages

current_run: ContextVar["WiredRun | None"] = ContextVar("current_run", default=None)


def is_plain_python(part: Part) -> bool:
    return isinstance(part, DeapPart) or not is_compiled(part.component.function)


def is_kernel(part: Part) -> bool:
    return isinstance(part, Configured) and not is_guarded(part.component.function)


def label(part: Part) -> str:
    return str(part if isinstance(part, DeapPart) else part.component)


class Halted(BaseException):
    """Ends a run from within. No plugin's `except Exception` can stop it."""


def _nothing() -> None:
    pass


class WiredRun:
    """Owns a `Run`, and the Python callbacks whose addresses stand in it."""

    def __init__(
        self,
        prepared: PreparedProblem,
        parts: Mapping[str, Part],
        recipes: Sequence[Sequence[str]],
        rng: Generator,
        check_all: bool = False,
        start: bool = True,
        wrappers: Sequence[Wrapper] = (),
        routes: Sequence[Route] = (),  # of the starting plan, for which the tables must have room
    ) -> None:
        prepared = with_own_genes(prepared, parts)
        self.prepared, self.problem, judged = prepared, prepared.priced, prepared.judged
        self.tables = prepared.tables_of_a_run(routes)
        self._rules = {f"rule {number}": rule for number, rule in enumerate(judged)}
        self.parts: dict[str, Part] = {
            alias: prepared.fitness if part is FITNESS_KERNEL else part
            for alias, part in {**parts, "fitness": FITNESS_KERNEL}.items()
        }
        self.aliases = list(dict.fromkeys([*layout.ALIASES, *parts]))
        self._wired, self._roles = dict(self.parts), {alias: alias for alias in self.parts}
        self._states: dict[str, Any] = {}  # of the wrappers
        self.kept_by_parts: dict[str, Any] = {}  # by alias: all that may change in the run
        peaks = [one for one in peak_wrappers(self.problem) if one.alias in self.parts]
        for wrapper in [
            *peaks,
            *gene_wrappers(parts, self.aliases),
            *wrappers,
        ]:
            self._wrap(wrapper)
        self.tallies = {one.alias: one.state for one in wrappers if isinstance(one.state, Tally)}
        self.aliases += self._rules
        self.before_python_part: Callable[[], None] = _nothing
        self._callbacks: list[Any] = []
        self._raised: BaseException | None = None
        status, kept = prepared.blank_status.copy(), prepared.blank_rows.copy()
        table = self._recipe_table(recipes)
        pinned = layout.new_run(prepared.instance, rng, status, len(self.aliases), table, kept)
        self.run: layout.Run = pinned.value
        self._pinned = [pinned]
        self.entries: dict[str, EntryPoint] = {}  # of the compiled parts, by alias
        status.first_rule = len(self.aliases) - len(judged)
        self._wired |= {alias: rule.configured for alias, rule in self._rules.items()}
        for alias, part in self._wired.items():
            self._wire(alias, part, check_all)
        penalty = parts["penalty"]
        if isinstance(penalty, Configured):
            self.run.status.adaptive = "feasible_share" in penalty.component.arguments
        self.setting_out = Loop(prepare, self.run, ())
        if start:
            self.start()

    def start(self) -> None:
        """Load or compile the machine code, and set the first penalty rates."""
        for alias, entry in self.entries.items():
            component = cast(Configured, self._wired[alias]).component
            self.run.parts[self.aliases.index(alias)]["address"] = address_of_part(component, entry)
        with self.guarded():
            self.setting_out()

    def has_state(self, alias: str) -> bool:
        return bool(self.run.parts[self.aliases.index(alias)]["state"])

    def _recipe_table(self, recipes: Sequence[Sequence[str]]) -> Ints:
        width = max(map(len, recipes), default=0) + 1
        table = np.full((len(recipes), width), layout.END_OF_RECIPE, np.int32)
        for row, recipe in zip(table, recipes, strict=True):
            row[: len(recipe)] = [self.aliases.index(alias) for alias in recipe]
        return table

    def _wrap(self, wrapper: Wrapper) -> None:
        """Move a part to a new slot, and put the wrapper in its place."""
        alias, slot = wrapper.alias, len(self.aliases)
        self.aliases.append(inner := f"{alias} in slot {slot}")
        self._wired[inner], self._roles[inner] = self._wired[alias], alias
        if alias in self._states:
            self._states[inner] = self._states[alias]
        self._wired[alias] = Configured(wrapper.component, {"inner": slot})
        self._states[alias] = wrapper.state

    def _wire(self, alias: str, part: Part, check_all: bool) -> None:
        slot, laden = self.aliases.index(alias), bool(self.run.instance.rules.laden)
        entry = self.run.parts[slot]
        if isinstance(part, DeapPart):
            kept: Any = part.function
            values_of = partial(fitness_values, prepared=self.prepared)
            entry["address"] = self._callback(part.as_part(self._roles[alias], values_of))
        elif is_plain_python(part):
            kept = self._state_of(alias, part), part.own_values()
            entry["address"] = self._callback(python_part(part, laden, *kept))
        else:
            if numbers := numeric_settings(part):
                entry["settings"][: len(numbers)] = numbers
            with blaming(part.component):
                kept = held = belongings(part, self._state_of(alias, part))
            if held:
                self._pinned.append(held)
                entry["state"] = held.address
            self.entries[alias] = part_entry(part, laden, held)
        entry["guarded"] = check_all or not is_kernel(part)
        if alias not in self._rules:  # A rule keeps nothing from one tour to the next.
            self.kept_by_parts[alias] = kept

    @property
    def shared(self) -> list[Any]:
        """What a checkpoint only refers to. The run's own arrays are saved with its `state`."""
        return [*self.prepared.constants, self, self.run, self.run.parts]

    def state(self) -> tuple[Any, ...]:
        run = self.run
        own = run.rng, run.status, run.rates, run.kept, run.history, run.scratch
        return *own, self.tables, self.kept_by_parts

    def _state_of(self, alias: str, part: Configured) -> Any:
        if alias in self._rules:
            return self.prepared.state_of(self._rules[alias], self.run, self.tables)
        if not (make := part.component.traits.get("state")):
            return self._states.get(alias)
        with blaming(part.component):
            if not (arguments := list(inspect.signature(make).parameters.values())):
                return make()
            wanted = {one.name for one in arguments[1:] if one.default is one.empty}
            offered = self.tables | part.own_values()
            return make(self.run, **{key: offered[key] for key in wanted if key in offered})

    def _callback(self, part: PythonPart) -> int:
        def callback(result: Any, _error: int, _run: int, slot: int, *numbers: int) -> int:
            try:
                self.before_python_part()
                value = part(self.run, *numbers)
                result[0] = value or 0.0
            except BaseException as error:  # it cannot pass through compiled code
                self._raised = self._raised or error
                self.run.status.failed = True
            return 0

        self._callbacks.append(PartCallback(callback))
        return ctypes.cast(self._callbacks[-1], ctypes.c_void_p).value or 0

    def close(self) -> None:
        """Break the reference cycles, so that a large table is freed at once."""
        self._callbacks.clear()
        self.before_python_part = _nothing

    @contextmanager
    def guarded(self, bystander: object = "the search") -> Iterator[None]:
        """Turn a failure in a part into an error that names it; any other is the bystander's."""
        try:
            yield
        except (InputError, MemoryError):
            raise
        except Exception as error:
            cause = None if isinstance(error, _COMPILE_ERRORS) else self._raised or error
            raise self._diagnosis(error, bystander) from cause
        finally:
            self._raised, self.run.status.failed, self.run.status.active = None, False, -1

    def _diagnosis(self, error: Exception, bystander: object) -> BaseException:
        status, raised = self.run.status, self._raised
        if isinstance(raised or error, HaltedError):
            return Halted()
        if raised and (isinstance(raised, InputError) or not isinstance(raised, Exception)):
            return raised
        culprit = (
            label(self._wired[self.aliases[status.active]]) if status.active >= 0 else bystander
        )
        if status.active >= status.first_rule:
            rule = self._rules[self.aliases[status.active]]
            self.prepared.judge_again(rule, self.run, self.tables)
        if isinstance(error, _COMPILE_ERRORS):
            return compile_failure(culprit, error)
        if not isinstance(error, PartFailedError) or (raised and not status.damaged):
            failure = plugin_failure(culprit, raised or error)
            if isinstance(error, IndexError) and not (raised or failure.line):
                failure.cause += ". To see the line, run it without `@compiled`"
            return failure
        if status.active == layout.SELECT:
            return PluginError(f"{culprit} chose an index that is out of range")
        if status.active == layout.PENALTY:
            return PluginError(f"{culprit} gave a rate that is negative or not finite")
        damage = describe_damage(self.run.instance, genome_at(self.run, int(status.damaged)))
        return PluginError(f"{culprit} made an invalid offspring: {damage}")
