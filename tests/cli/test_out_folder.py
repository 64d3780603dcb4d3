"""What the commands leave in an output folder that already holds a result."""

import errno
import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from mga.staging import MARK

needs_posix = pytest.mark.skipif(os.name != "posix", reason="sends signals")
# This runs `mga`, and signals it just before the first file of this pattern is renamed.
STRUCK = """
import os, sys
from pathlib import Path
from mga.cli import main

number, pattern = int(sys.argv.pop(1)), sys.argv.pop(1)

def strike(event, arguments):
    global pattern
    if event == "os.rename" and Path(arguments[1]).match(pattern) and len(set(arguments[:2])) > 1:
        pattern = "never"
        os.kill(os.getpid(), number)

sys.addaudithook(strike)
main()
"""
CHECK_NEW = "check", "line.csv", "new.sol", "--out", "out"


@pytest.fixture
def out(cli, write, tmp_path):
    """A folder with a result of length 6, which CHECK_NEW replaces by one of length 8."""
    write("line.csv", "name,x,y\nHub,0,0\nA,1,0\nB,2,0\nC,3,0\n")
    write("old.sol", "Route #1: 1 2 3\n")
    write("new.sol", "Route #1: 2 1 3\n")
    write("out/notes.txt", "mine")
    assert cli("check", "line.csv", "old.sol", "--out", "out").status == 0
    return tmp_path / "out"


def files_of(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


def lengths_in(folder):
    stated = json.loads((folder / "plan.json").read_bytes())["total_length"]
    return {stated, float((folder / "plan.sol").read_text().split()[-1])}


def struck(number, pattern):
    command = [sys.executable, "-c", STRUCK, str(int(number)), pattern, *CHECK_NEW]
    return subprocess.run(command, capture_output=True, check=False).returncode


def hold_open(monkeypatch, held):
    replace = os.replace

    def refusing(source, target):
        if held in (Path(source).absolute(), Path(target).absolute()):
            raise PermissionError(errno.EACCES, "Permission denied", str(held))
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)


@pytest.mark.slow
@needs_posix
def test_a_kill_while_drawing_leaves_the_old_result(out):
    before = files_of(out)
    assert struck(signal.SIGKILL, "new/plan.png") == -signal.SIGKILL
    assert files_of(out) == before


@pytest.mark.slow
@needs_posix
@pytest.mark.parametrize(("pattern", "length"), [("old/plan.sol", 6), ("out/plan.sol", 8)])
def test_after_a_kill_among_the_moves_every_reader_refuses_the_folder(out, cli, pattern, length):
    assert struck(signal.SIGKILL, pattern) == -signal.SIGKILL
    for command in (
        ("compare", "out", "out"),
        ("check", "line.csv", "out/plan.json"),
        ("check", "line.csv", "out/plan.xlsx"),
        ("solve", "line.csv", "--start", "out/plan.csv"),
        ("run", "out/scenario.yaml"),
    ):
        ended = cli(*command)
        assert ended.status == 2 and "incomplete result" in ended.err
    cli("check", "out/scenario.yaml", "out/plan.json", "--out", "out")
    assert lengths_in(out) == {length} and not (out / MARK).exists()


@pytest.mark.slow
@needs_posix
@pytest.mark.parametrize(
    ("number", "pattern", "is_drawn"),
    [(signal.SIGINT, "new/plan.csv", False), (signal.SIGTERM, "out/plan.sol", True)],
)
def test_ctrl_c_or_sigterm_while_writing_saves_the_new_plan(out, number, pattern, is_drawn):
    before = files_of(out)
    assert struck(number, pattern) == 130
    assert lengths_in(out) == {8} and not list(out.glob(".*"))
    assert (out / "report.html").exists() == is_drawn
    assert {name for name, _ in files_of(out).items() & before.items()} == {
        "notes.txt",
        "scenario.yaml",
    }


@pytest.mark.slow
def test_a_table_that_excel_holds_open_loses_nothing(out, cli, monkeypatch):
    before = files_of(out)
    hold_open(monkeypatch, out / "plan.csv")
    ended = cli(*CHECK_NEW)
    assert ended.status == 2 and "plan.csv seems to be open" in ended.err
    assert f"the new one is in {Path('out/new-result')}" in ended.err
    assert files_of(out) == before and lengths_in(out / "new-result") == {8}
    assert set(files_of(out / "new-result")) == set(before) - {"notes.txt"}
    assert cli("compare", "out", "out/new-result").status == 0


@pytest.mark.slow
def test_a_comparison_is_replaced_as_a_whole(out, cli, monkeypatch):
    assert cli("compare", "out", "out", "--out", "both").status == 0
    before = files_of(both := out.with_name("both"))
    hold_open(monkeypatch, both / "comparison.png")
    assert cli("compare", "out", "new.sol", "--out", "both").status == 2
    assert files_of(both) == before and set(files_of(both / "new-result")) == set(before)


@pytest.mark.slow
def test_a_numbered_workbook_goes_with_its_result_but_a_users_copy_stays(out, cli):
    def workbooks():
        assert cli(*CHECK_NEW).status == 0
        return sorted(path.name for path in out.glob("plan*.xlsx"))

    (out / "~$plan.xlsx").touch()
    assert workbooks() == ["plan-2.xlsx", "plan.xlsx"]
    (out / "~$plan.xlsx").unlink()
    assert workbooks() == ["plan.xlsx"]
    (out / "plan.xlsx").rename(out / "plan-2.xlsx")
    assert workbooks() == ["plan-2.xlsx", "plan.xlsx"]
