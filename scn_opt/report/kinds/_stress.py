"""The report of a stress test."""

from functools import partial
from pathlib import Path
from typing import Any

from scn_opt.analysis.stress import COLUMNS, StressResult, readable_customers, readable_summary
from scn_opt.network import Network
from scn_opt.report._figures import Panels, embedded, whole_figures
from scn_opt.report._headline import decision_view
from scn_opt.report._plot_risk import plot_stress
from scn_opt.report._sites import site_words, with_role_words
from scn_opt.report.kinds._kind import Kind, merged_warnings, write_table


def _write_data(result: StressResult, folder: Path) -> None:
    write_table(folder / "stress.csv", result.summary())
    dated = ["period"] if any(plan.periods for plan in result.plans.values()) else []
    figures = "shortage_chance", "shortage_mean", "fill_rate"
    columns = "plan", *dated, "customer", "item", *figures
    write_table(folder / "customers.csv", result.customers, columns)
    scenarios = [
        {"plan": label, "scenario": k + 1, "demand": result.demand[k], "shortage": short}
        | ({"cost": result.cost[label][k]} if result.cost else {})
        | ({"rerouted": result.rerouted[label][k]} if result.rerouted else {})
        for label, shortages in result.shortage.items()
        for k, short in enumerate(shortages)
    ]
    write_table(folder / "scenarios.csv", scenarios)
    write_table(folder / "outages.csv", result.outages, ("plan", *COLUMNS))


def _content(result: StressResult, network: Network | None) -> dict[str, Any]:
    plans = list(result.plans.values())
    views = [decision_view(plan, network) for plan in plans]
    return {
        "result": result,
        "images": embedded(_panels(result)),
        "summary": readable_summary(result),
        "customers": readable_customers(result),
        "plans": list(zip(result.summary(), views, strict=True)),
        "losses": with_role_words(result.outages, site_words(plans[0], network)),
        "any_undelivered": any(plan.undelivered for plan in plans),
        "any_prices": any(plan.revenue is not None for plan in plans),
    }


def _panels(result: StressResult) -> list[Panels]:
    return [Panels("stress", (7, 4), [partial(plot_stress, result)])]


def _warnings(result: StressResult, network: Network | None) -> list[str]:
    """The plans' warnings and the network's, since the plans may come from other tables."""
    return [*result.warnings, *merged_warnings(result.plans, network)]


KIND = Kind[StressResult](
    files=("stress.csv", "customers.csv", "scenarios.csv", "outages.csv"),
    write_data=_write_data,
    template="stress.html",
    content=_content,
    figures=lambda result, _: whole_figures(_panels(result)),
    warnings=_warnings,
)
