"""The penalized negative log likelihood, and its exact derivatives by automatic differentiation."""

import math
from collections.abc import Callable
from dataclasses import fields
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from scrbook.models.length import terms
from scrbook.models.length.equations import project
from scrbook.models.length.parameters import Model

BY_PERIOD = ("selectivity", "catchability")
_SWEPT = 4  # parameters at a time

Evaluator = Callable[[np.ndarray], list[np.ndarray]]


class Likelihood:
    def __init__(self, model: Model) -> None:
        self.model = model
        x = ca.MX.sym("x", len(model.names))
        p = {block: x[where, 0] for block, where in model.blocks.items()}
        state = project(model, p)
        outputs = {field.name: getattr(state, field.name) for field in fields(state)}
        found: dict[str, terms.Term] = {}
        for name in model.data.sources:
            rho = terms.correlation(model, name, p[f"{name}_correlation"])
            found[name], residuals = terms.lengths_term(model, name, outputs[name], p[f"{name}_sd"], rho)
            outputs |= {f"{name}_correlation": rho, f"{name}_residuals": residuals}
        if model.by_length:
            found["biomass"] = terms.biomass_term(model, state, p["biomass_sd"])
        found |= {
            "totals": terms.totals_term(model, state),
            "penalties": (terms.penalties(model, p, state), 0),
        }
        parts = {name: ca.sumsqr(errors) / 2 + rest for name, (errors, rest) in found.items()}
        value = sum(parts.values(), ca.MX(0))
        self._terms = {name: errors for name, (errors, _) in found.items()}
        outputs |= {f"{name}_errors": errors for name, errors in self._terms.items()}
        outputs |= {f"nll_{name}": part for name, part in parts.items()}
        self._x, self._state, self._names = x, state, list(outputs)
        self._last_selectivity = (
            ca.exp(p["selectivity"][-2:]) if model.by_length else state.selectivity[-1, :].T
        )
        self._gradient = ca.gradient(value, x)
        self._outputs = _evaluator(x, list(outputs.values()))
        self._value = _evaluator(x, [value])
        self._value_and_gradient = _evaluator(x, [value, self._gradient])

    def value(self, x: np.ndarray) -> float:
        return self._value(x)[0].item()

    def value_and_gradient(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = self._value_and_gradient(x)
        return value.item(), gradient.ravel()

    def hessian(self, x: np.ndarray) -> np.ndarray:
        hessian = self._second_derivatives(x)[0]
        return (hessian + hessian.T) / 2

    def gauss_newton(self, x: np.ndarray) -> np.ndarray:
        """An approximation to the Hessian that has no negative curvature, however poor `x` is."""
        slopes = self._error_slopes(x)[0]
        return slopes.T @ slopes

    def slopes_by_term(self, x: np.ndarray) -> dict[str, np.ndarray]:
        """The derivatives of each term's standardized errors, by parameter."""
        cuts = np.cumsum([errors.numel() for errors in self._terms.values()])[:-1]
        return dict(zip(self._terms, np.split(self._error_slopes(x)[0], cuts), strict=True))

    def evaluate(self, x: np.ndarray) -> dict[str, np.ndarray]:
        """Every field of the state, the standardized errors and the likelihood's parts."""
        values = dict(zip(self._names, self._outputs(x), strict=True))
        return {name: value if name in BY_PERIOD else value.squeeze() for name, value in values.items()}

    def log_results(self, x: np.ndarray) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        """The logarithms of what is reported or forecast from, each with its derivatives by parameter."""
        state, stock = self._state, self.model.stock
        fished = len(self.model.data.fished_years)
        results = {
            "ssb": state.ssb,
            "fbar": state.f[:fished, :] @ ca.DM(stock.fbar_weights),
            "recruitment": state.numbers[:, stock.recruitment_age - stock.ages[0]],
            "youngest": state.numbers[:fished, 0],
            "survivors": state.survivors,
            "selectivity": self._last_selectivity,
            "k": state.k,
            "spread": state.spread,
        }
        logs = ca.log(ca.vertcat(*results.values()))
        values, slopes = _evaluator(self._x, [logs, _jacobian(logs, self._x)])(x)
        cuts = np.cumsum([result.numel() for result in results.values()])[:-1]
        pairs = zip(np.split(values.ravel(), cuts), np.split(slopes, cuts), strict=True)
        return dict(zip(results, pairs, strict=True))

    @cached_property
    def _second_derivatives(self) -> Evaluator:
        return _evaluator(self._x, [_jacobian(self._gradient, self._x)])

    @cached_property
    def _error_slopes(self) -> Evaluator:
        return _evaluator(self._x, [_jacobian(ca.vertcat(*self._terms.values()), self._x)])


def _jacobian(values: ca.MX, x: ca.MX) -> ca.MX:
    """A forward sweep for a few parameters, repeated: a graph for each would take longer to build than to use."""
    count, sweeps = x.numel(), math.ceil(x.numel() / _SWEPT)
    directions = ca.MX.sym("directions", count, _SWEPT)
    sweep = ca.Function("sweep", [x, directions], [ca.densify(ca.jtimes(values, x, directions))])
    return sweep.map(sweeps)(x, np.eye(count, sweeps * _SWEPT))[:, :count]


def _evaluator(x: ca.MX, expressions: list[ca.MX]) -> Evaluator:
    """A function that writes straight into arrays: CasADi's own conversions cost more than a gradient."""
    function = ca.Function("f", [x], [ca.densify(ca.MX(expression)) for expression in expressions])
    buffer: Any  # CasADi's type stubs describe the C++ signatures of its methods
    buffer, run = function.buffer()
    given = np.zeros(x.numel())
    results = [np.zeros(function.numel_out(i)) for i in range(function.n_out())]
    shapes = [function.size_out(i) for i in range(function.n_out())]

    def evaluate(at: np.ndarray) -> list[np.ndarray]:
        given[:] = at
        buffer.set_arg(0, given.data)
        for i, result in enumerate(results):
            buffer.set_res(i, result.data)
        run()
        return [
            result.reshape(shape, order="F").copy() for result, shape in zip(results, shapes, strict=True)
        ]

    return evaluate
