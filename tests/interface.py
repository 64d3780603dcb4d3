"""All that mga offers to programs, as text: python tests/interface.py > FILE

A line has one thing, and then its members. A number after a member is its position, and a
question mark says that it may be left out.
"""

import inspect
from importlib import import_module

import typer.main
from mga.registry import load_registry
from mga.settings.scenario import ScenarioSettings
from mga.study.settings import StudySettings
from pydantic import BaseModel

from mga import hookspecs
from mga.cli import app, console
from mga.tuning.settings import TuningSettings

MODULES = "mga", "mga.plugin", "mga.readers", "mga.sea", "mga.study", "mga.tuning"
MODULES += ("mga.report.terminal",)
KINDS = "algorithm encoding operator selection penalty prng seeding reruns instance reader rule"
KINDS += " objective"


def arguments(function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return
    for place, one in enumerate(parameters):
        is_by_name = one.kind in (one.KEYWORD_ONLY, one.VAR_KEYWORD)
        yield one.name if is_by_name else f"{one.name}@{place}"
        if one.default is not one.empty:
            yield f"{one.name}?"


def python_names():
    for module in map(import_module, MODULES):
        yield module.__name__, module.__all__
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            if not getattr(thing, "__module__", "").startswith("mga"):
                continue
            yield f"{path}()", arguments(thing)
            if inspect.isclass(thing):
                members = [member for member in dir(thing) if not member.startswith("_")]
                members = [member for member in members if not hasattr(BaseException, member)]
                yield path, members
                for member in members:
                    if inspect.isfunction(method := getattr(thing, member)):
                        yield f"{path}.{member}()", arguments(method)


def components():
    yield "hooks", [name for name in vars(hookspecs) if name.startswith("mga_")]
    for kind in KINDS.split():
        for component in load_registry().of_kind(kind):
            if component.function.__module__.partition(".")[0] in ("mga", "mga_plugins"):
                yield f"{kind} {component.name}", component.parameters.model_fields


def keys(model, path):
    yield path, model.model_fields
    for key, field in model.model_fields.items():
        if key not in ("variants", "experiments"):  # which repeat their parents' keys
            for inner in models_in(field.annotation):
                yield from keys(inner, f"{path}.{key}")


def models_in(hint):
    if inspect.isclass(hint) and issubclass(hint, BaseModel) and hint.__name__ != "Choice":
        yield hint
    for inner in getattr(hint, "__args__", ()):
        yield from models_in(inner)


def commands(command, path):
    yield path, [flag for one in command.params for flag in one.opts if flag.startswith("-")]
    for name, inner in getattr(command, "commands", {}).items():
        yield from commands(inner, f"{path} {name}")


def offered():
    statuses = [f"{k}={v}" for k, v in vars(console).items() if k.isupper() and type(v) is int]
    found = {}
    for thing, members in (
        *python_names(),
        *components(),
        *keys(ScenarioSettings, "scenario"),
        *keys(StudySettings, "study"),
        *keys(TuningSettings, "tuning"),
        *commands(typer.main.get_command(app), "command mga"),
        ("exit statuses", statuses),
    ):
        found.setdefault(thing, []).extend(members)
    return found


if __name__ == "__main__":
    for thing, members in offered().items():
        print(f"{thing}:", *members)
