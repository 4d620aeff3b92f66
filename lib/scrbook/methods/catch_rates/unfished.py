"""Areas with no records in a year. A model fills them in from the others, which hides serial depletion."""

from dataclasses import replace

import pandas as pd

from scrbook.analysis.retrospective import on_scale_of
from scrbook.analysis.sampling import Sampling
from scrbook.checks import Check
from scrbook.methods.catch_rates.index import is_summed, sizes_of
from scrbook.methods.catch_rates.residuals import implied_index
from scrbook.methods.catch_rates.standardization import Standardization

_LEAST_CHANGE = 0.1  # in the last year's index, unless its standard error is larger
_MOST_LEFT = 0.1  # of the area
_FEWEST_MISSED = 10  # records that an area would have had, for its gap to be no chance


def areas_sampled(result: Standardization, offered: pd.DataFrame) -> Sampling | None:
    """Of the `offered` records, zeros included, in the years that have an index. None without several areas."""
    if "area" not in offered or len(result.years) < 2 or result.fit.data["area"].nunique() < 2:
        return None
    return Sampling(
        offered.loc[offered["year"].isin(result.years), ["year", "area", "catch"]], "area", "catch"
    )


def unfished_areas(result: Standardization, sampling: Sampling) -> pd.DataFrame:
    """By year: the share of the area in a gap, the canonical index, and the same with the gaps held.

    An area is held at its last estimate, or before its first at that one (Walters 2003).
    """
    index = result.canonical.set_index("year")["index"].dropna()
    implied = (
        implied_index(result, "area").pivot(index="year", columns="area", values="index").reindex(index.index)
    )
    gaps = sampling.gaps.T.reindex(index=implied.index, columns=implied.columns, fill_value=True)
    held = implied.mask(gaps).ffill().bfill().dropna(axis="columns")
    size = _sizes(result, sampling)[held.columns]
    stock = size * _densities(result, held.columns)
    # Where there are records, even zeros, the model has followed them. Elsewhere it took the year's index.
    taken = implied.apply(lambda area: area.fillna(index))
    change = ((held - taken).where(gaps, 0)[held.columns] @ stock) / stock.sum()
    columns = {
        "share_unfished": gaps[held.columns].astype(float) @ size / size.sum(),
        "index": index,
        "index_if_held": on_scale_of(index, (index + change).clip(lower=index / 100)),
    }
    return pd.DataFrame(columns).reset_index()


def _sizes(result: Standardization, sampling: Sampling) -> pd.Series:
    """As the index weights the areas; or, if it does not, each one's usual share of the records when it is fished."""
    if is_summed(result.fit):
        return sizes_of(sampling.records.index.to_series(), getattr(result.model, "area_sizes", None)).fillna(
            0
        )
    return _usual_shares(sampling)


def _usual_shares(sampling: Sampling) -> pd.Series:
    counts = sampling.records
    return (counts / counts.sum()).where(counts > 0).mean(axis="columns")


def _densities(result: Standardization, areas: pd.Index) -> pd.Series:
    """The areas' effects. Without that term, the implied indices carry them."""
    if "area" not in result.terms:
        return pd.Series(1.0, areas)
    return result.level_index("area").set_index("area")["index"].reindex(areas).fillna(1)


def _share_left(result: Standardization, sampling: Sampling) -> float:
    """Of the area: that which has had no records lately, when chance alone would have given it some."""
    counts, size = sampling.records, _sizes(result, sampling)
    lately = counts.iloc[:, ::-1].cumsum(axis="columns") == 0
    missed = _usual_shares(sampling) * (lately.astype(int) @ counts.sum())
    return size[missed > _FEWEST_MISSED].sum() / size.sum()


def sampling_check(result: Standardization, offered: pd.DataFrame) -> list[Check]:
    if (sampling := areas_sampled(result, offered)) is None:
        return []
    last, how = result.years[-1], "With each such area held at its last estimate (Walters 2003)"
    has_gaps = sampling.gaps.any(axis=None)
    table = unfished_areas(result, sampling).set_index("year") if has_gaps else pd.DataFrame()
    if has_gaps and (share := table.at[last, "share_unfished"]) >= 0.005:
        how = f"In {last} that is {share:.0%} of the {'area' if is_summed(result.fit) else 'usual grounds'}. {how}"
    advice = "These records cannot tell what became of those areas. Report the table unfished_areas beside the index"
    if common := sampling.common():
        advice += (
            f", or let it stand only for those always fished, with include area={','.join(map(str, common))}"
        )
    limit = max(_LEAST_CHANGE, result.canonical.set_index("year").at[last, "se"])
    found = sampling.check(
        result.series,
        lambda: table["index_if_held"],
        how,
        f"{advice}.",
        limit=limit,
        quantity="the index for",
    )
    # Grounds that the fleet has left may have fallen far below their last estimate.
    if has_gaps and (left := _share_left(result, sampling)) > _MOST_LEFT:
        return [replace(found, status="warn", advice=f"{advice}.", size=max(left, found.size or 0))]
    return [found]
