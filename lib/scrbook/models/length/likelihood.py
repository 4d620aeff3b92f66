"""The penalized negative log likelihood, and its exact derivatives by automatic differentiation."""

from collections.abc import Callable
from dataclasses import fields
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from scrbook.models.length.equations import State, log_patterns, project
from scrbook.models.length.parameters import Model
from scrbook.models.length.scales import scale_for

# Keeps the last year's recruits finite when penalties are off and only a survey could have seen them.
UNSEEN_SD = 2.0

BY_PERIOD = ("selectivity", "catchability")

Evaluator = Callable[[np.ndarray], list[np.ndarray]]


class Likelihood:
    def __init__(self, model: Model) -> None:
        self.model = model
        x = ca.MX.sym("x", len(model.names))
        p = {block: x[where, 0] for block, where in model.blocks.items()}
        state = project(model, p)
        rho = {name: _correlation(model, name, p[f"{name}_correlation"]) for name in model.data.sources}
        terms: dict[str, tuple[ca.MX, ca.MX | float]] = {
            "catch": _lengths_term(model, "catch", state.catch, p["catch_sd"], rho["catch"]),
            "survey": _lengths_term(model, "survey", state.survey, p["survey_sd"], rho["survey"]),
            "totals": _totals_term(model, state),
            "penalties": (_penalties(model, p, state), 0),
        }
        parts = {name: ca.sumsqr(errors) / 2 + rest for name, (errors, rest) in terms.items()}
        value = sum(parts.values(), ca.MX(0))
        outputs = {field.name: getattr(state, field.name) for field in fields(state)}
        for name in model.data.sources:
            outputs |= {f"{name}_correlation": rho[name], f"{name}_errors": terms[name][0]}
        outputs |= {f"nll_{name}": part for name, part in parts.items()}
        self._x, self._state, self._names = x, state, list(outputs)
        self._gradient = ca.gradient(value, x)
        self._errors = ca.vertcat(*(errors for errors, _ in terms.values()))
        self._outputs = _evaluator(x, list(outputs.values()))
        self._value_and_gradient = _evaluator(x, [value, self._gradient])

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
            "selectivity": state.selectivity[-1, :].T,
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
        # Used many times in a search, so here a graph for each parameter repays its building.
        return _evaluator(self._x, [ca.jacobian(self._errors, self._x)])


def _jacobian(values: ca.MX, x: ca.MX) -> ca.MX:
    """One forward sweep, run once for each parameter: a graph for each would take longer to build than to use."""
    direction = ca.MX.sym("direction", x.numel())
    sweep = ca.Function("sweep", [x, direction], [ca.densify(ca.jtimes(values, x, direction))])
    return sweep.map(x.numel())(x, np.eye(x.numel()))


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


def _correlation(model: Model, name: str, raw: ca.MX) -> ca.MX:
    form = model.choices.correlation(name)
    if form == "none":
        return ca.MX(0)
    if form == "neighbour":
        return ca.tanh(raw)
    # Equal correlations among n classes cannot fall below -1 / (n - 1).
    classes, odds = model.data.sources[name].numbers.shape[1], ca.exp(2 * raw)
    return (odds - 1) / (odds + classes - 1)


def _lengths_term(
    model: Model, name: str, predicted: ca.MX, log_sd: ca.MX, rho: ca.MX
) -> tuple[ca.MX, ca.MX]:
    """Errors made independent with unit variance, and the rest of the negative log density."""
    source, form = model.data.sources[name], model.choices.correlation(name)
    scale = scale_for(model.choices.error_scale, source)
    year, length = np.nonzero(source.seen)
    expected = ca.vec(predicted)[(length * predicted.size1() + year).tolist()]
    errors = (ca.DM(scale.forward(source.numbers[year, length])) - scale.forward(expected, ca.log)) / ca.exp(
        log_sd
    )
    rest = len(year) * (log_sd + np.log(2 * np.pi) / 2)
    if form == "neighbour":
        # Classes d apart have correlation rho ** d; a year's first class follows nothing.
        gap = np.where(np.diff(year, prepend=-1) == 0, np.diff(length, prepend=0), 0)
        gaps, which = np.unique(gap, return_inverse=True)
        link = ca.vertcat(*(rho ** int(d) if d else 0 for d in gaps))
        weight = 1 / ca.sqrt(1 - link**2)
        errors = (errors - link[which.tolist()] * ca.vertcat(0, errors[:-1])) * weight[which.tolist()]
        rest -= ca.dot(ca.DM(np.bincount(which)), ca.log(weight))
    elif form == "equal":
        # The year's mean error and the departures from it have a variance each.
        _, which, counts = np.unique(year, return_inverse=True, return_counts=True)
        member = ca.DM(ca.Sparsity.triplet(len(counts), len(year), which.tolist(), list(range(len(year)))), 1)
        mean = member @ errors / ca.DM(counts)
        between, within = 1 + ca.DM(counts - 1) * rho, 1 - rho
        errors = (errors - member.T @ mean) / ca.sqrt(within) + member.T @ (mean / ca.sqrt(between))
        rest += (ca.sum1(ca.log(between)) + int((counts - 1).sum()) * ca.log(within)) / 2
    return errors, rest


def _totals_term(model: Model, state: State) -> tuple[ca.MX, float]:
    years, sd = np.flatnonzero(model.data.fitted_totals), model.choices.catch_total_sd
    errors = (ca.DM(np.log(model.data.totals[years])) - ca.log(state.catch_weight[years.tolist(), 0])) / sd
    return errors, len(years) * float(np.log(sd * np.sqrt(2 * np.pi)))


def _penalties(model: Model, p: dict[str, ca.MX], state: State) -> ca.MX:
    """Standardized departures, none of which depends on the units of the data."""
    choices, recruits = model.choices, p["recruits"]
    mean = ca.sum1(recruits) / recruits.numel()
    terms = [ca.MX(0, 1)]
    if choices.f_walk_sd:
        terms.append(_steps(p["fbar"]) / choices.f_walk_sd)
    if choices.penalty_sd:
        z = state.f[0, : p["initial"].numel()].T + model.stock.natural_mortality
        departures = [
            recruits - mean,
            p["initial"] - (mean - ca.cumsum(z)),
            *(_steps(pattern.T) for pattern in log_patterns(model, p)),
        ]
        terms.append(ca.vertcat(*departures) / choices.penalty_sd)
    elif not model.data.has_catch[-1]:
        terms.append((recruits[-1] - mean) / UNSEEN_SD)
    return ca.vertcat(*terms)


def _steps(values: ca.MX) -> ca.MX:
    """The differences down each column."""
    return ca.vec(ca.diff(values, 1, 0)) if values.size1() > 1 else ca.MX(0, 1)
