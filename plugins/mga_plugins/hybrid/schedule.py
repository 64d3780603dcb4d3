"""How the hybrid algorithm shares its budget between annealing and breeding.

A run has up to three phases: it anneals initial solutions, breeds them, and lets the annealing
refine the best plan. Breeding pays only among well annealed members: short runs miss the tight
packings that long ones find. The pace of the first run shows how many members the budget allows.
"""

import math

from mga.plugin import Record, Run, inlined, new_record, record_type

_BREEDING, _BREEDING_OF_FEW = 0.15, 0.04  # shares of the budget
_FEWEST_MEMBERS, _MOST_MEMBERS = 3, 15
_FOUNDING, _FOUNDING_OF_ONE = 0.55, 0.35  # shares of the annealing's time, if it can also refine
_ROUNDS_OF_A_MEMBER = 6  # at least, times the square of the ports
_ROUNDS_BEFORE_REFINING = 2500  # for each port; with fewer, no time is left to refine all regions
# A limit on the stall counts as a budget of so many stalls, so that breeding begins well within it.
_STALLS_WITH_REFINING, _STALLS_WITHOUT = 1.25, 0.6

_SCHEDULE = record_type(
    stated=float,  # `annealing_share`, or NaN
    founding=float,  # the share of the budget for initial solutions
    refining=float,  # and that for refining
    members=int,  # how many are to be annealed
    # These three count the steps of an annealing run.
    shortest=float,  # for a member that is worth breeding
    before_refining=float,
    longest=float,
    steps=int,  # of the annealing run that is under way, or 0
    since=float,  # how much of the phase had gone when that run began
    spell=int,  # its steps since the last that gave an infeasible plan
    needs_good_start=bool,  # so initial solutions get their full effort, even if they are annealed
    refines_now=bool,  # breeding has converged before its time was up
    is_settled=bool,  # the shares are no longer changed
)


def new_schedule(run: Run, annealing_share: float | None) -> Record:
    ports = int(run.instance.rules.ports_of_call)
    # The built-in annealing makes two rounds for each port in a step, and at most 1,000 in all.
    steps_to_a_round = max(0.5, ports / 1000)  # for each port
    # An annealing run seldom opens a tour of optional calls, so it must be given enough of them.
    # With trips, though, a good start is so slow to make that the time is better spent annealing.
    has_prizes = bool((run.instance.prizes[1 : ports + 1] < math.inf).any())
    return new_record(
        _SCHEDULE,
        needs_good_start=has_prizes and not run.instance.classes["reloads"].any(),
        stated=math.nan if annealing_share is None else annealing_share,
        founding=1 - _BREEDING_OF_FEW,
        members=1,
        shortest=_ROUNDS_OF_A_MEMBER * ports * steps_to_a_round,
        before_refining=_ROUNDS_BEFORE_REFINING * steps_to_a_round,
        longest=max(10 * ports, ports**2 // 25),
    )


@inlined
def progress_of(run: Run, phase: float, generations: int) -> float:
    """How much of the budget a phase has used. A limit on the stall is a budget too."""
    stalls = _STALLS_WITH_REFINING if run.status.can_refine else _STALLS_WITHOUT
    return float(max(phase, generations / (stalls * run.status.max_stall)))


@inlined
def share_out(schedule: Record, can_refine: bool, progress: float, most_members: int) -> None:
    """Plan the phases, at the pace that the annealing run under way has shown so far."""
    steps = schedule.steps / max(progress - schedule.since, 1e-9)  # in the whole budget
    most_members = min(most_members, _MOST_MEMBERS)
    is_stated = not math.isnan(schedule.stated)
    share = schedule.stated if is_stated else 1 - _BREEDING
    schedule.founding = share * (_FOUNDING if can_refine else 1.0)
    schedule.members = int(min(schedule.founding * steps / schedule.shortest, most_members))
    if is_stated and share <= 1 - _BREEDING:  # The scenario asks for breeding.
        schedule.members = max(schedule.members, min(_FEWEST_MEMBERS, most_members))
    elif schedule.members < min(_FEWEST_MEMBERS, most_members):
        share = share if is_stated else 1.0 if can_refine else 1 - _BREEDING_OF_FEW
        needed = schedule.before_refining / max(steps, 1.0) if can_refine else 1.0
        schedule.members, schedule.founding = 1, min(max(share * _FOUNDING_OF_ONE, needed), share)
    schedule.refining = share - schedule.founding


@inlined
def cooled_by(schedule: Record, progress: float, member: int) -> float:
    """How far the run of this member, counted from 1, should have cooled to fit its time."""
    its_time = (schedule.founding - schedule.since) / max(schedule.members - member + 1, 1)
    time_gone = (progress - schedule.since) / max(its_time, 1e-9)
    return float(min(max(time_gone, schedule.steps / schedule.longest), 1.0))


@inlined
def is_too_late(schedule: Record, progress: float) -> bool:
    """Whether another annealing run would have less than a third of the usual time."""
    left = schedule.founding - progress
    return bool(schedule.founding < 1 and left <= schedule.founding / (3 * schedule.members))


@inlined
def is_time_to_refine(schedule: Record, spent: float) -> bool:
    is_due = schedule.refines_now or spent >= 1 - schedule.refining or only_anneals(schedule)
    return bool(schedule.refining and is_due)


@inlined
def only_anneals(schedule: Record) -> bool:
    return bool(schedule.founding + schedule.refining > 1 - 1e-9)
