"""`mga new`."""

import re
from collections.abc import Callable
from os.path import lexists
from pathlib import Path
from string import Template
from typing import Annotated

import typer

from mga.cli.console import tell
from mga.errors import InputError, shell_word, suggest

app = typer.Typer(help="Write a workbook, a scenario, an operator or a rule.", no_args_is_help=True)

_TEMPLATES = Path(__file__).with_name("templates")


@app.command()
def plugin(name: Annotated[str, typer.Argument(help="The operator's name.")]) -> None:
    """Write an installable package with one operator and its test."""
    module = _write("plugin", name)
    tell(f"Try it: mga run paper1 --plugin {name}/{module}.py --set solver.mutation={name}")
    tell(f"Test it: pytest {name}")


@app.command()
def rule(name: Annotated[str, typer.Argument(help="The rule's name.")]) -> None:
    """Write an installable package with one rule, its test and a scenario."""
    module = _write("rule", name)
    tell(f"Try it: mga run {name}/{name}.yaml --plugin {name}/{module}.py")
    tell(f"Test it: pytest {name}")


@app.command()
def scenario(
    name: Annotated[str, typer.Argument(help="The scenario's name.")] = "my-scenario",
) -> None:
    """Write a scenario with a small port list and a test."""
    _write("scenario", name)
    tell(f"Try it: mga run {name}/{name}.yaml")


@app.command()
def workbook(
    name: Annotated[str, typer.Argument(help="The file's name.")] = "week",
    trade: Annotated[
        str, typer.Option(help="Of the example.", metavar="feeder|tramp|liner")
    ] = "feeder",
) -> None:
    """Write a workbook with an example of ports, a fleet and settings."""
    from mga.storage import write_atomically

    examples = example_workbooks()
    if trade.casefold() not in examples:
        raise InputError(f"{trade!r} is not a trade.{suggest(trade, examples)}")
    path = Path(name if name.lower().endswith(".xlsx") else f"{name}.xlsx")
    if path.name == ".xlsx" or lexists(path):
        fault = "exists already" if lexists(path) else "has no name"
        raise InputError(f"{fault}: choose another name", path)
    write_atomically(path, examples[trade.casefold()](path.name))
    tell(f"Wrote {path}")
    tell(f"Try it: mga solve {shell_word(path)} --out plan")


def example_workbooks() -> dict[str, Callable[[str], bytes]]:
    """By trade, a function that makes the example for a file of a given name."""
    from mga.cli.example_book import example_book
    from mga.cli.example_network import example_network
    from mga.cli.example_workbook import example_workbook

    return {"feeder": example_workbook, "tramp": example_book, "liner": example_network}


def _write(template: str, name: str) -> str:
    """Fill in a template's files in a new folder, and return the name of its module."""
    from mga.staging import Draft, is_left_by_a_writer
    from mga.storage import is_system_file, write_atomically

    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", name):
        raise InputError(f"{name!r} will not do as a name: use letters, digits and hyphens")
    folder, word = Path(name), name.replace("-", "_").lower()
    present = folder.iterdir() if folder.is_dir() else ()
    if folder.is_file() or not all(is_system_file(p) or is_left_by_a_writer(p) for p in present):
        raise InputError("exists already: choose another name", folder)
    words = {"name": name, "word": word, "module": f"mga_{word}_plugin"}
    sources = {
        re.sub("NAME|WORD|MODULE", lambda key: words[key[0].lower()], source.stem): source
        for source in sorted((_TEMPLATES / template).glob("*.template"))
    }
    with Draft(folder) as draft:
        for file, source in sources.items():
            text = Template(source.read_text(encoding="utf-8")).substitute(words)
            write_atomically(draft.path / file, text)
        draft.publish()
    for file in sources:
        tell(f"Wrote {folder / file}")
    return words["module"]
