"""Words the advice, in the same way for every output."""

from collections.abc import Iterator
from typing import NamedTuple

from mga.errors import some_of
from mga.model.advice import Advice, Suggestion
from mga.model.wording import counted, listed, number, objective_in_words, rounded, value_unit

_ENDINGS = {
    "done": "The searches were short, so a smaller change may exist.",
    "time": "Time ran out, so a smaller change may exist.",
    "interrupt": "Interrupted, so a smaller change may exist.",
}


class Offer(NamedTuple):
    """A suggestion in words."""

    change: str
    outcome: str
    flags: str  # the command-line flags that make the change; empty if a file must be edited


class AdviceText(NamedTuple):
    finding: str
    offers: list[Offer]
    remarks: list[str]


def advice_text(advice: Advice) -> AdviceText:
    offers = list(map(_offer, advice.suggestions))
    return AdviceText(_finding(advice), offers, list(_remarks(advice)))


def advice_lines(advice: Advice) -> list[str]:
    finding, offers, remarks = advice_text(advice)
    lines = [finding]
    for place, offer in enumerate(offers, 1):
        lines.append(f"{place}. {offer.change}. {offer.outcome}.")
        lines += [f"   {offer.flags}"] * bool(offer.flags)
    return [*lines, *remarks]


def _finding(advice: Advice) -> str:
    if not advice.suggestions:
        return "No change that gives a plan was found. That does not prove that there is none."
    first, *others = (suggestion.changes for suggestion in advice.suggestions)
    if not first:
        return "The limits can be met as they stand: a search with the default solver found a plan."
    if first[1:]:
        titles = listed([change.title for change in first])
        return f"No single change was found to give a plan. Together, {titles} are in the way."
    rest = " Any one of these changes gives a plan." * bool(others)
    return f"What is in the way is {first[0].title}.{rest}"


def _offer(suggestion: Suggestion) -> Offer:
    problem, plan, changes = suggestion.problem, suggestion.plan, suggestion.changes
    words = "; and ".join(change.words for change in changes) or "no change"
    words += " (no less can do)" * suggestion.proved_least
    value = rounded(plan.value, value_unit(problem))
    outcome = f"a {objective_in_words(problem.objective)} of {value}"
    outcome = f"Checked: a plan with {counted(plan.vessels, 'vessel')} and {outcome}"
    settings = (pair for change in changes for pair in change.settings.items())
    flags = " ".join(f"--set {key}={value:.12g}" for key, value in settings)
    is_whole = all(change.settings for change in changes)
    return Offer(words[0].upper() + words[1:], outcome, flags * is_whole)


def _remarks(advice: Advice) -> Iterator[str]:
    if advice.suggestions:
        yield "With --out, the checked plans are saved in the folder advice, to give to --start."
    if advice.tried:
        yield f"No plan was found by changing only one of these: {some_of(advice.tried)}."
    if advice.untried:
        yield f"Not tried: {some_of(advice.untried)}."
    if advice.ended != "done" and not advice.suggestions:
        ended = "Time ran out" if advice.ended == "time" else "Interrupted"
        yield f"{ended} after {number(advice.seconds, 1)} s."
    elif advice.ended != "done" or any(map(_might_be_less, advice.suggestions)):
        yield _ENDINGS[advice.ended]


def _might_be_less(suggestion: Suggestion) -> bool:
    return not suggestion.proved_least and any(change.amount for change in suggestion.changes)
