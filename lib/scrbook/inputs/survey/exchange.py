"""The records of a DATRAS exchange file that count, and what was filled in for them.

Checks:
    Weights: In a DATRAS exchange file, warns if over {_MUCH:.0%} of a year's catch weight was worked out from the
        lengths. That is done where a weight is missing, or is tenfold off what its lengths imply. The numbers
        caught are not affected.
        Remedy: Say so in the report.
    Swept areas filled in: In a DATRAS exchange file, warns if over {_MUCH:.0%} of the hauls lack a distance or a
        wing spread. A missing distance is the duration times the speed, and a missing speed or spread is that
        gear's median.
        Remedy: Read the totals as a relative index, since their level rests on the spreads that were measured.
    Species recorded: In a DATRAS exchange file, warns if some hauls did not record all the standard species. Such a
        haul is taken as empty where it has no row for your species, which may lower the index.
        Remedy: If your species was not recorded there, add StdSpecRecCode=1 to `include`.
"""

import pandas as pd

from scrbook.checks import Check, check
from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.forms.grid import spelling
from scrbook.inputs.screening.file_columns import FileColumns
from scrbook.text.phrases import counted, listed

_MUCH = 0.1


def screen(data: Dataset, others: FileColumns) -> Dataset:
    chosen = {spelling(each.column) for key, each in data.rules.items() if key.startswith("include")}
    if data.name == "tows":
        return _hauls(data, others, chosen)
    species = others.texts("species", data.frame).value_counts().drop("").loc[lambda counts: counts > 0]
    if len(species) > 1 and not chosen & {"species", "speccode", "validaphiaid"}:
        raise InputError(
            f"{data.frame['file'].iloc[0]}: it holds {len(species)} species, of which the commonest are "
            f"{listed(species.index[:5])}. Choose one with include, such as species={species.index[0]}."
        )
    if data.name != "catches" or not (filled := _marked(data, others, "weight_filled")).any():
        return data
    weight, years = data.frame["weight"], data.frame["year"]
    share = (weight.where(filled).groupby(years).sum() / weight.groupby(years).sum()).max()
    finding = (
        f"The weight of {counted(int(filled.sum()), 'catch', 'catches')} is missing, or is tenfold off what its "
        f"lengths imply. It was worked out from the lengths, for up to {share:.0%} of a year's weight."
    )
    advice = "Say so in the report. The numbers caught do not depend on it."
    return data.with_checks([check("Weights", share <= _MUCH, finding, advice, size=share)])


def _marked(data: Dataset, others: FileColumns, column: str) -> pd.Series:
    return others.texts(column, data.frame) == "yes"


def _hauls(data: Dataset, others: FileColumns, chosen: set[str]) -> Dataset:
    if "haulval" not in chosen:
        # A station without oxygen (N) holds no fish, and the mean would be too high without it.
        valid = others.texts("HaulVal", data.frame).isin(["V", "N", ""])
        data = data.drop(~valid, "HaulVal is neither V (valid) nor N (no oxygen)")
    filled = _marked(data, others, "swept_area_filled")
    finding = (
        f"Of {counted(len(filled), 'haul')}, {filled.sum():,} lack a distance or a wing spread. A distance was "
        "taken as the duration times the speed, and a missing speed or spread as the median for that gear."
    )
    advice = "Read the totals as an index: their level rests on the spreads that were measured."
    checks = [check("Swept areas filled in", filled.mean() <= _MUCH, finding, advice, size=filled.mean())]
    partial = ~others.texts("StdSpecRecCode", data.frame).isin(["1", ""])
    if partial.any() and "stdspecreccode" not in chosen:
        finding = (
            f"Not all species were recorded in {counted(int(partial.sum()), 'haul')}. "
            "Where such a haul has no row of this species, it was taken as empty."
        )
        advice = "If this species was not recorded there, give include the rule StdSpecRecCode=1."
        checks.append(Check("Species recorded", "warn", finding, advice, size=partial.mean()))
    return data.with_checks(checks)
