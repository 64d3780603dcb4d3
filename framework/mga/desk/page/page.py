"""The page as a whole: its bar of buttons, its tabs, and keeping them up to date."""

from collections.abc import Callable, Mapping
from datetime import datetime
from functools import partial

from nicegui import background_tasks, ui

from mga.desk import panels
from mga.desk.desk import Desk
from mga.desk.page.grid import Sheets
from mga.desk.page.plan import PlanPanel
from mga.desk.page.tab import Tab, sentence
from mga.desk.page.versions import DOWNLOADS, Versions
from mga.desk.tables import with_setting
from mga.model.clock import local_time
from mga.model.wording import printable
from mga.search.job import COMPILING

Examples = Mapping[str, Callable[[str], bytes]]  # by trade: makes a workbook of a given name

_TRADES = {
    "feeder": "Feeders: tours from a hub",
    "tramp": "Tramp ships: cargoes from port to port",
    "liner": "A liner network: weekly services",
}
_SEARCHES = {
    10: "for 10 seconds",
    60: "for a minute",
    600: "for 10 minutes",
    0: "as the settings say",
}
_SECONDS_BETWEEN_LOOKS = 0.25


class Page:
    def __init__(self, desk: Desk, examples: Examples) -> None:
        self._desk, self._examples = desk, examples
        self._tab, self._seen_notes = Tab(desk, self._show), set[str]()

    def build(self) -> None:
        ui.colors(primary="#0b5f96", negative="#b3261e")
        ui.button.default_props("no-caps")
        with ui.row().classes("top-bar"):
            self._build_bar()
        with ui.row().classes("tools second-bar") as self._second_bar:
            self._tabs = ui.tabs().props("dense no-caps inline-label")
            with self._tabs:
                for name in ("Plan", "Tables", "Figures", "Versions"):
                    ui.tab(name)
                with ui.tab("Notes"):
                    self._count = ui.badge(color="blue-grey")
            self._tabs.value = "Plan"
            self._tabs.on_value_change(self._show_the_open_tab)
            ui.space()
            finder = ui.select(
                {}, label="Single out a ship, port or cargo", with_input=True, clearable=True
            )
            finder.props("dense outlined options-dense").classes("finder")
        with ui.row().classes("tools status") as self._status:
            self._progress = ui.linear_progress(show_value=False, size="8px").props(
                "instant-feedback"
            )
            self._stage = ui.label()
        with ui.row().classes("tools bad fault") as self._banner:
            self._fault = ui.label()
            self._to_the_cell = ui.button("Show the cell", on_click=self._show_the_cell).props(
                "flat dense color=negative"
            )
        with ui.column().classes("welcome") as self._welcome:
            self._build_beginning()
        self._build_panels(finder)
        self._show()
        ui.timer(_SECONDS_BETWEEN_LOOKS, self._look)

    def _build_bar(self) -> None:
        desk, tab = self._desk, self._tab
        self._title = ui.label("mga").classes("title")
        with ui.row().classes("tools") as self._actions:
            self._solve = ui.button("Solve", icon="play_arrow", on_click=self._search)
            self._solve.props("unelevated").classes("solve")
            self._stop = ui.button("Stop", icon="stop", on_click=desk.stop)
            self._stop.props("unelevated color=negative").classes("stop")
            self._seconds = ui.select(_SEARCHES, value=10).props(
                "dense borderless aria-label=Search"
            )
            self._travel = {
                offset: ui.button(
                    words, icon=words.lower(), on_click=partial(self._go, offset)
                ).props("flat")
                for offset, words in ((-1, "Undo"), (1, "Redo"))
            }
            self._now = ui.button("Set now", icon="schedule", on_click=self._ask_for_now).props(
                "flat"
            )
            with ui.dialog() as self._opening, ui.card().classes("welcome"):
                self._build_beginning()
                tab.upload("Or drop a plan for this problem, such as plan.xlsx", desk.open_plan)
            ui.button("Open", icon="folder_open", on_click=self._opening.open).props("flat")
            with ui.dropdown_button("Download", icon="download", auto_close=True).props(
                "flat no-caps"
            ):
                for name, (words, _) in DOWNLOADS.items():
                    ui.item(words, on_click=partial(self._download, name))

    def _build_beginning(self) -> None:
        ui.label("Begin with your own data, or with an example").classes("title")
        self._tab.upload("Drop a workbook, or a table of ports or distances", self._desk.begin)
        for trade in self._examples:
            ui.button(_TRADES[trade], on_click=partial(self._begin_with, trade)).props("outline")

    def _build_panels(self, finder: ui.select) -> None:
        """They are hidden and not removed, so that the map keeps its place and its layers."""
        self._panels = {
            name: ui.column().classes("panel")
            for name in ("Plan", "Tables", "Figures", "Versions", "Notes")
        }
        with self._panels["Plan"]:
            self._plan = PlanPanel(self._tab, finder)
        with self._panels["Tables"]:
            self._sheets = Sheets(self._tab)
        with self._panels["Figures"]:
            self._figures = ui.html(sanitize=False).classes("as-report wide")
        with self._panels["Versions"]:
            self._versions = Versions(self._tab)

    def _look(self) -> None:
        """Follow a search, and what other tabs do."""
        desk, job, shown = self._desk, self._desk.job, self._tab.view
        if desk.view is not shown and not self._tab.is_acting:
            self._show()
            if (
                shown.step
                and (step := desk.view.step)
                and step.label not in ("solve", shown.step.label)
            ):
                self._tab.notify(f"changed in another tab, whose last step is: {step.label}")
        stage = job.stage if job else desk.stage
        if stage.startswith(COMPILING):
            stage += ". The solver is built for this kind of problem, which can take a minute"
        self._stage.text, self._progress.value = (
            printable(stage),
            job.progress if job else desk.done,
        )
        self._status.set_visibility(bool(stage))
        self._stop.set_visibility(job is not None)
        self._solve.set_visibility(job is None)

    def _show(self) -> None:
        view, history = self._desk.view, self._desk.history
        is_new, self._tab.view = view is not self._tab.view, view
        self._plan.show(is_new)
        for part in (self._actions, self._second_bar):
            part.set_visibility(view.step is not None)
        self._welcome.set_visibility(view.step is None)
        self._banner.set_visibility(view.fault is not None)
        self._fault.text = sentence(view.fault or "")
        self._to_the_cell.set_visibility(bool(view.fault and view.fault.cell))
        if problem := view.scenario and view.scenario.problem:
            self._title.text = printable(problem.name)
            self._now.set_visibility(not problem.service_every)
        self._solve.set_enabled(view.plan is not None)
        self._stop.set_visibility(self._desk.job is not None)
        for offset, button in self._travel.items():
            step = history.step(offset) and history.step(max(offset, 0))
            button.set_enabled(step is not None)
            button.props["title"] = printable(step.label) if step else ""
        self._show_new_notes()
        if is_new:
            self._opening.close()
        self._show_the_open_tab()

    def _notes(self) -> list[str]:
        return [*self._desk.folder.notes, *panels.notes(self._tab.view)]

    def _show_new_notes(self) -> None:
        """A slip in a heading makes no fault, only a note, which must not go unseen."""
        notes, step = self._notes(), self._tab.view.step
        self._count.text = str(len(notes))
        if self._tabs.value == "Tables" and step and not self._tab.view.fault:
            for note in [one for one in notes if one not in self._seen_notes][:2]:
                self._tab.notify(note)
        self._seen_notes |= {*notes}

    def _show_the_open_tab(self) -> None:
        name, view = self._tabs.value, self._tab.view
        for own, panel in self._panels.items():
            panel.set_visibility(
                own == name and view.step is not None and not (view.fault and own == "Plan")
            )
        if name == "Tables":
            self._sheets.show()
        elif name == "Figures":
            self._figures.content = panels.figures(view)
            self._tab.script("desk.markRows()")
        elif name == "Versions":
            background_tasks.create(self._versions.show())
        elif name == "Notes":
            with self._panels[name].clear():
                for note in (*self._notes(), f"all is saved in {self._desk.folder.path}"):
                    ui.label(sentence(note)).classes("note")

    def _show_the_cell(self) -> None:
        if (fault := self._tab.view.fault) and fault.cell:
            self._tabs.value = "Tables"
            self._sheets.show(fault.cell[0])

    async def _begin_with(self, trade: str) -> None:
        name = f"{trade}-example.xlsx"
        await self._tab.open(name, self._examples[trade](name), self._desk.begin)

    async def _go(self, offset: int) -> None:
        await self._tab.act(partial(self._desk.travel, offset=offset))

    async def _search(self) -> None:
        await self._tab.ask(partial(self._desk.solve, self._tab.view.revision, self._seconds.value))

    async def _ask_for_now(self) -> None:
        scenario, stated = self._tab.view.scenario, self._desk.folder.stated().get("now")
        starts = local_time(scenario.problem, 0) if scenario else None
        clock = starts and max(datetime.now(starts.tzinfo), starts).strftime("%Y-%m-%d %H:%M")
        with ui.dialog() as dialog, ui.card().classes("question"):
            ui.label(
                "What the plan does before this time stays as it is. Nothing new starts sooner."
            )
            moment = ui.input(
                "Hour" if scenario and not starts else "Date and time",
                value=str(stated or clock or 0),
            )
            with ui.row():
                ui.button("Set", on_click=lambda: dialog.submit(moment.value)).props("unelevated")
                ui.button("Plan from the start again", on_click=lambda: dialog.submit("")).props(
                    "flat"
                )
        if (text := await self._tab.answer(dialog)) is not None:
            change = partial(with_setting, label="Now", text=text)
            await self._tab.act(partial(self._desk.edit_tables, label="set now", change=change))

    async def _download(self, name: str) -> None:
        if content := await self._tab.ask(partial(DOWNLOADS[name][1], self._desk, self._tab.view)):
            ui.download.content(content.encode() if isinstance(content, str) else content, name)
