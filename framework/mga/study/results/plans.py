"""Each variant's best plan for each instance, beside a scenario that it can be checked against."""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

from mga.report.scenario_yaml import scenario_text
from mga.storage import file_names, write_atomically
from mga.study.definition.study import Cell, Experiment, Source, Study, as_one_seed, instance_seed
from mga.study.results.store import Store

PLANS = "plans"


class SavedPlan(NamedTuple):
    trial: int
    rerun: int
    value: float
    feasible: bool
    plan: str  # its path within the study's folder
    scenario: str


def saved_plans(
    experiments: Sequence[Experiment], store: Store
) -> Iterator[tuple[Cell, SavedPlan, str]]:
    """The best plans, each with its cell and its JSON text."""
    folders = file_names(experiment.name for experiment in experiments)
    for experiment in experiments:
        problems, variants = file_names(experiment.problems), file_names(experiment.variants)
        sign = -1 if experiment.seeks_profit else 1
        for cell in experiment.cells:
            folder = f"{PLANS}/{folders[experiment.name]}/{problems[cell.source.name]}"
            for best in store.plans(cell):
                stem = f"{folder}/" + f"trial-{best.trial}." * cell.source.varies
                files = f"{stem}{variants[cell.variant]}.json", f"{stem}scenario.yaml"
                figures = best.trial, best.rerun, sign * best.loss + 0.0, not best.infeasible
                yield cell, SavedPlan(*figures, *files), best.json


def write_plans(folder: Path, study: Study, store: Store) -> None:
    written, scenario_of = set(), cache(_scenario)
    for cell, saved, text in saved_plans(study.experiments, store):
        _write(folder / saved.plan, text)
        if saved.scenario not in written:
            scenario = scenario_of(cell.source)
            if cell.source.settings.generate:
                seed = as_one_seed(instance_seed(study.seed, cell.source.name, saved.trial))
                scenario += f"seed: {seed}\n"
            _write(folder / saved.scenario, scenario)
            written.add(saved.scenario)


def _scenario(source: Source) -> str:
    problem = source.settings.model_dump(mode="json", exclude_defaults=True)
    return scenario_text({"name": source.name, "problem": problem})


def _write(path: Path, text: str) -> None:
    """Write straight into the draft, which is quicker for thousands of files."""
    content = text.encode(errors="backslashreplace")
    try:
        with path.open("xb") as file:
            file.write(content)
    except OSError:  # The slower way makes a missing folder, and explains any other error.
        write_atomically(path, content)
