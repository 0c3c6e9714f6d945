"""A network with scenarios or recourse, as one first stage and its futures."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt._errors import InputError
from scn_opt.model.graph._accounts import N_COSTS, Accounts, accounts_of
from scn_opt.model.graph._goal import Goal, make_goal
from scn_opt.model.graph._graph import Graph, build_graph
from scn_opt.model.program._model import Model, build_model, refuse_endless_stock
from scn_opt.model.stages._design import FirstStage, build_first_stage
from scn_opt.model.stages._future import Future, build_future
from scn_opt.model.stages._recourse import Recourse, build_recourse, widest_graph
from scn_opt.network import Network, require_stages, scenarios_of

_MODELS = 0.75  # the scenarios' models take about this share of the time to build the stages


@dataclass(frozen=True, eq=False)
class Stages:
    """With scenarios there is a future for each. With recourse there is one, which events change.

    Attributes:
        accounts: The network's. A future's own have no `tail`.
        names, probability: Of the scenarios.
    """

    network: Network
    accounts: Accounts
    first: FirstStage
    futures: list[Future]
    names: list[str]
    probability: Array
    recourse: Recourse | None = None

    @property
    def graph(self) -> Graph:
        """One future's graph, for what all of them have alike."""
        return self.futures[0].model.graph

    @property
    def total(self) -> Array:
        """The weights of the total on a future's accounts."""
        return self.graph.accounts.weights(["total"])[0]

    @cached_property
    def full_sales(self) -> float:
        """The revenue if all planned demand is delivered, as a mean over the scenarios."""
        return float(self.probability @ [future.model.graph.full_sales for future in self.futures])

    def counts(self) -> sparse.csr_array:
        """A row for the sites of each role, and one for each item's operations at each role."""
        sites, groups = self.graph.table("sites"), defaultdict(list)
        for at, (site, label, by_rule) in enumerate(self.first.keys):
            if not by_rule:
                groups[sites["period"][site], sites["role"][site], label].append(at)
        kept = [members for members in groups.values() if len(members) > 2]
        ends = np.cumsum([0, *map(len, kept)])
        entries = np.ones(ends[-1]), np.array([at for members in kept for at in members], int), ends
        return sparse.csr_array(entries, (len(kept), len(self.first)))

    def expected(self, costs: Array) -> Array:
        """The network's accounts, from those of each scenario."""
        totals, level = costs[:, :N_COSTS].sum(axis=1), self.network.settings["tail_level"]
        return np.append(
            self.probability @ costs, tail_shares(totals, self.probability, level) @ totals
        )


def tail_shares(totals: Array, probability: Array, level: float) -> Array:
    """Each scenario's weight in the mean of the worst 1 - level of the probability."""
    order, shares = np.argsort(-totals, kind="stable"), np.zeros(len(totals))
    if level == 1:
        shares[order[0]] = 1
        return shares
    before = np.cumsum(probability[order]) - probability[order]
    shares[order] = np.clip(1 - level - before, 0, probability[order])
    return shares / shares.sum()


def build_stages(
    network: Network,
    goal: Goal,
    guided: bool = True,
    adapt: Callable[[Graph], Graph] = lambda graph: graph,
    report: Callable[[float], object] = lambda share: None,
) -> Stages:
    """The stages. With scenarios they serve any goal; with recourse they hold this one's caps.

    Args:
        guided: False if the scenarios may go short or be left out, so that their covers fail.
        adapt: Changes each scenario's graph before its model is built.
        report: Called with the share of the work that is done, after each scenario.
    """
    accounts = accounts_of(network)
    if network.settings["recourse"]:
        if goal.name == "lp":
            raise InputError(
                "The objective lp cannot be used with recourse = yes, since each cost has a worst "
                "case of its own. Use total, one cost or a measure, with caps on the others."
            )
        model = build_model(widest_graph(network), goal)
        _require_stages(model, model)
        first = build_first_stage([model], guided=False)
        recourse = build_recourse(network, build_future(model, first))
        return Stages(network, accounts, first, [recourse.future], [], np.ones(1), recourse)
    scenarios, total = scenarios_of(network), make_goal(replace(accounts, tail=False), "total")
    models, futures = [], []
    for _, scenario in scenarios.values():
        models.append(build_model(adapt(build_graph(scenario, True)), total))
        refuse_endless_stock(models[-1].graph, goal)
        _require_stages(models[0], models[-1])
        report(_MODELS * len(models) / len(scenarios))
    first = build_first_stage(models, guided)
    for model in models:
        futures.append(build_future(model, first))
        report(_MODELS + (1 - _MODELS) * len(futures) / len(scenarios))
    probability = np.array([share for share, _ in scenarios.values()])
    return Stages(network, accounts, first, futures, list(scenarios), probability)


def _require_stages(first: Model, other: Model) -> None:
    """Settings and rules may have changed since the network was checked."""
    if first.graph.statement and other.graph.statement:
        require_stages(first.graph.statement, other.graph.statement)
