"""Checks on a modal analysis. A mixture can fit well and still not be a mixture of ages."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import combinations

import numpy as np
import pandas as pd

from scrbook.analysis.retrospective import on_scale_of
from scrbook.checks import Check, caveat, check
from scrbook.errors import InputError
from scrbook.methods.year_classes.calibration.rct3 import logs_by_class
from scrbook.methods.year_classes.mixtures.ageing import age_check
from scrbook.methods.year_classes.mixtures.analysis import NO_ANIMALS, ModalAnalysis
from scrbook.methods.year_classes.mixtures.fit import Mixture
from scrbook.text.phrases import listed, spans

_LEAST_SEPARATION = 2  # in SDs; any closer, and two equal modes make one hump
_LEAST_FROM_OLDER = 1.5  # the last mode is broad by nature
_MOST_MISPLACED = 0.1
_MOST_BIAS = 0.05  # misplaced in the average over the years
_MOST_DEPARTURE = 0.15
_LEAST_SHARE = 0.005
_LEAST_PAIRS = 8
_CLEARLY_BETTER = 0.25  # of two correlations
_LEAST_CORRELATION = 0.8  # of the index with that from one mode more or fewer
_NOT_AGES = "its modes overlap, or are not spaced as ages are"


def modal_checks(modal: ModalAnalysis) -> list[Check]:
    """
    Checks:
        Modal fits converge: Fails if the mixture of modes did not converge for some survey.
            Remedy: Use fewer `modes` or a common `spread`, or bound the means with `mean_lengths`.
    """
    stuck = [fit.samples.name for fit in modal.mixtures if not fit.converged]
    return [
        check(
            "Modal fits converge",
            not stuck,
            f"The fit to {listed(stuck)} did not converge." if stuck else "Every fit converged.",
            "Use fewer modes or a common spread, or bound the means with mean_lengths.",
            otherwise="fail",
        ),
        *_reinterpreted(modal),
        _separation(modal),
        _spacing(modal),
        *_shrinking(modal),
        _fit(modal),
        age_check(modal),
        *_between_surveys(modal),
    ]


def _could_be_ages(modal: ModalAnalysis) -> bool:
    """Whether the modes of single ages stand apart, and are spaced as growth would space them."""
    return (
        all(
            fit.converged and (fit.usual.separation[:-1] >= _LEAST_SEPARATION).all() for fit in modal.mixtures
        )
        and _spacing(modal).status == "pass"
    )


def _reinterpreted(modal: ModalAnalysis) -> Iterator[Check]:
    """
    Checks:
        Seasons: Warns if a survey's timing changes by over 0.1 of a year. Each season is then fitted as a survey of
            its own, and only the year classes seen in two seasons link their levels.
            Remedy: Check the ages in the figure of lengths, and set `first_ages` if they are wrong.
        Empty years: Warns if a survey caught nothing in some year. That year is left out, as if there had been no
            survey, which flatters its year classes.
            Remedy: If no survey was made, remove those records.
    """
    seasons = [fit.samples for fit in modal.mixtures if fit.samples.name != fit.samples.survey]
    if seasons:
        each = [f"{s.name} ({spans(s.years)}, first mode age {modal.first_ages[s.name]})" for s in seasons]
        yield Check(
            "Seasons",
            "warn",
            f"The season changes, so each is fitted as a survey of its own: {listed(each)}. "
            "Only the year classes seen in two seasons link their levels, so comparisons across a change are rough.",
            "Check the ages in the figure of lengths, and set first_ages if they are wrong.",
        )
    if NO_ANIMALS in modal.lengths.dropped:
        finding = (
            f"{modal.lengths.dropped[NO_ANIMALS]:,} records are of a survey and year that caught nothing. "
            "They are left out, as if there had been no survey, which flatters the classes of that year."
        )
        yield Check("Empty years", "warn", finding, "If no survey was made, remove those records.")


def _separation(modal: ModalAnalysis) -> Check:
    """
    Checks:
        Modes told apart: Warns if two neighbouring modes are on average under {_LEAST_SEPARATION} SDs apart, or
            {_LEAST_FROM_OLDER} for the last pair. The split between them then rests on their assumed shapes.
            Remedy: Use fewer `modes`, or leave those ages out of `ages`.
    """
    apart = {}
    for fit in modal.mixtures:
        gaps = fit.usual.separation
        for order, gap in enumerate(gaps):
            age, plus = modal.first_ages[fit.samples.name] + order, "+" if order == len(gaps) - 1 else ""
            apart[f"ages {age} and {age + 1}{plus}{modal._where(fit)}"] = gap
    close = [
        pair for pair, gap in apart.items() if gap < (_LEAST_FROM_OLDER if "+" in pair else _LEAST_SEPARATION)
    ]
    pairs = listed(
        f"{pair} ({apart[pair]:.1f} SDs apart)" for pair in close or [min(apart, key=apart.__getitem__)]
    )
    return caveat(
        "Modes told apart",
        not close,
        f"The modes overlap for {pairs}." if close else f"The closest modes are those of {pairs}.",
        "The split between them rests on the assumed shapes.",
        "Use fewer modes, or leave those ages out of ages.",
        size=1 / max(min(apart.values()), 0.01),
        see="lengths",
    )


def _spacing(modal: ModalAnalysis) -> Check:
    """
    Checks:
        Modes a year apart: Warns if the growth increment from one age to the next rises by over a quarter, or if a
            mode holds under {_LEAST_SHARE:.1%} of the animals in every year. A mode too many or too few shifts the
            ages of the rest.
            Remedy: Try another number of `modes`, or set `mean_lengths`.
    """
    odd = []
    for fit in modal.mixtures:
        where = modal._where(fit)
        if fit.usual.speeds_up:
            steps = listed(f"{step:.3g}" for step in np.diff(fit.usual.mean[:-1]))
            odd.append(f"Growth from age to age speeds up{where}: {steps}.")
        if len(empty := _empty(fit) + modal.first_ages[fit.samples.name]):
            odd.append(f"The mode of age {spans(empty)}{where} is all but empty in every year.")
    return caveat(
        "Modes a year apart",
        not odd,
        " ".join(odd) or "No mode is empty, and growth does not speed up with age.",
        "A mode too many or too few would shift the ages of the rest.",
        "Try another number of modes, or set mean_lengths.",
    )


def _empty(fit: Mixture) -> np.ndarray:
    return np.flatnonzero(fit.shares.max(axis=0)[:-1] < _LEAST_SHARE)


def _shrinking(modal: ModalAnalysis) -> Iterator[Check]:
    """Each year class from one survey to the next. Surveys of unknown timing are followed one by one.

    Checks:
        Year classes grow: Warns if a year class's mean length is less than at the survey before. A mode has
            probably been given the wrong age.
            Remedy: Look at those years, and set `mean_lengths` or `first_ages`.
    """
    modes = modal.modes[~modal.modes["plus_group"]]
    timing = modes["survey"].map({fit.samples.name: fit.samples.timing for fit in modal.mixtures})
    modes = modes.assign(
        year_class=modes["year"] - modes["age"],
        time=modes["year"] + timing.fillna(0),
        followed=modes["survey"].where(timing.isna(), ""),
    ).sort_values("time")
    change = modes.groupby(["followed", "year_class"])[["time", "mean_length"]].diff()
    later = change["time"] > 0.25
    if later.any():
        shrunk = modes.loc[later & (change["mean_length"] < 0), "year_class"]
        yield caveat(
            "Year classes grow",
            shrunk.empty,
            f"The animals born in {spans(shrunk)} are shorter than at the survey before."
            if len(shrunk)
            else "No year class is shorter than at the survey before.",
            "A mode has probably been given the wrong age.",
            "Look at those years, and set mean_lengths or first_ages.",
        )


def _fit(modal: ModalAnalysis) -> Check:
    """
    Checks:
        Fit to the lengths: Warns if the modes put over {_MOST_MISPLACED:.0%} of a year's animals, or
            {_MOST_BIAS:.0%} of the average year's, in the wrong length class, and that is twice what chance gives;
            or if a mode's mean is {_MOST_DEPARTURE:.0%} from its usual length.
            Remedy: Look at those years' lengths. Try another `spread` or `distribution`, or leave the years out.
    """
    poor, moved = [], []
    for fit, (_, rows) in zip(modal.mixtures, modal.fits.groupby("survey", sort=False), strict=True):
        samples, shares = fit.samples, fit.components.sum(axis=1)
        by_chance = np.sqrt(shares * (1 - shares) / fit.sizes[:, None] / (2 * np.pi)).sum(axis=1)
        misplaced = rows["misplaced"].to_numpy()
        # One very poor year lowers the effective size of them all, and must not hide behind it.
        limit = np.maximum(_MOST_MISPLACED, 2 * by_chance * min(np.median(misplaced / by_chance), 1))
        bias = np.abs((samples.shares - shares).mean(axis=0)).sum() / 2
        always = bias > max(_MOST_BIAS, 2 * by_chance.mean() / np.sqrt(len(by_chance)))
        if len(years := samples.years[always | (misplaced > limit)]):
            poor.append(spans(years) + modal._where(fit))
        departures = np.abs(fit.means / np.median(fit.means, axis=0) - 1)[:, :-1]
        if len(years := samples.years[(departures > _MOST_DEPARTURE).any(axis=1)]):
            moved.append(spans(years) + modal._where(fit))
    finding = f"The fit puts at most {modal.fits['misplaced'].max():.0%} of a year's animals in another length class."
    if poor:
        finding += f" It is poor for {'; '.join(poor)}."
    if moved:
        finding += f" A mode is over {_MOST_DEPARTURE:.0%} from its usual length for {'; '.join(moved)}."
    meaning = "The indices of those years are less certain."
    advice = "Look at those years' lengths. Try another spread or distribution, or leave the years out."
    return caveat("Fit to the lengths", not poor and not moved, finding, meaning, advice, see="modal_fits")


def _between_surveys(modal: ModalAnalysis) -> Iterator[Check]:
    """Two surveys should see their strong classes in the same years, and not a year apart.

    Checks:
        Surveys agree on ages: Warns if two surveys' year classes correlate better by {_CLEARLY_BETTER} when one is
            shifted by a year. Their first modes are probably of different ages.
            Remedy: Set `first_ages`.
    """
    table = logs_by_class(modal.indices.values)
    table = table.reindex(range(table.index.min(), table.index.max() + 1))
    strength = (table - table.mean()).T.groupby("survey").mean().T
    tested, shifted = 0, []
    for first, second in combinations(strength, 2):
        same, *others = (
            strength[first].corr(strength[second].shift(lag), min_periods=_LEAST_PAIRS) for lag in (0, -1, 1)
        )
        tested += not np.isnan(same)
        if any(other > same + _CLEARLY_BETTER for other in others):
            shifted.append(f"{first} and {second}")
    if tested:
        yield caveat(
            "Surveys agree on ages",
            not shifted,
            f"The year classes agree better when shifted by a year, between {'; '.join(shifted)}."
            if shifted
            else "The surveys' year classes agree no better when shifted by a year.",
            "Their first modes are probably of different ages.",
            "Set first_ages.",
        )


@dataclass(frozen=True, eq=False, repr=False)
class OtherModes:
    series: dict[int, pd.Series]  # by the number of modes, this run's first, all on its scale
    table: pd.DataFrame  # modes, correlation, median_difference, note

    def checks(self) -> list[Check]:
        """A fit whose modes cannot be ages is no rival, and is not judged.

        Checks:
            Number of modes: Warns if, with one mode more or fewer, the log index correlates with this one at under
                {_LEAST_CORRELATION}. A fit whose modes cannot be ages is not counted.
                Remedy: Choose `modes` from what is known of growth.
        """
        rivals = self.table[self.table["note"] == ""].set_index("modes")["correlation"].dropna()
        if rivals.empty:
            return []
        correlation = f"{rivals.min():.2f}".replace("-", "−")
        finding = f"With {rivals.idxmin()} modes, the log index correlates with this one at {correlation}."
        meaning = "The year classes depend on the number of modes."
        advice = "Choose it from what is known of growth."
        passed = rivals.min() >= _LEAST_CORRELATION
        return [
            caveat(
                "Number of modes", passed, finding, meaning, advice, size=1 - rivals.min(), see="other_modes"
            )
        ]

    def __repr__(self) -> str:
        return self.table.to_string(index=False)


def other_modes(
    modal: ModalAnalysis, series: pd.Series, refit: Callable[[ModalAnalysis], pd.Series]
) -> OtherModes:
    """`series` is the year-class index from `modal`, and `refit` gives it from another modal analysis."""
    every, rows = {modal.form.modes: series}, []
    for modes in (modal.form.modes - 1, modal.form.modes + 1):
        try:
            other = modal.with_modes(modes)
            every[modes] = found = on_scale_of(series, refit(other))
        except InputError as error:
            rows.append({"modes": modes, "note": str(error).partition(". ")[0]})
            continue
        rows.append(
            {
                "modes": modes,
                "correlation": np.log(found).corr(np.log(series), min_periods=3),
                "median_difference": (found / series - 1).abs().median(),
                "note": "" if _could_be_ages(other) else _NOT_AGES,
            }
        )
    return OtherModes(
        every, pd.DataFrame(rows, columns=["modes", "correlation", "median_difference", "note"])
    )
