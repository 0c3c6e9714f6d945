"""What a plan costs and earns. Each function gives an amount for each period, unweighted."""

from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array, sums
from scn_opt._sums import sum_in_order
from scn_opt.network._network import lanes_of
from scn_opt.network._schema import PART, PRODUCT
from scn_opt.plan._checker._comparing import RELATIVE, differ
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._rows import stated
from scn_opt.plan._checker._time import one_period_earlier, weights_of


@dataclass(frozen=True)
class Accounts:
    """A plan's money, weighted.

    Attributes:
        by_period: The four costs in each period, by name.
        revenue: Σ price × delivered.
        full_revenue: Σ price × planned demand.
        rounding: In each period, how much `operating` would differ with undelivered demand taken
            from the flows to the last digit. A high shortage_cost makes money of mere rounding.
        tail: The mean of the worst totals, where there are scenarios.
    """

    by_period: dict[str, Array]
    revenue: float
    full_revenue: float
    rounding: Array
    tail: float | None = None

    @property
    def costs(self) -> dict[str, float]:
        """The four costs, by name."""
        return {name: float(amounts.sum()) for name, amounts in self.by_period.items()}

    @property
    def total(self) -> float:
        """The sum of the four costs."""
        return sum_in_order(self.costs.values())

    def scales(self, name: str) -> Array:
        """In each period, the scale at which a comparison of this amount allows for rounding."""
        is_rounded = name in ("operating", "total", "tail")
        return 2 * self.rounding / RELATIVE if is_rounded else np.zeros(len(self.rounding))

    def scale(self, name: str) -> float:
        """The same over all periods."""
        return float(self.scales(name).sum())


def accounts_of(facts: Facts) -> Accounts:
    """Cost a plan. All is weighted but the capacity bought, which is paid once, at the start."""
    weight, price = weights_of(facts.tables), facts.tables["demand"]["price"]
    shortage, rounding = _shortage(facts)
    costs = {
        "transport": weight * _transport(facts),
        "processing": weight * _processing(facts),
        "operating": weight * (_operating(facts) + _changes(facts) + _holding(facts) + shortage),
        "carbon": weight * _carbon(facts),
    }
    bought = _over(facts, "sites", facts.tables["sites"]["capacity_cost"] * facts.bought)
    costs["operating"][0] += bought[0]
    revenue, full_revenue = (
        float(weight @ _over(facts, "demand", price * units))
        for units in (facts.delivered, facts.planned)
    )
    return Accounts(costs, revenue, full_revenue, weight * rounding)


def _transport(facts: Facts) -> Array:
    """Σ transport_cost × flow + the fixed_cost of each row of lanes that is used."""
    unit_cost = lanes_of(facts.network)["transport_cost"][facts.flows.lane]
    fixed_cost = np.where(facts.lane_used, facts.tables["lanes"]["fixed_cost"], 0)
    return _over_flows(facts, unit_cost) + _over(facts, "lanes", fixed_cost) + facts.absent_lanes


def _processing(facts: Facts) -> Array:
    """Σ processing_cost × throughput, times x_em for personalized parts and products."""
    operations = facts.tables["operations"]
    factor = _x_em(facts, PART, PRODUCT)[operations["item"]]
    return _over(facts, "operations", operations["processing_cost"] * factor * facts.throughput)


def _operating(facts: Facts) -> Array:
    """Fixed costs of open sites, sizes and operations + Σ operating_cost × throughput."""
    operations = facts.tables["operations"]
    fixed_cost = np.where(facts.operation_open, operations["fixed_cost"], 0)
    running = fixed_cost + operations["operating_cost"] * facts.throughput
    return _over(facts, "sites", _with_size(facts, "fixed_cost")) + _over(
        facts, "operations", running
    )


def _changes(facts: Facts) -> Array:
    """Any rise in a site's investment + its closing_cost if it was open and is not.

    Investment is the opening_cost of an open site and of its size. Before the first period, an
    existing site has its own opening_cost invested.
    """
    sites, invested = facts.tables["sites"], _with_size(facts, "opening_cost")
    at_first = np.where(facts.was_open, sites["opening_cost"], 0)
    rise = np.maximum(invested - one_period_earlier(facts.tables, invested, at_first), 0)
    closing = np.where(facts.was_open & ~facts.site_open, sites["closing_cost"], 0)
    return _over(facts, "sites", rise + closing)


def _holding(facts: Facts) -> Array:
    """Σ holding_cost × stock at the period's end."""
    holding_cost = np.nan_to_num(facts.tables["operations"]["holding_cost"])
    return _over(facts, "operations", holding_cost * facts.handling.stock_after)


def _shortage(facts: Facts) -> tuple[Array, Array]:
    """Σ (shortage_cost + price) × undelivered, over rows that may go short; and its rounding.

    Undelivered is what the plan says (0 if nothing), wherever the flows bear that out.
    """
    demand = facts.tables["demand"]
    penalty = np.nan_to_num(demand["shortage_cost"]) + demand["price"]
    penalty = np.where(demand["min_service"] < 1, penalty, 0)
    by_flows = facts.planned - facts.delivered
    said = stated(facts.undelivered_rows, "quantity", np.zeros(len(demand)))
    undelivered = np.maximum(np.where(differ(said, by_flows, facts.planned), by_flows, said), 0)
    rounding = np.abs(undelivered - np.maximum(by_flows, 0))
    return _over(facts, "demand", penalty * undelivered), _over(facts, "demand", penalty * rounding)


def _carbon(facts: Facts) -> Array:
    """Σ carbon_cost × flow, times x_em for personalized products, + Σ price × measure."""
    flows = facts.flows
    unit_cost = lanes_of(facts.network)["carbon_cost"][flows.lane]
    on_lanes = _over_flows(facts, unit_cost * _x_em(facts, PRODUCT)[flows.item])
    priced = facts.tables["measures"]["price"] * facts.measure_amounts
    return on_lanes + _over(facts, "measures", priced)


def _x_em(facts: Facts, *kinds: int) -> Array:
    """By item: x_em if it is personalized and of one of these kinds, else 1."""
    items = facts.tables["items"]
    applies = np.logical_and(items["personalized"], np.isin(items["kind"], kinds))
    return np.where(applies, facts.network.settings["x_em"], 1.0)


def _with_size(facts: Facts, column: str) -> Array:
    """By site: its cell in this column and its size's, or 0 while it is closed."""
    of_size = np.append(facts.tables["sizes"][column], 0)[facts.size]
    return np.where(facts.site_open, facts.tables["sites"][column] + of_size, 0)


def _over(facts: Facts, table: str, amounts: Array) -> Array:
    """Each period's sum of amounts that run along a table."""
    return sums(facts.tables[table]["period"], amounts, len(weights_of(facts.tables)))


def _over_flows(facts: Facts, unit_cost: Array) -> Array:
    flows, sites = facts.flows, facts.tables["sites"]
    return _over(facts, "sites", sums(flows.origin, unit_cost * flows.quantity, len(sites)))
