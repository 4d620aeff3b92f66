"""Checks on the residuals of a factor model."""

import numpy as np
import pandas as pd
from scipy import special

from scrbook.checks import Check, check
from scrbook.models.factor import FactorFit
from scrbook.phrases import listed

_TAIL = 3  # a normal distribution puts 0.27% beyond this
_TAIL_SHARE = 0.02
_FAMILY_ALPHA = 0.01


def residual_checks(fit: FactorFit, by: str | None = None) -> list[Check]:
    """Heavy tails; and, for a column `by` that is not in the model, levels whose residuals lie to one side."""
    residuals = pd.Series(fit.studentized_residuals)
    beyond = int((residuals.abs() > _TAIL).sum())
    checks = [
        check(
            "Residual tails",
            beyond <= max(1, _TAIL_SHARE * len(residuals)),
            f"{beyond:,} of {len(residuals):,} studentized residuals lie beyond ±{_TAIL}.",
            "The tails are heavier than the model assumes. Look at the residual plots and at those records.",
        )
    ]
    if by:
        groups = residuals.groupby(fit.data[by].to_numpy())
        z = groups.mean() * np.sqrt(groups.size())
        odd = z.index[z.abs() > -special.ndtri(_FAMILY_ALPHA / 2 / len(z))]
        finding = f"Residuals lie to one side in {listed(odd)}." if len(odd) else f"No {by} stands out."
        advice = "The survey may have fished differently then. The standard errors do not allow for this."
        checks.append(check(f"Residuals by {by}", odd.empty, finding, advice))
    return checks
