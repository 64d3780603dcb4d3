"""Modules that have moved since a release, which programs and pickles may still name."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType


def _into(old: str, new: str, modules: str) -> dict[str, str]:
    return {f"{old}.{module}": f"{new}.{module}" for module in modules.split()}


MOVED = {
    **_into("mga", "mga.model", "problem plan result"),
    **_into("mga", "mga.checking", "checker feasibility"),
    **_into("mga", "mga.extension", "components declarations hookspecs registry"),
    "mga.plugin_import": "mga.extension.importing",
    "mga.kernel.compiler": "mga.compiling",
    **_into("mga.kernel", "mga.compiling", "fingerprint memory records"),
    "mga.settings": "mga.scenario.settings",
    **_into("mga.settings", "mga.scenario.settings", "base problem scenario"),
    **_into(
        "mga.readers",
        "mga.scenario.assembly",
        "cargo distances files fleet loading matching plans ports",
    ),
    "mga.scenario.assembly.plan_cargo": "mga.scenario.assembly.plan_figures",
    "mga.scenario.design": "mga.scenario.configuration",
    "mga.toolbox.engine": "mga.toolbox.wiring",
    "mga.toolbox.foreign": "mga.toolbox.deap_parts",
    "mga.toolbox.workshop": "mga.toolbox.entries",
    "mga.study.agenda": "mga.study.execution.queue",
    **_into(
        "mga.study", "mga.study.definition", "grid identity loading plugin_files settings study"
    ),
    **_into("mga.study", "mga.study.execution", "cluster running work workers"),
    **_into("mga.study", "mga.study.results", "analysis csv_files inference store trials"),
    **_into("mga.study", "mga.study.presentation", "charts page sheets terminal"),
}


class Forwarder:
    """Imports a module under its old name as the very module that it is now."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
