"""Branch and bound whose bounds hold for the program itself, whatever the sizes of its numbers.

HiGHS searches a `conditioned` relaxation. Nearly always its best design is as good in the program
as it seemed there, and one round is the proof. Where it is not, as when a little flow has leaked
through a closed site, the design's LP is solved to the last digit. Its dual values then rule out
that design and those like it (a combinatorial Benders cut: Codato and Fischetti, 2006,
doi:10.1287/opre.1060.0286), and the next round searches the rest.
"""

import logging
import math
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt._errors import SolverFailure
from scn_opt.engine.highs._clock import Clock
from scn_opt.engine.highs._highs import LPStatus, run_milp
from scn_opt.engine.highs._workers import in_worker
from scn_opt.engine.parameters import parameters
from scn_opt.engine.proof._certificates import Lagrangian
from scn_opt.engine.proof._conditioning import TOLERANCES, Conditioned, conditioned, within_budget
from scn_opt.engine.proof._constant_costs import without_constant_costs
from scn_opt.engine.proof._refinement import refine
from scn_opt.model import Program

_log = logging.getLogger(__name__)

_RESOLUTION = 1e-10  # HiGHS's bound is lowered by this share of the size that it was scaled for
_RESCALE = 1e-3  # a solution below this share of that size calls for a new scale
_SHIFT_ROUNDING = 1e-14  # as a share of a constant that is taken out of the costs


@dataclass(frozen=True)
class Standing:
    """The best solution that the caller knows, and the bound that would satisfy it.

    Attributes:
        gap_base: What the gap is a share of: the value, or with prices perhaps the profit.
    """

    value: float = math.inf
    design: Array | None = None
    enough: float = math.inf
    gap_base: float = math.inf


def prove(
    program: Program,
    binaries: Array,
    standing: Callable[[], Standing],
    clock: Clock,
    gap: float,
    constant: float = 0,
) -> Iterator[tuple[str, Any]]:
    """Search, and yield what is found as pairs of a kind and a content.

    - `design`: the columns' values in the relaxation. They may break the program's rows a little.
    - `solution`: values that keep every row.
    - `bound`: no solution has a lower value. It is infinite if there is none.
    - `doubt`: why the search ends short of a proof, though it had the time.

    If HiGHS's process is lost, the search just ends, and the clock keeps a note of the failure.

    Args:
        binaries: The columns that must be 0 or 1.
        standing: Asked again after each yield.
        gap: The relative gap to which HiGHS searches, unless the standing calls for less.
        constant: The size of a constant that the rows subtract from the costs, if they do.
    """
    _log.info(
        "Branch and bound on %d rows and %d columns, %d of them binary",
        len(program.row_lower),
        len(program.cost),
        len(binaries),
    )
    try:
        shifted = None
        with closing(_Proof(program, binaries, standing, clock, gap, constant).rounds()) as rounds:
            for kind, content in rounds:
                yield kind, content
                if kind == "design" and (shifted := _shifted(program, content, standing())):
                    break
        if shifted:
            _log.debug("Starting again without a constant cost of %.10g", shifted[1])
            yield from _prove_shifted(*shifted, binaries, standing, clock)
    except SolverFailure as failure:
        clock.note_failure(failure)
    _log.info("Branch and bound ended with the best value %.10g", standing().value)


def _shifted(program: Program, values: Array, known: Standing) -> tuple[Program, float] | None:
    """The program without its constant costs, if those dwarf what the gap is a share of."""
    if not known.gap_base < _RESCALE * abs(known.value):
        return None
    shifted, shift = without_constant_costs(program, values)
    size = abs(known.value - shift) - float(np.minimum(shifted.cost, 0) @ shifted.upper)
    return (shifted, shift) if size < _RESCALE * abs(known.value) else None


def _prove_shifted(
    program: Program, shift: float, binaries: Array, standing: Callable[[], Standing], clock: Clock
) -> Iterator[tuple[str, Any]]:
    """`prove` on a program whose values are lower by `shift` than those of the standing."""
    rounding = _SHIFT_ROUNDING * abs(shift)

    def shifted_standing() -> Standing:
        known = standing()
        return Standing(known.value - shift, known.design, known.enough - shift + rounding)

    for kind, content in _Proof(program, binaries, shifted_standing, clock, 1.0, 0).rounds():
        yield kind, content + shift - rounding if kind == "bound" else content


class _Proof:
    def __init__(
        self,
        program: Program,
        binaries: Array,
        standing: Callable[[], Standing],
        clock: Clock,
        gap: float,
        constant: float,
    ) -> None:
        self.program, self.binaries, self.standing = program, binaries, standing
        self.clock = clock
        self.options: dict[str, Any] = {"mip_rel_gap": gap, "mip_abs_gap": 0.0} | TOLERANCES
        self.is_binary = np.isin(np.arange(len(program.cost)), binaries)
        self.least = program.offset + float(np.minimum(program.cost, 0) @ program.upper)
        self.constant = constant + program.offset - self.least  # gains set the size as costs do
        self.cuts: list[tuple[Array, Array]] = []  # a design, and binaries of which one must flip
        self.ruled_out = math.inf  # a bound on the designs that the cuts leave out
        self.bound = -math.inf

    def rounds(self) -> Generator[tuple[str, Any], None, None]:
        rounds = parameters().proof.rounds
        for number in range(1, rounds + 1):
            budget = self.standing().value - self.least + self.constant
            upper = within_budget(self.program, self.is_binary, budget)
            size = budget if budget < math.inf else np.abs(self.program.cost * upper).max()
            relaxation = conditioned(self._with_cuts(), self.is_binary, upper, size or 1.0)
            outcome, status, design = yield from self._search(relaxation)
            _log.debug("Round %d: %s, bound %.10g", number, outcome.name, self.bound)
            if self.clock.over() or self.bound >= self.standing().enough:
                return
            if outcome is LPStatus.FAILED:
                if "presolve" in self.options:
                    yield "doubt", f"HiGHS failed on its numbers ({status})"
                    return
                self.options["presolve"] = "off"
            elif outcome is LPStatus.INFEASIBLE:
                yield "doubt", "the cost of a design is lost in the rounding of its numbers"
                return
            elif design is not None and not self._outgrown(relaxation):
                yield from self._settle(design, replace(self.program, upper=upper))
                if self.bound >= self.standing().enough:
                    return
        yield "doubt", f"{rounds} designs seemed better than they were, and more may"

    def _outgrown(self, relaxation: Conditioned) -> bool:
        return 0 < self.standing().value - self.least + self.constant < _RESCALE * relaxation.size

    def _search(self, relaxation: Conditioned) -> Any:
        """One run of HiGHS. Returns its outcome, its status, and its best design."""
        unit, known = relaxation.objective_unit, self.standing()
        target = self.least - self.constant + _RESCALE * relaxation.size / 2
        options = self.options | {"objective_target": target / unit}
        options |= {} if relaxation.narrow else {"presolve": "off"}
        if 0 < abs(known.value) < math.inf:
            needed = parameters().proof.gap_share * (known.value - known.enough) / abs(known.value)
            options["mip_rel_gap"] = min(options["mip_rel_gap"], max(needed, 0.0))
        start = None
        if self.cuts:
            options["objective_bound"] = known.value / unit
        elif known.design is not None and len(self.binaries):
            start = self.binaries, known.design
        arguments = relaxation.program.arguments(self.binaries)
        outcome, status, design = LPStatus.OUT_OF_TIME, "", None
        for kind, content in in_worker(self.clock, run_milp, arguments, start, options):
            bound = -math.inf
            if kind == "solution":
                design = content[self.binaries] > 0.5
                yield "design", content * relaxation.column_unit
            elif kind == "bound":
                bound = content * unit - _RESOLUTION * relaxation.size
                if known.value == 0 and bound > -2 * _RESOLUTION * relaxation.size:
                    bound = 0.0  # no share of 0 could cover the rounding
            else:
                outcome, status = content
                if outcome in (LPStatus.INFEASIBLE, LPStatus.CUT_OFF):
                    outcome, bound = LPStatus.INFEASIBLE, math.inf
            if not self.cuts and bound > self.standing().value + 1e-7 * relaxation.size:
                return LPStatus.FAILED, "a bound above a known plan", None
            if (bound := min(bound, known.value, self.ruled_out)) > self.bound:
                self.bound = bound
                yield "bound", bound
        return outcome, status, design

    def _settle(self, design: Array, program: Program) -> Iterator[tuple[str, Any]]:
        """Solve a design's LP, and cut the design off."""
        lower, upper = program.lower.copy(), program.upper.copy()
        lower[self.binaries] = upper[self.binaries] = design
        refined = refine(replace(program, lower=lower, upper=upper), self.clock, tight_bound=True)
        if refined.values is not None:
            yield "solution", refined.values
        known = self.standing()
        flips, bound = np.ones(len(design), bool), self.bound
        if refined.refutation:
            margin = refined.refutation.least(lower, upper)
            flips, bound = self._decisive(refined.refutation, design, margin / 2)[0], known.value
        elif refined.bound:
            bound = max(bound, least := refined.bound.least(lower, upper))
            if least > known.enough:
                flips, loss = self._decisive(refined.bound, design, (least - known.enough) * 0.9)
                bound = max(least - loss - 1e-15 * abs(least), known.enough)
        self.cuts.append((design, flips))
        self.ruled_out = min(self.ruled_out, bound)

    def _decisive(self, proof: Lagrangian, design: Array, margin: float) -> tuple[Array, float]:
        """The binaries that may undo a proof, and the most that all the others lower its bound."""
        fixed = (self.program.lower == self.program.upper)[self.binaries]
        loss = np.maximum(np.where(design, 1, -1) * proof.reduced[self.binaries], 0) * ~fixed
        order = np.argsort(loss, kind="stable")
        decisive = np.zeros(len(loss), bool)
        decisive[order] = np.cumsum(loss[order]) > margin
        return decisive, float(loss[~decisive].sum())

    def _with_cuts(self) -> Program:
        """For each cut: Σ y over its binaries that were off + Σ (1 - y) over the others >= 1."""
        program = self.program
        if not self.cuts:
            return program
        designs, flips = map(np.array, zip(*self.cuts, strict=True))
        cut, binary = np.nonzero(flips)
        entries = np.where(designs[cut, binary], -1.0, 1.0), (cut, self.binaries[binary])
        rows = sparse.csc_array(entries, (len(designs), len(program.cost)))
        return program.with_rows(rows, 1 - (designs & flips).sum(axis=1), np.inf)
