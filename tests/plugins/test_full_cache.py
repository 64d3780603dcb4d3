"""The cache only saves time: all works without it, and it never serves the wrong code."""

import errno
import os
import subprocess
from pathlib import Path

import numba
import numpy as np
import pytest

from mga import storage
from mga.compiling import entries, fingerprint, helpers
from mga.progress import silent
from mga.sea.cache import cached
from mga.study.definition.plugin_files import PluginFile


@pytest.fixture(params=["no bytes", "no files", "no folders"])
def full(request, tmp_path, monkeypatch):
    """A cache on a disk that has run out of one thing or another."""
    (folder := tmp_path / "cache").mkdir()

    def refuse(owner, name, unless=lambda *_, **__: False):
        original = getattr(owner, name)

        def refusing(path, *arguments, **options):
            if folder in Path(path).parents and not unless(*arguments, **options):
                raise OSError(errno.ENOSPC, "No space left on device")
            return original(path, *arguments, **options)

        monkeypatch.setattr(owner, name, refusing)

    refuse(Path, "open", unless=lambda mode="r", *_, **__: "r" in mode)
    if request.param != "no bytes":
        refuse(Path, "touch")
    else:
        monkeypatch.setattr(storage, "probe_folder", lambda path: path.mkdir(exist_ok=True))
    if request.param == "no folders":
        refuse(Path, "mkdir")
    monkeypatch.setenv("MGA_CACHE", str(folder))
    storage.cache_folder.cache_clear()
    yield folder
    storage.cache_folder.cache_clear()


def test_code_is_compiled_without_the_cache(full):
    source = f"def entry():\n    return 7  # {os.urandom(8).hex()}\n"
    assert entries.compile_entry("seven", source, {}, ()).entry_point() == 7
    assert f"the cache {full} cannot be written: No space left" in storage.cache_fault()


def test_the_sea_chart_is_prepared_once_without_the_cache(full):
    assert cached("numbers", lambda: [np.arange(3)], silent)[0].tolist() == [0, 1, 2]
    assert cached("numbers", pytest.fail, silent)[0].tolist() == [0, 1, 2]


def test_no_helper_is_hired_that_could_not_hand_over_its_work(full, monkeypatch):
    started = []
    monkeypatch.setattr(helpers, "_helpers", [])
    monkeypatch.setattr(subprocess, "Popen", lambda *arguments, **_: started.append(arguments))
    helpers.hire_helpers(2, int, [int, int])
    assert not started


def test_a_worker_unpacks_a_plugin_without_the_cache(full):
    assert PluginFile("elsewhere", "mine.py", {"mine.py": b"7"}).unpack().read_bytes() == b"7"


def test_prepare_does_not_claim_to_be_ready(full, cli, monkeypatch):
    def prepare_all(*_):
        cached("numbers", lambda: [np.arange(3)], silent)

    monkeypatch.setattr("mga.search.preparation.prepare_all", prepare_all)
    ended = cli("prepare")
    assert ended.status == 2 and "No space left" in ended.err and "Ready" not in ended.err


@pytest.mark.parametrize(
    "setting", ["ENABLE_AVX", "CPU_NAME", "OPT", "LOOP_VECTORIZE", "SLP_VECTORIZE", "BOUNDSCHECK"]
)
def test_a_setting_that_changes_the_code_changes_its_key(setting, monkeypatch):
    usual = fingerprint._toolchain.__wrapped__()
    monkeypatch.setattr(numba.config, setting, not getattr(numba.config, setting))
    assert fingerprint._toolchain.__wrapped__() != usual
