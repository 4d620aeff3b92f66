"""Checks on the ages that a year-class model is given."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from scrbook.checks import Check, caveat, check
from scrbook.errors import InputError
from scrbook.inputs import Dataset
from scrbook.text.phrases import listed, spans

AGE_RULE = "age in ages"
_OLDEST = 200
MOST_DROPPED = 1 / 3  # of the records, by a setting that the user did not give


def require_ages(name: str, ages: Collection[int]) -> None:
    """Refuse a parameter that holds what no animal's age can be."""
    if odd := [age for age in ages if not 0 <= age <= _OLDEST]:
        raise InputError(f"{name} cannot be {odd[0]}. Give years of age, from 0 to {_OLDEST}.")


def survey_interval_fault(frame: pd.DataFrame) -> tuple[str, str] | None:
    """The fault and its remedy, if surveys made every few years see their year classes at different ages."""
    interval, ages = np.gcd.reduce(frame["year"] - frame["year"].min()), np.unique(frame["age"])
    if interval < 2 or len(set(ages % interval)) < 2:
        return None
    # Of the sets that can be followed, that with most ages, and then the youngest.
    followed = max((ages[(ages - first) % interval == 0] for first in ages), key=len)
    how_often = "biennial" if interval == 2 else f"made every {interval} years"
    remedy = "Add a survey made in the years between, or more ages."
    if len(followed) > 1:
        remedy = (
            f"To follow one class in {interval}, set ages to {','.join(map(str, followed))} and leave out any "
            "min_observations. To follow them all, add a survey made in the years between."
        )
    return (
        f"The survey is {how_often}, so neighbouring year classes are never seen at the same age, and their "
        "strengths cannot be told from the effects of age.",
        remedy,
    )


def age_checks(
    data: Dataset, by: str, ages: Collection[int], *, by_default: bool, most: float = MOST_DROPPED
) -> list[Check]:
    """A plus group among `ages`; and what they leave out, if they are the default. `by` is survey or stock."""
    frame, plus = data.frame, data.plus_groups
    labels = frame[by].astype(str) if by in frame else frame["age"].map(lambda _: "")
    youngest = labels.map(plus).astype(float).fillna(plus.get("", np.inf))
    pooled, used = frame["age"] >= youngest, frame["age"].isin(ages)
    checks = []
    if pooled.any():
        groups = listed(
            f"{age:.0f}+"
            for age in sorted(set(youngest[pooled & used] if (pooled & used).any() else youngest[pooled]))
        )
        checks.append(
            caveat(
                "Plus group",
                not (pooled & used).any(),
                f"Age {groups} is a plus group, and is "
                + ("fitted as if it were one year class." if (pooled & used).any() else "not fitted."),
                "It holds older classes too, which hides a weak one.",
                "Set ages to the younger ages.",
            )
        )
    if by_default:
        lost = frame["age"][~pooled & ~used]
        finding = f"The default ages, {spans(frame['age'][used])}, leave out {len(lost):,} of {len(frame):,} records"
        finding += f", at {'ages' if lost.nunique() > 1 else 'age'} {spans(lost)}." if len(lost) else "."
        advice = "Set ages to those at which the survey sees a year class well."
        checks.append(
            check(
                "Ages used",
                len(lost) < most * len(frame),
                finding,
                advice,
                size=len(lost) / len(frame) or None,
            )
        )
    return checks
