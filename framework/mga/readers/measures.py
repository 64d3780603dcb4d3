"""Cargo in several measures at once, such as TEU, tonnes and reefer plugs."""

from dataclasses import dataclass, field

from mga.readers.headings import full_key
from mga.readers.units import Unit, parse_unit, tokens_of


def measure_named(label: str) -> Unit:
    """A unit of cargo, or else a measure of its own, which nothing converts to."""
    return parse_unit(tokens_of(label), "cargo") or Unit(label.strip(), full_key(label))


def is_cargo_unit(unit: Unit) -> bool:
    """Whether `measure_named` found a unit that converts, such as TEU, and not reefer plugs."""
    return unit.family != full_key(unit.name) or bool(parse_unit(tokens_of(unit.name), "cargo"))


@dataclass
class CargoMeasures:
    """The first measure that a problem's files state is that of `delivery` and `capacity`."""

    first: Unit | None = None  # of no family, if its column has no label
    others: dict[str, Unit] = field(default_factory=dict)  # by family

    def meet(self, side_by_side: list[Unit]) -> None:
        """Take in the measures of the columns that one table has for one field."""
        if self.first is None or not self.first.family:
            is_settled = self.first is not None
            free = [unit for unit in side_by_side if unit.family not in self.others]
            unlabelled = [unit for unit in free if not unit.family]
            if not (is_settled and unlabelled):
                self.first = next(iter(unlabelled or free), self.first)
        if len({unit.family for unit in side_by_side}) > 1 and self.first:
            for unit in side_by_side:
                if unit.family not in ("", self.first.family):
                    self.others.setdefault(unit.family, unit)

    def column_for(self, name: str, unit: Unit) -> str:
        """`delivery` for the first measure, and `delivery (tonnes)` for another."""
        return f"{name} ({self.others[unit.family].name})" if unit.family in self.others else name
