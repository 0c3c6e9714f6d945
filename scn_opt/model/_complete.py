"""A network's whole program, with or without scenarios, and what its parts are called."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from scn_opt._arrays import Array
from scn_opt.model._captions import Captions
from scn_opt.model.graph._goal import Goal
from scn_opt.model.graph._graph import Graph, build_graph
from scn_opt.model.program._model import Model, build_model
from scn_opt.model.program._program import ScaledProgram
from scn_opt.model.stages._extensive_form import build_extensive_form
from scn_opt.model.stages._stages import build_stages
from scn_opt.network import Network, has_two_stages
from scn_opt.rules import Rows


class Part(NamedTuple):
    """One scenario's model, and where each of its columns and rows is in the whole, or -1."""

    model: Model
    scenario: str | None
    columns: Array
    rows: Array


@dataclass(frozen=True, eq=False)
class CompleteProgram(ScaledProgram):
    """It has no rows that only guide our own search.

    Attributes:
        shared: How many columns and rows, at the start, all scenarios have in common.
        links: Each row flow <= upper × opening, above its flow's column.
        captions: Of the columns and rows that belong to no part.
    """

    parts: list[Part]
    shared: tuple[int, int]
    links: Array
    captions: Captions

    @property
    def binaries(self) -> Array:
        """The yes-or-no columns."""
        return np.unique(np.concatenate([p.columns[p.model.binary] for p in self.parts]))

    def all_captions(self) -> Iterator[tuple[Captions, str | None]]:
        """Its own captions, and then those of each part with that part's scenario."""
        yield self.captions, None
        for model, scenario, columns, rows in self.parts:
            yield model.captions.renumbered(columns, rows), scenario


def build_complete_program(
    network: Network,
    goal: Goal,
    linked: bool = False,
    adapt: Callable[[Graph], Graph] = lambda graph: graph,
) -> CompleteProgram:
    """The program of a network without recourse.

    Args:
        linked: Whether each flow has a row that ties it to its sender's binary.
        adapt: Changes each graph before its model is built.
    """
    assert not network.settings["recourse"], "no one program holds every event"
    if has_two_stages(network):
        return _of_scenarios(network, goal, linked, adapt)
    model = build_model(adapt(build_graph(network)), goal)
    every = np.full(model.graph.n_arcs, linked)
    program, count = model.restricted(np.arange(len(every)), every), len(model.row_kind)
    program.row_lower[model.rows(Rows.GUIDE)] = -np.inf
    flows = model.flow[model.linkable & every]
    return CompleteProgram(
        program=program,
        unit=model.unit,
        row_unit=np.append(model.row_unit, model.unit[flows]),
        objective_scale=model.objective_scale,
        parts=[Part(model, None, np.arange(len(model.unit)), np.arange(count))],
        shared=(0, 0),
        links=np.array([count + np.arange(len(flows)), flows]),
        captions=Captions(),
    )


def _of_scenarios(
    network: Network, goal: Goal, linked: bool, adapt: Callable[[Graph], Graph]
) -> CompleteProgram:
    stages = build_stages(network, goal, guided=False, adapt=adapt)
    form, first, parts = (
        build_extensive_form(stages, goal, stages.futures, linked=linked),
        stages.first,
        [],
    )
    for number, future in enumerate(stages.futures):
        columns, rows = np.full(len(future.model.unit), -1), np.full(len(future.model.row_kind), -1)
        in_model, of_design = future.embedding.nonzero()
        columns[in_model], columns[future.columns] = of_design, form.columns[number]
        shared = np.flatnonzero(first.origins[:, 0] == number)
        rows[first.origins[shared, 1]], rows[future.rows] = shared, form.rows[number]
        parts.append(Part(future.model, stages.names[number], columns, rows))
    return CompleteProgram(
        program=form.program,
        unit=form.unit,
        row_unit=form.row_unit,
        objective_scale=form.objective_scale,
        parts=parts,
        shared=(len(first), len(first.origins)),
        links=form.links,
        captions=form.captions,
    )
