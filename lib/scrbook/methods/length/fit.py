"""One maximum of the likelihood, with its estimates, errors and residuals."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import special

from scrbook.advice.estimates import Spread
from scrbook.errors import InputError
from scrbook.methods.length.indices import SURVEY
from scrbook.methods.length.likelihood import Likelihood
from scrbook.methods.length.optimizer import Point, minimize
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.sandwich import score_covariance
from scrbook.methods.length.start import first_start

GRADIENT_LIMIT = 1e-3
LARGEST_LOG_SE = 1.0  # an interval from a seventh of the estimate to seven times it
# Less curvature than this is a standard error above 100 on the log scale: the data say nothing.
FLAT = 1e-4
UNSEEN_STEP = 0.9
M_STEPS = (1, 0.5, 0.1)  # SDs of the prior on M: the first at which the fit holds together serves
# An optimum at which the survey's L50 is held must beat any other by more than chance: half of chi-squared at 99%.
HELD_COST = 3.32
SERIES = ("ssb", "fbar", "recruitment")


@dataclass(frozen=True, eq=False, repr=False)
class LengthFit:
    likelihood: Likelihood
    point: Point
    bounds: tuple[np.ndarray, np.ndarray]

    @property
    def model(self) -> Model:
        return self.likelihood.model

    @property
    def nll(self) -> float:
        """The negative log likelihood, with the penalties."""
        return self.point.value

    @property
    def survey_l50(self) -> np.ndarray:
        """For each period, if selection is by length."""
        periods = len(self.model.period_starts["catchability"])
        return np.exp(self.point.x[self.model.blocks["catchability"]]).reshape(periods, -1)[:, 0]

    @property
    def held(self) -> bool:
        ceiling = self.model.survey_ceiling
        return ceiling is not None and bool((self.survey_l50 >= ceiling).any())

    @property
    def rank(self) -> float:
        """What optima are chosen by: the lower, the better."""
        return self.nll + HELD_COST * self.held

    @property
    def converged(self) -> bool:
        return bool(np.isfinite(self.nll) and self.point.slope < GRADIENT_LIMIT)

    def restarted(self, start: np.ndarray, curvature: np.ndarray | None = None) -> "LengthFit":
        point = minimize(self.likelihood, start, self.bounds, curvature)
        return LengthFit(self.likelihood, point, self.bounds)

    def carried_to(self, model: Model) -> "LengthFit":
        """The optimum of a similar model with the same parameters, sought from this one."""
        likelihood = Likelihood(model)
        return LengthFit(
            likelihood, minimize(likelihood, self.point.x, self.bounds, self.hessian), self.bounds
        )

    @cached_property
    def hessian(self) -> np.ndarray:
        return np.nan_to_num(self.likelihood.hessian(self.point.x), posinf=0, neginf=0)

    @cached_property
    def state(self) -> dict[str, np.ndarray]:
        return self.likelihood.evaluate(self.point.x)

    @cached_property
    def log_results(self) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        return self.likelihood.log_results(self.point.x)

    @cached_property
    def slopes(self) -> dict[str, np.ndarray]:
        return self.likelihood.slopes_by_term(self.point.x)

    @cached_property
    def curvature(self) -> tuple[np.ndarray, np.ndarray]:
        """The Hessian's eigenvalues, smallest first, and its eigenvectors."""
        return np.linalg.eigh(self.hessian)

    @property
    def undetermined(self) -> list[str]:
        """The parameters that make up the directions in which the likelihood is flat or curves the wrong way."""
        values, vectors = self.curvature
        share = (vectors[:, values < FLAT] ** 2).sum(axis=1)
        return [self.model.names[i] for i in np.argsort(-share) if share[i] > share.max() / 4]

    @property
    def at_bounds(self) -> list[str]:
        distance = np.minimum(self.point.x - self.bounds[0], self.bounds[1] - self.point.x)
        return [name for name, gap in zip(self.model.names, distance, strict=True) if gap < 1e-3]

    @property
    def implausible(self) -> list[str]:
        """The estimates that no real stock or real sampling gives, each with its value."""
        values, names = self.model.split(np.exp(self.point.x)), self.model.labels
        return [
            f"{names[block][0]} = {values[block][0]:.2g}"
            for block, (low, high) in self.model.plausible.items()
            if not low < values[block][0] < high
        ]

    @property
    def fault(self) -> str:
        """Why this is no proper optimum; empty if it is one."""
        if not self.converged:
            return "did not converge"
        if self.at_bounds:
            return f"{self.at_bounds[0]} at a bound"
        if self.implausible:
            return f"{self.implausible[0]} is not plausible"
        return f"{self.undetermined[0]} not determined" if self.undetermined else ""

    @cached_property
    def inverse_hessian(self) -> np.ndarray:
        """All NaN unless the Hessian is positive definite."""
        values, vectors = self.curvature
        return (vectors / (values if values[0] >= FLAT else np.nan)) @ vectors.T

    @cached_property
    def covariance(self) -> np.ndarray:
        inverse = self.inverse_hessian
        if not self.model.by_length or np.isnan(inverse).any():
            return inverse
        return inverse @ score_covariance(self.model, self.state, self.slopes, self.hessian) @ inverse

    @property
    def degrees_of_freedom(self) -> float:
        """Of Student's t for the intervals. A sandwich knows the errors' covariance from only so many years."""
        years = min(source.sampled.sum() for source in self.model.data.sources.values())
        return float(years - 1) if self.model.by_length else np.inf

    @property
    def t_quantile(self) -> float:
        """Half of a 95% interval, in standard errors."""
        return float(special.stdtrit(self.degrees_of_freedom, 0.975))

    @cached_property
    def by_m(self) -> dict[str, np.ndarray]:
        """How each of the `log_results`, and the parameters "x", move with M one SD of its prior down and up.

        The data are not allowed to move M. What lengths seem to say of it turns on the form of the model, such as
        how the SD of length grows with age, so M is taken at the prior's median and its error is passed on whole.
        The two sides differ: a higher M leaves less of the mortality to fishing, and the stock grows ever faster.
        """
        here = self._logs
        if not self.model.stock.natural_mortality_sd or self.fault:
            return {name: np.zeros((len(value), 2)) for name, value in here.items()}
        sides = [self._moved(sign) for sign in (-1, 1)]
        return {
            name: np.column_stack([(fit._logs[name] - here[name]) / step for fit, step in sides])
            for name in here
        }

    def _moved(self, sign: int) -> tuple["LengthFit", float]:
        stock = self.model.stock
        for step in M_STEPS:
            m = stock.natural_mortality * np.exp(sign * step * stock.natural_mortality_sd)
            fit = self.carried_to(replace(self.model, stock=replace(stock, natural_mortality=m)))
            if not fit.fault:
                break
        return fit, step

    @cached_property
    def _logs(self) -> dict[str, np.ndarray]:
        return {name: value for name, (value, _) in self.log_results.items()} | {"x": self.point.x}

    def log_se(self, name: str) -> np.ndarray:
        """Given M."""
        slopes = self.log_results[name][1]
        return np.sqrt(((slopes @ self.covariance) * slopes).sum(axis=1))

    def unseen(self, name: str) -> np.ndarray:
        """For "births" or "recruitment", the years of whose class the data say too little for a number."""
        choices, se = self.model.choices, self.log_se(name)
        if not (self.model.by_length and choices.penalty_sd):
            return se > LARGEST_LOG_SE
        # A class that nothing has seen has the penalty's SD: about the mean, or in the step to it.
        if not choices.revised:
            return se > min(0.95 * choices.penalty_sd, LARGEST_LOG_SE)
        steps = np.diff(self.log_results[name][1], axis=0)
        step_se = np.sqrt(((steps @ self.inverse_hessian) * steps).sum(axis=1))
        return (se > LARGEST_LOG_SE) | (np.r_[step_se[0], step_se] > UNSEEN_STEP * choices.penalty_sd)

    @cached_property
    def series(self) -> pd.DataFrame:
        """SSB, Fbar and recruitment by year. A year with only a survey has no F."""
        data, stock, state = self.model.data, self.model.stock, self.state
        columns = {
            "ssb": state["ssb"],
            "fbar": np.where(data.years <= data.last_catch_year, state["f"] @ stock.fbar_weights, np.nan),
            "recruitment": state["numbers"][:, stock.recruitment_age - stock.ages[0]],
        }
        return pd.DataFrame(columns, index=pd.Index(data.years, name="year"))

    @property
    def at_age(self) -> pd.DataFrame:
        model, state = self.model, self.state
        ages, years = model.stock.age_range, model.data.years
        columns = {
            "numbers": state["numbers"],
            "f": np.where(years[:, None] <= model.data.last_catch_year, state["f"], np.nan),
            "ssb": state["numbers"] * state["spawning_weight"],
            "m": model.stock._mortality(years),
        }
        index = pd.MultiIndex.from_product([years, ages], names=["year", "age"])
        return pd.DataFrame({name: values.ravel() for name, values in columns.items()}, index)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """The series with 95% intervals, by the delta method on the log scale."""
        tables = []
        for name in SERIES:
            se = self.log_se(name)
            series = self.series[name].iloc[: len(se)]
            spread = Spread(series.to_numpy(), se, self.degrees_of_freedom, self.by_m[name])
            tables.append(pd.DataFrame(spread.columns(name), series.index))
        return pd.concat(tables, axis="columns").reset_index()

    @property
    def parameters(self) -> pd.DataFrame:
        """Every estimate on its natural scale, with a 95% interval."""
        x, se = self.point.x, np.sqrt(np.diag(self.covariance))
        reach = self.t_quantile * se
        logs = Spread(np.exp(x), se, self.degrees_of_freedom, self.by_m["x"]).columns("estimate")
        with np.errstate(divide="ignore"):
            columns = {name: np.log(values) for name, values in logs.items()}
        table = pd.DataFrame({"parameter": self.model.names})
        for column, values in columns.items():
            table[column] = np.exp(values)
            state = self.likelihood.evaluate(values)
            for source in self.model.data.sources:
                rows = table.index[self.model.blocks[f"{source}_correlation"]]
                table.loc[rows, column] = float(state[f"{source}_correlation"])
        # An extra SD is fitted on its natural scale, where its sign means nothing.
        extra = table.index[self.model.blocks["index_sd"]]
        for column, side in zip(columns, (0, -1, 1), strict=True):
            table.loc[extra, column] = np.maximum(np.abs(x) + side * reach, 0)[extra].round(5)
        return table

    def predicted(self, name: str) -> np.ndarray:
        """Numbers by year and class. Where only shares were fitted, they have the observed total."""
        data, numbers = self.model.data, self.state[name].copy()
        source = data.sources[name]
        shares = source.sampled & ~data.counted(name)
        expected = np.where(source.seen, numbers, 0)[shares].sum(axis=1)
        numbers[shares] *= (np.nansum(source.numbers[shares], axis=1) / expected)[:, None]
        return numbers

    @cached_property
    def at_length(self) -> pd.DataFrame:
        """Observed and predicted numbers. `residual` is standardized, and `independent` also decorrelated."""
        model, frames = self.model, []
        for name, source in model.data.sources.items():
            year, length = np.nonzero(source.seen)
            observed, predicted = source.numbers[year, length], self.predicted(name)[year, length]
            columns = {
                "source": name,
                "year": model.data.years[year],
                "length": source.edges[length],
                "observed": observed,
                "predicted": predicted,
                "residual": self.state[f"{name}_residuals"],
                "independent": self.state[f"{name}_errors"],
            }
            frames.append(pd.DataFrame(columns))
        return pd.concat(frames, ignore_index=True)

    @cached_property
    def catch_weights(self) -> pd.DataFrame:
        """Tonnes a year: the weight of the observed lengths, the reported total, and the model's."""
        data = self.model.data
        weighed = np.nansum(data.catch.numbers * self.model.stock.weight_at(data.catch.middles), axis=1)
        columns = {
            "year": data.years,
            "from_lengths": np.where(data.counted("catch"), weighed, np.nan),
            "reported": data.totals,
            "predicted": self.state["catch_weight"],
        }
        return pd.DataFrame(columns).iloc[: len(data.fished_years)]

    @property
    def catch_ratios(self) -> pd.Series:
        """Fitted over observed weight by year: of the total where that is fitted, and else of the lengths."""
        data = self.model.data
        observed, predicted = self._weighed("catch")
        totals = self.model.fitted_totals
        ratios = np.where(totals, self.state["catch_weight"], predicted) / np.where(
            totals, data.totals, observed
        )
        return pd.Series(ratios, data.years)[(totals | data.counted("catch")) & ~self.model.token]

    @cached_property
    def survey_biomass(self) -> pd.DataFrame:
        """The weight of the survey's numbers in the fitted classes, as an index. Shares give none."""
        data, (observed, predicted) = self.model.data, self._weighed("survey")
        table = pd.DataFrame({"year": data.years, "observed": observed, "predicted": predicted})
        return table[data.counted("survey")].reset_index(drop=True)

    @cached_property
    def indices(self) -> pd.DataFrame:
        """Each series of abundance, the survey's own among them: observed, predicted and any fitted log SD."""
        own = self.survey_biomass.assign(index_name=SURVEY, follows=SURVEY, sd=np.nan)
        if self.model.labels["biomass_sd"]:
            own["sd"] = np.exp(self.point.x[self.model.blocks["biomass_sd"]][0])
        tables = [own]
        if given := self.model.data.indices:
            table = pd.concat(each.table.assign(index_name=each.name, follows=each.follows) for each in given)
            table = table.assign(
                observed=table["index"], predicted=self.state["index"], sd=self.state["index_sd"]
            )
            tables.append(table.reset_index(names="year"))
        columns = ["index_name", "follows", "year", "observed", "predicted", "sd"]
        return pd.concat([each[columns] for each in tables if len(each)], ignore_index=True)

    def _weighed(self, name: str) -> tuple[np.ndarray, np.ndarray]:
        source = self.model.data.sources[name]
        weights = source.seen * self.model.stock.weight_at(source.middles)
        observed = np.where(source.sampled, np.nansum(source.numbers * weights, axis=1), np.nan)
        return observed, (self.state[name] * weights).sum(axis=1)

    def r_squared(self, name: str) -> float:
        """The share of the variance in the untransformed numbers that the fit explains."""
        source = self.model.data.sources[name]
        observed, predicted = source.numbers[source.seen], self.predicted(name)[source.seen]
        return float(1 - ((observed - predicted) ** 2).sum() / ((observed - observed.mean()) ** 2).sum())

    def __repr__(self) -> str:
        return f"Negative log likelihood {self.nll:.3f}\n{self.series.to_string()}"


def main_series(table: pd.DataFrame) -> dict[str, pd.Series]:
    """The columns of a table indexed by year, named as a reader knows them."""
    return {"SSB (t)": table["ssb"], "Fbar": table["fbar"], "Recruitment": table["recruitment"]}


def fit_lengths(model: Model, near: LengthFit | None = None) -> LengthFit:
    """Search from a first guess made from the data, and keep the better end if `near` gives a second start."""
    likelihood = Likelihood(model)
    start = first_start(likelihood)
    bounds = model.bounds(start)
    fit = LengthFit(likelihood, minimize(likelihood, start, bounds), bounds)
    if not np.isfinite(fit.nll):
        raise InputError(
            "The model predicts no animals at the lengths observed. Check that length_infinity, length_zero "
            "and the data use one unit of length."
        )
    if near is None:
        return fit
    # The errors' parameters do not carry over, since they may be on another scale.
    known = {name: i for i, name in enumerate(near.model.names) if "errors" not in name}
    carried = np.array(
        [
            near.point.x[known[name]] if name in known else x
            for name, x in zip(model.names, start, strict=True)
        ]
    )
    other = fit.restarted(carried, fit.hessian)  # mostly it ends at the same optimum
    return other if other.rank < fit.rank - 1e-6 or (other.rank <= fit.rank and not fit.converged) else fit
