"""The algorithm `rotations`: annealing runs, from nothing and from the best networks in turn."""

import math
import os
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import count
from typing import Annotated, NamedTuple

from pydantic import Field

from mga.plugin import COUNT, Designer, Problem, Reason, Route, Run, loop, pin, planner
from mga_plugins.liner.annealing import anneal, new_annealing

E_ = lambda k, v: float(os.environ.get(k, v))

_RECIPES = [
    [name]
    for name in (
        *("add-call", "add-call", "serve-cargo", "drop-call", "drop-call", "mutate", "mutate"),
        *("move-call", "reverse-calls", "transfer-call", "transfer-call", "reroute-cargo"),
        *("open-service", "close-service", "change-class", "change-ships"),
        *("split-service", "merge-services", "exchange-stretches", "mate"),
    )
] + [["close-service", "open-service"]]
_REHEATED, _COLDEST = E_("RH", 0.2), E_("CO", 0.01)  # as shares of the initial temperature
_GROWTH = 1.5
_ELITE = 6  # networks that are kept to start from and to breed with
# Work is counted in steps of about five nanoseconds.
_FIRST_WORK, _MOST_WORK = 2e7, 6e9
_STAGES = 100  # of temperature, in one run


class Member(NamedTuple):
    breach: float
    cost: float
    routes: Sequence[Route]


def _ample_work(problem: Problem) -> float:
    """The work of one run, beyond which several runs do better than a longer one."""
    return E_("AW", 1e4) * max(len(problem.ports), 8) ** 3


def _own_stop(problem: Problem) -> dict[str, int]:
    """Larger problems get fewer annealing runs, since each takes longer."""
    runs = _MOST_WORK / _ample_work(problem)
    return {"stall": 12, "generations": int(min(2 + 2 * runs, 40))}


def _suits(problem: Problem) -> Reason | None:
    words = "tours may share a port, so their cargo is to be decided too"
    words = words if problem.hubs else "services and the paths of their cargo are to be chosen"
    return Reason(words, 0) if problem.decides_quantities else None


@planner(
    "rotations",
    stop=_own_stop,
    suits=_suits,
    moves={"mutation": "replace-call", "crossover": "exchange-services", "recipes": _RECIPES},
)
def rotations(
    problem: Problem,
    run: Run,
    designer: Designer,
    start: Sequence[Route],
    seconds_left: Callable[[], float],
    heat: Annotated[float, Field(gt=0)] = 0.4,
) -> Iterator[Sequence[Route] | None]:
    """Simulated annealing of services and their cargo; the default if quantities are decided.

    A generation is one annealing run. The initial temperature is `heat` times the cost of a
    typical call, with the way to its port and back.
    """
    cooling, elite = _Cooling(problem, run, designer, seconds_left), list[Member]()
    hottest, ample = E_("HE", heat) * run.instance.rules.weights[COUNT], _ample_work(problem)
    work, seconds = min(_FIRST_WORK, ample), math.inf
    for attempt in count():
        is_reheated = attempt % 2 != bool(start) and not cooling.is_the_only_run
        if cooling.is_the_only_run:
            is_reheated = bool(start)
        parents = [elite[int(run.rng.random() ** 2 * len(elite))].routes for _ in elite[:2]]
        designer.write(parents[0] if parents and is_reheated else start if is_reheated else ())
        designer.write_mate(parents[-1] if parents and is_reheated else ())
        share = _REHEATED * 2 ** run.rng.uniform(-1, 1) if is_reheated else 1
        found = cooling.cool(hottest * share, hottest * _COLDEST, work, seconds)
        if os.environ.get("V"):
            print(
                "run",
                attempt,
                is_reheated,
                f"{found.breach:.0f} {found.cost:,.0f} pace {cooling.pace:.3g} evals {run.status.evaluations}",
                file=sys.stderr,
            )
        is_best = not elite or found[:2] < elite[0][:2]
        if not any(math.isclose(found.cost, one.cost) for one in elite):
            elite = sorted([*elite, found], key=lambda one: one[:2])[:_ELITE]
        if (left := seconds_left()) < math.inf:
            runs = left * cooling.pace // ample
            cooling.is_the_only_run |= not attempt and runs < 2
            work, seconds = math.inf, left / max(runs, 1)
        else:
            work = min(max(work * _GROWTH, ample / 4), ample, _MOST_WORK)
        yield found.routes if is_best else None


class _Cooling:
    """Carries out annealing runs. Between their stages the flows are made exact now and then."""

    def __init__(
        self, problem: Problem, run: Run, designer: Designer, seconds_left: Callable[[], float]
    ) -> None:
        self._run, self._designer, self._seconds_left = run, designer, seconds_left
        self._annealing = annealing = new_annealing(designer)
        self._loop = loop(anneal, run, pin(annealing))
        self._counts, self._state = designer.evaluator.state, annealing.state
        self._between_solves = E_("LP", 2e5) * (len(designer.evaluator.network.lots) + 300)
        self._seconds_to_solve = self._seconds_annealing = 0.0
        self.is_the_only_run = False
        designer.write(())
        self._state.is_new = True
        self._loop()  # Compiling must not count in the pace.

    @property
    def pace(self) -> float:
        """The work in a second."""
        return float(self._counts.work / max(self._seconds_annealing, 1e-6))

    def cool(self, hottest: float, coldest: float, work: float, seconds: float) -> Member:
        """Anneal the network that was written last, for so much work or so many seconds."""
        state, counts, status = self._state, self._counts, self._run.status
        state.is_new, state.cost, state.breach = True, math.inf, math.inf
        first, solved_at, done = int(counts.work), int(counts.work), 0.0
        began, evaluations = time.perf_counter(), int(status.evaluations)
        whole = work if work < math.inf else seconds * self.pace
        state.steering = max(whole / E_("ST", 2000), 20 * counts.flows)
        self._annealing.recipes["work"] = 0
        while True:
            state.heat = hottest * (min(coldest / hottest, 1)) ** done
            state.leniency = E_("LE", 1.0) * (1 - done) + 0.15 * done
            state.until, before = counts.work + min(whole / _STAGES, 4e7), time.perf_counter()
            self._loop()
            now = time.perf_counter()
            self._seconds_annealing += now - before
            spent = now - began
            time_left = min(seconds - spent, self._seconds_left() - 2.5 * self._seconds_to_solve)
            done = max(
                (counts.work - first) / work,
                spent / (spent + max(time_left, 0)),
                (status.evaluations - evaluations) / max(status.max_evaluations - evaluations, 100),
            )
            if done >= 1 or status.halt:
                break
            if counts.work > solved_at + self._between_solves:
                self._solve_and_share(done)
                solved_at = int(counts.work)
        if os.environ.get("V") == "2":
            for n, r in zip(_RECIPES, self._annealing.recipes):
                print(
                    f"{str(n):35} {r.tried:9} kept {r.kept:7} w/try {r.spent / max(r.tried, 1):8.0f} moved {r.gain / 1e6:9.1f} allow {r.allowance:9.0f}",
                    file=sys.stderr,
                )
        routes = self._best_routes()
        return Member(
            float(state.breach),
            float(state.cost),
            routes if status.halt else self._solved(routes, True),
        )

    def _best_routes(self) -> Sequence[Route]:
        best = self._annealing.best
        return self._designer.read(best._replace(flows=best.flows[: self._state.flows]))

    def _solved(self, routes: Sequence[Route], last=False) -> Sequence[Route]:
        began = time.perf_counter()
        routes = self._designer.with_best_flows(routes)
        self._seconds_to_solve = time.perf_counter() - began
        return routes

    def _solve_and_share(self, done) -> None:
        designer = self._designer
        if designer.evaluator.hubs is None:
            c0 = self._counts.cost
            designer.write(self._solved(designer.read()))
            self._state.is_new, self._state.until = True, 0
            self._loop()
            if os.environ.get("V") and self.is_the_only_run:
                net = designer.evaluator.network
                print(
                    f"{done:.2f} T {self._state.heat:7.0f} {-c0:12,.0f} lp {-self._counts.cost:12,.0f} best {-self._state.cost:12,.0f} {self._seconds_to_solve:.2f}s serv {(net.services['calls'] > 0).sum()} calls {net.services['calls'].sum()} flows {self._counts.flows} spare {net.spare.astype(int)} rates {(designer.evaluator.rates[:-1] / 1000).astype(int)} ev {self._run.status.evaluations}",
                    file=sys.stderr,
                )
        designer.offer(None)
