"""What is counted: the four costs (eq. 12-15), the network's measures, and `tail`.

An array of costs has one entry, or column, for each of these accounts.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scn_opt._arrays import Array
from scn_opt._vocabulary import COSTS, CUSTOMER, DIRECTIONS, PART, PRODUCT
from scn_opt.model.graph._structure import Structure
from scn_opt.network import (
    Network,
    Statement,
    first_period,
    measures_of,
    rules_in,
    statements_of,
    tables_of,
)
from scn_opt.plan import Plan

TRANSPORT, PROCESSING, OPERATING, CARBON = range(N_COSTS := len(COSTS))


@dataclass(frozen=True)
class Accounts:
    """The names by which users ask for them.

    Attributes:
        measures: The measures' names.
        maximized: Those of which more is better.
        tail: Whether there are scenarios, and so a last account for the mean of the worst totals.
        signed: The accounts that a plug-in can make negative.
    """

    measures: tuple[str, ...] = ()
    maximized: tuple[str, ...] = ()
    tail: bool = False
    signed: tuple[str, ...] = ()

    def __len__(self) -> int:
        return N_COSTS + len(self.measures) + self.tail

    @property
    def names(self) -> tuple[str, ...]:
        """All that can be an objective or have a cap."""
        return (*COSTS, "total", *self.stored[N_COSTS:])

    @property
    def stored(self) -> tuple[str, ...]:
        """The name of each account."""
        return (*COSTS, *self.measures, *(["tail"] if self.tail else []))

    def sign(self, name: str) -> int:
        """The factor that makes less better."""
        return -1 if name in self.maximized else 1

    def weights(self, names: Sequence[str]) -> Array:
        """For each name a row of weights on the accounts, with the sign that makes less better."""
        identity = np.eye(len(self))
        rows = dict(zip(self.stored, identity, strict=True))
        rows["total"] = identity[:N_COSTS].sum(axis=0)
        return np.array([self.sign(name) * rows[name] + 0 for name in names]).reshape(-1, len(self))

    def may_be_negative(self, weights: Array) -> bool:
        """Whether a weighted sum of the accounts has a term that may be negative."""
        is_signed = [name in self.signed for name in self.stored]
        if self.tail:
            is_signed[-1] = any(is_signed[:N_COSTS])
        return bool(((weights != 0) & is_signed).any())

    def least(self, name: str) -> float:
        """The lowest amount that a cost, the total or a measure can have."""
        return -np.inf if self.may_be_negative(self.weights([name])[0]) else 0.0


def accounts_of(network: Network, known: Statement | None = None) -> Accounts:
    """The accounts that a network has.

    Args:
        known: Its only future's statement, if that is at hand.
    """
    table = first_period(tables_of(network)["measures"])
    better = dict(zip(table["measure"], (DIRECTIONS[at] for at in table["better"]), strict=True))
    signed = set()
    for statement in [known] if known else statements_of(network) if rules_in(network) else ():
        better |= statement.better
        for charge in statement.costs + statement.measures:
            if (charge.amounts < 0).any() or (charge.constant < 0).any():
                signed.add(charge.account)
    maximized = tuple(name for name, direction in better.items() if direction == "higher")
    has_tail = len(tables_of(network)["scenarios"]) > 0
    return Accounts(tuple(better), maximized, has_tail, tuple(sorted(signed)))


def accounts_in(plan: Plan) -> Accounts:
    """The accounts of the network that a plan was made for."""
    signed = (*COSTS, *plan.measures) if plan.plugins else ()
    return Accounts(tuple(plan.measures), tuple(plan.maximized), plan.tail is not None, signed)


class Costs(NamedTuple):
    """By account: of an open site, and of one unit through a provider and along an arc."""

    site_costs: Array
    unit_costs: Array
    arc_costs: Array


def table_costs(structure: Structure, accounts: Accounts) -> Costs:
    """The costs and measures that the tables state."""
    amounts = measures_of(structure.network)
    costs = Costs(
        _site_costs(structure, amounts["sites"]),
        _unit_costs(structure, amounts["operations"]),
        _arc_costs(structure, amounts["lanes"][structure.arc_lane]),
    )
    further = len(accounts) - costs.site_costs.shape[1]  # the measures that plug-ins define
    return Costs(*(np.pad(part, ((0, 0), (0, further))) for part in costs)) if further else costs


def all_costs(structure: Structure, accounts: Accounts, statement: Statement | None) -> Costs:
    """Those, and what users' rules charge on sites, throughput and flows."""
    costs = table_costs(structure, accounts)
    if statement:
        for account, weights in enumerate(np.eye(len(accounts))):
            amounts = charged(statement, accounts, weights)
            costs.site_costs[:, account] += amounts[statement.open]
            costs.unit_costs[: structure.n_operations, account] += amounts[statement.throughput]
            costs.arc_costs[:, account] += amounts[statement.flow][structure.arc_lane]
    return costs


def charged(statement: Statement, accounts: Accounts, weights: Array) -> Array:
    """What users' rules add to a weighted sum of the accounts, for a unit of each column."""
    amounts = np.zeros(statement.width)
    for charge in statement.costs + statement.measures:
        amounts[charge.columns] += weights[accounts.stored.index(charge.account)] * charge.amounts
    return amounts


def _site_costs(structure: Structure, amounts: Array) -> Array:
    """Of having each site open."""
    sites = structure.table("sites")
    money = {OPERATING: sites["fixed_cost"]}
    costs = _costs(structure, sites["period"], money, amounts)
    return np.where((sites["role"] == CUSTOMER)[:, None], 0, costs)


def _unit_costs(structure: Structure, amounts: Array) -> Array:
    """Of one unit of each provider's throughput."""
    operations = structure.table("operations")
    factor = _personalization(structure, PART, PRODUCT)[operations["item"]]
    money = {
        PROCESSING: operations["processing_cost"] * factor,
        OPERATING: operations["operating_cost"],
    }
    return structure.of_operations(_costs(structure, operations["period"], money, amounts), 0)


def _arc_costs(structure: Structure, amounts: Array) -> Array:
    """Of one unit along each arc."""
    factor = _personalization(structure, PRODUCT)[structure.of_lanes("item")]
    money = {
        TRANSPORT: structure.of_lanes("transport_cost"),
        CARBON: structure.of_lanes("carbon_cost") * factor,
    }
    sent_in = structure.table("sites")["period"][structure.of_lanes("from")]
    return _costs(structure, sent_in, money, amounts)


def _costs(structure: Structure, period: Array, money: dict[int, Array], amounts: Array) -> Array:
    """This money, and price × amount as carbon, times each row's weight; and the amounts."""
    prices = structure.table("measures")["price"].reshape(structure.n_periods, amounts.shape[1])
    costs = np.zeros((len(amounts), N_COSTS + amounts.shape[1]))
    costs[:, N_COSTS:] = amounts
    costs[:, CARBON] = (amounts * prices[period]).sum(axis=1)
    for account, values in money.items():
        costs[:, account] += values
    if len(weights := structure.table("periods")["weight"]):
        costs[:, :N_COSTS] *= weights[period, None]
    return costs


def _personalization(structure: Structure, *kinds: int) -> Array:
    """For each item: x_em if it is personalized and of these kinds, else 1."""
    items = structure.table("items")
    applies = items["personalized"] & np.isin(items["kind"], kinds)
    return np.where(applies, structure.network.settings["x_em"], 1.0)
