"""What it costs to move a unit."""

from collections.abc import Iterator

from scn_opt._arrays import Array
from scn_opt._vocabulary import PRODUCT
from scn_opt.network import lanes_of
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._lines import CostLine, freight, weighted_at
from scn_opt.plan._checker.rules._rule import CheckedRule


def _carbon_rates(facts: Facts, lane: Array) -> Array:
    """The carbon_cost of these lane-items, times x_em for personalized products."""
    lanes = lanes_of(facts.network)
    return lanes["carbon_cost"][lane] * facts.x_em(PRODUCT)[lanes["item"][lane]]


def cost_lines(facts: Facts) -> Iterator[CostLine]:
    """Σ transport_cost × flow, and Σ carbon_cost × flow."""
    flows = facts.flows
    transport = lanes_of(facts.network)["transport_cost"][flows.lane] * flows.quantity
    yield from freight(facts, flows.origin, flows.end, transport)
    carbon = _carbon_rates(facts, flows.lane) * flows.quantity
    yield CostLine("carbon", "carbon", weighted_at(facts, flows.origin, carbon))


def reroute(facts: Facts, lp: DraftLP) -> None:
    """Each flow pays its transport_cost and its carbon_cost."""
    lp.rates["transport"][lp.flow] += lanes_of(facts.network)["transport_cost"]
    lp.rates["carbon"][lp.flow] += _carbon_rates(facts, lp.flow)


RULE = CheckedRule(cost_lines=cost_lines, reroute=reroute)
