"""Checking before a search that its result can be saved in the --out folder."""

import json
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from mga.cli.console import tell_notes
from mga.errors import InputError
from mga.report.folder import DATA_FILES, DRAWN_FILES
from mga.report.scenario_yaml import scenario_text
from mga.scenario.assembly.plans import read_plan
from mga.scenario.document import read_document
from mga.scenario.scenario import Scenario
from mga.staging import is_held_open
from mga.storage import probe_folder, refuse_to_overwrite, same_file


def prepare_folder(out: Path, scenario: Scenario, inputs: Collection[Path]) -> None:
    own = _replaceable_inputs(out, scenario)
    outputs = [out / name for name in (*DATA_FILES, *DRAWN_FILES) if name not in own]
    probe(out, outputs, inputs)
    tell_notes(
        f"{out / name} seems to be open in another program: close it, so that it can be replaced"
        for name in (*DATA_FILES, *DRAWN_FILES)
        if is_held_open(out / name)
    )


def probe(out: Path, outputs: Collection[Path], inputs: Collection[Path]) -> None:
    refuse_to_overwrite(outputs, inputs)
    try:
        probe_folder(out)
    except OSError as error:
        raise InputError(f"cannot be the --out folder: {error.strerror}", out) from error


def _replaceable_inputs(out: Path, scenario: Scenario) -> list[str]:
    """An earlier run's scenario and plan may be both read and replaced, unless they were edited."""
    own, plan, settings = [], out / "plan.json", out / "scenario.yaml"
    with suppress(OSError, ValueError, TypeError, InputError):
        if "runs" not in json.loads(plan.read_bytes()):
            return []
        if scenario_text(read_document(settings).data) == settings.read_text(encoding="utf-8"):
            own.append(settings.name)
        if start := scenario.solver.start:
            tours = [route.calls for route in read_plan(plan, scenario.problem)]
            if tours == [route.calls for route in scenario.start]:
                own += (name for name in DATA_FILES if same_file(out / name, Path(start)))
    return own
