"""The factors that put each vessel and gear on one scale, and the changes that lack one."""

from itertools import pairwise

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.inputs.dataset import Dataset
from scrbook.inputs.findings import place_of
from scrbook.methods.survey.design import SURVEY_YEAR
from scrbook.methods.survey.strata import in_force

LABELS = ("vessel", "gear")


class Conversions:
    """Each array has a value for each of `tows`. The factors that apply to one tow are multiplied."""

    def __init__(self, tows: pd.DataFrame, conversions: Dataset | None) -> None:
        self.tows = tows
        self.of_weight, self.of_number = np.ones((2, len(tows)))
        self.by_length: list[tuple[np.ndarray, pd.Series]] = []  # the tows, and the factors by lower edge
        self.idle: list[str] = []  # the places of those that name no tow's label
        self._applied: list[tuple[set[str], np.ndarray, float]] = []  # the labels named, the tows, the factor
        if conversions is not None:
            self._apply(conversions.frame)

    def _apply(self, rows: pd.DataFrame) -> None:
        labels = [name for name in ("survey", *LABELS) if name in rows]
        if lacking := [name for name in labels if name not in self.tows]:
            raise InputError(f"conversions are by {lacking[0]}, but the tows have none. Name it in columns.")
        rows = rows.assign(length=rows.get("length", np.nan), factor_number=rows.get("factor_number", np.nan))
        if len(zero := rows[(rows[["factor", "factor_number"]] == 0).any(axis="columns")]):
            raise InputError(
                f"{place_of(zero.iloc[0])}: the factor is zero. Give what the catch is multiplied by."
            )
        scope = [rows[name] for name in (*labels, "year", "first_year", "last_year") if name in rows]
        for _, alike in rows.groupby([*scope, rows["length"].isna()], dropna=False):
            row, applies = alike.iloc[0], in_force(alike[:1], self.tows["year"].to_numpy())[0]
            in_years, named = applies.any(), row[labels].dropna()
            for name, label in named.items():
                applies &= (self.tows[name].astype("str").str.casefold() == label.casefold()).to_numpy()
            factors = alike["factor_number"].fillna(alike["factor"])
            if pd.isna(row["length"]):
                self.of_weight[applies] *= row["factor"]
                self.of_number[applies] *= factors.iloc[0]
            elif applies.any():
                self.by_length.append((applies, factors.set_axis(alike["length"]).sort_index()))
            self._applied.append((set(named.index), applies, alike["factor"].mean()))
            if in_years and not applies.any():
                self.idle.append(place_of(row))

    def at_length(self, tows: np.ndarray, lengths: np.ndarray) -> np.ndarray:
        """The factor of each animal. The first class also holds any shorter animals."""
        factors = np.ones(len(tows))
        for applies, classes in self.by_length:
            own = applies[tows]
            at = np.searchsorted(classes.index, lengths[own] + 1e-6) - 1
            factors[own] *= classes.to_numpy()[at.clip(0)]
        return factors

    def _product(self, label: str, named: bool) -> pd.Series:
        """Of the factors that name such a label, or of those that do not. It is empty where none applies."""
        product = np.full(len(self.tows), np.nan)
        for names, applies, factor in self._applied:
            if (label in names) == named:
                product[applies] = np.nan_to_num(product[applies], nan=1) * factor
        return pd.Series(product, self.tows.index)

    def described(self, label: str) -> pd.Series:
        """Each tow's vessel or gear, with its factor if it has one."""
        factors = self._product(label, named=True).map(" × {:.3g}".format, na_action="ignore")
        return self.tows[label].astype("str") + factors.astype("str").fillna("")

    def changes(self) -> pd.DataFrame:
        """Survey, year and what changed, where half of the tows or more passed to another scale."""
        rows = []
        for survey, tows in self.tows.groupby("survey"):
            found = [
                (survey, year, label, new)
                for label in LABELS
                if label in tows
                for year, new in self._unconverted(tows, label)
            ]
            lapsed = [(survey, year, "factor", "") for year in self._lapsed(tows)]
            rows += found + [each for each in lapsed if each[1] not in [row[1] for row in found]]
        return pd.DataFrame(rows, columns=[*SURVEY_YEAR, "change", "to"])

    def _unconverted(self, tows: pd.DataFrame, label: str) -> list[tuple[int, str]]:
        """Only one vessel, the standard, needs no factor. Those that have one are on its scale."""
        names, own = tows[label].astype("str"), self._product(label, named=True)[tows.index]
        first = tows["year"][own.isna()].groupby(names).agg(["min", "size"])
        first = first.sort_values(["min", "size"], ascending=[True, False])
        # A standard that is listed, with a factor of 1, leaves no room for a later one that is not.
        listed = (
            (own == 1).any()
            and own.nunique() > 1
            and not own[tows["year"] == tows["year"].min()].isna().any()
        )
        standard = first.index[0] if len(first) and not listed else ""
        shares = pd.crosstab(tows["year"], names.where(own.isna(), standard), normalize="index")
        others = self._product(label, named=False).fillna(1)[tows.index].groupby(tows["year"]).mean()
        found = []
        for before, year in pairwise(shares.index):
            moved = shares.loc[year] - shares.loc[before]
            if moved.abs().sum() / 2 >= 0.5 and np.isclose(others[year], others[before]):
                found.append((year, str(moved.idxmax() or moved.idxmin())))
        return found

    def _lapsed(self, tows: pd.DataFrame) -> list[int]:
        """The year in which a factor of several years ends, with no return to what fished before it."""
        converted = self._product("", named=False)[tows.index].notna().groupby(tows["year"]).mean() > 0.5
        years = converted.index[converted]
        if len(years) < 2 or converted.iloc[0] or converted.iloc[-1]:
            return []
        before, after = converted.loc[: years[0]].index[-2], converted.loc[years[-1] :].index[1]
        then, during, now = (
            {tuple(each) for each in tows[tows["year"] == year].filter(LABELS).to_numpy()}
            for year in (before, years[-1], after)
        )
        return [] if now == then != during else [after]
