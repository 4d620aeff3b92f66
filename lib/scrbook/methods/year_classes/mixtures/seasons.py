"""A survey's seasons, fitted so that a year class keeps its name from one to the next.

The smallest mode in October and the smallest in January may be the same animals, a birthday apart.
"""

from collections.abc import Mapping, Sequence

import numpy as np

from scrbook.methods.year_classes.mixtures.fit import Mixture, fit_mixture
from scrbook.methods.year_classes.mixtures.likelihood import Form, Modes
from scrbook.methods.year_classes.mixtures.limits import Limit, limits_of
from scrbook.methods.year_classes.mixtures.samples import Samples

_LEAST_SHARE = 0.01  # of a first mode that is really there


def find_ages(seasons: Sequence[Samples], form: Form, first_age: int) -> tuple[list[Mixture], dict[str, int]]:
    """The fits, and the age of each one's first mode. `first_age` is that of the season earliest in the year."""
    longest = fit_mixture(max(seasons, key=lambda samples: len(samples.years)), form)
    fits, older = [], {}
    for samples in seasons:
        if samples is longest.samples:
            fit, older[samples.name] = longest, 0
        else:
            # Its first mode is within a year of the longest season's, to one side or the other.
            later = samples.timing - longest.samples.timing
            tried = {
                years: fit_mixture(samples, form, guide=_grown(longest, later + years))
                for years in (0, -1 if later > 0 else 1)
            }
            sizes = np.maximum(*(fit.sizes for fit in tried.values()))
            scores = {
                years: (fit.shares[:, 0].mean() < _LEAST_SHARE, fit.likelihood.value(fit.x, sizes))
                for years, fit in tried.items()
            }
            older[samples.name] = min(scores, key=scores.__getitem__)
            fit = tried[older[samples.name]]
        fits.append(fit)
    earliest = min(seasons, key=lambda samples: samples.timing).name
    # With first_age 0, it is the youngest of the seasons' first modes that is meant.
    shift = max(first_age - older[earliest], -min(older.values()))
    return fits, {name: years + shift for name, years in older.items()}


def fit_seasons(
    seasons: Sequence[Samples], form: Form, first_ages: Mapping[str, int], limits: Sequence[Limit]
) -> list[Mixture]:
    """With the ages known."""

    def fit(samples: Samples, guide: Modes | None = None) -> Mixture:
        return fit_mixture(samples, form, limits_of(samples, form, first_ages[samples.name], limits), guide)

    def first_age(samples: Samples) -> float:
        return first_ages[samples.name] + samples.timing

    longest = fit(max(seasons, key=lambda samples: len(samples.years)))
    return [
        longest
        if samples is longest.samples
        else fit(samples, _grown(longest, first_age(samples) - first_age(longest.samples)))
        for samples in seasons
    ]


def _grown(fit: Mixture, years: float) -> Modes:
    """The usual modes, that many years on."""
    usual = fit.usual
    order = np.arange(len(usual.mean))
    step = np.floor(order + years).clip(0, len(order) - 2).astype(int)
    mean = usual.mean[step] + np.diff(usual.mean)[step] * (order + years - step)
    return Modes(np.maximum(mean, usual.mean[0] / 4), np.interp(order + years, order, usual.sd))
