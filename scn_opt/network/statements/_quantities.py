"""The five quantities that plug-ins are given: open, throughput, stock, flow and delivered."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from scn_opt._vocabulary import CUSTOMER
from scn_opt.expressions import Entries, Expression, Terms, data
from scn_opt.network._views import ruled_tables_of
from scn_opt.network.statements._catalog import NetworkCatalog
from scn_opt.plugins import Plans

if TYPE_CHECKING:
    from scn_opt.network._network import Network


def quantities_of(
    network: Network, catalog: NetworkCatalog, made: Callable[[str, Entries], Expression]
) -> dict[str, Expression]:
    """The quantities by name.

    Args:
        made: Gives `open` for all rows of the unrolled sites, `throughput` and `stock` for those of
            operations, and `flow` for the lane-items.
    """
    sites, lane_items = catalog.rows("sites"), catalog.lane_items()
    is_customer = ruled_tables_of(network)["sites"]["role"] == CUSTOMER
    is_open, flow = made("open", sites).take(~is_customer), made("flow", lane_items)
    throughput, stock = (
        replace(made(name, catalog.rows("operations")), scope=is_open.scope)
        for name in ("throughput", "stock")
    )
    demand = catalog.rows("demand")
    arrivals = lane_items.relabelled({"period": "period", "customer": "target", "item": "item"})
    customers = data(sites, 1).take(is_customer).rename(site="customer")
    delivered = replace(flow.sum_into(demand, arrivals.places_in(demand)), scope=customers.scope)
    return {
        "open": is_open,
        "throughput": throughput,
        "stock": stock,
        "flow": flow,
        "delivered": delivered,
    }


def plans_of(network: Network, *, open: Any, throughput: Any, stock: Any, flow: Any) -> Plans:
    """A population of plans for a network with one future.

    Each quantity is a dense or sparse matrix with a row for each plan. `open` has a column for each
    row of the unrolled sites, `throughput` and `stock` one for each of the operations, and `flow`
    one for each lane-item.
    """
    given = {"open": open, "throughput": throughput, "stock": stock, "flow": flow}

    def made(name: str, entries: Entries) -> Expression:
        amounts = sparse.coo_array(given[name])
        terms = Terms(amounts.col.astype(int), amounts.row.astype(int), amounts.data.astype(float))
        return Expression(entries, terms, np.zeros(len(entries)))

    catalog = NetworkCatalog(network, ruled_tables_of(network), open.shape[0])
    return Plans(**quantities_of(network, catalog, made))
