"""A network as providers, needs and arcs.

Goods are pulled toward the customers, and returns are pulled the other way, so both have one form:

- A need is an item that a site must be given: a customer's demand, a manufacturer's parts, a
  depot's stock. Having its returns taken away is a customer's or a recycler's need too.
- A provider meets needs. It is an operation, a supplier's intake of a return, or a recycler's
  recovery of a part.
- An arc joins a provider to a need. It is a lane-item, and may end in a later period than it
  starts.
- What a provider delivers creates needs at its own site, by the matrix `uses`.

Over several periods, each site and item stands once for each, as in the unrolled tables.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, find, picked, sums
from scn_opt._vocabulary import CLOSED, DEPOT, MANUFACTURER, RECYCLER, RETURN
from scn_opt.network import (
    Columns,
    Network,
    NetworkCatalog,
    TimeAxis,
    dated_names,
    group_members,
    has_unnamed_product,
    is_designed,
    kinds_of_sites,
    lanes_of,
    period_weights,
    recoveries,
    returns_due,
    table_name,
    tables_of,
)
from scn_opt.plan import Row


@dataclass(frozen=True, eq=False)
class Structure:
    """Who can give what to whom.

    The operations come first among the providers, in their table's order. Arcs are sorted by need.

    Attributes:
        catalog: The names and data by which expressions know all this.
        site, item, role: Of each provider.
        intake, recovery: The providers that are a supplier's intake, and a recycler's recovery.
        counted: The providers that count toward `max_sites` and toward an item's volume.
        usable: The providers that can be open and can get all that they need. Only they have arcs.
        need_site, need_item: Of each need.
        level: Needs of a level arise only from meeting those of lower levels.
        demand_need, return_need: For each demand row, its need and that of its returns, or -1.
        uses: By need and provider, how much one unit of throughput adds to the need.
        passed_need: For a depot's or recycler's operation, the need for what it passes on, or -1.
        yields: By recovery and operation, how much one unit of throughput allows.
        earlier: For each provider, the same operation in the period before, or -1.
        keeps: The providers that may have stock at their period's end.
        starting_stock: What each has before the first period.
        recipe: By product and part, the units in one product.
        arc_lane, arc_need, arc_provider: Each arc's lane-item and its two ends.
    """

    network: Network
    catalog: NetworkCatalog
    site: Array
    item: Array
    role: Array
    intake: Array
    recovery: Array
    counted: Array
    usable: Array
    need_site: Array
    need_item: Array
    level: Array
    demand_need: Array
    return_need: Array
    uses: sparse.csc_array
    passed_need: Array
    yields: sparse.csr_array
    earlier: Array
    keeps: Array
    starting_stock: Array
    recipe: sparse.csr_array
    arc_lane: Array
    arc_need: Array
    arc_provider: Array

    def table(self, name: str) -> Columns:
        """One of the network's tables."""
        return tables_of(self.network)[name]

    def of_operations(self, values: Array, fill: float) -> Array:
        """A value for each provider: these for the operations, and `fill` for the others."""
        rest = np.full((self.n_providers - len(values), *values.shape[1:]), fill, values.dtype)
        return np.concatenate([values, rest])

    def of_lanes(self, column: str) -> Array:
        """A column of the lane-items, for each arc."""
        return self.lanes[column][self.arc_lane]

    def sent_in(self, arcs: Array) -> Array:
        """The period in which goods are sent and paid for on each of these arcs."""
        return self.table("sites")["period"][self.lanes["from"][self.arc_lane[arcs]]]

    def has_minimum(self, table: str, column: str) -> Array:
        """The operations or lanes that have this minimum, here or in another scenario."""
        return is_designed(self.table(table), column)

    def numbers_of(self, rows: Sequence[Row], key: str) -> Array:
        """The item or site that each of a plan's rows names under a key, in its period, or -1."""
        column = "item" if key == "item" else "site"
        table, periods = self.table(f"{column}s"), self.table("periods")["period"]
        when = periods[table["period"]] if len(periods) else [None] * len(table)
        number = {pair: at for at, pair in enumerate(zip(table[column], when, strict=True))}
        return np.array([number.get((row[key], row.get("period")), -1) for row in rows], int)

    def listed(self, rows: Sequence[Row], key: str, sites: Array, items: Array) -> Array:
        """For each pair of a site and an item, the place of the plan's row that names it, or -1."""
        site, item = self.numbers_of(rows, key), self.numbers_of(rows, "item")
        known = np.where((site >= 0) & (item >= 0), site * self.n_items + item, -1)
        return find(known, sites * self.n_items + items)

    def dated_names(self, table: str) -> list[str]:
        """What messages call each row of `sites` or `items`."""
        return dated_names(tables_of(self.network), table)

    def kinds_of(self, sites: Array) -> str:
        """What messages call these sites together, as in `warehouses`."""
        return kinds_of_sites(self.table("sites"), sites)

    def typed_in(self, table: str, row: int, column: str) -> str:
        """What messages call the table in which a cell was typed."""
        return table_name(self.table(table).source_of(row, column))

    def dated(self, period: Any) -> Row:
        """The start of a plan's row: its period, if the network has periods."""
        names = self.table("periods")["period"]
        return {"period": names[period]} if len(names) else {}

    def named(self, site: Any, item: Any = None, key: str = "site") -> Row:
        """The start of a plan's row about a site, or about an item there."""
        sites = self.table("sites")
        row = self.dated(sites["period"][site]) if "period" in sites.data else {}
        row[key] = sites["site"][site]
        return row if item is None else row | {"item": self.table("items")["item"][item]}

    @property
    def lanes(self) -> Mapping[str, Array]:
        """All lane-items, arcs or not."""
        return lanes_of(self.network)

    @property
    def group_members(self) -> sparse.csr_array:
        """For each group and site, whether the site counts in the group."""
        return group_members(self.network)

    @property
    def has_unnamed_product(self) -> bool:
        """Whether the only product has a name that the reader made up, which messages avoid."""
        return has_unnamed_product(tables_of(self.network))

    @property
    def site_axis(self) -> TimeAxis:
        """The time axis of the sites."""
        return self.catalog.site_axis

    @property
    def item_axis(self) -> TimeAxis:
        """The time axis of the items."""
        return self.catalog.item_axis

    @property
    def has_late_arcs(self) -> bool:
        """Whether any arc ends in a later period than it starts."""
        if self.n_periods == 1:
            return False
        of_needs = self.site_axis.period(self.need_site)
        return bool((self.period[self.arc_provider] != of_needs[self.arc_need]).any())

    @property
    def period_weights(self) -> Array:
        """The factor on each period's costs."""
        return period_weights(tables_of(self.network))

    @property
    def period(self) -> Array:
        """Each provider's period."""
        return self.table("sites")["period"][self.site]

    @property
    def site_weight(self) -> Array:
        """The factor on the costs at each site: its period's weight."""
        return self.period_weights[self.table("sites")["period"]]

    @property
    def is_operation(self) -> Array:
        """The providers that are operations."""
        return np.arange(self.n_providers) < self.n_operations

    @property
    def stocked(self) -> Array:
        """The providers that may have stock at their period's start or end."""
        return self.keeps | picked(self.keeps, self.earlier, False) | (self.starting_stock > 0)

    @property
    def buffered(self) -> Array:
        """Of those, all but recyclers: their arcs need not carry just their throughput."""
        return self.stocked & (self.role != RECYCLER)

    @property
    def n_periods(self) -> int:
        """How many periods there are."""
        return self.site_axis.n_periods

    @property
    def n_sites(self) -> int:
        """How many sites there are."""
        return self.site_axis.n_rows

    @property
    def n_items(self) -> int:
        """How many items there are."""
        return self.item_axis.n_rows

    @property
    def n_operations(self) -> int:
        """How many of the providers are operations."""
        return len(self.table("operations"))

    @property
    def n_providers(self) -> int:
        """How many providers there are."""
        return len(self.site)

    @property
    def n_needs(self) -> int:
        """How many needs there are."""
        return len(self.need_site)

    @property
    def n_arcs(self) -> int:
        """How many arcs there are."""
        return len(self.arc_lane)


def build_structure(network: Network, staged: bool = False) -> Structure:
    """Providers and needs are found by their key, site × number of items + item.

    Args:
        staged: Whether it is one future of several. A provider that can get nothing here then
            stays usable, since the design that opens it is made for the others too.
    """
    tables, lanes = tables_of(network), lanes_of(network)
    operations, demand, bom = tables["operations"], tables["demand"], tables["bom"]
    width, catalog = len(tables["items"]), NetworkCatalog(network, tables)

    backward = tables["items"]["kind"][lanes["item"]] == RETURN
    sent = lanes["from"] * width + lanes["item"]
    received = lanes["to"] * width + _item_on_arrival(catalog, lanes)
    giver, taker = np.where(backward, received, sent), np.where(backward, sent, received)
    del sent, received  # which are as long as the lane-items
    operated = operations["site"] * width + operations["item"]
    recovered = recoveries(tables)
    outputs, output = np.unique(recovered.site * width + recovered.part, return_inverse=True)
    blocks = operated, np.setdiff1d(giver[backward], operated), outputs
    providers, block = np.concatenate(blocks), np.repeat(range(3), [len(b) for b in blocks])
    site, item = np.divmod(providers, width)
    role, intake, recovery = tables["sites"]["role"][site], block == 1, block == 2
    entries = recovered.quantity, (np.flatnonzero(recovery)[output], recovered.operation)
    yields = sparse.csr_array(entries, (len(site), len(site)))
    apart = recovery | np.isin(np.arange(len(site)), recovered.operation)

    # A manufacturer uses the parts of its product. A depot or a recycler uses what it passes on.
    recipe = sparse.csr_array((bom["quantity"], (bom["product"], bom["part"])), (width, width))
    recipe.eliminate_zeros()
    makers = np.flatnonzero(role == MANUFACTURER)
    parts = recipe[item[makers]].tocoo()
    passing = np.flatnonzero(np.isin(role, (DEPOT, RECYCLER)) & ~apart)
    user = np.append(makers[parts.row], passing)
    used = site[user] * width + np.append(parts.col, item[passing])
    rate = np.append(parts.data, np.ones(len(passing)))

    returning, returner, return_item = returns_due(tables)
    wanted, returned = demand["customer"] * width + demand["item"], returner * width + return_item
    needs = np.unique(np.concatenate([wanted, returned, used]))
    return_need, passed_need = np.full(len(demand), -1), np.full(len(site), -1)
    return_need[returning] = np.searchsorted(needs, returned)
    passed_need[passing] = np.searchsorted(needs, providers[passing])
    uses = sparse.csc_array((rate, (np.searchsorted(needs, used), user)), (len(needs), len(site)))

    lane_need = find(needs, taker)
    arc_lane = np.argsort(lane_need, kind="stable")[np.count_nonzero(lane_need < 0) :]
    arc_need, arc_provider = lane_need[arc_lane], find(providers, giver[arc_lane])
    counted = (block == 0) & (role != DEPOT)
    allowed = tables["sites"]["status"][site] != CLOSED
    allowed &= ~counted | (tables["items"]["max_sites"][item] > 0)
    rest = 0, len(site) - len(operations)
    earlier, keeps = _stock_chain(catalog, operations, (allowed & ~apart)[: len(operations)])
    return _usable_part(
        Structure(
            network=network,
            catalog=catalog,
            site=site,
            item=item,
            role=role,
            intake=intake,
            recovery=recovery,
            counted=counted,
            usable=allowed,
            need_site=needs // width,
            need_item=needs % width,
            level=_levels(uses, arc_need, arc_provider),
            demand_need=np.searchsorted(needs, wanted),
            return_need=return_need,
            uses=uses,
            passed_need=passed_need,
            yields=yields,
            earlier=np.pad(earlier, rest, constant_values=-1),
            keeps=np.pad(keeps, rest),
            starting_stock=np.pad(operations["stock"], rest),
            recipe=recipe,
            arc_lane=arc_lane,
            arc_need=arc_need,
            arc_provider=arc_provider,
        ),
        staged,
    )


def _item_on_arrival(catalog: NetworkCatalog, lanes: Mapping[str, Array]) -> Array:
    """Each lane-item's item in the period in which it arrives."""
    if catalog.item_axis.n_periods == 1:
        return lanes["item"]
    period = catalog.site_axis.period(lanes["to"])
    return catalog.item_axis.row(catalog.item_axis.subject(lanes["item"]), period)


def _stock_chain(
    catalog: NetworkCatalog, operations: Columns, allowed: Array
) -> tuple[Array, Array]:
    """For each operation, itself a period earlier or -1, and whether it may keep stock.

    Stock needs the operation in the next period too, unless there is no next period.
    """
    sites, items = catalog.site_axis, catalog.item_axis
    key = operations["site"] * items.n_rows + operations["item"]
    site_before, item_before = (
        sites.later(operations["site"], -1),
        items.later(operations["item"], -1),
    )
    earlier = find(key, site_before * items.n_rows + item_before)
    is_last = operations["period"] == sites.n_periods - 1
    goes_on = is_last | np.isin(np.arange(len(key)), earlier[allowed])
    return earlier, allowed & goes_on & ~np.isnan(operations["holding_cost"])


def _levels(uses: sparse.csc_array, arc_need: Array, arc_provider: Array) -> Array:
    """A need's level is one more than the highest of the needs that its users can meet."""
    need, user = uses.nonzero()
    level = np.zeros(uses.shape[0], int)
    while True:
        highest, before = np.zeros(uses.shape[1], int), level.copy()
        np.maximum.at(highest, arc_provider, level[arc_need])
        np.maximum.at(level, need, highest[user] + 1)
        if (before == level).all():
            return level


def _usable_part(structure: Structure, staged: bool) -> Structure:
    """Without the arcs of closed providers, and of those whose own needs nobody can meet."""
    usable, (need, user) = structure.usable.copy(), structure.uses.nonzero()
    dependent = ~structure.stocked[user] & (not staged)  # the others may live on their stock
    need, user = need[dependent], user[dependent]
    for _ in range(structure.level.max() + 1):
        met = sums(structure.arc_need, usable[structure.arc_provider], structure.n_needs) > 0
        usable[user[~met[need]]] = False
    kept = usable[structure.arc_provider]
    return replace(
        structure,
        usable=usable,
        arc_lane=structure.arc_lane[kept],
        arc_need=structure.arc_need[kept],
        arc_provider=structure.arc_provider[kept],
    )
