"""The modes of every survey and year, and the indices at age that follow."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import require_year
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.checks import require_ages
from scrbook.methods.year_classes.mixtures.fit import Mixture
from scrbook.methods.year_classes.mixtures.likelihood import Form
from scrbook.methods.year_classes.mixtures.limits import Limit, read_limits
from scrbook.methods.year_classes.mixtures.samples import Samples, split_samples
from scrbook.methods.year_classes.mixtures.seasons import find_ages, fit_seasons
from scrbook.text.phrases import listed

NO_ANIMALS = "no animals in that survey and year"


@dataclass(frozen=True, eq=False, repr=False)
class ModalAnalysis:
    """A survey whose season changes appears as one survey for each season."""

    lengths: Dataset  # the records that were fitted
    form: Form
    mixtures: Sequence[Mixture]
    first_ages: Mapping[str, int]
    limits: Sequence[Limit] = ()
    spread_chosen: bool = True  # by the user
    known_lengths: Sequence[Limit] = ()  # of aged animals, to check the modes against
    growth: Sequence[float] = ()  # likewise: von Bertalanffy's L∞, k and t0

    @cached_property
    def modes(self) -> pd.DataFrame:
        """A row for each survey, year and mode. `log_se` is the error of ln(index) from splitting the lengths."""
        tables = []
        for fit in self.mixtures:
            samples = fit.samples
            order = np.tile(np.arange(self.form.modes), len(samples.years))
            values = {
                "share": fit.shares,
                "index": fit.shares * samples.numbers.sum(axis=1, keepdims=True),
                "log_se": fit.errors[0],
                "mean_length": fit.means,
                "mean_se": fit.errors[1],
                "sd": fit.sds,
            }
            labels = {
                "survey": samples.name,
                "year": np.repeat(samples.years, self.form.modes),
                "age": self.first_ages[samples.name] + order,
                "plus_group": order == self.form.modes - 1,
            }
            tables.append(pd.DataFrame(labels | {name: each.ravel() for name, each in values.items()}))
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def indices(self) -> Dataset:
        """Survey, year, age and index. The last mode is several year classes, and is left out."""
        frame = self.modes.loc[~self.modes["plus_group"], ["survey", "year", "age", "index"]]
        frame = frame.astype({"survey": "category"}).assign(file="the modal analysis", line=0)
        keys, simulated = ("survey", "year", "age"), self.lengths.simulated
        return Dataset(
            self.lengths.name, frame.reset_index(drop=True), self.lengths.sources, keys, simulated=simulated
        )

    @property
    def ages(self) -> list[int]:
        """Those that are single year classes."""
        return sorted(self.indices.frame["age"].unique().tolist())

    def sightings(self, ages: Sequence[int]) -> int:
        """The indices at `ages` that a year class can count on, in the season or years that give the fewest."""
        frame = self.indices.frame
        return int(frame["age"].isin(ages).groupby(frame["year"]).sum().clip(lower=1).min())

    @cached_property
    def fits(self) -> pd.DataFrame:
        """A row for each survey and year. `misplaced` is the share of animals that the fit puts in another class."""
        tables = []
        for fit in self.mixtures:
            samples = fit.samples
            table = {
                "survey": samples.name,
                "year": samples.years,
                "sample_size": samples.sizes,
                "effective_size": fit.sizes,
                "deviance": fit.deviances,
                "misplaced": np.abs(samples.shares - fit.components.sum(axis=1)).sum(axis=1) / 2,
            }
            tables.append(pd.DataFrame(table))
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def frequencies(self) -> pd.DataFrame:
        """The observed and fitted share of each survey, year and length class, with a column for each mode."""
        tables = []
        for fit in self.mixtures:
            samples, years = fit.samples, len(fit.samples.years)
            table = {
                "survey": samples.name,
                "year": np.repeat(samples.years, len(samples.lower)),
                "length": np.tile(samples.lower, years),
                "width": np.tile(samples.widths, years),
                "observed": samples.shares.ravel(),
                "fitted": fit.components.sum(axis=1).ravel(),
            }
            parts = fit.components.transpose(1, 0, 2)
            tables.append(
                pd.DataFrame(table | {f"mode_{k}": part.ravel() for k, part in enumerate(parts, 1)})
            )
        return pd.concat(tables, ignore_index=True)

    def _where(self, fit: Mixture) -> str:
        """Such as " in autumn" in a sentence; nothing if there is one survey."""
        return f" in {fit.samples.name}" if len(self.mixtures) > 1 else ""

    def with_modes(self, modes: int) -> "ModalAnalysis":
        """Fitted afresh. A limit on a mean stays if its age is a single year class in both fits."""
        form, every = replace(self.form, modes=modes), [fit.samples for fit in self.mixtures]
        single = min(modes, self.form.modes) - 1
        limits = [
            limit
            for limit in self.limits
            for samples in every
            if limit.years_in(samples).any() and limit.age < self.first_ages[samples.name] + single
        ]

        def fitted(form: Form) -> ModalAnalysis:
            fits = [fit_seasons(seasons, form, self.first_ages, limits) for seasons in _by_survey(every)]
            return replace(self, form=form, mixtures=list(chain(*fits)), limits=limits)

        return fitted(form) if self.spread_chosen else _with_best_spread(fitted, form)

    @cached_property
    def _peels(self) -> dict[int, "ModalAnalysis"]:
        return {}

    def up_to(self, year: int) -> "ModalAnalysis":
        """Refitted to the lengths up to `year`, with the ages of this fit."""
        if year not in self._peels:
            lengths = replace(self.lengths, frame=require_year(self.lengths.frame, year))
            kept = [(fit, fit.samples.years <= year) for fit in self.mixtures]
            mixtures = [fit if years.all() else fit.only(years) for fit, years in kept if years.any()]
            self._peels[year] = replace(self, lengths=lengths, mixtures=mixtures)
        return self._peels[year]

    def __repr__(self) -> str:
        usual = self.modes.groupby(["survey", "age", "plus_group"], sort=False)[
            ["share", "mean_length", "sd"]
        ]
        return f"{self.form.modes} modes, averaged over the years\n{usual.mean().round(2).to_string()}"


def fit_modes(
    lengths: Dataset,
    modes: int = 4,
    *,
    distribution: str = "normal",
    spread: str | None = None,
    growth_curve: bool = False,
    first_age: int = 1,
    first_ages: Mapping[str, int] | None = None,
    mean_lengths: Mapping[str, object] | None = None,
    known_lengths: Mapping[str, object] | None = None,
    growth: Sequence[float] = (),
) -> ModalAnalysis:
    """Fit `modes` components to each survey and year of `lengths`. shrimp_year_class explains the settings."""
    form, first_ages = Form(modes, distribution, spread or "free", growth_curve), first_ages or {}
    totals = lengths.frame.groupby(["survey", "year"], observed=True)["number"].transform("sum")
    lengths = lengths.drop(totals == 0, NO_ANIMALS)
    every = split_samples(lengths.frame)
    names = [name for samples in every for name in (samples.name, samples.survey)]
    if unknown := [name for name in first_ages if name not in names]:
        raise InputError(f'first_ages: no survey is named "{unknown[0]}". {did_you_mean(unknown[0], names)}')
    if (youngest := min([first_age, *first_ages.values()])) < 0:
        raise InputError(
            f"A first mode cannot be of age {youngest}. Raise first_age, or first_ages, to 0 or more."
        )
    require_ages("first_age", [first_age, *first_ages.values()])
    limits, known = (
        read_limits(mean_lengths or {}, every),
        read_limits(known_lengths or {}, every, "known_lengths"),
    )
    if growth and not (len(growth) in (2, 3) and min(growth[:2]) > 0):
        raise InputError(
            f"growth cannot be {listed(growth)}. Give von Bertalanffy's L∞ in mm, k and any t0, such as 30,0.4,-0.3."
        )

    def fitted(form: Form) -> ModalAnalysis:
        mixtures: list[Mixture] = []
        ages: dict[str, int] = {}
        for seasons in _by_survey(every):
            fits, found = find_ages(seasons, form, first_ages.get(seasons[0].survey, first_age))
            given = {name: first_ages.get(name, age) for name, age in found.items()}
            limited = any(limit.years_in(samples).any() for limit in limits for samples in seasons)
            mixtures += fit_seasons(seasons, form, given, limits) if limited or given != found else fits
            ages |= given
        return ModalAnalysis(lengths, form, mixtures, ages, limits, spread is not None, known, growth)

    return fitted(form) if spread else _with_best_spread(fitted, form)


def _with_best_spread(fitted: Callable[[Form], ModalAnalysis], form: Form) -> ModalAnalysis:
    """Free spreads suit a broad last mode, but can split one age in two. A common SD then does better."""
    tried = []
    for spread in ("free", "sd"):
        try:
            tried.append(fitted(replace(form, spread=spread)))
        except InputError:
            # Too few classes for free spreads may be enough for one.
            if spread == "sd" and not tried:
                raise
            continue
        if not any(fit.usual.speeds_up for fit in tried[-1].mixtures):
            return tried[-1]
    return min(tried, key=lambda modal: sum(len(fit.sizes) for fit in modal.mixtures if fit.usual.speeds_up))


def _by_survey(every: Sequence[Samples]) -> list[list[Samples]]:
    surveys = dict.fromkeys(samples.survey for samples in every)
    return [[samples for samples in every if samples.survey == survey] for survey in surveys]
