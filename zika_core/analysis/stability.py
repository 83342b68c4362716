"""Linear stability: Jacobians, eigenvalues, characteristic polynomials, Routh-Hurwitz."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import sympy as sp
from numpy.typing import NDArray
from scipy.linalg import matrix_balance, null_space

from ..algebra.kinks import from_above
from ..algebra.matrices import derivatives
from ..algebra.polynomials import tidy
from ..base.values import Array, Values
from ..models.compiled import compile_matrix
from ..models.declaration import Model, once_per_model


@once_per_model
def _jacobian(model: Model) -> sp.ImmutableMatrix:
    model.require_autonomous()
    return from_above(derivatives(list(model.rhs.values()), model.states), model.infected)


def jacobian(model: Model, at: Mapping[sp.Symbol, Any] | None = None) -> sp.Matrix:
    """The symbolic Jacobian, with the expressions in `at` put in place of their symbols."""
    return tidy(sp.Matrix(_jacobian(model).xreplace(dict(at or {}))))


@once_per_model
def jacobian_function(model: Model) -> Callable[[Any, Any], Array]:
    return compile_matrix(model, _jacobian(model))


def eigenvalues(model: Model, parameters: Values, state: Values) -> NDArray[np.complex128]:
    """The Jacobian's eigenvalues at `state`, largest real part first."""
    matrix = jacobian_function(model)(model.state_values(state), model.parameter_values(parameters))
    return spectrum(matrix)


def spectrum(matrix: Array, conserved: Array | None = None) -> NDArray[np.complex128]:
    """Sorted eigenvalues, for disturbances that keep the `conserved` sums of states fixed."""
    if conserved is not None and conserved.size:
        basis = null_space(conserved)
        matrix = basis.T @ matrix @ basis
    values = np.linalg.eigvals(matrix).astype(complex)
    if values.size:
        # A real part within rounding of zero must not pass for a sign.
        with np.errstate(invalid="ignore"):  # From a permutation that is not asked for.
            noise = 1e-14 * np.abs(matrix_balance(matrix, permute=False)[0]).max()
        values.real[np.abs(values.real) <= noise] = 0
    return values[np.lexsort((-values.imag, -values.real))]
