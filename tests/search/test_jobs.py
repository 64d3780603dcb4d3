"""A job is started, watched, asked for its best plan and stopped, from any thread."""

import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from itertools import pairwise

import pytest
from deap import tools

import mga
from mga import ImpossibleError, InputError, Limits, Route, StoppedError
from mga.compiling import entries, search_clock
from mga.compiling.clock import clock_stopped, is_clock_stopped
from mga.search import proving, solving
from mga.search.job import Job, in_background
from mga.search.ranking import beats
from tiny import line, scattered, scenario_of, trace

PROBLEM = scattered(30, vessels=Limits(max=3), tour_length=Limits(max=300))
PROVABLE = scattered(13, vessels=Limits(3, 3), tour_length=Limits(170, 190))
FRONT = replace(PROBLEM, objective=["total", "longest"])
FOR_EVER = {"generations": 10**12}
PATIENCE = 900  # seconds, which only a hanging test uses up


def until(condition):
    for _ in range(100 * PATIENCE):
        if condition():
            return
        threading.Event().wait(0.01)
    pytest.fail("the job never got there")


@contextmanager
def started(scenario, **options):
    job = mga.start(scenario, **{"jobs": 1} | options)
    try:
        yield job
    finally:
        job.stop()


def endless(kind):
    if kind == "services":
        return mga.load_scenario("indonesia-services", ["solver.stop.seconds=3600"])
    return scenario_of(FRONT if kind == "front" else PROBLEM, stop=FOR_EVER)


@pytest.mark.parametrize("kind", ["genomes", "front", "services"])
def test_any_kind_of_run_shows_a_checked_plan_and_stops_from_other_threads(kind):
    scenario = endless(kind)
    with started(scenario) as job:
        until(lambda: job.best and job.best.feasible)
        seen = job.best
        assert mga.check(scenario.problem, [tour.route for tour in seen.tours]).value == seen.value
        with pytest.raises(TimeoutError):
            job.result(timeout=0.01)
        assert not job.done and job.progress < 1
        with ThreadPoolExecutor(3) as pool:
            first, *others = pool.map(lambda _: job.stop() or job.result(), range(3))
    assert all(one is first for one in others) and first is job.result(timeout=0)
    assert first.interrupted and first.runs[0].stopped_by == "interrupt"
    assert job.best == first.plan and not beats(seen, first.plan)
    assert (job.done, job.progress, job.stage) == (True, 1, "Stopped")


@pytest.mark.slow
@pytest.mark.parametrize(
    "scenario",
    [
        scenario_of(PROBLEM, algorithm="groups-of-8", reruns=3, stop={"generations": 300}),
        scenario_of(FRONT, stop={"generations": 600}),
        scenario_of(PROVABLE, prove=None),
    ],
    ids=["reruns", "front", "proof"],
)
def test_watching_changes_nothing_and_neither_the_best_nor_the_progress_falls(scenario):
    alone, seen = mga.run(scenario, jobs=2), []
    with started(scenario, jobs=2, on_generation=lambda one: one.best) as job:
        while not (seen and seen[-1][0]):
            seen.append((job.done, job.progress, job.best))
    assert trace(job.result()) == trace(alone) and job.result().optimal == alone.optimal
    _, shares, plans = zip(*seen, strict=True)
    assert list(shares) == sorted(shares) and shares[0] >= 0 and shares[-1] == 1
    assert not any(beats(old, new) for old, new in pairwise(filter(None, plans)))
    assert plans[-1].value == pytest.approx(alone.plan.value) and job.stage == "Done"


def test_statistics_keep_the_proof_and_a_row_for_each_generation(monkeypatch):
    monkeypatch.setattr(proving, "_QUICK_GENERATIONS", 1)
    statistics, numbers = tools.Statistics(), []
    statistics.register("size", len)
    for solver in ({"stop": {"generations": 2}}, {}):
        numbers.clear()
        result = mga.solve(
            PROVABLE,
            solver=solver,
            statistics=statistics,
            on_generation=lambda one: numbers.append(one.number),
        )
        logbook, (run,) = result.logbook, result.runs
        assert result.optimal and logbook[-1]["best"] == result.plan.value
        assert logbook.select("gen") == numbers and all(logbook.select("size"))
        assert numbers == list(range(1, run.generations + 1))


def test_nothing_follows_a_callbacks_stop():
    problem = line(5, -5, 6, -6, vessels=Limits(max=1), tour_length=Limits(max=20))
    result = mga.solve(problem, on_generation=lambda one: one.stop(), advice=True)
    assert [(run.generations, run.stopped_by) for run in result.runs] == [(1, "callback")]
    assert not result.plan.feasible and (result.lower_bound, result.advice) == (None, None)
    assert [engine.role for engine in result.solver] == ["algorithm"]


@pytest.mark.slow
def test_jobs_at_once_keep_their_own_results_and_reports():
    scenarios = [
        scenario_of(PROBLEM, seed, algorithm=algorithm, stop={"generations": 30})
        for seed, algorithm in enumerate(["eaSimple", "eaSimple", "hybrid"])
    ] + [scenario_of(PROVABLE, prove=None)]
    alone, stages = [trace(mga.run(one)) for one in scenarios], [set() for _ in scenarios]
    with started(endless("genomes")) as bystander:
        jobs = [
            mga.start(one, progress=lambda stage, _, own=own: own.add(stage))
            for one, own in zip(scenarios, stages, strict=True)
        ]
        until(lambda: bystander.best)
    assert [trace(job.result()) for job in jobs] == alone and bystander.result().interrupted
    assert ["Proving" in own for own in stages] == [False, False, False, True]


def test_one_jobs_compiling_is_neither_on_the_clock_nor_in_the_reports_of_another():
    compiling, release, other_stages = threading.Event(), threading.Event(), []

    def compile_slowly(_):
        with clock_stopped():
            entries._listener.get()("a part")
            began = search_clock()
            compiling.set()
            release.wait()
            return in_background(search_clock).result() - began

    other = Job(
        lambda _: compiling.wait() and is_clock_stopped(), lambda *one: other_stages.append(one)
    )
    job = Job(compile_slowly)
    try:
        assert other.result() is False and not other_stages and not is_clock_stopped()
        assert job.stage == "Compiling a part, once"
    finally:
        release.set()
    assert job.result() == 0


@pytest.fixture
def compiler(monkeypatch):
    """Stands for a compiler that takes longer than the test, and is set once it is at work."""
    at_work, release = threading.Event(), threading.Event()
    monkeypatch.setattr(solving._Searcher, "_prepare", lambda *_: at_work.set() or release.wait())
    yield at_work
    release.set()


def test_a_job_that_is_stopped_before_any_plan_says_so(compiler):
    with started(endless("genomes")) as job:
        compiler.wait()
    with pytest.raises(StoppedError, match="before it had any plan"):
        job.result()
    assert job.best is None


def test_ctrl_c_before_any_plan_is_passed_on(compiler):
    def press(*_):
        compiler.wait()
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        mga.run(endless("genomes"), progress=press)


@pytest.mark.slow
def test_the_starting_plan_is_the_best_and_the_result_until_there_is_another(compiler, tmp_path):
    from mga.report.folder import write_result

    with started(replace(scenario_of(line()), start=(Route((2, 4, 1, 3)),))) as job:
        compiler.wait()
        assert job.best.value == 40
    result = job.result()
    assert result.interrupted and result.plan == job.best and not result.runs
    assert tmp_path / "plan.json" in write_result(result, tmp_path, lambda *_: None, ())


def test_ctrl_c_while_waiting_stops_the_job():
    with started(endless("genomes")) as job:
        until(lambda: job.best)
        threading.Timer(0.2, signal.raise_signal, [signal.SIGINT]).start()
        assert job.result().interrupted


@pytest.mark.slow
@pytest.mark.parametrize("is_stuck", [False, True])
def test_a_stop_during_the_proof_keeps_the_searchs_plan(monkeypatch, is_stuck):
    release, prove = threading.Event(), proving.prove

    def prove_late(problem, plan, deadline, halt):
        (release if is_stuck else halt).wait()
        return prove(problem, plan, deadline, halt)

    monkeypatch.setattr(proving, "prove", prove_late)
    with started(scenario_of(PROVABLE, prove=None)) as job:
        until(lambda: job.stage == "Proving")
        before = job.best
    result = job.result()
    release.set()
    assert result.interrupted and not result.optimal and result.plan == before


def test_a_job_raises_what_its_run_raises_and_bad_arguments_at_once():
    job = mga.start(scenario_of(PROBLEM), on_generation=lambda _: 1 / 0)
    for _ in range(2):
        with pytest.raises(ZeroDivisionError):
            job.result()
    with pytest.raises(InputError, match="takes a Scenario"):
        mga.start(PROBLEM)


def test_run_reports_in_the_callers_thread_and_stops_if_the_report_fails():
    threads, generations = set(), []

    def fail(_, done):
        threads.add(threading.current_thread())
        if generations:
            raise ZeroDivisionError

    before = threading.active_count()
    with pytest.raises(ZeroDivisionError):
        mga.run(endless("genomes"), progress=fail, on_generation=generations.append)
    assert threads == {threading.current_thread()}
    until(lambda: threading.active_count() <= before)


def test_advice_comes_with_a_result_or_a_refusal_if_it_is_asked_for():
    missed, refused = line(tour_length=Limits(23, 23.5)), line(tour_length=Limits(max=21))
    assert mga.solve(missed).advice is None and mga.solve(line(), advice=True).advice is None
    job = mga.start(scenario_of(missed, prove=None), advice=True)
    result = job.result()
    assert result.advice.suggestions[0].changes[0].amount == 0.5
    assert [engine.role for engine in result.solver] == ["algorithm", "proof", "advice"]
    assert not job.best.feasible  # The plans of the advice are for changed problems.
    with pytest.raises(ImpossibleError) as plain:
        mga.solve(refused)
    with pytest.raises(ImpossibleError) as advised:
        mga.solve(refused, advice=True)
    assert plain.value.advice is None and str(advised.value) == str(plain.value)
    assert advised.value.advice.suggestions[0].changes[0].amount == 1


def test_a_stop_during_the_advice_keeps_the_refusal():
    is_held, scenario = threading.Event(), scenario_of(line(tour_length=Limits(max=21)))
    with started(scenario, advice=True, progress=lambda *_: is_held.wait()) as job:
        until(lambda: job.stage.startswith("Looking for a change"))
    is_held.set()
    with pytest.raises(ImpossibleError) as refusal:
        job.result()
    assert refusal.value.advice.ended == "interrupt"


def test_what_a_plugin_prints_reaches_standard_output(cli, write):
    plugin = write(
        "talking.py",
        "from mga.plugin import hookimpl, penalty\n"
        "@penalty('talking')\ndef talking(generation):\n"
        "    print('the rate of generation', generation)\n    return 1.0\n"
        "@hookimpl\ndef mga_penalties(): return [talking]\n",
    )
    ports = write("ports.csv", "name,x,y\nHub,0,0\nA,1,0\nB,2,0\nC,3,1\n")
    solver = "solver={penalty: talking, prove: true, stop: {generations: 3}}"
    ended = cli("solve", ports, "--max-length", 9, "--plugin", plugin, "--set", solver)
    assert ended.status == 0 and "the rate of generation 3" in ended.out and "proved" in ended.out
