"""The whole model as a file for another solver."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy import sparse

from scn_opt._arrays import Array
from scn_opt._errors import InputError
from scn_opt.engine._highs import write_model
from scn_opt.io._output import PathLike, atomic_file, check_writable
from scn_opt.model._accounts import accounts_of
from scn_opt.model._goal import make_goal
from scn_opt.model._names import names_in
from scn_opt.model._program import Program
from scn_opt.model._whole import build_whole
from scn_opt.network._network import Network
from scn_opt.network._what_if import Sites, what_if

_COMMENT = {".mps": b"*", ".lp": b"\\"}


def export_model(
    network: Network,
    path: PathLike,
    *,
    objective: str = "total",
    caps: Mapping[str, float] | None = None,
    open: Sites = None,
    close: Sites = None,
) -> None:
    """Write the mixed-integer program, in the tables' own units, to an .mps or .lp file.

    Its optimum is the `value` that `solve` proves with the same arguments. Only a file that was
    exported and not edited since is replaced.
    """
    network, path = what_if(network, open, close), Path(path)
    if (comment := _COMMENT.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: a model is written as an .mps or an .lp file.")
    if network.settings["recourse"]:
        raise InputError(
            "With recourse = yes there is no one program to export, since its events are found as "
            "the search goes. List the events that matter as scenarios, or set recourse to no."
        )
    goal = make_goal(accounts_of(network), objective, caps=caps)
    if goal.name == "lp":
        raise InputError("The objective lp rests on the optimum of each cost, and is not exported.")
    check_writable(path.parent)
    if os.path.lexists(path) and not _is_ours(path, comment):
        raise InputError(f"{path} exists, and is not overwritten. Choose another name.")

    whole = build_whole(network, goal, linked=True)
    program = whole.program.scaled(1 / whole.unit, 1 / whole.row_unit, 1 / whole.objective_scale)
    columns, rows = names_in(whole)
    program, kept_rows, kept_columns = _portable(program)
    switches = np.flatnonzero(np.isin(kept_columns, whole.switches))
    columns.append("constant")
    columns, rows = [columns[at] for at in kept_columns], [rows[at] for at in kept_rows]
    with atomic_file(path) as scratch:
        maximize = goal.accounts.sign(goal.name) < 0
        write_model(scratch, program.arguments(switches), columns, rows, maximize)
        content = scratch.read_bytes()
        scratch.write_bytes(_first_line(comment, content) + content)


def _portable(program: Program) -> tuple[Program, Array, Array]:
    """The program without what solvers read differently, and the rows and columns that it keeps.

    Those without terms go. A last column, fixed at 1, stands for the constant, and is the term of
    an empty row that leaves no plan.
    """
    empty = np.bincount(program.matrix.indices, minlength=len(program.low)) == 0
    broken = empty & ((program.low > 0) | (program.high < 0))
    rows = np.flatnonzero(np.isfinite([program.low, program.high]).any(axis=0) & ~empty | broken)
    program = Program(
        np.append(program.cost, program.offset),
        np.append(program.lower, 1),
        np.append(program.upper, 1),
        sparse.hstack([program.matrix, sparse.csc_array(broken[:, None] * 1.0)], format="csc")[
            rows
        ],
        (program.low + broken)[rows],
        (program.high + broken)[rows],
    )
    columns = np.flatnonzero((np.diff(program.matrix.indptr) > 0) | (program.cost != 0))
    return program.only(columns), rows, columns


def _first_line(comment: bytes, content: bytes) -> bytes:
    """It tells an export from one that someone has worked on."""
    return b"%s Written by scn-opt, %s\n" % (
        comment,
        hashlib.sha256(content).hexdigest()[:16].encode(),
    )


def _is_ours(path: Path, comment: bytes) -> bool:
    try:
        first, _, content = path.read_bytes().partition(b"\n")
    except OSError:
        return False
    return first + b"\n" == _first_line(comment, content)
