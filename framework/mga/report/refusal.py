"""The files of `--out` for a problem that was refused: the reason, and the advice."""

from contextlib import suppress
from pathlib import Path

from mga.model.advice import Advice
from mga.model.problem import Problem
from mga.report.advice_text import advice_text
from mga.report.plan_json import FORMAT, advice_data, json_text
from mga.report.summary import scope
from mga.storage import write_atomically

# Each with words by which it is known from a user's file of that name.
_MARKS = {"advice.json": b'"refused": "no plan can', "advice.html": b'<p id="refused"'}


def write_refusal(problem: Problem, advice: Advice, folder: Path) -> list[Path]:
    """An earlier plan in the folder stays, and so does any file that is not earlier advice."""
    from mga.report.pages import render

    data = {"format": FORMAT, "name": problem.name, "refused": advice.refusal}
    shown = {"name": problem.name, "scope": scope(problem), "refusal": advice.refusal}
    contents = {
        folder / "advice.json": json_text(data | {"advice": advice_data(advice)}),
        folder / "advice.html": render("refusal.html", advice=advice_text(advice), **shown),
    }
    free = [path for path in contents if not path.exists() or _is_earlier_advice(path)]
    for path in free:
        write_atomically(path, contents[path])
    return free


def remove_refusal(folder: Path) -> None:
    """Once there is a plan, the advice is out of date."""
    for path in filter(_is_earlier_advice, (folder / name for name in _MARKS)):
        with suppress(OSError):
            path.unlink()


def _is_earlier_advice(path: Path) -> bool:
    with suppress(OSError):
        return path.is_file() and _MARKS[path.name] in path.read_bytes()
    return False
