"""Li and Lim's format for pickup and delivery with time windows."""

import re

import numpy as np

from mga.plugin import (
    MAX_PORTS,
    Cargo,
    Contents,
    Limits,
    Source,
    VesselClass,
    planar_table,
    reader,
)

# The fewest vessels win, and then the least distance. No vessel saves this much in these cases.
_COST_OF_A_VESSEL = 10_000
_NUMBER = r"[ \t]+-?\d{1,15}(?:\.\d*)?"
_OPENING = re.compile(
    rf"\s*\d{{1,9}}(?:{_NUMBER}){{1,2}}\s*\n\s*0(?:{_NUMBER}){{6}}[ \t]+0[ \t]+0[ \t]*\n"
)
_COLUMNS = ("number", "x", "y", "load", "earliest", "latest", "hours", "pickup", "delivery")

Task = dict[str, float]


@reader("li-lim", priority=-3)
def li_lim(source: Source) -> Contents | None:
    """Li and Lim's files: a tramp problem of pickups and deliveries from one depot."""
    if not _OPENING.match(source.text[:2000]):
        return None
    lines = enumerate(map(str.split, source.text.split("\n")), 1)
    (_, head), *rows = ((line, words) for line, words in lines if words)
    count, capacity = int(head[0]), float(head[1])
    if count < 1 or capacity <= 0:
        raise source.error("the number of vehicles and their capacity must be over 0", 1)
    if not 3 <= len(rows) <= MAX_PORTS:
        raise source.error(f"a problem has 3 to {MAX_PORTS:,} tasks, not {len(rows):,}")
    tasks = [_task(source, number, *row) for number, row in enumerate(rows)]
    for task in tasks[1:]:
        _check_partner(source, task, tasks)
    depot, names = tasks[0], [str(number) for number in range(len(tasks))]
    vessel = VesselClass(
        count=count,
        capacity=capacity,
        speed=1,  # The first line's third number is a speed, which the published values ignore.
        fixed_cost=_COST_OF_A_VESSEL,
        cost_per_mile=1,
        start_port=names[0],
        end=names[0],
        available_from=depot["earliest"],
        available_until=depot["latest"],
    )
    source.note(f"each vessel costs {_COST_OF_A_VESSEL:,}, so that the fewest vessels win")
    pairs = ((task, tasks[int(task["delivery"])]) for task in tasks if task["delivery"])
    cargoes = tuple(_cargo(source, *pair) for pair in pairs)
    positions = np.array([(task["x"], task["y"]) for task in tasks])
    return Contents(
        names,
        planar_table(positions),
        positions,
        lines=[line for line, _ in rows],
        rules={"cargoes": cargoes, "fleet": (vessel,), "objective": "cost"},
    )


def _task(source: Source, number: int, line: int, words: list[str]) -> Task:
    if len(words) != len(_COLUMNS):
        raise source.error(f"a task has {len(_COLUMNS)} numbers, not {len(words)}", line)
    task = {
        column: source.number(word, f"the {column} of task {number}", line, ".")
        for column, word in zip(_COLUMNS, words, strict=True)
    }
    if task["number"] != number:
        raise source.error(f"the tasks count from 0, so this must be task {number}", line)
    if min(task["earliest"], task["hours"]) < 0 or task["earliest"] > task["latest"]:
        raise source.error(f"task {number} has a negative time, or is due before it is ready", line)
    return task | {"line": line}


def _check_partner(source: Source, task: Task, tasks: list[Task]) -> None:
    own, other = ("delivery", "pickup") if task["delivery"] else ("pickup", "delivery")
    partner = tasks[int(task[own])] if task[own] in range(1, len(tasks)) else None
    if not partner or task[other] or partner[other] != task["number"]:
        cause = f"task {task['number']:g} needs a {own} that names it as its {other}"
        raise source.error(cause, int(task["line"]))
    if task["load"] != -partner["load"] or (task["delivery"] and task["load"] < 0):
        cause = f"task {task['number']:g} and its {own} must load and unload the same amount"
        raise source.error(cause, int(task["line"]))


def _cargo(source: Source, pickup: Task, delivery: Task) -> Cargo:
    lines = {"quantity": pickup, "load_window": pickup, "discharge_window": delivery}
    return Cargo(
        f"{pickup['number']:g}",
        f"{delivery['number']:g}",
        pickup["load"],
        load_window=Limits(pickup["earliest"], pickup["latest"]),
        discharge_window=Limits(delivery["earliest"], delivery["latest"]),
        load_hours=pickup["hours"],
        discharge_hours=delivery["hours"],
        cells=tuple((key, f"{source.path}, line {task['line']:g}") for key, task in lines.items()),
    )
