"""The work on a desk, without its page."""

import json
import threading
import time
from functools import partial

import pytest

import mga
from books import workbook
from mga.cli.scaffolding import example_workbooks
from mga.desk import edits
from mga.desk.desk import Desk
from mga.desk.edits import Place
from mga.desk.tables import with_cell, with_setting
from mga.errors import InputError
from mga.extension.registry import load_registry
from mga.model.plan import Route
from mga.sea import remembering_distances
from tiny import ROOT

PORTS = [
    ["Port", "x", "y", "Delivery"],
    ["Hub", 0, 0, None],
    ["A", 0, 30, 4],
    ["B", 40, 30, 4],
    ["C", -40, 0, 4],
    ["D", -40, -30, 4],
]
FLEET = [["Class", "Count", "Capacity", "Speed"], ["Coaster", 3, 8, 10]]


@pytest.fixture
def book(tmp_path):
    return workbook(tmp_path / "own" / "week.xlsx", Ports=PORTS, Fleet=FLEET)


def opened(folder, file=None):
    desk = Desk(folder, load_registry())
    desk.resume(file)
    return desk


@pytest.fixture
def desk(tmp_path, book):
    """With the best plan, which is 240 long."""
    desk = opened(tmp_path / "desk", book)
    desk.edit_plan(None, "plan", lambda *_: [Route((1, 2), 0), Route((3, 4), 0)])
    return desk


def tours(desk):
    return ["".join(tour.ports[1:-1]) for tour in desk.view.plan.tours]


def move(desk, work, source, target, revision=None):
    places = {"source": source and Place(*source), "target": target and Place(*target)}
    desk.edit_plan(revision, "move", partial(edits.moved, work=work, **places))


def type_in(desk, sheet, row, column, text):
    desk.edit_tables(
        None, "type", lambda tables: tables | {sheet: with_cell(tables[sheet], row, column, text)}
    )


def state(desk, label, text):
    desk.edit_tables(None, "state", partial(with_setting, label=label, text=text))


def example(tmp_path, trade):
    (path := tmp_path / f"{trade}.xlsx").write_bytes(example_workbooks()[trade](path.name))
    return path


def test_a_move_is_judged_by_the_checker(desk):
    assert (desk.view.plan.total_length, desk.view.plan.feasible) == (240, True)
    move(desk, 1, (0, 0), (1, 0))
    assert tours(desk) == ["B", "ACD"]
    assert desk.view.plan.total_length == 100 + 160
    assert {(one.rule, one.tour) for one in desk.view.plan.violations} == {("capacity", 1)}


@pytest.mark.parametrize(
    ("target", "expected"),
    [((0, 2), ["BA", "CD"]), ((2, 0), ["B", "CD", "A"]), (None, ["B", "CD"])],
)
def test_a_call_moves_within_its_tour_to_a_free_ship_or_out(desk, target, expected):
    move(desk, 1, (0, 0), target)
    assert tours(desk) == expected


def test_plans_tables_and_locks_are_undone_and_redone(desk):
    def seen():
        problem = desk.view.scenario.problem
        return tours(desk), problem.fleet[0].capacity, len(problem.locks)

    steps = [seen()]
    for change in (
        lambda: move(desk, 1, (0, 0), (0, 2)),
        lambda: type_in(desk, "Fleet", 1, 2, "12"),
        lambda: desk.edit_locks(
            None, "lock", lambda own, plan: edits.with_tour_toggled(own, plan.tours[0], False)
        ),
    ):
        change()
        steps.append(seen())
    assert steps[-1] == (["BA", "CD"], 12, 1)
    for offset, order in ((-1, steps[-2::-1]), (1, steps[1:])):
        for expected in order:
            desk.travel(None, offset)
            assert seen() == expected


def test_a_fault_names_its_cell_and_the_plan_outlives_it(desk):
    type_in(desk, "Ports", 2, 3, "four")
    assert desk.view.fault.cell == ("Ports", 3, 3)
    with pytest.raises(InputError, match="mend the tables first"):
        desk.solve(None, 1)
    type_in(desk, "Ports", 2, 3, "3")
    assert (desk.view.fault, tours(desk)) == (None, ["AB", "CD"])


def test_the_plan_follows_its_ports_when_a_row_goes(desk):
    desk.edit_tables(
        None, "delete", lambda own: own | {"Ports": own["Ports"][:2] + own["Ports"][3:]}
    )
    assert tours(desk) == ["B", "CD"]


@pytest.mark.parametrize(("sheet", "row"), [("Fleet", 1), ("Ports", 1), ("Ports", 2)])
def test_a_new_name_keeps_the_plan_and_its_locks(desk, sheet, row):
    desk.edit_locks(None, "lock", lambda own, plan: edits.with_tour_toggled(own, plan.tours[0], 0))
    type_in(desk, sheet, row, 0, "Z")
    assert [tour.route for tour in desk.view.plan.tours] == [((1, 2), 0), ((3, 4), 0)]
    with pytest.raises(InputError, match="unlock it first"):
        move(desk, 3, (1, 0), (0, 0))


def test_a_change_to_an_older_view_is_refused(desk):
    seen = desk.view.revision
    move(desk, 1, (0, 0), (0, 2), seen)
    with pytest.raises(InputError, match="another tab"):
        move(desk, 3, (1, 0), None, seen)
    assert tours(desk) == ["BA", "CD"]


def test_work_and_its_history_outlive_the_server_and_the_users_file_is_untouched(desk, book):
    content = book.read_bytes()
    type_in(desk, "Fleet", 1, 2, "12")
    move(desk, 1, (0, 0), (1, 0))
    again = opened(desk.folder.path, book)
    assert (tours(again), again.view.plan.feasible) == (["B", "ACD"], True)
    again.travel(None, -1)
    assert tours(again) == ["AB", "CD"]
    assert (book.read_bytes(), [*book.parent.iterdir()]) == (content, [book])


def test_a_changed_file_is_read_anew_and_the_earlier_work_is_one_undo_away(desk, book):
    workbook(book, Ports=PORTS[:-1], Fleet=FLEET)
    again = opened(desk.folder.path, book)
    assert "D" not in again.view.scenario.problem.ports
    again.travel(None, -1)
    assert tours(again) == ["AB", "CD"]


def test_a_file_that_was_edited_in_the_folder_is_put_aside(desk):
    content = workbook(desk.folder.path / "problem.xlsx", Ports=PORTS[:3]).read_bytes()
    move(desk, 1, (0, 0), (0, 2))
    assert (desk.folder.path / "problem-edited-1.xlsx").read_bytes() == content
    assert "kept as problem-edited-1.xlsx" in desk.folder.notes[0]


def test_a_folder_with_other_files_is_not_taken(book):
    with pytest.raises(InputError, match="holds other files"):
        opened(book.parent)


def test_the_commands_read_the_folder_and_its_versions(desk, cli):
    desk.keep_version(None, "Monday")
    move(desk, 1, (0, 0), (2, 0))
    desk.keep_version(None, "../Tuesday")
    assert (
        cli("check", "desk/scenario.yaml", "desk/plan.json", "--json").json["total_length"] == 280
    )
    folders = [desk.version_folder(name) for name in ("Monday", "../Tuesday")]
    assert {folder.parent for folder in folders} == {desk.folder.path / "versions"}
    assert "+40" in cli("compare", *folders).out
    with pytest.raises(InputError, match="a name that no other has"):
        desk.keep_version(None, "MONDAY")
    desk.return_to(None, "Monday")
    assert tours(desk) == ["AB", "CD"]


def test_a_search_keeps_what_is_locked_and_is_one_step(desk):
    move(desk, 2, (0, 1), (2, 0))
    desk.edit_locks(None, "lock", lambda own, plan: edits.with_tour_toggled(own, plan.tours[0], 0))
    move(desk, 4, (1, 1), None)
    desk.solve(None, 0.3)
    assert desk.view.plan.feasible
    assert sorted(map("".join, map(sorted, tours(desk)))) == ["A", "B", "CD"]
    desk.travel(None, -1)
    assert tours(desk) == ["A", "C", "B"]


def test_nothing_changes_during_a_search_and_stopping_keeps_its_plan(tmp_path, book):
    desk = opened(tmp_path / "desk", book)
    state(desk, "solver.prove", "no")
    (search := threading.Thread(target=desk.solve, args=(None, 600))).start()
    while not desk.view.plan.tours and search.is_alive():
        time.sleep(0.05)
    try:
        with pytest.raises(InputError, match="a search is running"):
            desk.travel(None, -1)
    finally:
        desk.stop()
        search.join()
    assert opened(desk.folder.path).view.plan.feasible


def test_each_piece_of_advice_gives_a_feasible_plan_that_the_commands_accept(desk, cli):
    type_in(desk, "Fleet", 1, 1, "1")
    desk.solve(None, 1)
    suggestions = desk.view.advice.suggestions
    assert len(suggestions) > 1
    for suggestion in suggestions:
        desk.follow(None, suggestion)
        assert desk.view.plan.feasible
        assert cli("check", "desk/scenario.yaml", "desk/plan.json").status == 0
        desk.travel(None, -1)


def test_ease_names_a_limit_that_it_does_not_know(book):
    with pytest.raises(InputError, match="`ease` names 'the weather', which is no limit"):
        mga.load_scenario(book, {"problem.ease": {"the weather": 1}})


def test_setting_now_keeps_the_past(desk):
    state(desk, "Now", "4")
    move(desk, 3, (1, 0), None)
    assert not desk.view.plan.feasible
    desk.solve(None, 0.3)
    assert (sorted(tours(desk)), desk.view.plan.feasible) == (["AB", "CD"], True)
    assert tours(opened(desk.folder.path)) == tours(desk)


def test_a_tramps_cargo_changes_ship_with_both_of_its_calls(tmp_path):
    desk = opened(tmp_path / "desk", example(tmp_path, "tramp"))
    move(desk, 1, None, (0, 0, 0))
    move(desk, 2, None, (0, 2))
    move(desk, -1, (0, 1), (1, 0, 2))
    assert [tour.route[:2] for tour in desk.view.plan.tours] == [((2, -2), 0), ((1, -1), 2)]


def test_a_cargo_without_a_name_stays_on_its_ship_when_a_row_above_it_goes(tmp_path):
    cargo = [["Origin", "Destination", "Quantity"], ["A", "B", 1], ["C", "D", 1]]
    sheets = {"Ports": [row[:3] for row in PORTS], "Fleet": FLEET, "Cargo": cargo}
    book = workbook(tmp_path / "book.xlsx", **sheets, Settings=[["Trade", "tramp"], ["Seed", 1]])
    desk = opened(tmp_path / "desk", book)
    desk.edit_plan(None, "plan", lambda *_: [Route((1, -1)), Route((2, -2))])
    desk.edit_tables(None, "delete", lambda own: own | {"Cargo": own["Cargo"][::2]})
    assert [tour.ports for tour in desk.view.plan.tours] == [("C", "C", "D")]
    assert desk.view.plan.tours[0].route.calls == (1, -1)


def test_a_service_gains_and_loses_calls(tmp_path):
    desk = opened(tmp_path / "desk", example(tmp_path, "liner"))
    desk.edit_plan(None, "add", partial(edits.with_service, ports=(0, 1), vessel=0))
    before = desk.view.data["profit"]
    move(desk, 2, None, (0, 2))
    assert desk.view.plan.tours[0].route.calls == (0, 1, 2)
    assert desk.view.data["profit"] != before
    move(desk, 2, (0, 2), None)
    assert desk.view.data["profit"] == before


@pytest.mark.parametrize("path", sorted(ROOT.glob("scenarios/*.yaml")), ids=lambda path: path.stem)
def test_a_scenario_is_the_same_problem_on_the_desk(tmp_path, path):
    with remembering_distances():
        own, given = opened(tmp_path / "desk", path).view, mga.load_scenario(path)
    assert own.fault is None
    for key in ("ports", "needs", "fleet", "vessels", "tour_length", "objective"):
        assert repr(getattr(own.scenario.problem, key)) == repr(getattr(given.problem, key))
    assert (own.scenario.problem.distances == given.problem.distances).all()
    assert (own.scenario.solver, own.scenario.seed) == (given.solver, given.seed)


def test_a_scenario_of_distances_alone_is_opened(tmp_path, write):
    write("legs.csv", ",Hub,A\nHub,0,3\nA,4,0\n")
    desk = opened(tmp_path / "desk", write("own.yaml", "problem: {distances: legs.csv}"))
    assert desk.view.scenario.problem.distances.tolist() == [[0, 3], [4, 0]]


def test_a_dropped_table_and_a_dropped_plan(desk, write):
    desk.begin(None, write("ports.csv", "port;x;y\nHub;0;0\nÅ;3;4\n"))
    desk.open_plan(None, write("plan.csv", "tour,port\n1,Hub\n1,Å\n1,Hub\n"))
    assert (tours(desk), desk.view.plan.total_length) == (["Å"], 10)


@pytest.mark.parametrize("label", ["Known distances", "Distances", "solver.start"])
@pytest.mark.parametrize("name", ["../private.csv", "{folder}/private.csv", "link.csv"])
def test_a_dropped_workbook_reads_no_file_outside_the_folder(desk, tmp_path, write, label, name):
    (desk.folder.path / "link.csv").symlink_to(write("private.csv", "private,words\n1,2\n"))
    settings = [[label, name.format(folder=tmp_path)]]
    desk.begin(None, workbook(tmp_path / "in" / "up.xlsx", Ports=PORTS, Settings=settings))
    assert "outside the desk's folder" in str(desk.view.fault)
    assert not any(b"private,words" in path.read_bytes() for path in desk.folder.path.glob("*/*"))


def test_a_dropped_file_loads_no_plugin(desk, tmp_path, write):
    plugin = write("desk/mine.py", f"open({str(tmp_path / 'ran')!r}, 'w')")
    for label in ("plugins", "solver.mutation", "rules"):
        settings = [[label, plugin.name]]
        desk.begin(None, workbook(tmp_path / "in" / "up.xlsx", Ports=PORTS, Settings=settings))
        assert desk.view.fault
    with pytest.raises(InputError, match="is a scenario"):
        desk.begin(None, write("up.yaml", json.dumps({"plugins": [str(plugin)]})))
    assert not (tmp_path / "ran").exists()
