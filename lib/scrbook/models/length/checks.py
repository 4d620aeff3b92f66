"""Whether a fit can be believed. A failed check withholds the intervals; a warning qualifies them."""

import numpy as np
import pandas as pd
from scipy import special

from scrbook.checks import Check, check
from scrbook.models.length.fit import GRADIENT_LIMIT, LARGEST_LOG_SE, LengthFit
from scrbook.phrases import listed, spans

HIGH_F, IMPLAUSIBLE_F = 2.0, 3.0
GOOD_R2, POOR_R2 = 0.8, 0.5
AGREEING_STARTS = 0.9
LIKELIHOOD_95 = float(special.chdtri(1, 0.05)) / 2
LARGEST_CORRELATION = 0.3
SHORTEST_PERIOD, TREND_ALPHA = 3, 0.01
SIMPLIFY = "Keep f_walk_sd and penalty_sd above zero, try another error_scale, or use fewer ages."


def graded(name: str, good: bool, usable: bool, finding: str, advice: str) -> Check:
    return check(name, good, finding, advice, "warn" if usable else "fail")


def optimum_checks(fit: LengthFit) -> list[Check]:
    flat, bounded = fit.undetermined, fit.at_bounds
    largest = np.max([fit.log_se(name).max() for name in ("ssb", "fbar")])
    return [
        check(
            "Convergence",
            fit.converged,
            f"The largest gradient is {fit.point.slope:.0e}; the limit is {GRADIENT_LIMIT:g}.",
            f"The search stopped short of an optimum. {SIMPLIFY}",
            "fail",
        ),
        check(
            "Hessian",
            not flat,
            f"Not positive definite: the data do not determine {listed(flat, 5)}."
            if flat
            else "Positive definite.",
            SIMPLIFY,
            "fail",
        ),
        check(
            "Bounds",
            not bounded,
            f"At a bound: {listed(bounded, 5)}." if bounded else "No parameter is at a bound.",
            f"That value comes from the bound, not from the data. {SIMPLIFY}",
            "fail",
        ),
        check(
            "Standard errors",
            bool(largest < LARGEST_LOG_SE),
            "None can be computed."
            if np.isnan(largest)
            else f"The largest, of log SSB or log Fbar, is {largest:.2f}.",
            f"The data do not fix the size of the stock. {SIMPLIFY}",
            "fail",
        ),
    ]


def start_checks(starts: pd.DataFrame) -> list[Check]:
    jittered = starts.loc[starts["start"] == "jitter", "at_best"]
    rivals = starts[starts["converged"] & ~starts["at_best"]].sort_values("nll_change")
    finding, gap = "No start ended at another optimum.", np.inf
    if len(rivals):
        gap, k = rivals.iloc[0][["nll_change", "k"]]
        finding = f"The next best, with k = {k:.2f}, is {gap:,.1f} lower in log likelihood."
    return [
        graded(
            "Jittered starts",
            len(jittered) > 0 and jittered.mean() >= AGREEING_STARTS,
            jittered.empty or jittered.mean() >= 0.5,
            f"{jittered.sum()} of {len(jittered)} ended at the best optimum."
            if len(jittered)
            else "None was tried.",
            "A better optimum may have been missed. Raise jitters, and read the table of starts.",
        ),
        check(
            "Other optima",
            gap > LIKELIHOOD_95,
            finding,
            "The data cannot choose between these, and the intervals describe only the best. Compare their results.",
        ),
    ]


def result_checks(fit: LengthFit) -> list[Check]:
    fbar, r2 = fit.series["fbar"], fit.r_squared("catch")
    return [
        graded(
            "Fishing mortality",
            fbar.max() <= HIGH_F,
            fbar.max() <= IMPLAUSIBLE_F,
            f"The highest Fbar is {fbar.max():.2f}, in {fbar.idxmax()}.",
            "Few fisheries reach this. With one pattern at age, the model reads more small animals in the catch "
            "as a higher F: see the residual trends, and set selectivity_breaks where the pattern changed.",
        ),
        graded(
            "Fit to the catch",
            r2 >= GOOD_R2,
            r2 >= POOR_R2,
            f"R² of the numbers at length is {r2:.2f} for the catch, and {fit.r_squared('survey'):.2f} for the survey.",
            "Check that length_infinity and ages suit this stock, and compare other values of error_scale.",
        ),
    ]


def residual_checks(fit: LengthFit) -> list[Check]:
    checks = []
    for source, breaks in (("catch", "selectivity_breaks"), ("survey", "catchability_breaks")):
        rows = fit.at_length[fit.at_length["source"] == source]
        errors = rows.pivot(index="year", columns="length", values="independent")
        if len(errors) >= 2 * SHORTEST_PERIOD:
            year, share, p = largest_shift(errors)
            finding = f"The largest shift in their pattern, from {year}, holds {share:.0%} of their variance"
            remedy = f"If gear, sampling or season changed then, add {year} to {breaks}."
            if any(abs(year - given) <= 1 for given in getattr(fit.model.choices, breaks)):
                remedy = (
                    f"The {breaks} given do not absorb it, so it may be a change in growth or within ages."
                )
            checks.append(
                check(
                    f"Residual trend, {source}",
                    p >= TREND_ALPHA,
                    f"{finding} ({'p < 0.001' if p < 0.001 else f'p = {p:.3f}'}).",
                    f"The model misses a change over time. {remedy}",
                )
            )
        values = errors.to_numpy()
        correlation = np.nansum(values[:, 1:] * values[:, :-1]) / np.nansum(values**2)
        allowed = fit.model.choices.correlation(source) == "neighbour"
        checks.append(
            check(
                f"Residual correlation, {source}",
                correlation < LARGEST_CORRELATION,
                f"A correlation of {correlation:z.2f} is left between neighbouring length classes.",
                "The data hold less information than the model assumes, so the intervals are too narrow."
                + ("" if allowed else f' Compare with {source}_correlation set to "neighbour".'),
            )
        )
    return checks


def largest_shift(errors: pd.DataFrame) -> tuple[int, float, float]:
    """The year that best splits residuals (years by classes) in two; the share of variance; a Bonferroni p."""
    centred = errors - errors.mean()
    before, classes = centred.notna().cumsum(), errors.shape[1]
    total, count = (centred**2).sum().sum(), centred.count()
    between = (centred.fillna(0).cumsum() ** 2 * count / (before * (count - before)).replace(0, np.nan)).sum(
        axis=1
    )
    shares = between.shift().iloc[SHORTEST_PERIOD : 1 - SHORTEST_PERIOD] / total
    share, df = shares.max(), count.sum() - 2 * classes
    p = special.fdtrc(classes, df, share / classes / ((1 - share) / df))
    return int(shares.idxmax()), float(share), float(min(1, p * len(shares)))


def data_checks(fit: LengthFit) -> list[Check]:
    data, weights = fit.model.data, fit.catch_weights
    blind = data.fished_years[~data.has_catch[: len(data.fished_years)]]
    outside = {name: source.outside for name, source in data.sources.items()}
    checks = [
        check(
            "Catch in every year",
            not len(blind),
            f"Neither lengths nor a total for {spans(blind)}."
            if len(blind)
            else "Every year has lengths or a total.",
            "F in those years rests on the other years and on f_walk_sd. Give catch_totals.",
        ),
        graded(
            "Length range",
            max(outside.values()) < 0.05,
            max(outside.values()) < 0.5,
            f"{outside['catch']:.1%} of the catch and {outside['survey']:.1%} of the survey lie outside it.",
            "Widen catch_lengths and survey_lengths, unless you mean to leave these out.",
        ),
    ]
    ratio = (weights["from_lengths"] / weights["reported"]).dropna()
    if len(ratio):
        error = abs(np.log(ratio.median()))
        checks.append(
            graded(
                "Catch weight",
                error < np.log(1.1),
                error < np.log(1.5),
                f"The catch at length weighs {ratio.median():#.3g} times catch_totals, in the median year.",
                "Check number_unit, weight_a and weight_b, and that the totals are in tonnes: SSB scales with them.",
            )
        )
    return checks


def profile_check(profile: pd.DataFrame, assumed: float) -> Check:
    sound = profile[profile["note"] == ""]
    if len(sound) < 2:
        return Check(
            "Natural mortality", "warn", "No other M gave a sound fit.", "The effect of M is unknown."
        )
    best = sound.loc[sound["nll_change"].idxmin()]
    finding = f"Of the values tried, the assumed {assumed:g} fits best."
    if best["nll_change"] < 0:
        finding = (
            f"M = {best['m']:g} fits better than {assumed:g}, by {-best['nll_change']:.1f} in log likelihood."
        )
        finding += f" A gap under {LIKELIHOOD_95:.2f} is within chance."
    advice = "The data pull against the assumed M, or against the form of the model. See what M does to SSB."
    return check("Natural mortality", best["nll_change"] > -LIKELIHOOD_95, finding, advice)
