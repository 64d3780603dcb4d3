"""What a cell's runs depend on, so that a store never mixes the runs of two studies."""

import hashlib
import inspect
import json
from collections.abc import Iterable, Iterator
from pathlib import Path

from mga.extension.registry import Registry
from mga.model.needs import OBJECTIVES
from mga.scenario.configuration import Configuration
from mga.scenario.settings.problem import ProblemSettings, locate_file
from mga.study.definition.plugin_files import PluginFile
from mga.study.definition.study import Cell

# Digests, by what a message calls each thing. Stores hold these words: never change them.
Identity = dict[str, str]

SEED, QUICK, SEEDS = "the seed", "--quick", "`seeds`"
VARIANT, PROBLEM = "a variant's settings", "a problem's settings or data"


def own_identity(cell: Cell, seed: int) -> Identity:
    """Comments, the analysis, the number of trials and all other cells are left out."""
    return {
        SEED: digest(seed),
        QUICK: digest(cell.quick),
        SEEDS: digest(cell.shares_seeds),
        VARIANT: digest(variant_contents(cell)),
        PROBLEM: digest(cell.source.contents),
    }


def plugins_identity(plugins: Iterable[PluginFile]) -> Identity:
    """Every file counts, since any of them may have a part in a run.

    A file that is added later cannot change the stored runs, since names of components never clash.
    """
    by_name: dict[str, list[str]] = {}
    for plugin in plugins:
        by_name.setdefault(plugin.name, []).append(plugin.digest)
    return {
        f"the --plugin file {name} or its helpers": digest(sorted(digests))
        for name, digests in by_name.items()
    }


def installed_identity(
    config: Configuration, problem: ProblemSettings, registry: Registry
) -> Identity:
    return {
        f"{file.name} of the plugin {origin!r}": _file_digest(file)
        for origin, file in sorted(set(_installed_sources(config, problem, registry)))
    }


def _installed_sources(
    config: Configuration, problem: ProblemSettings, registry: Registry
) -> Iterator[tuple[str, Path]]:
    """The files of the installed plugins that are used, other than mga's own."""
    components = config.components
    if problem.generate:
        components.append(registry.find("instance", problem.generate.name))
    components += (registry.find("rule", rule.name) for rule in problem.rules or ())
    components += (
        registry.find("rule", one) for one in problem.objectives if one not in OBJECTIVES
    )
    for component in components:
        origin = registry.origins.get(component, "built-in")
        module = inspect.getmodule(component.function)
        file = Path(getattr(module, "__file__", None) or "")
        if origin != "built-in" and file.is_file() and file not in registry.files:
            yield origin, file


def variant_contents(cell: Cell) -> dict[str, object]:
    return cell.solver.model_dump(mode="json", exclude_defaults=True)


def problem_contents(settings: ProblemSettings) -> dict[str, object]:
    """The settings with a digest for each path, so that a study's folder can be moved."""
    contents = settings.model_dump(mode="json", exclude_defaults=True)
    for key, value in contents.items():
        if isinstance(value, str) and Path(value).is_absolute():
            file, sheet = locate_file(Path(), value)
            contents[key] = (_file_digest(file), sheet) if file.is_file() else value
    return contents


def _file_digest(file: Path) -> str:
    # Git may rewrite line ends on checkout.
    return hashlib.sha256(file.read_bytes().replace(b"\r\n", b"\n")).hexdigest()


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
