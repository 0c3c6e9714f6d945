"""The warnings at the top of a report."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from scn_opt._text import listing
from scn_opt.analysis.diff._diff import PlanDiff
from scn_opt.analysis.front._front import Front
from scn_opt.analysis.stress._stress import StressResult
from scn_opt.analysis.sweep._sweep import Sweep
from scn_opt.network._network import Network
from scn_opt.plan._plan import Plan


def warnings_of(result: object, network: Network | None = None) -> list[str]:
    """A plan's warnings, or those of all the plans in a result, each once.

    A stress test and a sweep have the network's too: the plans of the one may come from other
    tables, and the other may have no plan.
    """
    if isinstance(result, Plan):
        return list(result.warnings)
    if isinstance(result, PlanDiff):
        plans = dict(zip(result.labels, (result.before, result.after), strict=True))
        return [*result.warnings, *_merged(plans, ())]
    shared = network.warnings if network and not isinstance(result, Front) else ()
    if isinstance(result, StressResult):
        return [*result.warnings, *_merged(result.plans, shared)]
    if isinstance(result, Front | Sweep):
        return _merged(
            {f"plan {n}": plan for n, plan in enumerate(result.plans, 1) if plan}, shared
        )
    return []


def _merged(plans: Mapping[str, Plan], shared: Sequence[str]) -> list[str]:
    """Each line at the latest place that it has in any list, so what leads a list stays ahead."""
    places: dict[str, int] = {}
    for lines in (*(plan.warnings for plan in plans.values()), shared):
        for place, line in enumerate(lines):
            places[line] = max(place, places.get(line, 0))
    owners = defaultdict(list)
    for label, plan in plans.items():
        for line in set(plan.warnings) - set(shared):
            owners[line].append(label)
    return [
        f"For {listing(owners[line], 5)}: {line}" if 0 < len(owners[line]) < len(plans) else line
        for line in sorted(places, key=places.__getitem__)
    ]
