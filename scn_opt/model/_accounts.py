"""What is counted: the four costs (eq. 12-15), the network's measures, and `tail`.

An array of costs has one entry, or column, for each of these accounts.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model._structure import Structure
from scn_opt.network import _schema as schema
from scn_opt.network._network import Network, measures_of, tables_of
from scn_opt.network._periods import first_period
from scn_opt.plan._plan import Plan

TRANSPORT, PROCESSING, OPERATING, CARBON = range(N_COSTS := len(schema.COSTS))


@dataclass(frozen=True)
class Accounts:
    """The names by which users ask for them.

    Attributes:
        measures: The measures' names.
        maximized: Those of which more is better.
        tail: Whether there are scenarios, and so a last account for the mean of the worst totals.
    """

    measures: tuple[str, ...] = ()
    maximized: tuple[str, ...] = ()
    tail: bool = False

    def __len__(self) -> int:
        return N_COSTS + len(self.measures) + self.tail

    @property
    def names(self) -> tuple[str, ...]:
        """All that can be an objective or have a cap."""
        return (*schema.COSTS, "total", *self.stored[N_COSTS:])

    @property
    def stored(self) -> tuple[str, ...]:
        """The name of each account."""
        return (*schema.COSTS, *self.measures, *["tail"] * self.tail)

    def sign(self, name: str) -> int:
        """The factor that makes less better."""
        return -1 if name in self.maximized else 1

    def weights(self, names: Sequence[str]) -> Array:
        """For each name a row of weights on the accounts, with the sign that makes less better."""
        own = np.eye(len(self))
        rows = dict(zip(self.stored, own, strict=True))
        rows["total"] = own[:N_COSTS].sum(axis=0)
        return np.array([self.sign(name) * rows[name] + 0 for name in names]).reshape(-1, len(self))

    def only(self, account: int, amounts: Array) -> Array:
        """Costs that all fall in one account."""
        return np.outer(amounts, np.arange(len(self)) == account)


def accounts_of(network: Network) -> Accounts:
    """The accounts that a network has."""
    measures = first_period(tables_of(network)["measures"])
    names = measures["measure"]
    maximized = tuple(names[measures["better"] == schema.HIGHER])
    return Accounts(tuple(names), maximized, len(tables_of(network)["scenarios"]) > 0)


def accounts_in(plan: Plan) -> Accounts:
    """The accounts of the network that a plan was made for."""
    return Accounts(tuple(plan.measures), tuple(plan.maximized), plan.tail is not None)


def site_costs(structure: Structure) -> Array:
    """Of having each site open."""
    sites = structure.table("sites")
    money = {OPERATING: sites["fixed_cost"]}
    costs = _costs(structure, sites["period"], money, measures_of(structure.network)["sites"])
    return np.where((sites["role"] == schema.CUSTOMER)[:, None], 0, costs)


def unit_costs(structure: Structure) -> Array:
    """Of one unit of each provider's throughput."""
    operations, amounts = (
        structure.table("operations"),
        measures_of(structure.network)["operations"],
    )
    factor = _personalization(structure, schema.PART, schema.PRODUCT)[operations["item"]]
    money = {
        PROCESSING: operations["processing_cost"] * factor,
        OPERATING: operations["operating_cost"],
    }
    return structure.of_operations(_costs(structure, operations["period"], money, amounts), 0)


def arc_costs(structure: Structure) -> Array:
    """Of one unit along each arc."""
    amounts = measures_of(structure.network)["lanes"][structure.arc_lane]
    factor = _personalization(structure, schema.PRODUCT)[structure.of_lanes("item")]
    money = {
        TRANSPORT: structure.of_lanes("transport_cost"),
        CARBON: structure.of_lanes("carbon_cost") * factor,
    }
    return _costs(structure, structure.period[structure.arc_provider], money, amounts)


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
