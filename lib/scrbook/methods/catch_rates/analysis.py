"""A catch-rate analysis as one value: the selection, the model and the rule for outliers."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd
from numpy.linalg import LinAlgError

from scrbook.analysis import rules
from scrbook.analysis.leave_one_out import LeaveOneOut
from scrbook.analysis.retrospective import Retrospective, require_year
from scrbook.analysis.steps import step
from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.catch_rates import summaries, worked
from scrbook.methods.catch_rates.checks import size_checks
from scrbook.methods.catch_rates.index import AnyFit, shared_errors
from scrbook.methods.catch_rates.model import MixedRateModel, RateModel, RateModelBase
from scrbook.methods.catch_rates.selection import Cells, Hauls, core_fleet
from scrbook.methods.catch_rates.settings import USUAL_FACTORS, RateSettings
from scrbook.methods.catch_rates.standardization import Standardization, outlier_rule, standardize
from scrbook.methods.catch_rates.text import SIZES, Units
from scrbook.methods.catch_rates.variation import untreated_variation
from scrbook.stats.stacking import stacked

_MOST_CHOICES = 12


@dataclass(frozen=True, eq=False, repr=False)
class CatchRates(RateSettings):
    """A yearly index of catch per unit effort, standardized for the vessels, seasons and areas that fished.

    Each step gives a new value, and nothing is fitted until a result is asked for.

    Args:
        logbooks: The records, from `read_logbooks`.
        method: "recommended", a mixed model; or "paper", the Gamma model of Gudmundsdottir and Nicolajsen (2003).
        by_size: Whether to give a series for the large sizes too. "paper" is then the log-linear model of
            Carlsson and Lassen (1991).
        units: The names of the units of catch and effort, such as ("kg", "hours"). They convert nothing.

    Example:
        >>> rates = CatchRates(read_logbooks("logbooks.csv")).select(min_effort=0)
        >>> rates = rates.model(["year", "vessel", "month"]).without_outliers(4)
        >>> rates.fit.summary()
        >>> rates.index
    """

    _refits = ("peeled", "left_out", "_step_indices", "_by_paper")

    @step(names={"months": "alternative_months", "min_effort": "alternative_min_effort"}, keeps=None)
    def with_alternatives(self, months: Sequence[int] = (1, 2, 3, 4), min_effort: float = 50) -> Self:
        """Make the refits of Carlsson and Lassen (1991), for the report's item "alternatives". The index stays.

        Args:
            months: Those that one refit leaves out.
            min_effort: The other refit keeps only the records, or cells, with more effort than this.
        """
        vars(self).pop("_alternatives", None)
        _ = self._alternatives, self._interactions
        return self

    @cached_property
    def selection(self) -> Cells | Hauls:
        """What each series is fitted to: the hauls, or for the log-linear model their sums by cell."""
        used = self._chosen
        fleet = core_fleet(self._inputs["logbooks"], used.core_years, used.core_records)
        if self.by_size and self.method == "paper":
            return Cells(fleet, used.terms, used.min_effort, used.max_unsorted, used.zero_effort, self._rules)
        family = "gamma" if self.method == "paper" else used.family  # neither paper fits a zero
        return Hauls(
            fleet, used.min_effort, used.max_unsorted, family, self.by_size, used.unsorted, self._rules
        )

    @cached_property
    def _models(self) -> dict[str, RateModelBase]:
        used, selection = self._chosen, self.selection
        terms = " + ".join(used.terms)
        options: dict[str, Any] = {
            "reference": "last" if self.by_size else "first",
            "reference_year": used.reference_year,
            "reference_levels": used.reference_levels or {},
        }
        if isinstance(selection, Cells) or self.method == "paper":
            if used.family == "gamma":
                model = RateModel(f"cpue ~ {terms}", family="gamma", weights=used.weights, **options)
            else:
                model = RateModel(f"log(cpue) ~ {terms}", family="normal", weights=used.weights, **options)
            return dict.fromkeys(selection.with_zeros, model)
        options |= {
            name: vars(used)[name] for name in ("random", "effort_power", "reml", "limits", "area_sizes")
        }
        return {
            size: MixedRateModel(f"cpue ~ {terms}", family=its, **options)
            for size, its in selection.families.items()
        }

    @cached_property
    def _first_fits(self) -> dict[str, tuple[RateModelBase, AnyFit]]:
        """Each series' model and fit. Unless the random terms were given, those that the fits lack are added."""
        rates = self.selection.rates
        fits = {size: (model, model.fit(rates[size])) for size, model in self._models.items()}
        if not self._finds_random:
            return fits
        lacking = dict.fromkeys(
            term
            for _, fit in fits.values()
            if fit.converged and shared_errors(fit)
            for term, each in untreated_variation(fit).items()
            if each.matters
        )
        if lacking:
            with suppress(InputError):  # the first model then stands, and a check says what it lacks
                random = [*self._chosen.random, *lacking]
                models = {size: replace(model, random=random) for size, model in self._models.items()}  # type: ignore[call-arg]
                fuller = {size: (model, model.fit(rates[size])) for size, model in models.items()}
                if all(fit.converged for _, fit in fuller.values()):
                    return fuller
        return fits

    @property
    def _finds_random(self) -> bool:
        return self.method == "recommended" and self._given("model").get("random", "auto") == "auto"

    @property
    def records(self) -> Dataset:
        """The records that are selected, with the others counted by reason."""
        _ = self._models  # so that a model which cannot be met is refused before any fit
        return self.selection.records

    @cached_property
    def results(self) -> dict[str, Standardization]:
        """The fits, index and influences of the "total" catch, and of any "large" sizes."""
        where, limit, results = self._outlier_rules, self._chosen.outlier_limit, {}
        for size, (model, first) in self._first_fits.items():
            results[size] = standardize(model, first.data, outlier_rule(model, where, limit), first=first)
        return results

    @property
    def fit(self) -> AnyFit:
        """The final fit of the total catch. It has summary(), aic, anova(), predict() and residuals."""
        return self.results["total"].fit

    @property
    def index(self) -> pd.DataFrame:
        """Each year's index relative to the reference year, with 95% limits and the nominal rate."""
        tables = {size: result.index for size, result in self.results.items()}
        return stacked(tables, "series") if self.by_size else tables["total"]

    @cached_property
    def term_tests(self) -> pd.DataFrame:
        """The model refitted without each term in turn, by maximum likelihood, for each series that has an index."""
        tests = {size: result.fit.drop_terms() for size, result in self._converged.items()}
        if not tests:
            return pd.DataFrame()
        return stacked(tests, "series") if self.by_size else tests["total"]

    @property
    def rate_unit(self) -> str:
        """The unit of a catch rate in words, such as "kg per hour"."""
        return Units(*self.units).rate

    def _title(self, size: str) -> str:
        return SIZES[size] if self.by_size else "CPUE index"

    def label(self, name: str) -> str:
        """What the series of this `name` is called on an axis or in a caption."""
        return f"Index of the {name.lower()}" if self.by_size else name

    @property
    def series(self) -> dict[str, pd.Series]:
        return {self._title(size): result.series for size, result in self.results.items()}

    @property
    def _converged(self) -> dict[str, Standardization]:
        return {size: result for size, result in self.results.items() if result.converged}

    @property
    def short_names(self) -> dict[str, str]:
        return {self._title(size): size if self.by_size else "" for size in self._converged}

    @property
    def last_year(self) -> int:
        return int(self._frame["year"].max())

    @property
    def _in_force(self) -> dict[str, Any]:
        settings = super()._in_force
        if self.method == "recommended":
            settings["family"] = " and ".join(dict.fromkeys(model.family for model in self._models.values()))
        if self._finds_random:
            settings["random"] = list(self._first_fits["total"][1].random)
        return settings

    @property
    def _model(self) -> dict[str, str]:
        chosen, model = self._chosen, {"formula": self._models["total"].formula}
        if self.method == "paper":
            model |= {"distribution": str(chosen.family), "weights": chosen.weights or "none"}
        return model | {"outliers": "; ".join(map(rules.source, self._outlier_rules)) or "none"}

    @property
    def _presentation(self) -> Any:
        from scrbook.methods.catch_rates.presentation import PRESENTATION

        return PRESENTATION

    @property
    def parts(self) -> pd.DataFrame:
        return self.records.frame[summaries.fleets_and_areas(self.records.frame)]

    @property
    def choices(self) -> dict[str, list[Any]]:
        frame = self.logbooks.frame
        largest = {
            by: frame[by].value_counts().index[:_MOST_CHOICES] for by in summaries.fleets_and_areas(frame)
        }
        return {
            "exclude": [f"{by}={level}" for by, levels in largest.items() for level in levels],
            "terms": [name for name in ("year", *USUAL_FACTORS, "country") if name in frame],
            "min_effort": [],
            "outlier_limit": [],
        }

    def checks(self) -> list[Check]:
        return size_checks(self._inputs["logbooks"], self.selection, self.results)

    # Other fits, which the report only shows.

    @cached_property
    def _step_indices(self) -> dict[str, pd.DataFrame]:
        return {size: result.influence.steps for size, result in self.results.items()}

    @cached_property
    def _alternatives(self) -> dict[str, dict[str, Standardization]]:
        given = self._given("with_alternatives")
        if not given:
            raise InputError(
                "There are no alternative runs to show. Make them first, with with_alternatives()."
            )
        choices = given["alternative_months"], given["alternative_min_effort"]
        return {size: summaries.alternatives(result, *choices) for size, result in self.results.items()}

    @cached_property
    def _interactions(self) -> dict[str, pd.DataFrame]:
        fits = {size: result.fit for size, result in self.results.items() if result.family == "normal"}
        return {size: summaries.interactions_with_year(fit) for size, fit in fits.items()}

    @cached_property
    def _by_paper(self) -> "CatchRates | Exception | None":
        """The paper's method, fitted with the user's own steps; or why it cannot be. None if this is that method."""
        if self.method == "paper":
            return None
        try:
            return worked.by_paper(self)
        except (InputError, LinAlgError) as error:
            return error

    def worked_examples(self) -> list[worked.WorkedExample]:
        """Each series by the paper's method, on at most 5,000 records. One that it cannot fit is left out."""
        theirs = self._by_paper or self
        return [] if isinstance(theirs, Exception) else worked.examples(theirs, own=theirs is self)

    # Refits.

    def _as_case(self) -> Self:
        """Other records or terms may lack the chosen reference levels."""
        return self.model(reference_levels=None) if self._chosen.reference_levels else self

    def _as_refit(self) -> Self:
        return self.model(self._chosen.terms, reference_year=None, reference_levels=None)

    def up_to(self, year: int) -> Self:
        require_year(self.logbooks.frame[["year"]], year)
        earlier = self.logbooks.drop(self.logbooks.frame["year"] > year, f"after {year}")
        return replace(self._as_refit(), logbooks=earlier)

    def _without(self, column: str, level: Any) -> Self:
        return super(CatchRates, self._as_refit())._without(column, level)

    @property
    def _selects_anew(self) -> bool:
        """Whether a record's fate can depend on the others, so that each refit must choose them again."""
        core = (self._chosen.core_years, self._chosen.core_records) != (None, None)
        return bool(core or self._functions or self._own_rules)

    def retrospective(self, peels: int = 5) -> dict[str, Retrospective]:
        """Each series as it would have stood in each of the last `peels` years."""
        if self._selects_anew:
            return super().retrospective(peels)
        # The same records are selected, so each peel can begin from the full fit.
        return {self._title(size): result.retrospective(peels) for size, result in self._converged.items()}

    def leave_one_out(self) -> dict[str, LeaveOneOut]:
        """Each series without each of the largest fleets and areas in turn."""
        if self._selects_anew:
            return super().leave_one_out()
        return {
            self._title(size): summaries.without_each_part(each) for size, each in self._converged.items()
        }

    def __repr__(self) -> str:
        # The random terms that the data call for are known only after a fit, and this makes none.
        chosen = super()._in_force | ({"random": "auto"} if self._finds_random else {})
        settings = ", ".join(f"{name}={value!r}" for name, value in chosen.items() if value is not None)
        return f"CatchRates({settings})\n\n{self.records!r}"
