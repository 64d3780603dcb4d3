"""The files of `--out` for advice: each suggestion's plan and, after a refusal, the reason."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from pathlib import Path

from mga.model.advice import Advice
from mga.model.problem import Problem
from mga.report.advice_text import advice_text
from mga.report.plan_json import FORMAT, advice_data, json_text, plan_data
from mga.report.summary import scope
from mga.staging import Draft
from mga.storage import same_file, write_atomically

_PLANS = "advice"  # a subfolder, since scenario.yaml does not describe these plans' problems
# A marker in each file that mga writes, which tells it from a user's own file of the same name.
_MARKS = {
    "advice.json": b'"refused": "no plan can',
    "advice.html": b'<p id="refused"',
    f"{_PLANS}/plan-*.json": b'"advised": ',
}


def write_refusal(
    problem: Problem, advice: Advice, folder: Path, inputs: Collection[Path]
) -> list[Path]:
    """Write a refusal's reason and advice. They replace earlier advice, but no earlier plan."""
    from mga.report.pages import render

    data = {"format": FORMAT, "name": problem.name, "refused": advice.refusal}
    shown = {"name": problem.name, "scope": scope(problem), "refusal": advice.refusal}
    contents = {
        "advice.json": json_text(data | {"advice": advice_data(advice)}),
        "advice.html": render("refusal.html", advice=advice_text(advice), **shown),
    }
    with Draft(folder) as draft:
        written = draft_advice(draft, contents | advised_plans(advice), inputs)
        draft.publish(earlier_advice(folder, inputs))
    return [folder / name for name in written]


def advised_plans(advice: Advice | None) -> dict[str, str]:
    """The text of each suggestion's plan, by the name of its file."""
    if not advice:
        return {}
    offers = zip(advice_text(advice).offers, advice.suggestions, strict=True)
    return {
        f"{_PLANS}/plan-{place}.json": json_text(
            {"advised": offer.change} | plan_data(one.problem, one.plan)
        )
        for place, (offer, one) in enumerate(offers, 1)
    }


def draft_advice(draft: Draft, contents: Mapping[str, str], inputs: Collection[Path]) -> list[str]:
    """Write each file unless it would replace an input or a user's file. Return those written."""
    earlier, written = earlier_advice(draft.folder, inputs), []
    for name, text in contents.items():
        path = draft.folder / name
        if path in earlier or not (path.exists() or path.parent.is_file()):
            write_atomically(draft.path / name, text)
            written.append(name)
    return written


def earlier_advice(folder: Path, inputs: Collection[Path]) -> list[Path]:
    """The files of advice that mga wrote in this folder, except those that this run has read."""
    found = []
    for pattern, mark in _MARKS.items():
        for path in folder.glob(pattern):
            with suppress(OSError):
                if mark in path.read_bytes() and not any(same_file(path, one) for one in inputs):
                    found.append(path)
    return found
