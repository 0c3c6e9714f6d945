"""What the tables add to each measure, and the price that is paid for it."""

from collections.abc import Iterator

from scn_opt.network import measures_of
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts
from scn_opt.plan._checker._lines import CostLine, weighted
from scn_opt.plan._checker.rules._rule import CheckedRule


def cost_lines(facts: Facts) -> Iterator[CostLine]:
    """Σ price × measure."""
    priced = facts.tables["measures"]["price"] * facts.along_measures(facts.measured_by_tables)
    yield CostLine("carbon", "carbon", weighted(facts, "measures", priced))


def reroute(facts: Facts, lp: DraftLP) -> None:
    """Flows and throughputs add to each measure, and pay its price."""
    table, rates = facts.tables["measures"], measures_of(facts.network)
    for row, name in enumerate(table["measure"]):
        for columns, of_table in (lp.flow, "lanes"), (lp.handled, "operations"):
            lp.rates[name][columns] += rates[of_table][:, row]
            lp.rates["carbon"][columns] += table["price"][row] * rates[of_table][:, row]


RULE = CheckedRule(cost_lines=cost_lines, reroute=reroute)
