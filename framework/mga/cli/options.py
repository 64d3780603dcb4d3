"""The flags that several commands share, and how they become settings."""

import inspect
import json
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

from typer import Option

from mga.errors import InputError

Sets = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY.PATH=VALUE", help="Change a scenario key. May be repeated."),
]
Plugins = Annotated[
    list[Path] | None, Option("--plugin", metavar="FILE.py", help="Load a plugin. May be repeated.")
]
Seed = Annotated[int | None, Option(min=0, help="One seed gives one result, without a time limit.")]
TimeLimit = Annotated[float | None, Option(metavar="SECONDS", help="Search for at most this long.")]
Jobs = Annotated[int | None, Option(min=1, help="Cores to use; by default all.")]
Start = Annotated[Path | None, Option(metavar="PLAN", help="A plan to start from and improve.")]
Out = Annotated[
    Path | None, Option(metavar="DIR", help="Write the plan, a report and a picture here.")
]
Advice = Annotated[bool, Option(help="If no plan meets the limits, look for a change that does.")]
Resume = Annotated[bool, Option("--resume", help="Go on from the checkpoint in the --out folder.")]
Json = Annotated[bool, Option("--json", help="Print JSON in place of tables.")]


def _problem(text: str, metavar: str | None = None) -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel="The problem")


def _reading(text: str, metavar: str | None = None) -> Any:
    return Option(help=text, metavar=metavar, rich_help_panel="Reading files")


Hub = Annotated[
    list[str] | None,
    _problem("Where tours start and end; by default the first port. May be repeated.", "NAME"),
]
Rules = Annotated[
    list[str] | None,
    Option(
        "--rule",
        metavar="NAME",
        help="A plugin's rule. May be repeated.",
        rich_help_panel="The problem",
    ),
]
Vessels = Annotated[int | None, _problem("The most vessels that may sail.")]
MinVessels = Annotated[int | None, _problem("The fewest vessels that must sail.")]
MinLength = Annotated[float | None, _problem("The shortest that a tour may be.")]
MaxLength = Annotated[float | None, _problem("The longest that a tour may be.")]
Objective = Annotated[
    str | None,
    _problem("total, longest, cost, profit, co2 or a plugin's; two with a comma.", "NAME"),
]
Ports = Annotated[str | None, _problem("A port list that picks from the table in FILE.", "FILE")]
Distances = Annotated[
    str | None,
    _problem("A table for the ports in FILE, or euclidean, great-circle or sea.", "FILE"),
]
Avoid = Annotated[list[str] | None, _problem("A closed sea passage. May be repeated.", "PASSAGE")]

Sheet = Annotated[str | None, _reading("The sheet of a workbook, by name or number.")]
Encoding = Annotated[str | None, _reading("The code page of a file that is not Unicode.")]
Decimal = Annotated[str | None, _reading("The decimal mark, where it is unclear.", "point|comma")]
Rounding = Annotated[str | None, _reading("How each leg is rounded.", "none|nearest|truncate")]
FillMissing = Annotated[
    str | None, _reading("What to do for pairs that a table lacks.", "shortest-path|forbid")
]


@dataclass(frozen=True)
class Reading:
    """How a file of ports or distances is read."""

    avoid: Avoid = None
    sheet: Sheet = None
    encoding: Encoding = None
    decimal: Decimal = None


@dataclass(frozen=True)
class ProblemFlags(Reading):
    """The keys of `problem` that have flags."""

    hub: Hub = None
    vessels: Vessels = None
    min_vessels: MinVessels = None
    min_length: MinLength = None
    max_length: MaxLength = None
    objective: Objective = None
    rules: Rules = None
    ports: Ports = None
    distances: Distances = None
    rounding: Rounding = None
    fill_missing: FillMissing = None


@dataclass(frozen=True)
class Changes:
    sets: Sets = None
    plugins: Plugins = None


@dataclass(frozen=True)
class Searching(Changes):
    seed: Seed = None
    time_limit: TimeLimit = None
    jobs: Jobs = None
    start: Start = None
    out: Out = None
    as_json: Json = False
    advice: Advice = True


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options of each argument whose type is one of the groups above."""
    arguments = inspect.signature(command).parameters
    groups: dict[str, Any] = {
        name: one.annotation for name, one in arguments.items() if is_dataclass(one.annotation)
    }

    @wraps(command)
    def flat(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        command(**given)

    options = [
        option.replace(kind=option.KEYWORD_ONLY)
        for name, argument in arguments.items()
        for option in (
            inspect.signature(groups[name]).parameters.values() if name in groups else [argument]
        )
    ]
    vars(flat)["__signature__"] = inspect.Signature(options)
    flat.__annotations__ = {option.name: option.annotation for option in options}
    return flat


def search_overrides(
    sets: list[str] | None, seed: int | None, time_limit: float | None, start: Path | None
) -> list[str]:
    flags = {
        "seed": seed,
        "solver.stop.seconds": time_limit,
        "solver.start": start and str(start.resolve()),
    }
    return [
        *(sets or ()),
        *(f"{key}={json.dumps(v, ensure_ascii=False)}" for key, v in stated(flags).items()),
    ]


def problem_block(file: str, flags: dict[str, Any]) -> dict[str, Any]:
    """The `problem:` block for a data file and a command's flags, by their Python names."""
    same = "objective ports distances known_distances sheet encoding decimal rounding fill_missing"
    block = {key: flags.get(key) for key in same.split()}
    hubs = list(flags.get("hub") or ())
    block["hub"] = hubs if hubs[1:] else next(iter(hubs), None)
    if "," in (objectives := block["objective"] or ""):
        block["objective"] = [word.strip() for word in objectives.split(",")]
    block["rules"] = list(flags.get("rules") or ()) or None
    block["avoid"] = ",".join(flags.get("avoid") or ()) or None
    block["vessels"] = (
        stated({"min": flags.get("min_vessels"), "max": flags.get("vessels")}) or None
    )
    lengths = {"min": flags.get("min_length"), "max": flags.get("max_length")}
    block["tour_length"] = stated(lengths) or None
    if block["ports"] and block["distances"]:
        raise InputError("FILE is either the ports or the distances: give only the other as a flag")
    block["distances" if block["ports"] else "ports"] = file
    return stated(block)


def stated(values: dict[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in values.items() if value is not None}
