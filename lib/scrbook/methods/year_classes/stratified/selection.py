"""A stock's settings, and the survey records that they select."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from scrbook.analysis import rules
from scrbook.errors import InputError, did_you_mean
from scrbook.inputs import Dataset
from scrbook.methods.year_classes.checks import AGE_RULE
from scrbook.text.phrases import listed, natural_order

STRATA_RULE, PERIOD_RULE = "stratum in keep_strata", "year >= periods[0]"
REASONS = {
    STRATA_RULE: "stratum not used",
    "stratum not in exclude_strata": "stratum not used",
    AGE_RULE: "age not used",
    PERIOD_RULE: "before the first period, {periods[0]}",
}
_USUAL_AGES = range(2, 8)
_BLOCK_YEARS = 5


@dataclass(frozen=True)
class Stock:
    """None leaves a choice to the data. Periods and blocks are given by their first years."""

    name: str
    _: KW_ONLY
    keep_strata: Sequence[str] | None = None
    exclude_strata: Sequence[str] = ()
    ages: Sequence[int] | None = None
    periods: Sequence[int] = ()
    blocks: Sequence[int] | None = None  # the spans that are fitted separately
    weighted: bool = False
    standard_age: int | None = None
    standard_stratum: str | None = None
    standard_period: int | None = None  # any year in it
    shown_strata: Sequence[str] | None = None
    predictor: str = "index"  # what recruitment is regressed on: "index", or "lsmean" for its antilog
    preset: Sequence[str] = ()  # the settings that came with the stock's name, and not from the user

    def with_settings(self, **settings: Any) -> Self:
        """With each of `settings` that is not None. Other periods bring their own blocks."""
        given = {key: value for key, value in settings.items() if value is not None}
        if "periods" in given:
            given.setdefault("blocks", None)
        return replace(self, preset=[key for key in self.preset if key not in given], **given)


def of_stock(frame: pd.DataFrame, name: str) -> pd.Series:
    """Whether each record is of the stock. In a table without that column, all are."""
    if "stock" not in frame:
        return pd.Series(True, frame.index)
    return frame["stock"].isin(
        [each for each in frame["stock"].unique() if str(each).casefold() == name.casefold()]
    )


def select(survey: Dataset, stock: Stock, chosen: Sequence[rules.Rule] = tuple(REASONS)) -> Dataset:
    """The stock's records that meet the rules, with their year classes."""
    known = [str(each) for each in survey.frame["stratum"].unique()]
    if unknown := [stratum for stratum in stock.exclude_strata if stratum not in known]:
        raise InputError(
            f'exclude_strata: no record has stratum "{unknown[0]}". {did_you_mean(unknown[0], known)}'
        )
    if not (ours := of_stock(survey.frame, stock.name)).any():
        names = survey.frame["stock"].dropna().astype(str).unique()
        raise InputError(f'No record has stock "{stock.name}". {did_you_mean(stock.name, names)}')
    data = survey.drop(~ours, "another stock")
    frame = data.frame.assign(year_class=data.frame["year"] - data.frame["age"])
    strata = known if stock.keep_strata is None else list(stock.keep_strata)
    if STRATA_RULE in chosen and not frame["stratum"].isin(strata).any():
        raise InputError(
            f"The data have none of {stock.name}'s strata ({listed(strata, 3)}). Set stock to the one "
            "that they hold: 4TVn or 4VsW for the paper's settings, or any other name for your own."
        )
    present = set(frame["age"][frame["stratum"].isin({*strata} - {*stock.exclude_strata})].unique())
    usual_ages = _USUAL_AGES if present.issuperset(_USUAL_AGES) else present
    settings = {
        "keep_strata": strata,
        "exclude_strata": list(stock.exclude_strata),
        "ages": list(usual_ages if stock.ages is None else stock.ages),
        "periods": sorted(stock.periods) or [frame["year"].min()],
    }
    return rules.keep(replace(data, frame=frame), chosen, REASONS, settings)


def any_of(survey: Dataset, selections: Iterable[Dataset]) -> Dataset:
    """The records that any stock has selected, with the others counted by reason."""
    first, *others = selections
    if not others:
        return first
    keys = list(survey.keys)
    used = pd.MultiIndex.from_frame(pd.concat([each.frame[keys] for each in (first, *others)]))
    unused = ~pd.MultiIndex.from_frame(survey.frame[keys]).isin(used)
    return survey.drop(unused, "outside each stock's strata, ages or periods")


def stratum_areas(strata: Dataset | None, records: pd.DataFrame, stock: str) -> pd.Series:
    """The area of each record's stratum."""
    if strata is None:
        raise InputError(
            f"{stock} is weighted by stratum area. Give the areas as strata, or set weighted to false."
        )
    table = strata.frame[of_stock(strata.frame, stock)]
    areas = records["stratum"].astype(str).map(table.set_index(table["stratum"].astype(str))["area"])
    if not (areas > 0).all():
        lacking = sorted(records.loc[~(areas > 0), "stratum"].astype(str).unique(), key=natural_order)
        raise InputError(
            f"strata gives no area for {listed(lacking)}. Add them, or list them in exclude_strata."
        )
    return areas


def usable_starts(starts: Sequence[int], years: pd.Series) -> list[int]:
    """The first survey year of each period, after joining any period of one survey to its neighbour.

    In a single survey each age is one year class, so the age effects could not be told from those classes.
    """
    surveys = np.unique(years)
    _, firsts, counts = np.unique(
        np.searchsorted(sorted(starts), surveys, side="right"), True, return_counts=True
    )
    kept = [int(surveys[first]) for first, count in zip(firsts, counts, strict=True) if count > 1]
    return [int(surveys[0]), *kept[1:]]


def default_blocks(years: pd.Series) -> list[int]:
    first, last = int(years.min()), int(years.max())
    return list(range(first, max(last - _BLOCK_YEARS + 2, first + 1), _BLOCK_YEARS))


def period_labels(starts: Sequence[int], years: pd.Series) -> pd.Series:
    """Each year's period, named by the surveys in it, such as "1986–1991"."""
    surveys = np.unique(years)
    period = np.searchsorted(starts, surveys, side="right")
    names = [f"{surveys[period == each][0]}–{surveys[period == each][-1]}" for each in period]
    return years.map(dict(zip(surveys, names, strict=True)))
