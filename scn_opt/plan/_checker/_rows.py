"""A plan's rows in the network's numbers. A row that fits nothing there is reported and skipped."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array, Indices, find, picked, sums
from scn_opt._vocabulary import CUSTOMER, PART
from scn_opt.io import text
from scn_opt.network import Columns, Network, lane_keys, lanes_of, modes_of, tables_of
from scn_opt.plan._plan import Plan, Row


@dataclass(frozen=True)
class Flows:
    """The flows above zero. `lane` is each one's place among the network's lane-items."""

    origin: Array
    end: Array
    item: Array
    lane: Array
    quantity: Array

    def by_row(self, rows: Array, table: Columns) -> Array:
        """The sum of the flows in each row of a table, given each flow's row or -1."""
        return sums(rows[rows >= 0], self.quantity[rows >= 0], len(table))


class RowReader:
    """Finds each of a plan's rows in the network, and notes in `unreadable` those that it cannot.

    All but `flows` give the plan's rows by the number of their row in the network's table.
    """

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.plan, self.tables = network, plan, tables_of(network)
        periods = self.tables["periods"]["period"].tolist() or [""]
        self.period = {name: number for number, name in enumerate(periods)}
        self.site, self.item = (self._rows_by_name(name, periods) for name in ("site", "item"))
        self.unreadable: list[str] = []

    def flows(self) -> Flows:
        """The flows that have a lane and a quantity."""
        lanes, modes = lanes_of(self.network), modes_of(self.network)

        def route(flow: Row) -> str:
            label = f"{flow['item']} from {flow['from']} to {flow['to']}"
            if flow.get("mode") or len(modes) > 1:
                label += f" by the mode {flow['mode']}" if flow.get("mode") else " with no mode"
            return label

        flows = self._dated(self.plan.flows, lambda flow: f"The flow of {route(flow)}")
        ends = {
            "from": _codes(flows, "from", self.site),
            "to": _codes(flows, "to", self.site),
            "item": _codes(flows, "item", self.item),
        }
        mode_code = {name: code for code, name in enumerate(modes)}
        mode = np.array([mode_code.get(flow.get("mode") or "", -1) for flow in flows], int)
        shape = len(self.site), len(self.item)
        lane = find(
            lane_keys(shape, lanes) * len(modes) + lanes["mode"],
            lane_keys(shape, ends) * len(modes) + mode,
        )
        quantity = np.array([flow["quantity"] for flow in flows], float)
        has_lane = np.min([lane, mode, *ends.values()], axis=0) >= 0
        sound = has_lane & (quantity >= 0) & (quantity < math.inf)
        for at in np.flatnonzero(~sound):
            label = route(flows[at]) + _when(flows[at])
            self.unreadable.append(
                f"The flow of {label} is {flows[at]['quantity']}."
                if has_lane[at]
                else f"No lane carries {label}."
            )
        kept = sound & (quantity > 0)
        origin, end, item = (codes[kept] for codes in ends.values())
        return Flows(origin, end, item, lane[kept], quantity[kept])

    def open_sites(self) -> dict[int, Row]:
        """The open sites, by row of `sites`."""
        return self._by_site(self.plan.open_sites, "The open site")

    def open_operations(self) -> dict[int, Row]:
        """The open operations, by row of `operations`."""
        return self._by_pair(self.plan.open_operations, "operations", "site", "The open operation")

    def undelivered(self) -> dict[int, Row]:
        """What is said to be undelivered, by row of `demand`."""
        return self._by_pair(
            self.plan.undelivered, "demand", "customer", "The undelivered demand for"
        )

    def stock(self) -> Array:
        """By row of `operations`, the stock at the period's end."""
        rows = self._by_pair(self.plan.stock, "operations", "site", "The stock of")
        stock = stated(rows, "quantity", np.zeros(len(self.tables["operations"])))
        sound = (stock >= 0) & (stock < math.inf)
        for row in (rows[at] for at in np.flatnonzero(~sound).tolist()):
            self.unreadable.append(
                f"The stock of {row['item']} at {row['site']}{_when(row)} is {row['quantity']}."
            )
        return np.where(sound, stock, 0)

    def timetable(self) -> dict[int, Row]:
        """What is said to change, by row of `sites`."""
        return self._by_site(self.plan.timetable, "The timetable's site")

    def recycled(self) -> dict[int, Row]:
        """The recycled shares that are given, by row of `items`."""
        is_part = self.tables["items"]["kind"] == PART

        def places(rows: list[Row]) -> Indices:
            items = _codes(rows, "part", self.item)
            return np.where(picked(is_part, items, False), items, -1)

        return self._placed(
            self.plan.recycled, lambda row: f"The recycled part {row['part']}", places
        )

    def periods(self) -> dict[int, Row]:
        """The costs and measures that are given, by period."""
        return self._placed(
            self.plan.periods,
            lambda _: "A row of costs",
            lambda rows: np.array([self.period[_period(row)] for row in rows], int),
            "listed twice",
        )

    def find_pairs(self, table: str, column: str, sites: Array, items: Array) -> Array:
        """The row of a table that has each site (in this column) and item, or -1."""
        known, width = self.tables[table], np.int64(len(self.item))
        rows = find(known[column] * width + known["item"], sites * width + items)
        return np.where((sites >= 0) & (items >= 0), rows, -1)

    def _rows_by_name(self, column: str, periods: list[str]) -> dict[tuple[str, str], int]:
        table = self.tables[f"{column}s"]
        pairs = zip(table[column].tolist(), table["period"].tolist(), strict=True)
        return {(name, periods[period]): row for row, (name, period) in enumerate(pairs)}

    def _by_site(self, rows: list[Row], what: str) -> dict[int, Row]:
        can_open = self.tables["sites"]["role"] != CUSTOMER

        def places(rows: list[Row]) -> Indices:
            sites = _codes(rows, "site", self.site)
            return np.where(picked(can_open, sites, False), sites, -1)

        faults = "unknown, a customer or listed twice"
        return self._placed(rows, lambda row: f"{what} {row['site']}", places, faults)

    def _by_pair(self, rows: list[Row], table: str, column: str, what: str) -> dict[int, Row]:
        def places(rows: list[Row]) -> Indices:
            sites, items = _codes(rows, column, self.site), _codes(rows, "item", self.item)
            return self.find_pairs(table, column, sites, items)

        return self._placed(rows, lambda row: f"{what} {row['item']} at {row[column]}", places)

    def _placed(
        self,
        rows: list[Row],
        label: Callable[[Row], str],
        places: Callable[[list[Row]], Array],
        faults: str = "unknown or listed twice",
    ) -> dict[int, Row]:
        """The rows by their places, which are -1 where there is none. The first in each counts."""
        rows = self._dated(rows, label)
        found: dict[int, Row] = {}
        for row, at in zip(rows, places(rows).tolist(), strict=True):
            if at < 0 or at in found:
                self.unreadable.append(f"{label(row)}{_when(row)} is {faults}.")
            else:
                found[at] = row
        return found

    def _dated(self, rows: list[Row], label: Callable[[Row], str]) -> list[Row]:
        """The rows that name one of the network's periods, or none if it has none."""
        dated = []
        for row in rows:
            if (period := _period(row)) in self.period:
                dated.append(row)
            elif period:
                self.unreadable.append(
                    f"{label(row)} has the period {period}, which the network does not have."
                )
            else:
                self.unreadable.append(f"{label(row)} has no period, but the network has periods.")
        return dated


def stated(rows: Mapping[int, Row], key: str, otherwise: Array) -> Array:
    """The number that each row gives under this key, and `otherwise` where none is given."""
    numbers = otherwise.astype(float)
    given = {at: row[key] for at, row in rows.items() if row.get(key) is not None}
    numbers[list(given)] = list(given.values())
    return numbers


def _period(row: Row) -> str:
    return text(row.get("period"))


def _when(row: Row) -> str:
    return f" in {period}" if (period := _period(row)) else ""


def _codes(rows: list[Row], key: str, known: Mapping[tuple[str, str], int]) -> Array:
    return np.array([known.get((row[key], _period(row)), -1) for row in rows], int)
