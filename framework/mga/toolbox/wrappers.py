"""Parts that take another's slot and call it from there, so that only their users pay for them."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any, NamedTuple

from mga.compiling import kernel
from mga.compiling.ticks import seconds_per_tick
from mga.errors import PluginError, blaming
from mga.extension.arguments import GENOME_ARGUMENTS
from mga.extension.components import Component, Configured
from mga.extension.genes import ENCODER, check_suits
from mga.kernel.archive import Archive, archiving
from mga.kernel.counting import Tally, counted, new_tally
from mga.kernel.genome import Genome
from mga.kernel.instance import Instance
from mga.kernel.objectives import with_peak
from mga.kernel.run import ALIASES, DECODE, EVALUATE, FITNESS, Run
from mga.kernel.steps import apply
from mga.model.objectives import weighed_peak
from mga.model.problem import Problem
from mga.model.result import OperatorRecord
from mga.toolbox.deap_parts import DeapPart
from mga.toolbox.prepared import PreparedProblem

Parts = Mapping[str, Configured | DeapPart]

_NO_OPERATORS = {*ALIASES, ENCODER} - {"mate", "mutate", "improve"}


class Wrapper(NamedTuple):
    """Its function's parameter `inner` is the slot that the wrapped part has moved to."""

    alias: str
    component: Component
    state: Any


def _wrapping(function: Callable[..., None]) -> Component:
    return Component("operator", function.__name__, function, (*GENOME_ARGUMENTS, "state"))


@kernel
def through_tours(genome: Genome, other: Genome, run: Run, state: int, inner: int) -> None:
    """Let an operator change the tours that genes stand for. `state` is the encoder's slot."""
    apply(run, DECODE, genome, genome)
    apply(run, inner, genome, other)
    apply(run, state, genome, genome)


_COUNTED, _ARCHIVING = _wrapping(counted), _wrapping(archiving)
_THROUGH_TOURS, _WITH_PEAK = _wrapping(through_tours), _wrapping(with_peak)


def _operators(parts: Parts) -> dict[str, Configured | DeapPart]:
    return {alias: part for alias, part in parts.items() if alias not in _NO_OPERATORS}


def _counted(parts: Parts) -> dict[str, Configured | DeapPart]:
    """The operators, the annealing, and an encoding with state, since that one builds its plans."""
    encoding = parts.get("individual")
    builds = isinstance(encoding, Configured) and encoding.component.traits.get("state")
    others = ("individual", "anneal") if builds else ("anneal",)
    return {alias: parts[alias] for alias in others if alias in parts} | _operators(parts)


def archive_wrapper(archive: Archive) -> Wrapper:
    return Wrapper("evaluate", _ARCHIVING, archive)


def peak_wrappers(twin: Problem) -> list[Wrapper]:
    aliases = ("evaluate", "fitness") if weighed_peak(twin) else ()
    return [Wrapper(alias, _WITH_PEAK, alias == "evaluate") for alias in aliases]


def with_own_genes(prepared: PreparedProblem, parts: Parts) -> PreparedProblem:
    """With room in each genome for the genes of the encoding, if it has any of its own."""
    for part in (parts.get("individual"), parts.get("decode")):
        if isinstance(part, Configured) and (genes := part.component.traits.get("genes")):
            with blaming(part.component):
                count = genes(prepared.instance)
                if not 0 < count == int(count):
                    raise PluginError(f"{part.component} asks for {count} genes")
            has_room = count == prepared.instance.rules.own_genes
            return prepared if has_room else prepared.varied(own_genes=count)
    return prepared


def gene_wrappers(parts: Parts, aliases: list[str]) -> Iterator[Wrapper]:
    """For the operators that change tours, where the genes are what is inherited."""
    encoding = parts.get("individual")
    for alias, part in _operators(parts).items():
        if part.component and isinstance(encoding, Configured):
            check_suits(part.component, encoding.component)  # a toolbox may hold any
        if part.component and ENCODER in parts and not part.component.works_on_genes:
            yield Wrapper(alias, _THROUGH_TOURS, aliases.index(ENCODER))


def counting_wrappers(parts: Parts, instance: Instance) -> list[Wrapper]:
    seconds_per_tick()  # measured now, since nothing should be compiled once the time is up
    judge = EVALUATE if isinstance(parts["evaluate"], DeapPart) else FITNESS
    return [Wrapper(alias, _COUNTED, new_tally(instance, judge)) for alias in _counted(parts)]


def operator_records(parts: Parts, tallies: Mapping[str, Tally]) -> tuple[OperatorRecord, ...]:
    """An operator that stands in several places is told apart by its alias."""
    names = {
        alias: part.name if isinstance(part, DeapPart) else part.component.name
        for alias, part in _counted(parts).items()
    }
    records = []
    for alias, (counts, *_) in tallies.items():
        name = names[alias]
        name += f" ({alias})" if [*names.values()].count(name) > 1 else ""
        seconds = float(counts.seconds + counts.ticks * seconds_per_tick())
        improvements = 0 if alias == "individual" else int(counts.improvements)  # It has no parent.
        records.append(OperatorRecord(name, int(counts.uses), improvements, seconds))
    return tuple(records)
