"""The stock, and the catch and survey that it implies, as CasADi expressions of the parameters.

Matrices are years by ages or years by lengths. Whole-matrix steps keep the graph small,
so that it is quick to differentiate and needs no compiler.
"""

from dataclasses import dataclass

import casadi as ca
import numpy as np

from scrbook.models.length.parameters import Model

STEPS = 10  # a year's catch is summed over this many steps


@dataclass(frozen=True)
class State:
    selectivity: ca.MX  # periods by ages, with a mean of 1 over the ages of Fbar
    catchability: ca.MX  # periods by ages
    k: ca.MX
    spread: ca.MX
    f: ca.MX
    numbers: ca.MX  # on 1 January
    survivors: ca.MX  # on the 1 January after the last catch, from the second age
    ssb: ca.MX
    catch: ca.MX
    catch_weight: ca.MX
    survey: ca.MX


def project(model: Model, p: dict[str, ca.MX]) -> State:
    stock, data = model.stock, model.data
    ages, fished = stock.age_range, len(data.fished_years)
    k, spread = ca.exp(p["k"]), ca.exp(p["spread"])
    log_selectivity, log_catchability = log_patterns(model, p)
    selectivity = _extended(ca.exp(log_selectivity), len(ages))
    selectivity = selectivity / ca.repmat(selectivity @ ca.DM(stock.fbar_weights), 1, len(ages))
    catchability = _extended(ca.exp(log_catchability), len(ages))
    # Until a survey that follows the last catch, F stays as it was.
    fbar = _extended(ca.exp(p["fbar"].T), len(data.years)).T
    f = ca.repmat(fbar, 1, len(ages)) * selectivity[model.period("selectivity"), :]
    z = f + stock.natural_mortality
    numbers = _numbers(model, p, z)

    alive = numbers[fished - 1, :].T * ca.exp(-z[fished - 1, :].T)
    oldest = alive[-2] + alive[-1] if model.choices.plus_group else alive[-2]
    spawning_weight = stock.weight_at(stock.length_at(ca.DM(ages), k)) * ca.DM(stock.mature(ages))

    in_step = _catch_by_step(numbers, f, z)
    mid_step = ca.DM(((np.arange(STEPS)[:, None] + 0.5) / STEPS + ages).ravel())
    lengths = stock.length_at(mid_step, k)
    return State(
        selectivity=selectivity,
        catchability=catchability,
        k=k,
        spread=spread,
        f=f,
        numbers=numbers,
        survivors=ca.vertcat(alive[:-2], oldest),
        ssb=numbers @ spawning_weight,
        catch=in_step @ _length_key(lengths, spread, data.catch.edges),
        catch_weight=in_step @ stock.mean_weight(lengths, spread),
        survey=_survey(model, numbers, z, catchability, k, spread),
    )


def log_patterns(model: Model, p: dict[str, ca.MX]) -> tuple[ca.MX, ca.MX]:
    """Selectivity and catchability, periods by ages, up to the age from which each is flat."""
    selectivity, catchability = (
        ca.reshape(p[block], p[block].numel() // len(starts), len(starts)).T
        for block, starts in model.period_starts.items()
    )
    return ca.horzcat(selectivity, ca.DM.zeros(selectivity.size1())), catchability


def _extended(values: ca.MX, columns: int) -> ca.MX:
    """`values` with its last column repeated."""
    return values[:, np.minimum(np.arange(columns), values.size2() - 1).tolist()]


def _numbers(model: Model, p: dict[str, ca.MX], z: ca.MX) -> ca.MX:
    choices, (years, ages) = model.choices, z.shape
    oldest = p["initial"][-1] + (z[0, -2] if choices.oldest_start == "printed" else -z[0, -2])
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


def _length_key(lengths: ca.MX, spread: ca.MX, edges: np.ndarray) -> ca.MX:
    """The share in each length class, for each mean length."""
    distance = ca.DM(np.tile(edges, (lengths.numel(), 1))) - ca.repmat(lengths, 1, len(edges))
    below = ca.erf(distance / (spread * np.sqrt(2)))
    return (below[:, 1:] - below[:, :-1]) / 2


def _survey(model: Model, numbers: ca.MX, z: ca.MX, catchability: ca.MX, k: ca.MX, spread: ca.MX) -> ca.MX:
    data, ages = model.data, model.stock.age_range
    # A year without a survey is never compared with anything, so any timing serves it.
    timing = np.nan_to_num(data.timing, nan=np.nanmin(data.timing))
    alive = numbers * ca.exp(-z * ca.DM(np.tile(timing[:, None], len(ages))))
    found = alive * catchability[model.period("catchability"), :]
    times, group = np.unique(timing, return_inverse=True)
    by_time = [
        found[np.flatnonzero(group == i).tolist(), :]
        @ _length_key(model.stock.length_at(ca.DM(ages + time), k), spread, data.survey.edges)
        for i, time in enumerate(times)
    ]
    return ca.vertcat(*by_time)[np.argsort(np.argsort(group, kind="stable")).tolist(), :]
