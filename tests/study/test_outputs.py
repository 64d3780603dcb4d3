import json
import stat
import subprocess
import sys
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from mga.errors import InputError
from mga.readers.names import from_text
from mga.scenario.loading import BUNDLED
from mga.study import run_study
from mga.study.execution.queue import UnitQueue
from mga.study.results.store import Finished

BUNDLED_STUDIES = sorted(file.stem for file in (BUNDLED / "studies").glob("*.yaml"))


@pytest.mark.slow
def test_the_command_prints_the_findings_and_writes_three_files(lab, undisturbed):
    process = lab.command("--jobs", 1, stdout=subprocess.PIPE)
    printed, said = process.communicate()
    assert process.returncode == 0
    assert "plain against mine" in printed
    assert "Wrote runs.csv, summary.csv and report.html" in said
    assert lab.results() == undisturbed
    assert len(lab.rows("runs.csv")) == 32
    assert b"seconds" not in undisturbed[1]
    assert "<svg" in (lab.out / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_names_stay_text(lab):
    names = ["=1+1", "<script>alert(1)</script>", "$x^2$ Århus", "1-2"]
    variants = json.dumps({name: {} for name in names}, ensure_ascii=False)
    lab.run(f"variants={variants}", "about=<i>why</i>", "trials=2")
    for file in ("runs.csv", "summary.csv"):
        written = list(dict.fromkeys(row["variant"] for row in lab.rows(file)))
        assert (written[0], written[-1]) == ("'=1+1", "'1-2")
        assert list(map(from_text, written)) == names
    page = (lab.out / "report.html").read_text(encoding="utf-8")
    assert "<script" not in page and "<i>" not in page
    assert "&lt;script&gt;alert(1)" in page and ">$x^2$ Århus</text>" in page


def test_progress_rises_to_the_end(lab, no_page):
    shares = []
    lab.run(progress=lambda stage, done: shares.append(done) if stage == "Running" else None)
    assert 0 < shares[0] < shares[-1] == pytest.approx(1)


@pytest.mark.parametrize("seconds", [0.0, 1e-5, 2.0])
def test_progress_counts_runs_however_brief(seconds):
    queue = UnitQueue([SimpleNamespace(number=0, trials=4, lanes=1, units=4)], [])
    shares = []
    for batch in list(queue.batches()):
        queue.tick_off(Finished(unit, [], seconds) for unit in batch)
        shares.append(queue.share_done())
    assert shares == pytest.approx([0.25, 0.5, 0.75, 1])


@pytest.mark.slow
@pytest.mark.parametrize("name", BUNDLED_STUDIES)
def test_a_bundled_study_runs_by_name(name, tmp_path, no_page):
    result = run_study(name, tmp_path, quick=True, jobs=1)
    assert result.runs and not result.failed_runs


def test_pandas_takes_the_records_as_it_reads_the_files(lab, no_page):
    result = lab.run("trials=2", "solver.count_operators=true")
    for table in ("runs", "summary", "curves", "plans", "operators"):
        frame = pd.DataFrame(result.records(table)).replace("", np.nan)
        read = pd.read_csv(lab.out / f"{table}.csv")
        assert list(frame) == list(read)
        for column in read.select_dtypes("number"):
            assert frame[column].astype(float).tolist() == pytest.approx(
                read[column].tolist(), nan_ok=True
            )
    assert {row["operator"] for row in result.records("operators") if row["uses"]} >= {"nudge"}
    with pytest.raises(InputError, match="Did you mean 'runs'"):
        result.records("run")


@pytest.mark.slow
def test_several_instances_give_ranks_and_curves_for_a_paper_and_a_notebook(lab):
    result = lab.run("trials=2", "grid={problem.vessels: [1, 2]}", "name=<b>/x")
    for shown in (result._repr_html_(), (lab.out / "report.html").read_text(encoding="utf-8")):
        assert "test over 2 instances" in shown and "<b>" not in shown
        assert ">Critical difference: 1.39<" in shown and ">Evaluations</text>" in shown
    figures = {file.name: file.read_bytes() for file in (lab.out / "figures").iterdir()}
    assert b"/Count 3" in figures["b_x-convergence.pdf"] and b"/Count 1" in figures["b_x-ranks.pdf"]


@pytest.mark.skipif(sys.platform == "win32", reason="has no modes")
def test_a_table_that_is_written_anew_keeps_its_link_and_its_mode(lab, no_page, tmp_path):
    lab.out.mkdir(exist_ok=True)
    (target := tmp_path / "private.csv").touch(0o600)
    (lab.out / "runs.csv").symlink_to(target)
    lab.run("trials=1")
    assert target.read_text(encoding="utf-8-sig").startswith("experiment,")
    assert stat.S_IMODE(target.stat().st_mode) == 0o600
