"""The stock, and the catch and survey that it implies, as CasADi expressions of the parameters.

Matrices are years by ages or years by lengths. Whole-matrix steps keep the graph small,
so that it is quick to differentiate and needs no compiler.
"""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from scrbook.methods.length.indices import Index
from scrbook.methods.length.lengths import Grid
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.selection import (
    STEPS,
    gear_curve,
    length_key,
    mid_steps,
    selected,
    spawning_weight,
    whole_range_key,
)
from scrbook.methods.length.settings import Choices


@dataclass(frozen=True)
class Fishing:
    """What the way of selecting decides."""

    selectivity: ca.MX  # periods by ages, with a mean of 1 over the ages of Fbar
    catchability: ca.MX  # periods by ages; or by length classes, where selection is by length
    f: ca.MX
    numbers: ca.MX  # on 1 January
    catch: ca.MX
    catch_weight: ca.MX
    survey: ca.MX
    index_biomass: ca.MX  # the tonnes or numbers that each value of each index follows


@dataclass(frozen=True)
class State(Fishing):
    k: ca.MX
    spread: ca.MX
    survivors: ca.MX  # on the 1 January after the last catch, from the second age
    spawning_weight: ca.MX
    ssb: ca.MX


def project(model: Model, p: dict[str, ca.MX]) -> State:
    stock, data = model.stock, model.data
    k, spread = ca.exp(p["k"]), ca.exp(p["spread"])
    # Until a survey that follows the last catch, F stays as it was.
    closed = data.closed[np.minimum(np.arange(len(data.years)), len(data.fished_years) - 1)]
    fbar = ca.exp(latest_log_fbar(model, p)) * ca.DM(np.where(closed, 0.0, 1.0))
    m = ca.DM(stock._mortality(data.years))
    found = (_by_length if model.by_length else _by_age)(model, p, fbar, m, k, spread)
    last = len(data.fished_years) - 1
    alive = found.numbers[last, :].T * ca.exp(-found.f[last, :].T - m[last, :].T)
    oldest = alive[-2] + alive[-1] if model.choices.plus_group else alive[-2]
    mature = spawning_weight(stock, stock.age_range, k, spread, model.by_length)
    return State(
        **vars(found),
        k=k,
        spread=spread,
        survivors=ca.vertcat(alive[:-2], oldest),
        spawning_weight=mature,
        ssb=found.numbers @ mature,
    )


def latest_log_fbar(model: Model, p: dict[str, ca.MX]) -> ca.MX:
    """For each year, that of the latest one in which the fishery was open."""
    return p["fbar"][np.maximum(model.open.cumsum() - 1, 0).tolist(), 0]


def _by_age(model: Model, p: dict[str, ca.MX], fbar: ca.MX, m: ca.DM, k: ca.MX, spread: ca.MX) -> Fishing:
    stock, ages = model.stock, model.stock.age_range
    selectivity, catchability = (_extended(ca.exp(logs), len(ages)) for logs in log_patterns(model, p))
    selectivity = selectivity / ca.repmat(selectivity @ ca.DM(stock.fbar_weights), 1, len(ages))
    f = ca.repmat(fbar, 1, len(ages)) * selectivity[model.period("selectivity"), :]
    z = f + m
    numbers = _numbers(model, p, z)
    in_step, lengths = _catch_by_step(numbers, f, z), stock.length_at(mid_steps(ages), k)
    alive = numbers * ca.exp(-z * ca.DM(np.tile(_timing(model)[:, None], len(ages))))
    found = alive * catchability[model.period("catchability"), :]
    return Fishing(
        selectivity=selectivity,
        catchability=catchability,
        f=f,
        numbers=numbers,
        catch=in_step @ length_key(lengths, spread, model.data.catch.true_edges),
        catch_weight=in_step @ stock.mean_weight(lengths, spread),
        survey=_at_survey(model, found, k, spread, model.data.survey.true_edges),
        index_biomass=ca.MX(0, 1),
    )


def _by_length(model: Model, p: dict[str, ca.MX], fbar: ca.MX, m: ca.DM, k: ca.MX, spread: ca.MX) -> Fishing:
    stock, ages = model.stock, model.stock.age_range
    grid, period, steps = model.grids["catch"], model.period("selectivity"), model.steps
    edges, fitted, middles = grid.edges, grid.fitted, grid.middles
    fleet, gear = (ca.exp(by_period(model, p, block)) for block in ("selectivity", "catchability"))
    key = whole_range_key(stock, ages, k, spread, edges, steps)
    curve = gear_curve(stock, middles, fleet[:, 0], fleet[:, 1])
    over_year = ca.sparsify(ca.DM(np.tile(np.eye(len(ages)), (steps, 1)) / steps))  # the mean over the steps
    in_season = ca.DM(np.diag(model.season.repeat(len(ages))))
    fished = ca.sparsify(in_season) @ key if (model.season != 1).any() else key
    chosen = (fished @ curve.T).T
    scale = chosen @ (over_year @ ca.DM(stock.fbar_weights))
    f_full = fbar / scale[period, 0]  # of an animal that is fully selected
    f_step = ca.repmat(f_full, 1, key.size1()) * chosen[period, :]
    f, z_step = f_step @ over_year, f_step + ca.repmat(m, 1, steps)
    numbers = _numbers(model, p, f + m)
    alive = [numbers]
    for survival in ca.horzsplit(ca.exp(z_step / -steps), len(ages)):
        alive.append(alive[-1] * survival)
    exposed = (ca.horzcat(*alive[:-1]) - ca.horzcat(*alive[1:])) / z_step
    caught = ca.repmat(f_full, 1, len(middles[fitted])) * curve[period, fitted]
    weighed = (fished @ (curve.T * ca.DM(np.tile(stock.weight_at(middles)[:, None], curve.size1())))).T

    def alive_at(timing: np.ndarray, rows: list[int]) -> ca.MX:
        past = np.clip(steps * timing[:, None] - np.arange(steps), 0, 1).repeat(len(ages), axis=1)
        return numbers[rows, :] * ca.exp(-((z_step[rows, :] * ca.DM(past)) @ over_year))

    def biomass(index: Index) -> ca.MX:
        rows = (index.years - model.data.years[0]).tolist()
        weights = _index_weights(model, index, fleet if index.follows == "fleet" else gear, k, spread)
        return ca.sum2(alive_at(index.table["timing"].to_numpy(), rows) * weights)

    def catchability(lengths: np.ndarray) -> ca.MX:
        shares = gear_curve(stock, lengths, gear[:, 0], gear[:, 1])
        return shares * ca.repmat(gear[:, 2], 1, len(lengths)) if model.survey_counts else shares

    surveyed = model.grids["survey"]
    at_survey = _at_survey(
        model,
        alive_at(_timing(model), list(range(len(period)))),
        k,
        spread,
        surveyed.edges[surveyed.fitted.start : surveyed.fitted.stop + 1],
    )
    found = catchability(surveyed.middles[surveyed.fitted])[model.period("catchability"), :]
    return Fishing(
        selectivity=chosen @ over_year / ca.repmat(scale, 1, len(ages)),
        catchability=catchability(model.data.survey.middles),
        f=f,
        numbers=numbers,
        catch=_pooled(exposed @ fished[:, fitted] * caught, grid),
        catch_weight=ca.sum2(exposed * weighed[period, :]) * f_full,
        survey=_pooled(at_survey * found, surveyed),
        index_biomass=ca.vertcat(ca.MX(0, 1), *map(biomass, model.data.indices)),
    )


def _pooled(numbers: ca.MX, grid: Grid) -> ca.MX:
    """Numbers in the grid's classes, summed into those of the data."""
    members = np.eye(grid.within[-1] + 1)[grid.within]
    return numbers if members.shape[0] == members.shape[1] else numbers @ ca.sparsify(ca.DM(members))


def _index_weights(model: Model, index: Index, curves: ca.MX, k: ca.MX, spread: ca.MX) -> ca.MX:
    """The index's years by ages: what it follows in a unit of numbers. `curves` are by period."""
    stock, ages = model.stock, model.stock.age_range
    periods = np.array(model.period("selectivity" if index.follows == "fleet" else "catchability"))
    pairs = np.c_[index.table["timing"], periods[index.years - model.data.years[0]]]
    distinct, which = np.unique(pairs, axis=0, return_inverse=True)

    def value(length: ca.MX) -> ca.MX:
        size = 1 + 0 * length if index.in_numbers else stock.weight_at(length)
        return size if index.follows == "mature" else size * stock._within_reach(length)

    def weights(timing: float, period: int) -> ca.MX:
        mean = stock.length_at(ca.DM(ages + timing), k)
        if index.follows != "mature":
            return selected(value, mean, spread, curves[period, 0], float(np.log(19)) / curves[period, 1])
        if stock.maturity_l50 is not None:
            each = selected(value, mean, spread, stock.maturity_l50, stock.maturity_slope)
        else:
            each = value(mean) if index.in_numbers else stock.mean_weight(mean, spread)
        return each * ca.DM(stock.mature(ages))

    return ca.horzcat(*(weights(timing, int(period)) for timing, period in distinct)).T[which.tolist(), :]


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


def _at_survey(model: Model, numbers: ca.MX, k: ca.MX, spread: ca.MX, edges: np.ndarray) -> ca.MX:
    """Numbers at age, spread over the lengths that they have at the time of each year's survey."""
    times, group = np.unique(_timing(model), return_inverse=True)
    ages = model.stock.age_range
    by_time = [
        numbers[np.flatnonzero(group == i).tolist(), :]
        @ length_key(model.stock.length_at(ca.DM(ages + time), k), spread, edges)
        for i, time in enumerate(times)
    ]
    return ca.vertcat(*by_time)[np.argsort(np.argsort(group, kind="stable")).tolist(), :]
