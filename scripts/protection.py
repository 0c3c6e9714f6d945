"""The gap that `auto` proves with recourse and with scenarios. Run nothing else meanwhile."""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np

from bench.national import national
from scn_opt import Network, check_plan, read_network, solve

MEDIUM = Path(__file__).parents[1] / "tests/data/networks/medium"
TABLES = "sites", "items", "operations", "bom", "lanes", "demand", "settings"
SCENARIOS = 20
SHARED_SWING, OWN_SWING = 0.15, 0.3


def with_outage(network: Network) -> Network:
    """Its budgets with recourse, and any one site out."""
    return network.with_settings(recourse="yes", gamma_outage=1)


def with_scenarios(network: Network, seed: int, count: int = SCENARIOS) -> Network:
    """Each demand times a factor of the scenario's, and one of its own, both drawn uniformly."""
    random = np.random.default_rng(seed)
    tables = {name: network.rows(name) for name in TABLES}
    names = [f"scenario-{number + 1}" for number in range(count)]
    usual = network.rows("demand")
    for name in names:
        shared = 1 + random.uniform(-SHARED_SWING, SHARED_SWING)
        for row in usual:
            quantity = row["quantity"] * shared * (1 + random.uniform(-OWN_SWING, OWN_SWING))
            key = {"customer": row["customer"], "item": row["item"], "scenario": name}
            tables["demand"].append(key | {"quantity": round(quantity, 1)})
    return Network(**tables, scenarios=names, name=network.name)


# Each case: its network for a seed, and its seconds.
CASES = {
    "medium-outage": (lambda _: with_outage(read_network(MEDIUM)), 120),
    "national-outage": (lambda seed: with_outage(national("small", seed)), 300),
    "national-scenarios": (lambda seed: with_scenarios(national("small", seed), seed), 120),
}


def main() -> None:
    """Print a row for each case and seed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(CASES))
    parser.add_argument("--seeds", type=int, nargs="+", default=[1], help="of network and search")
    parser.add_argument("--gap", type=float, default=0, help="stop at this share")
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    print("| Case | Seed | Seconds | First plan, s | Total | Proven gap, % | check, s |")
    print("|---" * 7 + "|")
    for case in options.cases:
        make, seconds = CASES[case]
        for seed in options.seeds:
            network = make(seed)
            started = time.perf_counter()
            plan = solve(network, time_limit=seconds, seed=seed, gap=options.gap)
            solved = time.perf_counter()
            check = check_plan(network, plan)
            checked = f"{time.perf_counter() - solved:.1f}" if check and not check.doubt else check
            gap = "unknown" if plan.gap is None else f"{100 * plan.gap:.2f}"
            cells = [case, seed, f"{solved - started:.0f}", f"{plan.history[0][0]:.1f}"]
            cells += [f"{plan.total:,.0f}", gap, checked]
            print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
