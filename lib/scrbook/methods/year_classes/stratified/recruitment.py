"""Recruitment from a sequential population analysis (SPA), predicted from the survey's year classes."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.calibration import Rct3, calibration_checks
from scrbook.methods.year_classes.stratified.model import StratifiedModel
from scrbook.methods.year_classes.stratified.selection import of_stock, stratum_areas
from scrbook.stats.regression import Line, fit_line

_USUAL_LOOK_BACK = 3  # years, as Sinclair and Chouinard (1992) look back


def predictor(model: StratifiedModel) -> pd.Series:
    table = model.strength.set_index("year_class")
    return (table["index"] if model.stock.predictor == "index" else np.exp(table["lsmean"])).dropna()


def mean_per_tow(model: StratifiedModel, filled: bool = False) -> pd.DataFrame:
    """Survey, year, age and index, which is the mean over the strata fished, by area if all have one.

    If `filled`, a stratum that was not sampled is taken to hold its usual share of that age.
    """
    records = model.records[~model.sampling.is_gap(model.records)] if filled else model.records
    try:
        area, name = stratum_areas(model.strata, records, model.stock.name), "Stratified mean"
    except InputError:
        area, name = pd.Series(1.0, records.index), "Mean of the strata"
    by = [records["year"], records["age"]]
    means = (records["mean_per_tow"] * area).groupby(by).sum() / area.groupby(by).sum()
    if filled:
        cells = [records["stratum"], records["age"]]
        usual = records["mean_per_tow"].groupby(cells, observed=True).transform("mean") * area
        once = ~records.duplicated(["stratum", "age"])
        everywhere = usual[once].groupby(records["age"]).sum() / area[once].groupby(records["age"]).sum()
        where_fished = usual.groupby(by).sum() / area.groupby(by).sum()
        means *= where_fished.rdiv(everywhere, level="age").replace(np.inf, 1).fillna(1)
    return means.reset_index(name="index").assign(survey=name)


@dataclass(frozen=True, eq=False)
class Recruitment:
    """`spa` has year_class and recruitment, and perhaps stock and earlier_recruitment."""

    model: StratifiedModel
    spa: Dataset

    def _column(self, name: str) -> pd.Series:
        rows = (
            self.spa.frame[of_stock(self.spa.frame, self.model.stock.name)]
            .set_index("year_class")
            .sort_index()
        )
        return rows[name].dropna() if name in rows else pd.Series(dtype=float)

    @cached_property
    def observed(self) -> pd.Series:
        return self._column("recruitment")

    @cached_property
    def index(self) -> pd.Series:
        return predictor(self.model)

    @cached_property
    def at_age(self) -> pd.DataFrame:
        return mean_per_tow(self.model)

    @cached_property
    def line(self) -> Line:
        return fit_line(self.index, self.observed)

    @cached_property
    def has_line(self) -> bool:
        try:
            return bool(self.line)
        except InputError:
            return False

    def correlations(self) -> pd.DataFrame:
        """Of the recruitment with the antilogs of each formulation's year classes."""
        antilogs = np.exp(self.model.formulations).reindex(self.observed.index)
        table = {"year_classes": antilogs.count(), "correlation": antilogs.corrwith(self.observed)}
        return pd.DataFrame(table).rename_axis("formulation").reset_index()

    def survey_in(self, year: int) -> tuple[pd.DataFrame, pd.Series]:
        """The mean catches at age, and the index, from the surveys up to `year`."""
        return self.at_age[self.at_age["year"] <= year], predictor(self.model.up_to(year))

    def _predicted(self, line: Line, index: pd.Series) -> pd.DataFrame:
        newest = index[index.index > line.points.index.max()]
        table = (
            line.predict(newest)
            if len(newest)
            else pd.DataFrame(columns=["predicted", "lower", "upper"], dtype=float)
        )
        return table.assign(index=newest)[["index", "predicted", "lower", "upper"]].rename_axis("year_class")

    @property
    def predictions(self) -> pd.DataFrame:
        """For the classes newer than the SPA's last, with 95% prediction limits."""
        return self._predicted(self.line, self.index).reset_index()

    def _known_in(self, year: int) -> pd.Series:
        """Today's SPA values for the classes that an SPA would then have had."""
        return self.observed.loc[: self.line.points.index.max() - (self.model.last_year - year)]

    def as_in(self, year: int) -> tuple[Line, Line]:
        """The survey index from data up to `year`, against the SPA of that time and against today's."""
        index, earlier = predictor(self.model.up_to(year)), self._column("earlier_recruitment")
        return fit_line(index, earlier if len(earlier) else self._known_in(year)), fit_line(
            index, self.observed
        )

    def hindcast(self, peels: int) -> pd.DataFrame:
        """What would have been predicted in each of the last years, beside what the SPA now says."""
        tables = []
        for year in range(self.model.last_year - peels, self.model.last_year):
            with suppress(InputError):
                index = predictor(self.model.up_to(year))
                line = fit_line(index, self._known_in(year))
                table = self._predicted(line, index).assign(
                    spa=self.observed, spa_mean=line.points["y"].mean()
                )
                tables.append(table.dropna().reset_index().assign(last_year=year))
        columns = ["last_year", "year_class", "predicted", "lower", "upper", "spa", "spa_mean"]
        return pd.concat(tables, ignore_index=True)[columns] if tables else pd.DataFrame(columns=columns)


@dataclass(frozen=True, eq=False)
class LookingBack:
    """How a regression has held."""

    fit: Recruitment
    hindcast: pd.DataFrame
    year: int
    lines: tuple[Line, Line] | InputError  # as in that year, or why there are none


def looking_back(fits: Mapping[str, Recruitment], peels: int, year: int | None) -> dict[str, LookingBack]:
    def of(fit: Recruitment) -> LookingBack:
        past, then = fit.hindcast(peels), year or fit.model.last_year - _USUAL_LOOK_BACK
        try:
            return LookingBack(fit, past, then, fit.as_in(then))
        except InputError as error:
            return LookingBack(fit, past, then, error)

    return {name: of(fit) for name, fit in fits.items() if fit.has_line}


def regressions(models: Mapping[str, StratifiedModel], spa: Dataset | None) -> dict[str, Recruitment]:
    if spa is None:
        return {}
    if len(models) > 1 and "stock" not in spa.frame:
        raise InputError(
            "spa has no column stock, and this run has two stocks. Add the column, or set stock to one."
        )
    return {name: Recruitment(model, spa) for name, model in models.items()}


def calibrated(
    tried: Mapping[str, Rct3], models: Mapping[str, StratifiedModel]
) -> tuple[dict[str, Rct3], list[Check]]:
    """The stocks that RCT3 can serve, and the checks. The rest of the report stands without it.

    Checks:
        RCT3 regressions (<stock>): In `cod_year_class`, it also warns if no regression has the three year classes
            that it needs. The report then goes on without RCT3.
            Remedy: Give a longer series in `spa`.
    """
    fits, checks = {}, []
    for name, rct3 in tried.items():
        try:
            checks += calibration_checks(rct3, models[name].series, name)
            fits[name] = rct3
        except InputError as error:
            finding, _, advice = str(error).rpartition(". ")
            checks.append(Check(f"RCT3 regressions ({name})", "warn", f"{finding}.", advice))
    return fits, checks


def skill(hindcast: pd.DataFrame) -> float:
    """1 is perfect, and 0 is no better than taking the mean of past recruitment."""
    errors = hindcast[["predicted", "spa_mean"]].sub(hindcast["spa"], axis="index").pow(2).mean()
    return float(1 - errors["predicted"] / errors["spa_mean"])
