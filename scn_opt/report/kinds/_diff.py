"""The report of the difference between two plans."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from scn_opt.analysis.diff import PlanDiff
from scn_opt.network import Network
from scn_opt.report._figures import figure_of
from scn_opt.report._plan_view import diff_view
from scn_opt.report._plot_network import plot_diff
from scn_opt.report.kinds._kind import Kind, merged_warnings, write_table

_CHANGES = {  # each file's field and columns
    "site_changes.csv": ("sites", "site role change before after"),
    "supplier_changes.csv": ("suppliers", "site role item before after moved"),
    "return_changes.csv": ("returns", "site role item before after moved"),
    "flow_changes.csv": ("flows", "from to item mode before after change"),
}


def _write_data(diff: PlanDiff, folder: Path) -> None:
    write_table(folder / "diff.csv", diff.amounts)
    if diff.cost_lines:
        write_table(folder / "cost_line_changes.csv", diff.cost_lines)
    dated = ["period"] if diff.after.periods else []
    for file, (field, columns) in _CHANGES.items():
        write_table(folder / file, getattr(diff, field), [*dated, *columns.split()])


def _figures(diff: PlanDiff, network: Network | None) -> Iterator[tuple[str, Any]]:
    if network is not None:
        yield "diff", figure_of((10, 7.2), partial(plot_diff, network, diff))


def _warnings(diff: PlanDiff, _network: Network | None) -> list[str]:
    plans = dict(zip(diff.labels, (diff.before, diff.after), strict=True))
    return [*diff.warnings, *merged_warnings(plans)]


KIND = Kind[PlanDiff](
    files=("diff.csv", "cost_line_changes.csv", *_CHANGES),
    write_data=_write_data,
    template="diff.html",
    content=diff_view,
    figures=_figures,
    warnings=_warnings,
    has_maps=True,
)
