"""From the animals that were measured to what each tow caught, by length or of one part of the stock."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from scrbook.errors import InputError, did_you_mean
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of
from scrbook.methods.survey.design import ratio
from scrbook.methods.survey.stations import ORPHAN, Stations, of_tows_used, tow_positions
from scrbook.text.phrases import listed

ROUND_MULTIPLES = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000)
_USUAL_CLASSES, _MOST_CLASSES = 100, 500
_SEXES = {"f": "females", "female": "females", "m": "males", "male": "males"}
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
        sexes = [_SEXES.get(sex.casefold(), f"sex {sex}") for sex in self.sexes]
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
        self, stations: Stations, data: Dataset, width: float | None, weight_a: float | None, weight_b: float
    ) -> None:
        if not 1 <= weight_b <= 5 or (weight_a is not None and not weight_a > 0):
            raise InputError("Give weight_a and weight_b for grams = a × mm^b, such as 0.0016 and 2.75.")
        self.stations, positions = stations, tow_positions(data, stations.tows)
        records, tows = of_tows_used(data, positions), positions[positions >= 0]
        self.orphans = data.frame[positions == ORPHAN]
        part = _part_positions(records.frame, tows, stations.parts)
        caught = np.append((stations.parts[["weight", "number"]] > 0).any(axis="columns"), False)[part]
        self.without_catch = records.frame[~caught]
        self.records = records.drop(~caught, "of a tow or part with no catch")

        frame = self.records.frame
        factor = frame.get("multiply_by", 1.0) / frame.get("divide_by", 1.0)
        self.animals = animals = frame.assign(
            tow=tows[caught], part=part[caught], number=frame.get("number", 1.0), factor=factor
        )
        animals["year"] = stations.frame["year"].to_numpy()[animals["tow"]]
        _refuse_faults(animals)
        step = recorded_step(animals)
        self.width, self.edges = _classes(animals["length"], step, width)
        self._weights = animals["number"] * (animals["length"] + step / 2) ** weight_b
        self.measured = self.sum_by_part(animals["number"])

        parts = stations.parts
        kilograms = self.sum_by_part(self._weights) * (weight_a or np.nan) / 1000
        sample_weight = parts["sample_weight"].where(parts["sample_weight"] > 0)
        # The length-weight curve is the last resort, after the sample's own weight and the number caught.
        sample_weight = sample_weight.mask(sample_weight.isna() & ~(parts["number"] > 0), kilograms)
        self.raised = (parts["weight"] / sample_weight * self.measured).where(lambda count: count > 0)
        self.known = parts.assign(
            number=parts["number"].where(parts["number"] > 0).fillna(self.raised).fillna(parts["number"]),
            weight=parts["weight"].fillna(parts["number"] * ratio(kilograms, self.measured)),
        )
        self.amounts = stations.filled(self.known)

    def sum_by_part(self, values: pd.Series | np.ndarray) -> np.ndarray:
        return np.bincount(self.animals["part"], values, len(self.stations.parts))

    @cached_property
    def at_length(self) -> np.ndarray:
        """The number that each tow caught in each class."""
        animals, shape = self.animals, (len(self.measured), len(self.edges))
        cells = animals["part"] * shape[1] + class_of(animals["length"], self.edges[0], self.width)
        counts = np.bincount(cells, animals["number"] * animals["factor"], np.prod(shape)).reshape(shape)
        caught = self.raised.fillna(self.amounts["number"])
        return self._by_tow(caught, ratio(counts, self.measured[:, None]), across_strata=False)

    def caught(self, subset: Subset) -> np.ndarray:
        """The weight and the number of that part of the stock in each tow."""
        if subset.is_whole and (self.animals["factor"] == 1).all():
            return self.stations.sum_parts @ self.amounts.to_numpy()
        counted = self.animals["factor"] * self._chosen(subset)
        shares = {
            name: ratio(self.sum_by_part(each * counted), self.sum_by_part(each))[:, None]
            for name, each in (("weight", self._weights), ("number", self.animals["number"]))
        }
        return np.hstack(
            [self._by_tow(self.amounts[name], share, across_strata=True) for name, share in shares.items()]
        )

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
        if "sex" not in animals:
            raise InputError("sexes is set, but length_data has no sex. Name it in columns.")
        labels = {label.casefold(): label for label in animals["sex"].cat.categories}
        for sex in (sex for sex in sexes if sex.casefold() not in labels):
            raise InputError(f'sexes: no animal has the sex "{sex}". {did_you_mean(sex, labels.values())}')
        wanted = animals["sex"].isin([labels[sex.casefold()] for sex in sexes]).astype(float)
        sexed = animals["number"].where(animals["sex"].notna(), 0)
        # An animal of no recorded sex is shared out like the others of its length in that year.
        alike = [animals["year"], class_of(lengths, self.edges[0], self.width)]
        usual = (wanted * sexed).groupby(alike).transform("sum") / sexed.groupby(alike).transform("sum")
        usual = usual.fillna(0).where(sexed.groupby(animals["year"]).transform("sum") > 0)
        return chosen * wanted.where(animals["sex"].notna(), usual)

    def _by_tow(self, amounts: pd.Series, shares: np.ndarray, across_strata: bool) -> np.ndarray:
        """Each part's amount times its `shares`, summed by tow.

        A part that has none takes the plain mean of the shares of its stratum's tows. If no tow there has any,
        it takes that of the survey's tows, or unless `across_strata` is left out.
        """
        design, sum_parts = self.stations.design, self.stations.sum_parts
        amount, known = amounts.to_numpy()[:, None], ~np.isnan(shares[:, :1])
        found = sum_parts @ np.where(known, amount * shares, 0)
        base, rest = sum_parts @ np.where(known, amount, 0), sum_parts @ np.where(known, 0, amount)
        sums, counts = design.sum_tows @ ratio(found, base, 0), design.sum_tows @ np.where(base > 0, 1.0, 0)
        in_survey = ratio(design.sum_strata @ sums, design.sum_strata @ counts)[design.year_of_stratum]
        usual = np.where(counts > 0, ratio(sums, counts), in_survey if across_strata else 0)
        lacking = np.flatnonzero(rest != 0)
        found[lacking] += rest[lacking] * usual[design.stratum_of_tow[lacking]]
        return found


def _part_positions(animals: pd.DataFrame, tows: np.ndarray, parts: pd.DataFrame) -> np.ndarray:
    """Each record's row among `parts`, or -1."""
    theirs = pd.DataFrame({"tow": tows, "part": animals.get("part", np.nan)}).astype({"part": object})
    has = {"length_data": theirs["part"].notna().any(), "catches": parts["part"].notna().any()}
    keys = ["tow", "part"] if all(has.values()) else ["tow"]
    if parts.duplicated(keys).any() or (len(keys) == 1 and theirs.drop_duplicates().duplicated(keys).any()):
        raise InputError(
            "Some catches were sampled in several parts, each of which is raised by itself, but there is no part "
            f"in {listed(name for name in has if not has[name])}. Add it, or name it in columns."
        )
    ours = pd.MultiIndex.from_frame(parts[keys].fillna(""))
    return ours.get_indexer(pd.MultiIndex.from_frame(theirs[keys].fillna("")))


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
