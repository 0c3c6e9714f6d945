"""Our own cost lines, each under one of the four costs."""

import numpy as np

from scn_opt._arrays import Array
from scn_opt._vocabulary import CUSTOMER, RECYCLER, SUPPLIER

COST_LINES = {
    "inbound freight": "transport",
    "transfer freight": "transport",
    "outbound freight": "transport",
    "return freight": "transport",
    "duty": "transport",
    "purchase": "processing",
    "production": "processing",
    "depot processing": "processing",
    "recycling": "processing",
    "handling": "operating",
    "fixed": "operating",
    "inventory": "operating",
    "one-off": "operating",
    "shortage": "operating",
    "carbon": "carbon",
}


def freight_line(source_role: Array, target_role: Array) -> Array:
    """The line of each lane's transport costs, from the roles at its ends."""
    is_return = (source_role == CUSTOMER) | np.isin(target_role, (SUPPLIER, RECYCLER))
    legs = [is_return, target_role == CUSTOMER, np.isin(source_role, (SUPPLIER, RECYCLER))]
    lines = ["return freight", "outbound freight", "inbound freight"]
    return np.select(legs, lines, "transfer freight")
