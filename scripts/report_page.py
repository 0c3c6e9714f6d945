"""The size of a large network's report, and how long Chromium takes to draw it.

Beside it stands a page that only starts Plotly, which is why the map does without that.
"""

import argparse
import shutil
import statistics
import tempfile
import warnings
from importlib import resources
from pathlib import Path

from playwright.sync_api import sync_playwright

from bench.national import SIZES, national
from scn_opt import solve
from scn_opt.report import write_report

PAINTED = """new Promise(done =>
    requestAnimationFrame(() => setTimeout(() => done(performance.now() / 1000))))"""


def main() -> None:
    """Print a row for each page."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", choices=SIZES, default="large")
    parser.add_argument("--seconds", type=float, default=30, help="for the solve")
    arguments = parser.parse_args()
    with warnings.catch_warnings(action="ignore"):
        network = national(arguments.size)
    plan = solve(network, time_limit=arguments.seconds)
    print(f"{len(plan.flows):,} flows. {plan.marginal_note}")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        code = resources.files("plotly").joinpath("package_data/plotly.min.js").read_bytes()
        (bare := Path(folder, "plotly.html")).write_bytes(b"<script>%s</script>" % code)
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for path in write_report(plan, Path(folder, "plan"), network), bare:
            seconds = []
            for _ in range(5):
                (page := browser.new_page()).goto(path.as_uri())
                seconds.append(page.evaluate(PAINTED))
                page.close()
            size, median = path.stat().st_size / 1e6, statistics.median(seconds)
            print(f"{path.name}: {size:.1f} MB, {median:.2f} s, at most {max(seconds):.2f} s")


if __name__ == "__main__":
    main()
