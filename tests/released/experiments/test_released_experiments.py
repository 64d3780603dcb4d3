import shutil
from pathlib import Path

from mga.study import run_study

HERE = Path(__file__).parent


def test_a_store_of_format_1_and_a_fresh_study_keep_every_row_of_the_summary(tmp_path, monkeypatch):
    monkeypatch.setattr("mga.study.presentation.page.study_page", lambda *_: "")
    (tmp_path / "stored").mkdir()
    shutil.copy(HERE / "study.sqlite", tmp_path / "stored")
    for out in (tmp_path / "stored", tmp_path / "fresh"):
        run_study(HERE / "study.yaml", out, plugins=[HERE / "plugin.py"], jobs=1)
        ours, released = ((one / "summary.csv").read_bytes().splitlines() for one in (out, HERE))
        assert [row for row in ours if b",(instances)," not in row] == released
