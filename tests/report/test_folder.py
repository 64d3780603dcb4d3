import json
import re
import subprocess
import sys
from dataclasses import replace
from html import unescape

import numpy as np
import pytest
from deap.tools import Logbook

from mga.model.problem import Limits, Problem
from mga.report.folder import DATA_FILES, DRAWN_FILES, WORKBOOK, write_result
from report.sample_results import HOSTILE, cut_off, freight, line, result_of

pytestmark = pytest.mark.filterwarnings("error::UserWarning", "error::RuntimeWarning")


def page_of(result, folder):
    write_result(result, folder)
    return (folder / "report.html").read_text(encoding="utf-8")


def words_of(page):
    return " ".join(unescape(re.sub(r"<[^>]*>", " ", page)).split())


def test_the_page_holds_timetable_costs_notes_and_settings_and_loads_nothing(tmp_path):
    result = result_of(freight(), notes=("Mind the tide.",), scenario={"seed": 7})
    page = page_of(result, tmp_path)
    for expected in ("2 C 8 10 6.0 7.0 10 3 16", "6,360.00", "3.114", "Mind the tide.", "seed: 7"):
        assert expected in words_of(page)
    assert "Plans tried" in page
    assert not re.search(r'(href|src)="(?!#|data:)|url\((?!#)|<script', page)
    assert (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


def test_names_stay_text_and_a_forbidden_leg_is_marked(tmp_path):
    problem = replace(cut_off(ports=HOSTILE), name="<script>$_$", unit="<script>\x00")
    page = page_of(result_of(problem, scenario={"hub": "<script>"}), tmp_path)
    assert not re.search("<script|[\x00\x1b\u202e]", page)
    assert "<title>&lt;script&gt;$\\x{$: tour 2, call 1</title>" in page
    assert 'class="forbidden"' in page


def test_a_bare_table_gets_a_chart_of_lengths_and_no_stale_map(tmp_path):
    (tmp_path / "plan.geojson").touch()
    result = result_of(line(positions=None, tour_length=Limits(1, 30)), logbook=Logbook())
    written = write_result(result, tmp_path)
    assert sorted(written) == sorted(tmp_path.iterdir())
    assert {path.name for path in written} == {*DATA_FILES, WORKBOOK, "report.html", "plan.png"}
    assert ">Maximum</text>" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("tours", [[], [(1, 2, 3, 4)]])
def test_ports_at_one_position_are_drawn_with_or_without_tours(tmp_path, tours):
    problem = Problem(np.zeros((5, 5)), positions=np.ones((5, 2)))
    assert "Map of the tours" in page_of(result_of(problem, tours), tmp_path)


def test_an_interruption_while_drawing_keeps_the_plan_and_no_earlier_picture(tmp_path):
    def interrupt(*_):
        raise KeyboardInterrupt

    for name in DRAWN_FILES:
        (tmp_path / name).touch()
    with pytest.raises(KeyboardInterrupt):
        write_result(result_of(line()), tmp_path, interrupt)
    assert {path.name for path in tmp_path.iterdir()} == {*DATA_FILES, WORKBOOK}


def test_suva_to_apia_is_drawn_across_180_degrees(tmp_path):
    positions = np.array([[178.42, -18.13], [-171.76, -13.83]])
    problem = Problem(650 - 650 * np.eye(2), ("Suva", "Apia"), positions=positions, geographic=True)
    page = page_of(result_of(problem, [(1,)]), tmp_path)
    assert ">180°</text>" in page
    assert all(int(degrees) > 160 for degrees in re.findall(r">(\d+)°[EW]<", page))
    tour, _, apia = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    assert all(np.ptp(part, axis=0)[0] < 10 for part in tour["geometry"]["coordinates"])
    assert apia["geometry"]["coordinates"] == [-171.76, -13.83]
    assert apia["properties"] == {"port": "Apia", "hub": False, "tour": 1, "call": 1}


@pytest.mark.slow
def test_nothing_heavy_is_loaded_until_something_is_drawn():
    code = "import sys, mga.report.folder, mga.report.terminal; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"matplotlib", "jinja2"} & set(loaded)
