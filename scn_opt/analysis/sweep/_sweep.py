"""One solve for each point of a grid of settings (the paper's §5.3, and Tables 22 and 23)."""

import logging
import math
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from scn_opt._checks import number
from scn_opt._errors import InfeasibleError, InputError, NoPlanError
from scn_opt._text import percent, table
from scn_opt._vocabulary import COSTS
from scn_opt.algorithms.internal import AlgorithmSpec, algorithm_label, make_algorithm
from scn_opt.analysis._processes import WorkerLost
from scn_opt.analysis._stoppable import run_stoppable
from scn_opt.analysis.stress._stress import checked_draws, random_stress
from scn_opt.model import Vector
from scn_opt.network import (
    Network,
    Sites,
    decided_words,
    demand_deviations,
    supply_pool,
    tables_of,
    what_if,
)
from scn_opt.plan import Plan, Row, amounts
from scn_opt.solvers import SearchOptions, built_in_method, solve

_log = logging.getLogger(__name__)

# The last is shown only with recourse.
AXES = ("gamma_supply", "gamma_demand", "omega", "x_em", "gamma_outage")
_SHARES = ("gap", "fill_rate", "fill_rate_low", "shortage_chance")
_STEPS = 12  # at most, in the default grid
_MOST_POINTS = 1_000_000


@dataclass(frozen=True)
class Sweep:
    """Plans over a grid of settings. Printing it gives a table.

    Attributes:
        network: The network's name.
        rows: For each point: its number `plan`, its settings, `status` (a plan's, `infeasible`,
            `no plan` or `not run`), the costs, `gap`, any measures and any tail; and with
            scenarios, the columns of `StressResult.summary`. What is unknown is None.
        plans: Each row's plan, or None.
    """

    network: str
    rows: list[Row] = field(repr=False)
    plans: list[Plan | None] = field(repr=False)

    def cheapest(self, fill_rate: float) -> list[Row]:
        """For each omega and x_em, the row of least planned cost that reaches this fill rate."""
        number("fill_rate", fill_rate, 0, 1)
        if any(self.plans) and "fill_rate" not in self.rows[0]:
            raise InputError("This sweep has no fill rates. Give it scenarios.")
        best: dict[tuple[float, float], Row] = {}
        enough = [row for row in self.rows if (row.get("fill_rate") or -1) >= fill_rate - 1e-12]
        for row in sorted(enough, key=lambda row: (float(f"{row['total']:.9g}"), row["plan"])):
            best.setdefault((row["omega"], row["x_em"]), row)
        return [best[key] for key in sorted(best)]

    def __str__(self) -> str:
        first = next(filter(None, self.plans), None)
        decided, measures = (decided_words(first.options), first.measures) if first else ("", {})
        head = f"Sweep of {self.network}, with {decided}" if decided else f"Sweep of {self.network}"
        return f"{head}\n\n{table(readable(self.rows, measures))}"


def readable(rows: list[Row], measures: Iterable[str] = ()) -> list[Row]:
    """The main columns of a sweep's rows, with shares as percentages."""
    return [
        {"plan": row["plan"]}
        | {name: row[name] if row[name] % 1 else int(row[name]) for name in AXES if name in row}
        | {
            name: row[name]
            for name in ("status", "total", "tail", *measures, "cost_mean")
            if name in row
        }
        | {name: percent(row[name]) if row.get(name) is not None else None for name in _SHARES}
        for row in rows
    ]


def sweep(
    network: Network,
    algorithm: AlgorithmSpec = "auto",
    *,
    gamma: Iterable[float] | None = None,
    gamma_supply: Iterable[float] | None = None,
    gamma_demand: Iterable[float] | None = None,
    omega: Iterable[float] | None = None,
    x_em: Iterable[float] | None = None,
    gamma_outage: Iterable[float] | None = None,
    scenarios: int = 0,
    objective: str = "total",
    weights: Vector | None = None,
    p: float | None = None,
    caps: Mapping[str, float] | None = None,
    open: Sites = None,
    close: Sites = None,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    scheduler: str | None = None,
    stop: threading.Event | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Solve for every combination of the values given, in parallel.

    With no values at all, Γ runs from 0 to the full box. Ctrl-C keeps the finished points,
    and the best plan so far of each point under way, with the status `interrupted`.
    Arguments that are not listed here are those of `solve`, and apply to each point.

    Args:
        gamma: Values for both budgets at once; or give `gamma_supply` and `gamma_demand`.
        omega: Values for ω. It stands in for blank deviations only.
        x_em: Values for the personalization factor.
        gamma_outage: Values for the number of sites that may be out. It needs recourse.
        scenarios: If above 0, each plan is stressed with so many, from the same seed.
        workers: The most cores to use, with a point on each. The default is all.
        scheduler: The address of a Dask scheduler, to solve on its cluster instead.
        stop: An event that interrupts the sweep when another thread sets it.
        progress: Called with the number of finished points and of all.
    """
    axes = {"omega": omega, "x_em": x_em, "gamma": gamma}
    axes |= {
        "gamma_supply": gamma_supply,
        "gamma_demand": gamma_demand,
        "gamma_outage": gamma_outage,
    }
    network = what_if(network, open, close)
    networks = _grid(network, {k: v for k, v in axes.items() if v is not None})
    if scenarios != 0:
        checked_draws(scenarios)
    cores = SearchOptions(seed, generations, workers).cores
    options: dict[str, Any] = {"objective": objective, "weights": weights, "p": p, "caps": caps}
    options |= {"time_limit": time_limit, "generations": generations, "seed": seed}
    options["workers"] = 1 if scheduler is not None else max(cores // len(networks), 1)
    if not (built_in := built_in_method(algorithm, generations, None)):
        made = make_algorithm(algorithm)  # to refuse a mistake before any process starts
        if scheduler is not None:  # whose machines may lack the file that it comes from
            options["label"], algorithm = algorithm_label(algorithm), made
    done: dict[int, tuple[Plan | None, Row]] = {}

    def take(finished: tuple[int, Plan | None, Row]) -> None:
        index, plan, row = finished
        done[index] = plan, row
        _log.info("Point %d of %d: %s", index + 1, len(networks), row["status"])
        if progress:
            progress(len(done), len(networks))

    stop = stop or threading.Event()
    try:
        run_stoppable(
            partial(_point, algorithm=algorithm, options=options, scenarios=scenarios),
            list(enumerate(networks)),
            take,
            stop,
            workers=cores,
            threads=bool(built_in),  # these work in HiGHS, so threads will do
            scheduler=scheduler,
        )
    except (WorkerLost, MemoryError) as error:
        if done:
            cause = "The memory ran out." if isinstance(error, MemoryError) else error
            warnings.warn(f"Some points were not run. {cause}", stacklevel=2)
        elif not stop.is_set():  # or else the interruption ended a worker that was still starting
            raise
    if not done:
        raise KeyboardInterrupt
    results = [done.get(index, (None, {"status": "not run"})) for index in range(len(networks))]
    blank = dict.fromkeys(["status", *COSTS, "total", "gap", *(k for _, r in results for k in r)])
    shown = AXES if network.settings["recourse"] else AXES[:-1]
    rows = [
        {"plan": number} | {name: variant.settings[name] for name in shown} | blank | row
        for number, (variant, (_, row)) in enumerate(zip(networks, results, strict=True), 1)
    ]
    return Sweep(network.name, rows, [plan for plan, _ in results])


def _grid(network: Network, axes: dict[str, Any]) -> list[Network]:
    if "gamma" in axes and {"gamma_supply", "gamma_demand"} & set(axes):
        raise InputError("gamma sets both budgets. Give it, or gamma_supply and gamma_demand.")
    axes = axes or {"gamma": np.unique(np.linspace(0, _full_box(network), _STEPS + 1).round())}
    values = {k: list(v) if isinstance(v, Iterable) else [v] for k, v in axes.items()}
    if empty := [name for name in values if not values[name]]:
        raise InputError(f"Give at least one value for {empty[0]}.")
    if (count := math.prod(map(len, values.values()))) > _MOST_POINTS:
        raise InputError(
            f"These values make {count:,} points, and the limit is {_MOST_POINTS:,}. Give fewer."
        )
    networks = []
    for point in product(*values.values()):
        settings = dict(zip(values, point, strict=True))
        if "gamma" in settings:
            settings |= dict.fromkeys(AXES[:2], settings.pop("gamma"))
        networks.append(network.with_settings(**settings))
    return networks


def _full_box(network: Network) -> int:
    """The budget beyond which nothing changes."""
    demand = tables_of(network)["demand"]["item"][demand_deviations(network) > 0]
    supply = tables_of(network)["operations"]["item"][supply_pool(network)[1] > 0]
    return int(max(np.bincount(items, minlength=1).max() for items in (demand, supply)))


def _point(
    point: tuple[int, Network],
    stop: threading.Event,
    algorithm: AlgorithmSpec,
    options: dict[str, Any],
    scenarios: int,
) -> tuple[int, Plan | None, Row]:
    """A point's number, its plan, and its row. An interrupted point is not stressed."""
    (index, network), options = point, dict(options)
    label = options.pop("label", None)
    try:
        plan = solve(network, algorithm, stop=stop, **options)
        plan = replace(plan, algorithm=label or plan.algorithm)
    except NoPlanError as error:
        status = "infeasible" if isinstance(error, InfeasibleError) else "no plan"
        return index, None, {"status": status}
    row = {"status": plan.status} | plan.objectives | {"total": plan.total, "gap": plan.gap}
    row |= amounts(plan)

    def heed_stop(*_: int) -> None:
        if stop.is_set():
            raise KeyboardInterrupt

    if scenarios:
        with suppress(KeyboardInterrupt):
            stressed = random_stress(network, plan, scenarios, options["seed"], heed_stop)
            (summary,) = stressed.summary()
            row |= {name: value for name, value in summary.items() if not name.startswith("plan")}
    return index, plan, row
