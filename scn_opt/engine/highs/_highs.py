"""HiGHS, with every return value and model status read. Nothing else calls it.

A call returns kOk, kWarning (it recovered, or ended at a limit) or kError. What a run has shown is
in the model status. This module imports little, so that a worker process starts quickly.
"""

import enum
import os
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any

import highspy
import numpy as np

from scn_opt._arrays import Array
from scn_opt._errors import SolverFailure
from scn_opt._faulty_releases import refuse_if_faulty

Send = Callable[[tuple[str, Any]], None]
SEARCH_THREAD = "scn-opt search"  # the name of the threads that we start
_callers = threading.local()  # each of the user's threads keeps one of ours, which ends with it

# Devex pricing. The default takes thousands of steps through the folds that stand for a 2-norm.
DEVEX = {"simplex_dual_edge_weight_strategy": 1}

# HiGHS refuses a coefficient from 1e15 on, and takes a cost or bound from 1e20 on as infinite.
_LARGEST_COEFFICIENT, _LARGEST_COST, _LARGEST_BOUND = 1e14, 1e15, 1e19
_SLICE = 1.0  # seconds of an LP between two looks at the clock


class LPStatus(enum.Enum):
    """What a run has shown, within HiGHS's tolerances."""

    OPTIMAL = enum.auto()
    INFEASIBLE = enum.auto()
    CUT_OFF = enum.auto()  # nothing is below the option objective_bound
    OUT_OF_TIME = enum.auto()
    STOPPED = enum.auto()  # at another limit or target that the options set
    FAILED = enum.auto()  # nothing: an error, kUnknown, or a status that cannot be true here


_STATUSES = {
    "kOptimal": LPStatus.OPTIMAL,
    "kInfeasible": LPStatus.INFEASIBLE,
    "kUnboundedOrInfeasible": LPStatus.INFEASIBLE,  # none of our programs is unbounded
    "kObjectiveBound": LPStatus.CUT_OFF,
    "kTimeLimit": LPStatus.OUT_OF_TIME,
    "kObjectiveTarget": LPStatus.STOPPED,
    "kSolutionLimit": LPStatus.STOPPED,  # also at the limit on nodes
    "kIterationLimit": LPStatus.STOPPED,
}


class Highs:
    """One program in HiGHS, warm-started from each run to the next.

    Numbers beyond what HiGHS takes are clipped. That is safe for a search, whose plans and bounds
    are worked out again from the true numbers, and a `conditioned` program has none.

    Attributes:
        status: The model status of the last run, for messages.
    """

    def __init__(self, arguments: tuple[Any, ...], **options: Any) -> None:
        """`arguments` are those that `Program.arguments` gives."""
        self._highs: Any = highspy.Highs()
        refuse_if_faulty("highspy", self._highs.version())
        self.status = "kNotset"
        self.set_options(output_flag=False, threads=1, **options)
        *head, cost, lower, upper, low, high, start, index, value, integrality = arguments
        bounds = *_bounds(lower, upper), *_bounds(low, high)
        entries = start, index, _clipped(value, _LARGEST_COEFFICIENT)
        self._call(
            "passModel", *head, _clipped(cost, _LARGEST_COST), *bounds, *entries, integrality
        )

    def _call(self, method: str, *arguments: Any) -> None:
        if getattr(self._highs, method)(*arguments) == highspy.HighsStatus.kError:
            subject = f" of {arguments[0]}" if method == "setOptionValue" else ""
            version = self._highs.version()
            raise SolverFailure(f"HiGHS {version} refused the call {method}{subject}.")

    def set_options(self, **options: Any) -> None:
        """Set options by their names in HiGHS."""
        for name, value in options.items():
            self._call("setOptionValue", name, value)

    def add_columns(self, cost: Array, upper: Array, matrix: Any) -> None:
        """Add columns from 0 to `upper`. `matrix` is stored by column."""
        cost, bounds = _clipped(cost, _LARGEST_COST), _bounds(np.zeros(len(cost)), upper)
        self._call("addCols", len(cost), cost, *bounds, *_entries(matrix))

    def add_rows(self, low: Array, high: Array, matrix: Any) -> None:
        """Add rows. `matrix` is stored by row."""
        self._call("addRows", len(low), *_bounds(low, high), *_entries(matrix))

    def delete_rows(self, rows: Array) -> None:
        """Remove rows. The later ones move up."""
        self._call("deleteRows", len(rows), rows.astype(np.int32))

    def set_costs(self, columns: Array, cost: Array) -> None:
        """Change these columns' costs."""
        self._call("changeColsCost", len(columns), columns, _clipped(cost, _LARGEST_COST))

    def bound_columns(self, columns: Array, lower: Array, upper: Array) -> None:
        """Change these columns' bounds."""
        self._call("changeColsBounds", len(columns), columns, *_bounds(lower, upper))

    def bound_rows(self, rows: Any, low: Any, high: Any) -> None:
        """Change these rows' bounds."""
        for row in zip(rows, *_bounds(low, high), strict=True):
            self._call("changeRowBounds", *row)

    def start_from(self, columns: Array, values: Array) -> None:
        """Offer a MILP the values of some columns. It ignores them if they allow no solution."""
        self._call("setSolution", len(columns), columns.astype(np.int32), values.astype(float))

    @property
    def basis(self) -> Any:
        """The basis of the last run, from which another `Highs` with this matrix can start."""
        return self._highs.getBasis()

    def basic(self, n_columns: int) -> Array | None:
        """The basic variables of the last run. The rows' slacks are numbered after the columns."""
        returned, basic = self._highs.getBasicVariables()
        if returned == highspy.HighsStatus.kError:
            return None
        return np.where(basic >= 0, basic, n_columns - 1 - basic)

    def start_at(self, basis: Any) -> None:
        """Have the next run of an LP start from a basis."""
        self._call("setBasis", basis)

    def forget(self) -> None:
        """Drop the basis, so that the next run starts from scratch."""
        self._call("clearSolver")

    def run(self, seconds: float = np.inf) -> LPStatus:
        """Solve for at most so long."""
        self.set_options(time_limit=self._highs.getRunTime() + seconds)
        returned = in_our_thread(self._highs.run)
        self.status = self._highs.getModelStatus().name
        if self.status == "kMemoryLimit":
            raise MemoryError("HiGHS ran out of memory.")
        if returned == highspy.HighsStatus.kError:
            return LPStatus.FAILED
        return _STATUSES.get(self.status, LPStatus.FAILED)

    def solve(self, over: Callable[[], bool]) -> LPStatus:
        """Solve an LP, asking each second whether time is `over`. A failure gets a fresh try."""
        fresh = False
        while not over():
            outcome = self.run(_SLICE)
            if outcome is LPStatus.FAILED and not fresh:
                fresh = True
                self.forget()
            elif outcome is not LPStatus.OUT_OF_TIME:
                return outcome
        return LPStatus.OUT_OF_TIME

    @property
    def objective(self) -> float:
        """The objective value of the last run."""
        return self._highs.getObjectiveValue()

    def solution(self) -> tuple[Array, Array] | None:
        """The columns' values and the rows' dual values of an LP, if the last run left both."""
        solution = self._highs.getSolution()
        if not (solution.value_valid and solution.dual_valid):
            return None
        return np.array(solution.col_value), np.array(solution.row_dual)

    def ray(self) -> Array | None:
        """Multipliers of the rows that show an LP to be infeasible, if HiGHS has them."""
        returned, found, ray = in_our_thread(self._highs.getDualRay)  # which may run again
        return np.array(ray) if found and returned != highspy.HighsStatus.kError else None


def run_milp(send: Send, arguments: tuple[Any, ...], start: Any, options: dict[str, Any]) -> None:
    """Solve a MILP, sending each `solution` and `bound` as it comes, and at last the `outcome`."""
    solver = Highs(arguments, **options)
    highs, bound = solver._highs, -np.inf
    if start is not None:
        solver.start_from(*start)

    def report_bound(event: Any) -> None:
        nonlocal bound
        if bound < event.data_out.mip_dual_bound < np.inf:
            bound = event.data_out.mip_dual_bound
            send(("bound", bound))

    highs.cbMipInterrupt += report_bound
    highs.cbMipImprovingSolution += lambda e: send(("solution", np.array(e.data_out.mip_solution)))
    outcome, info = solver.run(), highs.getInfo()
    if info.valid and info.primal_solution_status == highspy.kSolutionStatusFeasible:
        send(("solution", np.array(highs.getSolution().col_value)))
    if info.valid and outcome is LPStatus.OPTIMAL:
        is_milp = arguments[-1].any()
        send(("bound", info.mip_dual_bound if is_milp else info.objective_function_value))
    send(("outcome", (outcome, solver.status)))


def in_our_thread(call: Callable[[], Any]) -> Any:
    """The first run in a thread fixes HiGHS's thread count there, so the user's is never used."""
    if threading.current_thread().name.startswith(SEARCH_THREAD):
        return call()
    if getattr(_callers, "process", None) != os.getpid():  # a fork copies no threads
        _callers.pool, _callers.process = ThreadPoolExecutor(1, SEARCH_THREAD), os.getpid()
    running = _callers.pool.submit(call)
    try:
        return running.result()
    finally:
        wait([running])  # also after Ctrl-C, since the caller must not touch HiGHS meanwhile


def _clipped(values: Array, largest: float) -> Array:
    return np.clip(values, -largest, largest)


def _bounds(lower: Any, upper: Any) -> tuple[Array, Array]:
    return np.minimum(lower, _LARGEST_BOUND), np.maximum(upper, -_LARGEST_BOUND)


def _entries(matrix: Any) -> tuple[Any, ...]:
    values = _clipped(matrix.data, _LARGEST_COEFFICIENT)
    return matrix.nnz, matrix.indptr[:-1], matrix.indices, values
