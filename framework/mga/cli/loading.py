"""From a command's arguments to a scenario, and telling the user what was understood."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mga.cli import options as o
from mga.cli.console import progress_bar, tell, tell_notes

if TYPE_CHECKING:
    from mga.scenario.document import Document
    from mga.scenario.scenario import Scenario


def load(
    file: str,
    flags: dict[str, Any] | None,
    overrides: Sequence[str] | None,
    plugins: Sequence[Path] | None,
    meanwhile: Callable[["Scenario"], None] | None = None,
    is_quiet: bool = False,
) -> tuple["Scenario", list[Path]]:
    """A scenario file or, with `flags`, a data file; and all the files that were read for it."""
    from mga.extension.registry import load_registry
    from mga.scenario.assembly.loading import describe
    from mga.scenario.document import read_document
    from mga.scenario.loading import locate, scenario_from
    from mga.staging import refuse_incomplete
    from mga.storage import recording_inputs

    refuse_incomplete(Path(file))  # It may be missing, and then no reader would get to say why.
    with recording_inputs() as inputs, progress_bar() as progress:
        if flags is None:
            path = locate(file)
            document, folder = read_document(path, overrides or ()), path.parent
        else:
            path, folder = Path(file), Path()
            document = _with_flags(file, flags, overrides or ())
        registry = load_registry(plugins or ())
        scenario = scenario_from(document, path.stem, folder, registry, progress, meanwhile)
    if not is_quiet:
        tell(f"{scenario.problem.name}: {describe(scenario.problem)}")
        tell_notes((*registry.faults, *scenario.problem.notes))
    return scenario, [*inputs, *registry.sources]


def _with_flags(file: str, flags: dict[str, Any], overrides: Sequence[str]) -> "Document":
    """A planner's workbook is a whole scenario, unless one of its sheets is chosen."""
    from mga.scenario.document import Document
    from mga.scenario.workbook.sheets import scenario_in

    path, block = Path(file), o.problem_block(file, flags)
    if flags.get("sheet") or not (stated := scenario_in(path, path, flags.get("decimal"))):
        return Document.from_data({"problem": block}, overrides)
    changes = {key: value for key, value in block.items() if value != file}
    return Document.from_workbook(stated, path, changes, overrides)
