"""Finding plugins, and the components that they offer."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from importlib.metadata import entry_points
from os import PathLike
from pathlib import Path
from typing import Any

import pluggy

from mga.errors import InputError, PluginError, blaming, suggest
from mga.extension import hookspecs
from mga.extension.components import Component, Configured, Kind
from mga.extension.importing import import_plugin, stand_unchanged

Files = Iterable[Path | str] | Path | str

_GIVEN = "the program"
_HOOKS: dict[str, tuple[str, ...]] = {
    "mga_algorithms": ("algorithm",),
    "mga_encodings": ("encoding",),
    "mga_operators": ("operator",),
    "mga_selections": ("selection",),
    "mga_penalties": ("penalty",),
    "mga_prng_strategies": ("prng", "seeding", "reruns"),
    "mga_instances": ("instance",),
    "mga_readers": ("reader",),
    "mga_rules": ("rule",),
    "mga_objectives": ("objective",),
}


class Registry:
    """The components of the installed plugins and of the given files.

    A faulty file raises an error. A faulty installed plugin is only recorded in `faults`, and is
    reported if a run asks for a component that cannot be found.
    """

    def __init__(self, files: Iterable[Path] = ()) -> None:
        self.files = tuple(files)
        self.origins: dict[Component, str] = {}
        self.sources: dict[Path, bytes] = {}
        self.faults: list[str] = []
        for entry in sorted(entry_points(group="mga"), key=lambda entry: entry.name):
            try:
                with blaming(f"the installed plugin {entry.name!r}"):
                    self._add(entry.load(), entry.name)
            except InputError as error:
                self.faults.append(str(error))
        for file in self.files:
            self._add_file(file)

    def __reduce__(self) -> tuple[Any, ...]:
        own = [component for component, origin in self.origins.items() if origin == _GIVEN]
        return (
            (load_registry(self.files).with_own, (own,)) if own else (load_registry, (self.files,))
        )

    def with_own(self, components: Sequence[Component]) -> "Registry":
        """With components that a program gives directly. Each replaces any of the same name."""
        if not components:
            return self
        names = {(one.kind, one.name): one for one in components}
        for one in components:
            if names[one.kind, one.name].function is not one.function:
                raise PluginError(f"two different functions are given as {one}: rename one")
        kept = {one: by for one, by in self.origins.items() if (one.kind, one.name) not in names}
        other = object.__new__(Registry)
        vars(other).update(vars(self), origins=kept | dict.fromkeys(names.values(), _GIVEN))
        return other

    def _add_file(self, file: Path) -> None:
        with blaming(f"the plugin {file.name!r}"):
            module, sources = import_plugin(file)
            added = self._add(module, file.name)
        self.sources |= sources
        if not added:
            raise PluginError("offers no component: return them from a @hookimpl function", file)
        for component in added:
            self.find(component.kind, component.name)  # raises now if the name is taken

    def _add(self, plugin: object, origin: str) -> list[Component]:
        components = list(_collect(plugin, origin))
        for component in components:
            self.origins.setdefault(component, origin)
        return components

    def of_kind(self, kind: Kind) -> list[Component]:
        return [component for component in self.origins if component.kind == kind]

    def find(self, kind: Kind, name: str) -> Component:
        offered = self.of_kind(kind)
        found = [component for component in offered if component.name == name]
        if len(found) > 1:
            both = " and ".join(repr(self.origins[component]) for component in found)
            cure = "rename one, or leave out --plugin if it is installed"
            raise PluginError(f"{found[0]} is offered twice, by {both}: {cure}")
        if not found:
            hint = suggest(name, (component.name for component in offered))
            broken = "".join(f" A plugin failed to load: {fault}" for fault in self.faults)
            raise InputError(f"there is no {kind} {name!r}.{hint}{broken}")
        return found[0]

    def configure(self, kind: Kind, name: str, parameters: Mapping[str, Any]) -> Configured:
        component = self.find(kind, name)
        with blaming(component):
            return component.configure(parameters)


_registries: dict[tuple[Path, ...], Registry] = {}


def load_registry(files: Files = ()) -> Registry:
    """A registry, shared between calls for as long as the files and their helpers are unchanged."""
    listed = [files] if isinstance(files, Path | str) else list(files)
    if strays := [file for file in listed if not isinstance(file, PathLike | str)]:
        raise InputError(f"a plugin is given as the path of its file, not as {strays[0]}")
    paths = tuple(dict.fromkeys(Path(file).resolve() for file in listed))
    if paths not in _registries or not stand_unchanged(_registries[paths].sources):
        _registries[paths] = Registry(paths)
    return _registries[paths]


def _collect(plugin: object, origin: str) -> Iterator[Component]:
    # Each plugin gets its own manager, so that a faulty one cannot break the others' hooks.
    manager = pluggy.PluginManager("mga")
    manager.add_hookspecs(hookspecs)
    try:
        manager.register(plugin, origin)
        manager.check_pending()
    except pluggy.PluginValidationError as error:
        unknown = {caller.name for caller in manager.get_hookcallers(plugin) or ()} - set(_HOOKS)
        cause = " ".join(str(error).split())
        for name in unknown:
            cause = f"there is no hook {name!r}.{suggest(name, _HOOKS)}"
        raise PluginError(f"in the plugin {origin!r}, {cause}") from error
    for hook, kinds in _HOOKS.items():
        for offered in getattr(manager.hook, hook)():
            for component in [offered] if isinstance(offered, Component) else offered:
                if not isinstance(component, Component) or component.title not in kinds:
                    raise PluginError(
                        f"in the plugin {origin!r}, {hook} returns {component}, "
                        f"but takes only what is made with @{' or @'.join(kinds)}"
                    )
                yield component
