"""The LP of a design's flows while the rules write it: its columns, its rows and its costs."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt.network import demand_deviations, lanes_of, supply_pool
from scn_opt.plan._checker._facts import Facts

UNITS_IN_VOLUME = 1000  # a column of goods has this part of its item's volume as its unit
_AMPLE = 1e3  # where stock can take up goods, flows may be so many times what is asked for


class DraftLP:
    """An LP being written. Its rows have names, and take terms before or after their sides.

    A row that is given no side equals 0. `("in", site, item)` holds what arrives less what is
    used, and `("out", site, item)` what leaves less what there is to send.

    Attributes:
        flow: The column of each lane-item.
        handled, stock_before, stock_after: Those of each operation's throughput and stock.
        short: That of what each demand row goes short.
        open_lanes: The lane-items that the design leaves open.
        upper: The most that each column can be, where a rule says so.
        unit: A size that suits each column.
        deviation: Of each share: there is one for each demand row, then one for each operation.
        rates: By the name of a cost or measure, what one unit of each column adds to it.
        of_design: By the same names, the part that no column adds.
    """

    def __init__(self, facts: Facts, open_lanes: Array, of_design: Mapping[str, float]) -> None:
        self._facts, self.of_design = facts, of_design
        self._numbers: dict[Hashable, int] = {}
        self._sides: dict[int, tuple[float, float]] = {}
        self.terms: list[tuple[int, int, float]] = []  # row, column and coefficient
        self.shifts: list[tuple[int, int, float]] = []  # row, share, and how far it moves the sides
        self.lifts: list[tuple[int, int]] = []  # site, and a row without a lower side if it is out
        self.upper, self.unit = np.zeros(0), np.zeros(0)
        self.rates: dict[str, Array] = defaultdict(lambda: np.zeros(len(self.upper)))
        self.open_lanes = open_lanes
        network, operations = facts.network, facts.tables["operations"]
        demand_deviation = demand_deviations(network)
        self.deviation = np.append(demand_deviation, supply_pool(network)[1])
        volume = _volumes(facts, demand_deviation)

        def goods(items: Array) -> Array:
            return self.add_columns(np.full(len(items), np.inf), volume[items] / UNITS_IN_VOLUME)

        self.flow = goods(lanes_of(network)["item"])
        self.handled = goods(operations["item"])
        self.stock_before = goods(operations["item"])
        self.stock_after = goods(operations["item"])
        self.short = goods(facts.tables["demand"]["item"])
        self.upper[np.setdiff1d(self.flow, open_lanes)] = 0

    def add_columns(self, upper: Array, unit: Array) -> Array:
        """Further columns, each from 0 to its upper bound. Returns their numbers."""
        first = len(self.upper)
        self.upper, self.unit = np.append(self.upper, upper), np.append(self.unit, unit)
        for name, rates in self.rates.items():
            self.rates[name] = np.append(rates, np.zeros(len(upper)))
        return np.arange(first, len(self.upper))

    def add(self, row: Hashable, column: Any, coefficient: float) -> None:
        """Add a term to a row."""
        self.terms.append((self._number(row), column, coefficient))

    def limit(
        self,
        row: Hashable,
        low: float = -np.inf,
        high: float = np.inf,
        unless_out: Iterable[int] = (),
    ) -> None:
        """Keep a row within these sides, besides any that it has.

        Args:
            unless_out: The sites whose outage lifts the lower side.
        """
        number = self._number(row)
        lower, upper = self._sides.get(number, (-np.inf, np.inf))
        self._sides[number] = max(low, lower), min(high, upper)
        self.lifts += [(site, number) for site in unless_out]

    def add_to_side(self, row: Hashable, amount: float) -> None:
        """Raise the amount that a row equals."""
        number = self._number(row)
        side = self._sides.get(number, (0, 0))[0] + amount
        self._sides[number] = side, side

    def shift(self, row: Hashable, share: int, amount: float) -> None:
        """Let a share move a row's sides, by this amount if it is 1."""
        self.shifts.append((self._number(row), share, amount))

    def load_of(self, site: Any) -> Hashable:
        """The row that holds a site's load, which the caller must limit."""
        row, operations = ("load", site), self._facts.tables["operations"]
        if row not in self._numbers:
            for at in np.flatnonzero((operations["site"] == site) & self._facts.operation_open):
                self.add(row, self.handled[at], operations["capacity_use"][at])
        return row

    def limit_amount(self, name: str, limit: float) -> None:
        """Keep a cost or measure from being worse than the limit, once its rates are complete."""
        row, sign = object(), -1 if name in self._facts.maximized else 1
        for column in np.flatnonzero(self.rates[name]):
            self.add(row, column, sign * self.rates[name][column])
        # Where the design alone uses up the limit, the difference is nothing but rounding.
        self.limit(row, high=sign * (limit - self.of_design[name]) + 1e-12 * abs(limit))

    def finite_upper(self) -> Array:
        """The upper bounds, with an ample one for each column to which no rule has given any."""
        ample = 2 * UNITS_IN_VOLUME * self.unit
        if self.upper[self.stock_after].any():
            ample *= _AMPLE
        return np.where(np.isinf(self.upper), ample, self.upper)

    def sides(self) -> tuple[Array, Array]:
        """The lower and the upper side of each row."""
        pairs = [self._sides.get(row, (0, 0)) for row in range(len(self._numbers))]
        low, high = np.array(pairs, float).reshape(-1, 2).T
        return low, high

    def _number(self, row: Hashable) -> int:
        return self._numbers.setdefault(row, len(self._numbers))


def _volumes(facts: Facts, deviation: Array) -> Array:
    """For each item, the most that demand, returns, starting stock and minimums can ask of it."""
    demand, operations, bom = (facts.tables[name] for name in ("demand", "operations", "bom"))
    count = len(facts.tables["items"])
    highest, volume = demand["quantity"] + deviation, np.zeros(count + 1)
    np.add.at(volume, demand["item"], highest)
    np.add.at(volume, demand["return_item"], highest * demand["return_rate"])
    asked = operations["stock"] + operations["min_throughput"] + facts.throughput
    np.add.at(volume, operations["item"], asked)
    volume = volume[:-1]
    step: Array = volume
    while (step := np.bincount(bom["part"], bom["quantity"] * step[bom["product"]], count)).any():
        volume = volume + step
    return np.where(volume > 0, volume, volume.max() or 1)
