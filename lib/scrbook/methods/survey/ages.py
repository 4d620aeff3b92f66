"""Numbers at length to numbers at age, by each tow's own key where it has one."""

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.methods.survey.design import ratio, summing
from scrbook.methods.survey.lengths import ROUND_MULTIPLES, Lengths, class_of
from scrbook.methods.survey.stations import ORPHAN, tow_positions

_KEYED = 0.9  # of the animals in tows that gave any ages, the share that their own keys should reach
_FEWEST_CLASSES = 8


class Ages:
    """`numbers` has a row for each stratum of the design and a column for each of `ages`.

    A tow often gives a fixed number of otoliths for each class, whatever it caught. One key for the year would
    then give a small catch the say of a large one, so it serves only where a tow has no age in a class.
    """

    def __init__(self, lengths: Lengths, data: Dataset, width: float | None) -> None:
        stations, design = lengths.stations, lengths.stations.design
        self.lengths, self.by_tow = lengths, "tow" in data.frame
        aged = self._joined(data)
        self.ages = np.arange(aged["age"].min(), aged["age"].max() + 1)
        aged["age"] -= self.ages[0]
        at_length = np.nan_to_num(stations.densities(lengths.at_length)) * design.area_per_tow
        own = aged[aged["tow"] >= 0]
        self.width = self._width(width, at_length, own)

        wide = self._wide_classes(self.width)
        caught, otoliths = self._by_wide_class(wide, at_length, own)
        cell = own["tow"].to_numpy(), wide[own["class"]]
        self.numbers = np.zeros((len(design.strata), len(self.ages)))
        stands_for = caught[cell] * own["number"] / otoliths[cell]
        np.add.at(self.numbers, (design.stratum_of_tow[own["tow"]], own["age"]), stands_for)

        rest = design.sum_tows @ np.where(otoliths[:, wide] > 0, 0, at_length)
        for position, (survey, year) in enumerate(design.years[["survey", "year"]].to_numpy()):
            sample = aged[(aged["year"] == year) & (aged["survey"].isna() | (aged["survey"] == survey))]
            strata = design.year_of_stratum == position
            self.numbers[strata] += rest[strata] @ self._key(sample, wide)
        given = design.sum_strata @ self.numbers.sum(axis=1)
        self.not_aged = (
            1 - ratio(given, design.sum_strata @ (design.sum_tows @ at_length.sum(axis=1)))
        ).round(9)
        self.has_ages = given > 0
        counts = aged.groupby("year")["number"].sum()
        self.aged = counts.reindex(design.years["year"], fill_value=0).to_numpy()  # how many, for each survey
        if aged["survey"].notna().all():
            counts = aged.groupby(["survey", "year"])["number"].sum()
            self.aged = design.years.join(counts, on=["survey", "year"])["number"].fillna(0).to_numpy()

    def _joined(self, data: Dataset) -> pd.DataFrame:
        """Those of a tow that is not used still serve the year's key, if their year is known."""
        stations, edges, frame = self.lengths.stations, self.lengths.edges, data.frame
        if "year" not in frame and not self.by_tow:
            raise InputError("age_data has neither a year nor a tow. Name one in columns.")
        tow = tow_positions(data, stations.tows) if self.by_tow else np.full(len(frame), -1)
        self.orphans = frame[(tow == ORPHAN) & frame["tow"].notna()] if self.by_tow else frame[:0]
        tow = np.where(tow < 0, tow, stations.sample_of_tow[tow.clip(0)])
        of_tow = stations.frame[["survey", "year"]].reindex(tow).set_axis(frame.index)
        aged = frame.assign(tow=tow, number=frame.get("number", 1.0))
        aged["year"] = of_tow["year"].fillna(frame.get("year", np.nan))
        named = "survey" in frame and "survey" in stations.tows.frame
        aged["survey"] = frame["survey"].astype("str") if named else of_tow["survey"]
        aged["class"] = class_of(frame["length"], edges[0], self.lengths.width)
        surveyed = aged["year"].isin(stations.frame["year"]) & (aged["number"] > 0)
        inside = aged["class"].between(0, len(edges) - 1)
        if surveyed.any() and inside[surveyed].mean() < 0.5:
            raise InputError(
                f"The aged animals are {frame['length'].min():g} to {frame['length'].max():g} long, and the measured "
                f"ones {edges[0]:g} to {edges[-1]:g}. Convert both to mm in columns."
            )
        self.records = data.drop(~surveyed, "of no year surveyed").drop(
            ~inside[surveyed], "of no length measured"
        )
        return aged[surveyed & inside].copy()

    def _wide_classes(self, width: float) -> np.ndarray:
        """For each length class, the class of the key that it lies in."""
        classes = class_of(self.lengths.edges, 0, width)
        return classes - classes[0]

    def _by_wide_class(
        self, wide: np.ndarray, at_length: np.ndarray, own: pd.DataFrame
    ) -> tuple[np.ndarray, np.ndarray]:
        caught = at_length @ summing(wide, wide[-1] + 1).T
        otoliths = np.zeros(caught.shape)
        np.add.at(otoliths, (own["tow"], wide[own["class"]]), own["number"])
        return caught, otoliths

    def _width(self, given: float | None, at_length: np.ndarray, own: pd.DataFrame) -> float:
        """Unless it is given, the narrowest in which the tows seem to have been sampled for ages."""
        narrowest = self.lengths.width
        if given is not None:
            if not narrowest / 2 < given < np.inf or abs(given / narrowest - round(given / narrowest)) > 1e-6:
                raise InputError(f"key_width cannot be {given:g}. Give a multiple of {narrowest:g} mm.")
            return given
        for multiple in ROUND_MULTIPLES:
            wide = self._wide_classes(multiple * narrowest)
            if len(np.unique(wide[own["class"]])) < _FEWEST_CLASSES:
                break
            caught, otoliths = self._by_wide_class(wide, at_length, own)
            if caught[otoliths > 0].sum() >= _KEYED * caught[otoliths.any(axis=1)].sum():
                return round(multiple * narrowest, 6)
        return narrowest

    def _key(self, aged: pd.DataFrame, wide: np.ndarray) -> np.ndarray:
        """The share of each age in each length class; for a class with no ages, that in its class of the key."""
        counts = np.zeros((len(wide), len(self.ages)))
        np.add.at(counts, (aged["class"], aged["age"]), aged["number"])
        pooled = (summing(wide, wide[-1] + 1) @ counts)[wide]
        counts = np.where(counts.any(axis=1, keepdims=True), counts, pooled)
        return ratio(counts, counts.sum(axis=1, keepdims=True), 0)
