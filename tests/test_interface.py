from pathlib import Path

import pytest

from interface import offered

LISTS = sorted((Path(__file__).parent / "released" / "interface").glob("*.txt"))


@pytest.mark.parametrize("file", LISTS, ids=lambda file: file.stem)
def test_all_that_a_release_offered_is_still_there(file):
    today, lost = offered(), {}
    for line in file.read_text(encoding="utf-8").splitlines():
        thing, _, members = line.partition(":")
        if thing not in today:
            lost[thing] = "gone"
        elif missing := set(members.split()) - set(today[thing]):
            lost[thing] = missing
    assert not lost


def test_the_first_release_has_its_list():
    assert LISTS[0].stem == "0.1.0"
