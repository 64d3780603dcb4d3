import pytest

from mga.errors import InputError

pytestmark = pytest.mark.usefixtures("no_page")

ANOTHER_PLUGIN = """\
from mga.plugin import hookimpl, operator

@operator("turn")
def turn(genome):
    {}

@hookimpl
def mga_operators():
    return [turn]
"""
WITH_TURN = "variants={turn: {mutation: turn}, plain: {}, mine: {mutation: nudge}}"


@pytest.mark.parametrize("seeds", ["shared", "separate"])
def test_a_grown_store_runs_only_what_is_new_and_ends_as_a_fresh_one(lab, seeds):
    file, drawn = "b: {ports: ports.csv, vessels: 1}", "a: {generate: {name: paper3, ports: 9}}"
    common = "problem=", f"seeds={seeds}"
    lab.run(*common, f"problems={{{file}}}", "trials=2", "variants={mine: {mutation: nudge}}")
    before = lab.stored()
    # What is new comes first, so that every stored cell has another place.
    grown = *common, f"problems={{{drawn}, {file}}}", "trials=3"
    assert lab.run(*grown).runs == 24
    assert before < lab.stored()
    results = lab.results()
    lab.out = lab.folder / "fresh"
    lab.run(*grown)
    assert lab.results() == results


def test_a_variant_from_a_new_plugin_can_be_added_and_mended_until_it_runs(lab):
    lab.run("trials=2")
    before, both = lab.stored(), [lab.plugin, lab.folder / "turn.py"]
    lab.write("turn.py", ANOTHER_PLUGIN.format("1 / 0"))
    assert lab.run("trials=2", WITH_TURN, plugins=both).failed_runs == 4
    lab.write("turn.py", ANOTHER_PLUGIN.format("genome.ports[:] = genome.ports[::-1].copy()"))
    result = lab.run("trials=2", WITH_TURN, plugins=both)
    assert (result.runs, result.failed_runs) == (12, 0) and before < lab.stored()
    lab.write("turn.py", ANOTHER_PLUGIN.format("pass"))
    with pytest.raises(InputError, match=r"turn.py or its helpers has changed, for 'turn'"):
        lab.run("trials=2", WITH_TURN, plugins=both)


def test_a_variant_that_changes_as_the_study_grows_is_refused(lab):
    lab.run("trials=2")
    before = lab.store.read_bytes()
    with pytest.raises(InputError, match="a variant's settings has changed, for 'mine'"):
        lab.run("trials=3", "variants={new: {}, plain: {}, mine: {mutation: flip}}")
    assert lab.store.read_bytes() == before


def test_a_result_keeps_its_own_records_when_its_store_grows(lab):
    small = lab.run("trials=2")
    records = small.records()
    assert len(lab.run("trials=3").records()) == 12
    assert small.records() == records
