"""What a standardized index and its records say, in words."""

import calendar
from collections.abc import Mapping

import pandas as pd

from scrbook.confidential.suppression import thin
from scrbook.display.glossary import term_name
from scrbook.methods.catch_rates import CatchRates, Standardization
from scrbook.methods.catch_rates.delta import parts_of
from scrbook.methods.catch_rates.index import AnyFit
from scrbook.methods.catch_rates.standardization import is_concealed
from scrbook.methods.catch_rates.text import SIZES
from scrbook.stats.factor.formula import variables
from scrbook.text.numbers import amount, change, ices, two_decimals
from scrbook.text.phrases import listed, spans

_OF = {"": "", "large": " of the large sizes", "total": " of the total catch"}
SUBJECTS = {series: f"The standardized catch rate{words}" for series, words in _OF.items()}

Results = Mapping[str, Standardization]


def summary(results: Results) -> list[str]:
    total = results["total"]
    if "large" not in results:
        return series_summary(total)
    said = series_summary(results["large"], SUBJECTS["large"])
    if len(said) > 1 and len(total.years) > 1:
        (before, last), moved = total.years[-2:], series_values(total)["change"]
        also = f", and the rate for the total catch in {last} is {moved} that of {before}."
        said[1] = said[1].removesuffix(".") + also
    return said


def values(results: Results) -> dict[str, str]:
    large = series_values(results["large"], "large_") if "large" in results else {}
    return series_values(results["total"]) | large


def series_summary(result: Standardization, subject: str = SUBJECTS[""]) -> list[str]:
    if not result.converged:
        return ["There is no index: the fit did not converge."]
    if len(result.years) < 2:
        return [f"There is no index: no other year can be compared with {result.relative_to}."]
    apart = [year for group in result.year_groups[1:] for year in group]
    caveat = f"; {spans(apart)} cannot be compared with these years" if apart else ""
    if len(later := result.index.query("year > @result.years[-1] and note == 'only zeros'")):
        caveat += f"; nothing was caught in {spans(later['year'])}"
    said = series_values(result)
    return [
        f"{subject} in {said['index_year']} is {said['change']} that of {result.years[-2]} "
        f"(a ratio of {said['ratio']}, with 95% limits of {said['ratio_lower']} to {said['ratio_upper']}){caveat}.",
        f"It is {said['against_mean']} the geometric mean of {spans(result.years)}.",
        why_it_moved(result.influence.last_change),
        _standardized_for(result),
    ]


def _standardized_for(result: Standardization) -> str:
    causes = listed(dict.fromkeys(cause(term) for term in result.terms if "year" not in variables(term)))
    kind = {"normal": "log-linear", "delta": "delta"}.get(result.family, result.family.title())
    model = f"a {kind} {'mixed model' if result.fit.random else 'model'}"
    return (
        f"The index comes from {model} that allows for {causes}."
        if causes
        else f"The index comes from {model}."
    )


def series_values(result: Standardization, prefix: str = "") -> dict[str, str]:
    """The last year's result, rounded as in the table of the index."""
    if len(result.years) < 2:
        return {}
    before, last = result.years[-2:]
    index, ratio, level = (result.effects.relative(to).loc[last] for to in (result.relative_to, before, None))
    said = {
        "index_year": str(last),
        "reference": str(result.relative_to),
        "records": f"{len(result.fit.data):,}",
    }
    for name, row in (("index", index), ("ratio", ratio)):
        limits = map(two_decimals, row[["index", "lower", "upper"]])
        said |= dict(zip((name, f"{name}_lower", f"{name}_upper"), limits, strict=True))
    for name, row in (("change", ratio), ("against_mean", level)):
        said[name] = change(row["index"], row["index"] * row["se"])
    return {prefix + name: text for name, text in said.items()}


def index_label(results: Mapping[str, Standardization]) -> str:
    years = {name: result.relative_to for name, result in results.items()}
    if len(set(years.values())) == 1:
        return f"CPUE relative to {years['total']}"
    return f"CPUE relative to {listed(f'{year} ({name})' for name, year in years.items())}"


def told_apart(results: Results) -> dict[str, Standardization]:
    """A sentence need not name a series that is the only one."""
    return {size if len(results) > 1 else "": result for size, result in results.items()}


def extremes(rates: CatchRates) -> str:
    indices = {size: result.series.dropna() for size, result in told_apart(rates.results).items()}
    return " ".join(
        f"The index{_OF[size]} was highest in {index.idxmax()}, at {index.max() / index.min():,.1f} times its "
        f"lowest value, in {index.idxmin()}."
        for size, index in indices.items()
        if len(index) > 1
    )


def _yearly_rates(records: pd.DataFrame) -> pd.DataFrame:
    """Of the years that a report may show."""
    table = records.groupby("year")["cpue"].agg(["mean", "std"])
    return table[~thin(records, ["year"])] if is_concealed(records) else table


def range_of_means(rates: CatchRates) -> str:
    if len(means := _yearly_rates(rates.records.frame)["mean"]) < 2:
        return ""
    return (
        f"The records' mean catch rate, in {rates.rate_unit}, ranged from {amount(means.min())} in {means.idxmin()} "
        f"to {amount(means.max())} in {means.idxmax()}."
    )


def range_of_cv(rates: CatchRates) -> str:
    table = _yearly_rates(rates.records.frame)
    cv = (table["std"] / table["mean"]).dropna()
    return f"The yearly CV runs from {ices(cv.min())} to {ices(cv.max())}." if len(cv) else ""


def largest_fleet(rates: CatchRates) -> str:
    records = rates.records.frame
    by = "country" if "country" in records else "gear"
    if by not in records or records[by].isna().all():
        return ""
    counts = records[by].value_counts()
    return f"{by.capitalize()} {counts.index[0]} has the most records, {counts.iloc[0] / len(records):.0%}."


def best_month(rates: CatchRates) -> str:
    index = rates.results["total"].level_index("month").set_index("month")["index"].dropna()
    best, worst = (calendar.month_name[month] for month in (index.idxmax(), index.idxmin()))
    return f"For all sizes, the rate is highest in {best}, at {index.max() / index.min():.1f} times that of {worst}."


def strongest_term(tests: pd.DataFrame, series: str) -> str:
    """`tests` drops each term in turn."""
    change = tests.set_index(tests["term"].map(term_name))["aic_change"].dropna()
    if change.empty:
        return ""
    said = (
        f"The model{_OF[series]} rests most on {change.idxmax()}: without that term, AIC changes by "
        f"{change.max():+,.0f}"
    )
    idle = change.index[change < 1e-3]
    return f"{said}; the model gains nothing from {listed(idle)}." if len(idle) else f"{said}."


def variances(table: pd.DataFrame, series: str) -> str:
    """`table` has the variance components."""
    rows = (
        table[table["parameter"].str.startswith("sd ")].drop_duplicates("parameter").dropna(subset="estimate")
    )
    each = [f"{sd:.2f} for {term_name(name[3:])}" for name, sd in rows[["parameter", "estimate"]].to_numpy()]
    return f"On the log scale, the random effects{_OF[series]} have an SD of {listed(each)}." if each else ""


def of_series(caption: str, series: str) -> str:
    return f"{caption}, for the {SIZES[series].lower()}." if series else f"{caption}."


def explained(fit: AnyFit, series: str) -> str:
    if not fit.converged:
        return f"The fit{_OF[series]} did not converge."
    rate = parts_of(fit)[0]
    return f"The fixed terms explain {rate.r_squared:.0%} of the variation in the rates{_OF[series]}."


def aliased_effects(result: Standardization) -> str:
    table, said = result.fit.coefficients(), []
    aliased = table.loc[table["note"] == "aliased", ["term", "level"]].drop_duplicates()
    if len(aliased):
        levels = listed(aliased["term"].map(term_name) + " " + aliased["level"])
        said.append(
            f"The effects of {levels} are confounded with other terms, which does not affect the index."
        )
    if constant := [name for name, factor in result.fit.design.factors.items() if len(factor.levels) == 1]:
        said.append(f"Only one level of {listed(constant)} occurs, so there is no such effect to remove.")
    return " ".join(said)


def scale_of(fit: AnyFit) -> str:
    if fit.family == "delta":
        return "on the log scale, and on the logit scale for the chance of a catch"
    return "on the log scale"


def cause(term: str) -> str:
    """Such as "vessel and season", for terms that share an influence."""
    names = [name if ":" in name else variables(name)[0] for name in term.split(" and ")]
    return listed("season" if name == "month" else term_name(name) for name in names)


def _rounded(factor: float) -> str:
    return f"{factor - 1:+,.0%}".replace("-", "−") if round(100 * factor) != 100 else "0%"


def why_it_moved(parts: pd.Series) -> str:
    if parts.empty:
        return ""
    moved = {name: _rounded(factor) for name, factor in parts.items()}
    mix = [f"{moved[name]} from {cause(name)}" for name in parts.index[:-3] if moved[name] != "0%"]
    opening = f"The nominal rate moved by {moved['nominal']}"
    if not mix:
        return f"{opening}, which no other term of the model accounts for."
    return f"{opening}, and changes in the fishing account for {listed(mix)}."
