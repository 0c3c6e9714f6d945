"""Tables 4-6 and Figure 3, centred and shifted, and IDOA's two changes one at a time."""

from functools import partial

import numpy as np

from paper.output import Output, presets
from scn_opt import Study
from scn_opt.algorithms import IDOA, AdaptiveDOA
from scn_opt.problems import F1, F2, F3, F4
from scn_opt.report import plot_convergence

SEVEN = ["IDOA", "GA", "DOA", "WOA", "GWO", "SCA", "PSO"]
CHANGES = {"Schedule only": IDOA(levy_index=None), "Lévy only": IDOA(P=0.5, Q=0.7)}


def run(out: Output) -> None:
    """100 points, 1,000 generations and 30 seeds, in 30 dimensions."""
    problems = {
        function.__name__ + " shifted" * shift: function(30, shift=shift)
        for shift in (False, True)
        for function in (F1, F2, F3, F4)
    }
    centred, shifted = list(problems)[:4], list(problems)[4:]
    evaluations, algorithms = (
        out.size(100_000, 3000),
        presets(*SEVEN) | {"AdaptiveDOA": AdaptiveDOA()},
    )
    study = out.study(
        "functions", algorithms, problems, seeds=out.size(30, 3), evaluations=evaluations
    )
    _tables(out, study.select(SEVEN, centred), shifted=False)
    _tables(out, study.select(problems=shifted), shifted=True)
    medians = [
        {"algorithm": name} | {p: float(np.median(study.values(name, p))) for p in problems}
        for name in algorithms
    ]
    out.table("centred_and_shifted", "Medians, centred beside shifted", medians)

    seeds = out.size(10, 2)
    alone = out.study("changes", CHANGES, problems, seeds=seeds, evaluations=evaluations)
    sources = {"DOA": study} | dict.fromkeys(CHANGES, alone) | {"IDOA": study}
    medians = [
        {"algorithm": name}
        | {p: float(np.median(source.values(name, p)[:seeds])) for p in problems}
        for name, source in sources.items()
    ]
    out.table("changes", f"Each of IDOA's two changes alone: medians of {seeds} seeds", medians)


def _tables(out: Output, study: Study, shifted: bool) -> None:
    def table(number: int, title: str, rows: list[dict], keys: int) -> None:
        name = f"table{number:02}_shifted" if shifted else number
        out.table(name, f"Table {number}{', shifted' * shifted}: {title}", rows, keys)

    columns = "problem", "algorithm", "mean", "std", "median"
    table(4, "results", [{c: row[c] for c in columns} for row in study.summary()], 2)
    table(5, "Wilcoxon rank-sum tests against IDOA", study.wilcoxon("IDOA"), 2)
    ranks, p_value = study.friedman()
    rows = [{"algorithm": name, "rank": rank, "p": p_value} for name, rank in ranks.items()]
    table(6, "Friedman ranks of the medians", rows, 1)
    panels = {problem: partial(plot_convergence, study, problem) for problem in study.problems}
    title = f"Figure 3{', shifted' * shifted}: convergence"
    out.figure("figure3" + "_shifted" * shifted, title, panels, 2)
