"""What operations keep from one period to the next."""

from collections.abc import Iterator

import numpy as np

from scn_opt._arrays import sums
from scn_opt.plan._checker._comparing import over
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._lines import CostLine, weighted
from scn_opt.plan._checker._time import weights_of
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """Stock is kept only where it may be, none of it is lost, and it fits the site's storage."""
    yield from _keeping(facts)
    yield from _taking_over(facts)
    yield from _storage(facts)


def _keeping(facts: Facts) -> Iterator[str]:
    operations, handling = facts.tables["operations"], facts.handling
    has_next_period = operations["period"] + 1 < len(weights_of(facts.tables))
    ends = has_next_period & (handling.successor < 0)
    obstacles = {
        "the operation is not open": ~facts.operation_open,
        "the operation has no holding_cost": np.isnan(operations["holding_cost"]),
        "a recycler with yields keeps none": handling.takes_apart,
        "operations has no row for it in the next period": ends,
    }
    for obstacle, applies in obstacles.items():
        for row in np.flatnonzero(applies & (handling.stock_after > 0)):
            yield (
                f"{facts.operation_name(row)}: {handling.stock_after[row]:.9g} is kept in stock, "
                f"but {obstacle}."
            )


def _taking_over(facts: Facts) -> Iterator[str]:
    """Stock before needs an open operation, and is at most sent + stock after."""
    before, vanished = facts.handling.stock_before, facts.handling.vanished
    for row in np.flatnonzero((before > 0) & (~facts.operation_open | (vanished > 0))):
        fault = (
            f"{vanished[row]:.9g} of it is neither sent nor kept"
            if facts.operation_open[row]
            else "the operation is not open"
        )
        yield f"{facts.operation_name(row)} starts with a stock of {before[row]:.9g}, but {fault}."


def _storage(facts: Facts) -> Iterator[str]:
    storage = facts.tables["sites"]["storage"]
    kept = sums(facts.tables["operations"]["site"], facts.handling.stock_after, len(storage))
    for site in np.flatnonzero(over(kept, storage)):
        yield (
            f"{facts.site_name(site)} keeps {kept[site]:.9g} in stock, over its storage of "
            f"{storage[site]:.9g}."
        )


def cost_lines(facts: Facts) -> Iterator[CostLine]:
    """Σ holding_cost × stock at the period's end."""
    held = np.nan_to_num(facts.tables["operations"]["holding_cost"]) * facts.handling.stock_after
    yield CostLine("inventory", "operating", weighted(facts, "operations", held))


def reroute(facts: Facts, lp: DraftLP) -> None:
    """The starting stock is there unless its site is out, and what is kept fits the storage."""
    operations, storage = facts.tables["operations"], facts.tables["sites"]["storage"]
    lp.upper[lp.stock_before] = np.where(facts.operation_open, operations["stock"], 0)
    for row in np.flatnonzero(operations["stock"]).tolist():
        lp.add(("start", row), lp.stock_before[row], 1)
        lp.limit(("start", row), low=operations["stock"][row], unless_out=[operations["site"][row]])
    may_keep = ~np.isnan(operations["holding_cost"]) & ~facts.handling.takes_apart
    keeps = facts.operation_open & may_keep
    lp.upper[lp.stock_after[~keeps]] = 0
    for row in np.flatnonzero(keeps & np.isfinite(storage[operations["site"]])).tolist():
        site = operations["site"][row]
        lp.add(("storage", site), lp.stock_after[row], 1)
        lp.limit(("storage", site), high=storage[site])
    lp.rates["operating"][lp.stock_after] += np.nan_to_num(operations["holding_cost"])


RULE = CheckedRule(violations, cost_lines, reroute=reroute)
