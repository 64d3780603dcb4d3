"""A planner's jobs, done in a real browser."""

import re
from contextlib import contextmanager

import pytest

from books import table, workbook
from desks import browsing, changing, chromium, go_to, lanes, opened, press, serving, solve

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not chromium(), reason="needs Chromium on the PATH or in MGA_TEST_BROWSER"),
]

MARKUP = '<img src=x onerror="throw 1"> {{ 1 + 1 }}'
PORTS = [
    ["Port", "x", "y", "Delivery"],
    ["Hub", 0, 0, None],
    ["A", 0, 30, 4],
    ["B", 40, 30, 4],
    ["C", -40, 0, 4],
    [MARKUP, -40, -30, 4],
]
FLEET = [["Class", "Count", "Capacity", "Speed"], [MARKUP, 3, 8, 10]]


@pytest.fixture(scope="module")
def browser():
    with browsing() as browser:
        yield browser


@contextmanager
def at_a_desk(browser, folder, *arguments):
    """Whatever is done, no script fails, and nothing is asked of another server."""
    with serving(folder, *arguments) as server:
        page = opened(browser, server.address)
        page.server = server
        try:
            yield page
        finally:
            page.close()
    assert not page.errors
    assert not [one for one in page.asked if not one.startswith((server.address, "data:", "blob:"))]
    assert "Traceback" not in (folder / "serve.log").read_text()


@pytest.fixture
def page(browser, tmp_path):
    with at_a_desk(browser, tmp_path) as page:
        yield page


@pytest.fixture
def planned(browser, tmp_path, write):
    """A page with a plan of two tours, which is 240 long."""
    stops = [(1, "A"), (1, "B"), (2, "C"), (2, MARKUP)]
    book = workbook(tmp_path / "week.xlsx", Ports=PORTS, Fleet=FLEET)
    plan = workbook(tmp_path / "own.xlsx", Calls=[("Tour", "Port"), *stops])
    with at_a_desk(browser, tmp_path, book) as page:
        page.wait_for_selector(".board")
        press(page, "Open")
        with changing(page):
            page.locator(".q-dialog input[type=file]").last.set_input_files(plan)
        page.wait_for_selector(".q-dialog", state="detached")
        yield page


def card(page, name):
    return page.locator("[data-work]").filter(has=page.get_by_text(name, exact=True)).first


def cell(page, row, column):
    return page.locator(f'.ag-row[row-index="{row}"] [col-id="{column}"]')


def type_in(page, row, column, text):
    cell(page, row, column).dblclick()
    page.locator(".ag-cell input").fill(text)
    page.keyboard.press("Enter")


def key(page, keys):
    with changing(page):
        page.keyboard.press(keys)


def downloaded(page, words, folder):
    page.locator(".q-btn-dropdown").click()
    with page.expect_download() as download:
        page.get_by_text(words, exact=True).click()
    download.value.save_as(path := folder / download.value.suggested_filename)
    page.wait_for_selector(".q-menu", state="detached")
    return path


def test_calls_are_moved_by_mouse_and_keys_locked_and_undone(planned):
    page = planned
    with changing(page):
        card(page, "A").drag_to(card(page, "C"), target_position={"x": 3, "y": 8})
    assert lanes(page) == [["B"], ["A", "C", MARKUP]]
    assert re.search(r"Not feasible.*260 \+20", page.inner_text(".totals"), re.DOTALL)
    assert "4 over capacity" in page.inner_text(".card.broken")
    key(page, "Control+z")
    assert lanes(page) == [["A", "B"], ["C", MARKUP]]
    card(page, "A").focus()
    key(page, "Shift+ArrowRight")
    key(page, "Shift+ArrowDown")
    assert lanes(page) == [["B"], ["C", "A", MARKUP]]
    key(page, "Delete")
    assert page.locator(".tray .card b").all_inner_texts() == ["A"]
    card(page, "B").focus()
    key(page, "l")
    card(page, "C").focus()
    key(page, "p")
    assert page.locator(".board [aria-pressed=true]").count() == 2
    solve(page)
    assert ["B"] in lanes(page)
    assert page.locator(".tray .card").count() == 0


def test_a_fault_is_shown_at_its_cell_and_advice_is_applied(planned):
    page = planned
    go_to(page, "Tables")
    type_in(page, 2, 3, "four")
    assert page.wait_for_selector(".ag-cell.faulty").inner_text() == "four"
    type_in(page, 2, 3, "40")
    page.wait_for_selector(".ag-cell.faulty", state="detached")
    go_to(page, "Plan")
    page.wait_for_selector(".totals .bad")
    press(page, "Solve")
    page.get_by_role("button", name="Apply").first.click()
    page.wait_for_selector(".totals .good")
    go_to(page, "Notes")
    page.locator(".note", has_text="Eased: ").wait_for()


def test_work_outlives_a_reload_and_a_kill_and_two_tabs_agree(planned, browser, tmp_path):
    page, other = planned, opened(browser, planned.server.address)
    go_to(page, "Versions")
    page.get_by_label("Name of this version").fill(MARKUP)
    with changing(other):
        press(page, "Keep")
    card(other, "A").focus()
    with changing(page):
        key(other, "Delete")
    other.close()
    page.locator(".as-report", has_text="Calls that changed").wait_for()
    assert page.inner_text(".version") == MARKUP
    page.reload()
    page.wait_for_selector(".ship")
    assert lanes(page) == [["B"], ["C", MARKUP]]
    page.goto("about:blank")
    page.server.kill()
    page.server.wait()
    with at_a_desk(browser, tmp_path, "week.xlsx") as again:
        assert lanes(again) == [["B"], ["C", MARKUP]]
        go_to(again, "Versions")
        with changing(again):
            press(again, "Return to it")
        assert lanes(again) == [["A", "B"], ["C", MARKUP]]


def test_a_feeders_week_from_the_example_to_the_downloads(page, tmp_path):
    press(page, "Feeders: tours from a hub")
    solve(page)
    page.wait_for_function("desk.legs.length && document.querySelector('.leaflet-tile-loaded')")
    card(page, "Jakarta").click()
    page.wait_for_selector(".ship.faded")
    assert page.locator(".card.chosen b").all_inner_texts() == ["Jakarta"]
    assert page.locator(".timeline .lane:not(.faded)").count() == 1
    press(page, "Set now")
    page.get_by_label("Date and time").fill("2027-01-05 12:00")
    with changing(page):
        press(page, "Set")
    assert page.locator(".card.past").count() >= len(lanes(page))
    plan = downloaded(page, "The plan, as a workbook", tmp_path)
    assert "Jakarta" in [row["Port"] for row in table(plan, "Calls")]
    for words in ("The report", "The sailing schedule, as a page"):
        assert "Jakarta" in downloaded(page, words, tmp_path).read_text(encoding="utf-8")


def test_a_tramps_cargo_and_a_liners_calls_are_dragged(page):
    press(page, "Tramp ships: cargoes from port to port")
    page.wait_for_selector(".board")
    with changing(page):
        card(page, "Cement 1").drag_to(page.locator(".ship").first)
    assert lanes(page) == [["Load Cement 1", "Discharge Cement 1"]]
    press(page, "Open")
    with changing(page):
        press(page, "A liner network: weekly services")
    press(page, "Add a service")
    page.get_by_label("Ports, in the order of the calls").click()
    for port in ("Makassar", "Jakarta"):
        page.get_by_role("option", name=port).click()
    page.keyboard.press("Tab")
    with changing(page):
        press(page, "Add")
    page.wait_for_selector(".q-dialog", state="detached")
    with changing(page):
        card(page, "Ambon").drag_to(page.locator(".ship"))
    with changing(page):
        card(page, "Jakarta").drag_to(page.locator(".tray header"))
    assert lanes(page) == [["Makassar", "Ambon"]]


def test_a_dropped_table_is_opened_and_a_bad_file_is_named(page, write):
    drop = page.locator("input[type=file]").last.set_input_files
    drop(write("broken.xlsx", "PK\x03\x04 and no more"))
    assert "roken.xlsx" in page.wait_for_selector(".q-notification").inner_text()
    page.wait_for_selector(".q-uploader__file", state="detached")
    drop(write("legs.csv", ",Hub,A,B\nHub,0,3,4\nA,3,0,5\nB,4,5,0\n"))
    solve(page)
    assert sorted(name for lane in lanes(page) for name in lane) == ["A", "B"]
