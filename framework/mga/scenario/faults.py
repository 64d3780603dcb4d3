"""pydantic's errors, in the words of someone who writes a scenario."""

from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel
from pydantic_core import ErrorDetails

from mga.errors import suggest
from mga.scenario.safe_yaml import Keys


def cause_of(model: type[BaseModel], keys: Keys, fault: ErrorDetails) -> str:
    """`keys` lead to the value at fault, in the data that `model` refused."""
    if fault["type"] == "extra_forbidden" and keys:
        return _unknown_key(model, keys)
    place = ".".join(map(str, keys))
    if fault["type"] == "missing":
        return f"{place or 'the file'} needs the key {fault['loc'][-1]!r}"
    message = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
    if fault["type"] in ("model_type", "dict_type"):
        message = "should hold keys with values"
    if fault["type"] != "value_error" and not isinstance(fault["input"], dict | list):
        message += ", not empty" if fault["input"] is None else f", not {fault['input']!r:.60}"
    return f"{place}: {message}" if place else message


def _unknown_key(model: type[BaseModel], keys: Keys) -> str:
    models = [model]
    for key in keys[:-1]:
        fields = [one.model_fields[str(key)] for one in models if key in one.model_fields]
        models = [inner for one in fields for inner in _models_in(one.annotation)] or models
    valid = {one.alias or name: one for inner in models for name, one in inner.model_fields.items()}
    word, block = str(keys[-1]), ".".join(map(str, keys[:-1]))
    hint = suggest(word, valid)
    for name, one in valid.items():
        if any(word in inner.model_fields for inner in _models_in(one.annotation)):
            hint = f" It belongs under {name!r}."
    return f"unknown key {word!r}{f' in {block}' if block else ''}.{hint}"


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if (
        isinstance(annotation, type)
        and not get_args(annotation)
        and issubclass(annotation, BaseModel)
    ):
        yield annotation
    for argument in get_args(annotation):
        yield from _models_in(argument)
