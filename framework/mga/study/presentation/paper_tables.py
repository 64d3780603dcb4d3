"""The table that papers print, with a problem in each row, as LaTeX and as Markdown."""

import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeVar

from mga.model.wording import counted, printable
from mga.study.definition.study import ALL, INSTANCES
from mga.study.presentation.sheets import direction, friedman_finding, measure_name, references
from mga.study.results.analysis import Analysis
from mga.study.results.inference import LEVEL

T = TypeVar("T")

_HEADINGS = {"mean": "Mean", "sd": "SD", "gap_%": "Gap %"}
_NONE, _BETTER, _WORSE = "–", "△", "▽"
# What fits a page.
_MOST_VARIANTS, _MOST_ROWS = 3, 48
_IN_LATEX = {
    **{sign: rf"\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # `\\` would take them for its own
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "`": r"\textasciigrave{}",
    "−": "$-$",
    "≤": r"$\le$",
    "≥": r"$\ge$",
    "²": "$^2$",
    _NONE: "--",
    _BETTER: r"$\bigtriangleup$",
    _WORSE: r"$\bigtriangledown$",
}
_GREEK = re.compile(r"GREEK SMALL LETTER (?!OMICRON)(\w+)")


class _Entry(NamedTuple):
    text: str = ""
    leads: bool = False
    solved: str = ""  # in how many trials, if not in all
    mark: str = ""  # of significance


class _Row(NamedTuple):
    name: str
    known: str
    entries: dict[str, list[_Entry]]  # by variant


class _Table:
    def __init__(self, analysis: Analysis) -> None:
        self._analysis, self._experiment = analysis, analysis.experiment
        self.variants, self.has_gaps = self._experiment.variants, bool(self._experiment.best_known)
        best = "min" if self._experiment.sign > 0 else "max"
        self._statistics = [best, "mean", "sd", *["gap_%"] * self.has_gaps]
        self.headings = [_HEADINGS.get(statistic, "Best") for statistic in self._statistics]
        self._baseline = self._experiment.settings.baseline or self.variants[0]
        self.name = self._experiment.name
        self.rows = list(map(self._row, self._experiment.problems))
        self.footer = list(self._footer())

    def _row(self, problem: str) -> _Row:
        analysis, known = self._analysis, self._experiment.best_known.get(problem, math.nan)
        sizes = [abs(analysis(problem, variant, "mean").value) for variant in self.variants]
        largest = max((size for size in sizes if size > 0), default=1)
        decimals = 0 if largest >= 10**5 else 1 if largest >= 10**4 else 2 if largest >= 1 else 4
        entries = {}
        for variant in self.variants:
            best, mean, *rest = (
                _written(analysis(problem, variant, name).value, 2 if name == "gap_%" else decimals)
                for name in self._statistics
            )
            n, trials = analysis(problem, variant, "mean").n, self._experiment.cells[0].trials
            leads = variant in analysis.leaders.get(problem, ())
            marked = _Entry(mean, leads, str(n) * (n < trials), self._mark(problem, variant))
            entries[variant] = [_Entry(best), marked, *map(_Entry, rest)]
        return _Row(problem, _written(known, decimals), entries)

    def _mark(self, problem: str, variant: str) -> str:
        """Whether a variant is significantly better or worse than the baseline on this problem."""
        for sign, (one, other) in ((1, (variant, self._baseline)), (-1, (self._baseline, variant))):
            if self._analysis(problem, one, "p_holm", other).value < LEVEL:
                effect = self._analysis(problem, one, "effect", other).value
                return _BETTER if sign * self._experiment.sign * effect < 0 else _WORSE
        return ""

    def _footer(self) -> Iterator[_Row]:
        for name, scope, statistic, column in (
            ("Mean gap", ALL, "gap_%", "gap_%"),
            ("Mean rank", INSTANCES, "mean_rank", "mean"),
        ):
            figures = {one: self._analysis(scope, one, statistic) for one in self.variants}
            if any(figure.n for figure in figures.values()):
                entries = {
                    one: [
                        _Entry(_written(own.value, 2) * (at == column)) for at in self._statistics
                    ]
                    for one, own in figures.items()
                }
                yield _Row(name, "", entries)

    def caption(self, is_quick: bool) -> str:
        experiment = self._experiment
        entries = [entry for row in self.rows for own in row.entries.values() for entry in own]
        sentences = [
            f"{experiment.name}: {measure_name(experiment).lower()} over "
            f"{counted(experiment.cells[0].trials, 'trial')}; {direction(experiment)}.",
            "Each trial of a generated problem is a new instance."
            * any(source.varies for source in experiment.sources.values()),
            "The gap is that of the mean to the best known value." * self.has_gaps,
            "The best variant of a row is bold." * any(entry.leads for entry in entries),
            "A raised number counts the trials with a feasible result, where some had none."
            * any(entry.solved for entry in entries),
            (
                f"A mean with {_BETTER} is better than that of {self._baseline}, and one with "
                f"{_WORSE} worse (Wilcoxon's signed-rank test with Holm's correction, p < {LEVEL})."
            )
            * (len(self.variants) > 1),
            references(self._analysis),
            friedman_finding(self._analysis),
            "From a --quick study: draw no conclusions." * is_quick,
        ]
        return " ".join(filter(None, sentences))


def latex_tables(analyses: Sequence[Analysis], is_quick: bool) -> str:
    lines = [r"% For \input in a document with \usepackage{booktabs}."]
    labels = set[str]()
    for table in map(_Table, analyses):
        label = "tab:" + (re.sub(r"[^A-Za-z0-9]+", "-", table.name).strip("-") or "study")
        label += f"-{len(labels) + 1}" * (label in labels)
        labels.add(label)
        caption = rf"\caption{{{as_latex(table.caption(is_quick))}}}\label{{{label}}}"
        for variants in _in_even_parts(table.variants, _MOST_VARIANTS):
            for rows in _in_even_parts(table.rows, _MOST_ROWS):
                footer = table.footer if rows[-1] is table.rows[-1] else []
                lines += _latex_table(table, caption, variants, rows, footer)
                caption = r"\caption{Continued.}"
    return "\n".join(lines) + "\n"


def _latex_table(
    table: _Table,
    caption: str,
    variants: Sequence[str],
    rows: Sequence[_Row],
    footer: Sequence[_Row],
) -> Iterator[str]:
    def line(cells: Sequence[str]) -> str:
        return " & ".join(cells) + r" \\"

    def body(row: _Row) -> str:
        entries = (_Entry(row.known),) * table.has_gaps
        entries += tuple(entry for variant in variants for entry in row.entries[variant])
        return line([as_latex(row.name), *map(_latex_entry, entries)])

    first, span = ["Instance", *["Known"] * table.has_gaps], len(table.headings)
    starts = range(len(first) + 1, len(first) + span * len(variants), span)
    yield from ("", r"\begin{table*}", caption)
    yield r"\smallskip\centering\scriptsize\setlength{\tabcolsep}{3pt}"
    yield rf"\begin{{tabular}}{{l{'r' * (starts.stop - 1)}}}"
    yield r"\toprule"
    names = (rf"\multicolumn{{{span}}}{{c}}{{{as_latex(variant)}}}" for variant in variants)
    yield line([*[""] * len(first), *names])
    yield " ".join(rf"\cmidrule(lr){{{start}-{start + span - 1}}}" for start in starts)
    yield line([*first, *map(as_latex, table.headings * len(variants))])
    for part in filter(None, (rows, footer)):
        yield from (r"\midrule", *map(body, part))
    yield from (r"\bottomrule", r"\end{tabular}", r"\end{table*}")


def _latex_entry(entry: _Entry) -> str:
    text = as_latex(entry.text.replace("-", "−"))
    text = rf"\textbf{{{text}}}" if entry.leads else text
    raised = entry.solved + as_latex(entry.mark)
    return rf"{text}\textsuperscript{{{raised}}}" if raised else text


def as_latex(text: str) -> str:
    def letter(sign: str) -> str:
        if greek := _GREEK.fullmatch(unicodedata.name(sign, "")):
            return rf"$\{greek[1].lower().replace('lamda', 'lambda')}$"
        return _IN_LATEX.get(sign, sign)

    apart = re.split(r"(?<=-)(?=-)|(?<=,)(?=,)|(?<=')(?=')", printable(text))  # or they would join
    return "{}".join("".join(map(letter, part)) for part in apart)


def markdown_tables(analyses: Sequence[Analysis], is_quick: bool) -> str:
    return "\n".join(_markdown_table(_Table(analysis), is_quick) for analysis in analyses)


def _markdown_table(table: _Table, is_quick: bool) -> str:
    header = ["Instance", *["Known"] * table.has_gaps]
    header += [f"{as_markdown(one)}: {title}" for one in table.variants for title in table.headings]
    rows = [header, [":--", *["--:"] * (len(header) - 1)]]
    for row in (*table.rows, *table.footer):
        entries = (_markdown_entry(entry) for own in row.entries.values() for entry in own)
        rows.append([as_markdown(row.name), *[row.known] * table.has_gaps, *entries])
    lines = "".join(f"| {' | '.join(cells)} |\n" for cells in rows)
    return f"Table: {as_markdown(table.caption(is_quick))}\n\n{lines}"


def _markdown_entry(entry: _Entry) -> str:
    text = f"**{entry.text}**" if entry.leads else entry.text
    return f"{text}<sup>{raised}</sup>" if (raised := entry.solved + entry.mark) else text


def as_markdown(text: str) -> str:
    return re.sub(r"[\\`*_\[\]<>|&~$^@]", r"\\\g<0>", printable(text))


def _written(value: float, decimals: int) -> str:
    return _NONE if math.isnan(value) else f"{value:z.{decimals}f}"


def _in_even_parts(items: Sequence[T], most: int) -> list[Sequence[T]]:
    size = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[start : start + size] for start in range(0, len(items), size)]
