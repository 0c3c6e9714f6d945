"""Tables 17-24, and Figures 5 and 6. The exact optimum stands beside each search."""

from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from paper.output import Output, Row, presets
from paper.personalization import SCALES, scenario
from scn_opt import (
    Plan,
    SCNProblem,
    Study,
    Sweep,
    load_front,
    paper_network,
    pareto,
    solve,
    stress,
    sweep,
)
from scn_opt.report import plot_convergence, plot_front, plot_robustness

COSTS = "transport", "processing", "operating", "carbon"
FOUR = presets("IDOA", "DOA", "WOA", "GA")
SHORTAGE_COST = 30.0  # the paper has none; this is a little over twice what a unit costs to supply


def run(out: Output) -> None:
    """100 points and 500 generations, with x_em = 1 unless a table varies it."""
    title = "Table 17: robust against deterministic, as planned and under stress"
    out.table(17, title, out.step("table17", partial(_robust, out)), 2)
    _budgets(out)
    _single_costs(out)
    for number, table in (1, 22), (2, 23):
        rows = out.step(f"table{table}", partial(_personalized, out, number))
        out.table(table, f"Table {table}: IDOA for each X_EM of scenario {number}", rows, 3)
    _scales(out)
    _front(out)


def _costs(plan: Plan) -> Row:
    return plan.objectives | {"total": plan.total}


def _robust(out: Output) -> list[Row]:
    """`break_even` is the shortage cost at which the two have the same mean realised cost."""
    rows = []
    for scale in SCALES:
        network = paper_network(scale)
        plain = network.with_settings(gamma_supply=0, gamma_demand=0)
        plans = {
            "robust": _whole(solve(network, "exact")),
            "deterministic": _whole(solve(plain, "exact")),
        }
        robust, other = results = stress(network, plans, scenarios=out.size(2000, 200)).summary()
        extra = robust["planned_cost"] - other["planned_cost"]
        break_even = extra / (other["shortage_mean"] - robust["shortage_mean"])
        rows += [
            {"scale": scale, "model": row["plan"]}
            | _costs(plans[row["plan"]])
            | {name: row[name] for name in ("fill_rate", "shortage_chance", "shortage_mean")}
            | {"realised": row["planned_cost"] + SHORTAGE_COST * row["shortage_mean"]}
            | {"shortage_cost": SHORTAGE_COST, "break_even": break_even}
            for row in results
        ]
    return rows


def _sweep(out: Output, scale: int, algorithm: Any, **options: Any) -> Sweep:
    result = sweep(paper_network(scale), algorithm, workers=out.workers, **options)
    if any(row["status"] == "not run" for row in result.rows):
        raise KeyboardInterrupt  # so that half a step is never stored
    return result


def _budgets(out: Output) -> None:
    grid = {"gamma": out.size(range(39), (0, 2, 5, 10, 20, 38)), "omega": (0.02, 0.05, 0.1, 0.2)}
    rows = out.step("figure5", lambda: _sweep(out, 3, "exact", **grid).rows)
    panels = {"scale 3, exact": partial(plot_robustness, Sweep("paper-3", rows, []))}
    out.figure("figure5", "Figure 5: the price of robustness", panels, 1)
    out.table("figure5", "The values of Figure 5", rows)


def _search(out: Output, name: str, problems: dict[str, SCNProblem]) -> Study:
    return out.study(name, FOUR, problems, seeds=out.size(5, 2), evaluations=out.size(50_000, 1500))


def _whole(result: Any) -> Any:
    """The plan or front, unless Ctrl-C cut it short."""
    if result.status == "interrupted":
        raise KeyboardInterrupt
    return result


def _results(study: Study, label: str, problem: SCNProblem, objective: str) -> list[Row]:
    """Each algorithm's median run, before any LP, and the exact optimum."""
    best, rows = _whole(solve(problem.network, "exact", objective=objective)), []
    for name in study.algorithms:
        runs = [
            run for run in study.runs if (run.algorithm, run.problem) == (name, label) and run.F
        ]
        plan = problem.decode(sorted(runs, key=lambda run: (run.F, run.seed))[len(runs) // 2].X)
        optimal = int(np.sum(study.values(name, label) <= best.value * (1 + 1e-6)))
        found = {"above_optimum": max(plan.value / best.value - 1, 0), "optimal_runs": optimal}
        rows.append({"algorithm": name} | _costs(plan) | found)
    return [*rows, {"algorithm": "exact"} | _costs(best) | dict.fromkeys(found)]


def _single_costs(out: Output) -> None:
    problems = {cost: SCNProblem(paper_network(1), cost) for cost in COSTS}
    study = _search(out, "single-costs", problems)
    for table, cost in enumerate(COSTS, 18):
        rows = _results(study, cost, problems[cost], cost)
        out.table(table, f"Table {table}: {cost} alone, at scale 1; the median run", rows, 1)


def _personalized(out: Output, number: int) -> list[Row]:
    """The paper's scale here is that of personalization; we use the network of the same scale."""
    rows = []
    for scale in SCALES:
        cases = [row for row in scenario(number) if row["scale"] == scale]
        x_em = [case["x_em"] for case in cases]
        found = _sweep(out, scale, FOUR["IDOA"], x_em=x_em, generations=out.size(500, 10))
        exact = _sweep(out, scale, "exact", x_em=x_em)
        rows += [
            case | _costs(plan) | {"exact_total": best.total}
            for case, plan, best in zip(cases, found.plans, exact.plans, strict=True)
        ]
    return rows


def _scales(out: Output) -> None:
    problems = {f"scale {scale}": SCNProblem(paper_network(scale), "total") for scale in SCALES}
    study = _search(out, "scales", problems)
    rows = [
        {"scale": scale} | row
        for scale, (label, problem) in zip(SCALES, problems.items(), strict=True)
        for row in _results(study, label, problem, "total")
    ]
    out.table(24, "Table 24: the total at three scales; the median run", rows, 2)
    optima = [row["total"] for row in rows if row["algorithm"] == "exact"]

    def draw(label: str, optimum: float, ax: Any) -> None:
        plot_convergence(study, label, ax).axhline(optimum, color="black", lw=0.8, label="exact")
        ax.set_xscale("log")  # the searches end their work early
        ax.legend(fontsize=8)

    panels = {
        label: partial(draw, label, best) for label, best in zip(problems, optima, strict=True)
    }
    out.figure("figure6", "Figure 6: convergence at three scales", panels, 3)


def _front(out: Output) -> None:
    network = paper_network(3)
    if not (folder := out.folder / "front").exists():
        _whole(pareto(network, time_limit=out.size(60, 8), workers=out.workers)).save(folder)
    front = load_front(folder)
    panels = {
        f"{y} against {x}": partial(plot_front, front, x, y) for x, y in combinations(COSTS, 2)
    }
    title = f"The front at scale 3 ({len(front.plans)} plans), and the LP-metric's one point"
    out.figure("front", title, panels, 3)
    rows = [{"choice": label} | front.rows()[number - 1] for label, number in front.marks.items()]
    out.table("front_choices", "The marked plans of that front", rows)
