"""A rule with variables of its own: transport costs that may rise, under a budget.

Each flow's unit cost may rise by a share of itself, but in each period only `budget` of them do.
The plan pays for the worst such choice:

    max  Σ rise × u    over 0 <= u <= 1 with Σ u <= budget

That is not linear in the flows, but its dual is:

    min  budget × threshold + Σ excess    with threshold + excess >= rise

Bertsimas and Sim (2004), The price of robustness, Operations Research 52(1).
"""

from scn_opt.extend import Column, Rule


class UncertainFreight(Rule):
    """Adds the cost line `freight risk`: the sum of the `budget` largest rises."""

    columns = (Column("lanes", "cost_rise", 0.2, "The share by which transport_cost may rise"),)

    def __init__(self, budget):
        self.budget = budget

    def add(self, model):
        """Write the dual. Minimizing the cost then finds the worst choice's price."""
        flow = model.flow
        rise = flow.column("cost_rise") * flow.column("transport_cost") * flow
        threshold = model.variable("threshold")
        excess = model.variable("excess", like=flow)
        model.require(threshold + excess >= rise, "covered rise")
        model.cost(self.budget * threshold + excess.sum(), "freight risk", under="transport")


PLUGINS = [UncertainFreight(budget=2)]
