"""The LP of a plan's design, and the ways in which demand and limits move its rows."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt._vocabulary import CUSTOMER
from scn_opt.model._captions import ALWAYS, SUBJECT
from scn_opt.model._complete import CompleteProgram, build_complete_program
from scn_opt.model.graph._goal import Goal
from scn_opt.model.graph._graph import Graph
from scn_opt.model.program._program import Program
from scn_opt.model.stages._plans import binaries_in
from scn_opt.network import Network
from scn_opt.plan import Plan, Row


@dataclass(frozen=True)
class FixedDesign:
    """Flows, stock, shortages and the rules' continuous variables are free. No binary is.

    Attributes:
        program: Its objective is in `money`, and lacks what the design pays.
        causes: Each demand row, and each limit that holds in the design: its `limit`, its subject,
            and its `amount`. One stands for all scenarios.
        directions: By row and cause, how one unit moves the row's sides.
    """

    program: Program
    money: float
    causes: list[Row]
    directions: sparse.csc_array


def fixed_design(network: Network, goal: Goal, plan: Plan) -> FixedDesign:
    """The LP, for a network without recourse."""

    def between_open_sites(graph: Graph) -> Graph:
        is_open = graph.table("sites")["role"] == CUSTOMER
        is_open[graph.numbers_of(plan.open_sites, "site")] = True
        ends = is_open[graph.site[graph.arc_provider]] & is_open[graph.need_site[graph.arc_need]]
        return graph.only(np.flatnonzero(ends)).with_loose_bounds()

    complete = build_complete_program(network, goal, adapt=between_open_sites)
    program = complete.program
    on, free = np.zeros(len(program.cost)), program.upper > 0
    for model, _, columns, _ in complete.parts:
        on[columns[model.binary[binaries_in(model, plan)]]] = 1
    for model, _, columns, _ in complete.parts:
        openings = np.append(on[columns[model.binary]], 1) > 0
        free[columns[model.throughput]] &= openings[model.opening]
        free[columns[model.flow]] &= openings[model.arc_opening]
    free[complete.binaries] = False

    causes, directions = _directions(complete, on)
    given, program = program.matrix @ on, program.only(np.flatnonzero(free))
    rows = np.union1d(program.matrix.indices, directions.indices)
    low, high = (program.row_lower - given)[rows], (program.row_upper - given)[rows]
    program = replace(
        program, matrix=program.matrix[rows], row_lower=low, row_upper=high, offset=0.0
    )
    return FixedDesign(program, complete.objective_scale, causes, directions[rows])


def _directions(complete: CompleteProgram, on: Array) -> tuple[list[Row], sparse.csc_array]:
    numbers: dict[tuple[Any, ...], int] = {}
    amounts: dict[int, float] = {}
    entries = []
    for shift in (shift for captions, _ in complete.all_captions() for shift in captions.shifts):
        counts = np.where(shift.opening >= 0, on[shift.opening] > 0, shift.opening == ALWAYS)
        counts &= (shift.rows >= 0) & ~np.isposinf(shift.amount)
        names = shift.caption.take(counts).subjects(int(counts.sum()))
        keys = zip(*(names[key].tolist() for key in SUBJECT), strict=True)
        of_rows = [numbers.setdefault((shift.caption.name, *key), len(numbers)) for key in keys]
        for cause, amount in zip(of_rows, shift.amount[counts].tolist(), strict=True):
            if amounts.setdefault(cause, amount) != amount:  # from one scenario to the next
                amounts[cause] = np.nan
        rows = shift.rows[counts]
        entries.append((shift.by[counts] / complete.row_unit[rows], rows, np.array(of_rows, int)))
    by, rows, columns = (np.concatenate(part) for part in zip(*entries, strict=True))
    directions = sparse.csc_array((by, (rows, columns)), (len(complete.row_unit), len(numbers)))
    directions.eliminate_zeros()
    causes = [
        dict(zip(("limit", *SUBJECT), key, strict=True))
        | {"amount": None if np.isnan(amounts[cause]) else float(amounts[cause])}
        for key, cause in numbers.items()
    ]
    return causes, directions
