import os
import signal
import sqlite3
import subprocess
from contextlib import closing

import psutil
import pytest

from mga.errors import InputError

pytestmark = pytest.mark.usefixtures("no_page")
needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs process groups and limits")


def assert_resumes(lab, undisturbed):
    before = lab.stored()
    assert 0 < len(before) < 32
    lab.run()
    assert before < lab.stored()
    assert lab.results() == undisturbed


@pytest.mark.slow
def test_two_workers_give_the_results_of_one(lab, undisturbed):
    lab.run(jobs=2)
    assert lab.results() == undisturbed


@pytest.mark.slow
@needs_posix
@pytest.mark.parametrize(
    ("send", "number"), [("killpg", "SIGINT"), ("killpg", "SIGTERM"), ("kill", "SIGTERM")]
)
def test_resumes_after_ctrl_c_or_sigterm(lab, undisturbed, send, number):
    process = lab.command("--jobs", 2, slow=0.01, start_new_session=True)
    lab.wait_for_stored_runs()
    getattr(os, send)(process.pid, getattr(signal, number))
    said = process.communicate()[1]
    assert process.returncode == 130
    assert "repeat the command to resume" in said
    assert "Traceback" not in said and "Warning" not in said
    assert_resumes(lab, undisturbed)


@pytest.mark.slow
def test_a_second_process_is_refused_until_the_first_is_killed(lab, undisturbed):
    process = lab.command("--jobs", 2, slow=0.02, stderr=subprocess.DEVNULL)
    lab.wait_for_stored_runs()
    with pytest.raises(InputError, match="in use by another process"):
        lab.run()
    workers = psutil.Process(process.pid).children()
    process.kill()
    process.wait()
    assert_resumes(lab, undisturbed)
    lab.wait_until(lambda: all(not w.is_running() or w.status() == "zombie" for w in workers))


@pytest.mark.slow
@needs_posix
def test_resumes_after_a_full_disk(lab, undisturbed):
    import resource

    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))

    process = lab.command("--jobs", 1, slow=0.008, preexec_fn=fill_the_disk)
    said = process.communicate()[1]
    assert process.returncode == 2
    assert "make room on the disk" in said
    assert_resumes(lab, undisturbed)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "old", "new", "named"),
    [
        ("study.yaml", "trials: 8", "trials: 7", "`trials` may grow"),
        ("study.yaml", "trials: 8", "trials: 8\nseed: 2", "the seed"),
        ("study.yaml", "trials: 8", "trials: 8\nseeds: separate", "`seeds`"),
        ("study.yaml", "generations: 8", "generations: 9", "a variant's settings"),
        ("study.yaml", "plain:", "simple:", "the list of"),
        ("ports.csv", "P1,37", "P1,38", "data"),
        ("plugin.py", "nudged(genome.ports, rng)", "pass", "--plugin file"),
        ("nudging.py", "int(rng.random() * len(ports))", "1", "its helpers"),
    ],
)
def test_a_changed_study_is_refused(lab, file, old, new, named):
    lab.run()
    before = lab.stored()
    lab.edit(file, old, new)
    with pytest.raises(InputError, match=f"another study: .*{named}"):
        lab.run()
    assert lab.stored() == before


def test_a_quick_version_is_not_mixed_with_the_full_one(lab):
    lab.run(quick=True)
    with pytest.raises(InputError, match="--quick has changed"):
        lab.run()


def test_a_new_analysis_reuses_the_runs(lab):
    lab.run()
    before = lab.stored()
    lab.edit("study.yaml", "trials: 8", "trials: 8  # enough\nthresholds: [500]\nmeasure: final")
    lab.run()
    assert lab.stored() == before
    assert any(row["statistic"] == "under_%" for row in lab.rows("summary.csv"))


def test_runs_from_two_releases_are_pointed_out(lab):
    lab.run()
    with closing(sqlite3.connect(lab.store)) as db, db:
        db.execute("UPDATE releases SET version = '0.0.1'")
        db.execute("DELETE FROM runs WHERE trial = 0")
    assert "the runs come from mga 0.0.1 and " in lab.run().warnings[0]


def test_a_store_of_a_later_format_is_refused(lab):
    lab.run()
    with closing(sqlite3.connect(lab.store)) as db:
        db.execute("PRAGMA user_version = 3")
    with pytest.raises(InputError, match="has format 3"):
        lab.run()


def test_another_file_in_the_place_of_the_store_is_left_alone(lab):
    lab.out.mkdir()
    lab.store.write_bytes(b"my notes " * 100)
    with pytest.raises(InputError, match="not the store of a study"):
        lab.run()
    assert lab.store.read_bytes() == b"my notes " * 100


@pytest.mark.slow
def test_an_edit_to_an_installed_plugin_is_refused(lab):
    metadata = lab.folder / "nudge-1.dist-info"  # `python -m` finds it in the working folder
    metadata.mkdir()
    lab.write("nudge-1.dist-info/METADATA", "Name: nudge\nVersion: 1\n")
    lab.write("nudge-1.dist-info/entry_points.txt", "[mga]\nnudge = plugin\n")
    command = "mga", "study", "study.yaml", "--out", "out", "--jobs", 1
    command += "--set", "variants={mine: {mutation: nudge}}"  # so that any stored run used it
    first = lab.spawn(*command, slow=0.01)
    lab.wait_for_stored_runs()
    first.kill()
    first.wait()
    lab.edit("plugin.py", "nudged(genome.ports, rng)", "pass")
    assert "plugin.py of the plugin 'nudge' has changed" in lab.spawn(*command).communicate()[1]
