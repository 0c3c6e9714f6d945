"""How much a lane may carry."""

from collections.abc import Iterator

import numpy as np

from scn_opt.plan._checker._comparing import over, under
from scn_opt.plan._checker._facts import Facts


def lane_limits(facts: Facts) -> Iterator[str]:
    """A row of lanes that is used carries from its min_flow to its capacity."""
    lanes, used = facts.tables["lanes"], np.flatnonzero(facts.lane_used)
    for column, breaks, side in ("capacity", over, "over"), ("min_flow", under, "under"):
        for row in used[breaks(facts.carried[used], lanes[column][used])]:
            yield (
                f"{facts.lane_name(row)} carries {facts.carried[row]:.9g}, {side} its {column} "
                f"of {lanes[column][row]:.9g}."
            )
