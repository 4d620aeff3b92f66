"""From the animals that were measured to what each tow caught, by length or of one part of the stock."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of
from scrbook.methods.survey import samples
from scrbook.methods.survey import sexes as sexing
from scrbook.methods.survey.design import ratio
from scrbook.methods.survey.stations import ORPHAN, Stations, of_tows_used, tow_positions
from scrbook.text.phrases import listed

ROUND_MULTIPLES = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_USUAL_CLASSES, _MOST_CLASSES = 100, 500
_MUCH_UNMEASURED = 0.05  # of a survey's total; with less, how lengths are borrowed can hardly bias it
_STRAY = 5  # times the length that 99% of the records are under


class Subset(NamedTuple):
    """The part of the stock that the index is of."""

    min_length: float | None = None
    max_length: float | None = None
    sexes: tuple[str, ...] = ()

    @property
    def is_whole(self) -> bool:
        return self == Subset()

    @property
    def words(self) -> list[str]:
        sexes = [
            said if (said := sexing.meaning(sex)).endswith("males") else f"sex {sex}" for sex in self.sexes
        ]
        words = [f"of {listed(sexes)}"] if sexes else []
        words += [] if self.min_length is None else [f"of {self.min_length:g} mm or more"]
        return words + ([] if self.max_length is None else [f"under {self.max_length:g} mm"])


def recorded_step(animals: pd.DataFrame) -> float:
    """The precision of the lengths. Where it changed over the years, the coarser."""
    thousandths = (animals["length"] * 1000).round().astype("int64")
    by_year = [np.unique(each) for _, each in thousandths.groupby(animals["year"])]
    telling = [each for each in by_year if len(each) >= 15] or [np.unique(thousandths)]
    return float(max(np.gcd.reduce(np.diff(each)) for each in telling)) / 1000 or 1.0


def class_of(lengths: pd.Series | np.ndarray, start: float, width: float) -> np.ndarray:
    return np.floor((np.asarray(lengths) - start) / width + 1e-6).astype(int)


class Lengths:
    """`animals` has a row for each record that is used, with its row among the stations' parts."""

    def __init__(
        self,
        stations: Stations,
        data: Dataset,
        width: float | None,
        weight_a: float | None,
        weight_b: float,
        borrow: str = "auto",
    ) -> None:
        if not 1 <= weight_b <= 5 or (weight_a is not None and not weight_a > 0):
            raise InputError("Give weight_a and weight_b for grams = a × mm^b, such as 0.0016 and 2.75.")
        self.stations, positions = stations, tow_positions(data, stations.tows)
        records, tows = of_tows_used(data, positions), positions[positions >= 0]
        self.orphans = data.frame[positions == ORPHAN]
        self._weight_a, self._borrow = weight_a, borrow
        raising, factor = samples.factors(records, tows, stations.parts)
        part = samples.part_positions(records.frame, tows, stations.parts, raising is not None)
        caught = np.append((stations.parts[["weight", "number"]] > 0).any(axis="columns"), False)[part]
        self.without_catch = records.frame[~caught]
        self.records = records.drop(~caught, "of a tow or part with no catch")

        frame, tows = self.records.frame, tows[caught]
        self.animals = animals = frame.assign(
            tow=stations.sample_of_tow[tows],
            part=part[caught],
            number=frame.get("number", 1.0),
            factor=1.0 if factor is None else factor[caught],
        )
        animals["year"] = stations.frame["year"].to_numpy()[animals["tow"]]
        # Which parts have a factor that only their lengths can give.
        self._converted = np.full(len(stations.parts), bool((animals["factor"] != 1).any()))
        if stations.converted.by_length:
            animals["factor"] *= stations.converted.at_length(tows, animals["length"].to_numpy())
            self._converted |= np.any([each for each, _ in stations.converted.by_length], axis=0)[
                stations.parts["net"]
            ]
        _refuse_faults(animals)
        step = recorded_step(animals)
        self.width, self.edges = _classes(animals["length"], step, width)
        self.has_raising_factors = raising is not None
        # What each record stands for within its sample, whose size categories may have been sampled unequally.
        self._counts = animals["number"] * (1 if raising is None else np.nan_to_num(raising[caught], nan=1))
        self._weights = self._counts * (animals["length"] + step / 2) ** weight_b
        self.measured, self._counted = self.sum_by_part(animals["number"]), self.sum_by_part(self._counts)

        parts = stations.parts
        kilograms = self.sum_by_part(self._weights) * (weight_a or np.nan) / 1000
        sample_weight = parts["sample_weight"].where(parts["sample_weight"] > 0)
        # The length-weight curve is the last resort, after the sample's own weight and the number caught.
        self._by_curve = sample_weight.isna() & ~(parts["number"] > 0)
        raised = parts["weight"] / sample_weight.mask(self._by_curve, kilograms) * self.measured
        if raising is not None:
            stated = self.sum_by_part(np.isfinite(raising[caught])) > 0
            raised, self._by_curve = raised.mask(stated, self._counted), self._by_curve & ~stated
        self.raised = raised.where(raised > 0)
        self.known = parts.assign(
            number=parts["number"].where(parts["number"] > 0).fillna(self.raised).fillna(parts["number"]),
            weight=parts["weight"].fillna(parts["number"] * ratio(kilograms, self._counted)),
        )
        self.amounts = stations.filled(self.known)
        self.sizes = self.amounts["weight" if self.amounts["weight"].gt(0).any() else "number"]

    def by_catch(self, unmeasured: np.ndarray | bool = False) -> np.ndarray:
        """For each survey, whether a catch with no lengths borrows them weighted by catch."""
        much = self.stations.share_of_total(self.sizes, (self.measured == 0) | unmeasured) > _MUCH_UNMEASURED
        return (much & (self._borrow == "auto")) | (self._borrow == "by_catch")

    def sum_by_part(self, values: pd.Series | np.ndarray) -> np.ndarray:
        return np.bincount(self.animals["part"], values, len(self.stations.parts))

    @cached_property
    def mean_length(self) -> pd.Series:
        return pd.Series(ratio(self.sum_by_part(self._counts * self.animals["length"]), self._counted))

    @cached_property
    def weight_from_lengths(self) -> pd.Series:
        """Over the weight of each part that was also counted. With no weight_a, the median part's is 1."""
        number = self.known["number"].where((self.known["number"] > 0) & ~self._by_curve)
        weight = self.stations.parts["weight"].where(lambda weights: weights > 0)
        found = number * ratio(self.sum_by_part(self._weights), self._counted) / 1000 / weight
        return found * self._weight_a if self._weight_a else found / found.dropna().median()

    @cached_property
    def sexed(self) -> np.ndarray | None:
        """The share of each part's weight that has a sex."""
        if "sex" not in self.animals:
            return None
        known = sexing.meanings(sex := self.animals["sex"]).notna().to_numpy()[sex.cat.codes]
        return ratio(self.sum_by_part(self._weights * known), self.sum_by_part(self._weights), 0)

    def third_sex(self, chosen: Sequence[str]) -> str:
        """A label beside two sexes that is not chosen, and that many animals have. It may mean "not sexed"."""
        sex = self.animals["sex"]
        meanings, shares = sexing.meanings(sex)[:-1], self._weights.groupby(sex, observed=False).sum()
        known = set(meanings.dropna())
        usual = {"females", "males"} if "females" in known else {"1", "2"}
        third = meanings.isin(known - usual - set(map(sexing.meaning, chosen))).to_numpy()
        many = shares[third & (shares > 0.02 * shares.sum())]
        return str(many.index[0]) if len(known) == 3 and usual <= known and len(many) else ""

    @cached_property
    def at_length(self) -> np.ndarray:
        """The number that each tow caught in each class."""
        animals, shape = self.animals, (len(self.measured), len(self.edges))
        cells = animals["part"] * shape[1] + class_of(animals["length"], self.edges[0], self.width)
        counts = np.bincount(cells, self._counts * animals["factor"], np.prod(shape)).reshape(shape)
        caught = self.raised.fillna(self.amounts["number"])
        return self._by_tow(
            caught, ratio(counts, self._counted[:, None]), self.by_catch(), across_strata=False
        )

    def caught(self, subset: Subset, unmeasured: np.ndarray | bool = False) -> np.ndarray:
        """The weight and the number of that part of the stock in each tow. `unmeasured` parts borrow lengths."""
        if subset.is_whole and not self._converted.any():
            return self.stations.sum_parts @ self.amounts.to_numpy()
        counted, columns = self.animals["factor"] * self._chosen(subset), []
        for name, each in (("weight", self._weights), ("number", self._counts)):
            shares = np.where(
                unmeasured, np.nan, ratio(self.sum_by_part(each * counted), self.sum_by_part(each))
            )
            shares = np.where(self._converted | (not subset.is_whole), shares, 1)
            columns.append(
                self._by_tow(
                    self.amounts[name], shares[:, None], self.by_catch(unmeasured), across_strata=True
                )
            )
        return np.hstack(columns)

    def _chosen(self, subset: Subset) -> pd.Series:
        """The share of each record that belongs to `subset`."""
        animals, (least, most, sexes) = self.animals, subset
        lengths = animals["length"].round(6)
        chosen = lengths.between(least or 0, np.inf if most is None else most, "left").astype(float)
        if not chosen.any():
            raise InputError(
                f"No animal lies between min_length and max_length: the lengths run from {lengths.min():g} to "
                f"{lengths.max():g}. Give them in mm."
            )
        if not sexes:
            return chosen
        return chosen * sexing.shares(
            animals, self._counts, class_of(lengths, self.edges[0], self.width), sexes
        )

    def _by_tow(
        self, amounts: pd.Series, shares: np.ndarray, by_catch: np.ndarray, across_strata: bool
    ) -> np.ndarray:
        """Each part's amount times its `shares`, summed by tow.

        A part that has none takes the mean shares of its stratum's tows, weighted by catch where `by_catch`.
        If no tow there has any, it takes those of the survey's tows, or unless `across_strata` is left out.
        """
        design, sum_parts = self.stations.design, self.stations.sum_parts
        amount, known = amounts.to_numpy()[:, None], ~np.isnan(shares[:, :1])
        found = sum_parts @ np.where(known, amount * shares, 0)
        base, rest = sum_parts @ np.where(known, amount, 0), sum_parts @ np.where(known, 0, amount)
        by_catch = by_catch[design.year_of_tow, None]
        weights = np.where(by_catch, self.stations.densities(base) * design.area_per_tow, base > 0)
        sums, counts = design.sum_tows @ (weights * ratio(found, base, 0)), design.sum_tows @ weights
        in_survey = ratio(design.sum_strata @ sums, design.sum_strata @ counts)[design.year_of_stratum]
        usual = np.where(counts > 0, ratio(sums, counts), in_survey if across_strata else 0)
        lacking = np.flatnonzero(rest != 0)
        found[lacking] += rest[lacking] * usual[design.stratum_of_tow[lacking]]
        return found


def _refuse_faults(animals: pd.DataFrame) -> None:
    if len(stray := animals[animals["length"] > _STRAY * animals["length"].quantile(0.99, "lower")]):
        length = stray["length"].min()
        raise InputError(
            f"{place_of(stray.loc[stray['length'].idxmin()])}: the length {length:g} is far above the others. "
            f"Correct it, or give exclude the rule length>={length:g}."
        )
    if len(bad := animals[~animals["factor"].between(0, np.inf, "neither")]):
        raise InputError(f"{place_of(bad.iloc[0])}: the factor is zero or blank. Give 1 where there is none.")


def _classes(lengths: pd.Series, step: float, width: float | None) -> tuple[float, np.ndarray]:
    """The width of the classes, and their lower edges."""
    span = lengths.max() - lengths.min()
    if width is None:
        # Lengths that were converted from another measure have no step of their own.
        step = step if span / step <= 100 * _USUAL_CLASSES else 0.1
        width = round(
            next(step * each for each in ROUND_MULTIPLES if span / step <= each * _USUAL_CLASSES), 6
        )
    elif (
        not 0 < width < np.inf
        or span / width > _MOST_CLASSES
        or abs(width / step - round(width / step)) > 1e-6
    ):
        raise InputError(
            f"class_width cannot be {width:g}: the lengths run from {lengths.min():g} to {lengths.max():g} in steps "
            f"of {step:g}. Give a multiple of that step, for at most {_MOST_CLASSES} classes."
        )
    offset = round(lengths.mode().iloc[0] * 1000) % round(step * 1000) / 1000 if width == step else 0
    first, last = class_of(np.array([lengths.min(), lengths.max()]), offset, width)
    return width, (offset + width * np.arange(first, last + 1)).round(6)
