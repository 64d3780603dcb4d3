"""The pages as a real browser lays them out, at a desk, on a phone and on paper."""

import html
import json
import re
import shutil
import subprocess

import pytest

from mga.model.foundations import foundation_of
from mga.report.comparison.comparing import compare
from mga.report.comparison.folder import write_comparison
from mga.report.comparison.stored import as_stored
from mga.report.plan_page import plan_page
from mga.report.tracks import tracks_of
from report.sample_pages import SAMPLES
from report.sample_results import result_of

NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome", "msedge")
BROWSER = next(filter(None, map(shutil.which, NAMES)), None)
OFFLINE = ("--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND")
WIDTHS = {"desk": 1280, "phone": 340, "paper": 688}  # the last is A4 within its margins

# The pages may run no script, so each lies in a frame of one that does.
MEASURE = """<script>onload = () => {
  const found = {};
  for (const frame of document.querySelectorAll("iframe")) {
    const all = selector => [...frame.contentDocument.querySelectorAll(selector)];
    const shown = selector => all(selector).filter(element => element.getClientRects().length);
    const edge = frame.contentDocument.documentElement.clientWidth + 1;
    found[frame.name] = {
      overflowing: shown("html, .sheet, .card, .tiles div, td, th")
        .filter(e => e.scrollWidth > e.clientWidth + 1 || e.getBoundingClientRect().right > edge)
        .map(e => e.outerHTML.slice(0, 80)),
      drawings: shown("svg").length,
      figures: all(".desk").length,
      lists: all("table").length - shown("thead").length,
      scripts: all("script").length,
      waits: shown(".lane .wait").map(e => e.getBoundingClientRect().width),
    };
  }
  document.body.textContent = "FOUND" + JSON.stringify(found);
}</script>"""

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not BROWSER, reason="needs Chromium, Chrome or Edge on the PATH"),
]


def browse(page, *flags):
    profile = f"--user-data-dir={page.parent / 'profile'}"
    plain = "--headless", "--no-sandbox", "--disable-gpu", profile
    command = [BROWSER, *plain, *OFFLINE, *flags, page.as_uri()]
    return subprocess.run(command, capture_output=True, check=True, timeout=180).stdout.decode()


@pytest.fixture(scope="module")
def layouts(tmp_path_factory):
    folder, results = tmp_path_factory.mktemp("pages"), {n: make() for n, make in SAMPLES.items()}
    pages = {
        name: plan_page(r, tracks_of(foundation_of(r.problem).geography, r.plan))
        for name, r in results.items()
    }
    problem = results["hostile"].problem
    plans = (as_stored(problem, one.plan) for one in (results["hostile"], result_of(problem)))
    _, page = write_comparison(compare(*plans), None, folder)
    pages["comparison"] = page.read_text(encoding="utf-8")
    frames = [
        f'<iframe name="{name} {medium}" width="{width}" srcdoc="{html.escape(on(medium, page))}">'
        "</iframe>"
        for name, page in pages.items()
        for medium, width in WIDTHS.items()
    ]
    (harness := folder / "frames.html").write_text(MEASURE + "".join(frames), encoding="utf-8-sig")
    return json.loads(html.unescape(re.search("FOUND({.*})", browse(harness, "--dump-dom"))[1]))


def on(medium, page):
    return page.replace("@media print", "@media all") if medium == "paper" else page


@pytest.mark.parametrize("medium", WIDTHS)
@pytest.mark.parametrize("name", [*SAMPLES, "comparison"])
def test_nothing_is_cut_off_and_each_figure_shows_once(layouts, name, medium):
    layout = layouts[f"{name} {medium}"]
    assert layout["overflowing"] == []
    assert layout["drawings"] == layout["figures"] and not layout["scripts"]


def test_tables_become_lists_only_where_there_is_no_room(layouts):
    assert layouts["calendar desk"]["lists"] == layouts["crowded paper"]["lists"] == 0
    assert layouts["calendar phone"]["lists"] > 0 == layouts["plain phone"]["lists"]


def test_waiting_can_be_seen_on_a_phone(layouts):
    waits = layouts["calendar phone"]["waits"]
    assert len(waits) == 2 and min(waits) > 10
