"""What the length model found, in words."""

import numpy as np
import pandas as pd

from scrbook.display.numbers import amount, change, ices, percent, with_limits
from scrbook.models.length import Advice, LengthModel, Outlook
from scrbook.phrases import counted, listed, spans
from scrbook.reports.skagerrak_length_model.layouts import unit
from scrbook.reports.skagerrak_length_model.method_text import method as method


def summary(model: LengthModel, advice: Advice) -> list[str]:
    series, fished = model.fit.series, model.data.last_catch_year
    last = series.index[-1]
    if model.failures:
        return [
            "This fit failed its checks, and gives no basis for advice.",
            "Its intervals and catch options are withheld, and its estimates are shown only to help find the cause.",
            # The checks run from the optimum to the data, so the last to fail is nearest to the cause.
            model.failures[-1].advice,
        ]
    rows, catches = model.summary.set_index("year"), advice.catch_options.set_index("scenario")
    ssb, fbar = series["ssb"][last], series["fbar"][fished]
    ssb_se, fbar_se = (model.fit.log_se(name)[-1] for name in ("ssb", "fbar"))
    biomasses = {f"its mean for {spans(series.index)}": series["ssb"].mean()}
    if given := advice.outlook.points("ssb"):
        biomasses = dict(list(given.items())[:2])
    target = next(iter(_targets(advice, ["Fmsy", "F0.1"])), None)
    limit = catches["fbar"][target] if target else np.nan
    against = f", {change(fbar / limit, fbar_se)} {target} ({ices(limit)})" if target else ""
    options = [
        f"{_ranged(catches.loc[name], 'catch', ' t')} {'under the' if name == 'MSY rule' else 'at'} {name}"
        for name in ["status quo", *_targets(advice, ["MSY rule", "Fmsy", "F0.1"])[:1]]
    ]
    return [
        f"SSB on 1 January {last} is {_ranged(rows.loc[last], 'ssb', ' t')}, "
        f"{listed(f'{change(ssb / tonnes, ssb_se)} {name}' for name, tonnes in biomasses.items())}.",
        f"Fbar in {fished} is {_ranged(rows.loc[fished], 'fbar')}{against}.",
        f"The catch in {advice.option_year} would be {listed(options)}.",
        f"Ranges are 95% intervals, which take M, maturity and the form of the model as known{_doubts(model)}.",
    ]


def values(model: LengthModel, advice: Advice) -> dict[str, str]:
    """For the placeholders in the user's text. What a failed fit withholds reads "withheld"."""
    rows, catches = model.summary.set_index("year"), advice.catch_options.set_index("scenario")
    last, fished = rows.index[-1], model.data.last_catch_year
    found = {"ssb_year": str(last), "fbar_year": str(fished), "option_year": str(advice.option_year)}
    for name, row in (("ssb", rows.loc[last]), ("fbar", rows.loc[fished])):
        found |= zip((name, f"{name}_lower", f"{name}_upper"), _limits(row, name), strict=True)
    found |= {"f01": ices(advice.f01), "catch_status_quo": _limits(catches.loc["status quo"], "catch")[0]}
    found["catch_f01"] = _limits(catches.loc["F0.1"], "catch")[0]
    withheld = [name for name in found if name.startswith("catch") or name.endswith(("_lower", "_upper"))]
    return found | dict.fromkeys(withheld if model.failures else [], "withheld")


def _targets(advice: Advice, names: list[str]) -> list[str]:
    """Those of these options that this run has, as the user spelt them."""
    found = {name.lower(): name for name in advice.catch_options.dropna(subset="fbar")["scenario"]}
    return [found[name.lower()] for name in names if name.lower() in found]


def _limits(row: pd.Series, name: str) -> tuple[str, str, str]:
    estimate = row[[name, f"{name}_lower", f"{name}_upper"]].astype(float).tolist()
    return with_limits(*estimate)


def _ranged(row: pd.Series, name: str, after: str = "") -> str:
    value, lower, upper = _limits(row, name)
    return f"{value}{after}" + f" ({lower}–{upper})" * bool(row[f"{name}_lower"] > 0)


def _doubts(model: LengthModel) -> str:
    warned = [check.name for check in model.fit_checks() if check.status == "warn"]
    if any(name.startswith("Residual") for name in warned):
        return "; the residuals show that this form does not fully hold, so they are too narrow"
    return f"; the fit has {counted(len(warned), 'warning')}" if warned else ""


def forecast_basis(advice: Advice) -> list[str]:
    stock, fished = advice.fit.model.stock, advice.fit.model.data.last_catch_year
    return [
        f"The forecast starts from the survivors of {fished}, whose Fbar is the status quo (Fsq).",
        f"Each year adds {amount(advice.recruits)} ({unit(stock)}) at age {stock.ages[0]}, the median of "
        f"{spans(advice.recruitment_years)}.",
        f"Every option fishes {advice.years[0]} at the status quo." * advice.outlook.interim_year,
        f"The fixed catch is {amount(advice.fixed_catch)} t.",
        "The MSY rule fishes at Fmsy, lowered in proportion while SSB is under Btrigger."
        * ("MSY rule" in set(advice.forecast["scenario"])),
        "The probability of an SSB under Blim is for the option's catch in tonnes, taken whatever the stock "
        "turns out to be; the intervals are for its Fbar, unless the catch is fixed."
        * ("p_below_blim" in advice.forecast and advice.with_intervals),
        "Intervals hold the errors of the fit, and new year classes as variable as those of the past."
        if advice.with_intervals
        else "The fit failed its checks, so its options are withheld. The download of the forecast is not advice.",
    ]


def under_each_m(table: pd.DataFrame, outlook: Outlook) -> list[str]:
    """`table` has the catch options at each M."""
    catches = table[table["scenario"] == "F0.1"].dropna(subset="catch")
    lost = table[table["scenario"] == "status quo"].query("note != ''")
    ends = [f"{amount(float(f'{row.catch:.3g}'))} t at M = {row.m:g}" for row in catches.itertuples()]
    return [
        f"The level of the stock rests on M: the catch at F0.1 is {ends[0]}, and {ends[-1]}."
        if ends[1:]
        else "",
        "The given reference points are held as they are, though they too would change with M."
        * bool(outlook.reference_points),
        *(
            f"There are no options at M = {listed(f'{m:g}' for m in rows['m'])} ({note})."
            for note, rows in lost.groupby("note", sort=False)
        ),
    ]


def sensitivity(table: pd.DataFrame) -> str:
    """The range over the choices that gave a proper optimum."""
    sound = table[table["note"] == ""]
    if len(sound) < 2:
        return "Too few of the other choices gave a proper optimum for a comparison."
    ssb, fbar = (
        f"{ices(sound[name].min())} to {ices(sound[name].max())}"
        for name in ("last_ssb_ratio", "last_fbar_ratio")
    )
    return (
        f"Over the choices that reach a proper optimum, the last SSB runs from {ssb} times this run's, and the "
        f"last Fbar from {fbar} times. The intervals elsewhere in this report leave that range out."
    )


def recovered(recovery: pd.DataFrame, follows_table1: bool = True) -> str:
    """`recovery` sets each estimate beside the value that it was simulated from."""
    rows = recovery[recovery["quantity"] != "recruitment"]
    error = rows.groupby("quantity")["error"].median()
    origin = (
        "The stand-in was simulated from a stock that follows Table 1, so agreement with that table tests the "
        "code and reproduces nothing."
        if follows_table1
        else "The stand-in was simulated from a made-up stock whose gear selects by length."
    )
    return (
        f"{origin} In the median year, SSB is {change(1 + error['ssb'])} the value it was "
        f"simulated from, and Fbar {change(1 + error['fbar'])} its own. The intervals hold "
        f"{percent(rows['covered'].mean())} of those values."
    )
