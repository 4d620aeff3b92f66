"""Checks that the factor models share."""

from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd
from scipy import special

from scrbook.checks import Check, check
from scrbook.models.factor import FactorFit
from scrbook.phrases import listed, spans

_TAIL = 3  # a normal distribution puts 0.27% beyond this
_TAIL_SHARE = 0.02
_FAMILY_ALPHA = 0.01


def any_of(name: str, findings: Mapping[str, object], fine: str, advice: str) -> Check:
    """A warning with each finding that holds, or else a pass."""
    found = " ".join(text for text, holds in findings.items() if holds)
    return check(name, not found, found or fine, advice)


def separate_groups(levels: str, groups: Iterable[Iterable[int]]) -> str:
    return f"The {levels} fall into groups that cannot be compared: {'; '.join(map(spans, groups))}."


def tail_check(residuals: np.ndarray, kind: str) -> Check:
    beyond = int((np.abs(residuals) > _TAIL).sum())
    return check(
        "Residual tails",
        beyond <= max(1, _TAIL_SHARE * len(residuals)),
        f"{beyond:,} of {len(residuals):,} {kind} residuals lie beyond ±{_TAIL}.",
        "The tails are heavier than the model assumes. Look at the residual plots and at those records.",
    )


def residual_checks(fit: FactorFit, by: str | None = None) -> list[Check]:
    """Heavy tails; and, for a column `by` that is not in the model, levels whose residuals lie to one side."""
    residuals = pd.Series(fit.studentized_residuals)
    checks = [tail_check(fit.studentized_residuals, "studentized")]
    if by:
        groups = residuals.groupby(fit.data[by].to_numpy())
        z = groups.mean() * np.sqrt(groups.size())
        odd = z.index[z.abs() > -special.ndtri(_FAMILY_ALPHA / 2 / len(z))]
        finding = f"Residuals lie to one side in {listed(odd)}." if len(odd) else f"No {by} stands out."
        advice = "The survey may have fished differently then. The standard errors do not allow for this."
        checks.append(check(f"Residuals by {by}", odd.empty, finding, advice))
    return checks
