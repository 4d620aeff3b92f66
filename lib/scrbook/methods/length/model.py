"""The model of Nielsen et al. (2015), fitted: the best optimum, its checks, and what may be reported."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.errors import did_you_mean
from scrbook.methods.length import mortality, refits
from scrbook.methods.length.advice import FAILED, Advice
from scrbook.methods.length.checks import fit as checks
from scrbook.methods.length.checks.data import data_checks
from scrbook.methods.length.checks.level import least_last_age, level_checks
from scrbook.methods.length.fit import LengthFit, fit_lengths
from scrbook.methods.length.observations import Observations
from scrbook.methods.length.options import Outlook
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.settings import Choices, Form, Stock, require

MOST_JITTERS, MOST_MULTIPLES = 500, 30
M_MULTIPLES = (0.4, 0.6, 0.8, 1.2, 1.4, 1.6)


@dataclass(frozen=True, eq=False, repr=False)
class LengthModel:
    """Fitted when first asked for a result. If a check fails, every interval and catch option is empty."""

    data: Observations
    stock: Stock = field(default_factory=Stock)
    choices: Form = field(default_factory=Choices)
    jitters: int = 10
    m_multiples: Sequence[float] = M_MULTIPLES

    def __post_init__(self) -> None:
        require(0 <= self.jitters <= MOST_JITTERS, "jitters", self.jitters, f"Give 0 to {MOST_JITTERS}.")
        count = len(self.m_multiples)
        require(
            count <= MOST_MULTIPLES, "m_multiples", f"{count:,} values", f"Give at most {MOST_MULTIPLES}."
        )
        valid = all(0 < multiple < np.inf for multiple in self.m_multiples)
        require(valid, "m_multiples", self.m_multiples, "Give numbers above zero, such as 0.8,1.2.")
        for block, starts in self._model.period_starts.items():
            breaks = getattr(self.choices, f"{block}_breaks")
            remedy = "Give years that have lengths both before them and from them until the next break."
            require(set(breaks) == set(starts[1:]), f"{block}_breaks", list(breaks), remedy)
        for name in self.choices.priors:
            known = self.data.abundance
            require(name in known, "index_catchability", f'for "{name}"', did_you_mean(name, known))

    @cached_property
    def _model(self) -> Model:
        return Model(self.data, self.stock, self.choices)

    @cached_property
    def _search(self) -> tuple[LengthFit, pd.DataFrame]:
        return refits.search_widely(fit_lengths(self._model), self.jitters)

    @property
    def fit(self) -> LengthFit:
        return self._search[0]

    @property
    def starts(self) -> pd.DataFrame:
        return self._search[1]

    @cached_property
    def _fit_checks(self) -> list[Check]:
        fit = self.fit
        return [
            *checks.optimum_checks(fit),
            *checks.start_checks(self.starts),
            *checks.result_checks(fit),
            *data_checks(fit),
            *checks.residual_checks(fit),
            *level_checks(fit),
        ]

    @property
    def failures(self) -> list[Check]:
        return [check for check in self._fit_checks if check.status == "fail"]

    def fit_checks(self) -> list[Check]:
        return list(self._fit_checks)

    def profile_checks(self) -> list[Check]:
        found = (
            [checks.rise_check(self.fit, self._risen)] if self._model.by_length and not self.fit.fault else []
        )
        if not self.m_multiples:
            return found
        m, sd = self.stock.natural_mortality, self.stock.natural_mortality_sd
        return [checks.profile_check(self.profile, m, checks.critical_difference(self.fit), sd), *found]

    @cached_property
    def _risen(self) -> LengthFit:
        return fit_lengths(replace(self._model, stock=mortality.rising(self.stock, self.data)), near=self.fit)

    @cached_property
    def summary(self) -> pd.DataFrame:
        """SSB in tonnes, Fbar and recruitment by year, with 95% intervals."""
        table = self._vetted(self.fit.summary).copy()
        table.loc[table["year"].isin(self.unseen_recruits), table.filter(like="recruitment").columns] = np.nan
        return table

    @property
    def unseen_recruits(self) -> np.ndarray:
        """The years whose recruitment the data say too little about for a number to be given."""
        return self.data.years[self.fit.unseen("recruitment")]

    @property
    def unseen_births(self) -> np.ndarray:
        """The same, for the numbers at the first age."""
        return self.data.years[self.fit.unseen("births")]

    @property
    def parameters(self) -> pd.DataFrame:
        return self._vetted(self.fit.parameters)

    @cached_property
    def profile(self) -> pd.DataFrame:
        return refits.profile_m(self.fit, self._fits_by_m)

    @cached_property
    def _fits_by_m(self) -> list[LengthFit]:
        return refits.fits_by_m(self.fit, self.m_multiples)

    @cached_property
    def by_last_age(self) -> pd.DataFrame:
        """The fit beside one whose last age suits M; empty if this one's does."""
        return refits.vary_last_age(self.fit, least_last_age(self.stock))

    def options_by_m(self, outlook: Outlook | None = None) -> pd.DataFrame:
        """The catch options under each profiled M; empty where that fit, or the main one, fails a check."""
        tables = []
        for fit in self._fits_by_m:
            advice = Advice(fit, outlook or Outlook(), with_intervals=False)
            rows = advice.forecast[advice.forecast["year"] == advice.option_year]
            note = rows["note"].replace(f"not advice: {FAILED}", "")
            rows = rows.assign(m=fit.model.stock.natural_mortality, note=note)
            if fault := "the main fit failed its checks" if self.failures else checks.unsound(fit):
                rows = rows.assign(fbar=np.nan, catch=np.nan, ssb_next=np.nan, note=f"withheld: {fault}")
            tables.append(rows[["m", "scenario", "year", "fbar", "catch", "ssb_next", "note"]])
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        return refits.by_choice(self.fit, self._fits_by_choice)

    @cached_property
    def _fits_by_choice(self) -> dict[str, LengthFit]:
        return refits.vary_choices(self.fit)

    def advice(self, outlook: Outlook | None = None) -> Advice:
        return Advice(self.fit, outlook or Outlook(), with_intervals=not self.failures)

    def _vetted(self, table: pd.DataFrame) -> pd.DataFrame:
        limits = table.filter(regex="_(lower|upper)$").columns
        return table.assign(**dict.fromkeys(limits, np.nan)) if self.failures else table

    def __repr__(self) -> str:
        failed = [f"FAILED {check.name}: {check.finding}" for check in self.failures]
        return "\n".join([*failed, self.summary.to_string(index=False)])
