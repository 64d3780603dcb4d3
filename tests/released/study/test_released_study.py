import shutil
from pathlib import Path

from mga.study import run_study

HERE = Path(__file__).parent


def test_a_store_of_format_1_resumes_to_the_same_summary(tmp_path):
    shutil.copy(HERE / "study.sqlite", tmp_path)
    stages = []
    run_study(HERE / "study.yaml", tmp_path, jobs=1, progress=lambda stage, _: stages.append(stage))
    assert "Resuming, with 16 runs stored" in stages and "Running" in stages
    ours, released = ((folder / "summary.csv").read_bytes() for folder in (tmp_path, HERE))
    assert ours.splitlines() == released.splitlines()
