"""RCT3's predictions, their weights and their hindcast, for one stock or several; and a later series."""

from collections.abc import Mapping

import pandas as pd
from matplotlib.figure import Figure

from scrbook.display.glossary import heading
from scrbook.display.report import Report
from scrbook.methods.year_classes.calibration import LaterSeries, Rct3
from scrbook.methods.year_classes.calibration.skill import METHODS, Hindcast
from scrbook.methods.year_classes.figures import plot_rct3
from scrbook.stats.stacking import stacked
from scrbook.text.numbers import ices, with_limits
from scrbook.text.phrases import counted

_PREDICTED = ["predicted", "lower", "upper"]
_HEADINGS = {"rct3": "RCT3", "own_index": "Year-class index"}


def newest_forecast(rct3: Rct3 | None) -> dict[str, str]:
    """The newest class predicted, as the user's text may quote it; nothing if there is none."""
    if rct3 is None or (table := rct3.predictions.dropna(subset="predicted")).empty:
        return {}
    row = table.iloc[-1]
    names = ("forecast", "forecast_lower", "forecast_upper")
    numbers = with_limits(row["predicted"], row["lower"], row["upper"])
    return {"forecast_class": str(row["year_class"]), **dict(zip(names, numbers, strict=True))}


def forecast_sentence(rct3: Rct3 | None) -> str:
    if rct3 is None or not (values := newest_forecast(rct3)):
        return ""
    words = "RCT3 puts the recruitment of the {forecast_class} class at about {forecast}"
    words += " (95% limits {forecast_lower} to {forecast_upper})"
    shrunk = rct3.weight_of_mean.get(int(values["forecast_class"]), 0)
    if shrunk > 0.5:
        words += f", with {shrunk:.0%} of the weight on the past mean"
    return words.format(**values) + "."


def show_rct3(report: Report, fits: Mapping[str, Rct3], figure: Figure | None = None) -> None:
    """RCT3's method and predictions. `fits` is by stock, with "" for a report that names none.

    A `figure` from plot_rct3 is for the main text. Without one, the supplement has it.
    """
    report.text(_method(next(iter(fits.values()))))
    predictions = _joined({name: fit.predictions for name, fit in fits.items()})
    if predictions.empty:
        report.text(
            "The recruitment series has every year class that the surveys have seen, so none is predicted.",
        )
        return
    report.figure(
        figure or plot_rct3(fits),
        "rct3_predictions",
        "Recruitment from the assessment, and RCT3's predictions of the classes that it lacks, with 95% limits.",
        alt="Recruitment by year class on a log scale, followed by the predictions with their limits.",
        supplement=figure is None,
    )
    rounded = [with_limits(*row) for row in predictions[_PREDICTED].to_numpy()]
    said = [(name, forecast_sentence(fit)) for name, fit in fits.items()]
    report.table(
        predictions,
        "rct3_predictions",
        "RCT3's predictions, which are medians, in the units of the assessment. The internal SE of the logarithm "
        "is what the regressions imply, and the external SE is what their disagreement implies. The limits use "
        "the larger.",
        show=predictions.assign(**dict(zip(_PREDICTED, zip(*rounded, strict=True), strict=True))),
        headings={"internal_se": "Internal SE", "external_se": "External SE"},
        forms={"*": "ices", "internal_se": ".2f", "external_se": ".2f", "series": ".0f"},
        finding=" ".join(f"For {name}, {words}" if name else words for name, words in said if words),
    )
    weights = _joined({name: fit.regressions for name, fit in fits.items()})
    calibrated = weights[weights["classes"] > 0] if weights["classes"].any() else weights
    report.table(
        weights,
        "rct3_weights",
        "Each survey and age's own prediction of ln(recruitment), and its weight.",
        show=calibrated.drop(columns=["intercept", "residual_se", "log_index"]),
        headings={"log_predicted": "Prediction"},
        forms={"*": ".2f", "age": ".0f", "classes": ".0f", "year_class": ".0f", "se": ".2f", "weight": ".0%"},
        supplement=True,
    )


def show_hindcast(report: Report, hindcasts: Mapping[str, Hindcast]) -> None:
    """How well RCT3 would have done, by stock; its tables are for the supplement."""
    for name, each in hindcasts.items():
        report.check(each.check(f"Recruitment hindcast ({name})") if name else each.check())
    scores = _joined({name: each.scores for name, each in hindcasts.items()})
    if scores.empty:
        report.text("The overlap is too short for a hindcast of RCT3.", supplement=True)
        return
    report.text(
        "The hindcast forecasts again from the surveys up to each earlier year, with the recruitment series as far "
        "behind them as it is today.",
        *(_verdict(name, each.scores.iloc[0]) for name, each in hindcasts.items() if len(each.scores)),
        "The test is against today's recruitment, which these surveys may have helped to estimate. That flatters "
        "the surveys against the mean.",
    )
    report.table(
        scores,
        "rct3_hindcast_scores",
        "Root mean square error of ln(recruitment) in the hindcast, for RCT3, a regression on the year-class index, "
        "and the geometric mean of past recruitment. Smaller is better.",
        headings=_HEADINGS,
        forms=dict.fromkeys(METHODS, ".2f"),
        supplement=True,
    )
    report.table(
        _joined({name: each.forecasts for name, each in hindcasts.items()}),
        "rct3_hindcast",
        "Each forecast of the hindcast, beside today's recruitment.",
        headings=_HEADINGS,
        forms=dict.fromkeys(["recruitment", *METHODS], "ices"),
        supplement=True,
    )


def _joined(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    return tables[""] if "" in tables else stacked(tables, "stock")


def _method(rct3: Rct3) -> str:
    taper = (
        f"Earlier classes lose weight over {rct3.taper} years"
        if rct3.taper
        else "All earlier classes count alike"
    )
    floor = f", with no SE taken as less than {rct3.min_se:g}" if rct3.min_se else ""
    shrinkage = "The mean of past recruitment joins them as one more." if rct3.shrink else ""
    return (
        "RCT3, the method of Shepherd (1997), regresses the log index of each survey and age on log "
        f"recruitment, and reads a new class off each line. {taper}. The predictions are averaged by "
        f"inverse variance{floor}. {shrinkage}"
    ).strip()


def _verdict(stock: str, score: pd.Series) -> str:
    errors = score[list(METHODS)].dropna().astype(float).sort_values()
    others = " and ".join(f"{error:.2f} for {METHODS[name]}" for name, error in errors.iloc[1:].items())
    return (
        f"{f'For {stock}, over' if stock else 'Over'} {counted(score['forecasts'], 'forecast')} of "
        f"{counted(score['year_classes'], 'class', 'classes')}, {score['best']} did best, with an error of "
        f"{errors.iloc[0]:.2f} against {others}."
    )


def later_sentences(found: LaterSeries, name: str) -> list[str]:
    slope = found.line.coefficients()["estimate"].iloc[1]
    return [
        f"The later series is “{heading(name)}”.",
        found.check().finding,
        f"A class twice as strong goes with {ices(2**slope)} times the value.",
        f"The year classes explain {found.line.r_squared:.0%} of the variance of the later series.",
    ]


def show_later(report: Report, later: LaterSeries, name: str, figure: Figure) -> None:
    """The regression of the series called `name`, drawn in `figure`, with its correlations and predictions."""
    *said, last = later_sentences(later, name)
    report.text(*said)
    caption = (
        f"The later series against the strength of the class born {later.lag} years before, in logarithms."
    )
    alt = "A point for each year class, and the fitted line."
    report.figure(figure, "later_series", f"{caption} Points are named by year class.", alt=alt, finding=last)
    report.table(
        later.correlations,
        "later_correlations",
        "Correlations of the logarithms at the chosen lag and those around it. Runs of good and bad years make "
        "the effective years fewer, and p allows for that, but not for choosing the best of these lags.",
        forms={"correlation": ".2f", "effective_years": ".1f"},
        supplement=True,
    )
    if len(later.predictions):
        caption = "The later series as the year classes predict it: medians, with 95% prediction limits."
        report.table(later.predictions, "later_predictions", caption, forms={"*": "ices"}, supplement=True)
