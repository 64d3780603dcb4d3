"""What a reader of a study's results must be told beside them."""

from collections.abc import Iterator, Sequence
from itertools import groupby

from mga.errors import some_of
from mga.model.wording import counted
from mga.study.definition.study import Cell, Study
from mga.study.results.analysis import Analysis
from mga.study.results.store import ANNEALING, Store

_MOST_ERRORS_TOLD = 5
_BREEDING_KEYS = "selection", "crossover", "mutation", "local_search", "recipes"
_LITTLE_BREEDING = 0.1  # as a share of the time
_CLEARLY_BETTER = -0.01  # percent; published values are rounded


def warnings_on(study: Study, analyses: Sequence[Analysis], store: Store) -> Iterator[str]:
    errors, releases = store.errors(), store.releases()
    for error, count in list(errors.items())[:_MOST_ERRORS_TOLD]:
        yield f"{counted(count, 'run')} failed: {error}"
    if len(errors) > _MOST_ERRORS_TOLD:
        yield f"{sum(errors.values()):,} runs failed in all: see the column `error` of runs.csv"
    if len(releases) > 1:
        yield f"the runs come from mga {' and '.join(releases)}, whose searches may differ"
    if study.quick:
        yield "this is the --quick version, with few and short runs: draw no conclusions from it"
    if any(cell.solver.stop.seconds for cell in study.cells):
        yield "runs under a time limit depend on the machine, so they will not repeat exactly"
    yield from _on_idle_parts(study, store)
    yield from _on_old_trials(study, store)
    yield from _on_records(analyses)
    yield from study.notes
    yield from _on_problems(study)


def _on_problems(study: Study) -> Iterator[str]:
    """Each note once, since the files of a set tend to share theirs."""
    concerned: dict[str, dict[str, None]] = {}
    for source in dict.fromkeys(cell.source for cell in study.cells):
        for note in source.first.notes:
            concerned.setdefault(note, {})[source.name] = None
    return (f"{some_of(list(names))}: {note}" for note, names in concerned.items())


def _on_idle_parts(study: Study, store: Store) -> Iterator[str]:
    """Variants that differ in a part which hardly ran will tie, whatever that part is worth."""
    concerned: dict[tuple[str, str], list[str]] = {}
    for (_, problem), group in groupby(study.cells, lambda cell: cell.names[:2]):
        first, *others = cells = list(group)
        for key in _BREEDING_KEYS:
            differs = any(getattr(one.solver, key) != getattr(first.solver, key) for one in others)
            if differs and (cause := _why_idle(cells, key, store)):
                concerned.setdefault((key, cause), []).append(problem)
    for (key, cause), problems in concerned.items():
        where = some_of(list(dict.fromkeys(problems)))
        yield f"the variants differ in `{key}`, but on {where} that part hardly ran: {cause}"


def _why_idle(cells: Sequence[Cell], key: str, store: Store) -> str:
    counts = [store.operators(cell) for cell in cells]
    if all(ANNEALING in one for one in counts):
        seconds = (sum(run.seconds or 0 for _, run in store.runs(cell)) for cell in cells)
        pairs = zip(counts, seconds, strict=True)
        if all(one[ANNEALING][-1] > (1 - _LITTLE_BREEDING) * total for one, total in pairs):
            return (
                f"annealing took over {1 - _LITTLE_BREEDING:.0%} of the time. "
                "A lower `annealing_share` of the algorithm hybrid leaves more for breeding"
            )
    names = (getattr(getattr(cell.solver, key), "name", None) for cell in cells)
    uses = [one[name][0] for one, name in zip(counts, names, strict=True) if name in one]
    return "no offspring was made with it" if uses and not any(uses) else ""


def _on_old_trials(study: Study, store: Store) -> Iterator[str]:
    cells = [
        f"{cell.variant!r} on {cell.source.name!r} ({counted(trials, 'trial')})"
        for cell in study.cells
        if (trials := store.trials_without_curves(cell))
    ]
    if cells:
        yield (
            f"trials from a store of format 1 have no curve and no plan: {some_of(cells)}. "
            "The curves and the best plans are of the other trials alone"
        )


def _on_records(analyses: Sequence[Analysis]) -> Iterator[str]:
    beaten = [
        key.problem
        for analysis in analyses
        for key, gap in analysis.figures.items()
        if key.statistic == "best_gap_%"
        and key.problem in analysis.experiment.sources
        and gap.value < _CLEARLY_BETTER
    ]
    if beaten:
        yield (
            f"a run beats the best known value of {some_of(list(dict.fromkeys(beaten)))}: "
            "check that the rules and `rounding` are those that the value is for"
        )
