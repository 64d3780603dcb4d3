import os
import shutil
import signal
import sqlite3
from contextlib import closing
from itertools import count

import pytest

from mga.errors import InputError
from mga.study.definition.loading import load_study
from mga.study.results.store import open_store
from tiny import ROOT

pytestmark = pytest.mark.usefixtures("no_page")
RELEASED = ROOT / "tests/released"


@pytest.fixture
def old(lab):
    """A store of format 1, with the first 4 of 8 trials of two variants."""
    lab.out.mkdir()
    shutil.copy(RELEASED / "study/study.sqlite", lab.store)
    lab.study = RELEASED / "study/study.yaml"
    return lab


def dump(path):
    with closing(sqlite3.connect(path)) as db:
        return db.execute("PRAGMA user_version").fetchone()[0], list(db.iterdump())


def test_old_runs_stay_as_they_are_and_are_named_as_lacking_curves_and_plans(old):
    before = old.stored()
    releases, warning = sorted(old.run(plugins=[]).warnings, key=lambda text: "no curve" in text)
    assert "the runs come from mga 0.1.0 and " in releases
    assert {(*run, None, None, None) for run in before} < old.stored()
    assert "no curve and no plan: 'mutation_rate=0.2' on 'distances' (4 trials" in warning
    assert {row["n"] for row in old.rows("curves.csv")} == {"4"}
    assert [int(row["trial"]) >= 4 for row in old.rows("plans.csv")] == [True, True]


def test_nothing_is_invented_where_all_trials_are_old(old):
    old.study = old.folder / "study.yaml"
    shutil.copytree(RELEASED / "experiments", old.folder, dirs_exist_ok=True)
    shutil.copy(old.folder / "study.sqlite", old.store)
    result = old.run()
    assert result.records("curves") == result.records("plans") == []
    assert not (old.out / "plans").exists() and "format 1" in result.warnings[0]


@pytest.mark.parametrize(
    ("folder", "growth"),
    [
        ("study", ["trials=11", "grid={solver.algorithm.mutation_rate: [0.5, 0.2, 0.9]}"]),
        ("experiments", ["experiments.few.trials=4", "experiments.more.variants.new={}"]),
    ],
)
def test_an_old_store_grows_as_it_is_migrated(old, folder, growth):
    shutil.copy(RELEASED / folder / "study.sqlite", old.store)
    old.study, before = RELEASED / folder / "study.yaml", old.stored()
    plugins = [old.plugin, *(RELEASED / folder).glob("plugin.py")]
    old.edit("plugin.py", '"nudge"', '"new"')
    old.run(*growth, plugins=plugins)
    assert before < {run[:-3] for run in old.stored()}
    grown, old.out = old.results()[:2], old.folder / "fresh"
    old.run(*growth, plugins=plugins)
    assert old.results()[:2] == grown


@pytest.mark.parametrize(
    ("change", "named"),
    [
        ("seed=2", "the seed"),
        ("seeds=separate", "`seeds`"),
        ("trials=3", "`trials`"),
        ("solver.reruns=3", "a variant's settings"),
        ("problem.vessels=3", "a problem's settings"),
        ("grid={solver.algorithm.mutation_rate: [0.2]}", "has lost 'mutation_rate=0.9'"),
    ],
)
def test_an_old_store_that_is_refused_is_not_migrated(old, change, named):
    before = dump(old.store)
    with pytest.raises(InputError, match=named):
        old.run(change, plugins=[])
    assert dump(old.store) == before


@pytest.mark.slow
@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*use of fork")
def test_a_kill_at_any_statement_leaves_the_old_store_or_the_new(old):
    study, released = load_study(old.study), old.store.read_bytes()

    def open_until_killed(statements):
        left = count(statements, -1)

        def connect(*arguments, connect=sqlite3.connect, **options):
            db = connect(*arguments, **options)
            db.execute("PRAGMA cache_size = 1")  # so that half-done work reaches the disk
            db.set_trace_callback(lambda _: next(left) or os.kill(os.getpid(), signal.SIGKILL))
            return db

        try:
            sqlite3.connect = connect
            with open_store(old.store, study):
                pass
        finally:
            os._exit(0)

    def migrated():
        with open_store(old.store, study):
            pass
        return dump(old.store)

    states, formats = [dump(old.store), migrated()], []
    for statements in count():
        old.store.write_bytes(released)
        if not (child := os.fork()):
            open_until_killed(statements)
        if not os.WIFSIGNALED(os.waitpid(child, 0)[1]):
            break
        left = dump(old.store)
        assert left in states and migrated() == states[1]
        formats.append(left[0])
    assert formats.count(1) > 20 and formats[-1] == 2
