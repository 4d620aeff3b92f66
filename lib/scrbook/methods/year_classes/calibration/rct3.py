"""Shepherd's (1997) RCT3: recruitment from a calibration regression for each survey and age."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from scrbook.errors import InputError
from scrbook.text.phrases import spans

MEAN = "Mean of past recruitment"
LEAST_OVERLAP = 3
_LONGEST_TAPER = 1000
_NUMBERS = ["predicted", "lower", "upper", "internal_se", "external_se"]
_COLUMNS = ["year_class", "survey", "age", "classes", "slope", "intercept", "residual_se", "r_squared"]
_COLUMNS += ["log_index", "log_predicted", "se", "weight", "note"]


def logs_by_class(indices: pd.DataFrame) -> pd.DataFrame:
    """ln(index) by year class, with a column for each survey and age. A zero has none."""
    rows = indices[indices["index"] > 0].astype({"survey": str})
    rows = rows.assign(year_class=rows["year"] - rows["age"], index=np.log(rows["index"]))
    return rows.pivot(index="year_class", columns=["survey", "age"], values="index").sort_index(axis=1)


@dataclass(frozen=True, eq=False, repr=False)
class Rct3:
    """`indices` has survey, year, age and index. `recruitment` is indexed by year class.

    Past classes lose weight over `taper` years, or never if it is 0. `shrink` adds their mean as a prediction.
    """

    indices: pd.DataFrame
    recruitment: pd.Series
    _: KW_ONLY
    taper: int = 20
    min_se: float = 0.2
    shrink: bool = True

    def __post_init__(self) -> None:
        if self.taper and not 4 <= self.taper <= _LONGEST_TAPER:
            raise InputError(
                f"taper is {self.taper}. Give 4 to {_LONGEST_TAPER} years, such as 20, or 0 for no taper."
            )
        if not 0 <= self.min_se < np.inf:
            raise InputError(f"min_se is {self.min_se:g}. Give an error on the log scale, such as 0.2.")

    @cached_property
    def _known(self) -> pd.Series:
        if len(bad := self.recruitment.index[self.recruitment <= 0]):
            raise InputError(
                f"Recruitment is not positive for {spans(bad)}, and has no logarithm. Leave those cells empty."
            )
        return np.log(self.recruitment.dropna().sort_index())

    @cached_property
    def _by_class(self) -> pd.DataFrame:
        return logs_by_class(self.indices)

    @cached_property
    def regressions(self) -> pd.DataFrame:
        """Each series' prediction of each class that `recruitment` lacks, with its weight."""
        rows = [row for parts in self._parts.values() for row in parts]
        return pd.DataFrame(rows, columns=_COLUMNS).astype({"age": "Int64", "weight": float})

    @property
    def weight_of_mean(self) -> pd.Series:
        """By year class. Empty without shrinkage."""
        return self.regressions[self.regressions["survey"] == MEAN].set_index("year_class")["weight"]

    @cached_property
    def _parts(self) -> dict[int, list[dict[str, Any]]]:
        table, known = self._by_class, self._known
        shared = table.reindex(known.index).notna().sum().max()
        if not shared >= LEAST_OVERLAP:
            raise InputError(
                f"RCT3 needs {LEAST_OVERLAP} year classes with both a recruitment and an index at one age, and there "
                f"are {np.nan_to_num(shared):.0f}. Recruitment covers {spans(known.index) or 'none'}, and the surveys "
                f"{spans(table.index) or 'none'}. Give a longer series, and check that it is by year class."
            )
        lacking = table.index.difference(known.index)
        return {year_class: self._predict(year_class) for year_class in lacking[lacking > known.index[0]]}

    def _predict(self, year_class: int) -> list[dict[str, Any]]:
        past = self._known.loc[: year_class - 1]
        y, before = past.to_numpy(), year_class - 1 - past.index.to_numpy()
        w = (1 - np.minimum(before / self.taper, 1) ** 3) ** 3 if self.taper else np.ones(len(y))
        rows = []
        series = zip(
            self._by_class.reindex(past.index).to_numpy().T,
            self._by_class.loc[year_class].items(),
            strict=True,
        )
        for x, ((survey, age), new) in series:
            if not np.isnan(new):
                used = ~np.isnan(x) & (w > 0)
                rows.append({"survey": survey, "age": age} | _calibrate(x[used], y[used], w[used], new))
        if self.shrink and any("se" in row for row in rows):
            mean = np.average(y, weights=w)
            spread = np.sqrt(w @ (y - mean) ** 2 / (w.sum() - 1))
            rows.append(
                {"survey": MEAN, "classes": (w > 0).sum(), "log_predicted": mean, "se": spread, "note": ""}
            )
        precision = np.array([max(row.get("se", np.inf), self.min_se, 1e-9) ** -2 for row in rows])
        weights = precision / (precision.sum() or 1)
        return [
            row | {"year_class": year_class, "weight": each} for row, each in zip(rows, weights, strict=True)
        ]

    @cached_property
    def predictions(self) -> pd.DataFrame:
        """The weighted mean, which is a median recruitment.

        The internal error is what the series' own errors imply, and the external one what their scatter does.
        The 95% limits use the larger.
        """
        rows = [
            {"year_class": year_class} | self._combined(parts) for year_class, parts in self._parts.items()
        ]
        table = pd.DataFrame(rows, columns=["year_class", *_NUMBERS, "series", "note"])
        return table.astype(dict.fromkeys(_NUMBERS, float))

    def _combined(self, parts: list[dict[str, Any]]) -> dict[str, Any]:
        parts = [part for part in parts if part["weight"] > 0]
        if not parts:
            return {"series": 0, "note": "no series could be calibrated"}
        weight, logs, se = (
            np.array([part[name] for part in parts]) for name in ("weight", "log_predicted", "se")
        )
        mean = weight @ logs
        internal = (np.maximum(se, max(self.min_se, 1e-9)) ** -2.0).sum() ** -0.5
        external = np.sqrt(weight @ (logs - mean) ** 2 / (len(parts) - 1)) if len(parts) > 1 else np.nan
        with np.errstate(over="ignore"):
            values = np.exp(mean + np.array([0, -1.96, 1.96]) * np.fmax(internal, external))
        series = sum(part["survey"] != MEAN for part in parts)
        return dict(zip(_NUMBERS, [*values, internal, external], strict=True)) | {
            "series": series,
            "note": "",
        }

    def __repr__(self) -> str:
        return self.predictions.to_string(index=False)


def _calibrate(x: np.ndarray, y: np.ndarray, w: np.ndarray, new: float) -> dict[str, Any]:
    """The index is the one with the errors, so it is regressed on recruitment, and the line is inverted."""
    row, total = {"classes": len(x), "log_index": new}, w.sum()
    if len(x) < LEAST_OVERLAP or total <= 2:
        return row | {"note": "too few earlier classes"}
    x_mean, y_mean = w @ x / total, w @ y / total
    xx, xy, yy = w @ (x - x_mean) ** 2, w @ ((x - x_mean) * (y - y_mean)), w @ (y - y_mean) ** 2
    if xy <= 1e-12:
        return row | {"note": "the index does not rise with recruitment"}
    slope = yy / xy
    s = slope * np.sqrt(max(xx - xy**2 / yy, 0) / (total - 2))
    return row | {
        "slope": slope,
        "intercept": y_mean - slope * x_mean,
        "residual_se": s,
        "r_squared": xy**2 / (xx * yy),
        "log_predicted": y_mean + slope * (new - x_mean),
        "se": s * np.sqrt(total / (total - 2) * (1 + 1 / total + (new - x_mean) ** 2 / xx)),
        "note": "",
    }
