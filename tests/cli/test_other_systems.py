"""How Windows and macOS differ from Linux, imitated by mocks."""

import errno
import os
import shlex
import sqlite3
import stat
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from types import SimpleNamespace

import pytest

from mga import storage
from mga.errors import shell_word
from mga.study.definition.loading import load_study
from mga.study.execution import workers
from mga.study.results.store import open_store, read_store

PORTS = "name,x,y\nHub,0,0\nA,1,0\nB,2,0\n"


@pytest.fixture
def denied(tmp_path, monkeypatch):
    """The attempts to make a file in the folder `denied`, all of which fail."""
    (folder := tmp_path / "denied").mkdir()
    attempts = []

    def denying(original):
        def attempt(path, *arguments, **options):
            mode = str(arguments[0] if arguments else options.get("mode", "r"))
            if folder in Path(path).absolute().parents and "r" not in mode:
                attempts.append(path)
                raise PermissionError(errno.EACCES, "Access is denied")
            return original(path, *arguments, **options)

        return attempt

    monkeypatch.setattr(os, "open", denying(os.open))
    monkeypatch.setattr(Path, "open", denying(Path.open))
    for name in ("TemporaryFile", "NamedTemporaryFile", "mkstemp", "mkdtemp"):
        monkeypatch.setattr(f"tempfile.{name}", lambda **_: pytest.fail("would retry for ever"))
    return attempts


def test_a_denied_output_folder_is_tried_once(denied, cli, write):
    ended = cli("solve", write("ports.csv", PORTS), "--out", "denied")
    assert ended.status == 2 and "cannot be the --out folder: Access is denied" in ended.err
    assert len(denied) == 1


def test_a_denied_cache_is_tried_once(denied, tmp_path, monkeypatch):
    monkeypatch.setenv("MGA_CACHE", str(tmp_path / "denied"))
    assert storage.cache_folder.__wrapped__() == storage.temporary_folder() and len(denied) == 1


def test_a_denied_lock_is_not_waited_for(denied, tmp_path):
    with storage.locked(tmp_path / "denied/code.lock"):
        assert len(denied) == 1


def test_a_store_on_a_network_share_is_read(write, tmp_path, monkeypatch):
    write("ports.csv", PORTS)
    study = load_study(write("study.yaml", "problem: {ports: ports.csv}"))
    with open_store(path := tmp_path / "study.sqlite", study):
        pass
    monkeypatch.setattr(Path, "as_uri", lambda path: f"file://server{path.as_posix()}")
    with pytest.raises(sqlite3.OperationalError), closing(sqlite3.connect(path.as_uri(), uri=True)):
        pass
    with read_store(path, study) as store:
        assert store.count() == 0


def test_a_worker_ends_with_its_parent_though_getppid_never_changes(monkeypatch):
    with subprocess.Popen([sys.executable, "-c", "input()"], stdin=subprocess.PIPE) as parent:
        events = []

        def sleep(_):
            events.append("waited")
            parent.kill()
            parent.wait()

        monkeypatch.setattr(os, "getppid", lambda: parent.pid)
        monkeypatch.setattr(workers, "time", SimpleNamespace(sleep=sleep))
        monkeypatch.setattr(os, "_exit", events.append)
        workers._exit_after(parent.pid)
    assert events == ["waited", 1]


@pytest.mark.parametrize(
    ("name", "typed"),
    [
        ("week.xlsx", "week.xlsx"),
        (r"C:\plans\week.xlsx", r"C:\plans\week.xlsx"),
        (r"my plans\week 3.xlsx", r'"my plans\week 3.xlsx"'),
        ("Tom's&co.xlsx", '"Tom\'s&co.xlsx"'),
        ("a,b.xlsx", '"a,b.xlsx"'),
    ],
)
def test_a_name_is_quoted_as_windows_reads_it(name, typed, monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    assert shell_word(name) == typed


@pytest.mark.skipif(os.name != "posix", reason="needs sh")
@pytest.mark.parametrize("name", ["week 3.xlsx", "Tom's.xlsx", 'a"b', "$HOME", "a\\b", "*", "~"])
def test_a_name_is_quoted_as_a_posix_shell_reads_it(name):
    assert subprocess.check_output(["sh", "-c", f"printf %s {shell_word(name)}"]) == name.encode()


def test_a_new_workbook_suggests_a_command_that_any_shell_reads(cli):
    command = cli("new", "workbook", "my week").err.partition("Try it: ")[2]
    assert "'" not in command and shlex.split(command)[2] == "my week.xlsx"


@pytest.mark.parametrize("ports", ["cases", "cases/*"])
def test_the_systems_own_files_are_no_instances(write, ports):
    for name in ("desktop.ini", "Desktop.ini", "Thumbs.db", ".DS_Store", "._a.csv", "b.csv.lnk"):
        write(f"cases/{name}", "[.ShellClassInfo]")
    for name in ("a.csv", "desktop.csv"):
        write(f"cases/{name}", PORTS)
    (experiment,) = load_study(write("study.yaml", f"problems: {ports}")).experiments
    assert list(experiment.problems) == ["a", "desktop"]


@pytest.mark.parametrize(
    "status", [{"st_file_attributes": stat.FILE_ATTRIBUTE_HIDDEN}, {"st_flags": stat.UF_HIDDEN}]
)
def test_a_file_that_the_system_hides_is_its_own(status):
    path = SimpleNamespace(name="sync.db", stat=lambda: SimpleNamespace(**status))
    assert storage.is_system_file(path) and not storage.is_system_file(Path("sync.db"))


def test_a_folder_with_only_the_systems_files_counts_as_empty(cli, write, tmp_path):
    write("mine/.DS_Store", "")
    assert cli("new", "scenario", "mine").status == 0 and (tmp_path / "mine/mine.yaml").exists()
    assert cli("new", "scenario", "mine").status == 2
