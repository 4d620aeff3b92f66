"""Checks on the ages that a year-class model is given."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from scrbook.checks import Check, check
from scrbook.inputs import Dataset
from scrbook.inputs.choice import excluding
from scrbook.phrases import listed, spans

MOST_DROPPED = 1 / 3  # of the records, by a setting that the user did not give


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
            check(
                "Plus group",
                not (pooled & used).any(),
                f"Age {groups} is a plus group, and is "
                + ("fitted as if it were one year class." if (pooled & used).any() else "not fitted."),
                "It holds older classes too, which hides a weak one. Set ages to the younger ages.",
            )
        )
    if by_default:
        lost = frame["age"][~pooled & ~used]
        finding = f"The default ages, {spans(frame['age'][used])}, leave out {len(lost):,} of {len(frame):,} records"
        finding += f", at {'ages' if lost.nunique() > 1 else 'age'} {spans(lost)}." if len(lost) else "."
        advice = "Set ages to those at which the survey sees a year class well."
        checks.append(check("Ages used", len(lost) < most * len(frame), finding, advice))
    return checks


def with_records(data: Dataset, parameters: Mapping[str, Any]) -> Dataset:
    """`data` as it would have been read with any last_year and exclude among `parameters`."""
    as_read = data.reading.options if data.reading else {}
    year = parameters.get("last_year", as_read.get("last_year"))
    if as_read.get("last_year") and (year is None or year > as_read["last_year"]):
        return data.read_again(
            **{key: parameters[key] for key in ("last_year", "exclude") if key in parameters}
        )
    data = excluding(data, parameters["exclude"]) if "exclude" in parameters else data
    return data.drop(data.frame["year"] > year, f"after {year}") if year else data
