"""The first stage: the columns and rows that the models of all futures share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, picked
from scn_opt.model.program._ledger import Charges
from scn_opt.model.program._model import Model
from scn_opt.model.program._program import Program
from scn_opt.rules import Rows, decided_sources

Key = tuple[int, Any, bool]  # a binary's site and label, and whether a rule has added it


@dataclass(frozen=True, eq=False)
class FirstStage:
    """The binaries, and then the amounts: the rules' continuous variables of the design.

    A *design* is a value for each of these columns, in the program's scale.

    Attributes:
        program: Their bounds, and the rows that hold nothing else. It has no costs.
        unit: What one of each column stands for.
        costs, constant: By account: of one of each column, and of the sites that are open anyway.
        place: Each column's number. An amount's key is its decision's name and its place there.
        capacities: The amounts of which more never leaves a future without flows.
        charges: What the rules charge on the binaries.
        site, parent, follows_flow: Of each binary, as in `Model`.
        origins: For each row, the number of a model that has it, or -1, and its row there.
    """

    program: Program
    unit: Array
    costs: Array
    constant: Array
    place: dict[Any, int]
    capacities: Array
    charges: Charges
    site: Array
    parent: Array
    follows_flow: Array
    origins: Array

    @property
    def n_binaries(self) -> int:
        """How many binaries there are."""
        return len(self.site)

    @property
    def binary(self) -> Array:
        """Their columns."""
        return np.arange(self.n_binaries)

    @property
    def keys(self) -> list[Key]:
        """What each binary opens."""
        return list(self.place)[: self.n_binaries]

    def __len__(self) -> int:
        return len(self.unit)

    def cost_of(self, design: Array) -> Array:
        """What a design pays, by account."""
        return self.constant + design @ self.costs

    def within(self, model: Model) -> sparse.csr_array:
        """The matrix that takes a design to the values of a model's columns."""
        return _embedding(model, self.place, self.unit)


def design_columns(model: Model) -> dict[Any, int]:
    """A model's columns that belong to the design, by their keys."""
    sites, by_rule = model.binary_site.tolist(), model.by_rule.tolist()
    keys = zip(sites, model.binary_label, by_rule, strict=True)
    columns: dict[Any, int] = dict(zip(keys, model.binary.tolist(), strict=True))
    for name, kept in model.decisions.items():
        if kept.design and not np.isin(kept.columns, model.binary).any():
            columns |= {(name, at): column for at, column in enumerate(kept.columns.tolist())}
    return columns


def own_columns(model: Model) -> Array:
    """The other columns, which are chosen once the future is known."""
    return np.delete(np.arange(len(model.unit)), list(design_columns(model).values()))


def is_design_row(model: Model) -> Array:
    """The rows that no flow can help to keep."""
    matrix, is_own = model.program.matrix, np.zeros(len(model.unit), bool)
    is_own[own_columns(model)] = True
    is_free = np.ones(len(model.row_kind), bool)
    is_free[matrix.indices[np.repeat(is_own, np.diff(matrix.indptr))]] = False
    is_free[model.need_rows] = False
    return is_free


def build_first_stage(models: Sequence[Model], guided: bool) -> FirstStage:
    """A binary that only some futures have, such as that of a lane, is of no concern to the others.

    Args:
        guided: Whether the models' `GUIDE` rows hold.
    """
    each = [design_columns(model) for model in models]
    keys = sorted(
        dict.fromkeys(key for of_model in each for key in of_model), key=lambda key: -len(key)
    )
    place = {key: at for at, key in enumerate(keys)}
    count, graph = sum(len(key) == 3 for key in keys), models[0].graph
    upper, unit, costs = *np.zeros((2, len(keys))), np.zeros((len(keys), len(graph.accounts)))
    parent, follows_flow = np.full(count, -1), np.zeros(count, bool)
    charges, is_charged = [], np.zeros(count, bool)
    for model, of_model in zip(models, each, strict=True):
        at, columns = np.array([place[key] for key in of_model], int), list(of_model.values())
        upper[at] = np.maximum(upper[at], (model.program.upper * model.unit)[columns])
        unit[at] = np.maximum(unit[at], model.unit[columns])
        costs[at] = model.ledger.by_account(len(model.unit))[columns]
        binaries = at[: model.n_binaries]
        parent[binaries] = picked(binaries, model.parent, -1)
        follows_flow[binaries] = model.follows_flow
        if not is_charged[binaries].all():
            new = np.full(model.first_arc, -1)
            new[model.binary], is_charged[binaries] = (
                np.where(is_charged[binaries], -1, binaries),
                True,
            )
            moved = model.ledger.charges._replace(column=new[model.ledger.charges.column])
            charges.append(moved.only(moved.column >= 0))
    decisions = models[0].decisions

    nothing = np.zeros(len(keys))
    program = Program(
        nothing, nothing, upper / unit, sparse.csc_array((0, len(keys))), nothing[:0], nothing[:0]
    )
    parts = [_one_source_each(models, place)]
    origins = [np.full((len(parts[0][1]), 2), -1)]
    for number, model in enumerate(models):
        rows = np.flatnonzero(is_design_row(model) & (guided | (model.row_kind != Rows.GUIDE)))
        matrix = model.program.matrix[rows] @ _embedding(model, place, unit)
        parts.append((matrix, model.program.row_lower[rows], model.program.row_upper[rows]))
        origins.append(np.column_stack([np.full(len(rows), number), rows]))
    *distinct, kept = distinct_rows(parts)
    return FirstStage(
        program=program.with_rows(*distinct),
        origins=np.vstack(origins)[kept],
        unit=unit,
        costs=costs * unit[:, None],
        constant=models[0].ledger.constant,
        place=place,
        capacities=np.array(
            [at for at in range(count, len(keys)) if decisions[keys[at][0]].is_capacity], int
        ),
        charges=Charges.joined(charges),
        site=np.array([key[0] for key in keys[:count]], int),
        parent=parent,
        follows_flow=follows_flow,
    )


def _embedding(model: Model, place: dict[Any, int], unit: Array) -> sparse.csr_array:
    shared = {key: column for key, column in design_columns(model).items() if key in place}
    at, columns = (
        np.array([place[key] for key in shared], int),
        np.array(list(shared.values()), int),
    )
    entries = unit[at] / model.unit[columns], (columns, at)
    return sparse.csr_array(entries, (len(model.unit), len(place)))


def _one_source_each(models: Sequence[Model], place: dict[Any, int]) -> tuple[Any, Array, Array]:
    """Σ source <= 1 also where some of a customer's lanes are only in some scenarios."""
    sources = {key: choice for m in models for key, choice in decided_sources(m.graph).items()}
    choices = {choice: row for row, choice in enumerate(dict.fromkeys(sources.values()))}
    rows, columns = [choices[c] for c in sources.values()], [place[*key, True] for key in sources]
    matrix = sparse.csr_array((np.ones(len(rows)), (rows, columns)), (len(choices), len(place)))
    return matrix, np.full(len(choices), -np.inf), np.ones(len(choices))


def distinct_rows(
    parts: Sequence[tuple[Any, Array, Array]],
) -> tuple[sparse.csr_array, Array, Array, Array]:
    """These rows and their sides, each once, and where they stand among all."""
    matrix = sparse.vstack([part[0] for part in parts], format="csr")
    low, high = (np.concatenate([part[side] for part in parts]) for side in (1, 2))
    matrix.sort_indices()
    spans = map(slice, matrix.indptr[:-1], matrix.indptr[1:])
    rows = {
        (matrix.indices[span].tobytes(), matrix.data[span].tobytes(), low[row], high[row]): row
        for row, span in enumerate(spans)
    }
    kept = np.array(list(rows.values()), int)
    return matrix[kept], low[kept], high[kept], kept
