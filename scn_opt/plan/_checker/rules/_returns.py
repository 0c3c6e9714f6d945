"""What customers send back (eq. 23)."""

from collections.abc import Iterator

import numpy as np

from scn_opt._vocabulary import CUSTOMER
from scn_opt.plan._checker._comparing import differ, side_by_side
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._time import later
from scn_opt.plan._checker.rules._rule import CheckedRule


def violations(facts: Facts) -> Iterator[str]:
    """Of each return_item, a customer sends Σ return_rate × delivered, return_lag periods on."""
    demand, flows = facts.tables["demand"], facts.flows
    customer = later(facts.tables, "sites", demand["customer"], demand["return_lag"])
    item = later(facts.tables, "items", demand["return_item"], demand["return_lag"])
    rows = (demand["return_item"] >= 0) & (customer >= 0)
    key, rate = facts.key(customer, item), demand["return_rate"]
    # Where all must be delivered, a shortfall is one violation, and not a second one here.
    delivered = np.where(demand["min_service"] < 1, facts.delivered, facts.planned)
    leaves = facts.tables["sites"]["role"][flows.origin] == CUSTOMER
    keys, sent, due, at_full_service = side_by_side(
        (facts.key(flows.origin, flows.item)[leaves], flows.quantity[leaves]),
        (key[rows], (rate * delivered)[rows]),
        (key[rows], (rate * facts.planned)[rows]),
    )
    why = ", by return_rate and return_lag" if demand["return_lag"].any() else ""
    for at in np.flatnonzero(differ(sent, due, at_full_service)):
        yield f"{facts.key_name(keys[at])}: {sent[at]:.9g} leaves, but {due[at]:.9g} should{why}."


def reroute(facts: Facts, lp: DraftLP) -> None:
    """What a customer sends is Σ return_rate × (demand − short)."""
    demand = facts.tables["demand"]
    for row in np.flatnonzero(demand["return_item"] >= 0).tolist():
        leaves = "out", demand["customer"][row], demand["return_item"][row]
        rate = demand["return_rate"][row]
        lp.add(leaves, lp.short[row], rate)
        lp.add_to_side(leaves, rate * demand["quantity"][row])
        lp.shift(leaves, row, rate * lp.deviation[row])


RULE = CheckedRule(violations, reroute=reroute)
