import csv

import pytest

from scn_opt import InputError, personalize, usage_degree
from support import ROOT


def test_tables_8_and_9_are_reproduced_but_for_one_misprint():
    lines = (ROOT / "scripts/paper/printed.csv").read_text(encoding="utf-8").splitlines()
    printed = [row for row in csv.reader(lines) if row[0] in ("8", "9")]
    assert len(printed) == 87
    for _, cell, _, value in printed:
        N, k, x = map(int, cell.split())
        if (N, k, x) == (30, 6, 6):
            assert usage_degree(x, N, N // 2, k) == pytest.approx(0.043, abs=5e-4)
        else:  # the paper cuts digits off, at N = 10 and k = 2 after the second
            unit = 0.01 if (N, k) == (10, 2) else 0.001
            assert -1e-12 <= usage_degree(x, N, N // 2, k) - float(value) < unit, cell


def test_the_distribution_can_be_chosen():
    assert usage_degree(1, 10, 5, 1) == pytest.approx(0.5)
    assert usage_degree(1, 10, 5, 1, "binomial") == pytest.approx(5 * 0.1 * 0.9**4)
    assert usage_degree(2, 20, 10, 2, "hypergeometric") == pytest.approx(10 * 9 / (20 * 19))


def test_x_em_sums_both_degrees_and_sets_the_class():
    first, second = personalize(1, 10, 5, 1, 2), personalize(2, 10, 5, 1, 2)
    assert (first.x_em, first.level) == (pytest.approx(1 / 2 + 5 / 9), "advanced")
    assert (second.b_udp, second.x_em, second.level) == (0, pytest.approx(2 / 9), "ordinary")


def test_more_parts_than_there_are_is_refused():
    with pytest.raises(InputError, match="more than the N = 10"):
        usage_degree(1, 10, 11, 2)
