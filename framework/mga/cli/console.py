"""Results go to standard output; progress, notes and errors to standard error."""

import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mga.progress import Progress

if TYPE_CHECKING:
    from rich.console import RenderableType

FEASIBLE, BAD_INPUT, INFEASIBLE, INTERRUPTED = 0, 2, 3, 130


def show(view: "RenderableType") -> None:
    from rich.console import Console

    Console().print(view)


def show_json(data: Mapping[str, Any] | list[Any]) -> None:
    from mga.report.plan_json import json_text

    sys.stdout.write(json_text(data))


def tell(message: str, style: str = "") -> None:
    from rich.console import Console
    from rich.text import Text

    from mga.model.wording import printable

    Console(stderr=True).print(Text(printable(message), style), soft_wrap=True)


def tell_notes(notes: Iterable[str]) -> None:
    for note in notes:
        tell(f"note: {note}", style="dim")


def tell_written(files: Iterable[Path], folder: Path) -> None:
    tell(f"Wrote {', '.join(path.relative_to(folder).as_posix() for path in files)} to {folder}")


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar with the time left on a terminal. Elsewhere, each stage is named once."""
    from rich.console import Console
    from rich.progress import BarColumn, TextColumn, TimeRemainingColumn
    from rich.progress import Progress as Bar

    from mga.model.wording import printable

    console = Console(stderr=True)
    columns = TextColumn("{task.description}", markup=False), BarColumn(), TimeRemainingColumn()
    # By default rich takes over both streams, and with them whatever a plugin prints.
    bar = Bar(
        *columns, console=console, transient=True, redirect_stdout=False, redirect_stderr=False
    )
    task, stages = bar.add_task("", total=1, visible=False), set()

    def report(stage: str, done: float) -> None:
        if stage not in stages and not console.is_terminal:
            tell(stage)
        stages.add(stage)
        bar.update(task, description=printable(stage), completed=min(done, 0.999), visible=True)

    if console.is_terminal:
        with bar:
            yield report
    else:
        yield report
