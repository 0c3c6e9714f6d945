"""The model's table of contents: one rule a file, each with its formula on top."""

from scn_opt.model._graph import Graph
from scn_opt.model._rule import Rule
from scn_opt.model.rules import (
    _balances,
    _bought_capacity,
    _capacities,
    _capacity_use,
    _covers,
    _groups,
    _investment,
    _lanes,
    _made_parts,
    _max_km,
    _max_sites,
    _measures,
    _min_throughput,
    _opening,
    _periods,
    _recycled,
    _service,
    _single_source,
    _sizes,
    _stock,
    _supply_budget,
    _two_stages,
    _yields,
)
from scn_opt.model.rules._lanes import switched_lanes as switched_lanes
from scn_opt.model.rules._service import flexible_rows as flexible_rows
from scn_opt.model.rules._single_source import Sources as Sources
from scn_opt.model.rules._single_source import sources_of as sources_of
from scn_opt.model.rules._single_source import switched_sources as switched_sources

SINGLE_SOURCE = _single_source.RULE  # which the search keeps by moves of its own
_RULES = (
    _balances.RULE,
    _capacities.RULE,
    _capacity_use.RULE,
    _min_throughput.RULE,
    _sizes.RULE,
    _bought_capacity.RULE,
    _max_sites.RULE,
    _groups.RULE,
    _lanes.RULE,
    _single_source.RULE,
    _max_km.RULE,
    _service.RULE,
    _supply_budget.RULE,
    _made_parts.RULE,
    _yields.RULE,
    _recycled.RULE,
    _periods.RULE,
    _stock.RULE,
    _investment.RULE,
    _two_stages.RULE,
    # These read what the others have added: all switches, and all costs.
    _opening.RULE,
    _covers.RULE,
    _measures.RULE,
)


def rules_of(graph: Graph) -> list[Rule]:
    """The rules that a network has a use for."""
    return [rule for rule in _RULES if rule.applies(graph)]


def is_compiled(graph: Graph) -> bool:
    """Whether the compiled decoder keeps all of a network's rules."""
    return all(rule.compiled for rule in rules_of(graph))
