"""The whole model as a file for another solver."""

import hashlib
import os
import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np
from scipy import sparse

from scn_opt._errors import InputError
from scn_opt.io import PathLike, atomic_file, check_writable
from scn_opt.model import (
    CompleteProgram,
    accounts_of,
    assumption_in,
    build_complete_program,
    make_goal,
    names_in,
)
from scn_opt.network import Network, Sites, what_if
from scn_opt.plugins import PluginError
from scn_opt.problems.internal import (
    all_accounts,
    functions_in,
    linear_goal,
    named,
    without_functions,
)
from scn_opt.solvers._model_files import Constraint, NamedProgram, Variable, lp_lines, mps_lines

_COMMENT = {".mps": b"*", ".lp": b"\\"}
_LONGEST_NAME = 95  # and 5 for ".high". CBC drops names beyond 100 characters, or crashes on them
_NEGATED = b"* The objective is negated: its minimum is minus the maximum that is sought.\n"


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

    Its optimum is the `value` that `solve` proves with the same arguments. An .mps file always
    minimizes, so a measure to be maximized is negated there, with a warning. Only a file that was
    exported and not edited since is replaced.
    """
    network, path = what_if(network, open, close), Path(path)
    suffix = path.suffix.lower()
    if (comment := _COMMENT.get(suffix)) is None:
        raise InputError(f"{path}: a model is written as an .mps or an .lp file.")
    if network.settings["recourse"]:
        raise InputError(
            "With recourse = yes there is no one program to export, since its events are found as "
            "the search goes. List the events that matter as scenarios, or set recourse to no."
        )
    goal = make_goal(all_accounts(network), objective, caps=caps)
    if functions := functions_in(network, goal):
        raise PluginError(
            f"No linear program can hold {named(functions)}, so the model is not exported. Write "
            "it as a Rule, or export the network without it."
        )
    network = without_functions(network)
    goal = linear_goal(goal, accounts_of(network))
    if goal.name == "lp":
        raise InputError("The objective lp rests on the optimum of each cost, and is not exported.")
    check_writable(path.parent)
    if os.path.lexists(path) and not _is_ours(path, comment):
        raise InputError(f"{path} exists, and is not overwritten. Choose another name.")

    complete = build_complete_program(network, goal, linked=True)
    program = _named_program(complete)
    maximize = goal.accounts.sign(goal.name) < 0
    is_negated = maximize and suffix == ".mps"
    lines = mps_lines(program) if suffix == ".mps" else lp_lines(program, maximize)
    content = "".join(f"{line}\n" for line in lines).encode("ascii")
    if is_negated:
        content = _NEGATED + content
    with atomic_file(path) as scratch:
        scratch.write_bytes(_first_line(comment, content) + content)
    graphs = (part.model.graph for part in complete.parts)
    if assuming := next((graph for graph in graphs if graph.final_stock.is_assumed.any()), None):
        warnings.warn(
            f"{path} limits the final stock as solve does. {assumption_in(assuming)}", stacklevel=2
        )
    if is_negated:
        warnings.warn(
            f"{path} minimizes minus {goal.name}, since not every solver can maximize an .mps "
            "file. The best plan is the same, and its value has the other sign. An .lp file keeps "
            "the sign.",
            stacklevel=2,
        )


def _named_program(complete: CompleteProgram) -> NamedProgram:
    """The program in the tables' own units, without what solvers read differently.

    Rows and columns without terms go. A last column, fixed at 1, stands for the constant, and is
    the term of an empty row that leaves no plan.
    """
    program = complete.program.scaled(
        1 / complete.unit, 1 / complete.row_unit, 1 / complete.objective_scale
    )
    column_names, row_names = map(_shortened, names_in(complete))
    program.matrix.eliminate_zeros()
    empty = np.bincount(program.matrix.indices, minlength=len(program.row_lower)) == 0
    broken = empty & ((program.row_lower > 0) | (program.row_upper < 0))

    rows, constraints = [], []
    lows, highs = (program.row_lower + broken).tolist(), (program.row_upper + broken).tolist()
    for row in np.flatnonzero(~empty | broken).tolist():
        for constraint in _one_sided(row_names[row], lows[row], highs[row]):
            rows.append(row)
            constraints.append(constraint)
    constant = sparse.csc_array(broken[:, None] * 1.0)
    matrix = sparse.hstack([program.matrix, constant], format="csr")[rows].tocsc()

    is_integer = np.isin(np.arange(len(column_names)), complete.binaries)
    attributes = program.cost, program.lower, program.upper, is_integer
    variables = list(map(Variable, column_names, *(values.tolist() for values in attributes)))
    variables.append(Variable("constant", program.offset, 1, 1, False))
    used = np.flatnonzero(
        (np.diff(matrix.indptr) > 0) | [variable.cost != 0 for variable in variables]
    )
    return NamedProgram([variables[column] for column in used], constraints, matrix[:, used])


def _shortened(names: list[str]) -> list[str]:
    """The names, of which those that are too long end in their number, to keep them distinct."""
    shortened = []
    for number, name in enumerate(names, 1):
        if len(name) > _LONGEST_NAME:
            ending = f"...{number})"
            name = name[: _LONGEST_NAME - len(ending)] + ending
        shortened.append(name)
    return shortened


def _one_sided(name: str, low: float, high: float) -> list[Constraint]:
    """The constraints that keep a row between two limits. LP files have no common form for both."""
    if low == high:
        return [Constraint(name, "=", low)]
    if low == -np.inf:
        return [] if high == np.inf else [Constraint(name, "<=", high)]
    if high == np.inf:
        return [Constraint(name, ">=", low)]
    return [Constraint(f"{name}.low", ">=", low), Constraint(f"{name}.high", "<=", high)]


def _first_line(comment: bytes, content: bytes) -> bytes:
    """A comment with the content's hash, which tells a fresh export from an edited one."""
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
