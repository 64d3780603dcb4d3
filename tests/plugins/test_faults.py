"""Whatever a plugin does wrong, the message names it."""

import random
from importlib.metadata import EntryPoint, entry_points

import pytest

from mga import InputError, Limits
from mga.extension.registry import Registry, load_registry
from mga.plugin import check_operator, operator
from tiny import scattered, search

PROBLEM = scattered(12, vessels=Limits(max=2))
BRIEFLY = {"algorithm": "groups-of-8", "stop": {"generations": 5}}
OPERATOR = """\
from mga.plugin import *

@operator("{name}")
{marker}
def mine({arguments}):
    {body}

@hookimpl
def {hook}():
    return [mine]
"""


@pytest.fixture
def plugin(write):
    def make(body="pass", marker="", arguments="genome, rng", name="mine", hook="mga_operators"):
        return write("faulty.py", OPERATOR.format(**locals()))

    return make


@pytest.mark.parametrize("marker", ["", "@compiled"])
@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("genome.ports[0] = genome.ports[1]", r"port \d+ is dropped and port \d+ is repeated"),
        ("genome.ports[999] = 1", "IndexError"),
        ("raise ValueError('no luck')", "ValueError: no luck"),
        ("return genome.ports[::-1]", "must write in place"),
    ],
)
def test_a_misbehaving_operator_is_named(plugin, marker, body, cause):
    with pytest.raises(InputError, match=f"the operator 'mine' .*{cause}"):
        search(PROBLEM, plugins=[plugin(body, marker)], mutation="mine", **BRIEFLY)


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        ("genome.ports[0] = 10**6", "port number 1000000 is not between 1 and 11"),
        ("genome.ends[0] = 99", "ends must rise to 11"),
        ("genome.classes[0] = 7", "no longer a rearrangement of the fleet"),
    ],
)
def test_damage_is_caught_before_compiled_code_reads_it(plugin, body, cause):
    with pytest.raises(InputError, match=f"'mine' made an invalid offspring: .*{cause}"):
        search(PROBLEM, plugins=[plugin(body)], mutation="mine", **BRIEFLY)


def test_a_faulty_kernel_gives_no_plan_and_can_be_found(plugin):
    files = [plugin("genome.ports[0] = genome.ports[1]", "@kernel")]
    with pytest.raises(InputError, match="check_offspring"):
        search(PROBLEM, plugins=files, mutation="mine", **BRIEFLY)
    with pytest.raises(InputError, match="'mine' made an invalid offspring"):
        search(PROBLEM, plugins=files, mutation="mine", check_offspring=True, **BRIEFLY)


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"body": "return ("}, "the plugin 'faulty.py' raised SyntaxError"),
        ({"marker": "@missing"}, "line 4: the plugin 'faulty.py' raised NameError"),
        ({"arguments": "individual"}, "the operator 'mine' takes 'individual'.*supplies: genome"),
        ({"name": "flip"}, "'flip' is offered twice, by 'built-in' and 'faulty.py'"),
        ({"hook": "mga_operator"}, "'faulty.py', there is no hook .* Did you mean 'mga_operators'"),
        ({"hook": "mga_penalties"}, "'faulty.py', mga_penalties returns the operator 'mine'"),
        ({"marker": "@compiled", "body": "open('x')"}, "'mine' does not compile: .*open"),
    ],
)
def test_a_plugin_that_cannot_work_is_named(plugin, fault, message):
    with pytest.raises(InputError, match=message):
        search(PROBLEM, plugins=[plugin(**fault)], mutation="mine", **BRIEFLY)


@pytest.mark.parametrize(
    ("marker", "body", "cause"),
    [
        ("@compiled", "genome.prots[0] = 1", "Unknown attribute 'prots'"),
        ("@compiled", "genome.ports[0.5] = 1", "no function fits `setitem"),
        ("@compiled", "suggest('a', 'b')", "`suggest` is plain Python: mark it @compiled"),
        ("@compiled", "genome.ports = genome.ends", "the field 'ports' cannot be replaced"),
        ("@compiled", "import math", "numba cannot import"),
        ("@kernel", "genome.ports[:] = genome.ports.copy()", "a @kernel cannot make arrays"),
    ],
)
def test_a_failure_to_compile_gives_the_line_the_cause_and_a_way_on(plugin, marker, body, cause):
    with pytest.raises(InputError) as raised:
        search(PROBLEM, plugins=[plugin(body, marker)], mutation="mine", **BRIEFLY)
    message = str(raised.value)
    assert "faulty.py, line 6: the operator 'mine' does not compile" in message
    assert cause in message and f"The line is `{body}`" in message
    assert message.endswith(f"remove `{marker}` from `mine`") and len(message) < 600


@pytest.mark.parametrize(
    ("kind", "function", "message"),
    [
        ("selection", "lambda chosen: chosen.fill(-1)", "chose an index that is out of range"),
        ("penalty", "lambda generation: float('nan')", "negative or not finite"),
        ("prng", "lambda seed: 4", "must return a NumPy bit generator"),
    ],
)
def test_other_kinds_are_named_too(write, kind, function, message):
    hook = {"selection": "selections", "penalty": "penalties", "prng": "prng_strategies"}[kind]
    file = write(
        "other.py",
        f"from mga.plugin import *\nmine = {kind}('mine')({function})\n"
        f"@hookimpl\ndef mga_{hook}(): return [mine]\n",
    )
    with pytest.raises(InputError, match=f"the {kind} 'mine' .*{message}"):
        search(PROBLEM, plugins=[file], **BRIEFLY, **{kind: "mine"})


def test_a_broken_installed_plugin_stops_only_those_who_need_it(monkeypatch):
    installed = [*entry_points(group="mga"), EntryPoint("broken", "no_such_module", "mga")]
    monkeypatch.setattr("mga.extension.registry.entry_points", lambda group: installed)
    registry = Registry()
    assert registry.find("operator", "flip").name == "flip"
    with pytest.raises(InputError, match="installed plugin 'broken' raised ModuleNotFoundError"):
        registry.find("operator", "one-of-its-own")


def test_parameters_are_validated():
    with pytest.raises(InputError, match="'merge_probability' of the operator 'merge-crossover'"):
        load_registry().configure("operator", "merge-crossover", {"merge_probability": 2})


@pytest.mark.slow
def test_check_operator_finds_each_kind_of_fault():
    for function, cause in [
        (lambda genome: genome.ports.fill(1), "invalid offspring"),
        (lambda genome: random.shuffle(genome.ports), "not repeatable"),
        (lambda genome, other: other.ports.sort(), "changed the other parent"),
        (lambda genome: None, "never changed a plan"),
        (lambda instance: instance.distances.fill(1), "changed the distances"),
    ]:
        with pytest.raises(InputError, match=cause):
            check_operator(operator("mine")(function))
