from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mga.errors import InputError
from mga.scenario.document import read_document
from mga.scenario.loading import locate
from mga.scenario.settings.base import Choice, Settings
from mga.scenario.settings.problem import ProblemSettings

START = "problem:\n  ports: a.csv\n"
ALIASES = "a0: &a0 [1]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n},' * 9}]\n" for n in range(9))


class File(Settings):
    problem: ProblemSettings
    steps: tuple[Choice, ...] = ()


@pytest.fixture(scope="module")
def read(folder, write):
    def read(content, *overrides):
        return read_document(folder / write(content, "s.yaml"), overrides).validate(File)

    return read


@pytest.mark.parametrize("name", ["NO", "null", "007", "1.10", "true", "12:30", "2026-01-01"])
def test_names_stay_as_written(read, name):
    problem = read(f"problem:\n  ports: [A, {name}]\n  hub: {name}").problem
    assert problem.hub == problem.ports[1] == name
    assert read(START, f"problem.hub={name}").problem.hub == name


def test_an_exponent_makes_a_number(read):
    assert read(START + "steps: [{name: a, rate: 1e3}]").steps[0].parameters == {"rate": 1000}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_usual_encodings(read, encoding):
    assert read(f"{START}  hub: Århus\r\n".encode(encoding)).problem.hub == "Århus"


def test_overrides_open_short_forms(read):
    file = read(START + "  vessels: 3\nsteps: [a, b]", "problem.vessels.min=2", "steps.1.rate=5")
    assert file.problem.vessels.model_dump() == {"min": 2, "max": 3}
    assert file.steps[1].model_dump() == {"name": "b", "rate": 5}


def test_an_override_changes_one_use_of_an_alias(read):
    file = read(START + "steps: [&a {name: a}, *a, {<<: *a, x: 2}]", "steps[0].x=1")
    assert [step.parameters for step in file.steps] == [{"x": 1}, {}, {"x": 2}]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (START + "  vesels: 3", "line 3: unknown key 'vesels' in problem. Did you mean 'vessels'"),
        (START + "hub: A", "belongs under 'problem'"),
        (START + "  vessels: {min: 4, max: 3}", "line 3: problem.vessels: the minimum 4 is over"),
        (START + "  vessels: many", "line 3: problem.vessels: should be a valid integer"),
        (START + "  vessels: true", "should be a number"),
        (START + "  ports: b.csv", "line 3: the key 'ports' is already given on line 2"),
        ("problem:\n\tports: a.csv", "line 2: .* not tabs"),
        ("problem: !!python/name:os.getcwd", "only plain data"),
        ("steps: []", "needs the key 'problem'"),
        ("", "is empty"),
        pytest.param("a: " + "[" * 5000, "limit of 30", id="deep"),
        pytest.param("a: &a [*a]", "30 levels", id="circular"),
        pytest.param(ALIASES, "100,000 values", id="aliases"),
        pytest.param("#" * 1_000_001, "1 MB", id="large"),
    ],
)
def test_faults_are_placed_and_explained(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "override", ["problem.vesels=1", "problem.speed=0", "stpes.a=1", "problem", "problem.hub=["]
)
def test_a_faulty_override_is_named(read, override):
    with pytest.raises(InputError) as caught:
        read(START, override)
    assert str(caught.value).startswith(f"--set {override}: ")


def test_settings_survive_being_written_out(read, folder):
    more = "  distances: sea\n  vessels: 3\n  split_cargo: true\n  fleet: [{tour_length: 9}]"
    problem = read(START + more).problem.resolved(folder)
    assert (problem.ports, problem.distances) == (str(folder.resolve() / "a.csv"), "sea")
    assert ProblemSettings(**problem.model_dump(mode="json", exclude_none=True)) == problem


WORDS = ["problem:", "ports:", "fleet:", "hub:", "<<:", "\n", "\n  ", "&a", "*a", "null", "1"]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.lists(st.sampled_from([*WORDS, *"[]{},-?'\x01"]), max_size=12))
def test_any_text_gives_settings_or_an_input_error(read, words):
    with suppress(InputError):
        assert read(" ".join(words)).problem.ports


def test_a_missing_workbook_is_not_taken_for_a_bundled_scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert locate("indonesia") == locate("scenarios/indonesia.yaml")
    with pytest.raises(InputError, match="no such file"):
        locate("indonesia.xlsx")
