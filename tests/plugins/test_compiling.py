"""One loop at two speeds, and the cache of compiled code."""

import json
import os
import subprocess
import sys

import pytest
from numba.core.compiler import Flags

from mga import Limits
from mga.compiling.speedups import quick_flags
from mga.extension.registry import load_registry
from mga.plugin import compiled, operator
from mga.storage import cache_folder
from mga.toolbox.wiring import is_plain_python
from tiny import command, scattered, search, trace

PLUGIN = """\
from mga.plugin import compiled, hookimpl, operator, random_below
from reach import second_place

@operator("mine")
@compiled
def mine(genome, rng, step: int = 1):
    one = random_below(rng, len(genome.ports))
    two = second_place(one, step) % len(genome.ports)
    genome.ports[one], genome.ports[two] = genome.ports[two], genome.ports[one]

@hookimpl
def mga_operators():
    return [mine]
"""
HELPER = """\
from mga.plugin import compiled

@compiled
def second_place(first, step):
    return first + step
"""


def test_python_and_compiled_code_give_one_result(write):
    write("reach.py", HELPER)
    problem = scattered(15, vessels=Limits(max=2))
    solver = {"algorithm": "groups-of-8", "mutation": "mine", "stop": {"generations": 30}}
    fast = search(problem, plugins=[write("fast.py", PLUGIN)], **solver)
    slow = search(problem, plugins=[write("slow.py", PLUGIN.replace("@compiled", ""))], **solver)
    assert trace(fast) == trace(slow)
    assert not fast.notes
    assert slow.notes == (
        "the operator 'mine' is plain Python, which keeps this run off the compiled path",
    )


@pytest.mark.slow
def test_only_an_edit_compiles_again_even_one_to_a_helper(write, tmp_path):
    def run(step):
        mutation = f"solver.mutation={{name: mine, step: {step}}}"
        sets = "--set", mutation, "--set", "solver.stop.generations=20"
        ended = command("run", "paper1", "--plugin", "mine.py", *sets, "--json", cwd=tmp_path)
        return json.loads(ended.stdout)["tours"], "Compiling" in ended.stderr

    write("mine.py", PLUGIN)
    write("reach.py", HELPER)
    near, _ = run(step=1)
    far, compiled_again = run(step=3)
    assert far != near and not compiled_again
    # The new name makes code that no earlier run can have left in the cache.
    write(
        "reach.py",
        HELPER.replace("+ step", "+ step + 2").replace("first", f"n{os.urandom(8).hex()}"),
    )
    assert run(step=1) == (far, True)


def test_a_plugin_sees_its_own_helpers_as_they_are_now(write):
    def step_in(folder, step):
        write(f"{folder}/reach.py", f"second_place = {step}")
        registry = load_registry(write(f"{folder}/mine.py", PLUGIN))
        return registry.find("operator", "mine").function.__globals__["second_place"]

    assert [step_in("a", 1), step_in("b", 2), step_in("a", 1), step_in("a", 3)] == [1, 2, 1, 3]


def test_the_mark_may_stand_above_the_decorator():
    mine = compiled(operator("mine")(lambda genome: None))
    assert not is_plain_python(mine.configure({}))


def test_a_cache_that_cannot_be_written_gives_way_to_a_temporary_one(write, monkeypatch):
    monkeypatch.setenv("MGA_CACHE", str(write("a-file", "") / "cache"))
    folder = cache_folder.__wrapped__()
    (folder / "probe").write_text("writable")
    assert folder.name.startswith("mga-")


def test_help_loads_no_numba():
    script = "import sys, mga.cli\ntry: mga.cli.main()\nfinally: print(*sys.modules)"
    shown = subprocess.run(
        [sys.executable, "-c", script, "--help"], capture_output=True, check=True
    )
    assert b"Usage" in shown.stdout
    assert not {b"numba", b"numpy", b"pydantic"} & set(shown.stdout.split())


def test_numbas_flags_read_the_same_when_read_quickly():
    flags = Flags()
    flags.nrt, flags.error_model = True, "numpy"
    usual = flags.values(), hash(flags)
    with quick_flags():
        assert (flags.values(), hash(flags)) == usual
        assert flags != Flags()
