"""How well `scn-opt solve` keeps --time-limit and --workers. Run nothing else meanwhile."""

import argparse
import subprocess
import sys
import tempfile
import time
import warnings
from contextlib import suppress
from pathlib import Path

import psutil
from protection import MEDIUM, with_outage, with_scenarios

from bench.national import national
from scn_opt import Network, load_plan, read_network, write_network

# Each case: its network for a seed, and the options of the command.
CASES = {
    "400 scenarios, 10 s": (lambda seed: scenarios(seed, 400), "--time-limit 10"),
    "400 scenarios, 30 s": (lambda seed: scenarios(seed, 400), "--time-limit 30"),
    "2,000 scenarios, 10 s": (lambda seed: scenarios(seed, 2000), "--time-limit 10"),
    "2,000 scenarios, 150 s": (lambda seed: scenarios(seed, 2000), "--time-limit 150"),
    "one core": (lambda seed: national("small", seed), "--time-limit 15 --workers 1"),
    "one core, large": (lambda seed: national("medium", seed), "--time-limit 15 --workers 1"),
    "one core, IDOA": (
        lambda seed: national("small", seed),
        "--time-limit 15 --workers 1 --algorithm idoa",
    ),
    "one core, 20 scenarios": (lambda seed: scenarios(seed, 20), "--time-limit 15 --workers 1"),
    "one core, recourse": (
        lambda _: with_outage(read_network(MEDIUM)),
        "--time-limit 15 --workers 1",
    ),
}


def scenarios(seed: int, count: int) -> Network:
    """The small national network with so many demand scenarios."""
    return with_scenarios(national("small", seed), seed, count)


def run(words: list[str]) -> tuple[float, float]:
    """The seconds that a command takes, and the processor seconds of it and its children."""
    used, started = {}, time.perf_counter()
    process = psutil.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while process.poll() is None:
        with suppress(psutil.NoSuchProcess):
            for member in process, *process.children(recursive=True):
                used[member.pid] = sum(member.cpu_times()[:2])
        time.sleep(0.1)
    return time.perf_counter() - started, sum(used.values())


def main() -> None:
    """Print a row for each case."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--match", default="", help="only the cases whose name holds this")
    parser.add_argument("--seed", type=int, default=4, help="of the generated networks")
    options = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)
    print("| Case | Seconds | Cores in use | Proven gap, % |")
    print("|---" * 4 + "|")
    for name in (name for name in CASES if options.match in name):
        make, words = CASES[name]
        with tempfile.TemporaryDirectory() as folder:
            network, out = Path(folder, "network"), Path(folder, "plan")
            write_network(make(options.seed), network)
            command = [sys.executable, "-m", "scn_opt", "solve", str(network), "--out", str(out)]
            seconds, processor = run([*command, *words.split()])
            gap = "no plan"
            if out.exists():
                known = load_plan(out).gap
                gap = "a plan, but no bound" if known is None else f"{100 * known:.2f}"
        print(f"| {name} | {seconds:.1f} | {processor / seconds:.2f} | {gap} |", flush=True)


if __name__ == "__main__":
    main()
