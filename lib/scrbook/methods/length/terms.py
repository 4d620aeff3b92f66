"""The parts of the likelihood. Each is a vector of independent standard errors, and the rest of its value."""

from typing import Any

import casadi as ca
import numpy as np

from scrbook.methods.length.equations import State, by_period, log_patterns
from scrbook.methods.length.indices import SURVEY
from scrbook.methods.length.lengths import Lengths
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.scales import SHARE_OFFSET, root_shares, scale_for
from scrbook.methods.length.settings import Choices

# Keeps the last year's recruits finite when penalties are off and only a survey could have seen them.
UNSEEN_SD = 2.0
# An index's SD is its CV's and an extra one, which has this prior. Left free, it would swallow a prior on the level.
EXTRA_SD = 0.1
# Without CVs, the extra SD is nearly all of it. The floor keeps the stock from running through every point.
LEAST_INDEX_SD, FREE_EXTRA_SD = 0.1, 0.5
CEILING_SD = 0.005  # of the asymptotic length
HALF_LOG_TAU = float(np.log(2 * np.pi) / 2)

Term = tuple[ca.MX, ca.MX | float]


def correlation(model: Model, name: str, raw: ca.MX) -> ca.MX:
    form = model.choices.correlation(name)
    if form == "none":
        return ca.MX(0)
    if form == "neighbour":
        return ca.tanh(raw)
    # Equal correlations among n classes cannot fall below -1 / (n - 1).
    classes, odds = model.data.sources[name].numbers.shape[1], ca.exp(2 * raw)
    return (odds - 1) / (odds + classes - 1)


def lengths_term(model: Model, name: str, predicted: ca.MX, log_sd: ca.MX, rho: ca.MX) -> tuple[Term, ca.MX]:
    """The term for one source, and its standardized residuals before their correlation is taken out."""
    source = model.data.sources[name]
    year, length = np.nonzero(source.seen)
    expected = ca.vec(predicted)[(length * predicted.size1() + year).tolist()]
    if isinstance(model.choices, Choices):
        scale = scale_for(model.choices.error_scale, source)
        observed, expected = scale.forward(source.numbers[year, length]), scale.forward(expected, ca.log)
    else:
        member, counts = _members(year)
        shares = expected / (member.T @ (member @ expected))
        observed = root_shares(source.numbers)[year, length]
        expected = ca.sqrt((shares + SHARE_OFFSET) / ca.DM(1 + SHARE_OFFSET * counts.repeat(counts)))
    residuals = (ca.DM(observed) - expected) / ca.exp(log_sd)
    errors, rest = _independent(residuals, model.choices.correlation(name), source, rho)
    return (errors, len(year) * (log_sd + HALF_LOG_TAU) + rest), residuals


def _members(year: np.ndarray) -> tuple[ca.DM, np.ndarray]:
    """A matrix that sums over each year's classes, and how many each year has."""
    _, which, counts = np.unique(year, return_inverse=True, return_counts=True)
    cells = ca.Sparsity.triplet(len(counts), len(year), which.tolist(), list(range(len(year))))
    return ca.DM(cells, 1), counts


def _independent(errors: ca.MX, form: str, source: Lengths, rho: ca.MX) -> Term:
    """Correlated errors made independent, and half the log determinant of their correlation."""
    year, length = np.nonzero(source.seen)
    if form == "neighbour":
        # Classes d apart have correlation rho ** d; a year's first class follows nothing.
        gap = np.where(np.diff(year, prepend=-1) == 0, np.diff(length, prepend=0), 0)
        gaps, which = np.unique(gap, return_inverse=True)
        link = ca.vertcat(*(rho ** int(d) if d else 0 for d in gaps))
        weight = 1 / ca.sqrt(1 - link**2)
        errors = (errors - link[which.tolist()] * ca.vertcat(0, errors[:-1])) * weight[which.tolist()]
        return errors, -ca.dot(ca.DM(np.bincount(which)), ca.log(weight))
    if form == "equal":
        # The year's mean error and the departures from it have a variance each.
        member, counts = _members(year)
        mean = member @ errors / ca.DM(counts)
        between, within = 1 + ca.DM(counts - 1) * rho, 1 - rho
        errors = (errors - member.T @ mean) / ca.sqrt(within) + member.T @ (mean / ca.sqrt(between))
        return errors, (ca.sum1(ca.log(between)) + int((counts - 1).sum()) * ca.log(within)) / 2
    return errors, 0


def totals_term(model: Model, state: State) -> Term:
    data, sd = model.data, model.choices.catch_total_sd
    years = np.flatnonzero(model.fitted_totals)
    errors = ca.DM(np.log(data.totals[years])) - ca.log(state.catch_weight[years.tolist(), 0])
    if model.by_length:
        errors = ca.vertcat(errors, _log_weight_errors(model, "catch", state.catch, ~model.fitted_totals))
    return errors / sd, errors.numel() * (float(np.log(sd)) + HALF_LOG_TAU)


def biomass_term(model: Model, state: State, log_sd: ca.MX) -> Term:
    errors = _log_weight_errors(model, "survey", state.survey, np.True_)
    return errors / ca.exp(log_sd), errors.numel() * (log_sd + HALF_LOG_TAU)


def indices_term(model: Model, state: State, p: dict[str, ca.MX]) -> tuple[Term, ca.MX, ca.MX]:
    """The term for all the indices, and each value's prediction and log SD."""
    observed, known, catchability, extra = [], [], [], []
    for i, index in enumerate(model.data.indices):
        observed += index.table["index"].tolist()
        known += np.log1p(index.table["cv"] ** 2).fillna(LEAST_INDEX_SD**2).tolist()
        catchability += [
            model.index_catchabilities.index((index.name, y)) for y in model.index_periods(index)
        ]
        extra += [i] * len(index.years)
    predicted = p["index_q"][catchability, 0] + ca.log(state.index_biomass)
    sd = ca.sqrt(ca.DM(known) + p["index_sd"][extra, 0] ** 2)
    term = (ca.DM(np.log(observed)) - predicted) / sd, ca.sum1(ca.log(sd) + HALF_LOG_TAU)
    return term, ca.exp(predicted), sd


def _log_weight_errors(model: Model, name: str, predicted: ca.MX, wanted: Any) -> ca.MX:
    """For the wanted years that have lengths, over the classes that were observed."""
    source = model.data.sources[name]
    years = np.flatnonzero(model.data.counted(name) & wanted).tolist()
    if not years:
        return ca.MX(0, 1)
    weights = (source.seen * model.stock.weight_at(source.middles))[years]
    observed = np.nansum(source.numbers[years] * weights, axis=1)
    return ca.DM(np.log(observed)) - ca.log(ca.sum2(predicted[years, :] * ca.DM(weights)))


def recruit_penalty(model: Model, p: dict[str, ca.MX], state: State) -> ca.MX:
    """The standardized departures of the log year classes: from the one before, or else from their mean."""
    sd, recruits = model.choices.penalty_sd, p["recruits"]
    mean = ca.sum1(recruits) / recruits.numel()
    if not sd:
        return ca.MX(0, 1) if model.data.has_catch[-1] else (recruits[-1] - mean) / UNSEEN_SD
    z = (state.f[0, :] + ca.DM(model.stock._mortality(model.data.years[:1])))[: p["initial"].numel()].T
    earlier = p["initial"] + ca.cumsum(z)  # the first year's older ages, as they were at the first age
    if model.choices.revised:
        return _steps(ca.vertcat(earlier[::-1], recruits)) / sd
    return (ca.vertcat(recruits, earlier) - mean) / sd


def other_penalties(model: Model, p: dict[str, ca.MX]) -> ca.MX:
    """Standardized departures, none of which depends on the units of the data."""
    choices, terms = model.choices, [ca.MX(0, 1)]
    if choices.f_walk_sd:
        terms.append(_steps(p["fbar"]) / ca.DM(_walk_sds(model)))
    if not model.by_length:
        if choices.penalty_sd:
            terms += [_steps(pattern.T) / choices.penalty_sd for pattern in log_patterns(model, p)]
        return ca.vertcat(*terms)
    # A survey that catches the smallest animals well says little of where its curve rises.
    gear, size = by_period(model, p, "catchability"), model.stock.length_infinity
    l50, (mean, sd) = ca.exp(gear[:, 0]), getattr(choices, "survey_l50", ()) or (size / 2, size / 3)
    terms += [(l50 - mean) / sd, gear[:, 1] - np.log(size / 6)]
    if model.survey_ceiling is not None:
        terms.append(ca.fmax(l50 - ca.DM(model.survey_ceiling), 0) / (CEILING_SD * size))
    catchabilities = [(name, p["index_q"][i]) for i, (name, _) in enumerate(model.index_catchabilities)]
    if model.survey_counts:
        catchabilities.append((SURVEY, gear[:, 2]))
    for name, log_q in catchabilities:
        if name in choices.priors:
            median, sd = choices.priors[name]
            terms.append((log_q - float(np.log(median))) / sd)
    for i, index in enumerate(model.data.indices):
        terms.append(p["index_sd"][i] / (EXTRA_SD if index.has_cvs else FREE_EXTRA_SD))
    return ca.vertcat(*terms)


def _walk_sds(model: Model) -> np.ndarray:
    """From each open year to the next. F may move as far as the catch did."""
    follows, years = model.follows_catch, model.data.years[model.open]
    change = np.where(follows[1:] | follows[:-1], np.diff(np.log(model.catch_size[model.open])), 0)
    return np.sqrt(model.choices.f_walk_sd**2 * np.diff(years) + change**2)


def _steps(values: ca.MX) -> ca.MX:
    """The differences down each column."""
    return ca.vec(ca.diff(values, 1, 0)) if values.size1() > 1 else ca.MX(0, 1)
