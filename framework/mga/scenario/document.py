"""A YAML file or a workbook with its overrides, and errors that say where in them a fault lies."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self, TypeVar, get_args

import numpy as np
import yaml
from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from mga.errors import InputError, suggest
from mga.extension.components import Component, Configured
from mga.readers.text import decode, read_bytes
from mga.readers.workbooks import starts_as_a_workbook
from mga.scenario.safe_yaml import MAX_BYTES, Keys, Origin, parse_yaml
from mga.scenario.workbook.settings_sheet import Entry
from mga.scenario.workbook.sheets import WorkbookScenario, scenario_in

M = TypeVar("M", bound=BaseModel)
Overrides = Sequence[str] | Mapping[str, Any]
_END_OF_YAML = "...\n"


@dataclass
class Document:
    """Plain data that remembers where each value came from."""

    data: dict[str, Any]
    path: Path | None = None
    origins: dict[Keys, Origin] = field(default_factory=dict)
    overrides: dict[Keys, str] = field(default_factory=dict)
    # These are the values that came from a workbook.
    cells: dict[Keys, Entry] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    components: list[Component] = field(default_factory=list)  # given in place of their names

    @classmethod
    def from_data(cls, data: Mapping[str, Any], overrides: Overrides = ()) -> Self:
        document = cls({})
        document.data = plain(data, document.components)
        return document._overridden(overrides)

    @classmethod
    def from_workbook(
        cls,
        stated: WorkbookScenario,
        path: Path,
        flags: Mapping[str, Any],
        overrides: Overrides,
    ) -> Self:
        """`flags` is a `problem` block, whose values take the place of the workbook's."""
        document = cls({}, path, notes=list(stated.notes))
        for entry in stated.entries:
            document._enter(entry)
        for key, value in flags.items():
            inner = {(end,): at for end, at in value.items()} if isinstance(value, dict) else {}
            for keys, part in (inner or {(): value}).items():
                document._enter(Entry(("problem", key, *keys), part))
        return document._overridden(overrides)

    def _enter(self, entry: Entry) -> None:
        try:
            keys = self._put(list(map(str, entry.keys)), entry.value)
        except InputError as error:
            raise entry.error(error.cause) from error
        self.origins[keys] = Origin(0, entry.text)
        if entry.addresses:
            self.cells[keys] = entry

    def _include_workbooks(self, folder: Path) -> Self:
        """Replace each `problem` that names a planner's workbook by the keys of that workbook."""
        for keys, name in list(_named_problems(self.data)):
            if not (stated := scenario_in(folder / name, Path(name))):
                cause = f"{name!r} is no workbook with sheets such as Ports and Settings"
                hint = f"To plan a file of ports, write {{ports: {name}}}"
                raise InputError(f"{cause}. {hint}", self.path, self.line_of(*keys))
            self._put(list(map(str, keys)), {})
            self.notes += stated.notes
            for entry in stated.entries:
                if entry.keys[0] == "problem":
                    self._enter(entry._replace(keys=(*keys, *entry.keys[1:])))
                else:
                    key = ".".join(map(str, entry.keys))
                    self.notes.append(f"{name} gives only the problem, so its `{key}` is not used")
        return self

    def cell_named_in(self, cause: str, block: Keys) -> Entry | None:
        """The workbook cell whose key or value is the first that an error's text mentions."""
        found = []
        for keys, entry in self.cells.items():
            words = [f"`{keys[-1]}`", *map(repr, _texts_in(entry.value))]
            if keys[: len(block)] == block:
                found += [(cause.index(word), keys) for word in words if word in cause]
        first = min(found, key=lambda pair: pair[0], default=None)
        # Advice that follows the first sentence names keys that are not at fault.
        return self.cells[first[1]] if first and ". " not in cause[: first[0]] else None

    def line_of(self, *keys: str | int) -> int | None:
        """The line of the value at these keys, if the file has it."""
        origin = self.origins.get(keys)
        return origin.line if origin and origin.line else None

    def override_at(self, keys: Keys) -> str | None:
        """The last override that set these keys, a block around them, or a value within."""
        for changed, override in reversed(self.overrides.items()):
            if keys[: len(changed)] == changed[: len(keys)]:
                return override
        return None

    def validate(self, model: type[M]) -> M:
        data = deepcopy(self.data)
        while True:
            try:
                return model.model_validate(data)
            except ValidationError as error:
                if not self._restore_texts(data, error.errors()):
                    raise self._explain(model, data, error.errors()) from error

    def _restore_texts(self, data: dict[str, Any], faults: list[ErrorDetails]) -> bool:
        """Where a key wants text, restore the spelling of values such as 1.10 and true."""
        restored = False
        for fault in faults:
            keys, holder = _follow(data, fault["loc"])
            if fault["type"] == "string_type" and keys:
                value, origin = holder[keys[-1]], self.origins.get(keys)
                text = origin.text if origin else None
                if isinstance(value, int | float) or (value is None and text):
                    holder[keys[-1]], restored = text or str(value), True
        return restored

    def _explain(self, model: type[BaseModel], data: Any, faults: list[ErrorDetails]) -> InputError:
        def telling(fault: ErrorDetails) -> tuple[bool, int, bool]:
            """Rank faults: an unknown key first, as it may be a misspelling; then the deepest."""
            depth = len(_follow(data, fault["loc"])[0])
            return fault["type"] == "extra_forbidden", depth, not fault["type"].endswith("_type")

        fault = max(faults, key=telling)
        keys, _ = _follow(data, fault["loc"])
        cause = cause_of(model, keys, fault)
        for changed, override in reversed(self.overrides.items()):
            is_within = keys[: len(changed)] == changed
            holds_it = keys and changed[: len(keys)] == keys
            # If the file states this block too, the override is blamed only for a conflict in it.
            if is_within or (
                holds_it and (fault["type"] == "value_error" or not self.line_of(*keys))
            ):
                return InputError(f"--set {override}: {cause}")
        for at, entry in reversed(self.cells.items()):
            if keys[: len(at)] == at or (keys == at[:-1] and len(keys) > 1):
                return entry.error(cause)
        lines = (self.line_of(*keys[:depth]) for depth in range(len(keys), 0, -1))
        return InputError(cause, self.path, next(filter(None, lines), None))

    def _overridden(self, overrides: Overrides) -> Self:
        if isinstance(overrides, Mapping):
            overrides = list(self._as_texts(overrides))
        for override in [overrides] if isinstance(overrides, str) else overrides:
            try:
                self._override(override)
            except InputError as error:
                raise InputError(f"--set {override}: {error.cause}") from error
        return self

    def _as_texts(self, values: Mapping[str, Any], within: str = "") -> Iterator[str]:
        """A dictionary changes a block key by key, but one with a `name` replaces a component."""
        for key, value in values.items():
            is_block = isinstance(value, Mapping) and value and not (within and "name" in value)
            if is_block:
                yield from self._as_texts(value, f"{within}{key}.")
            else:
                try:
                    text = yaml.safe_dump(plain(value, self.components), default_flow_style=True)
                except yaml.YAMLError:
                    raise InputError(f"{within}{key} cannot be set to {value!r:.60}") from None
                yield f"{within}{key}={text.removesuffix(_END_OF_YAML).strip()}"

    def _override(self, override: str) -> None:
        path, equals, text = override.partition("=")
        words = [word.strip() for word in path.replace("[", ".").replace("]", "").split(".")]
        if not equals or not all(words):
            raise InputError("write it as key.path=value")
        keys = self._put(words, None)
        value, origins = parse_yaml(text, None, keys)
        self._put(words, value)
        self.origins |= {at: Origin(0, origin.text) for at, origin in origins.items()}
        self.overrides[keys] = override

    def _put(self, words: list[str], value: Any) -> Keys:
        """Set a value, and forget where the old one came from."""
        holder: Any = self.data
        keys: Keys = ()
        for word, following in zip(words, [*words[1:], None], strict=True):
            key: Any = _index(holder, word) if isinstance(holder, list) else word
            keys = (*keys, key)
            if following is not None:
                present = holder[key] if isinstance(holder, list) else holder.get(key)
                holder[key] = _opened(present, word, following)
                holder = holder[key]
        holder[keys[-1]] = value
        self.origins = {at: old for at, old in self.origins.items() if at[: len(keys)] != keys}
        self.cells = {at: old for at, old in self.cells.items() if at[: len(keys)] != keys}
        return keys


def plain(value: Any, components: list[Component] | None = None) -> Any:
    """A copy in Python's own types. Components become their names, and join `components`."""
    if isinstance(value, Component | Configured) and components is not None:
        components.append(value if isinstance(value, Component) else value.component)
        return value.name if isinstance(value, Component) else value.as_setting()
    if isinstance(value, Mapping):
        return {key: plain(one, components) for key, one in value.items()}
    if isinstance(value, list | tuple):
        return [plain(one, components) for one in value]
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    return str(value) if isinstance(value, Path) else deepcopy(value)


def read_document(path: Path, overrides: Overrides = ()) -> Document:
    """Read a YAML file or a workbook, and apply overrides of the form `key.path=value`."""
    if starts_as_a_workbook(path):
        port_list = WorkbookScenario([Entry(("problem", "ports"), path.name)], [])
        stated = scenario_in(path, Path(path.name)) or port_list
        return Document.from_workbook(stated, path, {}, overrides)
    text, _ = decode(read_bytes(path, MAX_BYTES), path)
    # Text pasted from a page or a mail is often indented by no-break spaces.
    data, origins = parse_yaml(text.replace("\u00a0", " "), path)
    if not isinstance(data, dict):
        raise InputError("is empty" if data is None else "should hold `key: value` lines", path)
    return Document(data, path, origins)._include_workbooks(path.parent)._overridden(overrides)


def _named_problems(data: dict[str, Any], at: Keys = ()) -> Iterator[tuple[Keys, str]]:
    """In a scenario, a study or a study's experiments, the problems that are a file's name."""
    if isinstance(name := data.get("problem"), str):
        yield (*at, "problem"), name
    for key in ("problems", "experiments"):
        for title, value in data[key].items() if isinstance(data.get(key), dict) else ():
            if key == "problems" and isinstance(value, str):
                yield (*at, key, title), value
            elif key == "experiments" and isinstance(value, dict):
                yield from _named_problems(value, (*at, key, title))


def _texts_in(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    for item in value if isinstance(value, list) else ():
        yield from _texts_in(item)


def _index(items: list[Any], word: str) -> int:
    if word not in map(str, range(len(items))):
        raise InputError(f"{word!r} is not a place in a list of {len(items)}, counted from 0")
    return int(word)


def _opened(value: Any, key: str, following: str) -> Any:
    """The long form of a value, so that a key can be set inside it."""
    if isinstance(value, dict | list):
        return value
    if value is None:
        return {}
    if isinstance(value, str):
        return {"name": value}
    if following in ("min", "max"):
        return {"max": value}
    raise InputError(f"{key} is {value}, which has no {following!r}. Set all of {key} at once")


def _follow(data: Any, location: Keys) -> tuple[Keys, Any]:
    """The keys of a pydantic location that are in the data, and what holds the last of them."""
    keys: Keys = ()
    holder = None
    for key in location:
        in_list = isinstance(data, list) and isinstance(key, int) and key < len(data)
        if in_list or (isinstance(data, dict) and key in data):
            keys, holder, data = (*keys, key), data, data[key]
    return keys, holder


def cause_of(model: type[BaseModel], keys: Keys, fault: ErrorDetails) -> str:
    """Word a pydantic error for the author of a scenario. `keys` lead to the faulty value."""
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
