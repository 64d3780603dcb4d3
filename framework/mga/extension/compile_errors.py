"""Reduces numba's long error reports to the cause, the author's line and a workaround."""

import dis
import linecache
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from textwrap import shorten
from typing import Any

import numba

from mga.errors import PluginError

_NOT_THE_AUTHORS = Path(__file__).resolve().parents[1], Path(numba.__file__).resolve().parent
_PLACE = re.compile(r'File "([^<"]+)", line (\d+)|\b(?:at|from) (\S[^\n]*?\.py) \((\d+)\)')
_NOISE = re.compile(
    r"Failed in|During:|raised from|There are|- |Overload|With argument|Rejected as|No match"
    r"|No implementation|TypingError: Failed|\w+Error: Failed|None$"
)
# Patterns in numba's messages, each with a plainer explanation.
_PLAINER = {
    r"NRT required|Only accept returning of array": "a @kernel cannot make arrays: use @compiled",
    r"unsupported opcode \(IMPORT_NAME\)": "numba cannot import: do so at the top of the file",
    r"Untyped global name 'function'": "the function that `loop` is given must be @compiled",
    r"Untyped global name '(\w+)'.*<class 'function'>": r"`\1` is plain Python: mark it @compiled",
    r"Untyped global name '(\w+)'.*<class '(.+)'>": r"numba cannot use `\1`, which is a \2",
    r"No definition for lowering .*\.(\w+) = ": (
        r"the field '\1' cannot be replaced: write into it, as in `\1[:] = ...`, or keep numbers "
        "that change in a record"
    ),
}


def compile_failure(
    culprit: object, error: Exception, function: Callable[..., Any] | None = None
) -> PluginError:
    """Build the error. `function` is the one that failed, or None for an algorithm's loop."""
    report = re.sub(r"\x1b\[\d*m", "", str(error))
    cause = _cause(report)
    file, line = next(_authors_places(report), None) or _place_in(function, cause)
    source = linecache.getline(file, line).strip() if file and line else ""
    quoted = f" The line is `{source}`." if source else ""
    if function is None:
        way = "write `lambda: f(run, ...)` in place of `loop(f, run, ...)`"
    else:
        way = f"remove `@{vars(function)['mga_mode']}` from `{function.__name__}`"
    advice = f"To run it as plain Python, {way}"
    return PluginError(f"{culprit} does not compile: {cause}.{quoted} {advice}", file, line)


def _cause(report: str) -> str:
    """Extract the innermost message, which comes just before the report's first file name."""
    for pattern, meaning in _PLAINER.items():
        if match := re.search(pattern, report):
            return match.expand(meaning)
    innermost = re.split(r'\n\s*File "', report)[0].rpartition("nopython mode pipeline")[-1]
    lines = [line.strip() for line in innermost.splitlines()]
    said = [line for line in lines if line and not (_NOISE.match(line) or line.startswith("(step"))]
    calls = [f"no function fits `{line[4:]}`" for line in said if line.startswith(">>>")]
    reasons = [line for line in said if not line.startswith(">>>")]
    cause = ": ".join(calls[:1] + [re.sub(r"^\w*Error: ", "", line) for line in reasons[:1]])
    cause = re.sub(r"(, defined at|\. Raised from) .*|(?<=\w)_[0-9a-f]{16}\b", "", cause)
    return shorten(cause or report, 240).rstrip(".")


def _authors_places(report: str) -> Iterator[tuple[str, int]]:
    for match in _PLACE.finditer(report):
        file = Path(match[1] or match[3]).resolve()
        if file.is_file() and not any(map(file.is_relative_to, _NOT_THE_AUTHORS)):
            yield str(file), int(match[2] or match[4])


def _place_in(function: Callable[..., Any] | None, cause: str) -> tuple[str | None, int | None]:
    """Guess the line if numba gives none: the last use of a name it quotes, or else the `def`."""
    if function is None:
        return None, None
    code, names = function.__code__, re.findall(r"'(\w+)'", cause)
    uses = [step.positions for step in dis.get_instructions(code) if step.argval in names]
    return code.co_filename, uses[-1].lineno if uses and uses[-1] else code.co_firstlineno
