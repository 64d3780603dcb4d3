"""The errors whose message alone tells a user what to mend."""

import re
import shlex
import sys
import traceback
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any


class InputError(Exception):
    """A file, a setting or a plugin is wrong, or the limits provably cannot be met."""

    # In a workbook: the sheet, the line from 1, and the column from 0 if it is known.
    cell: tuple[str, int, int | None] | None = None

    def __init__(self, cause: str, file: Path | str | None = None, line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        if self.file is None:
            return self.cause
        place = f"{self.file}, line {self.line}" if self.line else self.file
        return f"{place}: {self.cause}"


class PluginError(InputError):
    """A plugin failed to load or misbehaved. The message names it."""


class ImpossibleError(InputError):
    """The limits provably cannot be met.

    `rule` names the limit that is in the way, and `ports` are the numbers of the ports concerned.
    `advice` is the `Advice` on what to change, if the run was asked for it.
    """

    rule: str = ""
    ports: tuple[int, ...] = ()
    advice: Any = None


class StoppedError(Exception):
    """A job was stopped before it had any plan."""


@contextmanager
def blaming(culprit: object) -> Iterator[None]:
    """Turn whatever a plugin's code raises into an error that names the plugin."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise plugin_failure(culprit, error) from error


def plugin_failure(culprit: object, error: BaseException) -> PluginError:
    failure = PluginError(f"{culprit} raised {type(error).__name__}: {error}")
    ours = str(Path(__file__).parent), sys.prefix, sys.base_prefix, "<"
    for frame in traceback.extract_tb(error.__traceback__):
        if not frame.filename.startswith(ours):
            failure.file, failure.line = frame.filename, frame.lineno
    return failure


def suggest(word: str, choices: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the choices nearest to a misspelt word."""
    by_folded = {choice.casefold(): choice for choice in choices}
    near = get_close_matches(word.casefold(), by_folded, n=3)
    if near:
        return f" Did you mean {' or '.join(repr(by_folded[match]) for match in near)}?"
    if 0 < len(by_folded) <= 20:
        shown = (repr(choice) if "," in choice else choice for choice in by_folded.values())
        return f" Choose from: {', '.join(shown)}."
    return ""


def shell_word(path: Path | str) -> str:
    """A file's name as it is typed in a command. Windows' cmd knows only double quotes."""
    word, is_windows = str(path), sys.platform == "win32"
    word = f"./{word}" if word.startswith("-") else word
    if re.fullmatch(r"[\w./:\\-]+" if is_windows else r"[\w./:-]+", word):
        return word
    # A POSIX shell expands some characters even within double quotes.
    return f'"{word}"' if is_windows or not re.search(r'["$`\\!]', word) else shlex.quote(word)


def some_of(names: Sequence[str], shown: int = 5) -> str:
    """A list that is short enough for a message."""
    more = f" and {len(names) - shown:,} more" if len(names) > shown else ""
    return ", ".join(names[:shown]) + more
