"""A plan's revenue and its sales forgone, row by row. Only the network knows each row's price."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from scn_opt.network import Network, period_weights, scenarios_of, tables_of
from scn_opt.plan import FORGONE, Plan, Row, less_forgone, sales_forgone, shares_of
from scn_opt.report._periods import period_names

DemandKey = tuple[str, str, str | None]  # the customer, the item and the period


@dataclass(frozen=True)
class Sales:
    """Amounts of money, each times its period's weight.

    Attributes:
        revenue, forgone: Rows with scenario, period, customer, item and amount.
        shares: Each scenario's weight in the plan's own figures.
    """

    revenue: list[Row]
    forgone: list[Row]
    shares: Mapping[Any, float]

    def sums(self, rows: list[Row], *keys: str) -> defaultdict[tuple[Any, ...], float]:
        """The amounts by these keys: expected or the worst case's, unless they are by scenario."""
        sums: defaultdict[tuple[Any, ...], float] = defaultdict(float)
        for row in rows:
            share = 1.0 if "scenario" in keys else self.shares[row["scenario"]]
            sums[tuple(row[key] for key in keys)] += share * row["amount"]
        return sums

    def accounts(self, rows: list[Row], key: str) -> list[Row]:
        """A plan's rows by `period` or by `scenario`, with the costs paid, revenue and profit.

        The total stays, and so it holds the sales forgone, which get a column of their own.
        """
        revenue = self.sums(self.revenue, key)
        forgone = self.sums(self.forgone, key)
        restated = []
        for row in rows:
            group = (row[key],)
            shown: Row = {}
            for name, value in row.items():
                if name == "operating":
                    shown[name] = less_forgone(value, forgone[group])
                elif name == "total":
                    shown["revenue"] = revenue[group]
                    shown["profit"] = revenue[group] - less_forgone(value, forgone[group])
                    if any(forgone.values()):
                        shown[FORGONE] = forgone[group]
                    shown[name] = value
                else:
                    shown[name] = value
            restated.append(shown)
        return restated


def sales_of(plan: Plan, network: Network | None) -> Sales | None:
    """A plan's sales. None without prices or the network, or if the two differ in prices."""
    if network is None or plan.revenue is None:
        return None
    usual = _prices(network)
    by_scenario = {name: _prices(future) for name, (_, future) in scenarios_of(network).items()}

    def priced(rows: list[Row], customer: str) -> list[Row]:
        amounts = []
        for row in rows:
            key = row[customer], row["item"], row.get("period")
            if price := by_scenario.get(row.get("scenario", ""), usual).get(key):
                names = dict(zip(("customer", "item", "period"), key, strict=True))
                amount = price * row["quantity"]
                amounts.append(names | {"scenario": row.get("scenario"), "amount": amount})
        return amounts

    shares: Mapping[Any, float] = shares_of(plan) or {None: 1.0}
    sales = Sales(priced(plan.flows, "to"), priced(plan.undelivered, "customer"), shares)
    stated = (sales.revenue, plan.revenue), (sales.forgone, sales_forgone(plan))
    agree = all(
        math.isclose(sales.sums(rows)[()], amount, rel_tol=1e-6, abs_tol=1e-6 * plan.revenue)
        for rows, amount in stated
    )
    return sales if agree else None


def _prices(network: Network) -> dict[DemandKey, float]:
    """Each demand row's price, times its period's weight."""
    tables = tables_of(network)
    demand = tables["demand"]
    periods: list[str | None] = [*period_names(None, network)] or [None]
    keys = zip(
        tables["sites"]["site"][demand["customer"]],
        tables["items"]["item"][demand["item"]],
        (periods[place] for place in demand["period"]),
        strict=True,
    )
    prices = demand["price"] * period_weights(tables)[demand["period"]]
    return dict(zip(keys, prices.tolist(), strict=True))
