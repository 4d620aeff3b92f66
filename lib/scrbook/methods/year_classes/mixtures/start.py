"""Starting values, from many rough fits in which every year has the same means."""

from itertools import product

import numpy as np

from scrbook.methods.year_classes.mixtures.components import Form
from scrbook.methods.year_classes.mixtures.likelihood import Modes
from scrbook.methods.year_classes.mixtures.samples import Samples

_FIRST_QUANTILES = (0.005, 0.03, 0.1, 0.25)
_LAST_QUANTILES = (0.85, 0.95, 0.99)
_GROWTH_RATIOS = (0.6, 0.8, 1.0)
_ROUNDS = 40
_KEPT = 3


def starts(samples: Samples, form: Form, limits: np.ndarray) -> list[Modes]:
    """The best few that differ. `limits` has the least and greatest mean, by year and mode."""
    shares, length = samples.shares, samples.middles
    below = np.cumsum(shares.mean(axis=0))
    grid = []
    for first, last, ratio in product(_FIRST_QUANTILES, _LAST_QUANTILES, _GROWTH_RATIOS):
        grown = np.r_[0, np.cumsum(ratio ** np.arange(form.modes - 1))]
        low, high = np.interp([first, last], below, samples.lower + samples.widths)
        grid.append(low + (high - low) * grown / grown[-1])
    least, most = np.median(limits, axis=1)[..., None]
    mean = np.array(grid)[..., None].clip(least, most)  # start × mode × 1
    narrowest = samples.widths.min() / 2
    sd = np.ones_like(mean) * np.maximum(np.ptp(mean, axis=1, keepdims=True) / form.modes / 2.5, narrowest)
    weights = np.full((len(grid), len(shares), form.modes), 1 / form.modes)

    # Expectation-maximization, on the classes' middles. One spread keeps a mode from swallowing its neighbours.
    for _ in range(_ROUNDS):
        density = np.exp(-(((length - mean) / sd) ** 2) / 2) * samples.widths / sd
        expected = weights @ density + 1e-5
        ratios = shares / expected
        members = (weights.transpose(0, 2, 1) @ ratios) * density + 1e-12
        weights = weights * (ratios @ density.transpose(0, 2, 1)) + 1e-6
        mean = ((members @ length) / members.sum(axis=2))[..., None].clip(least, most)
        unit = mean if form.spread == "cv" else np.ones_like(mean)
        squares = (members * ((length - mean) / unit) ** 2).sum(axis=(1, 2), keepdims=True)
        sd = np.maximum(unit * np.sqrt(squares / len(shares)), narrowest)

    kept: list[Modes] = []
    for best in np.argsort(-(shares * np.log(expected)).sum(axis=(1, 2))):
        found = Modes(mean[best, :, 0], sd[best, :, 0])
        if all((np.abs(found.mean - other.mean) > found.sd / 2).any() for other in kept):
            kept.append(found)
    return kept[:_KEPT]
