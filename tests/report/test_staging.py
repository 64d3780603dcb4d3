"""An output folder holds the old result, the new one, or a mark, whatever befalls its writer."""

import errno
import os
import signal
import stat
import subprocess
import sys
import threading
from itertools import count
from pathlib import Path

import pytest

from mga.errors import InputError
from mga.readers.text import read_bytes
from mga.staging import MARK, Draft, recover

needs_posix = pytest.mark.skipif(os.name != "posix", reason="needs signals, links and modes")

MINE = {"ports.csv": "mine", "advice/notes.txt": "mine"}
OLD = {"plan.csv": "old", "plan.json": "old", "plan.png": "old", "plans/a/b/c.json": "old"}
NEW = {"plan.csv": "new", "plan.json": "new", "advice/plan-1.json": "new"}
# This signals itself just before its nth change to the file system.
WRITER = f"""
import os, sys
from pathlib import Path
from mga.staging import Draft

def write(folder, number, left):
    def strike(event, _):
        nonlocal left
        if event in ("os.rename", "os.remove", "os.mkdir", "os.rmdir") and (left := left - 1) == 0:
            os.kill(os.getpid(), number)

    sys.addaudithook(strike)
    with Draft(folder) as draft:
        for name, text in {NEW}.items():
            (draft.path / name).parent.mkdir(exist_ok=True)
            (draft.path / name).write_text(text)
        draft.publish(folder / name for name in {list(OLD)})
    return left > 0

for line in sys.stdin:
    folder, number, step = line.rsplit(maxsplit=2)
    if (child := os.fork()) == 0:
        try:
            os._exit(0 if write(Path(folder), int(number), int(step)) else 1)
        finally:
            os._exit(1)
    print("untouched" if os.waitpid(child, 0)[1] == 0 else "struck", flush=True)
"""


def fill(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)
    return folder


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def visible(folder):
    return {name: text for name, text in contents(folder).items() if not name.startswith(".")}


def publish(folder, files=NEW):
    with Draft(folder) as draft:
        fill(draft.path, files)
        draft.publish(folder / name for name in OLD)


def failing(monkeypatch, fails, code=errno.EACCES):
    replace = os.replace

    def refusing(source, target):
        if fails(Path(source), Path(target)):
            raise OSError(code, os.strerror(code), str(source), None, str(target))
        replace(source, target)

    monkeypatch.setattr(os, "replace", refusing)
    monkeypatch.setattr("mga.storage._PAUSES_BEFORE_RETRIES", (0,))


@pytest.fixture
def out(tmp_path):
    return fill(tmp_path / "out", OLD | MINE)


def test_stale_files_go_and_the_users_own_stay(out):
    publish(out)
    assert contents(out) == NEW | MINE and not (out / "plans").exists()


@pytest.mark.slow
@needs_posix
@pytest.mark.parametrize("name", ["SIGKILL", "SIGTERM", "SIGINT"])
def test_a_signal_at_any_step_leaves_one_result_or_a_mark(tmp_path, name):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    seen = set()
    with subprocess.Popen([sys.executable, "-c", WRITER], **pipes) as writer:
        for step in count(1):
            out = fill(tmp_path / str(step), OLD | MINE)
            print(out, int(getattr(signal, name)), step, file=writer.stdin, flush=True)
            if writer.stdout.readline() != "struck\n":
                break
            found = visible(out)
            assert not {"old", "new"} <= set(found.values())
            if MARK in found:
                seen.add("mark")
                for file in OLD | NEW:
                    with pytest.raises(InputError, match="incomplete result"):
                        read_bytes(out / file)
                assert read_bytes(out / "ports.csv") == b"mine"
                recover(out)
            assert visible(out) in (OLD | MINE, NEW | MINE)
            seen.add(visible(out)["plan.csv"])
            publish(out)
            assert {n: t for n, t in contents(out).items() if "probe" not in n} == NEW | MINE
    assert seen == ({"old", "new", "mark"} if name == "SIGKILL" else {"old", "new"})


@pytest.mark.parametrize("name", OLD)
def test_a_file_that_is_held_open_loses_neither_result(out, monkeypatch, name):
    failing(monkeypatch, lambda *paths: out / name in paths)
    for kept in ("new-result", "new-result-2"):
        with pytest.raises(InputError, match=f"has it open.*the new one is in .*{kept}$") as raised:
            publish(out)
        assert raised.value.file == out / name and contents(out / kept) == NEW
    assert {n: t for n, t in contents(out).items() if "new-result" not in n} == OLD | MINE


def test_a_failure_of_any_one_move_loses_neither_result(tmp_path, monkeypatch):
    for step in count():
        out, moves = fill(tmp_path / str(step), OLD | MINE), count()
        with monkeypatch.context() as patch:
            failing(patch, lambda *_, moves=moves, step=step: next(moves) == step, errno.EIO)
            try:
                publish(out)
                break
            except InputError as error:
                assert "The earlier result stays" in str(error)
        assert contents(out) == OLD | MINE | {f"new-result/{n}": t for n, t in NEW.items()}
    assert step > len(OLD) + len(NEW)


def test_if_undoing_fails_too_the_mark_stays_until_the_result_is_whole(out, monkeypatch):
    with monkeypatch.context() as patch:
        sources = []

        def is_disconnected(source, _):
            sources.append(source)
            return any(one.match("ready/plan.json") for one in sources)

        failing(patch, is_disconnected)
        with pytest.raises(InputError, match="The result is incomplete"):
            publish(out)
    assert (out / MARK).exists()
    with Draft(out) as draft:  # Even a writer of other files makes the result whole first.
        fill(draft.path, {"comparison.json": "other"})
        draft.publish()
    assert contents(out) == NEW | MINE | {"comparison.json": "other"}


def test_a_file_that_a_scanner_holds_for_a_moment_is_waited_for(out, monkeypatch):
    moves = count()
    failing(monkeypatch, lambda *_: next(moves) % 2 == 0)
    publish(out)
    assert contents(out) == NEW | MINE


def test_a_folder_in_the_place_of_a_file_is_left_alone(tmp_path):
    fill(tmp_path, {"plan.csv/mine.txt": "mine", "plan.json": "old"})
    with pytest.raises(InputError, match=r"plan\.csv: cannot be replaced: it is a folder"):
        publish(tmp_path)
    assert (tmp_path / "plan.json").read_text() == "old"
    assert contents(tmp_path / "new-result") == NEW


def test_a_failure_in_writing_keeps_the_old_result_and_what_there_is_of_the_new(out):
    with pytest.raises(InputError, match="incomplete-result") as raised, Draft(out) as draft:
        fill(draft.path, {"plan.json": "new"})
        raise InputError("cannot be written", draft.path / "plan.csv")
    assert raised.value.file == out / "plan.csv"
    assert contents(out) == OLD | MINE | {"incomplete-result/plan.json": "new"}


@needs_posix
@pytest.mark.parametrize("on_another_disk", [False, True])
def test_links_and_modes_are_kept(out, tmp_path, monkeypatch, on_another_disk):
    target = fill(tmp_path / "disk", {"kept.csv": "old"}) / "kept.csv"
    target.chmod(0o640)
    (out / "plan.csv").unlink()
    (out / "plan.csv").symlink_to(target)
    if on_another_disk:
        failing(monkeypatch, lambda *paths: sum(p.match("disk/*") for p in paths) == 1, errno.EXDEV)
    publish(out)
    assert (out / "plan.csv").is_symlink() and contents(target.parent) == {"kept.csv": "new"}
    assert stat.S_IMODE(target.stat().st_mode) == 0o640


def test_writers_of_one_folder_take_turns(out):
    results = [dict.fromkeys(NEW, f"by {number}") for number in range(4)]
    writers = [threading.Thread(target=publish, args=(out, files)) for files in results]
    for writer in writers:
        writer.start()
    for writer in writers:
        writer.join()
    assert contents(out) in [files | MINE for files in results]
