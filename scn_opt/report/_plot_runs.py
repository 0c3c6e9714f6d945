"""How searches went: convergence, and the spread over seeds."""

from collections.abc import Sequence

import numpy as np

from scn_opt._arrays import Array
from scn_opt.analysis.study import Study
from scn_opt.plan import Plan, has_recourse, viewpoint
from scn_opt.report._amounts import heading
from scn_opt.report._style import Axes, axes, finished, plain, series, short, thousands


def plot_convergence(
    result: Plan | Study, problem: str | None = None, ax: Axes | None = None
) -> Axes:
    """A solve's best value over time, or each algorithm's median on one problem of a study.

    Args:
        problem: The study's problem. The default is its first.
    """
    ax = axes(ax)
    if isinstance(result, Plan):
        _plot_search(result, ax)
    else:
        problem = problem or result.problems[0]
        curves = [result.curve(algorithm, problem) for algorithm in result.algorithms]
        shown = _scaled(ax, [values for _, values in curves], f"median {result.measure(problem)}")
        for number, (name, values) in enumerate(zip(result.algorithms, shown, strict=True)):
            counts, marker = curves[number][0], "o" if len(values) == 1 else None
            ax.plot(counts, values, marker=marker, label=plain(short(name)), **series(number))
        ax.set(xlabel="evaluations", title=plain(problem))
        ax.locator_params(axis="x", nbins=5)
        thousands(ax.xaxis)
    if ax.lines:
        ax.legend(fontsize=8)
    return finished(ax)


def _plot_search(plan: Plan, ax: Axes) -> None:
    """The best value over time, and the bound. With prices, totals are drawn as profits."""
    name = heading(plan.objective, plan)
    higher = plan.objective in plan.maximized
    offset = 0.0
    sign = 1
    if plan.objective == "total" and plan.profit is not None and not has_recourse(plan):
        name = "profit"
        higher = True
        offset = plan.profit + plan.total
        sign = -1
    if plan.history:
        last = max(plan.seconds or 0, plan.history[-1][0]), plan.history[-1][1]
        seconds, values = np.array([*plan.history, last]).T
        ax.step(seconds, offset + sign * values, where="post", label="best plan", **series(0))
    if plan.bound is not None:
        label = "final upper bound" if higher else "final bound"
        ax.axhline(offset + sign * plan.bound, label=label, **series(1))
    name += viewpoint(plan, plan.objective)
    ax.set(xlabel="seconds", ylabel=plain(name), xlim=(0, None))
    thousands(ax.yaxis)


def plot_boxes(study: Study, problem: str | None = None, ax: Axes | None = None) -> Axes:
    """Each algorithm's results over the seeds, on one problem. The default is the first."""
    ax, problem = axes(ax), problem or study.problems[0]
    values = [study.values(algorithm, problem) for algorithm in study.algorithms]
    ax.boxplot(
        [sample[np.isfinite(sample)] for sample in _scaled(ax, values, study.measure(problem))]
    )
    labels = [plain(short(name)) for name in study.algorithms]
    ax.set_xticks(range(1, len(labels) + 1), labels, rotation=30, ha="right")
    ax.set_title(plain(problem))
    return finished(ax)


def _scaled(ax: Axes, samples: Sequence[Array], label: str) -> list[Array]:
    """The samples, as logarithms where they span many orders. 0 then counts as the least seen."""
    values = np.concatenate(samples)
    values = values[np.isfinite(values)]
    positive = values[values > 0]
    if not len(positive) or values.min() < 0 or positive.max() / 1000 < positive.min():
        ax.set_ylabel(label)
        thousands(ax.yaxis)
        return list(samples)
    ax.set_ylabel(f"log10 of the {label}")
    return [np.log10(np.maximum(sample, positive.min())) for sample in samples]
