"""The scale on which the errors of numbers at length are normal."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from scrbook.methods.length.lengths import Lengths

# Added to observed and predicted alike, as a share of the source's mean number in a class. The
# square root needs only a finite slope at zero; the logarithm needs empty classes to weigh little.
OFFSETS = {"natural": 0.0, "sqrt": 1e-4, "log": 1e-2}
SHARE_OFFSET = 1e-3


@dataclass(frozen=True)
class Scale:
    name: str
    offset: float

    def forward(self, numbers: Any, log: Callable[[Any], Any] = np.log) -> Any:
        shifted = numbers + self.offset
        if self.name == "natural":
            return shifted
        return log(shifted) if self.name == "log" else shifted**0.5

    def back(self, values: np.ndarray) -> np.ndarray:
        """Numbers from values on this scale; those that would be negative are zero."""
        if self.name != "natural":
            values = np.exp(values) if self.name == "log" else np.maximum(values, 0) ** 2
        return np.maximum(values - self.offset, 0)


def scale_for(name: str, source: Lengths) -> Scale:
    return Scale(name, OFFSETS[name] * float(np.nanmean(source.numbers)))


def root_shares(numbers: np.ndarray) -> np.ndarray:
    """The square roots of each row's shares, which the offset keeps away from zero."""
    total, classes = (
        np.nansum(numbers, axis=1, keepdims=True),
        (~np.isnan(numbers)).sum(axis=1, keepdims=True),
    )
    return np.sqrt((numbers / total + SHARE_OFFSET) / (1 + SHARE_OFFSET * classes))
