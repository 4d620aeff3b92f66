"""The parameters' names, and their lognormal priors."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from scrbook.errors import InputError, did_you_mean

# The names are spict's. The model's equations take the first six parameters, in this order.
DYNAMICS = ("r", "K", "n", "sdb", "sdf", "sdc")
MEANINGS = {
    "r": "the intrinsic growth rate",
    "K": "the carrying capacity",
    "n": "the shape of the production curve",
    "sdb": "the process SD of biomass",
    "sdf": "the SD of the random walk in F",
    "sdc": "the observation SD of the catch",
    "q": "the catchability",
    "sdi": "the observation SD",
    "bkfrac": "the first B/K",
    "alpha": "the ratio sdi/sdb",
    "beta": "the ratio sdc/sdf",
}
ON_THE_STOCK = (
    "r",
    "K",
    "q",
    "bkfrac",
)  # as against those on the errors and the shape, which hold a fit together
_BY_INDEX = ("q", "sdi", "alpha")
_RATIOS = {"alpha": ("sdi", "sdb"), "beta": ("sdc", "sdf")}
NARROWEST = 1e-3  # the SD that fixes what is not itself a parameter


class Prior(NamedTuple):
    median: float
    sd: float  # of the log; 0 fixes the value

    def __str__(self) -> str:
        return f"[{self.median:g}, {self.sd:g}]" if self.sd else f"{self.median:g}"


Priors = Mapping[str, Prior]
DEFAULTS = {"n": Prior(2, 2), "alpha": Prior(1, 2), "beta": Prior(1, 2)}
VAGUE = Prior(0.8, 10)  # for the first B/K and the first F


def parameter_names(indices: Sequence[str]) -> list[str]:
    return [*DYNAMICS, *(f"{kind}.{index}" for kind in ("q", "sdi") for index in indices)]


def meaning(name: str) -> str:
    kind, _, index = name.partition(".")
    return f"{MEANINGS[kind]} of the index {index}" if index else MEANINGS[kind]


def in_force(
    given: Mapping[str, Any], indices: Sequence[str], unused: Sequence[str] = ()
) -> dict[str, Prior]:
    """The defaults, changed by what is `given`. A prior for one index overrules that for all."""
    # TOML reads the key q.survey as a table within a table.
    nested = {name: value for name, value in given.items() if isinstance(value, Mapping)}
    given = {name: value for name, value in given.items() if name not in nested}
    given |= {f"{kind}.{index}": value for kind, table in nested.items() for index, value in table.items()}
    known = [*MEANINGS, *(f"{kind}.{index}" for kind in _BY_INDEX for index in (*indices, *unused))]
    for name in given.keys() - set(known):
        raise InputError(f'priors cannot name "{name}". {did_you_mean(name, known)}')
    stated = DEFAULTS | {name: _parsed(name, value) for name, value in given.items()}
    found = {}
    for kind in MEANINGS:
        for name in [f"{kind}.{index}" for index in indices] if kind in _BY_INDEX else [kind]:
            if prior := stated.get(name, stated.get(kind)):
                found[name] = prior
    return found


def _parsed(name: str, value: Any) -> Prior | None:
    if str(value).strip().lower() == "none":
        return None
    parts = value.strip("[]() ").replace(",", " ").split() if isinstance(value, str) else np.ravel(value)
    try:
        median, sd = map(float, [*parts, 0] if len(parts) == 1 else parts)
    except (TypeError, ValueError):
        median = sd = math.nan
    if not (0 < median < math.inf and 0 <= sd < math.inf):
        raise InputError(
            f'The prior on {name} cannot be "{value}". Give a median above zero and the SD of its log, such as '
            "[0.6, 0.5]; one number, to fix it; or none."
        )
    return Prior(median, sd)


def contrast(name: str, parameters: Sequence[str]) -> np.ndarray:
    """The weights on the log parameters that give the log of a parameter, or of a ratio of two."""
    kind, dot, index = name.partition(".")
    above, below = _RATIOS.get(kind, (kind, ""))
    return np.array([(each == above + dot + index) - (each == below) for each in parameters], dtype=float)
