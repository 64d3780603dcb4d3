"""What a scenario states for rules: groups of ports, the classes of a port, and plain values."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from mga.errors import InputError, suggest
from mga.extension.bound_rule import OWN_CARGO_COLUMNS, OWN_CLASS_COLUMNS, OWN_PORT_COLUMNS
from mga.extension.components import Configured
from mga.model.problem import GROUP_KEYS, Problem, VesselClass
from mga.model.validation import is_stated
from mga.readers.contents import Contents
from mga.readers.names import name_key
from mga.scenario.assembly.matching import port_named
from mga.scenario.settings.problem import ProblemSettings, VesselClassSettings

_OWN = {"ports": OWN_PORT_COLUMNS, "classes": OWN_CLASS_COLUMNS, "cargo": OWN_CARGO_COLUMNS}


def columns_of(rules: Sequence[Configured], table: str) -> dict[str, Any]:
    """The columns of `ports`, `classes` or `cargo` that only these rules read, with defaults."""
    declared = (pair for rule in rules for pair in rule.component.traits[table].items())
    return {name: default for name, default in declared if name not in _OWN[table]}


def groups_in(settings: ProblemSettings, ports: Contents) -> dict[str, Any]:
    """Each port under the name that it has in the problem."""
    return {
        key: tuple(tuple(port_named(ports, name) or name for name in group) for group in groups)
        for key in GROUP_KEYS
        if (groups := getattr(settings, key))
    }


def with_known_classes(ports: Contents, fleet: Sequence[VesselClass], absent: set[str]) -> Any:
    """The column `classes` in the fleet's own spelling, less the classes that are not at hand."""
    known = {name_key(name): name for one in fleet for name in (one.kind, one.name) if name}

    def spelt(place: int, names: Sequence[str]) -> Iterator[str]:
        for name in [", ".join(names)] if name_key(", ".join(names)) in known else names:
            if name_key(name) in known:
                yield known[name_key(name)]
            elif name_key(name) not in absent:
                cause = f"{ports.names[place]} takes {name!r}, which is not a vessel class"
                hint = suggest(name, known.values()) if known else " There is no `fleet`."
                raise ports.error(f"{cause}.{hint}", place, name)

    stated = enumerate(ports.columns["classes"])
    return [tuple(spelt(place, names)) if is_stated(names) else None for place, names in stated]


def checked_values(values: Mapping[str, Any] | None, wanted: Mapping[str, Any]) -> dict[str, Any]:
    """What a scenario writes for a class, under the names of rules' columns."""
    for key, value in (values or {}).items():
        if key not in wanted:
            keys = [*wanted, *ProblemSettings.model_fields, *VesselClassSettings.model_fields]
            raise InputError(f"unknown key {key!r}, which no rule reads.{suggest(key, keys)}")
        if isinstance(value, str) and not isinstance(wanted[key], str):
            raise InputError(f"`{key}` should be a number, not {value!r}")
    return dict(values or {})


def on_missing_columns(problem: Problem) -> Iterator[str]:
    for rule in problem.own_rules:
        for table, stated, owner in (
            ("ports", problem.port_columns, "port"),
            ("classes", problem.class_columns, "vessel class"),
            ("cargo", getattr(problem, "cargo_columns", ()), "cargo"),
        ):
            for name, default in columns_of([rule], table).items():
                if name not in stated:
                    yield f"no {owner} states {name!r}, so {rule.component} takes it as {default!r}"
