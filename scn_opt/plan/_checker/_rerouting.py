"""A plan's design under budgets with recourse, as an LP written from the tables alone.

Each of the checker's rules writes its own part. The model has none in it, so a promise that holds
here holds by two separate readings of the rules.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt._text import series_of
from scn_opt._vocabulary import COSTS
from scn_opt.network import Network, lanes_of, with_cells, without_plugin
from scn_opt.plan._checker._accounts import accounts_of
from scn_opt.plan._checker._draft import DraftLP
from scn_opt.plan._checker._facts import Facts, absent_plugins, facts_of
from scn_opt.plan._checker._futures import Futures
from scn_opt.plan._checker.rules import RULES
from scn_opt.plan._format import NOMINAL
from scn_opt.plan._plan import Plan
from scn_opt.plugins import Constraint, Objective


@dataclass(frozen=True)
class Rerouting:
    """Minimize cost @ v + constant, for 0 <= v <= upper.

    row_lower <= matrix @ v - shift @ shares <= row_upper

    There is a share for each demand row, and then one for each operation.

    Attributes:
        sign: -1 if the objective is maximized, so that the cost is its negative. Else 1.
        scale: The size at which the objective is rounded, where its terms cancel.
        unit: A size that suits each column.
        deviation: Of each share.
        group, gamma: Each share's budget, and each budget's size.
        stops, lifts: Pairs of a site and a column that is 0, or a row that has no lower side, while
            that site is out.
    """

    cost: Array
    constant: float
    sign: int
    scale: float
    upper: Array
    unit: Array
    matrix: sparse.csc_array
    row_lower: Array
    row_upper: Array
    shift: sparse.csc_array
    deviation: Array
    group: Array
    gamma: Array
    stops: Array
    lifts: Array
    fallible: Array


def why_untestable(network: Network, plan: Plan) -> str:
    """A sentence on why no LP can test a plan's promise. It is empty if one can."""
    start = "The promise of recourse is not tested, since"
    if absent := absent_plugins(network, plan):
        return f"{start} that needs {series_of(absent)}."
    named = {plan.objective, *plan.options.get("caps", ())}
    functions = [
        plugin.name
        for plugin in network.plugins
        if isinstance(plugin, Constraint)
        or (isinstance(plugin, Objective) and plugin.name in named)
    ]
    return f"{start} no linear program holds {series_of(functions)}." if functions else ""


def rerouting_of(network: Network, futures: Futures) -> Rerouting:
    """The LP, for the plan's own objective and under its caps."""
    facts = replace(futures.each[NOMINAL][0], sources=futures.facts.sources)
    tables, lanes, settings = facts.tables, lanes_of(network), network.settings
    operations, n_items = tables["operations"], len(tables["items"])
    lp = _written(facts)
    low, high = lp.sides()

    def matrix(entries: list[tuple[int, int, float]], width: int) -> sparse.csc_array:
        row, column, value = np.array(entries, float).reshape(-1, 3).T
        result = sparse.csc_array((value, (row.astype(int), column.astype(int))), (len(low), width))
        result.eliminate_zeros()
        return result

    name = facts.plan.objective
    sign = -1 if name in facts.maximized else 1
    stopping = lanes["from"], lanes["to"], *[operations["site"]] * 3
    stopped = lp.flow, lp.flow, lp.handled, lp.stock_before, lp.stock_after
    return Rerouting(
        cost=sign * lp.rates[name],
        constant=sign * lp.of_design[name],
        sign=sign,
        scale=futures.accounts.scale(name),
        upper=lp.finite_upper(),
        unit=lp.unit,
        matrix=matrix(lp.terms, len(lp.upper)),
        row_lower=low,
        row_upper=high,
        shift=matrix(lp.shifts, len(lp.deviation)),
        deviation=lp.deviation,
        group=np.append(tables["demand"]["item"], n_items + operations["item"]),
        gamma=np.repeat([settings["gamma_demand"], settings["gamma_supply"]], n_items),
        stops=np.array([np.concatenate(stopping), np.concatenate(stopped)]),
        lifts=np.array(lp.lifts, int).reshape(-1, 2).T,
        fallible=np.flatnonzero(tables["sites"]["can_fail"] & facts.site_open),
    )


def _written(facts: Facts) -> DraftLP:
    """The LP with every rule's part, and the plan's caps."""
    is_closed = np.zeros(len(lanes_of(facts.network)["item"]), bool)
    for rule in RULES:
        is_closed |= rule.closed_lanes(facts)
    lp = DraftLP(facts, np.flatnonzero(~is_closed), _of_design(facts))
    for rule in RULES:
        if rule.reroute:
            rule.reroute(facts, lp)
    lp.rates["total"] = np.sum([lp.rates[name] for name in COSTS], axis=0)
    for name, cap in facts.plan.options.get("caps", {}).items():
        lp.limit_amount(name, cap)
    return lp


def _of_design(facts: Facts) -> dict[str, float]:
    """The costs and measures of the design when nothing is ordered and nothing moves."""
    network = with_cells(facts.network, "demand", "quantity", ..., 0)
    for plugin in network.plugins:
        if isinstance(plugin, Objective):  # it may have no value there
            network = without_plugin(network, plugin)
    variables = facts.decisions.statement.variables if facts.decisions else []
    design = {
        variable.name: facts.plan.variables.get(variable.name, [])
        for variable in variables
        if variable.design
    }
    plan = replace(facts.plan, flows=[], stock=[], undelivered=[], variables=design)
    idle = facts_of(network, plan)
    idle = replace(idle, lane_used=facts.lane_used, peak_load=facts.peak_load)
    return accounts_of(idle).amounts | idle.measures
