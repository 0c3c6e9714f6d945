"""Goods traced through a depot to their origin, which tightens the relaxation.

A lane from a plant to a depot has only a loose bound, so the relaxation could serve everyone from
plants that are each barely open. What one plant sends to one customer, by whatever depots, has a
tight one:

    Σ flow on paths from the origin to the need = traced flow <= the need's upper bound × opening

Any plan splits into such paths, so these rows cut off none. The paths are never listed: each
outbound arc of a depot takes its goods from the origin that is cheapest at the present prices.
"""

from dataclasses import dataclass

import numpy as np

from scn_opt._arrays import Array, find, members_of, picked, sums
from scn_opt._vocabulary import DEPOT
from scn_opt.engine.parameters import parameters
from scn_opt.model import Model


@dataclass(frozen=True)
class Origins:
    """A *trace* is a pair of a need and an origin, and an *inlet* one of a depot and an origin.

    The traces of a need lie side by side, as do the inlets of a depot, in the order of the origins.

    Attributes:
        need, provider: Of each trace.
        first_trace: For each need, or -1.
        first_inlet, width: For each provider, or -1, and how many it has.
        arc_inlet: For each arc into a traced depot, or -1.
        arc_trace: For each arc from an origin straight to a traced need, or -1.
    """

    need: Array
    provider: Array
    first_trace: Array
    first_inlet: Array
    width: Array
    arc_inlet: Array
    arc_trace: Array


def origins_of(model: Model) -> Origins:
    """Trace each item that has few origins through its last depots."""
    graph, traced = model.graph, _last_depots(model)
    first_trace, first_inlet = np.full(graph.n_needs, -1), np.full(graph.n_providers, -1)
    width = np.zeros(graph.n_providers, int)
    arc_inlet, arc_trace = np.full((2, graph.n_arcs), -1)
    depot_of = np.full(graph.n_needs, -1)
    depot_of[graph.passed_need[traced]] = np.flatnonzero(traced)
    needs, providers, n_traces = [np.zeros(0, int)], [np.zeros(0, int)], 0
    most_origins = parameters().volume.most_origins
    arc_item = graph.item[graph.arc_provider]
    for _, arcs in members_of(arc_item, np.isin(arc_item, graph.item[traced])):
        sender, need = graph.arc_provider[arcs], graph.arc_need[arcs]
        inbound = depot_of[need] >= 0
        origins = np.unique(sender[inbound])
        if not 1 < len(origins) <= most_origins or (model.opening[origins] < 0).all():
            continue
        depots, served = np.unique(depot_of[need[inbound]]), np.unique(need[traced[sender]])
        first_inlet[depots] = width.sum() + len(origins) * np.arange(len(depots))
        first_trace[served] = n_traces + len(origins) * np.arange(len(served))
        width[depots], place = len(origins), find(origins, sender)
        arc_inlet[arcs[inbound]] = first_inlet[depot_of[need[inbound]]] + place[inbound]
        direct = (place >= 0) & (first_trace[need] >= 0)
        arc_trace[arcs[direct]] = first_trace[need[direct]] + place[direct]
        needs.append(np.repeat(served, len(origins)))
        providers.append(np.tile(origins, len(served)))
        n_traces += len(needs[-1])
    ends = np.concatenate(needs), np.concatenate(providers)
    return Origins(*ends, first_trace, first_inlet, width, arc_inlet, arc_trace)


def _last_depots(model: Model) -> Array:
    """The depots' operations that send exactly what they receive, and nothing to another depot."""
    graph, program = model.graph, model.program
    passing = (graph.role == DEPOT) & (graph.passed_need >= 0) & graph.usable
    at_depot = np.isin(np.arange(graph.n_needs), graph.passed_need[passing])
    last = sums(graph.arc_provider, at_depot[graph.arc_need], graph.n_providers) == 0
    # The balance must hold nothing but its arcs and the throughput, whatever the rules have added.
    terms = np.bincount(program.matrix.indices, minlength=len(program.row_lower))[model.need_rows]
    sides = np.abs(program.row_lower) + np.abs(program.row_upper)
    plain = (terms == np.diff(graph.arc_start) + 1) & (sides[model.need_rows] == 0)
    return passing & last & ~graph.stocked & picked(plain, graph.passed_need, False)
