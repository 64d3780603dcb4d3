"""The hooks. Each only collects components; none is called during a search."""

from collections.abc import Iterable

import pluggy

from mga.extension.components import Component

hookspec = pluggy.HookspecMarker("mga")
hookimpl = pluggy.HookimplMarker("mga")


@hookspec
def mga_algorithms() -> Iterable[Component] | None:
    """Made with `@algorithm`."""


@hookspec
def mga_encodings() -> Iterable[Component] | None:
    """Made with `@encoding`."""


@hookspec
def mga_operators() -> Iterable[Component] | None:
    """Mutations, crossovers and local searches, made with `@operator`."""


@hookspec
def mga_selections() -> Iterable[Component] | None:
    """Made with `@selection`."""


@hookspec
def mga_penalties() -> Iterable[Component] | None:
    """Made with `@penalty`."""


@hookspec
def mga_prng_strategies() -> Iterable[Component] | None:
    """Generators, ways to seed reruns, and rerun schedules: `@prng`, `@seeding` and `@reruns`."""


@hookspec
def mga_instances() -> Iterable[Component] | None:
    """Generators of problems, made with `@instance`."""


@hookspec
def mga_readers() -> Iterable[Component] | None:
    """File formats, made with `@reader`."""


@hookspec
def mga_rules() -> Iterable[Component] | None:
    """Limits and costs of a tour, made with `@rule`."""


@hookspec
def mga_objectives() -> Iterable[Component] | None:
    """What is to be minimised, made with `@objective`."""
