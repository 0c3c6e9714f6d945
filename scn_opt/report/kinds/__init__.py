"""The kinds of result that have a report. Each is one file, which says all that is its own."""

from typing import Any

from scn_opt._errors import InputError
from scn_opt.analysis.diff import PlanDiff
from scn_opt.analysis.front import Front
from scn_opt.analysis.stress import StressResult
from scn_opt.analysis.study import Study
from scn_opt.analysis.sweep import Sweep
from scn_opt.plan import Plan
from scn_opt.report.kinds import _diff, _front, _plan, _stress, _study, _sweep
from scn_opt.report.kinds._kind import Kind

Result = Plan | Front | StressResult | Sweep | Study | PlanDiff
KINDS: dict[type, Kind[Any]] = {
    Plan: _plan.KIND,
    Front: _front.KIND,
    StressResult: _stress.KIND,
    Sweep: _sweep.KIND,
    Study: _study.KIND,
    PlanDiff: _diff.KIND,
}


def kind_of(result: object) -> Kind[Any]:
    """How a result is reported."""
    if type(result) not in KINDS:
        raise InputError(f"There is no report for {result!r:.60}.")
    return KINDS[type(result)]
