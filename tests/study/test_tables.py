import shutil
import subprocess
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt

from made_runs import made
from mga.study.presentation.paper_tables import as_latex, latex_tables, markdown_tables

ODD_NAMES = ["[a_b] 50% & #1", "*x* | $y^2$ ~{z}", '<b>\\end `q` "α" --', "Århus &amp; é\n"]


@pytest.fixture
def small(analysed):
    table = {
        "a": {"p": [100, 110], "q": [20000, 20400]},
        "b_2": {"p": [101, made(1, feasible=False)], "q": [20000, 20000]},
    }
    return [analysed(table, "best_known={p: 100, q: 20000}")]


@pytest.fixture
def odd(analysed):
    return [analysed({variant: {name: [1] for name in ODD_NAMES} for variant in ODD_NAMES})]


def test_the_latex_table(small):
    lines = latex_tables(small, is_quick=False).splitlines()
    assert lines[lines.index(r"\toprule") + 1 : lines.index(r"\bottomrule")] == [
        r" &  & \multicolumn{4}{c}{a} & \multicolumn{4}{c}{b\_2} \\",
        r"\cmidrule(lr){3-6} \cmidrule(lr){7-10}",
        r"Instance & Known & Best & Mean & SD & Gap \% & Best & Mean & SD & Gap \% \\",
        r"\midrule",
        r"p & 100.00 & 100.00 & \textbf{105.00} & 7.07 & 5.00"
        r" & 101.00 & 101.00\textsuperscript{1} & -- & 1.00 \\",
        r"q & 20000.0 & 20000.0 & 20200.0 & 282.8 & 1.00"
        r" & 20000.0 & \textbf{20000.0} & 0.0 & 0.00 \\",
        r"\midrule",
        r"Mean gap &  &  &  &  & 3.00 &  &  &  & 0.50 \\",
        r"Mean rank &  &  & 1.50 &  &  &  & 1.50 &  &  \\",
    ]


def test_the_markdown_table(small):
    row = "| p | 100.00 | 100.00 | **105.00** | 7.07 | 5.00 "
    row += "| 101.00 | 101.00<sup>1</sup> | – | 1.00 |"
    assert row in markdown_tables(small, is_quick=False).splitlines()


def test_names_stay_text_in_markdown(odd):
    page = MarkdownIt().enable(["table", "strikethrough"]).render(markdown_tables(odd, False))
    table = ElementTree.fromstring(f"<page>{page}</page>")
    shown = [name.replace("\n", "\\n") for name in ODD_NAMES]
    assert [row[0].text for row in table.iter("tr")][1:-1] == shown
    assert [cell.text for cell in table.iter("th")][1::3] == [f"{name}: Best" for name in shown]


def test_names_stay_text_in_latex():
    assert as_latex(ODD_NAMES[0]) == r"{[}a\_b{]} 50\% \& \#1"
    assert as_latex("\\x{λ}--~") == r"\textbackslash{}x\{$\lambda$\}-{}-\textasciitilde{}"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_latex_compiles_the_tables_within_the_page(odd, lab):
    lab.write("table.tex", latex_tables(odd, is_quick=True))
    head = r"\documentclass{article}\usepackage{booktabs}"
    lab.write("paper.tex", head + r"\begin{document}\input{table}\end{document}")
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex"]
    ended = subprocess.run(command, cwd=lab.folder, capture_output=True, check=False)
    assert ended.returncode == 0 and b"Overfull" not in ended.stdout, ended.stdout[-800:]
