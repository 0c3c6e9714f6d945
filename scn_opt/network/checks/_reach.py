"""Whether goods can reach each demand at all, and its returns find a way back.

Capacities are left to the solver. What is refused here has no plan, however large they are.
"""

from collections.abc import Mapping

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, find, starts
from scn_opt._vocabulary import DEPOT, MANUFACTURER, RECYCLER, SUPPLIER
from scn_opt.network.cells._findings import Findings
from scn_opt.network.checks._messages import note_cells
from scn_opt.network.tables._as_typed import has_unnamed_product, role_called, with_article
from scn_opt.network.tables._periods import Tables, count_periods, returns_due, time_axis
from scn_opt.network.tables._yields import recoveries

Lanes = Mapping[str, Array]


def check_reach(tables: Tables, lanes: Lanes, whole: bool, findings: Findings) -> None:
    """Note the demand that cannot be met, which is an error unless none of it has to be.

    Args:
        whole: False if rows are hidden, so that a gap further up may be of our own making.
    """
    demand, every_lane = tables["demand"], np.ones(len(lanes["item"]), bool)
    optional = demand["min_service"] == 0
    if len(tables["periods"]):  # a deviation outlasts a quantity of 0, and counts only under a Γ
        optional = optional | (demand["quantity"] == 0)

    def note(column: str, rows: Array, cause: str) -> None:
        cause = f"{cause} Add what is missing."
        note_cells(tables, "demand", column, rows & ~optional, cause, findings)
        cause = f"{cause} Until then, the row gets nothing."
        note_cells(tables, "demand", column, rows & optional, cause, findings, warning=True)

    live = _live(tables, lanes) if whole else every_lane
    arrivals = _keys(tables, lanes["to"][live], lanes["item"][live])
    served = np.isin(_keys(tables, demand["customer"], demand["item"]), arrivals)
    if (unreached := _wanted(tables) & ~served).any():
        note("customer", unreached, _why_unreached(tables))

    leads_on = _leads_on(tables, lanes) if whole else every_lane
    rows, returned = _returns(tables)
    stuck = np.zeros(len(demand), bool)
    stuck[rows] = ~np.isin(returned, _sent(tables, lanes)[leads_on])
    if stuck.any():
        note("return_item", stuck, _why_stuck(tables))


def _why_unreached(tables: Tables) -> str:
    sites = tables["sites"]
    origins = []
    if SUPPLIER in sites["role"] or MANUFACTURER not in sites["role"]:
        origins.append(with_article(role_called(sites, SUPPLIER)))
    if not tables["operations"].data.keys().isdisjoint(("holding_cost", "stock")):
        origins.append("stock")
    if len(tables["yields"]):
        origins.append("returns")
    if MANUFACTURER in sites["role"]:
        origins.append(f"{with_article(role_called(sites, MANUFACTURER))} that gets all its parts")
    whence = ", or from ".join(origins)
    if has_unnamed_product(tables):
        return f"cannot be reached: no chain of lanes leads to it from {whence}."
    return (
        "cannot be reached with this row's item: no chain of lanes and operations brings it from "
        f"{whence}."
    )


def _why_stuck(tables: Tables) -> str:
    recycler, supplier = (
        with_article(role_called(tables["sites"], role)) for role in (RECYCLER, SUPPLIER)
    )
    when = " when it is due" if "return_lag" in tables["demand"].data else ""
    or_yield = " or else a yield" if len(tables["yields"]) else ""
    return (
        f"has no way back{when}: it needs a lane from the customer to {recycler} with an "
        f"operation for it, and one from there to {supplier}{or_yield}."
    )


def recovering(tables: Tables, lanes: Lanes) -> Array:
    """Which lane-items can carry a part from a recycler that returns can reach.

    Whether the goods that come back can be delivered is not asked: they may be made of such parts.
    """
    if not len(tables["yields"]):
        return np.zeros(len(lanes["item"]), bool)
    sent, recovered = _sent(tables, lanes), recoveries(tables)
    returning = np.isin(sent, _returns(tables)[1])
    arrivals = _keys(tables, lanes["to"][returning], lanes["item"][returning])
    fed = np.isin(_operations(tables)[recovered.operation], arrivals) & (recovered.quantity > 0)
    return np.isin(sent, _keys(tables, recovered.site[fed], recovered.part[fed]))


def _keys(tables: Tables, site: Array, item: Array) -> Array:
    return site.astype(np.int64) * len(tables["items"]) + item


def _sent(tables: Tables, lanes: Lanes) -> Array:
    return _keys(tables, lanes["from"], lanes["item"])


def _operations(tables: Tables) -> Array:
    return _keys(tables, tables["operations"]["site"], tables["operations"]["item"])


def _wanted(tables: Tables) -> Array:
    return (tables["demand"]["quantity"] > 0) | (tables["demand"]["deviation"] > 0)


def _returns(tables: Tables) -> tuple[Array, Array]:
    """The demand rows from which something comes back in time, and the key of where it starts."""
    rows, customer, item = returns_due(tables)
    some = (_wanted(tables) & (tables["demand"]["return_rate"] > 0))[rows]
    return rows[some], _keys(tables, customer[some], item[some])


def _keepers(tables: Tables) -> list[tuple[Array, Array]]:
    """For each period, the operations that may keep stock, and each one's next row or else -1."""
    operations, count = tables["operations"], count_periods(tables)
    rows = np.flatnonzero(~np.isnan(operations["holding_cost"]))
    site = time_axis(tables, "sites").later(operations["site"][rows], 1)
    item = time_axis(tables, "items").later(operations["item"][rows], 1)
    following = np.where(site >= 0, find(_operations(tables), _keys(tables, site, item)), -1)
    cuts = starts(operations["period"][rows], count)[1:-1]
    return list(zip(np.split(rows, cuts), np.split(following, cuts), strict=True))


def _needs(tables: Tables) -> tuple[Array, Array]:
    """Pairs of an operation and the key of what it must receive: a part, or a depot's own item."""
    operations, bom, count = tables["operations"], tables["bom"], len(tables["items"])
    role = tables["sites"]["role"][operations["site"]]
    parts = sparse.csr_array((bom["quantity"], (bom["product"], bom["part"])), (count, count))
    makers, depots = np.flatnonzero(role == MANUFACTURER), np.flatnonzero(role == DEPOT)
    at, part = parts[operations["item"][makers]].nonzero()
    needing = np.concatenate([makers[at], depots])
    items = np.concatenate([part, operations["item"][depots]])
    return needing, _keys(tables, operations["site"][needing], items)


def _live(tables: Tables, lanes: Lanes) -> Array:
    """Which lane-items start where the item can be had: supplied, made, recovered or kept."""
    needing, needed = _needs(tables)
    distinct, need = np.unique(needed, return_inverse=True)
    feeds = find(distinct, _keys(tables, lanes["to"], lanes["item"]))
    sender = find(_operations(tables), _sent(tables, lanes))
    keepers = _keepers(tables)
    starts_full = tables["operations"]["stock"] > 0
    live = recovering(tables, lanes)
    while True:
        arrives = np.zeros(len(distinct) + 1, bool)  # the last entry answers for -1, here and below
        arrives[feeds[live]] = True
        lacking = np.bincount(needing[~arrives[need]], minlength=len(starts_full)) > 0
        has = np.append(~lacking | starts_full, False)
        for rows, following in keepers:
            has[following[has[rows] & (following >= 0)]] = True
        if not (has[sender] & ~live).any():
            return live
        live = live | has[sender]


def _leads_on(tables: Tables, lanes: Lanes) -> Array:
    """Which lane-items end where the item can be passed on, taken apart, or kept until it can."""
    operations = _operations(tables)
    # The added entry answers for -1, which stands for no operation.
    has_outlet = np.append(np.isin(operations, _sent(tables, lanes)), False)
    has_outlet[recoveries(tables).operation] = True
    *earlier, (last, _) = _keepers(tables)
    has_outlet[last] = True  # stock may be left at the end
    for rows, following in reversed(earlier):
        has_outlet[rows] |= has_outlet[following]
    return has_outlet[find(operations, _keys(tables, lanes["to"], lanes["item"]))]
