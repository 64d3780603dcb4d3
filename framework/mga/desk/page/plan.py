"""The tab Plan: the totals, any advice, the board, the map and the timeline."""

import asyncio
import json
from functools import partial
from typing import Any

from nicegui import background_tasks, events, ui

from mga.desk import edits, panels
from mga.desk.board import choices_in, singled_out
from mga.desk.chart import chart_of
from mga.desk.desk import View
from mga.desk.edits import Place
from mga.desk.page.tab import Tab, sentence
from mga.model.plan import Plan
from mga.model.problem import Problem
from mga.model.wording import printable
from mga.report.advice_text import advice_text


class PlanPanel:
    def __init__(self, tab: Tab, finder: ui.select) -> None:
        self._tab, self._finder, self._drawing = tab, finder, asyncio.Lock()
        self._totals = ui.html(sanitize=False).classes("wide")
        self._advice = ui.column().classes("advice-box")
        with ui.element().classes("halves"):
            self._board = ui.html(sanitize=False).classes("board-side")
            with ui.element().classes("map-side"):
                options = {
                    "attributionControl": False,
                    "preferCanvas": True,
                    "zoomSnap": 0.25,
                    "maxZoom": 12,
                }
                self._map = ui.leaflet(zoom=2, options=options)
                self._map.clear_layers()  # Its own tiles would come from the network.
                self._timeline = ui.html(sanitize=False).classes("as-report timeline-side")
        # Broken rules are listed last, so that they do not move the board under the pointer.
        self._faults = ui.html(sanitize=False).classes("wide")
        self._map.on("init", self._draw_map)
        finder.on_value_change(self.single_out)
        ui.on("desk", self._on_board)

    def show(self, is_new: bool) -> None:
        view = self._tab.view
        if is_new:
            self._totals.content, self._board.content = panels.totals(view), panels.board(view)
            self._timeline.content = panels.timeline(view)
            self._faults.content = panels.faults(view)
            self._show_advice(view)
            background_tasks.create(self._draw_map())
        self._tab.script("desk.ready()")

    def _show_advice(self, view: View) -> None:
        self._advice.clear().set_visibility(view.advice is not None)
        if view.advice is None:
            return
        finding, offers, _ = advice_text(view.advice)
        with self._advice:
            ui.label(". ".join(map(sentence, filter(None, (view.advice.refusal, finding)))))
            for offer, suggestion in zip(offers, view.advice.suggestions, strict=True):
                follow = partial(self._tab.desk.follow, suggestion=suggestion)
                with ui.row().classes("tools"):
                    ui.button("Apply", on_click=lambda follow=follow: self._tab.act(follow)).props(
                        "dense unelevated"
                    )
                    ui.label(printable(f"{offer.change}. {offer.outcome}."))

    async def _draw_map(self) -> None:
        """New legs may take a moment to trace by sea, so the board does not wait for the map."""
        async with self._drawing:
            view, desk = self._tab.view, self._tab.desk
            if not (view.scenario and view.plan):
                return
            problem, plan = view.scenario.problem, view.plan
            chart = await self._tab.ask(lambda: chart_of(problem, plan, desk.tell))
            desk.tell("", 0)
            self._tab.script(f"desk.drawMap({self._map.id}, {json.dumps(chart)})")
            choices = {key: printable(name) for key, name in choices_in(problem, plan).items()}
            if choices != self._finder.options:
                # In another problem, the same number stands for another thing.
                key, known = self._finder.value, dict(self._finder.options)
                is_same = key in choices and choices[key] == known.get(key)
                self._finder.set_options(choices, value=key if is_same else None)
            self.single_out()

    def single_out(self) -> None:
        view, key, chosen = self._tab.view, self._finder.value, None
        if (
            key
            and view.scenario
            and view.plan
            and key in choices_in(view.scenario.problem, view.plan)
        ):
            chosen = singled_out(view.scenario.problem, view.plan, key)
        self._tab.script(f"desk.singleOut({json.dumps(chosen)})")

    async def _on_board(self, event: events.GenericEventArguments) -> None:
        """What board.js reports. A change names the revision of the board it was made on."""
        said: dict[str, Any] = event.args
        desk, action, tour = self._tab.desk, said["action"], said.get("tour", 0)
        if action == "choose":
            self._finder.value = None if said["key"] == self._finder.value else said["key"]
            return
        if action == "service":
            await self._add_a_service()
            return

        def moved(problem: Problem, plan: Plan) -> Any:
            source, target = (one and Place(*one) for one in (said["source"], said["target"]))
            return edits.moved(problem, plan, said["work"], source, target)

        def with_class(problem: Problem, plan: Plan) -> Any:
            return edits.with_class(problem, plan, tour, said["vessel"])

        def kept(problem: Problem, plan: Plan) -> Any:
            return edits.with_tour_toggled(problem, plan.tours[tour], said["isOn"])

        def pinned(problem: Problem, plan: Plan) -> Any:
            return edits.with_pin_toggled(problem, plan.tours[tour], said["call"])

        name = str(said.get("name", ""))[:60]
        changes = {
            "move": partial(desk.edit_plan, label=f"move {name}", change=moved),
            "class": partial(desk.edit_plan, label="change a class", change=with_class),
            "keep": partial(desk.edit_locks, label="change a lock", change=kept),
            "pin": partial(desk.edit_locks, label=f"change the pin on {name}", change=pinned),
            "undo": partial(desk.travel, offset=-1),
            "redo": partial(desk.travel, offset=1),
        }
        await self._tab.act(changes[action], said.get("revision"))

    async def _add_a_service(self) -> None:
        if not (scenario := self._tab.view.scenario):
            return
        names = dict(enumerate(map(printable, scenario.problem.ports)))
        classes = {
            at: printable(one.name or "Any") for at, one in enumerate(scenario.problem.fleet)
        }
        with ui.dialog() as dialog, ui.card().classes("question"):
            ports = ui.select(
                names, label="Ports, in the order of the calls", multiple=True, with_input=True
            )
            ports.props("use-chips")
            vessel = ui.select(classes, label="Class", value=0)
            ui.button("Add", on_click=lambda: dialog.submit(True)).props("unelevated")
        if await self._tab.answer(dialog):
            change = partial(edits.with_service, ports=ports.value or (), vessel=vessel.value)
            await self._tab.act(
                partial(self._tab.desk.edit_plan, label="add a service", change=change)
            )
