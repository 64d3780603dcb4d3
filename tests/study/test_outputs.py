import json
import subprocess

import pytest

from mga.readers.spreadsheet_text import from_text
from mga.scenario.loading import BUNDLED
from mga.study import run_study

BUNDLED_STUDIES = sorted(file.stem for file in (BUNDLED / "studies").glob("*.yaml"))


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


@pytest.mark.parametrize("name", BUNDLED_STUDIES)
def test_a_bundled_study_runs_by_name(name, tmp_path, no_page):
    result = run_study(name, tmp_path, quick=True, jobs=1)
    assert result.runs and not result.failed_runs
