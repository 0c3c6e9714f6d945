"""Rules that pick one point of a front. Each takes the objectives F, a row a plan."""

from dataclasses import replace

import numpy as np
from pymoo.decomposition.asf import ASF
from pymoo.mcdm.pseudo_weights import PseudoWeights

from scn_opt._arrays import Array
from scn_opt.analysis.front._archive import normalized
from scn_opt.model import Goal

RULES = ("knee", "compromise", "pseudo_weights", "cheapest", "lp")
# What each label of `marked` means to a reader.
MEANINGS = {
    "knee": "The best balance. With each objective scaled from 0 at its best to 1 at its worst, "
    "this plan has the least sum.",
    "compromise": "With each objective scaled from its best to its worst, and weighted as you "
    "asked, this plan's weakest objective is the least weak.",
    "pseudo-weights": "Its strengths are in the proportions nearest to your weights.",
    "LP-metric": "The nearest to the ideal of having every objective at its best, measured in "
    "shares of those best values.",
    "cheapest": "The least total cost.",
}


def lp_metric(ideal: Array, weights: Array, p: float) -> Goal:
    """The paper's metric (eq. 29, 30), as a goal on the front's objectives."""
    return Goal("lp", weights, np.zeros(len(weights)), p).around(ideal)


def choose(rule: str, F: Array, costs: Array, weights: Array, p: float, total: Goal) -> int | None:
    """The row that a rule picks among those that keep the caps of `total`, if there is one."""
    rows = np.flatnonzero(total.allows(costs))
    if len(rows) <= 1:
        return int(rows[0]) if len(rows) else None
    scaled = normalized(F)[rows]
    match rule:
        case "knee":  # the farthest below the plane through the worst ends of the axes
            score = scaled.sum(axis=1) + 1e-9 * (scaled**2).sum(axis=1)
        case "compromise":  # as in pymoo's guide; its CompromiseProgramming returns nothing
            score = ASF().do(scaled, 1 / np.maximum(weights, 1e-12)).ravel()
            score += 1e-9 * scaled.sum(axis=1)
        case "pseudo_weights":
            varies = np.ptp(scaled, axis=0) > 0  # pymoo divides by each range
            if np.count_nonzero(varies) < 2 or not weights[varies].any():
                return int(rows[scaled.sum(axis=1).argmin()])
            shares = weights[varies] / weights[varies].sum()
            return int(rows[PseudoWeights(shares).do(scaled[:, varies])])
        case "lp":
            score = lp_metric(F.min(axis=0), weights, p).value(F[rows])
        case _:
            score = total.value(costs[rows])
    return int(rows[score.argmin()])


def marked(F: Array, costs: Array, weights: Array | None, p: float, total: Goal) -> dict[str, int]:
    """The rows to point out, by label. The first is the one that a report leads with.

    Args:
        total: The total, under the caps within which the cheapest plan is to be marked.
    """
    uncapped, sign = replace(total, caps={}), {1: "≤", -1: "≥"}
    shares = np.ones(F.shape[1]) if weights is None else weights
    rules = {"knee": "knee", "LP-metric": "lp", "cheapest": "cheapest"}
    if weights is not None:
        rules = {"compromise": "compromise", "pseudo-weights": "pseudo_weights"} | rules
    rows = {label: choose(rule, F, costs, shares, p, uncapped) for label, rule in rules.items()}
    if total.caps:
        label = "cheapest with " + ", ".join(
            f"{name} {sign[total.accounts.sign(name)]} {cap:,.10g}"
            for name, cap in total.caps.items()
        )
        rows = {label: choose("cheapest", F, costs, shares, p, total)} | rows
    return {label: row for label, row in rows.items() if row is not None}
