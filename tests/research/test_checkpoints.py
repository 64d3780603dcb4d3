"""A run that goes on from a checkpoint ends as if it had never been stopped."""

import itertools
import json
import random
import signal
import zipfile
from collections import Counter, defaultdict, deque
from dataclasses import dataclass, field, replace

import numpy as np
import pytest

import mga
from liners import liner_problem
from mga import plugin as p
from mga.scenario.settings.scenario import Solver
from mga.search import checkpoint
from mga.search.snapshot import UnsavableError, restore, take
from networks import network_problem
from tiny import command, scattered, scenario_of, trace
from tramps import PORTS, coast, ship

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def at_every_pause(monkeypatch):
    for name in ("_INTERVAL", "_FIRST_INTERVAL"):
        monkeypatch.setattr(checkpoint, name, 0)


class Recording(mga.Checkpoint):
    """Keeps every version of its file, each of which is what a kill would have left."""

    def __init__(self, path):
        super().__init__(path)
        self.versions = []

    def write(self):
        super().write()
        self.versions.append(self.path.read_bytes())


@dataclass
class Memory:
    recent: deque = field(default_factory=lambda: deque(maxlen=3))
    uses: Counter = field(default_factory=Counter)
    dice: random.Random = field(default_factory=lambda: random.Random(5))


@p.operator("tabu-swap", state=lambda: Memory())
def tabu_swap(genome, rng, state):
    size = len(genome.ports)
    one, two = int(rng.integers(size)), (state.dice.randrange(size) + state.uses.total()) % size
    if (one, two) not in state.recent:
        state.recent.append((one, two))
        state.uses[one] += 1
        genome.ports[[one, two]] = genome.ports[[two, one]]


def loaded(size):
    needs = [mga.PortNeeds(delivery=1 + port % 7) for port in range(size)]
    return scattered(size, needs=needs, fleet=[mga.VesselClass(capacity=40)])


def book():
    rng = np.random.default_rng(0)
    ends = (rng.choice(PORTS, 2, replace=False).tolist() for _ in range(14))
    return coast(
        *(mga.Cargo(*pair, int(rng.integers(2, 9))) for pair in ends), fleet=[ship(count=3)]
    )


def timed():
    needs = [mga.PortNeeds(1 + port % 3, port % 2, hours=1, latest=40 + port) for port in range(25)]
    fleet = [mga.VesselClass(name, 4, room, 10) for name, room in (("a", 9), ("b", 14))]
    return scattered(25, needs=needs, fleet=fleet, hubs=2)


def burning():
    vessel = mga.VesselClass(speed=10, fuel_at_sea=9, daily_cost=300, min_speed=5, max_speed=14)
    return scattered(12, fleet=[vessel], fuel_price=5, objective=["cost", "co2"], max_round_trip=30)


LIMITED = {"vessels": mga.Limits(max=4), "tour_length": mga.Limits(max=300)}
BOTH = {"vessels": mga.Limits(max=3), "objective": ["total", "longest"]}
CASES = {
    "hybrid": lambda: (scattered(40, **LIMITED), {"count_operators": True}),
    "laden": lambda: (timed(), {}),
    "annealed": lambda: (loaded(110), {}),
    "tramp": lambda: (book(), {}),
    "groups": lambda: (scattered(30, **LIMITED), {"algorithm": "groups-of-8"}),
    "reruns": lambda: (
        scattered(30, **LIMITED),
        {"algorithm": "elitist", "reruns": 3, "seeding": "continuing", "prng": "mersenne-twister"},
    ),
    "chimerical": lambda: (scattered(20), {"algorithm": "chimerical", "record_diversity": True}),
    "deap": lambda: (
        scattered(20, **LIMITED),
        {"algorithm": {"name": "eaSimple", "population": 9}},
    ),
    "nsga2": lambda: (scattered(15, **BOTH), {"algorithm": {"name": "nsga2", "population": 8}}),
    "front": lambda: (scattered(15, **BOTH), {}),
    "weighed front": lambda: (burning(), {}),
    "plugin": lambda: (scattered(30), {"algorithm": "elitist", "mutation": "tabu-swap"}),
    "liner": lambda: (network_problem(1, 6, counts=(4, 3)), {"stop": {"generations": 4}}),
    "services": lambda: (liner_problem(1, 6, 2), {"stop": {"generations": 3}}),
    "proof": lambda: (scattered(9, **LIMITED), {"prove": None, "stop": {}}),
}


def scenario_for(case):
    problem, solver = CASES[case]()
    scenario = scenario_of(problem, **{"stop": {"generations": 60}} | solver)
    return replace(scenario, registry=scenario.registry.with_own([tabu_swap]))


def whole(result):
    fronts = [[tour.route for tour in plan.tours] for plan in result.front]
    counts = [
        (run.evaluations, run.diversity, [o.uses for o in run.operators]) for run in result.runs
    ]
    return trace(result), result.plan, fronts, counts


@pytest.mark.parametrize("case", CASES)
def test_a_run_goes_on_from_any_of_its_checkpoints(case, tmp_path):
    recording = Recording(path := tmp_path / "run.zip")
    unbroken = whole(mga.run(scenario_for(case), jobs=1))
    watched = {"on_generation": lambda _: None} if case not in ("liner", "services") else {}
    assert whole(mga.run(scenario_for(case), jobs=1, checkpoint=recording, **watched)) == unbroken
    assert len(recording.versions) > 20 and not path.exists()
    for share in (0.1, 0.45, 0.8, 0.999):
        path.write_bytes(recording.versions[int(share * len(recording.versions))])
        again = Recording(path)
        again.resumes = True
        assert whole(mga.run(scenario_for(case), jobs=1, checkpoint=again, **watched)) == unbroken
        assert len(again.versions) < len(recording.versions)


def saved(case, path):
    mga.run(scenario_for(case), jobs=1, checkpoint=(recording := Recording(path)))
    path.write_bytes(recording.versions[1])
    return mga.Checkpoint(path, resume=True)


def test_a_checkpoint_of_another_run_or_release_is_refused(tmp_path, monkeypatch):
    resuming, scenario = saved("groups", tmp_path / "run.zip"), scenario_for("groups")
    for change in ({"seed": 2}, {"problem": scattered(30, 1, **LIMITED)}, {"solver": Solver()}):
        with pytest.raises(mga.InputError, match=r"run\.zip: is of another scenario"):
            mga.run(replace(scenario, **change), checkpoint=resuming)
    monkeypatch.setattr(checkpoint, "_release", lambda: "9.9")
    with pytest.raises(mga.InputError, match="was written by mga"):
        mga.run(scenario, checkpoint=resuming)
    assert resuming.path.exists()


@pytest.mark.parametrize(
    "damage", [lambda b: b[:-30], lambda b: b[:999] + b"??" + b[1001:], bytes.lower, lambda _: b""]
)
def test_a_damaged_checkpoint_is_named(damage, tmp_path):
    resuming = saved("groups", path := tmp_path / "run.zip")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(mga.InputError, match=r"run\.zip: is damaged"):
        mga.run(scenario_for("groups"), checkpoint=resuming)


def test_what_cannot_be_saved_is_named_and_refused_only_on_resuming(tmp_path):
    @p.operator("counting", state=lambda: {"turns": itertools.count()})
    def counting(genome, state):
        calls.append(next(state["turns"]))

    calls, notes = [], []
    overrides = {"solver.mutation": counting, "solver.stop.generations": 2}
    scenario = mga.load_scenario("paper4", overrides)
    with pytest.raises(
        mga.InputError, match="the operator 'counting' keeps a value of the type count"
    ):
        mga.run(scenario, checkpoint=mga.Checkpoint(tmp_path / "a", True, notes.append))
    assert not calls
    assert mga.run(scenario, checkpoint=mga.Checkpoint(tmp_path / "a", tell=notes.append)).plan
    assert "saves no checkpoints: the operator 'counting'" in notes[-1]


def test_a_snapshot_keeps_views_aliases_and_closures():
    def state(row):
        rows, turns = np.zeros((3, 2)), 0

        def turn():
            nonlocal turns
            turns += 1
            return turns

        return {"rows": rows, "best": rows[row], "turn": turn, "seen": defaultdict(list), "all": []}

    used, fresh = state(2), state(0)
    used["best"][:] = used["turn"]()
    used["seen"][1, 2].append({np.int64(3), "a"})
    used["all"] += [Memory()] * 2 + [defaultdict(int)]
    rows, back = fresh["rows"], restore(take(used), fresh)
    back["best"] += 1
    assert back is fresh and back["rows"] is rows and rows[:, 0].tolist() == [0, 0, 2]
    assert back["turn"]() == 2 and back["seen"] == used["seen"] and back["all"][2]["new"] == 0
    assert back["all"][0] is back["all"][1] and back["all"][0].recent.maxlen == 3


def test_a_snapshot_holds_no_code():
    with pytest.raises(UnsavableError, match="generator"):
        take([(one for one in "ab")])
    for node in (["code", "posix:getpid", []], ["object", "subprocess:Popen", None, [], {}]):
        with pytest.raises((LookupError, TypeError)):
            restore(take(None)._replace(tree=json.dumps(node).encode()))


SLOW = """
import os, signal
from mga import plugin as p
from mga.search import checkpoint

checkpoint._INTERVAL = checkpoint._FIRST_INTERVAL = 0.01

@p.operator("turns", state=lambda run: p.record_of(turn=0))
def turns(genome, rng, state):
    state.turn += 1
    if state.turn == 3000 and (number := os.environ.get("SIGNAL")):
        os.kill(os.getpid(), int(number))
    if state.turn == 1:
        open("begun.txt", "a").write("x")
    one, two = state.turn % len(genome.ports), p.random_below(rng, len(genome.ports))
    genome.ports[[one, two]] = genome.ports[[two, one]]

@p.hookimpl
def mga_operators():
    return [turns]
"""
SOLVER = "solver: {algorithm: elitist, mutation: turns, stop: {generations: 2000}}"


@pytest.mark.parametrize("number", [signal.SIGTERM, getattr(signal, "SIGKILL", signal.SIGTERM)])
def test_the_command_resumes_after_a_signal(number, write, tmp_path):
    write("slow.py", SLOW)
    write("s.yaml", f"problem: {{generate: paper3}}\n{SOLVER}")
    words = "run", "s.yaml", "--plugin", "slow.py", "--json", "--out", "out"
    assert command(*words, cwd=tmp_path, SIGNAL=str(int(number))).returncode in (130, -9)
    assert zipfile.is_zipfile(tmp_path / "out/checkpoint.zip")
    ended = command(*words, "--resume", cwd=tmp_path)
    resumed = json.loads(ended.stdout)
    assert "Resuming from" in ended.stderr
    assert (tmp_path / "begun.txt").read_text() == "x"
    assert not (tmp_path / "out/checkpoint.zip").exists()
    unbroken = json.loads(command(*words[:-2], cwd=tmp_path).stdout)
    assert (resumed["tours"], resumed["offspring"]) == (unbroken["tours"], unbroken["offspring"])


def test_a_studys_long_run_resumes_after_a_kill(write, tmp_path):
    write("slow.py", SLOW)
    write("s.yaml", f"problem: {{generate: paper3}}\n{SOLVER}")
    words = "study", "s.yaml", "--plugin", "slow.py", "--jobs", 1, "--out"
    assert command(*words, "broken", cwd=tmp_path, SIGNAL="9").returncode
    assert command(*words, "broken", cwd=tmp_path).returncode == 0
    assert (tmp_path / "begun.txt").read_text() == "x"
    assert not (tmp_path / "broken/checkpoints").exists()
    command(*words, "whole", cwd=tmp_path)
    assert len({(tmp_path / one / "summary.csv").read_bytes() for one in ("broken", "whole")}) == 1


def test_resuming_needs_a_folder(cli):
    ended = cli("run", "paper4", "--resume")
    assert ended.status == 2 and "--resume needs --out" in ended.err
