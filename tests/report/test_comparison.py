import json
import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from mga.model.plan import Route
from mga.model.problem import Problem, VesselClass
from mga.report.comparison.comparing import compare
from mga.report.comparison.geography import read_geography
from mga.report.comparison.stored import as_stored
from mga.report.geojson import geojson_text
from mga.report.tracks import Tracks
from mga.trades import check
from report.sample_results import freight, result_of

FLEET = VesselClass("Small"), VesselClass("Large")


def plan(text, ports="HABCDEFG", **rules):
    """A word for each tour; one that ends in + is sailed by the large class."""
    problem = Problem(1 - np.eye(len(ports)), tuple(ports), fleet=FLEET, **rules)
    routes = [
        Route(tuple(map(ports.index, word.rstrip("+"))), word.count("+")) for word in text.split()
    ]
    return as_stored(problem, check(problem, routes))


def moves(a, b):
    return {(call.port, call.kind) for call in compare(a, b).changes.calls}


def tours(a, b):
    return [tuple(pair) for pair in compare(a, b).changes.tours]


def test_tours_in_another_order_are_no_change():
    a, b = plan("ABC DE+ FG"), plan("FG DE+ ABC")
    assert compare(a, b).changes.none
    assert tours(a, b) == [(1, 3, ()), (2, 2, ()), (3, 1, ())]


def test_services_that_share_their_ports_are_told_apart_by_class_and_order():
    a, b = (plan(text, rejection_cost=1) for text in ("ABC ABC+ ACB", "ACB ABC ABC+"))
    assert compare(a, b).changes.none


@pytest.mark.parametrize(
    ("after", "expected"),
    [
        ("ABD EFCG", {("C", "vessel")}),
        ("BCDA EFG", {("A", "order")}),
        ("EFG BCD A", {("A", "vessel")}),
        ("ABCD EF", {("G", "dropped")}),
        ("DCBA EFG", set()),
        ("DCA EFGB", {("B", "vessel")}),
    ],
)
def test_only_the_calls_that_moved_are_named(after, expected):
    assert moves(plan("ABCD EFG"), plan(after)) == expected


def test_the_fewest_possible_calls_count_as_reordered():
    rng = random.Random(1)
    for _ in range(40):
        after = "".join(rng.sample("ABCDEFG", 7))
        kept = (part for size in range(8) for part in combinations(after, size))
        most = max(len(part) for part in kept if sorted(part) in (list(part), list(part[::-1])))
        assert len(moves(plan("ABCDEFG"), plan(after))) == 7 - most


@pytest.mark.parametrize(
    ("before", "after", "words"),
    [
        ("ABC", "CBA", "sailed the other way round"),
        ("ABC", "ABC+", "class Large in place of Small"),
        ("ABC", "ABHC", "trips 2 in place of 1"),
        ("AHBC", "ABHC", "reloads elsewhere"),
    ],
)
def test_a_change_to_a_whole_tour_is_said_once(before, after, words):
    assert tours(plan(before), plan(after)) == [(1, 1, (words,))]


def test_another_hub_is_a_change():
    a, b = plan("HBCH", hubs=2), plan("ABCA", hubs=2)
    assert tours(a, b) == [(1, 1, ("starts at A in place of H",))]


def test_ports_come_and_go_between_weeks_and_spelling_does_not_count():
    a, b = plan("ABC", "HABC"), plan("aXC", "hCaX")
    assert moves(a, b) == {("B", "port gone"), ("X", "new port")}
    assert [note[:12] for note in compare(a, b).notes] == ["only A has B", "only B has X"]


def differences(one, other):
    comparison = compare(*(as_stored(p, result_of(p).plan) for p in (one, other)))
    return {total.name: total.difference for total in comparison.totals}, comparison.notes


def test_costs_are_subtracted_part_by_part():
    vessel = freight().fleet[0]._replace(cost_per_mile=2)
    found, notes = differences(freight(), replace(freight(), fleet=(vessel,), fuel_price=600))
    assert (found["Cost: fuel"], found["Cost: mileage"], found["Cost"]) == (1200, 48, 1248)
    assert found["Total length"] == 0 and not notes


@pytest.mark.parametrize(
    ("change", "figure", "note"),
    [
        ({"unit": "km"}, "Total length", "A's are in no stated unit, and B's in km"),
        ({"currency": "EUR"}, "Cost", "A's is in no stated currency, and B's in EUR"),
        ({"objective": "total"}, "Objective: cost", "A's is the cost, and B's the total length"),
    ],
)
def test_unlike_figures_are_said_and_not_subtracted(change, figure, note):
    found, notes = differences(freight(), replace(freight(), **change))
    assert found[figure] is None and found["Vessels"] == 0
    assert note in notes[0]


def test_stored_legs_are_rejoined_across_180_degrees(tmp_path):
    positions = np.array([[178.0, -18], [-172, -14]])
    problem = Problem(1 - np.eye(2), ("Suva", "Apia"), positions=positions, geographic=True)
    paths = [np.array([[178.0, -18], [188, -14]]), np.array([[-172.0, -14], [-182, -18]])]
    text = geojson_text(problem, result_of(problem, [(1,)]).plan, Tracks(positions, [paths]))
    (file := tmp_path / "plan.geojson").write_text(text)
    assert read_geography(file).paths["suva", "apia"][:, 0].tolist() == [178, 180, -180, -172]
    file.write_text(json.dumps({"features": [1]}))
    assert read_geography(file) is None
