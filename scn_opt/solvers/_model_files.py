"""A mixed-integer program as the lines of an LP or MPS file, in the forms that all solvers share.

HiGHS can write both, but it does not notice a full disk, and CBC takes its keywords `bin` and `gen`
for variables.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby, pairwise
from math import inf
from typing import NamedTuple

from scipy import sparse

_OBJECTIVE = "Obj"
_LINE_LENGTH = 255  # CPLEX reads 560 characters of a line in an LP file
_ROW_TYPES = {"<=": "L", ">=": "G", "=": "E"}


class Variable(NamedTuple):
    """A column of the program."""

    name: str
    cost: float
    lower: float
    upper: float
    is_integer: bool

    @property
    def is_binary(self) -> bool:
        """Whether it is either 0 or 1."""
        return self.is_integer and (self.lower, self.upper) == (0, 1)


class Constraint(NamedTuple):
    """A row of the program. Its sense is `<=`, `>=` or `=`."""

    name: str
    sense: str
    right_side: float


@dataclass
class NamedProgram:
    """Minimize the variables' costs. `matrix` has a row for each constraint, and no empty one."""

    variables: list[Variable]
    constraints: list[Constraint]
    matrix: sparse.csc_array


def lp_lines(program: NamedProgram, maximize: bool) -> Iterator[str]:
    """The program in CPLEX's LP format. With `maximize`, it maximizes the negated costs."""
    variables = program.variables
    sign = -1 if maximize else 1
    costly = [variable for variable in variables if variable.cost] or variables[:1]
    yield "maximize" if maximize else "minimize"
    yield from _wrapped(["obj:", *(_term(sign * variable.cost, variable) for variable in costly)])
    yield "subject to"
    for constraint, entries in zip(
        program.constraints, _entries(program.matrix.tocsr()), strict=True
    ):
        terms = (_term(value, variables[column]) for column, value in entries)
        limit = f"{constraint.sense} {_number(constraint.right_side)}"
        yield from _wrapped([f"{constraint.name}:", *terms, limit])
    sections = {
        "bounds": [_lp_bounds(variable) for variable in variables if not variable.is_binary],
        "binary": [variable.name for variable in variables if variable.is_binary],
        "general": [
            variable.name
            for variable in variables
            if variable.is_integer and not variable.is_binary
        ],
    }
    for heading, lines in sections.items():
        if lines:
            yield heading
            yield from (f" {line}" for line in lines)
    yield "end"


def mps_lines(program: NamedProgram) -> Iterator[str]:
    """The program in free MPS format, which has no way to maximize that all solvers obey."""
    constraints = program.constraints
    yield "NAME          scn-opt"
    yield "ROWS"
    yield _card("N", _OBJECTIVE)
    for constraint in constraints:
        yield _card(_ROW_TYPES[constraint.sense], constraint.name)
    yield "COLUMNS"
    columns = zip(program.variables, _entries(program.matrix), strict=True)
    for are_integers, group in groupby(columns, lambda column: column[0].is_integer):
        if are_integers:
            yield _marker("INTORG")
        for variable, entries in group:
            if variable.cost:
                yield _card("", variable.name, _OBJECTIVE, _number(variable.cost))
            for row, value in entries:
                yield _card("", variable.name, constraints[row].name, _number(value))
        if are_integers:
            yield _marker("INTEND")
    yield "RHS"
    for constraint in constraints:
        if constraint.right_side:
            yield _card("", "RHS_V", constraint.name, _number(constraint.right_side))
    yield "BOUNDS"
    for variable in program.variables:
        for kind, bound in _mps_bounds(variable):
            yield _card(kind, "BOUND", variable.name, bound)
    yield "ENDATA"


def _entries(matrix: sparse.csc_array | sparse.csr_array) -> Iterator[Iterable[tuple[int, float]]]:
    """The positions and values in each column, or in each row if the matrix is stored by row."""
    for start, end in pairwise(matrix.indptr.tolist()):
        yield zip(matrix.indices[start:end].tolist(), matrix.data[start:end].tolist(), strict=True)


def _number(value: float) -> str:
    """15 digits, which leave out the rounding from the solver's units to those of the tables."""
    return f"{value:z.15g}"


def _term(coefficient: float, variable: Variable) -> str:
    return f"{'-' if coefficient < 0 else '+'}{_number(abs(coefficient))} {variable.name}"


def _wrapped(pieces: Iterable[str]) -> Iterator[str]:
    line = ""
    for piece in pieces:
        if line and len(line) + len(piece) >= _LINE_LENGTH:
            yield line
            line = ""
        line += f" {piece}"
    yield line


def _lp_bounds(variable: Variable) -> str:
    name, _, lower, upper, _ = variable
    if lower == upper:
        return f"{name} = {_number(lower)}"
    if upper == inf:
        return f"{name} free" if lower == -inf else f"{name} >= {_number(lower)}"
    return f"{_number(lower)} <= {name} <= {_number(upper)}"


def _mps_bounds(variable: Variable) -> Iterator[tuple[str, str]]:
    """The type and value of each card that bounds a variable."""
    if variable.is_binary:
        yield "BV", ""
    elif variable.lower == variable.upper:
        yield "FX", _number(variable.lower)
    elif (variable.lower, variable.upper) == (-inf, inf):
        yield "FR", ""
    else:
        if variable.lower == -inf:
            yield "MI", ""
        elif variable.lower != 0:
            yield "LO", _number(variable.lower)
        if variable.upper < inf:
            yield "UP", _number(variable.upper)
        elif variable.is_integer:  # or some solvers would take it for binary
            yield "PL", ""


def _card(kind: str, first: str, second: str = "", value: str = "") -> str:
    """A line whose short names stand in the columns of fixed MPS, where CBC looks for them."""
    return f" {kind:2} {first:8}  {second:8}  {value}".rstrip()


def _marker(kind: str) -> str:
    return f"    MARKER    'MARKER'                 '{kind}'"
