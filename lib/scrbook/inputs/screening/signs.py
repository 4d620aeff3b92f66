"""Signs that an unread column marks records as invalid, scales them, or changes over the years."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import quoted
from scrbook.inputs.forms.grid import is_number, spelling
from scrbook.inputs.request import Schema, setting
from scrbook.inputs.screening.file_columns import FileColumns
from scrbook.text.phrases import listed, spans

Sign = tuple[str, str] | None  # a finding, and its remedy

_FEW = 12  # values of a column that sorts records into kinds
_BIAS = 0.2  # between two years, on the log scale
VALIDITY = (
    r"valid(?!name|aphia)|haulval|quality|^q[ac]|accept|perform|reject|delet|abort|satisf|damage|success"
)
BAD = r"(?:in|not )valid|reject\w*|bad|fail\w*|void|abort\w*|delet\w*|cancel\w*|foul\w*|unsatisf\w*|duplicate"
_DURATION = r"dur|minutes|^mins?$|hours|towtime|towmin|swept|^effort"
_RAISING = r"rais(?!ed)|subfac|expan|multipl|(?<!condition)factor|fraction|subsampl|scal(?:er|ing)"
_BOOKKEEPING = (
    r"creat|updat|modif|source|file|comment|note|remark|status|version|decade|period|^user"
    r"|samplesize|^inputn$|^nsamp"
)


@dataclass
class UnreadColumn:
    name: str
    texts: pd.Series
    rows: pd.DataFrame  # with each row's _amount and _effort
    data: Dataset
    schema: Schema
    others: FileColumns

    @property
    def of_tows(self) -> bool:
        return bool(self.rows["_tow"].any())

    @property
    def of_hauls(self) -> bool:
        return self.of_tows or not self.data.keys

    @cached_property
    def levels(self) -> pd.Series:
        """How often each value occurs, the commonest first."""
        counts = self.texts.value_counts().drop("")
        return counts[counts > 0]

    @cached_property
    def factors(self) -> list[str]:
        """What the analysis allows for already."""
        names = (*self.schema.required, *self.data.keys)
        return [name for name in dict.fromkeys(names) if name in (*self.schema.labels, "month")]

    @cached_property
    def follows_a_factor(self) -> bool:
        """Such as a vessel's tonnage, or a stratum's depth."""
        codes = self.texts.cat.codes
        return any(codes.groupby(self.rows[name]).nunique().max() == 1 for name in self.factors)

    def is_named(self, pattern: str) -> bool:
        return re.search(pattern, spelling(self.name)) is not None

    def effect(self, scale: pd.Series | float = 1.0, kept: pd.Series | float = 1.0) -> str:
        """How far a year's mean would move."""
        amount, effort, years = self.rows["_amount"], self.rows["_effort"], self.rows["year"]
        now = amount.groupby(years).sum() / effort.groupby(years).sum()
        mended = (amount * scale * kept).groupby(years).sum() / (effort * kept).groupby(years).sum()
        if (change := (mended / now - 1).replace(np.inf, np.nan).dropna()).empty:
            return "whole years would be lost"
        year = change.abs().idxmax()
        return f"the mean of a year would move by up to {change[year]:+.0%}, in {year}"

    def partial(self, values: np.ndarray) -> tuple[np.ndarray, pd.DataFrame]:
        """The columns of `values` less what year and the factors explain, and the effects of the years."""
        values = values.astype(float)
        (by_year, years), *factors = (pd.factorize(self.rows[name]) for name in ("year", *self.factors))
        effects = np.zeros((len(years), values.shape[1]))
        for _ in range(30):
            before = effects.copy()
            for codes in (by_year, *(codes for codes, _ in factors)):
                means = (
                    np.column_stack([np.bincount(codes, each) for each in values.T])
                    / np.bincount(codes)[:, None]
                )
                values -= means[codes]
                effects += means if codes is by_year else 0
            if np.abs(effects - before).max() < 0.002:
                break
        return values, pd.DataFrame(effects, years)

    @cached_property
    def log_rates(self) -> np.ndarray:
        rates = (self.rows["_amount"] / self.rows["_effort"]).to_numpy()
        return np.log(rates + (np.median(rates[rates > 0]) / 10 if rates.any() else 1))


def invalid(column: UnreadColumn) -> Sign:
    counts = column.texts.value_counts()
    if not 1 < len(counts := counts[counts > 0]) <= _FEW:
        return None
    words = [str(level) for level in counts.index]
    bad = [
        w
        for w in words
        if re.fullmatch(BAD, w, re.IGNORECASE) or (w.upper() == "I" and {"V", "v"} & {*words})
    ]
    if not bad and column.is_named(VALIDITY):
        bad = words[1:]
    if not bad and column.of_hauls and not column.follows_a_factor:  # a foul haul is entered as empty
        empty = (column.rows["_amount"] == 0).groupby(column.texts).mean()
        bad = [w for w in words[1:] if empty[w] >= 0.9 and counts[w] >= 3 and empty[words[0]] < 0.2]
    if not bad:
        return None
    marked = column.texts.isin(bad)
    finding = (
        f"{quoted(column.name)} is not read, but may mark records as invalid: {marked.mean():.1%} of the rows "
        f"have {listed(map(quoted, bad))}. Without them, {column.effect(kept=1.0 - marked)}."
    )
    return finding, f"To leave them out, give exclude the rule {column.name}={','.join(bad)}."


def scale(column: UnreadColumn) -> Sign:
    levels = pd.Series(column.texts.cat.categories).str.replace(",", ".")
    numbers = pd.Series(pd.to_numeric(levels, errors="coerce").to_numpy(float)[column.texts.cat.codes])
    numbers = numbers.set_axis(column.rows.index).where(lambda values: (values > 0) & (values < np.inf))
    if numbers.count() < len(numbers) / 2 or (numbers.dropna() == 1).all() or column.is_named("dist"):
        return None
    name, usual, rest = column.name, numbers.median(), numbers[numbers != 1].dropna()
    span = f"{quoted(name)} is not read, but runs from {numbers.min():g} to {numbers.max():g}"
    # Mostly 1, and otherwise on one side of it, with fractions: a factor for the catches that were subsampled.
    subsampled = usual == 1 and (rest % 1 > 0).any() and ((rest > 1).all() or (rest < 1).all())
    if column.is_named(_RAISING) or subsampled:
        if "tow" in column.schema.names and "length" in column.schema.names:  # the animals of a survey
            if "raising_factor" not in column.schema.names:
                return None
            entry = setting(column.data.name, "raising_factor", name)
            finding = (
                f"{span}, like a raising factor. It matters if the parts of a catch were sampled unequally."
            )
            return finding, f"If it raises each sample to its catch, add {entry} to columns."
        key, factors = ("divide_by", 1 / numbers) if numbers.max() <= 1 else ("multiply_by", numbers)
        finding = f"{span}, like a raising factor. If it were applied, {column.effect(factors.fillna(1))}."
        return (
            finding,
            f"If the values are not raised yet, add {setting(column.data.name, key, name)} to columns.",
        )
    timed = column.of_tows or (column.schema.across and not column.schema.standard_distance)
    if not timed or "distance" in column.rows or numbers.quantile(0.98) < 1.1 * numbers.quantile(0.02):
        return None
    if not (
        column.is_named(_DURATION) or (column.of_tows and _acts_as_effort(column, numbers.fillna(usual)))
    ):
        return None
    effect = column.effect((usual / numbers).fillna(1))
    finding = f"{span}, like the length of a tow. With every tow scaled to {usual:g}, {effect}."
    entry = setting(column.data.name, "divide_by", f"{name} / {usual:g}")
    return finding, f"If the catches are not per standard tow yet, add {entry} to columns."


def _acts_as_effort(column: UnreadColumn, numbers: pd.Series) -> bool:
    """It steps from one level to another between years, or the catches rise in proportion to it."""
    logs = np.log(numbers)
    if numbers.nunique() > len(numbers) / 2 and (numbers % 1 == 0).all():  # a serial number
        return False
    yearly = logs.groupby(column.rows["year"])
    middles = yearly.median()
    steps = middles.diff().abs().dropna()
    if 0 < yearly.std().median() < 0.1 and (steps > 0.25).any() and steps.median() < 0.05:
        return True
    x, y = column.partial(np.column_stack([logs, column.log_rates]))[0].T
    if not 0.01 < x.std() < 0.8 * y.std():  # a catch in another unit varies as much as the catch
        return False
    slope = x @ y / (x @ x)
    return bool(0.6 < slope < 1.4 and slope > 5 * np.std(y - slope * x) / np.sqrt(x @ x))


def shift(column: UnreadColumn) -> Sign:
    levels = column.levels
    # Names, such as of target species, may have a long tail. Numbers may be the catch in another form.
    few = len(levels) <= _FEW or (levels[:_FEW].sum() > 0.9 * levels.sum() and not is_number(levels.index[1]))
    if len(levels) < 2 or not few or column.is_named(_BOOKKEEPING) or column.follows_a_factor:
        return None
    if not column.schema.across and column.data.keys:  # a year's total catch is what it is
        return None
    return _goes_with_years(column) or (_biases_years(column) if column.of_hauls else None)


def _goes_with_years(column: UnreadColumn) -> Sign:
    rows, name = column.rows.assign(_text=column.texts.astype("str"))[column.texts != ""], column.name
    series = next((label for label in ("survey", "stock") if label in column.data.keys), None)
    for label, own in rows.groupby(series) if series else [("", rows)]:
        counts = own.pivot_table(index="year", columns="_text", aggfunc="size", fill_value=0)
        usual = counts.idxmax(axis=1)
        if counts.max(axis=1).sum() < 0.9 * len(own) or not 1 < usual.nunique() <= len(usual) / 2:
            continue
        periods = [f"{quoted(value)} in {spans(usual.index[usual == value])}" for value in usual.unique()]
        where = f" within {series} {quoted(label)}" if series else ""
        finding = (
            f"{quoted(name)} is not read, but changes{where}: {listed(periods, 4)}. "
            "If it affects what is caught, that will be mistaken for a change in the stock."
        )
        if series != "survey":
            return (
                finding,
                "Convert the values to one standard, or keep one period with first_year or include.",
            )
        entry = column.others.as_surveys(column.data.name, own, name)
        return finding, f"To give each its own catchability, add {entry} to columns."
    return None


def _biases_years(column: UnreadColumn) -> Sign:
    """Its values differ in catch rate, other things being equal, and their shares differ between years."""
    kinds = np.column_stack([column.texts == level for level in column.levels.index[:_FEW]]).astype(float)
    left, yearly = column.partial(np.column_stack([column.log_rates, kinds]))
    y, x = left[:, 0], left[:, 1:]
    effects = np.linalg.solve(x.T @ x + np.eye(x.shape[1]), x.T @ y)  # shrunk, for values that few rows have
    explained = np.sum((x @ effects) ** 2) / max(x.shape[1] - 1, 1)
    sizes = column.rows["year"].value_counts()
    bias = (yearly.iloc[:, 1:] @ effects)[sizes >= sizes.median() / 4]
    if explained < 10 * np.var(y - x @ effects) or bias.max() - bias.min() < _BIAS:
        return None
    finding = (
        f"{quoted(column.name)} is not read, but its values differ in catch rate, and their mix changes. "
        f"That alone puts {bias.idxmax()} about {np.expm1(bias.max() - bias.min()):.0%} above {bias.idxmin()}."
    )
    keep = f"one kind with include, such as {column.name}={column.levels.index[0]}."
    return finding, f"Keep {keep}" if column.of_tows else f"Add it to terms, or keep {keep}"
