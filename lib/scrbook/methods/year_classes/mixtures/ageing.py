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
_FIRST_LENGTHS = (0.6, 5)  # the least and the most at age 1, as multiples of the next year's growth
_GIVE_AGES = "Give growth or known_lengths to test the modes against."
_USE_AGES = (
    "If the modes are a year apart but misnamed, set first_age. If each holds several ages, lengths cannot give "
    "year classes: give indices from aged samples as data."
)


def age_check(modal: ModalAnalysis) -> Check:
    """Against any known lengths or growth; and by whether a strong class moves on one mode in a year."""
    known = bool(modal.known_lengths or modal.growth)
    if faults := [fault for fit in modal.mixtures for fault in _against_known(modal, fit)]:
        return Check(
            _NAME,
            "warn",
            f"The modes are not of the ages assumed: {listed(faults, 3)}. So the classes are misnamed.",
            _USE_AGES,
        )
    if not known and (faults := [fault for fit in modal.mixtures for fault in _odd_first_mode(modal, fit)]):
        return Check(_NAME, "warn", " ".join(faults), f"Check first_age. {_GIVE_AGES}", see="lengths")
    proof = "The modes agree with the known lengths at age."
    if not known:
        proof = "No aged animals or growth curve confirm the modes, and the age of the first is assumed."
    following = _following(modal)
    if np.isnan(following[1]):
        finding = (
            f"{proof} Too few surveys are a year apart to show a class moving from one mode to the next."
        )
        return caveat(_NAME, known, finding, "The index may not measure recruitment.", _GIVE_AGES)
    best = int(following.idxmax())
    finding = f"{proof} A mode's log index correlates with the next mode's a year later at {following[1]:.2f}"
    if best == 0:
        finding += f", but at {following[0]:.2f} in the same year: the modes rise and fall together."
    elif best == 2:
        finding += f", but at {following[2]:.2f} two years later: each mode seems to hold several ages."
    elif following[1] < _LEAST_CORRELATION:
        finding += ", too weakly for a class to be followed."
    else:
        return Check(_NAME, "pass", f"{finding}, as it should.")
    advice = "The survey's noise may hide the year classes." if known else f"{_GIVE_AGES} {_USE_AGES}"
    return Check(
        _NAME,
        "warn",
        f"{finding.replace(' -', ' −')} The index may not measure recruitment.",
        advice,
        see="lengths",
    )


def _odd_first_mode(modal: ModalAnalysis, fit: Mixture) -> Iterator[str]:
    """Growth slows with age, but not abruptly, so the step to the second mode says roughly how old the first is."""
    age, (first, second, *older) = modal.first_ages[fit.samples.name], fit.usual.mean
    too_young = age >= 1 and first < _FIRST_LENGTHS[0] * (second - first)
    too_old = age <= 1 and first > _FIRST_LENGTHS[1] * (second - first)
    if older and (too_young or too_old):
        yield (
            f"The first mode{modal._where(fit)} lies at {first:.3g} mm and the next at {second:.3g}, so it seems "
            f"{'younger' if too_young else 'older'} than the age of {age} that is assumed."
        )


def _following(modal: ModalAnalysis) -> pd.Series:
    """The correlation of each mode's log index with the next mode's 0, 1 and 2 years later, pooled over modes."""
    frame = modal.indices.values.astype({"survey": str})
    logs = np.log(frame.set_index(["survey", "age", "year"])["index"])
    by_mode = logs.groupby(["survey", "age"])
    scores = (logs - by_mode.transform("mean")) / by_mode.transform("std")

    def next_mode(years: int) -> pd.Series:
        later = pd.MultiIndex.from_arrays([frame["survey"], frame["age"] + 1, frame["year"] + years])
        return scores.reindex(later).set_axis(scores.index)

    return pd.Series([scores.corr(next_mode(years), min_periods=_LEAST_PAIRS) for years in range(3)])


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
