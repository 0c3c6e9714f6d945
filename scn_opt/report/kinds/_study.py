"""The report of a study."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from scn_opt.analysis.study import Study
from scn_opt.network import Network
from scn_opt.report._figures import Panels, embedded, file_name, whole_figures
from scn_opt.report._plot_runs import plot_boxes, plot_convergence
from scn_opt.report.kinds._kind import Kind, write_table

_MOST_PROBLEMS = 24  # with figures


def _write_data(study: Study, folder: Path) -> None:
    write_table(folder / "summary.csv", study.summary())
    header = "problem", "algorithm", "baseline", "p", "p_holm", "verdict"
    write_table(folder / "wilcoxon.csv", study.wilcoxon(), header)
    ranks, p_value = study.friedman()
    rows = [{"algorithm": name, "rank": rank, "p": p_value} for name, rank in ranks.items()]
    write_table(folder / "friedman.csv", rows, ("algorithm", "rank", "p"))


def _content(study: Study, _network: Network | None) -> dict[str, Any]:
    ranks, p_value = study.friedman()
    ranked = [{"algorithm": a, "mean rank": ranks[a]} for a in sorted(ranks, key=ranks.__getitem__)]
    return {"study": study, "ranks": ranked, "p_value": p_value, "images": embedded(_panels(study))}


def _panels(study: Study) -> Iterator[Panels]:
    for number, problem in enumerate(study.problems[:_MOST_PROBLEMS], 1):
        plots = partial(plot_convergence, study, problem), partial(plot_boxes, study, problem)
        yield Panels(file_name(number, problem), (6, 4.2), plots)


KIND = Kind[Study](
    files=("summary.csv", "wilcoxon.csv", "friedman.csv"),
    write_data=_write_data,
    template="study.html",
    content=_content,
    figures=lambda study, _: whole_figures(_panels(study)),
)
