"""A network's structure with its costs and sizes. The decoder and the rules read them here."""

from dataclasses import dataclass, replace

import numpy as np

from scn_opt._arrays import Array, members_of, power_of_two, starts, sums
from scn_opt.model import _accounts
from scn_opt.model._accounts import N_COSTS, OPERATING, Accounts
from scn_opt.model._bounds import Bounds, bounds_of
from scn_opt.model._structure import Structure, build_structure
from scn_opt.model._surplus import Rewards
from scn_opt.network import _schema as schema
from scn_opt.network._network import Network, has_two_stages
from scn_opt.network._uncertainty import planned_demand, supply_pool

_PROHIBITIVE = 1e4  # times what the cheapest way to meet a need of the item usually costs


@dataclass(frozen=True, eq=False)
class Graph(Structure, Bounds):
    """Arrays over sites, items, providers, needs and arcs.

    Attributes:
        site_costs, unit_costs, arc_costs: By account: of an open site, and of one unit through a
            provider and along an arc. Like all costs here, they are weighted by their period.
        fixed: What it costs to open each provider.
        forced, candidate: The sites that are open in any case, and those that a plan may open.
        capacity, deviation: Of each provider.
        capacity_use: What one unit of each provider's throughput adds to its site's load.
        planned: Each demand row's planned demand.
        quantity, quantity_least: The part of each need that comes from demand rows, when all is
            delivered and when as little as may be.
        limited: The counted providers whose item's `max_sites` can bind.
        pooled: The providers under a supply budget that can bind.
        arc_start: Where each need's arcs begin.
        prohibitive: The arcs that cost so much more than their rivals that they are surely meant
            to be forbidden. They stay arcs, but scales and guesses pass them over.
        staged: Whether it is one of several futures that share a design.
        roomy: Whether its bounds are so wide that none can bind. Each limit then needs a row.
    """

    accounts: Accounts
    site_costs: Array
    unit_costs: Array
    arc_costs: Array
    fixed: Array
    forced: Array
    candidate: Array
    site_capacity: Array
    capacity: Array
    deviation: Array
    capacity_use: Array
    max_sites: Array
    gamma: float
    planned: Array
    quantity: Array
    quantity_least: Array
    limited: Array
    pooled: Array
    arc_start: Array
    prohibitive: Array
    staged: bool = False
    roomy: bool = False

    @property
    def site_fixed(self) -> Array:
        """Each site's fixed cost."""
        return self.site_costs[:, OPERATING]

    @property
    def prices(self) -> Array:
        """What a unit delivered to each demand row earns, weighted by its period."""
        demand = self.table("demand")
        return demand["price"] * self.site_weight[demand["customer"]]

    @property
    def has_prices(self) -> bool:
        """Whether any demand has a price, so that plans have a profit."""
        return bool(self.table("demand")["price"].any())

    @property
    def full_sales(self) -> float:
        """The revenue if all planned demand is delivered."""
        return float(self.prices @ self.planned)

    def costs_at(self, sites: Array, account: int, amounts: Array) -> Array:
        """Costs that all fall in one account, weighted by the periods of these sites."""
        return self.accounts.only(account, amounts * self.site_weight[sites])

    def only(self, arcs: Array) -> "Graph":
        """The graph with these arcs alone, which are in order."""
        own = "arc_lane", "arc_need", "arc_provider", "arc_costs", "prohibitive"
        kept = {name: getattr(self, name)[arcs] for name in own}
        return replace(self, **kept, arc_start=starts(kept["arc_need"], self.n_needs))

    def with_room(self) -> "Graph":
        """The graph for a given design, in which only the tables' own limits bound the flows.

        The usual bounds follow from demand and capacities, and would hide what these are worth.
        """
        stock = sums(self.item, self.stock_most + self.before_most, self.n_items)
        most = 2 * (self.item_most + stock) + self.item_units()
        own = np.where(self.usable, most[self.item], 0)
        return replace(
            self,
            item_most=most,
            need_most=most[self.need_item],
            provider_most=own,
            sent_most=own,
            stock_most=np.where(self.keeps, own, 0),
            before_most=np.where(self.stocked, most[self.item], 0),
            staged=True,  # so that every site has its switch
            roomy=True,
        )

    def load_most(self) -> Array:
        """The highest load that each site's operations could put on it."""
        return sums(self.site, self.capacity_use * self.provider_most, self.n_sites)

    def item_units(self) -> Array:
        """A unit for each item in which a solver sees both its volume and its least need."""
        least = np.full(self.n_items, np.inf)
        np.minimum.at(least, self.need_item, np.where(self.need_most > 0, self.need_most, np.inf))
        return power_of_two(np.clip(least * 1000, self.item_most / 1e8, self.item_most / 1000))

    def fixed_per_unit(self) -> Array:
        """Each operation's fixed costs, its site's included, spread over all that it could move."""
        most = np.where(self.is_operation, self.provider_most, 0)
        site_most = np.minimum(sums(self.site, most, self.n_sites), self.site_capacity)[self.site]
        site_fixed = np.where(self.forced, 0, self.site_fixed)[self.site]
        with np.errstate(all="ignore"):
            return np.where(most * site_most > 0, self.fixed / most + site_fixed / site_most, 0)


def build_graph(network: Network, staged: bool = False) -> Graph:
    """The graph of a network under its present settings. See `model.stages` for two stages."""
    assert not has_two_stages(network), "one graph cannot hold scenarios or recourse"
    structure = build_structure(network, staged)
    sites, operations = structure.table("sites"), structure.table("operations")
    item, usable, n_items = structure.item, structure.usable, structure.n_items
    facility, max_sites = sites["role"] != schema.CUSTOMER, structure.table("items")["max_sites"]

    planned = planned_demand(network)
    quantity = _needs_of(structure, planned)
    quantity_least = _needs_of(structure, planned * structure.table("demand")["min_service"])

    capacity = structure.of_operations(operations["capacity"], np.inf)
    use = structure.of_operations(operations["capacity_use"], 0)
    site_room = np.full(structure.n_providers, np.inf)
    np.divide(sites["capacity"][structure.site], use, out=site_room, where=use > 0)
    accounts = _accounts.accounts_of(network)
    unit_costs, arc_costs = _accounts.unit_costs(structure), _accounts.arc_costs(structure)
    rewards = _rewards(structure, accounts, unit_costs, arc_costs)
    room = np.minimum(capacity, site_room)
    bounds = bounds_of(structure, quantity, quantity_least, room, rewards)

    pooled, deviation = (structure.of_operations(part, 0) for part in supply_pool(network))
    gamma = network.settings["gamma_supply"]
    at_risk = sums(item, deviation, n_items) * gamma > 0
    too_many = sums(item, structure.counted & usable, n_items) > max_sites
    return Graph(
        **vars(structure),
        **vars(bounds),
        accounts=accounts,
        site_costs=_accounts.site_costs(structure),
        unit_costs=unit_costs,
        arc_costs=arc_costs,
        fixed=structure.of_operations(operations["fixed_cost"], 0)
        * structure.site_weight[structure.site],
        forced=facility & (sites["status"] == schema.OPEN),
        candidate=facility & (sites["status"] == schema.CANDIDATE),
        site_capacity=sites["capacity"],
        capacity=capacity,
        deviation=deviation,
        capacity_use=use,
        max_sites=max_sites,
        gamma=gamma,
        planned=planned,
        quantity=quantity,
        quantity_least=quantity_least,
        limited=structure.counted & usable & too_many[item],
        pooled=pooled & usable & at_risk[item],
        arc_start=starts(structure.arc_need, structure.n_needs),
        prohibitive=_prohibitive(structure, unit_costs, arc_costs),
        staged=staged,
    )


def _needs_of(structure: Structure, delivered: Array) -> Array:
    """What deliveries to the demand rows ask of each need: themselves, and their returns."""
    returning = structure.return_need >= 0
    returned = delivered * structure.table("demand")["return_rate"]
    needs = np.append(structure.demand_need, structure.return_need[returning])
    return sums(needs, np.append(delivered, returned[returning]), structure.n_needs)


def _rewards(
    structure: Structure, accounts: Accounts, unit_costs: Array, arc_costs: Array
) -> Rewards:
    rewarded, for_floors = np.zeros(structure.n_items, bool), np.zeros(structure.n_items)
    limits = structure.table("measures")["limit"].reshape(structure.n_periods, -1)
    for name in accounts.maximized:
        place, rate = accounts.measures.index(name), np.full(structure.n_items, np.inf)
        for item, amounts in (
            (structure.item, unit_costs[:, N_COSTS + place]),
            (structure.item[structure.arc_provider], arc_costs[:, N_COSTS + place]),
        ):
            np.minimum.at(rate, item[amounts > 0], amounts[amounts > 0])
        rewarded |= rate < np.inf
        for_floors += np.nan_to_num(limits[structure.table("items")["period"], place]) / rate
    return Rewards(rewarded, for_floors)


def _prohibitive(structure: Structure, unit_costs: Array, arc_costs: Array) -> Array:
    own = unit_costs[:, :N_COSTS].sum(axis=1)
    cost = arc_costs[:, :N_COSTS].sum(axis=1) + own[structure.arc_provider]
    cheapest = np.full(structure.n_needs, np.inf)
    np.minimum.at(cheapest, structure.arc_need, np.where(cost > 0, cost, np.inf))
    priced, usual = cheapest < np.inf, np.full(structure.n_items, np.inf)
    for item, needs in members_of(structure.need_item, priced):
        usual[item] = np.median(cheapest[needs])
    return cost > _PROHIBITIVE * usual[structure.need_item[structure.arc_need]]
