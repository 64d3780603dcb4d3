"""A study's outputs are replaced as a whole."""

import pytest

from mga.errors import InputError


def files_of(lab):
    files = (path for path in lab.out.rglob("*") if path.is_file() and path != lab.store)
    return {path.relative_to(lab.out).as_posix(): path.read_bytes() for path in files}


@pytest.mark.slow
def test_a_study_that_starts_afresh_leaves_none_of_the_old_files(lab):
    lab.run("solver.count_operators=true", "name=first")
    old = set(files_of(lab))
    mine = {"fronts.csv", "figures/mine-ranks.pdf", "plans/first/notes.txt"}
    for name in mine:
        (lab.out / name).write_text("mine")
    lab.store.unlink()
    lab.run("name=second")
    assert "operators.csv" in old and any(name.startswith("figures/first") for name in old)
    assert {name for name in files_of(lab) if "first" in name} == {"plans/first/notes.txt"}
    assert mine <= set(files_of(lab)) and "operators.csv" not in files_of(lab)


@pytest.mark.usefixtures("no_page")
def test_ctrl_c_while_drawing_leaves_the_earlier_results(lab, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    lab.run()
    before = files_of(lab)
    monkeypatch.setattr("mga.study.presentation.pdf_files.write_figures", interrupt)
    with pytest.raises(KeyboardInterrupt):
        lab.run("trials=9")
    assert files_of(lab) == before and len(lab.stored()) == 36


@pytest.mark.usefixtures("no_page")
def test_a_file_that_cannot_be_replaced_leaves_the_earlier_results(lab):
    lab.run()
    (lab.out / "table.md").unlink()
    (lab.out / "table.md").mkdir()
    with pytest.raises(InputError, match=r"table\.md: cannot be replaced"):
        lab.run("trials=9")
    assert (len(lab.rows("runs.csv")), len(lab.rows("new-result/runs.csv"))) == (32, 36)
