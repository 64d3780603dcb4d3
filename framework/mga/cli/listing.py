"""`mga plugins` and `mga schema`: what a scenario can say."""

from typing import TYPE_CHECKING, Annotated, Any, get_args

import typer

from mga.cli import options as o
from mga.cli.console import show, show_json, tell_notes

if TYPE_CHECKING:
    from rich.table import Table

    from mga.extension.components import Component


def plugins(
    files: o.Plugins = None,
    as_json: o.Json = False,
    word: Annotated[str, typer.Argument(help="List only the names or kinds that hold it.")] = "",
) -> None:
    """List the components that a scenario can name."""
    from mga.errors import InputError, blaming
    from mga.extension.components import Kind
    from mga.extension.registry import load_registry

    registry, rows = load_registry(files or ()), []
    faults = dict.fromkeys(registry.faults)
    for kind in get_args(Kind):
        for component in registry.of_kind(kind):
            if word.casefold() not in f"{component.title} {component.name}".casefold():
                continue
            try:
                with blaming(component):
                    rows.append(_describe(component, registry.origins[component]))
                    registry.find(kind, component.name)
            except InputError as error:
                faults[str(error)] = None
    if as_json:
        show_json({"components": rows, "faults": list(faults)})
    else:
        for kind in dict.fromkeys(row["kind"] for row in rows):
            show(_table(kind, [row for row in rows if row["kind"] == kind]))
    tell_notes(faults)


def schema(files: o.Plugins = None) -> None:
    """Print the JSON Schema of scenarios, for editors."""
    from mga.extension.registry import load_registry
    from mga.scenario.schema import scenario_schema

    show_json(scenario_schema(load_registry(files or ())))


def _describe(component: "Component", origin: str) -> dict[str, Any]:
    from mga.compiling import is_compiled

    parameters = component.parameters.model_json_schema()["properties"]
    in_the_loop = component.kind in ("encoding", "operator", "selection", "penalty")
    columns = {
        key: component.traits[key] for key in ("ports", "classes") if component.kind == "rule"
    }
    if columns:
        in_the_loop = "port" not in component.arguments
    return {
        "kind": component.title,
        "name": component.name,
        "summary": component.summary,
        "origin": origin,
        "parameters": {
            name: {key: value for key, value in schema.items() if key != "title"}
            for name, schema in parameters.items()
        },
        "encodings": "any" if component.encodings is None else list(component.encodings),
        "rules": "all" if component.rules is None else sorted(component.rules),
        "compiled": is_compiled(component.function) if in_the_loop else None,
    } | ({"columns": {key: list(names) for key, names in columns.items()}} if columns else {})


def _table(kind: str, rows: list[dict[str, Any]]) -> "Table":
    from rich import box
    from rich.table import Column, Table
    from rich.text import Text

    from mga.model.wording import printable

    headings = Column(kind, no_wrap=True), "what it does", Column("parameters", overflow="fold")
    table = Table(*headings, Column("origin", overflow="fold"), box=box.SIMPLE_HEAD)
    for row in rows:
        remarks = [row["summary"]]
        remarks += [
            f"Only {key}: {', '.join(row[key])}."
            for key in ("encodings", "rules")
            if isinstance(row[key], list)
        ]
        remarks += [
            f"Reads of {key}: {', '.join(names)}."
            for key, names in row.get("columns", {}).items()
            if names
        ]
        remarks += ["Plain Python."] if row["compiled"] is False else []
        parameters = [f"{name}={of.get('default', '?')}" for name, of in row["parameters"].items()]
        cells = [row["name"]], [" ".join(remarks)], parameters, [row["origin"]]
        table.add_row(*(Text("\n".join(map(printable, lines))) for lines in cells))
    return table
