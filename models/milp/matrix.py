"""A linear Pyomo model as arrays.

Pyomo's own compiler cannot be stopped for the seconds that a large model takes, and turns the process's
garbage collector off meanwhile.
"""

from array import array
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from flowshop.instances.arrays import Floats, Ints


class MatrixForm(NamedTuple):
    """Minimise cost · x, with x and matrix · x within their ranges."""

    columns: list[Any]  # the variables that occur in the objective or in a row
    cost: Floats  # [column]
    column_ranges: Floats  # [least or most, column]
    whole: Ints  # the columns that take whole numbers
    start: Floats  # [column]: the variables' present values
    matrix: Any  # [row, column], sparse
    row_ranges: Floats  # [least or most, row]


def matrix_form(model: Any, check_time: Callable[[], None]) -> MatrixForm:
    """`check_time` is called for each row and each column."""
    variables = list(model.component_data_objects(pyo.Var))
    number_of = {id(variable): number for number, variable in enumerate(variables)}
    numbers, factors, row_ends, row_ranges = array("q"), array("d"), array("q", [0]), array("d")

    def add_row(expression: Any) -> float:
        """Returns the expression's constant."""
        check_time()
        linear = generate_standard_repn(expression, quadratic=False)
        assert linear.is_linear()
        numbers.extend(number_of[id(variable)] for variable in linear.linear_vars)
        factors.extend(linear.linear_coefs)
        row_ends.append(len(numbers))
        return float(linear.constant)

    add_row(model.objective.expr)
    for constraint in model.component_data_objects(pyo.Constraint):
        least, body, most = constraint.to_bounded_expression(evaluate_bounds=True)
        constant = add_row(body)
        row_ranges.append(-np.inf if least is None else least - constant)
        row_ranges.append(np.inf if most is None else most - constant)

    used = np.flatnonzero(np.bincount(numbers, minlength=len(variables)))
    rows = sparse.csr_array((factors, numbers, row_ends), (len(row_ends) - 1, len(variables)))[:, used]
    columns = [variables[number] for number in used.tolist()]
    facts = np.empty((len(columns), 4))
    for number, column in enumerate(columns):
        check_time()
        facts[number] = *column.bounds, column.value, column.is_integer()
    return MatrixForm(
        columns=columns,
        cost=rows[:1].toarray()[0],
        column_ranges=facts[:, :2].T,
        whole=np.flatnonzero(facts[:, 3]),
        start=facts[:, 2],
        matrix=rows[1:],
        row_ranges=np.reshape(row_ranges, (-1, 2)).T,
    )
