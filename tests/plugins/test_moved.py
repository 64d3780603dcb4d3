"""Programs and pickles that name a released module still find it.

A list in tests/released/modules has a line for every module of a release. The line holds the
names in the module's `__all__`, the names that it defined for another module's `__all__`, and
what a pickled Problem, Plan, Result or Scenario looks up in it. Other names are internal.
"""

import pickle
from importlib import import_module
from pathlib import Path

import pytest

from mga.moved import MOVED

FRAMEWORK = Path(import_module("mga").__file__).parents[1]
LISTS = Path(__file__).parents[1] / "released" / "modules"


def unpickled(module, name):
    """Load a pickle that holds only a reference to a class or a function."""
    return pickle.loads(pickle.GLOBAL + f"{module}\n{name}\n".encode() + pickle.STOP)


@pytest.mark.parametrize("release", ["0.1.0", "0.2.0", "0.3.0"])
def test_every_released_module_imports_with_its_public_names(release):
    lost = []
    for line in (LISTS / f"{release}.txt").read_text(encoding="utf-8").splitlines():
        module, _, names = line.partition(":")
        try:
            import_module(module)
            for name in names.split():
                unpickled(module, name)
        except (ImportError, AttributeError) as error:
            lost.append(f"{module}: {error}")
    assert not lost


def test_every_old_name_leads_to_a_module_and_hides_none():
    for old, new in MOVED.items():
        assert import_module(old) is import_module(new)
        path = FRAMEWORK.joinpath(*old.split("."))
        assert not path.with_suffix(".py").exists(), old
        assert not (path / "__init__.py").exists(), old
