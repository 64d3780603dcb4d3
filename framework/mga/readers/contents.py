"""What a reader is, and what it returns."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from mga.errors import InputError, PluginError, blaming
from mga.extension.components import Component
from mga.model.problem import Floats
from mga.readers.source import Addresses, Source


@dataclass(frozen=True, eq=False)
class Contents:
    """What one file says about its ports. Every array has a row a port; NaN is "not stated"."""

    names: Sequence[str]
    distances: Floats | None = None  # infinity forbids a leg
    positions: Floats | None = None  # x, y or, when geographic, longitude, latitude
    geographic: bool = False
    needs: Mapping[str, Floats] = field(default_factory=dict)  # by field of PortNeeds
    aliases: Sequence[Sequence[str]] = ()  # other columns of names, such as codes
    lines: Sequence[int] = ()
    numbered: bool = False  # the file has no names, so the reader made them up
    unit: str = ""
    hub: str | None = None
    rules: Mapping[str, Any] = field(default_factory=dict)  # by field of Problem
    rounded_to: float = 0  # the step to which the reader rounded the distances
    faults: Sequence[InputError | None] = ()  # of each position: raised if the port is planned
    headings: Mapping[str, str] = field(default_factory=dict)  # of the needs, for messages
    columns: Mapping[str, Sequence[Any]] = field(default_factory=dict)  # `Problem.port_columns`
    hubs: Sequence[str] = ()  # in place of `hub`, if there are several
    file: Path | None = None  # that `lines` are in
    ways: NDArray[Any] | None = None  # `Problem.ways`
    countries: Sequence[str] = ()  # to tell namesakes apart, for ports without a position
    addresses: Addresses | None = None

    def take(self, places: Sequence[int]) -> Self:
        """These ports only, in this order."""
        places = list(places)
        if places == list(range(len(self.names))):
            return self
        return replace(
            self,
            names=[self.names[place] for place in places],
            distances=None if self.distances is None else self.distances[np.ix_(places, places)],
            ways=None if self.ways is None else self.ways[np.ix_(places, places)],
            positions=None if self.positions is None else self.positions[places],
            needs={need: values[places] for need, values in self.needs.items()},
            columns={key: [values[at] for at in places] for key, values in self.columns.items()},
            aliases=[[column[place] for place in places] for column in self.aliases],
            lines=[self.lines[place] for place in places] if self.lines else (),
            faults=[self.faults[place] for place in places] if self.faults else (),
            countries=[self.countries[place] for place in places] if self.countries else (),
        )

    def line_of(self, place: int) -> int | None:
        return self.lines[place] if self.lines else None

    def error(self, cause: str, place: int, cell: str = "") -> InputError:
        """In a port's row: at the cell with this text, or else at its name."""
        addresses = self.addresses or Addresses(self.file)
        return addresses.error(cause, self.line_of(place), cell or self.names[place])


def reader(
    name: str, *, priority: int = 0
) -> Callable[[Callable[[Source], Contents | None]], Component]:
    """Declare a function that reads a Source, or returns None if it is not of its format.

    Readers are asked in order of falling priority. The built-in ones are all below 0.
    """
    return lambda function: Component(
        "reader", name, function, supplied=("source",), traits={"priority": priority}
    )


def read_contents(source: Source, readers: Sequence[Component]) -> Contents:
    if not source.content.strip():
        raise source.error("is empty")
    with source.being_read():
        for candidate in sorted(readers, key=lambda one: -one.traits.get("priority", 0)):
            with blaming(candidate):
                contents = candidate(source)
                if contents is not None:
                    return _checked(contents, candidate, source)
        raise source.unrecognised(
            "holds no port list or distance table that can be recognised. A port list needs "
            "headings such as name, latitude, longitude or name, x, y; a list of legs needs from, "
            "to, distance"
        )


def _checked(contents: object, culprit: Component, source: Source) -> Contents:
    if not isinstance(contents, Contents):
        raise PluginError(f"{culprit} must return Contents or None")
    size = len(contents.names)
    if not size:
        raise source.error("has no ports")

    for key, column in contents.columns.items():
        if len(column) != size:
            raise PluginError(f"{culprit} gave {size} names but {len(column)} values of {key!r}")

    def array(values: Floats | None, *shape: int) -> Any:
        if values is not None and np.shape(values) != shape:
            raise PluginError(f"{culprit} gave {size} names but an array of {np.shape(values)}")
        return None if values is None else np.asarray(values, dtype=np.float64)

    return replace(
        contents,
        names=list(map(str, contents.names)),
        file=source.path,
        addresses=source.addresses,
        distances=array(contents.distances, size, size),
        positions=array(contents.positions, size, 2),
        needs={need: array(values, size) for need, values in contents.needs.items()},
    )
