"""The tab Versions, and the files that can be downloaded."""

import asyncio
from collections.abc import Callable
from functools import partial

from nicegui import ui

from mga.desk import panels
from mga.desk.desk import Desk, View
from mga.desk.page.tab import Tab
from mga.errors import InputError
from mga.model.foundations import foundation_of
from mga.model.wording import printable
from mga.report.comparison.comparing import compare
from mga.report.comparison.stored import StoredPlan
from mga.report.plan_page import plan_page
from mga.report.schedule import has_schedule, schedule_page, schedule_workbook
from mga.report.tracks import tracks_of
from mga.report.workbook import plan_workbook

_PRESENT = ""  # No version can have this name.


class Versions:
    def __init__(self, tab: Tab) -> None:
        self._tab, self._comparing = tab, asyncio.Lock()
        with ui.row().classes("tools"):
            self._name = ui.input("Name of this version").props("dense outlined maxlength=80")
            self._name.on("keydown.enter", self._keep)
            ui.button("Keep", on_click=self._keep).props("unelevated")
        self._list = ui.column().classes("versions")
        with ui.row().classes("tools"):
            self._sides = [
                ui.select([], label=label, on_change=self._compare)
                .props("dense outlined")
                .classes("side")
                for label in ("Compare A", "with B")
            ]
        self._comparison = ui.html(sanitize=False).classes("as-report wide")

    async def show(self) -> None:
        desk = self._tab.desk
        names = list(desk.history.index.versions)
        with self._list.clear():
            for name in names:
                with ui.row().classes("tools"):
                    ui.label(printable(name)).classes("version")
                    folder = desk.version_folder(name).relative_to(desk.folder.path.parent)
                    ui.label(str(folder)).classes("hint")
                    back = partial(desk.return_to, name=name)
                    ui.button("Return to it", on_click=lambda back=back: self._tab.act(back)).props(
                        "flat"
                    )
        options = {name: printable(name) for name in names} | {_PRESENT: "The present plan"}
        for side, usual in zip(
            self._sides, (names[-1] if names else _PRESENT, _PRESENT), strict=True
        ):
            is_chosen = side.value in options and len(side.options) == len(options)
            side.set_options(options, value=side.value if is_chosen else usual)
        await self._compare()

    async def _keep(self) -> None:
        name, self._name.value = (self._name.value or "").strip(), ""
        await self._tab.act(partial(self._tab.desk.keep_version, name=name))

    async def _compare(self) -> None:
        desk, view, names = self._tab.desk, self._tab.view, [side.value for side in self._sides]

        def compared() -> str:
            plans: list[StoredPlan | None] = [
                desk.stored_version(name) if name else view.stored for name in names
            ]
            a, b = plans
            return panels.comparison(compare(a, b)) if a and b and names[0] != names[1] else ""

        async with self._comparing:  # The last one that was asked for must be the last shown.
            self._comparison.content = await self._tab.ask(compared) or ""


def _workbook(desk: Desk, view: View) -> bytes:
    return desk.history.get(view.step.workbook if view.step else "")


def _report(_: Desk, view: View) -> str:
    result = view.result
    return plan_page(result, tracks_of(foundation_of(result.problem).geography, result.plan))


def _schedule(write: Callable[..., str | bytes], _: Desk, view: View) -> str | bytes:
    if not has_schedule(view.result.plan):
        raise InputError("a sailing schedule needs a plan whose vessels have a speed")
    return write(view.result.problem, view.result.plan)


# By the file's name: what the menu calls it, and how it is made.
DOWNLOADS: dict[str, tuple[str, Callable[[Desk, View], str | bytes]]] = {
    "plan.xlsx": ("The plan, as a workbook", lambda _, view: plan_workbook(view.result)),
    "report.html": ("The report", _report),
    "schedule.html": ("The sailing schedule, as a page", partial(_schedule, schedule_page)),
    "schedule.xlsx": ("The sailing schedule, as a workbook", partial(_schedule, schedule_workbook)),
    "problem.xlsx": ("The tables, as a workbook", _workbook),
}
