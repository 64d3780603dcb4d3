import io
import re

import numpy as np
import pytest
from rich.console import Console

from mga.model.problem import Limits, Problem
from mga.report.terminal import plan_view, printable, result_view
from report.sample_pages import calendar, front, hostile
from report.sample_results import HOSTILE, cut_off, freight, line, record, result_of


def printed(view, width=100, encoding="utf-8"):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    Console(file=stream, width=width, color_system=None).print(view)
    stream.seek(0)
    return stream.read()


def shown(result, **console):
    return re.sub(" +", " ", printed(result_view(result), **console))


def test_tours_stand_beside_their_limits_with_every_violation():
    result = result_of(line(tour_length=Limits(3, 21)))
    text = shown(result)
    assert "Hub > B > C > D > Hub" in text
    assert "2 3 22 3 21" in text
    assert "Not feasible: 2 broken rules" in text
    assert all(violation in text for violation in result.plan.violations)


def test_calls_have_times_and_loads_and_the_cost_is_broken_down():
    text = shown(result_of(freight()))
    assert "2 C 8 10 6.0 7.0 10 3 16" in text
    assert "All 200.00 160.00 6,000.00 6,360.00 12.0 37.4" in text
    assert "3.114 t per tonne of fuel" in text


def test_each_variant_has_a_row():
    text = shown(result_of(line(), runs=(record("quick", 26, False), record("slow", 24))))
    assert "quick no 26" in text
    assert "slow yes 24" in text


def test_the_spread_of_reruns_leaves_out_those_that_break_a_rule():
    runs = record(value=30), record(value=24), record(value=5, feasible=False)
    assert "2 of 3 24 30 25.00%" in shown(result_of(line(), runs=runs))


def test_saving_figures_and_interruption_are_stated():
    start = result_of(line(), [(1, 3), (2, 4)]).plan
    text = shown(result_of(line(), start=start, figures={"fitness": 0.0125}, interrupted=True))
    assert "Saving 18 (42.9% against the starting plan's 42)" in text
    assert "fitness 0.0125" in text
    assert "Seed 7, 800 plans tried in 0.50 s. Interrupted" in text


def test_control_and_bidi_characters_become_visible():
    assert printable("Århus\x1b\n\u202e東") == "Århus\\x1b\\n\\u202e東"


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "ascii"])
def test_names_print_as_text_on_any_console(encoding):
    text = shown(result_of(cut_off(ports=HOSTILE)), encoding=encoding)
    assert "[bold]A[/]" in text
    assert ("東京" if encoding == "utf-8" else "\\u6771\\u4eac") + "\\x1b[2J" in text


@pytest.mark.parametrize("width", [24, 40, 50, 60])
def test_a_narrow_terminal_cuts_no_figure(width):
    text = printed(result_view(result_of(freight())), width, "ascii")
    assert max(map(len, text.splitlines())) <= width
    assert "5,740.00" in text


def test_the_running_total_gives_way_before_the_table_of_calls_does():
    texts = [shown(result_of(freight()), width=width) for width in range(40, 101, 4)]
    tables = [text for text in texts if "Port: " not in text]
    assert "Sailed" not in tables[0] and "Sailed" in tables[-1]


def test_a_huge_plan_is_abridged():
    problem = Problem(np.ones((1000, 1000)))
    text = printed(plan_view(problem, result_of(problem, [range(1, 1000)]).plan))
    assert "0 > 1 > 2 > 3 > (993 more) > 997 > 998 > 999 > 0" in text


def test_a_plan_without_tours_lists_what_is_left_out():
    assert "D is left out" in shown(result_of(freight(), []))


def test_money_has_its_currency_and_times_their_weekdays():
    text = shown(result_of(calendar()), width=140)
    assert "Mon 04 Jan 12:00 15:00 to 17:00, daily 3 Mon 04 Jan 16:00" in text
    assert "Starts Mon 04 Jan 2027 06:00 (ends Mon 04 Jan 2027 23:00)" in text
    assert "Cost 6,390 EUR" in text and "Total (EUR)" in text


def test_long_names_wrap_within_a_table():
    text = printed(result_view(hostile()), 130)
    assert max(map(len, text.splitlines())) <= 130 and "- Call:" not in text


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({}, "Optimal not proved (no bound is known)"),
        ({"lower_bound": 18}, "Optimal not proved (no plan is under 18, a gap of 25.00%)"),
        ({"lower_bound": 23.999}, "(no plan is under 23.99, a gap of under 0.01%)"),
        ({"lower_bound": 0.0123456}, "no plan is under 0.01234,"),
        ({"lower_bound": 24, "optimal": True}, "Optimal yes"),
        ({"lower_bound": np.inf}, "Possible no (proved: no plan meets these limits)"),
    ],
)
def test_what_is_proved_is_stated(fields, words):
    assert words in shown(result_of(line(), **fields))


def test_a_broken_tour_keeps_its_table_and_has_its_faults_beneath():
    text = shown(result_of(calendar(), [(4, 3, 2, 1)]), width=80)
    assert re.search(r"(?m)^! B: .*hours late", text) and "Port: " not in text


def test_a_front_and_the_operators_have_tables():
    text = shown(front())
    assert "1 17 17 1 yes" in text and "2 21 17 2" in text
    assert "flip 800 20 2.5% 0.5" in text
