"""Lanes from coordinates that lead past depots which must be open, so that those may stand idle."""

from collections.abc import Mapping

import numpy as np

from scn_opt._arrays import Array
from scn_opt._text import listing
from scn_opt._vocabulary import CLOSED, CUSTOMER, DEPOT, MANUFACTURER, OPEN, SUPPLIER
from scn_opt.network.cells._findings import Findings
from scn_opt.network.tables._as_typed import kinds_of_sites
from scn_opt.network.tables._groups import members
from scn_opt.network.tables._periods import Tables


def warn_of_bypass(tables: Tables, lanes: Mapping[str, Array], findings: Findings) -> None:
    """Name the depots that must be open although goods have no reason to pass through them."""
    sites, operations = tables["sites"], tables["operations"]
    depots = _must_open(tables) & (sites["role"] == DEPOT) & ~_has_own_use(tables)
    if not depots.any():
        return
    generated = np.flatnonzero((lanes["row"] < 0) & (lanes["from"] != lanes["to"]))
    origins, ends = lanes["from"][generated], lanes["to"][generated]
    direct = np.isin(sites["role"][origins], (SUPPLIER, MANUFACTURER))
    direct &= np.isin(sites["role"][ends], (MANUFACTURER, CUSTOMER))
    direct &= sites["status"][origins] != CLOSED
    if "km" in lanes:
        direct &= ~(lanes["km"][generated] > sites["max_km"][ends])
    items = lanes["item"][generated]
    direct &= np.isin(items, operations["item"][depots[operations["site"]]])
    if not direct.any():
        return
    handling = operations["site"][np.isin(operations["item"], items[direct])]
    bypassed = np.intersect1d(np.flatnonzero(depots), handling)
    senders, receivers = np.unique(origins[direct]), np.unique(ends[direct])
    findings.alert(
        sites.place + f": lanes from coordinates join the {kinds_of_sites(sites, senders)} "
        f"straight to the {kinds_of_sites(sites, receivers)}, so goods can bypass the "
        f"{kinds_of_sites(sites, bypassed)} that status or groups keep open "
        f"({listing(list(dict.fromkeys(sites['site'][bypassed])), 5)}), and those may stand idle. "
        "To send all goods through them, give each direct lane, such as "
        f"{sites['site'][origins[direct][0]]} → {sites['site'][ends[direct][0]]}, a row in lanes "
        "with a capacity of 0, or a 0 in a matrix named capacity. To send some, give them a "
        "min_throughput."
    )


def _must_open(tables: Tables) -> Array:
    """The sites that are kept open, or count toward a group's min_open."""
    status = tables["sites"]["status"]
    group, site = members(tables)
    counted = np.isin(np.arange(len(status)), site[tables["groups"]["min_open"][group] > 0])
    return (status == OPEN) | (counted & (status != CLOSED))


def _has_own_use(tables: Tables) -> Array:
    """The sites that have a minimum, keep stock, or are terminals of a lane between depots."""
    sites, operations, lanes = tables["sites"], tables["operations"], tables["lanes"]
    useful = sites["min_throughput"] > 0
    keeps_stock = ~np.isnan(operations["holding_cost"]) & (len(tables["periods"]) > 1)
    useful[operations["site"][(operations["min_throughput"] > 0) | keeps_stock]] = True
    trunk = (sites["role"][lanes["from"]] == DEPOT) & (sites["role"][lanes["to"]] == DEPOT)
    for end in "from", "to":
        useful[lanes[end][trunk]] = True
    return useful
