"""Lanes take the short way round the globe."""

import re

import numpy as np
import pytest
from matplotlib.figure import Figure

from scn_opt import Network, report, solve
from support import rows

TOKYO, LOS_ANGELES, AUCKLAND = (139.7, 35.7), (-118.2, 34.1), (174.8, -36.8)
LONDON, PARIS, NEW_YORK, DELHI = (-0.1, 51.5), (2.4, 48.9), (-74.0, 40.7), (77.2, 28.6)
# A plant and its customers, and the degrees eastward from the plant to each.
CASES = {
    "across the Pacific": ([TOKYO, LOS_ANGELES, AUCKLAND], [102.1, 35.1]),
    "westward": ([LOS_ANGELES, TOKYO], [-102.1]),
    "Fiji": ([(178.4, -18.1), (-179.9, -16.8)], [1.7]),
    "0 to 360 across Greenwich": ([(359.9, 51.5), PARIS], [2.5]),
    "both conventions": ([(241.8, 34.1), NEW_YORK], [44.2]),
    "one meridian twice": ([(180, 10), (-180, 20), (170, 0)], [0, -10]),
    "round the globe": (
        [TOKYO, LOS_ANGELES, NEW_YORK, LONDON, DELHI],
        [102.1, 146.3, -139.8, -62.5],
    ),
    "round the globe, westward": ([LOS_ANGELES, TOKYO, LONDON, DELHI], [-102.1, 118.1, -164.6]),
}


def star(places):
    names = ["plant", *(f"market {n}" for n in range(1, len(places)))]
    roles = ["supplier"] + ["customer"] * len(places)
    sites = [(name, role, *place) for name, role, place in zip(names, roles, places, strict=False)]
    return Network(
        sites=rows("site role longitude latitude", *sites),
        items=rows("item kind", ("pack", "product")),
        operations=rows("site item", ("plant", "pack")),
        lanes=rows("from to transport_cost", *(("plant", name, 1) for name in names[1:])),
        demand=rows("customer item quantity", *((name, "pack", 1) for name in names[1:])),
    )


def eastward(pieces):
    """How far each lane runs east. It begins with a piece from the plant, as the first does."""
    lanes = []
    for start, end in pieces:
        if np.allclose(start, pieces[0][0]):
            lanes.append(0)
        lanes[-1] += end[0] - start[0]
    return np.array(lanes)


@pytest.mark.parametrize("case", CASES)
def test_the_figure_draws_each_lane_the_short_way(case):
    places, expected = CASES[case]
    ax = report.plot_network(network := star(places), solve(network), Figure().add_subplot())
    pieces = ax.collections[0].get_segments()
    assert eastward(pieces) == pytest.approx(expected, abs=1e-6)
    west, east = ax.get_xlim()
    assert all(west - 1e-6 <= x <= east + 1e-6 for piece in pieces for x, _ in piece)


@pytest.mark.parametrize("case", CASES)
def test_the_page_draws_each_lane_the_short_way(case, tmp_path):
    places, expected = CASES[case]
    path = report.write_report(solve(network := star(places)), tmp_path, network)
    page = path.read_text(encoding="utf-8")
    pieces = np.array(re.findall(r"M(\d+) (\d+)L(\d+) (\d+)", page), float).reshape(-1, 2, 2)
    lanes = eastward(pieces)
    assert lanes / np.abs(lanes).max() == pytest.approx(expected / np.abs(expected).max(), abs=0.01)
    assert ("comes back at the other" in page) == (len(pieces) > len(expected))


def test_a_lane_comes_back_at_the_latitude_at_which_it_left():
    network = star([(135, 0), (-105, 60), (1, 0), (-50, 0), (70, 0)])
    ax = report.plot_network(network, solve(network), Figure().add_subplot())
    (_, leaves), (returns, _) = ax.collections[0].get_segments()[:2]
    assert np.array([leaves, returns]) == pytest.approx(np.array([(195, 30), (-165, 30)]))


def test_no_latitude_is_labelled_beyond_the_pole():
    ax = report.plot_network(star(CASES["round the globe"][0]), ax=Figure().add_subplot())
    assert 60 <= ax.get_yticks().max() <= 90 < ax.get_ylim()[1]


def test_longitudes_are_labelled_as_usual_beyond_the_date_line():
    ax = report.plot_network(star([TOKYO, LOS_ANGELES]), ax=Figure().add_subplot())
    label = ax.xaxis.get_major_formatter()
    assert [label(x, 0) for x in (-210, -180, 180, 240)] == ["150", "180", "180", "−120"]
