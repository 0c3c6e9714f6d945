"""The report of a plan."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from scn_opt.network import Network
from scn_opt.plan import FILES, Plan, check_plan_folder, write_plan_files
from scn_opt.report._figures import figure_of, plan_figures
from scn_opt.report._plan_view import plan_view
from scn_opt.report._plot_runs import plot_convergence
from scn_opt.report.kinds._kind import Kind


def _figures(plan: Plan, network: Network | None) -> Iterator[tuple[str, Any]]:
    yield from plan_figures(plan, network)
    yield "convergence", figure_of((7, 4), partial(plot_convergence, plan))


KIND = Kind[Plan](
    files=FILES,
    write_data=write_plan_files,
    template="plan.html",
    content=lambda plan, network: {"view": plan_view(plan, network)},
    figures=_figures,
    warnings=lambda plan, _: list(plan.warnings),
    has_maps=True,
    check_folder=check_plan_folder,
)
