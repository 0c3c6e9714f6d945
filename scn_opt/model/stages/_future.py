"""The second stage: the flows of one future, given the design."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array, picked
from scn_opt.model.program._model import Model
from scn_opt.model.program._program import Program, ScaledProgram
from scn_opt.model.stages._design import FirstStage, is_design_row, own_columns


@dataclass(frozen=True, eq=False)
class Future(ScaledProgram):
    """row_lower <= program.matrix @ own + by_design @ design <= row_upper, in the model's scale.

    Attributes:
        columns, rows: Of the model, those that the program has. It may have further rows.
        program: Over the future's own columns. It has no costs.
        costs: By account, of one of each of those columns.
        opening: For each, the binary without which it is 0, or -1.
        embedding: Takes a design to the values of the model's columns.
    """

    model: Model
    columns: Array
    rows: Array
    by_design: sparse.csc_array
    costs: Array
    opening: Array
    embedding: sparse.csr_array

    def under(self, design: Array, weights: Array) -> Program:
        """The LP of the flows for one design. The design's own cost is not in it."""
        program, fixed = self.program, self.by_design @ design
        upper = program.upper * picked(design, self.opening, 1)
        low, high = program.row_lower - fixed, program.row_upper - fixed
        return replace(
            program, cost=self.costs @ weights, upper=upper, row_lower=low, row_upper=high
        )

    def natural(self, design: Array, values: Array) -> Array:
        """The values of all the model's columns, in the tables' own units."""
        scaled = self.embedding @ design
        scaled[self.columns] = values
        return scaled * self.model.unit


def build_future(model: Model, first: FirstStage) -> Future:
    """A model, less its first stage."""
    columns, rows = own_columns(model), np.flatnonzero(~is_design_row(model))
    whole, embedding = model.program, first.within(model)
    program = replace(
        whole,
        matrix=whole.matrix[rows],
        row_lower=whole.row_lower[rows],
        row_upper=whole.row_upper[rows],
    )
    shared = np.append(embedding[model.binary].indices, -1)
    opening = np.full(len(model.unit), -1)
    opening[model.flow], opening[model.throughput] = (
        shared[model.arc_opening],
        shared[model.opening],
    )
    return Future(
        model=model,
        columns=columns,
        rows=rows,
        program=replace(program.only(columns), cost=np.zeros(len(columns)), offset=0.0),
        unit=model.unit[columns],
        row_unit=model.row_unit[rows],
        objective_scale=1.0,
        by_design=sparse.csc_array(program.matrix @ embedding),
        costs=(model.ledger.by_account(len(model.unit)) * model.unit[:, None])[columns],
        opening=opening[columns],
        embedding=embedding,
    )
