import csv
import json
import os
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, suppress

import psutil
import pytest

from made_runs import made
from mga.study import run_study
from mga.study.definition.loading import load_study
from mga.study.definition.study import Unit
from mga.study.results.analysis import analyse
from mga.study.results.store import Finished, Run, open_store

PORTS = "name,x,y\n" + "".join(f"P{n},{n * 37 % 101},{n * n % 53}\n" for n in range(12))
STUDY = """\
problem: {ports: ports.csv, vessels: 1}
trials: 8
solver:
  algorithm: {name: elitist, population: 6}
  stop: {generations: 8}
  reruns: 2
variants:
  plain: {}
  mine: {mutation: nudge}
"""

PLUGIN = """\
from nudging import nudged

from mga.plugin import hookimpl, operator


@operator("nudge")
def nudge(genome, rng):
    nudged(genome.ports, rng)


@hookimpl
def mga_operators():
    return [nudge]
"""
# The environment can slow this down without changing the study.
HELPER = """\
import os
import time


def nudged(ports, rng):
    time.sleep(float(os.environ.get("NUDGE_SECONDS", 0)))
    place = int(rng.random() * len(ports))
    ports[0], ports[place] = ports[place], ports[0]
"""


class Lab:
    """A folder with a small study, its ports, and a plugin with a helper."""

    def __init__(self, folder):
        self.folder, self.out = folder, folder / "out"
        self.study, self.plugin = folder / "study.yaml", folder / "plugin.py"
        self.store = self.out / "study.sqlite"
        self._processes = []
        files = {"ports.csv": PORTS, "study.yaml": STUDY, "plugin.py": PLUGIN, "nudging.py": HELPER}
        for name, text in files.items():
            self.write(name, text)

    def write(self, name, text):
        (self.folder / name).write_text(text, encoding="utf-8")

    def edit(self, name, old, new):
        text = (self.folder / name).read_text(encoding="utf-8")
        assert old in text
        self.write(name, text.replace(old, new))

    def run(self, *overrides, **options):
        options = {"jobs": 1, "plugins": [self.plugin]} | options
        return run_study(self.study, self.out, overrides=overrides, **options)

    def spawn(self, *arguments, slow=0, **options):
        options = {"cwd": self.folder, "stderr": subprocess.PIPE, "encoding": "utf-8"} | options
        environment = os.environ | {"NUDGE_SECONDS": str(slow), "PYTHONUTF8": "1"}
        command = [sys.executable, "-m", *map(str, arguments)]
        self._processes.append(subprocess.Popen(command, env=environment, **options))
        return self._processes[-1]

    def command(self, *flags, **options):
        study = "mga", "study", "study.yaml", "--out", "out", "--plugin", "plugin.py"
        return self.spawn(*study, *flags, **options)

    def end_processes(self):
        for process in self._processes:
            with process:
                process.kill()

    def wait_for_stored_runs(self):
        log = self.out / "study.sqlite-wal"
        self.wait_until(lambda: log.stat().st_size > 10_000)

    @staticmethod
    def wait_until(condition):
        for _ in range(12_000):  # long enough to compile
            with suppress(FileNotFoundError, psutil.NoSuchProcess):
                if condition():
                    return
            time.sleep(0.05)
        pytest.fail("waited in vain")

    def stored(self):
        """With their timings, by which a run that was made again would show."""
        with closing(sqlite3.connect(self.store)) as db:
            return set(db.execute("SELECT * FROM runs"))

    def rows(self, name):
        with (self.out / name).open(encoding="utf-8-sig", newline="") as file:
            return list(csv.DictReader(file))

    def results(self):
        runs = [row | {"seconds": ""} for row in self.rows("runs.csv")]
        plans = {
            row["plan"]: (self.out / row["plan"]).read_bytes() for row in self.rows("plans.csv")
        }
        curves = [row for row in self.rows("curves.csv") if row["by"] == "evaluations"]
        return runs, (self.out / "summary.csv").read_bytes(), plans, curves


@pytest.fixture
def lab(tmp_path):
    lab = Lab(tmp_path)
    yield lab
    lab.end_processes()


@pytest.fixture
def analysed(lab):
    """The analysis of made-up runs: for each variant, a run or a list of them for each trial.

    A variant may have those by problem, too.
    """

    def analysed(variants, *overrides):
        names, first = json.dumps({name: {} for name in variants}), next(iter(variants.values()))
        if isinstance(first, dict):
            problems = {name: {"ports": "ports.csv"} for name in first}
            overrides = "problem=", f"problems={json.dumps(problems)}", *overrides
            first = next(iter(first.values()))
        study = load_study(lab.study, [f"variants={names}", f"trials={len(first)}", *overrides])
        with open_store(lab.store, study) as store:
            for cell in study.cells:
                own = variants[cell.variant]
                for trial, given in enumerate(own[cell.source.name] if type(own) is dict else own):
                    runs = given if isinstance(given, list) else [given]
                    runs = [run if isinstance(run, Run) else made(run) for run in runs]
                    numbered = [run._replace(rerun=rerun) for rerun, run in enumerate(runs)]
                    store.save([Finished(Unit(cell.number, trial, 0), numbered, 0)])
            return analyse(study.experiments[0], store)

    return analysed


@pytest.fixture(scope="session")
def undisturbed(tmp_path_factory):
    """The results of the lab's study, from one process that nothing hindered."""
    lab = Lab(tmp_path_factory.mktemp("undisturbed"))
    lab.run()
    return lab.results()


@pytest.fixture
def no_page(monkeypatch):
    """Drawing takes longer than all else."""
    monkeypatch.setattr("mga.study.presentation.page.study_page", lambda *_: "")
    monkeypatch.setattr("mga.study.presentation.pdf_files.write_figures", lambda *_: None)
