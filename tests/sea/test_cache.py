import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from mga.progress import silent
from mga.sea.cache import cached

NUMBERS = np.arange(1000)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr("mga.sea.cache.cache_folder", lambda: tmp_path)
    return tmp_path


def load(prepare=lambda: [NUMBERS], progress=silent):
    (numbers,) = cached("numbers", prepare, progress)
    assert np.array_equal(numbers, NUMBERS)


def test_what_is_prepared_is_not_prepared_again():
    load()
    load(prepare=pytest.fail, progress=pytest.fail)


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda saved: saved[:500], lambda saved: saved[:999] + b"!" + saved[1000:]],
    ids=["emptied", "cut short", "one byte changed"],
)
def test_a_damaged_file_is_rebuilt(folder, damage):
    load()
    (file,) = folder.rglob("*.npz")
    file.write_bytes(damage(file.read_bytes()))
    load()
    load(prepare=pytest.fail)


def test_an_interrupted_preparation_starts_afresh():
    def interrupted():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        load(interrupted)
    load()


def test_two_callers_at_once_prepare_once():
    both_missed, preparations = threading.Barrier(2, timeout=60), []

    def prepare():
        preparations.append(1)
        return [NUMBERS]

    with ThreadPoolExecutor(2) as threads:
        list(threads.map(load, [prepare] * 2, [lambda *_: both_missed.wait()] * 2))
    assert len(preparations) == 1
