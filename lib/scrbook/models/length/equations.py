"""The stock, and the catch and survey that it implies, as CasADi expressions of the parameters.

Matrices are years by ages or years by lengths. Whole-matrix steps keep the graph small,
so that it is quick to differentiate and needs no compiler.
"""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from scrbook.models.length.parameters import Model
from scrbook.models.length.selection import (
    STEPS,
    length_key,
    logistic,
    mid_steps,
    spawning_weight,
    whole_range_key,
)
from scrbook.models.length.settings import Choices


@dataclass(frozen=True)
class State:
    selectivity: ca.MX  # periods by ages, with a mean of 1 over the ages of Fbar
    catchability: ca.MX  # periods by ages; or by length classes, where selection is by length
    k: ca.MX
    spread: ca.MX
    f: ca.MX
    numbers: ca.MX  # on 1 January
    survivors: ca.MX  # on the 1 January after the last catch, from the second age
    ssb: ca.MX
    catch: ca.MX
    catch_weight: ca.MX
    survey: ca.MX


@dataclass(frozen=True)
class _Fishing:
    """What the way of selecting decides."""

    selectivity: ca.MX
    catchability: ca.MX
    f: ca.MX
    numbers: ca.MX
    catch: ca.MX
    catch_weight: ca.MX
    survey: ca.MX


def project(model: Model, p: dict[str, ca.MX]) -> State:
    stock, data = model.stock, model.data
    k, spread = ca.exp(p["k"]), ca.exp(p["spread"])
    # Until a survey that follows the last catch, F stays as it was.
    fbar = _extended(ca.exp(p["fbar"].T), len(data.years)).T
    found = (_by_length if model.by_length else _by_age)(model, p, fbar, k, spread)
    last = len(data.fished_years) - 1
    alive = found.numbers[last, :].T * ca.exp(-found.f[last, :].T - stock.natural_mortality)
    oldest = alive[-2] + alive[-1] if model.choices.plus_group else alive[-2]
    return State(
        **vars(found),
        k=k,
        spread=spread,
        survivors=ca.vertcat(alive[:-2], oldest),
        ssb=found.numbers @ spawning_weight(stock, stock.age_range, k, spread, model.by_length),
    )


def _by_age(model: Model, p: dict[str, ca.MX], fbar: ca.MX, k: ca.MX, spread: ca.MX) -> _Fishing:
    stock, ages = model.stock, model.stock.age_range
    selectivity, catchability = (_extended(ca.exp(logs), len(ages)) for logs in log_patterns(model, p))
    selectivity = selectivity / ca.repmat(selectivity @ ca.DM(stock.fbar_weights), 1, len(ages))
    f = ca.repmat(fbar, 1, len(ages)) * selectivity[model.period("selectivity"), :]
    z = f + stock.natural_mortality
    numbers = _numbers(model, p, z)
    in_step, lengths = _catch_by_step(numbers, f, z), stock.length_at(mid_steps(ages), k)
    alive = numbers * ca.exp(-z * ca.DM(np.tile(_timing(model)[:, None], len(ages))))
    return _Fishing(
        selectivity=selectivity,
        catchability=catchability,
        f=f,
        numbers=numbers,
        catch=in_step @ length_key(lengths, spread, model.data.catch.edges),
        catch_weight=in_step @ stock.mean_weight(lengths, spread),
        survey=_at_survey(model, alive * catchability[model.period("catchability"), :], k, spread),
    )


def _by_length(model: Model, p: dict[str, ca.MX], fbar: ca.MX, k: ca.MX, spread: ca.MX) -> _Fishing:
    stock, ages, m = model.stock, model.stock.age_range, model.stock.natural_mortality
    edges, fitted = model.whole_range
    middles, period = (edges[:-1] + edges[1:]) / 2, model.period("selectivity")
    fleet, gear = (ca.exp(by_period(model, p, block)) for block in ("selectivity", "catchability"))
    key = whole_range_key(stock, ages, k, spread, edges)
    curve = logistic(middles, fleet[:, 0], fleet[:, 1])
    over_year = ca.sparsify(ca.DM(np.tile(np.eye(len(ages)), (STEPS, 1)) / STEPS))  # the mean over the steps
    selected = (key @ curve.T).T
    scale = selected @ (over_year @ ca.DM(stock.fbar_weights))
    f_full = fbar / scale[period, 0]  # of an animal that is fully selected
    f_step = ca.repmat(f_full, 1, key.size1()) * selected[period, :]
    f, z_step = f_step @ over_year, f_step + m
    numbers = _numbers(model, p, f + m)
    alive = [numbers]
    for survival in ca.horzsplit(ca.exp(z_step / -STEPS), len(ages)):
        alive.append(alive[-1] * survival)
    exposed = (ca.horzcat(*alive[:-1]) - ca.horzcat(*alive[1:])) / z_step
    caught = ca.repmat(f_full, 1, len(middles[fitted])) * curve[period, fitted]
    weighed = (key @ (curve.T * ca.DM(np.tile(stock.weight_at(middles)[:, None], curve.size1())))).T

    past = np.clip(STEPS * _timing(model)[:, None] - np.arange(STEPS), 0, 1).repeat(len(ages), axis=1)
    at_survey = numbers * ca.exp(-((z_step * ca.DM(past)) @ over_year))
    classes = model.data.survey.middles
    found = logistic(classes, gear[:, 0], gear[:, 1]) * ca.repmat(gear[:, 2], 1, len(classes))
    return _Fishing(
        selectivity=selected @ over_year / ca.repmat(scale, 1, len(ages)),
        catchability=found,
        f=f,
        numbers=numbers,
        catch=exposed @ key[:, fitted] * caught,
        catch_weight=ca.sum2(exposed * weighed[period, :]) * f_full,
        survey=_at_survey(model, at_survey, k, spread) * found[model.period("catchability"), :],
    )


def by_period(model: Model, p: dict[str, ca.MX], block: str) -> ca.MX:
    periods = len(model.period_starts[block])
    return ca.reshape(p[block], p[block].numel() // periods, periods).T


def log_patterns(model: Model, p: dict[str, ca.MX]) -> tuple[ca.MX, ca.MX]:
    """Selectivity and catchability, periods by ages, up to the age from which each is flat."""
    selectivity = by_period(model, p, "selectivity")
    return ca.horzcat(selectivity, ca.DM.zeros(selectivity.size1())), by_period(model, p, "catchability")


def _extended(values: ca.MX, columns: int) -> ca.MX:
    """`values` with its last column repeated."""
    return values[:, np.minimum(np.arange(columns), values.size2() - 1).tolist()]


def _numbers(model: Model, p: dict[str, ca.MX], z: ca.MX) -> ca.MX:
    choices, (years, ages) = model.choices, z.shape
    printed = isinstance(choices, Choices) and choices.oldest_start == "printed"
    oldest = p["initial"][-1] + (z[0, -2] if printed else -z[0, -2])
    if choices.plus_group:
        oldest -= ca.log(1 - ca.exp(-z[0, -1]))
    first_year = ca.vertcat(p["initial"], oldest)
    logs = [p["recruits"]]
    for age in range(ages - 1):
        logs.append(ca.vertcat(first_year[age], (logs[-1] - z[:, age])[:-1]))
    numbers = ca.exp(ca.horzcat(*logs))
    if not choices.plus_group:
        return numbers
    # Each year's entrants, less the mortality since, summed without a loop over the years.
    dead = ca.DM(np.tri(years, k=-1)) @ z[:, -1]
    since = ca.project(ca.repmat(dead, 1, years) - ca.repmat(dead.T, years, 1), ca.Sparsity.lower(years))
    left = ca.MX(since.sparsity(), ca.exp(-since.nz[:]))
    return ca.horzcat(numbers[:, :-1], left @ numbers[:, -1])


def _catch_by_step(numbers: ca.MX, f: ca.MX, z: ca.MX) -> ca.MX:
    """Years by (step, age), with age running fastest."""
    survival = ca.exp(-z / STEPS)
    steps = [numbers * f / z * (1 - survival)]
    for _ in range(STEPS - 1):
        steps.append(steps[-1] * survival)
    return ca.horzcat(*steps)


def _timing(model: Model) -> np.ndarray:
    # A year without a survey is never compared with anything, so any timing serves it.
    return np.nan_to_num(model.data.timing, nan=np.nanmin(model.data.timing))


def _at_survey(model: Model, numbers: ca.MX, k: ca.MX, spread: ca.MX) -> ca.MX:
    """Numbers at age, spread over the lengths that they have at the time of each year's survey."""
    times, group = np.unique(_timing(model), return_inverse=True)
    ages, edges = model.stock.age_range, model.data.survey.edges
    by_time = [
        numbers[np.flatnonzero(group == i).tolist(), :]
        @ length_key(model.stock.length_at(ca.DM(ages + time), k), spread, edges)
        for i, time in enumerate(times)
    ]
    return ca.vertcat(*by_time)[np.argsort(np.argsort(group, kind="stable")).tolist(), :]
