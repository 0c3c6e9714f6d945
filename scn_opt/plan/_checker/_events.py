"""The worst case that a plan names: whether it is within the budgets, and the network then."""

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt._vocabulary import CUSTOMER
from scn_opt.network import (
    Network,
    demand_deviations,
    supply_pool,
    tables_of,
    with_cells,
    without_budgets,
)
from scn_opt.plan._checker._comparing import over
from scn_opt.plan._checker._rows import RowReader
from scn_opt.plan._plan import Plan
from scn_opt.plan._tables import IS_OUT, ORDERS_MORE, SUPPLIES_LESS


def read_event(network: Network, plan: Plan) -> tuple[Network, Array, list[str]]:
    """The network in the worst case, the sites that are out, and what is wrong with the event."""
    tables, settings, reader = tables_of(network), network.settings, RowReader(network, plan)
    rise, fall = np.zeros(len(tables["demand"])), np.zeros(len(tables["operations"]))
    out: set[int] = set()
    faults = []
    places = {
        ORDERS_MORE: ("demand", "customer", rise),
        SUPPLIES_LESS: ("operations", "site", fall),
    }
    for row in plan.worst_case:
        site = reader.site.get((row["site"], ""), -1)
        item = reader.item.get((row.get("item") or "", ""), -1)
        at = -1
        if row["change"] == IS_OUT and (at := site) >= 0:
            out.add(site)
        elif row["change"] in places and (row.get("quantity") or 0) >= 0:
            name, column, amounts = places[row["change"]]
            (at,) = reader.find_pairs(name, column, np.array([site]), np.array([item]))
            if at >= 0:
                amounts[at] += row.get("quantity") or 0
        if at < 0:
            faults.append(
                f"In the worst case {row['site']} {row['change']}, which fits nothing here."
            )

    sites = tables["sites"]
    for site in sorted(out):
        if sites["role"][site] == CUSTOMER or not sites["can_fail"][site]:
            faults.append(f"In the worst case {sites['site'][site]} is out, but it cannot fail.")
    if len(out) > settings["gamma_outage"]:
        faults.append(
            f"In the worst case {len(out)} site(s) are out, but gamma_outage is "
            f"{settings['gamma_outage']:g}."
        )
    for budget, table, amounts, deviations in (
        ("gamma_demand", tables["demand"], rise, demand_deviations(network)),
        ("gamma_supply", tables["operations"], fall, supply_pool(network)[1]),
    ):
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.where(amounts > 0, amounts / deviations, 0)
        spent = sums(table["item"], shares, len(tables["items"]))
        for item in np.union1d(
            np.flatnonzero(over(spent, settings[budget])), table["item"][over(shares, 1)]
        ):
            faults.append(
                f"The worst case for {tables['items']['item'][item]} is beyond its deviations, "
                f"or {budget}."
            )
    sites_out = np.array(sorted(out), int)
    return _during(network, rise, fall, sites_out), sites_out, faults


def _during(network: Network, rise: Array, fall: Array, out: Array) -> Network:
    """A site that is out has no minimums, nor have its lanes, and what it had in stock is lost."""
    tables, network = tables_of(network), without_budgets(network)
    operations = np.isin(tables["operations"]["site"], out)
    lanes = np.isin(tables["lanes"]["from"], out) | np.isin(tables["lanes"]["to"], out)
    designed = tables["lanes"]["min_flow"] > 0
    for table, column, rows, values in (
        ("demand", "quantity", ..., tables["demand"]["quantity"] + rise),
        (
            "operations",
            "capacity",
            ...,
            np.where(operations, 0, tables["operations"]["capacity"] - fall),
        ),
        ("operations", "min_throughput", operations, 0),
        ("operations", "stock", operations, 0),
        ("sites", "min_throughput", out, 0),
        ("lanes", "min_flow", lanes, 0),
    ):
        network = with_cells(network, table, column, rows, values)
    tables_of(network)["lanes"].data["designed"] = designed  # in this copy of the table only
    return network
