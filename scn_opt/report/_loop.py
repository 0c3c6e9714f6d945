"""Where a part comes from and where it ends up, with all goods counted by how much of it they hold.

An item's *content* is how much of the part one unit holds, through `bom`. Returns have no `bom`, so
they hold what the goods held that they came from. Making neither adds content nor loses any, so in
any run of periods each of these balances:

    making     virgin + purchased + stock_before + recovered = delivered + stock_after
    customers  delivered + from_earlier = returned + in_use + not_returned
    recyclers  returned + beyond_bom = recovered + discarded + lost + passed_on
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cache

from scn_opt._vocabulary import ROLES
from scn_opt.network import Columns, Network, recoveries, tables_of
from scn_opt.plan import Plan, Row, flat
from scn_opt.report._periods import period_names

Place = tuple[int, str, str]  # a period's number, a site and an item
Sums = defaultdict[str, float]


@dataclass(frozen=True)
class Balance:
    """The amounts of one part in one period, or in all.

    Attributes:
        virgin: Supplied or made, as the part itself.
        purchased: Inside other parts and products that suppliers supply.
        stock_before, stock_after: In stock at the start, and at the end.
        delivered: To customers.
        from_earlier: Returned in these periods, from deliveries before them.
        in_use: Delivered in these periods, and due back after them.
        not_returned: Delivered in these periods, and never due back.
        returned: To recyclers.
        beyond_bom: What a recycler sends beyond the content of the returns that it takes apart.
        recovered: Sent by recyclers.
        inside_others: Of `recovered`, what is inside other parts.
        discarded: What the yields would give, but is not sent.
        lost: What the yields do not give.
        passed_on: In returns that are not taken apart.
    """

    virgin: float = 0.0
    purchased: float = 0.0
    stock_before: float = 0.0
    stock_after: float = 0.0
    delivered: float = 0.0
    from_earlier: float = 0.0
    in_use: float = 0.0
    not_returned: float = 0.0
    returned: float = 0.0
    beyond_bom: float = 0.0
    recovered: float = 0.0
    inside_others: float = 0.0
    discarded: float = 0.0
    lost: float = 0.0
    passed_on: float = 0.0


def balances(network: Network, plan: Plan, part: str) -> dict[str | None, Balance]:
    """A part's balance over the whole plan, under None, and then in each period by name."""
    names = period_names(plan, network)
    ledger = _Ledger(tables_of(network), flat(plan), names, part)
    each = ledger.periods
    whole = {field.name: sum(sums[field.name] for sums in each) for field in fields(Balance)}
    whole |= {"stock_before": each[0]["stock_before"], "stock_after": each[-1]["stock_after"]}
    whole |= {"from_earlier": 0.0, "in_use": ledger.due_after_the_end}
    found: dict[str | None, Balance] = {None: Balance(**whole)}
    return found | {name: Balance(**sums) for name, sums in zip(names, each, strict=False)}


def recyclable_parts(plan: Plan) -> list[str]:
    """The parts that have a yield or a least recycled share."""
    return list(dict.fromkeys(row["part"] for row in plan.recycled))


def contents(tables: Mapping[str, Columns], part: str) -> dict[str, float]:
    """How much of the part one unit of each item holds: Σ quantity × content, over its `bom`."""
    names, bom = tables["items"]["item"], tables["bom"]
    made_of: defaultdict[str, dict[str, float]] = defaultdict(dict)
    for whole, piece, quantity in zip(bom["product"], bom["part"], bom["quantity"], strict=True):
        made_of[names[whole]][names[piece]] = float(quantity)

    @cache
    def content(item: str) -> float:
        pieces = made_of[item].items()
        return 1.0 if item == part else sum(quantity * content(piece) for piece, quantity in pieces)

    return {item: content(item) for item in names}


class _Ledger:
    """Follows one part through a plan.

    Attributes:
        periods: For each period, its amounts under the names of `Balance`.
        due_after_the_end: The content of the returns that are due after the last period.
    """

    def __init__(
        self, tables: Mapping[str, Columns], plan: Plan, names: Sequence[str], part: str
    ) -> None:
        self._tables, self._plan, self._content = tables, plan, contents(tables, part)
        self._part, self._number = part, {name: number for number, name in enumerate(names)}
        sites = tables["sites"]
        self._role = {n: ROLES[role] for n, role in zip(sites["site"], sites["role"], strict=True)}
        self.periods: list[Sums] = [defaultdict(float) for _ in range(len(names) or 1)]
        self.due_after_the_end = 0.0
        self._add_sources()
        self._add_stock()
        self._add_recycling(self._add_deliveries())

    def _period(self, row: Row) -> int:
        return self._number[row["period"]] if self._number else 0

    def _flows(self, end: str, role: str) -> Iterator[tuple[int, Row]]:
        """The flows from, or to, the sites of a role."""
        return ((self._period(f), f) for f in self._plan.flows if self._role[f[end]] == role)

    def _places(self, table: str, site: str) -> list[Place]:
        rows, sites, items = (self._tables[name] for name in (table, "sites", "items"))
        columns = rows["period"].tolist(), sites["site"][rows[site]], items["item"][rows["item"]]
        return list(zip(*columns, strict=True))

    def _add_sources(self) -> None:
        for row in self._plan.open_operations:
            role, sums = self._role[row["site"]], self.periods[self._period(row)]
            if row["item"] == self._part and role in ("supplier", "manufacturer"):
                sums["virgin"] += row["throughput"]
            elif role == "supplier":
                sums["purchased"] += row["throughput"] * self._content[row["item"]]

    def _add_stock(self) -> None:
        starting = self._tables["operations"]["stock"].tolist()
        for (_, _, item), stock in zip(self._places("operations", "site"), starting, strict=True):
            self.periods[0]["stock_before"] += stock * self._content[item]
        for row in self._plan.stock:
            held = row["quantity"] * self._content[row["item"]]
            self.periods[self._period(row)]["stock_after"] += held
        for before, after in zip(self.periods, self.periods[1:], strict=False):
            after["stock_before"] = before["stock_after"]

    def _add_deliveries(self) -> dict[Place, float]:
        """Returns the content of one unit of each return that a customer sends."""
        demand, names = self._tables["demand"], self._tables["items"]["item"]
        rows = {place: row for row, place in enumerate(self._places("demand", "customer"))}
        units: defaultdict[Place, float] = defaultdict(float)
        held: defaultdict[Place, float] = defaultdict(float)
        for period, flow in self._flows("to", "customer"):
            row, sums = rows[period, flow["to"], flow["item"]], self.periods[period]
            returned = demand["return_item"][row]
            rate = float(demand["return_rate"][row]) if returned >= 0 else 0.0
            due = period + int(demand["return_lag"][row])
            content = flow["quantity"] * self._content[flow["item"]]
            sums["delivered"] += content
            sums["not_returned"] += (1 - rate) * content
            if due > period:
                sums["in_use"] += rate * content
            if due >= len(self.periods):
                self.due_after_the_end += rate * content
            elif rate:
                units[due, flow["to"], names[returned]] += rate * flow["quantity"]
                held[due, flow["to"], names[returned]] += rate * content
                if due > period:
                    self.periods[due]["from_earlier"] += rate * content
        return {place: held[place] / count for place, count in units.items() if count}

    def _add_recycling(self, in_returns: Mapping[Place, float]) -> None:
        yields = self._yields()
        recyclers: defaultdict[tuple[int, str], Sums] = defaultdict(lambda: defaultdict(float))
        for period, flow in self._flows("from", "customer"):
            content = flow["quantity"] * in_returns.get((period, flow["from"], flow["item"]), 0)
            self.periods[period]["returned"] += content
            if (place := (period, flow["to"], flow["item"])) in yields:
                recyclers[period, flow["to"]]["received"] += content
                recyclers[period, flow["to"]]["yield"] += flow["quantity"] * yields[place]
            else:
                self.periods[period]["passed_on"] += content
        for period, flow in self._flows("from", "recycler"):
            content = flow["quantity"] * self._content[flow["item"]]
            recyclers[period, flow["from"]]["sent"] += content
            if flow["item"] != self._part:
                self.periods[period]["inside_others"] += content
        for (period, _), at_recycler in recyclers.items():
            sums = self.periods[period]
            received = at_recycler["received"]
            sent = at_recycler["sent"]
            discarded = max(min(at_recycler["yield"], received) - sent, 0)
            sums["recovered"] += sent
            sums["discarded"] += discarded
            sums["lost"] += max(received - sent - discarded, 0)
            sums["beyond_bom"] += max(sent - received, 0)

    def _yields(self) -> dict[Place, float]:
        """For each recycler's operation that takes a return apart, the most content from one."""
        found, places = recoveries(self._tables), self._places("operations", "site")
        parts = self._tables["items"]["item"][found.part]
        yields: defaultdict[Place, float] = defaultdict(float)
        for operation, part, quantity in zip(found.operation, parts, found.quantity, strict=True):
            yields[places[operation]] += float(quantity) * self._content[part]
        return dict(yields)
