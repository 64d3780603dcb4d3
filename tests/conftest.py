import gc
import json
import signal
import sys
from typing import NamedTuple

import pytest

from mga.cli import main
from tiny import ROOT


def pytest_configure():
    """A background job ignores Ctrl-C, and would pass that on to the commands that tests stop."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="session")
def shared():
    """The folder of public data and benchmark cases beside the checkout."""
    folder = ROOT.parent / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("needs the public data in ../shared")
    return folder


class Ended(NamedTuple):
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    """Runs `mga` in this process, in the test's own folder, which spares seconds of start-up."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "200")
    monkeypatch.setattr(gc, "freeze", lambda: None)

    def call(*arguments):
        monkeypatch.setattr(sys, "argv", ["mga", *map(str, arguments)])
        with pytest.raises(SystemExit) as leaving:
            main()
        return Ended(leaving.value.code, *capsys.readouterr())

    return call


@pytest.fixture
def write(tmp_path):
    def to(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8")
        return path

    return to
