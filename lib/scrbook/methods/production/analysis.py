"""The production model as one value, from the records as read to the advice."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any, ClassVar, Self

import pandas as pd

from scrbook.advice import Forecast, Plan
from scrbook.advice.assumptions import rests_on
from scrbook.advice.hindcast import Hindcast, hindcast
from scrbook.advice.text import despite
from scrbook.analysis import rules
from scrbook.analysis.base import Analysis
from scrbook.analysis.leave_one_out import LeaveOneOut
from scrbook.analysis.retrospective import Retrospective
from scrbook.analysis.steps import step
from scrbook.checks import Check
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset
from scrbook.inputs.screening.indices import says_numbers
from scrbook.methods.production import checks, forecast, residuals, sensitivity
from scrbook.methods.production.fit import Fit, fit_from_starts
from scrbook.methods.production.observations import Observations, observe
from scrbook.methods.production.priors import Prior, in_force
from scrbook.methods.production.search import STARTS

_USUAL_STARTS, _USUAL_PEELS = 6, 5


@dataclass(frozen=True, eq=False, repr=False)
class ProductionModel(Analysis):
    """A state-space surplus production model, fitted when it is first asked for a result.

    Each step takes the production report's parameters by name, and gives a new model.

    Args:
        indices: Indices of biomass, from `read_indices`.
        totals: The yearly catch in tonnes, from `read_catch_totals`. A total of 0 is a closure.

    Example:
        >>> stock = ProductionModel(indices, totals).model(priors={"n": 2, "r": [0.6, 0.5]})
        >>> stock.summary, stock.reference_points, stock.catch_options, stock.checks()
    """

    relative: ClassVar[bool] = False
    _data = ("indices", "totals")
    _refits = ("peeled", "left_out", "hindcast")

    indices: Dataset
    totals: Dataset
    # For a refit of part of the data: the model whose optimum is its start, and its last year.
    _base: "ProductionModel | None" = field(default=None, kw_only=True)
    _end: int = field(default=0, kw_only=True)

    def __post_init__(self) -> None:
        if "index" not in self.indices.frame or "catch_t" not in self.totals.frame:
            raise InputError("ProductionModel takes what read_indices gives, and then read_catch_totals.")

    @step()
    def select(self, *, where: Sequence[rules.Rule] | None = None) -> Self:
        """Choose the index values that are fitted.

        Args:
            where: Rules that each must meet, in index_name, year, index, cv and timing, such as "cv < 0.5".
        """
        return self

    @step()
    def model(
        self,
        priors: Mapping[str, Any] | None = None,
        use_cvs: bool = True,
        swept_area: Sequence[str] | None = None,
        starts: int = _USUAL_STARTS,
    ) -> Self:
        """State what is known beforehand, and how the model is fitted.

        Args:
            priors: For r, K, n, bkfrac, q, sdb, sdf, sdi, sdc, alpha or beta: [median, SD of the log], one
                number to fix it, or "none". "q.survey" is for one index. What is not named keeps spict's default.
            use_cvs: Whether an index's CVs weight its years.
            swept_area: The indices that are a biomass in tonnes, whose catchability is checked. By default,
                a survey's totals and those with "survey" in their names.
            starts: The number of searches, each from another guess.
        """
        if starts not in range(1, len(STARTS) + 1):
            raise InputError(f"starts cannot be {starts}. Give 1 to {len(STARTS)}.")
        _ = self._priors, self._swept  # a fault is refused before any fit
        return self

    @step(takes=[each.name for each in fields(Plan)], keeps=("_observations", "_fits", "residuals"))
    def forecast(self, **settings: Any) -> Self:
        """State what the advice assumes. This needs no new fit.

        Args:
            settings: `framework`, "ices" by default; `reference_points`, in place of its usual fractions of Bmsy
                and Fmsy; `interim_catch`, or `interim_year`, which is true by default if the last survey follows
                the last catch; `tacs` and `f_multipliers`, to try; `last_tac` and
                `last_advice`; and `forecast_years`.
        """
        forecast.points_for(self._plan).require()
        return self

    @cached_property
    def _plan(self) -> Plan:
        given = {name: value for name, value in self._given("forecast").items() if value is not None}
        return Plan(**{"framework": "ices", "interim_year": self._observations.ends_with_survey, **given})

    @property
    def _status_year(self) -> int:
        return forecast.first_forecast_year(self._observations, self._plan)

    @property
    def records(self) -> list[tuple[Dataset, Dataset]]:
        """For each input, its records as read, and those of them that are fitted."""
        used = rules.keep(self._inputs["indices"], self._rules, self._reasons, {})
        return [(self.totals, self._inputs["totals"]), (self.indices, used)]

    @cached_property
    def _observations(self) -> Observations:
        """A refit keeps the main fit's first year, to which the prior on the first B/K refers."""
        span = (self._base._observations.years[0], self._end) if self._base else ()
        totals, indices = (used.frame for _, used in self.records)
        return observe(totals, indices, self._given("model").get("use_cvs", True), span)

    @property
    def _known_indices(self) -> list[str]:
        """A setting may name an index that a rule, a case or a refit leaves out."""
        names = [*self.indices.levels_read.get("index_name", ()), *self.indices.frame["index_name"]]
        names += [*self._observations.names, *(self._base._known_indices if self._base else ())]
        return list(dict.fromkeys(map(str, names)))

    @cached_property
    def _priors(self) -> dict[str, Prior]:
        return in_force(
            self._given("model").get("priors") or {}, self._observations.names, self._known_indices
        )

    @property
    def _swept(self) -> list[str]:
        frame, known, stated = self.indices.frame, self._known_indices, self._given("model").get("swept_area")
        if stated is None:
            of_survey = frame["file"].astype(str).str.contains(r"\btotals\.csv")
            stated = [*frame["index_name"][of_survey], *(name for name in known if "survey" in name.lower())]
            stated = [name for name in stated if not says_numbers(name)]
        for name in set(stated) - set(known):
            raise InputError(f'swept_area names "{name}", which is no index. {did_you_mean(name, known)}')
        return [name for name in self._observations.names if name in stated]

    @cached_property
    def _fits(self) -> list[Fit]:
        data, priors = self._observations, self._priors
        if self._base and self._base._fit.converged and (near := self._base._fit.refit(data, priors)):
            return [near]
        starts = 1 if self._base else self._given("model").get("starts", _USUAL_STARTS)
        return fit_from_starts(data, priors, starts)

    @property
    def _fit(self) -> Fit:
        return self._fits[0]

    @property
    def summary(self) -> pd.DataFrame:
        """`biomass`, `f`, `b_bmsy` and `f_fmsy` at the start of each year, with 95% limits, and its `catch`."""
        return self._fit.summary.loc[: self._status_year].assign(catch=self._observations.catch).reset_index()

    @property
    def estimates(self) -> pd.DataFrame:
        """Each `parameter`'s `estimate`, with 95% limits, the SD of its log, and any prior's median and SD."""
        priors = pd.DataFrame(self._priors.values(), list(self._priors), ["prior_median", "prior_sd"], float)
        return self._fit.estimates.join(priors).reset_index()

    @property
    def states(self) -> pd.DataFrame:
        """At each of a year's 16 steps: `year`, `biomass`, `f`, and the `shock` to ln biomass that follows."""
        return self._fit.steps.copy()

    @property
    def fitted(self) -> pd.DataFrame:
        """For the catch and each index: `series`, `year`, `observed` and `fitted`."""
        return self._fit.fitted.copy()

    @cached_property
    def residuals(self) -> pd.DataFrame:
        """The one-step residuals: `series`, `year` and `residual`."""
        return residuals.one_step(self._fit)

    @cached_property
    def _acceptance(self) -> list[Check]:
        return checks.acceptance(self._fits, self._status_year)

    @cached_property
    def _advice(self) -> Forecast:
        failed = any(each.status == "fail" for each in self._acceptance)
        return forecast.advise(self._fit, self._plan, "the fit failed its checks" if failed else "")

    @property
    def _advised(self) -> dict[str, Any]:
        """Its sentence carries every warning, but a peel's only if `diagnose` has made the peels."""
        record, made = self._advice.record, vars(self)
        if self._advice.withheld:
            return record
        past, peeled = made.get("hindcast"), made.get("peeled", {}).values()
        found = [*self.checks(), *(each.check() for each in peeled if len(each.peels))]
        if past and past.too_high:  # it says what these do, and what that means for the catch
            found = [
                each for each in found if each.name not in ("Recent production", "Retrospective pattern")
            ]
        sentence = despite(record["sentence"], past)
        return record | {"sentence": f"{sentence} {checks.caution(found, self.assumptions)}".strip()}

    @property
    def reference_points(self) -> pd.DataFrame:
        """MSY, Bmsy, Fmsy and K, and then the framework's points: `name`, `value`, its 95% limits and a `note`."""
        own = self._fit.points.loc[["MSY", "Bmsy", "Fmsy", "K"]].set_axis(
            ["value", "value_lower", "value_upper"], axis=1
        )
        others = self._advice.reference_points.query("note != 'estimated'").set_index("name")
        own = own.assign(note="estimated").rename(
            lambda name: f"{name} (model)" if name in others.index else name
        )
        return pd.concat([own, others]).rename_axis("name").reset_index()

    @property
    def catch_options(self) -> pd.DataFrame:
        """The options for the year of the advice. They are empty if a check fails."""
        return self._advice.options()

    @cached_property
    def assumptions(self) -> pd.DataFrame:
        """B/Bmsy and the catch with each prior moved or removed, and at any rival optimum; empty if a check fails."""
        if self._advice.withheld:
            return pd.DataFrame()
        cases = sensitivity.cases(self._fits, self._plan, self._swept)
        return rests_on(self._advice, cases, self._fit.points["estimate"]["MSY"])

    @cached_property
    def hindcast(self) -> Hindcast | None:
        """The forecasts of the retrospective's peels, beside today's estimates; None with no peels or no advice."""
        peels, data = self._given("diagnose").get("peels", _USUAL_PEELS), self._observations
        if not peels or self._advice.withheld:
            return None

        def peeled(years: int) -> Forecast:
            # It has no interim year, since its first year takes the catch that was really taken.
            first_year = self._status_year - years
            peel = self.up_to(first_year if data.ends_with_survey else first_year - 1)
            return forecast.advise(peel._usable_fit, Plan(framework="ices"))

        # Of 200 sound simulated stocks, the ratio warned of 12, and the share of 4.
        return replace(hindcast(self._advice, peeled, data.catch, peels), by_share=True)

    def checks(self) -> list[Check]:
        fit, found = self._fit, list(self._acceptance)
        if not self._advice.withheld:
            found += [*checks.assumptions(self._advice, self.assumptions), *checks.conflicts(fit)]
            found += checks.catchability(fit, self._swept, self._given("model").get("swept_area") is not None)
        if fit.converged:
            found += [*checks.production(fit), *checks.one_step(residuals.residual_tests(self.residuals))]
        return [*found, *checks.token_catches(fit), *checks.numbers(fit.data.names)]

    @property
    def _usable_fit(self) -> Fit:
        if self._base and not self._fit.stationary:
            raise InputError("the fit did not converge")
        return self._fit

    @cached_property
    def series(self) -> dict[str, pd.Series]:
        table = self._usable_fit.series.loc[: self._status_year]
        f_fmsy = table["f_fmsy"].loc[: self._observations.last_catch_year]
        return {"B/Bmsy": table["b_bmsy"], "F/Fmsy": f_fmsy.where(f_fmsy > 0)}

    @property
    def last_year(self) -> int:
        return int(self._observations.years[-1])

    @property
    def parts(self) -> dict[str, list[Any]]:
        return {"index": self._observations.names}

    @property
    def choices(self) -> dict[str, list[Any]]:
        return {name: [] for name in ("priors", "use_cvs", "exclude", "last_year")}

    @property
    def _in_force(self) -> dict[str, Any]:
        return {"interim_year": self._plan.interim_year}

    @property
    def _model(self) -> dict[str, str]:
        priors = ", ".join(f"{name} = {prior}" for name, prior in self._priors.items())
        return {
            "model": "Pella-Tomlinson, with process error and a random walk in F",
            "priors in force": priors,
        }

    @property
    def _presentation(self) -> Any:
        from scrbook.methods.production.presentation import PRESENTATION

        return PRESENTATION

    def up_to(self, year: int) -> Self:
        """The same model of the data as they stood in an earlier `year`.

        If the last survey follows the last catch, so it does then, and a catch rate ends with the catch.
        """
        year, cut, data = min(year, self.last_year), {}, self._observations
        if year not in self._peels:
            for name, read in self._as_read.items():
                years = read.frame["year"]
                ends = years.groupby(read.frame.get("index_name", 0 * years)).transform("max")
                lags = ends.between(data.last_catch_year, self.last_year - 1)
                cut[name] = read.drop(years > year - lags, f"after {year}")
            self._peels[year] = replace(self, **cut, _base=self._base or self, _end=year)  # type: ignore[arg-type]
        return self._peels[year]

    @cached_property
    def _peels(self) -> dict[int, Self]:
        """By last year, so that the retrospective and the hindcast share their fits."""
        return {}

    @property
    def _labels(self) -> list[dict[str, list[Any]]]:
        """An index, as `index="cpue"`."""
        return [self.parts]

    def _without(self, column: str, level: Any) -> Self:
        return replace(super()._without("index_name", level), _base=self._base or self, _end=self.last_year)

    def _renewed(self) -> Self:
        """Other records may cover other years."""
        return replace(self, _base=None) if self._base else self

    def retrospective(self, peels: int = _USUAL_PEELS) -> dict[str, Retrospective]:
        """B/Bmsy and F/Fmsy as they would have stood in each of the last `peels` years, if the fit converged."""
        return super().retrospective(peels if self._fit.converged else 0)

    def leave_one_out(self) -> dict[str, LeaveOneOut]:
        """B/Bmsy and F/Fmsy without each index in turn, if there are several."""
        return super().leave_one_out() if len(self._observations.names) > 1 and self._fit.converged else {}

    def __repr__(self) -> str:
        data = self._observations
        return (
            f"Production model of {data.years[0]}–{data.years[-1]}, with the indices {', '.join(data.names)}"
        )
