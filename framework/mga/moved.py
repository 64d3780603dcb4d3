"""Modules that have moved since a release, which programs and pickles may still name.

`MOVED` maps each old name to the module that does its job today. That module must offer the old
one's public names, which tests/released/modules lists.
"""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType


def _into(old: str, new: str, modules: str) -> dict[str, str]:
    """Map modules that kept their names, but went from the package `old` to the package `new`."""
    return {f"{old}.{module}": f"{new}.{module}" for module in modules.split()}


def _joined(package: str, modules: str, into: str) -> dict[str, str]:
    """Map several modules of a package to the one module of it that now holds their code."""
    return {f"{package}.{module}": f"{package}.{into}" for module in modules.split()}


MOVED = {
    **_into("mga", "mga.model", "problem plan result"),
    **_joined("mga", "checker feasibility checking.checker checking.feasibility", "trades"),
    **_into("mga", "mga.extension", "components declarations hookspecs registry"),
    **_into("mga.advice", "mga.easing", "lever fleet_levers port_levers"),
    "mga.model.parts": "mga.model.problem",
    "mga.model.display": "mga.model.plan",
    "mga.model.openings": "mga.foundation.openings",
    "mga.model.paths": "mga.foundation.geography",
    "mga.model.ways": "mga.foundation.geography",
    "mga.report.wording": "mga.model.wording",
    **_into("mga.checking", "mga.liner", "quantities ships"),
    "mga.checking.cargo_accounts": "mga.liner.hub_checker",
    "mga.checking.flows": "mga.checking.shipments",
    "mga.checking.plan_notes": "mga.plan_notes",
    "mga.kernel.pricing": "mga.liner.pricing",
    "mga.model.limits_in_words": "mga.checking.sentences",
    "mga.report.service_sheets": "mga.liner.hub_tables",
    "mga.report.sheets": "mga.sheets",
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
    **_joined("mga.readers", "frames addresses", into="source"),
    **_joined("mga.readers", "times", into="quantities"),
    **_joined("mga.readers", "measures", into="ledger"),
    **_joined("mga.readers", "spreadsheet_text", into="names"),
    **_joined("mga.readers", "rule_columns", into="columns"),
    **_joined("mga.readers", "workbook_hidden", into="workbook_marks"),
    **_joined("mga.readers", "workbook_size", into="workbooks"),
    **_joined(
        "mga.scenario.assembly", "plan_names plan_choices plan_table plan_rows", into="plan_tables"
    ),
    **_joined("mga.scenario.assembly", "tariff_remarks", into="remarks"),
    **_joined("mga.scenario", "faults", into="document"),
    **_joined("mga.scenario.workbook", "setting_values", into="settings_sheet"),
    **_joined("mga_plugins.readers", "tsplib_file tsplib_distances vrplib_fleet", into="tsplib"),
    **_joined("mga_plugins.readers", "degrees", into="positions"),
    **_joined("mga_plugins.readers", "triangles", into="square_table"),
    **_joined("mga_plugins.readers", "windows", into="port_needs"),
    **_joined("mga.search", "cheapest pareto", into="ranking"),
    "mga.search.runner": "mga.api",
    "mga.cli.advising": "mga.advice.advising",
    "mga_plugins.hybrid.annealing_choice": "mga_plugins.annealing.suiting",
    **_joined("mga_plugins.annealing", "linked plain", into="operator"),
    **_joined("mga_plugins.annealing", "roster trip_times", into="trips"),
    **_joined("mga_plugins.annealing", "reassigning", into="reloads"),
    **_into("mga_plugins.hybrid", "mga_plugins.annealing", "insertion_order"),
    "mga_plugins.services": "mga_plugins.liner",
    **_into("mga_plugins.services", "mga_plugins.liner", "algorithm annealing"),
    "mga_plugins.services.moves": "mga_plugins.liner.call_moves",
    "mga_plugins.services.loading": "mga.liner.search.loading",
    "mga_plugins.services.network": "mga.liner.search.network",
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
    **_joined("mga.sea", "table", into="survey"),
    **_joined("mga.sea", "prepare", into="distances"),
    **_joined("mga.sea", "closures", into="notes"),
    **_joined("mga.sea", "inland", into="network"),
    **_joined("mga.sea", "waterways", into="lanes"),
    **_joined("mga.study.results", "csv_files", into="records"),
    **_joined("mga.study.results", "migration", into="schema"),
    **_joined("mga.study.presentation", "paper_charts", into="charts"),
    **_joined("mga_plugins.encodings", "labels linear_split free_split", into="permutation_split"),
    **_joined("mga.compiling", "linking flags", into="speedups"),
    **_joined("mga.proving", "locks", into="relaxation"),
    **_joined("mga_plugins.hybrid", "board", into="linked_plan"),
    **_joined("mga_plugins.hybrid", "logs", into="stretches"),
    "mga_plugins.readers.units": "mga.readers.units",
    "mga_plugins.readers.window_cells": "mga.readers.time_cells",
}


class Forwarder:
    """Imports a module under its old name as the very module that it is now."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
