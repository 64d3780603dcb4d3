"""The statistics of an experiment."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, groupby
from typing import NamedTuple

import numpy as np

from mga.model.plan import axes_of
from mga.model.problem import Floats
from mga.study.definition.study import ALL, INSTANCES, Cell, Experiment
from mga.study.results.convergence import Curves, curves_of
from mga.study.results.diversity import Diversity, diversity_of
from mga.study.results.hypervolume import hypervolume, reference_beyond
from mga.study.results.inference import (
    Estimate,
    gaps,
    holm,
    mean,
    percent_gap,
    share,
    signed_rank_test,
)
from mga.study.results.ranks import (
    Standing,
    critical_difference,
    friedman_test,
    rank_test,
    ranks_of,
)
from mga.study.results.store import ANNEALING, Run, Store
from mga.study.results.traces import unpacked
from mga.study.results.trials import Trials

_Groups = Mapping[str, Mapping[str, Trials]]  # by problem and variant
_Figures = Iterator[tuple[str, str, Estimate]]  # a statistic, its detail, and the figure


class Key(NamedTuple):
    problem: str
    variant: str
    statistic: str
    detail: str = ""  # the other variant, a tolerance, a threshold or a setting


@dataclass(frozen=True, eq=False)
class Analysis:
    experiment: Experiment
    figures: dict[Key, Estimate]
    curves: Curves = field(default_factory=dict)
    reference_points: dict[str, Sequence[float]] = field(default_factory=dict)  # by problem
    leaders: dict[str, list[str]] = field(default_factory=dict)  # by problem, the best variants
    # By problem, variant and operator: its uses, improvements and seconds.
    operators: dict[tuple[str, str, str], list[float]] = field(default_factory=dict)
    diversity: Diversity = field(default_factory=dict)

    @property
    def overall(self) -> str:
        """The name under which the figures for all problems together stand."""
        first, *others = self.experiment.problems
        return ALL if others else first

    @property
    def compared(self) -> str:
        """The name under which the verdicts stand. Trials on one instance are not independent."""
        sources = self.experiment.sources.values()
        repeats = len(sources) > 1 and not all(source.varies for source in sources)
        return INSTANCES if repeats else self.overall

    @property
    def pairs(self) -> list[tuple[str, str]]:
        variants, baseline = self.experiment.variants, self.experiment.settings.baseline
        if baseline is None:
            return list(combinations(variants, 2))
        return [(variant, baseline) for variant in variants if variant != baseline]

    def __call__(self, problem: str, variant: str, statistic: str, detail: str = "") -> Estimate:
        return self.figures.get(Key(problem, variant, statistic, detail), Estimate(0, math.nan))

    def add(self, problem: str, variant: str, figures: _Figures) -> None:
        for statistic, detail, figure in figures:
            self.figures[Key(problem, variant, statistic, detail)] = figure

    def rivals(self, variant: str) -> list[str]:
        return [other for one, other in self.pairs if one == variant]


def analyse(experiment: Experiment, store: Store) -> Analysis:
    analysis, sign = Analysis(experiment, {}, curves_of(experiment, store)), experiment.sign
    by_problem = dict(_trials(analysis, store))
    groups = by_problem | _pooled(by_problem, experiment.variants)
    for problem, group in groups.items():
        losses = {variant: trials.table["loss"] for variant, trials in group.items()}
        for variant, trials in group.items():
            analysis.add(problem, variant, _alone(trials, experiment))
            analysis.add(problem, variant, _against_all(variant, losses))
            for other in analysis.rivals(variant):
                pair = losses[variant], losses[other]
                analysis.add(problem, variant, _against(other, *pair, gaps(*pair), sign))
    analysis.diversity.update(diversity_of(experiment, store))
    _add_gaps(analysis, by_problem)
    if len(experiment.variants) > 1:
        _add_ranks(analysis, by_problem)
    _correct_for_many_tests(analysis.figures)
    for cell in experiment.cells:
        for name, counts in store.operators(cell).items():
            if name != ANNEALING:
                analysis.operators[cell.source.name, cell.variant, name] = counts
    return analysis


def losses_of(experiment: Experiment, store: Store) -> dict[str, Floats]:
    """Each variant's result in every trial of every problem. Lower is better."""
    groups = [group for _, group in _trials(Analysis(experiment, {}), store)]
    return {
        variant: np.concatenate([group[variant].table["loss"] for group in groups])
        for variant in experiment.variants
    }


def _trials(analysis: Analysis, store: Store) -> Iterator[tuple[str, Mapping[str, Trials]]]:
    tolerances = analysis.experiment.settings.tolerances
    for problem, group in groupby(analysis.experiment.cells, lambda cell: cell.source.name):
        cells = list(group)
        loss_of = _loss_on(analysis, cells, store)
        trials = (Trials.of(store.runs(cell), cell.trials, loss_of, tolerances) for cell in cells)
        yield problem, dict(zip(analysis.experiment.variants, trials, strict=True))


def _loss_on(analysis: Analysis, cells: Sequence[Cell], store: Store) -> Callable[[Run], float]:
    """For the runs on one problem. A plan that breaks a rule is never the better one."""
    experiment, problem = analysis.experiment, cells[0].source.name
    measure, sign = experiment.measure, experiment.sign
    if measure == "value":
        return lambda run: sign * float(run.value or 0) if run.feasible else math.inf
    if measure != "hypervolume":
        return lambda run: float(getattr(run, measure))
    fronts = (unpacked(run.front or b"", 2) for cell in cells for _, run in store.runs(cell))
    point = experiment.reference_points.get(problem) or reference_beyond(fronts)
    analysis.reference_points[problem] = point
    for objective, value in zip(axes_of(cells[0].source.first), point, strict=True):
        analysis.figures[Key(problem, "", "reference_point", objective)] = Estimate(1, value)
    return lambda run: -hypervolume(unpacked(run.front, 2), point) if run.front else math.inf


def _pooled(groups: _Groups, variants: Sequence[str]) -> dict[str, Mapping[str, Trials]]:
    if len(groups) < 2:
        return {}
    return {
        ALL: {one: Trials.pooled([group[one] for group in groups.values()]) for one in variants}
    }


def _add_gaps(analysis: Analysis, groups: _Groups) -> None:
    experiment = analysis.experiment
    known = {problem: value for problem, value in experiment.best_known.items() if value}
    for problem, value in experiment.best_known.items():
        analysis.figures[Key(problem, "", "best_known")] = Estimate(1, value)
    for problem, value in known.items():
        for variant, trials in groups[problem].items():
            behind = percent_gap(trials.table["loss"], experiment.sign * value)
            behind = behind[np.isfinite(behind)]
            least = Estimate(len(behind), float(min(behind, default=math.nan)))
            analysis.figures[Key(problem, variant, "gap_%")] = mean(behind)
            analysis.figures[Key(problem, variant, "best_gap_%")] = least
    for variant in experiment.variants if known and len(groups) > 1 else ():
        for statistic in ("gap_%", "best_gap_%"):
            overall = mean(np.array([analysis(one, variant, statistic).value for one in known]))
            # A mean without the problems that it could not solve would flatter a variant.
            whole = overall if overall.n == len(known) else Estimate(overall.n, math.nan)
            analysis.figures[Key(ALL, variant, statistic)] = whole


def _add_ranks(analysis: Analysis, groups: _Groups) -> None:
    experiment, variants = analysis.experiment, analysis.experiment.variants
    for problem, group in groups.items():
        whole = [Standing.of(trials, varies=False) for trials in group.values()]
        (places,) = ranks_of(whole)
        ranked = zip(variants, places, whole, strict=True)
        leaders = (name for name, at, own in ranked if at == min(places) and own.missed[0] < 1)
        analysis.leaders[problem] = list(leaders)
    standings = {
        variant: Standing.joined(
            [
                Standing.of(groups[name][variant], one.varies)
                for name, one in experiment.sources.items()
            ]
        )
        for variant in variants
    }
    ranks = ranks_of(list(standings.values()))
    if (n := len(ranks)) < 2:
        return
    overall = *friedman_test(ranks), critical_difference(*ranks.shape)
    for name, value in zip(
        ("friedman_chi2", "friedman_p", "critical_difference"), overall, strict=True
    ):
        analysis.figures[Key(INSTANCES, "", name)] = Estimate(n, value)
    means = dict(zip(variants, ranks.mean(axis=0).tolist(), strict=True))
    for variant, ours in standings.items():
        analysis.figures[Key(INSTANCES, variant, "mean_rank")] = Estimate(n, means[variant])
        for other in analysis.rivals(variant):
            analysis.add(INSTANCES, variant, _by_rank(other, means[variant] - means[other], ranks))
            if analysis.compared == INSTANCES:
                theirs = standings[other]
                figures = _against(
                    other, ours.loss, theirs.loss, ours.behind(theirs), experiment.sign
                )
                analysis.add(INSTANCES, variant, figures)


def _by_rank(other: str, difference: float, ranks: Floats) -> _Figures:
    p = Estimate(len(ranks), rank_test(difference, *ranks.shape))
    yield "rank_difference", other, Estimate(len(ranks), difference)
    yield "rank_p", other, p
    yield "rank_p_holm", other, p


def _alone(trials: Trials, experiment: Experiment) -> _Figures:
    table, count = trials.table, len(trials.table)
    settings, sign = experiment.settings, experiment.sign
    runs, failed = (float(table[field].sum()) for field in ("runs", "failed"))
    yield "runs", "", Estimate(count, runs)
    yield "failed_runs", "", Estimate(count, failed)
    yield "feasible_%", "", share(table["feasible"].sum(), runs - failed)
    if table["on_target"].any():
        yield "on_target_%", "", share(table["on_target"].sum(), runs - failed)
    table = table[~np.isnan(table["loss"])]
    yield from _distribution("{}", sign * table["loss"] + 0.0)
    for threshold in settings.thresholds:
        better = share((table["loss"] < sign * threshold).sum(), len(table))
        yield "under_%" if sign > 0 else "over_%", f"{threshold:.10g}", better
    for budget in ("evaluations", "offspring", "seconds"):
        yield budget, "", mean(table[budget])
    if runs > count:
        yield "run_mean", "", mean(sign * table["run_mean"] + 0.0)
        yield from _distribution("spread_{}_%", table["spread"])
        yield from _distribution("generations_spread_{}_%", table["generations_spread"])
        for tolerance, needed in zip(settings.tolerances, table["needed"].T, strict=True):
            yield "reruns_within", f"{tolerance:.10g}", mean(needed)
    for setting, wins in trials.winners.items():
        yield "won_by_%", setting, share(wins, len(table))


def _distribution(name: str, values: Floats) -> _Figures:
    values = values[np.isfinite(values)]
    n = len(values)
    yield name.format("mean"), "", mean(values)
    yield name.format("sd"), "", Estimate(n, float(values.std(ddof=1)) if n > 1 else math.nan)
    for word, quantile in (("min", 0), ("median", 0.5), ("max", 1)):
        value = float(np.quantile(values, quantile)) if n else math.nan
        yield name.format(word), "", Estimate(n, value)


def _against(other: str, ours: Floats, theirs: Floats, gap: Floats, sign: int) -> _Figures:
    """Of two variants' losses. Differences are told in the direction of the measure."""
    both = ~np.isnan(ours + theirs)
    ours, theirs, gap, n = ours[both], theirs[both], gap[both], int(both.sum())
    for name, holds in (("better_%", gap < 0), ("worse_%", gap > 0), ("equal_%", gap == 0)):
        yield name, other, share(holds.sum(), n)
    finite = np.isfinite(ours + theirs)
    ours, theirs = sign * ours[finite], sign * theirs[finite]
    shares = gaps(ours, theirs)
    yield "difference", other, mean(np.where(shares == 0, 0, ours - theirs))
    yield "difference_%", other, mean(100 * shares)
    p, effect = signed_rank_test(gap)
    yield "effect", other, Estimate(n, sign * effect + 0.0)
    yield "p", other, Estimate(n, p)
    yield "p_holm", other, Estimate(n, p)


def _against_all(variant: str, results: Mapping[str, Floats]) -> _Figures:
    if len(results) < 3:
        return
    whole = ~np.isnan(np.sum(list(results.values()), axis=0))
    others = (theirs[whole] for other, theirs in results.items() if other != variant)
    gap = np.array([gaps(results[variant][whole], theirs) for theirs in others])
    for name, holds in (("better", gap < 0), ("worse", gap > 0), ("not_worse", gap <= 0)):
        yield f"{name}_than_all_%", "", share(holds.all(axis=0).sum(), whole.sum())


def _correct_for_many_tests(figures: dict[Key, Estimate]) -> None:
    """Each kind of test over all problems together is one family, and those by problem are one."""
    families: dict[tuple[str, str], list[Key]] = {}
    for key in figures:
        if key.statistic.endswith("p_holm"):
            scope = key.problem if key.problem in (ALL, INSTANCES) else ""
            families.setdefault((key.statistic, scope), []).append(key)
    for family in families.values():
        for key, p in zip(family, holm([figures[key].value for key in family]), strict=True):
            figures[key] = figures[key]._replace(value=p)
