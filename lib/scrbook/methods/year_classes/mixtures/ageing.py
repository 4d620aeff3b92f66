"""Whether the modes are the ages that they are taken for. In a slow grower, each mode holds several."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from scrbook.checks import Check, caveat
from scrbook.methods.year_classes.mixtures.analysis import ModalAnalysis
from scrbook.methods.year_classes.mixtures.fit import Mixture
from scrbook.text.phrases import listed

_NAME = "Modes are ages"
_LEAST_PAIRS = 8
_LEAST_CORRELATION = 0.3
_CLEARLY_HIGHER = 0.1  # of two correlations
_SHORTEST_FIRST = 0.6  # at age 1, as a multiple of the next year's growth
_MOST_EXTRA_YEARS = 1.6  # of growth beyond an age: a survey late in the year, and a t0 below zero
_USUAL_SLOWING = 0.75  # a year's growth over the year before's
_GIVE_AGES = "Give growth or known_lengths to test the modes against."
_USE_AGES = (
    "If the modes are a year apart but misnamed, set first_age. If each holds several ages, lengths cannot give "
    "year classes: give indices from aged samples as data."
)


def age_check(modal: ModalAnalysis) -> Check:
    """Against any known lengths or growth; and by whether a strong class moves on one mode in a year.

    Checks:
        Modes are ages: Warns if animals of a known age lie nearer to another mode than to their own. It also warns
            if a strong year class does not move on one mode in a year: the partial correlation with the next mode a
            year later must reach {_LEAST_CORRELATION} (and p < 0.05), and the plain one must be {_CLEARLY_HIGHER}
            higher than two years later. With no known ages, it warns too if there are under {_LEAST_PAIRS} such
            pairs; if a first mode of age 1 or more is under {_SHORTEST_FIRST} times the step to the second; or if a
            von Bertalanffy curve through the first three modes reaches a first mode of age 0 or 1 over
            {_MOST_EXTRA_YEARS} years late. A pass without known ages does not prove the ages.
            Remedy: Give `known_lengths`, or `growth` with the survey's timing. If the modes are misnamed, set
            `first_age`. If each holds several ages, give indices from aged samples.
    """
    known = _ages_known(modal)
    if faults := [fault for fit in modal.mixtures for fault in _against_known(modal, fit)]:
        return Check(
            _NAME,
            "warn",
            f"The modes are not of the ages assumed: {listed(faults, 3)}. So the classes are misnamed.",
            _USE_AGES,
        )
    if not known and (faults := [fault for fit in modal.mixtures for fault in _odd_first_mode(modal, fit)]):
        return Check(_NAME, "warn", " ".join(faults), f"{_GIVE_AGES} {_USE_AGES}", see="lengths")
    proof = "The modes agree with the known lengths at age."
    if not known:
        proof = (
            "The ages are unproven. Lengths alone cannot show that the gear catches the youngest age, and if it "
            "does not, every class is misnamed."
        )
    pairs = _successive(modal)
    if len(whole := pairs.drop(columns="two_years_before").dropna()) < _LEAST_PAIRS:
        finding = (
            f"{proof} Too few surveys are a year apart to show a class moving from one mode to the next."
        )
        return caveat(_NAME, known, finding, "The index may not measure recruitment.", _GIVE_AGES)
    one, two = pairs.corr(min_periods=_LEAST_PAIRS).loc["index", ["year_before", "two_years_before"]]
    # Modes that are not ages also correlate a year apart, if they rise and fall together and change slowly.
    others = whole[["same_year", "own_last"]].assign(constant=1.0).to_numpy()
    both = whole[["index", "year_before"]]
    partial = (both - others @ np.linalg.lstsq(others, both, rcond=None)[0]).corr().iloc[0, 1]
    finding = f"{proof} A mode's log index correlates with the next mode's a year later at {one:z.2f}"
    allowing = f"at {partial:z.2f} once the modes' shared changes and persistence are allowed for"
    # In a short series, chance alone gives more than the least correlation one time in twenty.
    if not partial >= max(_LEAST_CORRELATION, 1.645 / np.sqrt(len(whole) - 3)):
        finding += f", and {allowing}. That is too weak for a class to be followed."
    elif one < two + _CLEARLY_HIGHER:
        finding += f", and at {two:z.2f} two years later, so each mode may hold several ages."
    else:
        finding += f", and {allowing}. Year classes would do that, but so can modes that hold several ages."
        return Check(_NAME, "pass", finding.replace(" -", " −"))
    advice = "The survey's noise may hide the year classes." if known else f"{_GIVE_AGES} {_USE_AGES}"
    return Check(
        _NAME,
        "warn",
        f"{finding.replace(' -', ' −')} The index may not measure recruitment.",
        advice,
        see="lengths",
    )


def age_caveat(modal: ModalAnalysis) -> str:
    """A clause for the headline; none if known ages bear the modes out."""
    if age_check(modal).status != "pass":
        return "the ages are unproven, and the length modes may not be these year classes"
    return "" if _ages_known(modal) else "the ages are unproven, since they come from length modes alone"


def _ages_known(modal: ModalAnalysis) -> bool:
    """The length of an age that has no mode of its own can contradict the modes, but cannot confirm them."""
    known = {each.age for each in modal.known_lengths}
    return bool(modal.growth or known & set(modal.ages))


def _odd_first_mode(modal: ModalAnalysis, fit: Mixture) -> Iterator[str]:
    """Growth slows with age, but not abruptly, so the steps between the modes say roughly how old the first is."""
    age, means = modal.first_ages[fit.samples.name], fit.usual.mean[:-1]
    steps = np.diff(means)
    if not len(steps) or steps[0] <= 0:
        return
    # The years that von Bertalanffy's curve through the first three modes takes to reach the first from zero.
    slowing = np.clip(steps[1] / steps[0], 0.3, 0.99) if len(steps) > 1 else _USUAL_SLOWING
    years = np.log1p(means[0] / steps[0] * (1 - slowing)) / -np.log(slowing)
    too_young = age >= 1 and means[0] < _SHORTEST_FIRST * steps[0]
    # A guided season takes its ages from the longest one, whose modes are better known.
    too_old = age <= 1 and not fit.likelihood.guide and years > age + _MOST_EXTRA_YEARS
    if too_young or too_old:
        yield (
            f"The first mode{modal._where(fit)} lies at {means[0]:.3g} mm and the next at {means[1]:.3g}, so it seems "
            f"{'younger' if too_young else 'older'} than the age of {age} that is assumed."
            + ("" if too_young else " The gear may miss the youngest animals, or the modes may not be ages.")
        )


def _successive(modal: ModalAnalysis) -> pd.DataFrame:
    """Each mode's standardized log index, beside the next smaller mode's in three years and its own a year before."""
    frame = modal.indices.values.astype({"survey": str})
    logs = np.log(frame.set_index(["survey", "age", "year"])["index"])
    by_mode = logs.groupby(["survey", "age"])
    scores = (logs - by_mode.transform("mean")) / by_mode.transform("std")

    def earlier(modes: int, years: int) -> np.ndarray:
        keys = [frame["survey"], frame["age"] - modes, frame["year"] - years]
        return scores.reindex(pd.MultiIndex.from_arrays(keys)).to_numpy()

    return scores.to_frame().assign(
        same_year=earlier(1, 0),
        year_before=earlier(1, 1),
        two_years_before=earlier(1, 2),
        own_last=earlier(0, 1),
    )


def _against_known(modal: ModalAnalysis, fit: Mixture) -> list[str]:
    samples, first_age = fit.samples, modal.first_ages[fit.samples.name]
    faults: list[str] = []
    for known in modal.known_lengths:
        if (years := known.years_in(samples)).any():
            means = fit.means[years].mean(axis=0)
            # Of a range, the length that best suits its mode.
            length = np.clip(
                means[np.clip(known.age - first_age, 0, len(means) - 1)], known.least, known.most
            )
            faults += _misplaced(means, first_age, {known.age: length})
    if modal.growth:
        longest, k, t0 = [*modal.growth, 0][:3]
        ages = first_age + np.arange(modal.form.modes)
        # With half a year's latitude either way, these stand for a survey made at any time of year.
        timings = [0, 0.25, 0.5] if np.isnan(samples.timing) else [samples.timing]
        curves = (dict(zip(ages, longest * -np.expm1(-k * (ages + at - t0)), strict=True)) for at in timings)
        tried = [list(_misplaced(fit.usual.mean, first_age, curve)) for curve in curves]
        faults += sorted(tried, key=len)[0]
    return [fault + modal._where(fit) for fault in faults]


def _misplaced(means: np.ndarray, first_age: int, lengths: dict[int, float]) -> Iterator[str]:
    """Animals of a known age should lie nearest to that age's mode; younger and older ones, outside those modes."""
    middles = (means[1:] + means[:-1]) / 2
    # The last mode is of many ages, so the one before it reaches no farther up than it does down.
    bounds = np.r_[2 * means[0] - middles[0], middles]
    bounds[-1] = min(bounds[-1], 2 * means[-2] - bounds[-2])
    least, most = np.r_[-np.inf, bounds[:-1], means[-2]], np.r_[bounds, np.inf]
    for age, length in lengths.items():
        place = np.clip(age - first_age + 1, 0, len(means))
        if not least[place] <= length <= most[place]:
            mode = np.clip(age - first_age, 0, len(means) - 2)
            yield f"age {age} is {length:.3g} mm long, but the mode taken for {first_age + mode} is {means[mode]:.3g}"
