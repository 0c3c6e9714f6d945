"""Plans under random demand and supply."""

import logging
import warnings
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from scn_opt._arrays import Array
from scn_opt._checks import whole_number
from scn_opt._errors import InputError
from scn_opt._text import cell, percent, table
from scn_opt.analysis.stress import _estimates as estimates
from scn_opt.analysis.stress._draws import draw_scenario, forgone, scenario_model, shortage_prices
from scn_opt.analysis.stress._outages import one_site_out
from scn_opt.analysis.stress._rerouting import Rerouting
from scn_opt.model import Model
from scn_opt.network import (
    Network,
    as_decided,
    demand_deviations,
    require_network,
    scenarios_of,
    supply_pool,
    tables_of,
    without_scenarios,
)
from scn_opt.plan import Plan, Row, made_with_absent, require_plan, require_sound
from scn_opt.problems.internal import constraints_in, named, without_functions
from scn_opt.solvers import rules_that_read

_log = logging.getLogger(__name__)

_MAX_DRAWS = 10_000_000  # each takes two LPs, and a row of the result
_WORDS = {
    "fill_rate": "fill rate",
    "shortage_chance": "chance of any shortage",
    "shortage_mean": "units short, mean",
    "shortage_p95": "units short, 95th percentile",
    "shortage_cvar": "units short, CVaR 95%",
    "cost_mean": "realised cost, mean",
    "cost_p95": "realised cost, 95th percentile",
    "cost_cvar": "realised cost, CVaR 95%",
    "cost_over_first": "realised cost over the first plan's, mean",
    "rerouted_mean": "cost with re-routing priced, mean",
    "rerouted_p95": "cost with re-routing priced, 95th percentile",
    "rerouted_cvar": "cost with re-routing priced, CVaR 95%",
}


@dataclass(frozen=True)
class StressResult:
    """How plans fare in the same scenarios. Printing it gives a summary.

    Attributes:
        plans: The plans, by label.
        seed: The scenarios' seed.
        demand: The units wanted in each scenario.
        shortage: By label, the units short in each scenario.
        cost: By label, the planned cost plus the penalty in each scenario. Empty if no demand row
            has a `shortage_cost` or a `price`. A plan with scenarios or recourse has no one set of
            planned flows, so for it this is `rerouted`.
        customers: A row for each plan, customer and item that ever goes short, the worst first.
            Where the network has periods, there is one for each period.
        warnings: What a reader should know of the scenarios.
        rerouted: By label, the cost in each scenario of the design, of the cheapest flows that
            deliver what is delivered, and of the shortages that have a price.
        outages: For each plan, a row for each open site that can fail, the greatest loss first:
            the `extra_cost` and the further `units_short` while that site is out.
    """

    plans: dict[str, Plan] = field(repr=False)
    seed: int
    demand: Array = field(repr=False)
    shortage: dict[str, Array] = field(repr=False)
    cost: dict[str, Array] = field(repr=False)
    customers: list[Row] = field(repr=False)
    warnings: list[str] = field(default_factory=list, repr=False)
    rerouted: dict[str, Array] = field(default_factory=dict, repr=False)
    outages: list[Row] = field(default_factory=list, repr=False)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """A result that an earlier release pickled lacks the later fields."""
        self.__dict__.update({"rerouted": {}, "outages": []} | state)

    def summary(self) -> list[Row]:
        """A row for each plan. Each estimate has a 95% interval, as `..._low` and `..._high`.

        The estimates are `fill_rate` (the mean share of demand that is met), `shortage_chance`,
        and the `_mean`, `_p95` and `_cvar` of `shortage`, `rerouted` and, where shortages are
        priced, `cost`. Several plans have `cost_over_first`, a paired difference.
        """
        rows = []
        for label, plan in self.plans.items():
            row: Row = {"plan": label, "planned_cost": plan.total}
            costs = [samples[label] for samples in (self.cost, self.rerouted) if samples]
            earns = any((drawn < 0).any() for drawn in costs)  # a plug-in's costs may be negative
            for name, (value, low, high) in self._estimates(label).items():
                is_cost = name.startswith(("cost", "rerouted"))
                floor = -np.inf if name == "cost_over_first" or (is_cost and earns) else 0.0
                ceiling = 1.0 if name == "fill_rate" else np.inf
                row |= {
                    name: value,
                    f"{name}_low": max(low, floor),
                    f"{name}_high": min(high, ceiling),
                }
            rows.append(row)
        return rows

    def _estimates(self, label: str) -> dict[str, estimates.Estimate]:
        short = self.shortage[label]
        found = {
            "fill_rate": estimates.mean(1 - short / np.where(self.demand > 0, self.demand, 1)),
            "shortage_chance": estimates.chance(short > 0),
        }
        for name, samples in (
            ("shortage", self.shortage),
            ("cost", self.cost),
            ("rerouted", self.rerouted),
        ):
            if samples:
                found[f"{name}_mean"] = estimates.mean(samples[label])
                found[f"{name}_p95"] = estimates.percentile(samples[label])
                found[f"{name}_cvar"] = estimates.cvar(samples[label])
        if len(self.cost) > 1:
            first = next(iter(self.cost.values()))
            found["cost_over_first"] = estimates.mean(self.cost[label] - first)
        return found

    def __str__(self) -> str:
        parts = [
            f"{len(self.demand):,} scenarios, seed {self.seed}, with 95% confidence intervals",
            table(readable_summary(self)),
        ]
        if not self.cost:
            parts.append("No shortage_cost is given, so shortages are counted in units only.")
        if self.outages:
            each = ([row for row in self.outages if row["plan"] == label] for label in self.plans)
            worst = [row for rows in each for row in rows[: max(12 // len(self.plans), 2)]]
            parts += ["With one site out, the greatest losses", table(worst)]
        if not self.customers:
            return "\n\n".join([*parts, "No customer goes short."])
        return "\n\n".join([*parts, "Who goes short", table(readable_customers(self), 12)])


def readable_summary(result: StressResult) -> list[Row]:
    """A row for each figure, and a column for each plan."""
    summary = result.summary()
    rows = [
        {"figure": "planned cost"} | {row["plan"]: cell(row["planned_cost"]) for row in summary}
    ]
    for name, words in _WORDS.items():
        show: Any = percent if name in ("fill_rate", "shortage_chance") else cell
        if name in summary[0]:
            ends = name, f"{name}_low", f"{name}_high"
            shown = {
                r["plan"]: "{} ({} to {})".format(*(show(r[e]) for e in ends)) for r in summary
            }
            rows.append({"figure": words} | shown)
    return rows


def readable_customers(result: StressResult) -> list[Row]:
    """Who goes short, with shares as percentages."""
    shares = "shortage_chance", "fill_rate"
    return [row | {name: percent(row[name]) for name in shares} for row in result.customers]


def stress(
    network: Network,
    plans: Plan | Sequence[Plan] | Mapping[str, Plan],
    *,
    scenarios: int = 1000,
    seed: int = 1,
    progress: Callable[[int, int], None] | None = None,
) -> StressResult:
    """Draw demand and supply from the network's intervals, and re-route each plan to suit.

    A plan keeps its design and, unless it has scenarios or recourse, each item's planned volume.
    Unmet demand pays its `shortage_cost` and loses its `price`. Where the network has scenarios,
    each draw starts from one of them, by its probability. Each site is also taken out in turn.

    Args:
        plans: One plan, or several to compare on the same scenarios. A dict labels them.
        scenarios: How many to draw, up to ten million.
        seed: Their seed.
        progress: Called with the number of finished scenarios and of all.

    Raises:
        InputError: Also if a plan was made with a plug-in that the network lacks.
    """
    result = random_stress(network, plans, scenarios, seed, progress)
    rows = [
        {"plan": label} | row
        for label, plan in result.plans.items()
        for row in one_site_out(without_functions(network), plan)
    ]
    return replace(result, outages=rows)


def random_stress(
    network: Network,
    plans: Any,
    scenarios: int,
    seed: int,
    progress: Callable[[int, int], None] | None = None,
) -> StressResult:
    """`stress`, without the outages."""
    checked_draws(scenarios)
    labelled = _checked_plans(require_network(network), plans)
    rows = tables_of(network)["demand"]
    prices = shortage_prices(network)
    doubts = list(_doubts(network, labelled))
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=3)
    network = without_functions(network)
    shares, futures = zip(*scenarios_of(network).values() or [(1.0, network)], strict=True)
    random = np.random.default_rng(whole_number("seed", seed, 0))
    staged = len(futures) > 1 or any(plan.scenarios for plan in labelled.values())
    models = [scenario_model(future, staged) for future in futures]

    def router(model: Model, future: Network, plan: Plan) -> Rerouting:
        decided = as_decided(future, plan.options)
        model = model if decided is future else scenario_model(decided, staged)
        return Rerouting(model, plan, decided, free=bool(plan.scenarios))

    routers = [
        [router(model, future, plan) for plan in labelled.values()]
        for model, future in zip(models, futures, strict=True)
    ]
    wanted = np.zeros(scenarios)
    units, penalty, paid = np.zeros((3, len(labelled), scenarios))
    wanted_by_row = np.zeros(len(rows))
    units_by_row, times = np.zeros((2, len(labelled), len(rows)))
    _log.info("Routing %d plan(s) in %d draws", len(labelled), scenarios)
    for number in range(scenarios):
        at = random.choice(len(futures), p=shares) if len(futures) > 1 else 0
        demand, capacity = draw_scenario(futures[at], random)
        each, paid[:, number] = zip(
            *(rerouting.route(demand, capacity) for rerouting in routers[at]), strict=True
        )
        short = np.array(each)
        wanted[number] = demand.sum()
        units[:, number] = short.sum(axis=1)
        penalty[:, number] = short @ np.nan_to_num(shortage_prices(futures[at]))
        wanted_by_row += demand
        units_by_row += short
        times += short > 0
        if progress:
            progress(number + 1, scenarios)

    customers = [
        {"plan": label}
        | models[0].graph.named(rows["customer"][row], rows["item"][row], "customer")
        | {"shortage_chance": float(times[k, row] / scenarios)}
        | {"shortage_mean": float(units_by_row[k, row] / scenarios)}
        | {"fill_rate": float(1 - units_by_row[k, row] / wanted_by_row[row])}
        for k, label in enumerate(labelled)
        for row in np.flatnonzero(times[k])
    ]
    costs = {
        label: paid[k]
        if plan.scenarios
        else plan.total - forgone(models[0].graph, plan) @ np.nan_to_num(prices) + penalty[k]
        for k, (label, plan) in enumerate(labelled.items())
    }
    return StressResult(
        plans=labelled,
        seed=int(seed),
        demand=wanted,
        shortage=dict(zip(labelled, units, strict=True)),
        cost={} if np.isnan(prices).all() else costs,
        customers=sorted(customers, key=lambda row: -row["shortage_mean"]),
        warnings=doubts,
        rerouted=dict(zip(labelled, paid, strict=True)),
    )


def checked_draws(scenarios: Any) -> int:
    """The number of scenarios to draw, if it is enough for an interval and fits in memory."""
    return whole_number("scenarios", scenarios, 2, _MAX_DRAWS)


def _checked_plans(network: Network, plans: Any) -> dict[str, Plan]:
    if not isinstance(plans, Mapping):
        several = plans if isinstance(plans, list | tuple) else [plans]
        plans = {f"plan {number}": plan for number, plan in enumerate(several, 1)}
    if not plans:
        raise InputError("Give at least one plan.")
    checked = {}
    for label, plan in plans.items():
        if absent := made_with_absent(network, require_plan(plan)):
            raise InputError(
                f"{label} {absent}. A stress test re-routes a plan under all of its rules and "
                "costs. Give its plug-ins by --plugin, or in Python by network.with_plugins."
            )
        ignores_scenarios = scenarios_of(network) and plan.tail is None
        planned_for = without_scenarios(network) if ignores_scenarios else network
        checked[str(label)] = require_sound(planned_for, plan, label)
    return checked


def _doubts(network: Network, plans: Mapping[str, Plan]) -> Iterator[str]:
    for label, plan in plans.items():
        if (omega := plan.settings.get("omega")) and omega != network.settings["omega"]:
            yield (
                f"{label} was made for omega = {omega:g}, and the scenarios use "
                f"{network.settings['omega']:g}."
            )
    if not (
        demand_deviations(network).any() or supply_pool(network)[1].any() or scenarios_of(network)
    ):
        yield "Nothing is uncertain here. Set omega, or give deviations."
    if constraints := constraints_in(network):
        yield (
            f"The flows that are re-routed in each draw need not keep {named(constraints)}. A "
            "Rule would be kept."
        )
    drawn = [("demand", "quantity")] if demand_deviations(network).any() else []
    if supply_pool(network)[1].any():
        drawn.append(("operations", "capacity"))
    for name in rules_that_read(network, drawn) if drawn else ():
        yield (
            f"The plug-in {name} reads a demand or a capacity. In every draw it holds for the "
            "tables' own values, and does not follow what is drawn."
        )
    prices = shortage_prices(network)
    if 0 < (unpriced := int(np.isnan(prices).sum())) < len(prices):
        yield (
            f"{unpriced} of {len(prices)} demand rows have no shortage_cost and no price. They are "
            "served last, and their shortages count in units but not in cost."
        )
