"""An experiment's tables as plain text, which the terminal and the page each lay out."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from mga.model.plan import axes_of
from mga.model.problem import Floats
from mga.model.wording import number
from mga.sheets import Column, Sheet, figures_column
from mga.study.definition.study import ALL, INSTANCES, Experiment
from mga.study.results.analysis import Analysis
from mga.study.results.inference import LEVEL, Estimate

_MEASURES = {
    "value": "Objective",
    "penalised": "Penalised objective",
    "final": "Last generation's best",
    "generations": "Generations",
    "offspring": "Offspring",
    "evaluations": "Evaluations",
    "hypervolume": "Hypervolume",
}
_FAIR_BUDGET = 1.25  # the ratio of evaluations, or of seconds, from which a verdict warns
_LEAST_P = 0.001

Row = tuple[str, str, str]  # a problem, a variant, and the variant that it is compared with


class _Columns:
    def __init__(self, analysis: Analysis, rows: Sequence[Row]) -> None:
        self.analysis, self.rows = analysis, rows

    def names(self) -> list[Column]:
        """Without a problem or a variant that is the only one."""
        several = len({row[0] for row in self.rows}) > 1, len(self.analysis.experiment.variants) > 1
        columns = zip(("Problem", "Variant", "Against"), (*several, True), strict=True)
        return [
            Column(title, [row[place] for row in self.rows], numeric=False)
            for place, (title, telling) in enumerate(columns)
            if telling
        ]

    def __call__(
        self, title: str, statistic: str, show: Callable[[Estimate], str], detail: str = ""
    ) -> Column:
        figures = (self.analysis(p, v, statistic, detail or other) for p, v, other in self.rows)
        return Column(title, ["" if math.isnan(f.value) else show(f) for f in figures])


def measure_name(experiment: Experiment) -> str:
    is_profit = experiment.measure == "value" and experiment.seeks_profit
    return "Profit" if is_profit else _MEASURES[experiment.measure]


def direction(experiment: Experiment) -> str:
    return f"{'lower' if experiment.sign > 0 else 'higher'} is better"


def problems_in_brief(analysis: Analysis) -> Sequence[str]:
    """Where room is short: all problems together if variants are compared, and else each."""
    return [analysis.overall] if analysis.pairs else analysis.experiment.problems


def headline(experiment: Experiment) -> str:
    return f"{experiment.name}: {measure_name(experiment).lower()}, {direction(experiment)}"


def has_all_gaps(experiment: Experiment) -> bool:
    return all(map(experiment.best_known.get, experiment.problems))


def references(analysis: Analysis) -> str:
    """A hypervolume means nothing without its reference point."""
    sources, points = analysis.experiment.sources, dict[str, list[str]]()
    for problem, (one, other) in analysis.reference_points.items():
        axes = ", ".join(axes_of(sources[problem].first)).replace("profit", "−profit")
        if not math.isnan(one):
            points.setdefault(axes, []).append(f"({one:.8g}, {other:.8g}) for {problem}")
    return " ".join(
        f"The reference point ({axes}) is {'; '.join(own)}." for axes, own in points.items()
    )


def friedman_finding(analysis: Analysis) -> str:
    chi2, p = (analysis(INSTANCES, "", f"friedman_{name}") for name in ("chi2", "p"))
    if not p.n:
        return ""
    finding = "the variants differ" if p.value < LEVEL else "no clear difference in rank"
    figures = f"χ² = {chi2.value:.2f}, p {'= ' * (p.value >= _LEAST_P)}{_p(p).replace('<', '< ')}"
    return f"Friedman's test over {p.n:,} instances: {figures}; {finding}."


def results_sheet(analysis: Analysis, problems: Sequence[str]) -> Sheet:
    """What each variant achieved in a trial, and what it spent on that."""
    column = _Columns(analysis, _rows(analysis, problems))
    thresholds = (f"{limit:.10g}" for limit in analysis.experiment.settings.thresholds)
    side = "under" if analysis.experiment.sign > 0 else "over"
    is_overall = list(problems) == [analysis.overall]
    ranked = _Columns(analysis, _rows(analysis, [INSTANCES] * is_overall))
    averages = [column("Mean ± 95%", "mean", _interval), column("Median", "median", _plain)]
    if is_overall and analysis.compared == INSTANCES and analysis.pairs:
        # Instances differ in scale, so their spread says nothing, and gaps say more than a mean.
        averages = [] if has_all_gaps(analysis.experiment) else [column("Mean", "mean", _plain)]
    return Sheet(
        *column.names(),
        *averages,
        column("Gap", "gap_%", lambda figure: f"{figure.value:z.2f}%"),
        ranked("Mean rank", "mean_rank", lambda figure: f"{figure.value:.2f}"),
        *(column(f"{side.title()} {at}", f"{side}_%", _percent, at) for at in thresholds),
        column("Feasible", "feasible_%", _percent),
        column("On target", "on_target_%", _percent),
        column("Runs", "runs", _whole),
        column("Failed", "failed_runs", lambda figure: _whole(figure) if figure.value else ""),
        column("Evaluations", "evaluations", _whole),
        column("Seconds", "seconds", lambda figure: f"{figure.value:.3g}"),
    )


def pairs_sheet(analysis: Analysis, problems: Sequence[str]) -> Sheet:
    rows = [(problem, *pair) for problem in problems for pair in analysis.pairs]
    column = _Columns(analysis, rows)
    return Sheet(
        *column.names(),
        *(column(word.title(), f"{word}_%", _percent) for word in ("better", "worse", "equal")),
        column("Difference ± 95%", "difference_%", _signed_percent),
        column("p (Holm)", "p_holm", _p),
        Column("Verdict", [verdict(analysis, *row) for row in rows], numeric=False),
    )


def ranks_sheet(analysis: Analysis) -> Sheet:
    """The post-hoc comparison of mean ranks."""
    if not analysis(INSTANCES, "", "friedman_p").n:
        return Sheet()
    column = _Columns(analysis, [(INSTANCES, *pair) for pair in analysis.pairs])
    return Sheet(
        *column.names(),
        column("Difference of mean ranks", "rank_difference", lambda one: f"{one.value:+z.2f}"),
        column("p", "rank_p", _p),
        column("p (Holm)", "rank_p_holm", _p),
    )


def operators_sheet(analysis: Analysis) -> Sheet:
    """Summed over all problems."""
    totals: dict[tuple[str, str], Floats] = {}
    for (_, variant, name), counts in analysis.operators.items():
        totals[variant, name] = np.add(totals.get((variant, name), 0), counts)
    titles = enumerate(("Uses", "Improvements", "Seconds"))
    return Sheet(
        Column("Variant", [variant for variant, _ in totals], numeric=False),
        Column("Operator", [name for _, name in totals], numeric=False),
        *(figures_column(title, [row[at] for row in totals.values()]) for at, title in titles),
    )


def field_sheet(analysis: Analysis) -> Sheet:
    """Each variant against all the others at once."""
    if len(analysis.experiment.variants) < 3:
        return Sheet()
    column = _Columns(analysis, _rows(analysis, [analysis.overall]))
    return Sheet(
        *column.names(),
        column("Better than all others", "better_than_all_%", _percent),
        column("Worse than all others", "worse_than_all_%", _percent),
        column("Worse than none", "not_worse_than_all_%", _percent),
    )


def reruns_sheet(analysis: Analysis, problems: Sequence[str]) -> Sheet:
    rows = [row for row in _rows(analysis, problems) if analysis(*row[:2], "run_mean").n]
    column = _Columns(analysis, rows)
    tolerances = (f"{tolerance:.10g}" for tolerance in analysis.experiment.settings.tolerances)
    return Sheet(
        *column.names(),
        column("Spread % ± 95%", "spread_mean_%", _interval),
        column("Least", "spread_min_%", _percent),
        column("Most", "spread_max_%", _percent),
        column("Spread of generations", "generations_spread_mean_%", _percent),
        *(column(f"Runs to {gap}%", "reruns_within", _tenths, gap) for gap in tolerances),
    )


def verdict(analysis: Analysis, problem: str, variant: str, other: str) -> str:
    p = analysis(problem, variant, "p_holm", other)
    if 2 ** (1 - p.n) >= LEVEL:  # the least p that so many pairs can give
        finding = f"too few {'instances' if problem == INSTANCES else 'trials'}"
    elif p.value >= LEVEL:
        finding = "no clear difference"
    else:
        loss = analysis.experiment.sign * analysis(problem, variant, "effect", other).value
        finding = "better" if loss < 0 else "worse"
    problem = ALL if problem == INSTANCES else problem
    for budget, word in (("evaluations", "evaluations"), ("seconds", "time")):
        ours, theirs = (analysis(problem, name, budget) for name in (variant, other))
        apart = ours.low > theirs.high or ours.high < theirs.low or budget == "evaluations"
        ratio = ours.value / theirs.value if theirs.value else math.nan
        if apart and (ratio > _FAIR_BUDGET or ratio < 1 / _FAIR_BUDGET):
            return f"{finding}, with {number(float(f'{ratio:.2g}'))}× the {word}"
    return finding


def _rows(analysis: Analysis, problems: Sequence[str]) -> list[Row]:
    variants = analysis.experiment.variants
    return [(problem, variant, "") for problem in problems for variant in variants]


def _decimals(figure: Estimate) -> int:
    return 0 if abs(figure.value) >= 1000 else 2 if abs(figure.value) >= 1 else 4


def _plain(figure: Estimate) -> str:
    return number(figure.value, _decimals(figure))


def _interval(figure: Estimate) -> str:
    reach = number(figure.high - figure.value, _decimals(figure))
    return f"{_plain(figure)} ± {reach}" if figure.n > 1 else _plain(figure)


def _signed_percent(figure: Estimate) -> str:
    reach = f" ± {figure.high - figure.value:.2f}" if figure.n > 1 else ""
    return f"{figure.value:+.2f}{reach}%"


def _p(p: Estimate) -> str:
    return f"{p.value:.3f}" if p.value >= _LEAST_P else f"<{_LEAST_P}"


def _percent(figure: Estimate) -> str:
    return f"{figure.value:.1f}%"


def _tenths(figure: Estimate) -> str:
    return number(figure.value, 1)


def _whole(figure: Estimate) -> str:
    return number(figure.value, 0)
