"""A solve says what it does to those who listen."""

import logging

from scn_opt import solve
from support import loop


def test_the_steps_of_a_solve_are_logged_in_order(caplog):
    with caplog.at_level(logging.INFO, "scn_opt"):
        solve(loop(), workers=1)
    steps = [
        "Built 1 graph",
        "for total by auto (branch and bound)",
        "A better plan for total: 5043",
        "The search has ended",
        "The checker accepts the plan",
    ]
    places = [caplog.text.index(step) for step in steps]
    assert places == sorted(places)
    assert "A better bound for total: 5043" in caplog.text
