"""A network's structure with its costs and sizes. The decoder and the rules read them here."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from scn_opt._arrays import Array, members_of, power_of_two, starts, sums
from scn_opt._vocabulary import CANDIDATE, CUSTOMER, OPEN, RETURN
from scn_opt.model.graph._accounts import N_COSTS, OPERATING, Accounts, accounts_of, all_costs
from scn_opt.model.graph._bounds import Bounds, bounds_of, in_any_period
from scn_opt.model.graph._structure import Structure, build_structure
from scn_opt.model.graph._users_rule import UsersRule
from scn_opt.network import (
    Network,
    Statement,
    has_two_stages,
    planned_demand,
    rules_in,
    statement_of,
    supply_pool,
)
from scn_opt.rules import LAST_RULES, RULES, BuiltInRule

_PROHIBITIVE = 1e4  # times what the cheapest way to meet a need of the item usually costs


@dataclass(frozen=True, eq=False)
class CostedStructure(Structure):
    """A structure with all that the tables and users' rules say of it. The bounds follow from it.

    Attributes:
        site_costs, unit_costs, arc_costs: By account: of an open site, and of one unit through a
            provider and along an arc. Like all costs here, they are weighted by their period.
        fixed: What it costs to open each provider.
        forced, candidate: The sites that are open in any case, and those that a plan may open.
        capacity, deviation: Of each provider.
        room: The most throughput that each provider's capacities allow, its site's included.
        capacity_use: What one unit of each provider's throughput adds to its site's load.
        planned: Each demand row's planned demand.
        quantity, min_quantity: The part of each need that comes from demand rows, when all is
            delivered and when as little as may be.
        limited: The counted providers whose item's `max_sites` can bind.
        pooled: The providers under a supply budget that can bind.
        arc_start: Where each need's arcs begin.
        prohibitive: The arcs that cost so much more than their rivals that they are surely meant
            to be forbidden. They stay arcs, but scales and guesses pass them over.
        staged: Whether it is one of several futures that share a design.
        statement: What users' rules have written, if the network has any.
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
    room: Array
    capacity_use: Array
    max_sites: Array
    gamma: float
    planned: Array
    quantity: Array
    min_quantity: Array
    limited: Array
    pooled: Array
    arc_start: Array
    prohibitive: Array
    staged: bool
    statement: Statement | None

    @cached_property
    def rules(self) -> list[BuiltInRule]:
        """The rules that this network has a use for, in the order in which they are written."""
        statement = self.statement
        users = [UsersRule(rule, statement) for rule in rules_in(self.network) if statement]
        return [rule for rule in (*RULES, *users, *LAST_RULES) if rule.applies(self)]

    @property
    def is_decodable(self) -> bool:
        """Whether the compiled decoder keeps all its rules."""
        return all(rule.kept_by_decoder for rule in self.rules)

    @property
    def minds_openings(self) -> bool:
        """Whether any rule cares what is open, beyond the sites that goods pass through."""
        return any(rule.minds_openings for rule in self.rules)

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


@dataclass(frozen=True, eq=False)
class Graph(CostedStructure, Bounds):
    """Arrays over sites, items, providers, needs and arcs: all that a model is built from.

    Attributes:
        has_loose_bounds: Whether no bound can bind. Each limit then needs a row.
    """

    has_loose_bounds: bool = False

    def only(self, arcs: Array) -> "Graph":
        """The graph with these arcs alone. It can be searched only if they are in order."""
        of_arcs = "arc_lane", "arc_need", "arc_provider", "arc_costs", "prohibitive"
        kept = {name: getattr(self, name)[arcs] for name in of_arcs}
        return replace(self, **kept, arc_start=starts(kept["arc_need"], self.n_needs))

    def with_loose_bounds(self) -> "Graph":
        """The graph for a given design, in which only the tables' own limits bound the flows.

        The usual bounds follow from demand and capacities, and would hide what these are worth.
        """
        stock = sums(self.item, self.stock_upper + self.before_upper, self.n_items)
        by_item = 2 * (self.item_upper + stock) + self.item_units()
        by_provider = np.where(self.usable, by_item[self.item], 0)
        return replace(
            self,
            item_upper=by_item,
            need_upper=by_item[self.need_item],
            provider_upper=by_provider,
            sent_upper=by_provider,
            stock_upper=np.where(self.keeps, by_provider, 0),
            before_upper=np.where(self.stocked, by_item[self.item], 0),
            staged=True,  # so that every site has its binary
            has_loose_bounds=True,
        )

    def load_upper(self) -> Array:
        """The highest load that each site's operations could put on it."""
        return sums(self.site, self.capacity_use * self.provider_upper, self.n_sites)

    def item_units(self) -> Array:
        """A unit for each item in which a solver sees both its volume and its least need."""
        least = np.full(self.n_items, np.inf)
        np.minimum.at(least, self.need_item, np.where(self.need_upper > 0, self.need_upper, np.inf))
        return power_of_two(np.clip(least * 1000, self.item_upper / 1e8, self.item_upper / 1000))

    def fixed_per_unit(self) -> Array:
        """Each operation's fixed costs, its site's included, spread over all that it could move."""
        upper = np.where(self.is_operation, self.provider_upper, 0)
        site_upper = np.minimum(sums(self.site, upper, self.n_sites), self.site_capacity)[self.site]
        site_fixed = np.where(self.forced, 0, self.site_fixed)[self.site]
        with np.errstate(all="ignore"):
            return np.where(upper * site_upper > 0, self.fixed / upper + site_fixed / site_upper, 0)


def build_graph(network: Network, staged: bool = False) -> Graph:
    """The graph of a network under its present settings. See `model.stages` for two stages."""
    assert not has_two_stages(network), "one graph cannot hold scenarios or recourse"
    structure = build_structure(network, staged)
    sites, operations = structure.table("sites"), structure.table("operations")
    item, usable, n_items = structure.item, structure.usable, structure.n_items
    facility, max_sites = sites["role"] != CUSTOMER, structure.table("items")["max_sites"]

    planned = planned_demand(network)
    quantity = _needs_of(structure, planned)
    min_quantity = _needs_of(structure, planned * structure.table("demand")["min_service"])

    capacity = structure.of_operations(operations["capacity"], np.inf)
    use = structure.of_operations(operations["capacity_use"], 0)
    statement = statement_of(network) if rules_in(network) else None
    accounts = accounts_of(network, statement)
    costs = all_costs(structure, accounts, statement)

    pooled, deviation = (structure.of_operations(part, 0) for part in supply_pool(network))
    gamma = network.settings["gamma_supply"]
    at_risk = sums(item, deviation, n_items) * gamma > 0
    too_many = sums(item, structure.counted & usable, n_items) > max_sites
    costed = CostedStructure(
        **_fields_of(structure),
        **costs._asdict(),
        accounts=accounts,
        fixed=structure.of_operations(operations["fixed_cost"], 0)
        * structure.site_weight[structure.site],
        forced=facility & (sites["status"] == OPEN),
        candidate=facility & (sites["status"] == CANDIDATE),
        site_capacity=sites["capacity"],
        capacity=capacity,
        deviation=deviation,
        room=_room(structure, capacity, use, quantity),
        capacity_use=use,
        max_sites=max_sites,
        gamma=gamma,
        planned=planned,
        quantity=quantity,
        min_quantity=min_quantity,
        limited=structure.counted & usable & too_many[item],
        pooled=pooled & usable & at_risk[item],
        arc_start=starts(structure.arc_need, structure.n_needs),
        prohibitive=_prohibitive(structure, costs.unit_costs, costs.arc_costs),
        staged=staged,
        statement=statement,
    )
    return Graph(**_fields_of(costed), **_fields_of(bounds_of(costed)))


def _fields_of(instance: Any) -> dict[str, Any]:
    return {field.name: getattr(instance, field.name) for field in fields(instance)}


def _needs_of(structure: Structure, delivered: Array) -> Array:
    """What deliveries to the demand rows ask of each need: themselves, and their returns."""
    returning = structure.return_need >= 0
    returned = delivered * structure.table("demand")["return_rate"]
    needs = np.append(structure.demand_need, structure.return_need[returning])
    return sums(needs, np.append(delivered, returned[returning]), structure.n_needs)


def _room(structure: Structure, capacity: Array, use: Array, quantity: Array) -> Array:
    """What each provider's capacity and its site's allow. Returns come only from demand."""
    site_room = np.full(structure.n_providers, np.inf)
    np.divide(
        structure.table("sites")["capacity"][structure.site], use, out=site_room, where=use > 0
    )
    room, due = (
        np.minimum(capacity, site_room),
        sums(structure.need_item, quantity, structure.n_items),
    )
    due = in_any_period(structure, due) if structure.has_late_arcs else due
    is_return = structure.table("items")["kind"][structure.item] == RETURN
    room = np.where(is_return & structure.counted, np.minimum(room, due[structure.item]), room)
    room = np.where(structure.recovery, structure.yields @ room, room)
    return np.where(structure.usable, room, 0)


def _prohibitive(structure: Structure, unit_costs: Array, arc_costs: Array) -> Array:
    per_unit = unit_costs[:, :N_COSTS].sum(axis=1)
    cost = arc_costs[:, :N_COSTS].sum(axis=1) + per_unit[structure.arc_provider]
    cheapest = np.full(structure.n_needs, np.inf)
    np.minimum.at(cheapest, structure.arc_need, np.where(cost > 0, cost, np.inf))
    priced, usual = cheapest < np.inf, np.full(structure.n_items, np.inf)
    for item, needs in members_of(structure.need_item, priced):
        usual[item] = np.median(cheapest[needs])
    return cost > _PROHIBITIVE * usual[structure.need_item[structure.arc_need]]
