"""A desk's server in a process of its own, and a browser at its page."""

import os
import shutil
import subprocess
import sys
from contextlib import contextmanager

LAPTOP = {"width": 1366, "height": 768}
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]


def chromium():
    names = os.environ.get("MGA_TEST_BROWSER"), "chromium", "chromium-browser", "google-chrome"
    return next(filter(None, map(shutil.which, filter(None, names))), None)


@contextmanager
def browsing():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium(), args=_QUIET)


@contextmanager
def serving(folder, *arguments):
    """Yields the process, with its `address`. What it writes to stderr is in serve.log."""
    command = [sys.executable, "-m", "mga", "serve", "--no-browser", *map(str, arguments)]
    # NiceGUI would take the variable of pytest for a sign of its own test harness.
    variables = {key: value for key, value in os.environ.items() if key != "PYTEST_CURRENT_TEST"}
    with (folder / "serve.log").open("a") as log:
        server = subprocess.Popen(
            command, cwd=folder, env=variables, stdout=subprocess.PIPE, stderr=log, text=True
        )
    with server:
        try:
            server.address = server.stdout.readline().strip()
            assert server.address, (folder / "serve.log").read_text()
            yield server
        finally:
            server.kill()


def opened(browser, address):
    """A page that collects its scripts' `errors` and the addresses that it has `asked` for."""
    page = browser.new_page(viewport=LAPTOP)
    page.errors, page.asked = [], []
    page.on("pageerror", lambda error: page.errors.append(str(error)))
    page.on("request", lambda request: page.asked.append(request.url))
    page.set_default_timeout(120_000)  # A first search waits for the compiler.
    page.goto(address)
    page.wait_for_function("window.did_handshake")
    return page


def press(page, words):
    page.get_by_role("button", name=words, exact=True).locator("visible=true").last.click()


def go_to(page, tab):
    page.get_by_role("tab", name=tab).click()


@contextmanager
def changing(page):
    """Waits until the board shows what was done in the block."""
    revision = "document.querySelector('.board')?.dataset.revision"
    before = page.evaluate(revision)
    yield
    page.wait_for_function(f"before => ({revision} ?? null) !== before", arg=before)


def solve(page):
    """Search until there is a feasible plan, and then press Stop."""
    press(page, "Solve")
    page.wait_for_selector(".totals .good")
    page.evaluate("document.querySelector('.stop').click()")
    page.wait_for_selector(".solve")


def lanes(page):
    """The names on the cards that can be moved, ship by ship."""
    return page.locator(".ship:not(.idle)").evaluate_all(
        "ships => ships.map(ship => [...ship.querySelectorAll('[data-work] b')]"
        ".map(name => name.textContent))"
    )
