"""Follows each page as a reader would: saves its files, and runs its code and its commands."""

import re
import shlex
import shutil
import subprocess
import sys

import openpyxl
import pytest
import yaml

import mga
import mga.plugin
from mga.extension.registry import load_registry
from mga.scenario.settings.problem import ProblemSettings
from mga.scenario.settings.scenario import ScenarioSettings, Solver, Stop
from tiny import ROOT, command, install

PAGES = {file.name: file.read_text(encoding="utf-8") for file in (ROOT / "docs").glob("*.md")}
BLOCK = re.compile(r'^```(\w*)(?: title="(.*?)")?\n(.*?)^```', re.MULTILINE | re.DOTALL)


class Reader:
    def __init__(self, cli, folder):
        self.cli, self.folder, self.names, self.site = cli, folder, {}, None

    def follow(self, language, title, text):
        if language == "diff":
            old, new = (re.sub(rf"(?m)^(\{sign}.*\n|.)", "", text) for sign in "+-")
            saved = (self.folder / title).read_text(encoding="utf-8")
            assert old in saved
            text = saved.replace(old, new)
        if title:
            (self.folder / title).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(text, self.names)
        elif language == "yaml":
            ScenarioSettings.model_validate(yaml.safe_load(text))
        elif language == "sh":
            for line in text.splitlines():
                self.enter(*shlex.split(line, comments=True))

    def enter(self, program, *arguments):
        if program == "pip":
            self.site = install(self.folder / arguments[-1], self.folder)
        elif program == "pytest":
            subprocess.run([sys.executable, "-m", "pytest", *arguments], check=True)
        elif program == "mga" and self.site:
            assert command(*arguments, PYTHONPATH=self.site).returncode == 0, arguments
        elif program == "mga" and "--scheduler" not in arguments:  # tests/study has a cluster
            quick = {"study": ["--quick", "--jobs", "1"], "tune": ["--jobs", "1"]}.get(
                arguments[0], []
            )
            ended = self.cli(*arguments, *quick)
            assert ended.status == 0, (arguments, ended.err)


@pytest.fixture
def their_files(tmp_path, write):
    """What the pages take a user to have."""
    data = ROOT / "scenarios/data"
    shutil.copy(data / "indonesia-ports.csv", tmp_path / "ports.csv")
    shutil.copy(data / "indonesia-published.csv", tmp_path / "known.csv")
    shutil.copy(data / "indonesia-distances.csv", tmp_path / "dist_dense.csv")
    shutil.copytree(data, tmp_path / "scenarios/data")
    write("baltic.txt", "Surabaya\nAmbon\nKupang\n")
    write("route.txt", "WAYPOINTS\nHub @ 0 0\nA @ 1 2\nB @ 3 1\n")
    book = openpyxl.Workbook()
    for row in (data / "indonesia-distances.csv").read_text(encoding="utf-8-sig").splitlines():
        book.active.append(row.split(","))
    book.save(tmp_path / "distances.xlsx")


# test_week.py follows that page, with its edits to the workbooks.
@pytest.mark.slow
@pytest.mark.parametrize(
    "page", sorted(name for name in PAGES.keys() - {"week.md"} if BLOCK.search(PAGES[name]))
)
def test_what_a_page_shows_works(page, cli, tmp_path, their_files):
    reader = Reader(cli, tmp_path)
    for block in BLOCK.findall(PAGES[page]):
        reader.follow(*block)


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("python.md", mga.__all__),
        ("plugin-reference.md", mga.plugin.__all__),
        ("scenarios.md", [*ProblemSettings.model_fields, *Solver.model_fields, *Stop.model_fields]),
        ("scenarios.md", [c.name for c, by in load_registry().origins.items() if by == "built-in"]),
    ],
)
def test_the_public_interface_is_documented(page, names):
    quoted = " ".join(re.findall(r"`([^`\n]+)`", PAGES[page]))
    assert not set(names) - set(re.findall(r"[\w-]+", quoted))


def test_links_lead_somewhere():
    for file in (ROOT / "README.md", *(ROOT / "docs").glob("*.md")):
        prose = BLOCK.sub("", file.read_text("utf-8"))
        for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            target = file.parent / path if path else file
            assert target.exists(), (file.name, path)
            if anchor:
                headings = re.findall(r"(?m)^#+ (.*)", target.read_text("utf-8").lower())
                slugs = [re.sub(r"[^\w -]", "", heading).replace(" ", "-") for heading in headings]
                assert anchor in slugs, (file.name, path, anchor)
