"""report.html of a study."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from markupsafe import Markup
from matplotlib.figure import Figure

from mga.model.wording import counted, number
from mga.report.figures import inline_svg
from mga.report.pages import for_desk_and_phone, render
from mga.sheets import Fact
from mga.study.definition.study import INSTANCES, Study
from mga.study.presentation import sheets
from mga.study.presentation.charts import (
    convergence_chart,
    differences_chart,
    diversity_chart,
    has_curves,
    has_ranks,
    means_chart,
    ranks_chart,
    winners_chart,
)
from mga.study.results.analysis import Analysis

_MOST_PAIRS_DRAWN = 15


def study_page(study: Study, analyses: Sequence[Analysis], warnings: Sequence[str]) -> str:
    runs = seconds = 0.0
    for analysis in analyses:
        for variant in analysis.experiment.variants:
            runs += analysis(analysis.overall, variant, "runs").value
            each = analysis(analysis.overall, variant, "seconds")
            seconds += each.n * each.value if each.n else 0
    facts = [
        Fact("Experiments", number(len(analyses))),
        Fact("Runs", number(runs)),
        Fact("Search time", f"{number(seconds)} s", "summed over all workers"),
        Fact("Seed", str(study.seed)),
    ]
    sections = list(map(_section, analyses))
    return render("study.html", study=study, facts=facts, warnings=warnings, sections=sections)


def _section(analysis: Analysis) -> dict[str, Any]:
    experiment, overall = analysis.experiment, [analysis.overall]
    measure, problems = sheets.measure_name(experiment), experiment.problems

    def drawn(description: str, draw: Callable[[float], Figure]) -> Markup:
        label = f"{experiment.name}: {description}"
        return for_desk_and_phone(lambda width: inline_svg(draw(width), label))

    def means(statistic: str, title: str) -> Markup:
        return drawn(title, partial(means_chart, analysis, statistic, title))

    has_all_gaps = sheets.has_all_gaps(experiment)
    reruns = sheets.reruns_sheet(analysis, list(dict.fromkeys([*problems, *overall])))
    return {
        "name": experiment.name,
        "about": experiment.settings.about,
        "scope": f"{counted(len(problems), 'problem')} × "
        f"{counted(experiment.cells[0].trials, 'trial')} × "
        f"{counted(len(experiment.variants), 'variant')}, with {experiment.settings.seeds} seeds",
        "measure": measure,
        "results": sheets.results_sheet(analysis, overall),
        "direction": sheets.direction(experiment),
        "references": sheets.references(analysis),
        "means": means("gap_%", "Gap (%)") if has_all_gaps else means("mean", measure),
        "unit": "instances" if analysis.compared == INSTANCES else "trials",
        "better_side": "Left" if experiment.sign > 0 else "Right",
        "pairs": sheets.pairs_sheet(analysis, [analysis.compared]),
        "friedman": sheets.friedman_finding(analysis),
        "ranks": has_ranks(analysis) and drawn("mean ranks", partial(ranks_chart, analysis)),
        "post_hoc": sheets.ranks_sheet(analysis),
        "convergence": has_curves(analysis, analysis.overall)
        and drawn("convergence", partial(convergence_chart, analysis, analysis.overall)),
        "diversity": analysis.diversity and drawn("diversity", partial(diversity_chart, analysis)),
        "operators": sheets.operators_sheet(analysis),
        "differences": 0 < len(analysis.pairs) <= _MOST_PAIRS_DRAWN
        and drawn("differences", partial(differences_chart, analysis)),
        "field": sheets.field_sheet(analysis),
        "reruns": reruns,
        "spread": reruns and means("spread_mean_%", "Spread of reruns (%)"),
        "winners": {
            variant: drawn(f"the winners of {variant}", partial(winners_chart, wins))
            for variant, wins in _wins(analysis).items()
        },
        "by_problem": len(problems) > 1
        and [sheets.results_sheet(analysis, problems), sheets.pairs_sheet(analysis, problems)],
    }


def _wins(analysis: Analysis) -> dict[str, dict[str, float]]:
    wins: dict[str, dict[str, float]] = {}
    for key, figure in analysis.figures.items():
        if key.statistic == "won_by_%" and key.problem == analysis.overall:
            wins.setdefault(key.variant, {})[key.detail] = figure.value
    return wins
