from itertools import combinations

import numpy as np
import pytest

from mga.model.foundations import foundation_of
from mga.model.problem import Problem
from mga.report.figures import NARROW, WIDE, house_style
from mga.report.route_map import route_map
from mga.report.tracks import tracks_of
from report.sample_results import line, result_of


def drawn(problem, tours, width=WIDE):
    plan = result_of(problem, tours).plan
    return route_map(problem, plan, tracks_of(foundation_of(problem).geography, plan), width)


@pytest.mark.parametrize("width", [WIDE, NARROW])
def test_crowded_labels_are_dropped_rather_than_overlap(width):
    positions = np.random.default_rng(1).normal(size=(120, 2))
    names = tuple(f"Harbour {port}" for port in range(120))
    problem = Problem(np.ones((120, 120)), names, positions=positions)
    with house_style():
        figure, tooltips = drawn(problem, [range(1, 120)], width)
        labels = figure.axes[0].texts
        boxes = [label.get_window_extent() for label in labels]
    assert 5 < len(labels) < len(tooltips) == 120
    assert labels[0].get_text() == problem.hub
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_arrows_point_the_way_that_the_vessel_sails():
    with house_style():
        arrows = drawn(line(), [(4,)]).figure.axes[0].collections[0].get_paths()
    tips_less_tails = [arrow.vertices[0, 0] - arrow.vertices[2, 0] for arrow in arrows]
    assert tips_less_tails[0] > 0 > tips_less_tails[-1]
