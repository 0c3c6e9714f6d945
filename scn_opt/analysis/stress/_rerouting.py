"""What a plan can deliver in a draw, and at what cost: LPs, warm-started from each to the next."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, sums
from scn_opt._errors import NoPlanError
from scn_opt.analysis.stress._draws import forgone, shortage_prices
from scn_opt.engine.highs import Clock, Highs, LPStatus
from scn_opt.engine.proof import ExactLP
from scn_opt.model import (
    Model,
    Program,
    binaries_in,
    delivered,
    members,
    read_design,
    stopped_by_sites,
)
from scn_opt.network import Network, tables_of
from scn_opt.plan import Plan, flat
from scn_opt.rules import Rows

_TIE_BREAK = 1e-4  # the weight of the dearest lane, beside 1 for the cheapest shortage
_FORGONE = 1e-2  # that of a shortage that the plan has chosen
_RULE_FIRST = 1e3  # that of missing a user's requirement, beside 1 for the dearest shortage


class Rerouting:
    """The plan's design stays. Every rule holds but the minimums, as demand may fall below them.

    The dearest shortages are avoided first, and of equally dear ones those that are cheapest to
    serve. A second LP then finds the cheapest flows. A plan of one stage uses a lane with a
    prohibitive cost only if it planned to.
    """

    def __init__(self, model: Model, plan: Plan, network: Network, free: bool) -> None:
        """Set up both LPs.

        Args:
            free: If not, no item is delivered beyond its planned volume, and what the plan leaves
                undelivered is served last. If so, that is what `min_service` does not ask for, and
                it is served only where that pays.
        """
        graph, demand = model.graph, model.graph.table("demand")
        planned = read_design(graph, flat(plan))
        allowed = ~graph.prohibitive | bool(plan.scenarios)
        allowed[planned.arcs] = True
        arcs = np.flatnonzero(allowed & planned.providers[graph.arc_provider])
        program = model.restricted(arcs)
        self._unit = model.unit[model.columns(arcs)]
        program.lower[model.binary] = program.upper[model.binary] = binaries_in(model, plan)
        for name, values in planned.decisions.items():
            fixed = model.decisions[name].columns
            program.lower[fixed] = program.upper[fixed] = values / model.unit[fixed]
        waived = model.rows(Rows.MINIMUM, Rows.FLOOR, Rows.GUIDE, Rows.DESIGN, Rows.NESTING)
        program.row_lower[waived], program.row_upper[waived] = -np.inf, np.inf

        program = self._with_allowances(program, model)

        self._undelivered = undelivered = model.undelivered
        self._highest, self._row_unit, self._model = graph.planned, model.row_unit, model
        self._priced = replace(
            program,
            cost=program.cost.copy(),
            lower=program.lower.copy(),
            upper=program.upper.copy(),
        )
        self._spared = (1 - tables_of(network)["demand"]["min_service"]) * free
        unplanned = self._highest - delivered(graph, planned)
        if not free:  # for each item: Σ (highest demand - undelivered) <= what the plan delivers
            beyond, item_unit = sums(demand["item"], unplanned, graph.n_items), graph.item_units()
            entries = np.ones(len(demand)), (demand["item"], undelivered)
            volumes = sparse.csc_array(entries, (graph.n_items, len(program.cost)))
            program = program.with_rows(volumes, beyond / item_unit, np.inf)
            self._row_unit = np.append(model.row_unit, item_unit)

        carrying = np.abs(program.cost[model.first_arc :])
        urgency = _urgency(shortage_prices(graph.network)) * self._unit[undelivered]
        program.cost[:], program.offset = 0, 0.0
        program.cost[undelivered] = np.minimum(1e4 * urgency / np.median(urgency), 1e12)
        least = program.cost[undelivered].min()
        program.cost[model.first_arc :] = (
            _TIE_BREAK * least * carrying / (carrying.max(initial=0) or 1)
        )
        program.cost[self._allowances] = min(_RULE_FIRST * program.cost[undelivered].max(), 1e12)
        if (chosen := self._spared > 0 if free else forgone(graph, plan) > 0).any():
            program = self._served_last(program, undelivered[chosen], unplanned[chosen], least)
        self._program = program
        self._lp = ExactLP(program, (self._unit, self._row_unit, 1.0), tests_cost=False)
        self._highs = self._lp.highs
        self._pricing = Highs(self._priced.arguments(), presolve="off")
        self._stops = stopped_by_sites(model)[:, model.columns(arcs)]
        self._upper = self._priced.upper.copy()
        self._stopped = np.zeros(0, int)

    def _with_allowances(self, program: Program, model: Model) -> Program:
        """Let a user's row be missed where no flows keep it, by as much as if nothing moved.

        A minimum that is stated through a rule's own variables is not known as one.
        """
        at_rest = program.matrix @ program.lower
        below, above = program.row_lower - at_rest, at_rest - program.row_upper
        is_missed = (np.maximum(below, above) > 0) & bool(model.graph.statement)
        is_missed[model.need_rows] = False
        rows, width = np.flatnonzero(is_missed), len(program.cost)
        self._allowances, nothing = width + np.arange(len(rows)), np.zeros(len(rows))
        self._unit = np.append(self._unit, model.row_unit[rows])
        terms = np.where(below[rows] > 0, 1.0, -1.0), (rows, np.arange(len(rows)))
        allowed = sparse.csc_array(terms, (len(program.row_lower), len(rows)))
        return replace(
            program,
            cost=np.append(program.cost, nothing),
            lower=np.append(program.lower, nothing),
            upper=np.append(program.upper, np.maximum(below, above)[rows]),
            matrix=sparse.hstack([program.matrix, allowed], format="csc"),
        )

    def _served_last(
        self, program: Program, undelivered: Array, unplanned: Array, least: float
    ) -> Program:
        """Only what falls below the plan's delivery is urgent: undelivered - below <= unplanned."""
        count, width, unit = len(undelivered), len(program.cost), self._unit[undelivered]
        cost = np.append(program.cost, program.cost[undelivered])
        cost[undelivered] = _FORGONE * least
        wider = replace(
            program,
            cost=cost,
            lower=np.append(program.lower, np.zeros(count)),
            upper=np.append(program.upper, program.upper[undelivered]),
            matrix=sparse.hstack(
                [program.matrix, sparse.csc_array((len(program.row_lower), count))]
            ),
        )
        self._unit, self._row_unit = np.append(self._unit, unit), np.append(self._row_unit, unit)
        each = sparse.eye_array(width + count, format="csr")
        return wider.with_rows(each[undelivered] - each[width:], -np.inf, unplanned / unit)

    def route(self, demand: Array, capacity: Array, out: Any = ()) -> tuple[Array, float]:
        """What each demand row lacks while these sites are out, and the total cost with that."""
        model, undelivered = self._model, self._undelivered
        program, priced = self._program, self._priced
        operations, unit = model.throughput[: len(capacity)], self._unit[undelivered]
        unwanted = self._highest - demand
        stopped = members(self._stops, out)
        upper = self._upper.copy()
        upper[operations] = np.minimum(upper[operations], capacity / self._unit[operations])
        upper[stopped] = 0
        changed = np.unique(np.concatenate([undelivered, operations, stopped, self._stopped]))
        for lp in program, priced:
            lp.lower[undelivered] = unwanted / unit
            lp.upper[changed] = upper[changed]
        self._stopped = stopped
        if len(last := np.flatnonzero(self._spared)):
            rows = np.arange(len(program.row_lower) - len(last), len(program.row_lower))
            program.row_upper[rows] = ((unwanted + self._spared * demand) / unit)[last]
            self._highs.bound_rows(rows, program.row_lower[rows], program.row_upper[rows])
        self._highs.bound_columns(changed, program.lower[changed], program.upper[changed])
        values = self._lp.solve(program, Clock(None))
        if values is None:
            raise NoPlanError(f"A scenario could not be routed ({self._highs.status}).")

        needless = (unwanted + self._spared * demand) / unit
        priced.upper[undelivered] = np.maximum(values[undelivered], needless)
        priced.lower[undelivered] = np.where(self._spared > 0, unwanted / unit, values[undelivered])
        priced.upper[self._allowances] = values[self._allowances]
        changed = np.append(changed, self._allowances)
        self._pricing.bound_columns(changed, priced.lower[changed], priced.upper[changed])
        cheapest = (
            self._pricing.solve(lambda: False) is LPStatus.OPTIMAL and self._pricing.solution()
        )
        flows = priced.cleaned(cheapest[0]) if cheapest else values[: len(priced.cost)]
        cost = priced.value(flows) - priced.cost[undelivered] @ (unwanted / unit)
        short = (
            np.where(self._spared > 0, flows[undelivered], values[undelivered]) * unit - unwanted
        )
        return np.where(
            short > 1e-7 * self._highest, np.minimum(short, demand), 0
        ), cost * model.objective_scale


def _urgency(prices: Array) -> Array:
    """The order in which rows are served. One without a price comes last, but is still served."""
    priced = prices[prices > 0]
    return np.where(prices > 0, prices, priced.min() / 100 if len(priced) else 1.0)
