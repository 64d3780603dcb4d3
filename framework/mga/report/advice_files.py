"""The files of `--out` for advice: each suggestion's plan and, after a refusal, the reason."""

from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from mga.model.advice import Advice
from mga.model.problem import Problem
from mga.report.advice_text import advice_text
from mga.report.plan_json import FORMAT, advice_data, json_text, plan_data
from mga.report.summary import scope
from mga.storage import same_file, write_atomically

_PLANS = "advice"  # a folder of their own, since scenario.yaml is not their scenario
# For each file, words that tell one which mga wrote from a user's own of that name.
_MARKS = {
    "advice.json": b'"refused": "no plan can',
    "advice.html": b'<p id="refused"',
    f"{_PLANS}/plan-*.json": b'"advised": ',
}


def write_refusal(
    problem: Problem, advice: Advice, folder: Path, inputs: Collection[Path]
) -> list[Path]:
    """The reason and the advice. An earlier plan in the folder stays."""
    from mga.report.pages import render

    data = {"format": FORMAT, "name": problem.name, "refused": advice.refusal}
    shown = {"name": problem.name, "scope": scope(problem), "refusal": advice.refusal}
    contents = {
        "advice.json": json_text(data | {"advice": advice_data(advice)}),
        "advice.html": render("refusal.html", advice=advice_text(advice), **shown),
    }
    return _replace(contents | dict(_plans(advice)), folder, inputs)


def write_advised_plans(
    advice: Advice | None, folder: Path, inputs: Collection[Path]
) -> list[Path]:
    """Beside a new plan, earlier advice is out of date, even if there is no new advice."""
    return _replace(dict(_plans(advice)) if advice else {}, folder, inputs)


def _plans(advice: Advice) -> Iterator[tuple[str, str]]:
    offers = zip(advice_text(advice).offers, advice.suggestions, strict=True)
    for place, (offer, one) in enumerate(offers, 1):
        data = {"advised": offer.change} | plan_data(one.problem, one.plan)
        yield f"{_PLANS}/plan-{place}.json", json_text(data)


def _replace(contents: dict[str, str], folder: Path, inputs: Collection[Path]) -> list[Path]:
    """Remove earlier advice, unless this run has read it, and write where no file is left."""
    for pattern, mark in _MARKS.items():
        for path in list(folder.glob(pattern)):
            with suppress(OSError):
                if mark in path.read_bytes() and not any(same_file(path, one) for one in inputs):
                    path.unlink()
                    if path.parent != folder:
                        path.parent.rmdir()  # which fails unless it is empty
    texts = {folder / name: text for name, text in contents.items()}
    free = [path for path in texts if not (path.exists() or path.parent.is_file())]
    for path in free:
        write_atomically(path, texts[path])
    return free
