"""A result's folder: its data, its report and its figures, written all at once."""

from collections.abc import Sequence
from contextlib import AbstractContextManager
from pathlib import Path

from scn_opt._errors import InputError
from scn_opt._text import legible
from scn_opt.analysis.diff._diff import PlanDiff
from scn_opt.analysis.front import _files as _front_files
from scn_opt.analysis.front._front import Front
from scn_opt.analysis.stress import _outages
from scn_opt.analysis.stress._stress import StressResult
from scn_opt.analysis.study._study import Study
from scn_opt.analysis.sweep._sweep import Sweep
from scn_opt.io._csv import write_rows
from scn_opt.io._output import PathLike, atomic_folder, check_folder
from scn_opt.network._network import Network, require_network
from scn_opt.plan import _files as _plans
from scn_opt.plan._plan import Plan, Row
from scn_opt.report._figures import Result, figures_of, rendered
from scn_opt.report._page import page

PAGE = "report.html"
# Each kind's files. The first tells its folders from those of other kinds.
_FILES = {
    Plan: _plans.FILES,
    Front: _front_files.FILES,
    StressResult: ("stress.csv", "customers.csv", "scenarios.csv", "outages.csv"),
    Sweep: ("sweep.csv", "plans"),
    Study: ("summary.csv", "wilcoxon.csv", "friedman.csv"),
    PlanDiff: (
        "diff.csv",
        "site_changes.csv",
        "supplier_changes.csv",
        "return_changes.csv",
        "flow_changes.csv",
    ),
}


def check_output(kind: type, folder: PathLike, figures: str | None) -> None:
    """Raise unless a result of this kind can be written there."""
    check_folder(folder, _FILES[kind][0], [*_FILES[kind], PAGE, *["figures"] * bool(figures)])


def write_report(
    result: Result, folder: PathLike, network: Network | None = None, *, figures: str | None = None
) -> Path:
    """Write a result's tables and report.html into a folder, and return the page's path.

    Only our own earlier, unedited results are ever replaced.

    Args:
        result: A plan, front, stress result, sweep, study or difference of two plans.
        network: The network, without which a plan has no map.
        figures: `png` or `svg`, to write each figure into figures/ as well.
    """
    if type(result) not in _FILES:
        raise InputError(f"There is no report for {result!r:.60}.")
    if figures not in (None, "png", "svg"):
        raise InputError(f"figures must be 'png' or 'svg', not {figures!r}.")
    network = None if network is None else require_network(network)
    with _scratch_folder(result, folder) as scratch:
        _write_data(result, scratch)
        (scratch / PAGE).write_text(page(result, network), encoding="utf-8")
        for name, figure in figures_of(result, network) if figures else []:
            (scratch / "figures").mkdir(exist_ok=True)
            (scratch / "figures" / f"{name}.{figures}").write_bytes(rendered(figure, str(figures)))
    return Path(folder) / PAGE


def write_without_report(result: Result, folder: PathLike) -> Path:
    """Write only a result's tables, for when its page cannot be made. Returns the folder."""
    with _scratch_folder(result, folder) as scratch:
        _write_data(result, scratch)
    return Path(folder)


def _scratch_folder(result: Result, folder: PathLike) -> AbstractContextManager[Path]:
    if isinstance(result, Plan):
        _plans.check_plan_folder(folder, result)
    return atomic_folder(folder, _FILES[type(result)][0])


def _write_table(path: Path, rows: Sequence[Row], header: Sequence[str] = ()) -> None:
    """Plans and problems are labelled by their paths, which need not be UTF-8."""
    shown = [{k: legible(v) if isinstance(v, str) else v for k, v in row.items()} for row in rows]
    write_rows(path, shown, header)


def _write_data(result: Result, folder: Path) -> None:
    if isinstance(result, Plan):
        _plans.write_plan_files(result, folder)
    elif isinstance(result, Front):
        _front_files.write_front_files(result, folder)
    elif isinstance(result, StressResult):
        _write_table(folder / "stress.csv", result.summary())
        dated = ["period"] * any(plan.periods for plan in result.plans.values())
        figures = "shortage_chance", "shortage_mean", "fill_rate"
        columns = "plan", *dated, "customer", "item", *figures
        _write_table(folder / "customers.csv", result.customers, columns)
        scenarios = [
            {"plan": label, "scenario": k + 1, "demand": result.demand[k], "shortage": short}
            | ({"cost": result.cost[label][k]} if result.cost else {})
            | ({"rerouted": result.rerouted[label][k]} if result.rerouted else {})
            for label, shortages in result.shortage.items()
            for k, short in enumerate(shortages)
        ]
        _write_table(folder / "scenarios.csv", scenarios)
        _write_table(folder / "outages.csv", result.outages, ("plan", *_outages.COLUMNS))
    elif isinstance(result, PlanDiff):
        dated = ["period"] * bool(result.after.periods)
        _write_table(folder / "diff.csv", result.amounts)
        for name, rows, words in (
            ("site", result.sites, "site role change before after"),
            ("supplier", result.suppliers, "site role item before after moved"),
            ("return", result.returns, "site role item before after moved"),
            ("flow", result.flows, "from to item mode before after change"),
        ):
            _write_table(folder / f"{name}_changes.csv", rows, [*dated, *words.split()])
    elif isinstance(result, Sweep):
        _write_table(folder / "sweep.csv", result.rows)
        _front_files.write_numbered_plans(result.plans, folder)
    else:
        _write_table(folder / "summary.csv", result.summary())
        header = "problem", "algorithm", "baseline", "p", "p_holm", "verdict"
        _write_table(folder / "wilcoxon.csv", result.wilcoxon(), header)
        ranks, p_value = result.friedman()
        rows = [{"algorithm": name, "rank": rank, "p": p_value} for name, rank in ranks.items()]
        _write_table(folder / "friedman.csv", rows, ("algorithm", "rank", "p"))
