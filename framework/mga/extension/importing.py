"""Imports a plugin file, and freshly imports the helper modules in its folder."""

import hashlib
import importlib
import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib.machinery import ModuleSpec, SourceFileLoader
from importlib.util import module_from_spec
from pathlib import Path
from types import ModuleType

from mga.errors import PluginError

# The helper modules of the last plugin. They are removed from `sys.modules` before the next import,
# since they may have been edited, or another folder may have modules of the same names.
_helpers: dict[str, ModuleType] = {}


def import_plugin(file: Path) -> tuple[ModuleType, dict[Path, bytes]]:
    """Return the module, and the contents of its file and its helpers' files by path."""
    try:
        source = file.read_bytes()
    except OSError as error:
        raise PluginError(f"this plugin cannot be read: {error.strerror}", file) from error
    name = f"mga_plugin_{hashlib.sha256(source).hexdigest()[:12]}"
    module = module_from_spec(ModuleSpec(name, SourceFileLoader(name, str(file))))
    module.__file__ = str(file)
    sys.modules[name] = module
    with _importing_from(file.parent):
        exec(compile(source, file, "exec"), vars(module))
    paths = [Path(path) for helper in _helpers.values() if (path := helper.__file__)]
    return module, {file: source} | {path: path.read_bytes() for path in paths}


def stand_unchanged(sources: Mapping[Path, bytes]) -> bool:
    try:
        return all(path.read_bytes() == source for path, source in sources.items())
    except OSError:
        return False


@contextmanager
def _importing_from(folder: Path) -> Iterator[None]:
    while _helpers:
        sys.modules.pop(_helpers.popitem()[0], None)
    importlib.invalidate_caches()
    before = set(sys.modules)
    # Cached bytecode would miss an edit within the same second that keeps the file's size.
    was_off, sys.dont_write_bytecode = sys.dont_write_bytecode, True
    sys.path.append(str(folder))
    try:
        yield
    finally:
        new = sys.modules.keys() - before
        _helpers.update({name: sys.modules[name] for name in new if _is_directly_in(folder, name)})
        sys.path.remove(str(folder))
        sys.dont_write_bytecode = was_off


def _is_directly_in(folder: Path, name: str) -> bool:
    """Whether a module's package is directly in the folder, and not in a virtualenv below it."""
    top = sys.modules.get(name.partition(".")[0])
    places = getattr(top, "__path__", None) or [getattr(top, "__file__", None) or ""]
    return any(Path(place).parent == folder for place in places)
