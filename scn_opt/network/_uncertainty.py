"""Budgets of uncertainty (Bertsimas and Sim, 2004, doi:10.1287/opre.1030.0065)."""

import numpy as np
from numpy.typing import ArrayLike

from scn_opt._arrays import Array
from scn_opt._vocabulary import SUPPLIER
from scn_opt.network._network import Network
from scn_opt.network._views import tables_of


def protection(deviations: ArrayLike, gamma: float) -> float:
    """β(d, Γ): the ⌊Γ⌋ largest deviations, and the fraction Γ − ⌊Γ⌋ of the next."""
    largest_first = np.sort(np.asarray(deviations, dtype=float))[::-1]
    return float((largest_first * np.clip(gamma - np.arange(len(largest_first)), 0, 1)).sum())


def demand_deviations(network: Network) -> Array:
    """How far each demand row may move."""
    demand = tables_of(network)["demand"]
    given = demand["deviation"]
    return np.where(np.isnan(given), network.settings["omega"] * demand["quantity"], given)


def planned_demand(network: Network) -> Array:
    """Each demand row's quantity with its share of its item's protection (eq. 28)."""
    demand, deviations = tables_of(network)["demand"], demand_deviations(network)
    planned = demand["quantity"].copy()
    for item in np.unique(demand["item"][deviations > 0]):
        rows = demand["item"] == item
        beta = protection(deviations[rows], network.settings["gamma_demand"])
        planned[rows] += beta / deviations[rows].sum() * deviations[rows]
    return planned


def supply_pool(network: Network) -> tuple[Array, Array]:
    """Which operations fall under the supply budget (eq. 27), and how far each may drop."""
    operations = tables_of(network)["operations"]
    supplies = tables_of(network)["sites"]["role"][operations["site"]] == SUPPLIER
    pooled = supplies & np.isfinite(operations["capacity"])
    by_omega = network.settings["omega"] * np.where(pooled, operations["capacity"], 0)
    given = operations["deviation"]
    return pooled, np.where(pooled & ~np.isnan(given), given, by_omega)
