"""YAML as plain data: bounded in size, with no tags, and without YAML 1.1's surprises."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from mga.errors import InputError

MAX_BYTES = 1_000_000
MAX_DEPTH = 30
MAX_VALUES = 100_000

Keys = tuple[str | int, ...]

_INTEGER = re.compile(r"[-+]?(?:0|[1-9][0-9_]{0,100})")
_DECIMAL = re.compile(r"[-+]?(?:(?:0|[1-9][0-9]*)(?:\.[0-9]*)?|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None, ".inf": float("inf")}
_PLAIN_TAGS = (None, "!", "tag:yaml.org,2002:str")
_ALWAYS_TEXT = ("hub", "name", "sheet")


class Origin(NamedTuple):
    """Where a value stands and, for a single one, how it was spelt."""

    line: int
    text: str | None = None


def parse_yaml(text: str, file: Path | None, at: Keys = ()) -> tuple[Any, dict[Keys, Origin]]:
    """The data, and the origin of each value by its keys, which start with `at`."""
    try:
        _screen(text, file)
        root = yaml.compose(text, yaml.BaseLoader)
    except yaml.MarkedYAMLError as error:
        cause = ", ".join(filter(None, (error.context, error.problem)))
        advice = ". Indent with spaces, not tabs" if "'\\t'" in cause else ""
        line = error.problem_mark.line + 1 if error.problem_mark else None
        raise InputError(f"is not valid YAML: {cause}{advice}", file, line) from error
    except (yaml.YAMLError, ValueError, OverflowError) as error:
        raise InputError(f"is not valid YAML: {str(error).splitlines()[0]}", file) from error
    builder = _Builder(file)
    return None if root is None else builder.build(root, at, _line(root)), builder.origins


def _line(item: Any) -> int:
    return int(item.start_mark.line) + 1


def _screen(text: str, file: Path | None) -> None:
    """Look at the flat stream of events first, since composing it recurses."""
    depth = 0
    for event in yaml.parse(text, yaml.BaseLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > MAX_DEPTH:
            raise InputError(f"nests deeper than the limit of {MAX_DEPTH}", file, _line(event))
        if (tag := getattr(event, "tag", None)) not in _PLAIN_TAGS:
            raise InputError(f"only plain data is read, not the tag {tag}", file, _line(event))


class _Builder:
    def __init__(self, file: Path | None) -> None:
        self.file = file
        self.origins: dict[Keys, Origin] = {}
        self.built = 0

    def build(self, node: yaml.Node, keys: Keys, line: int, depth: int = 0) -> Any:
        self.built += 1
        if self.built > MAX_VALUES or depth > MAX_DEPTH:
            limits = f"{MAX_VALUES:,} values or {MAX_DEPTH} levels"
            raise InputError(f"with its aliases, is over the limit of {limits}", self.file, line)
        if isinstance(node, yaml.ScalarNode):
            self.origins[keys] = Origin(line, node.value)
            is_a_name = keys and keys[-1] in _ALWAYS_TEXT and node.value not in ("", "~")
            return node.value if node.style or is_a_name else _scalar(node.value)
        self.origins[keys] = Origin(line)
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, keys, depth + 1)
        items = enumerate(node.value)
        return [self.build(item, (*keys, at), _line(item), depth + 1) for at, item in items]

    def _mapping(self, node: yaml.MappingNode, keys: Keys, depth: int) -> dict[str, Any]:
        mapping: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key, value in sorted(node.value, key=lambda pair: pair[0].value != "<<"):
            if not isinstance(key, yaml.ScalarNode):
                raise InputError("a key must be a single word", self.file, _line(key))
            if key.value in lines:
                cause = f"the key {key.value!r} is already given on line {lines[key.value]}"
                raise InputError(cause, self.file, _line(key))
            lines[key.value] = _line(key)
            if key.value != "<<":
                mapping[key.value] = self.build(value, (*keys, key.value), _line(key), depth)
                continue
            for merged in reversed(
                value.value if isinstance(value, yaml.SequenceNode) else [value]
            ):
                if not isinstance(merged, yaml.MappingNode):
                    raise InputError("<< merges only keys with values", self.file, _line(key))
                mapping |= self.build(merged, keys, _line(node), depth)
        return mapping


def _scalar(text: str) -> Any:
    if _INTEGER.fullmatch(text):
        return int(text.replace("_", ""))
    return float(text) if _DECIMAL.fullmatch(text) else _WORDS.get(text.casefold(), text)
