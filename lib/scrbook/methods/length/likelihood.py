"""The penalized negative log likelihood, and its exact derivatives by automatic differentiation.

CasADi gives them with no compiler, on Linux, macOS and Windows. JAX took over 100 times as long to set up a likelihood
of this size, and autograd 30 times as long for each gradient.
"""

import math
from collections.abc import Callable
from dataclasses import fields
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from scrbook.methods.length import terms
from scrbook.methods.length.equations import latest_log_fbar, project
from scrbook.methods.length.parameters import Model

BY_PERIOD = ("selectivity", "catchability")
_SWEPT = 6  # parameters at a time

Evaluator = Callable[[np.ndarray], list[np.ndarray]]


class Likelihood:
    def __init__(self, model: Model) -> None:
        self.model = model
        # Numbers and F are most of the parameters, and move no length key. Their derivatives are far cheaper apart.
        cut = model.blocks["fbar"].stop
        self._groups = yearly, others = ca.MX.sym("yearly", cut), ca.MX.sym("others", len(model.names) - cut)
        x = ca.vertcat(yearly, others)
        p = {
            block: yearly[at, 0] if at.start < cut else others[at.start - cut : at.stop - cut, 0]
            for block, at in model.blocks.items()
        }
        state = project(model, p)
        outputs = {field.name: getattr(state, field.name) for field in fields(state)}
        found: dict[str, terms.Term] = {}
        for name in model.data.sources:
            rho = terms.correlation(model, name, p[f"{name}_correlation"])
            found[name], residuals = terms.lengths_term(model, name, outputs[name], p[f"{name}_sd"], rho)
            outputs |= {f"{name}_correlation": rho, f"{name}_residuals": residuals}
        if model.labels["biomass_sd"]:
            found["biomass"] = terms.biomass_term(model, state, p["biomass_sd"])
        if model.data.indices:
            found["indices"], outputs["index"], outputs["index_sd"] = terms.indices_term(model, state, p)
        found |= {
            "totals": terms.totals_term(model, state),
            "recruits": (terms.recruit_penalty(model, p, state), 0),
            "penalties": (terms.other_penalties(model, p), 0),
        }
        parts = {name: ca.sumsqr(errors) / 2 + rest for name, (errors, rest) in found.items()}
        value = sum(parts.values(), ca.MX(0))
        self._terms = {name: errors for name, (errors, _) in found.items()}
        outputs |= {f"{name}_errors": errors for name, errors in self._terms.items()}
        outputs |= {f"nll_{name}": part for name, part in parts.items()}
        self._x, self._state, self._names = x, state, list(outputs)
        self._log_fbar = latest_log_fbar(model, p)
        self._last_selectivity = (
            ca.exp(p["selectivity"][-2:]) if model.by_length else state.selectivity[-1, :].T
        )
        self._objective, self._gradient = value, ca.gradient(value, x)
        self._outputs = _evaluator(x, list(outputs.values()))
        self._value = _evaluator(x, [value])
        self._value_and_gradient = _evaluator(x, [value, self._gradient])

    def value(self, x: np.ndarray) -> float:
        return self._value(x)[0].item()

    def value_and_gradient(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = self._value_and_gradient(x)
        return value.item(), gradient.ravel()

    def hessian(self, x: np.ndarray) -> np.ndarray:
        corner, columns = self._second_derivatives(x)
        hessian = np.c_[np.r_[corner, columns[: len(corner)].T], columns]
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
            "fbar": ca.exp(self._log_fbar[:fished]),  # a closed year has that of the latest open one
            "recruitment": state.numbers[:, stock.recruitment_age - stock.ages[0]],
            "youngest": state.numbers[:fished, 0],
            "births": state.numbers[:, 0],
            "survivors": state.survivors,
            "selectivity": self._last_selectivity,
            "k": state.k,
            "spread": state.spread,
        }
        logs = ca.log(ca.vertcat(*results.values()))
        values, slopes = _evaluator(self._x, [logs, self._slopes(logs)])(x)
        cuts = np.cumsum([result.numel() for result in results.values()])[:-1]
        pairs = zip(np.split(values.ravel(), cuts), np.split(slopes, cuts), strict=True)
        return dict(zip(results, pairs, strict=True))

    @cached_property
    def _second_derivatives(self) -> Evaluator:
        (yearly, others), x = self._groups, self._x
        corner = _jacobian(ca.gradient(self._objective, yearly), yearly, x)
        return _evaluator(x, [corner, _jacobian(self._gradient, others, x)])

    @cached_property
    def _error_slopes(self) -> Evaluator:
        return _evaluator(self._x, [self._slopes(ca.vertcat(*self._terms.values()))])

    def _slopes(self, values: ca.MX) -> ca.MX:
        return ca.horzcat(*(_jacobian(values, group, self._x) for group in self._groups))


def _jacobian(values: ca.MX, group: ca.MX, x: ca.MX) -> ca.MX:
    """A forward sweep for a few of `group`, repeated: a graph for each would take longer to build than to use."""
    count, sweeps = group.numel(), math.ceil(group.numel() / _SWEPT)
    directions = ca.MX.sym("directions", count, _SWEPT)
    sweep = ca.Function("sweep", [x, directions], [ca.densify(ca.jtimes(values, group, directions))])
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
