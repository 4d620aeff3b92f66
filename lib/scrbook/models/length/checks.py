"""Whether a fit can be believed. A failed check withholds the intervals; a warning qualifies them."""

import numpy as np
import pandas as pd
from scipy import special

from scrbook.checks import Check, check
from scrbook.models.length import agreement
from scrbook.models.length.fit import GRADIENT_LIMIT, LARGEST_LOG_SE, LengthFit
from scrbook.phrases import counted, listed, spans

HIGH_F, IMPLAUSIBLE_F = 2.0, 3.0
GOOD_R2, POOR_R2 = 0.8, 0.5
AGREEING_STARTS = 0.9
LIKELIHOOD_95 = float(special.chdtri(1, 0.05)) / 2
LARGEST_CORRELATION = 0.3
SHORTEST_PERIOD, TREND_ALPHA = 3, 0.01
GOOD_SURVEY_R2, POOR_SURVEY_R2 = 0.3, 0.0
TRY_RECOMMENDED = 'Try method "recommended", which selects by length.'


def graded(name: str, good: bool, usable: bool, finding: str, advice: str) -> Check:
    return check(name, good, finding, advice, "warn" if usable else "fail")


def optimum_checks(fit: LengthFit) -> list[Check]:
    flat, bounded = fit.undetermined, fit.at_bounds
    other = (
        "check length_infinity" if fit.model.by_length else 'try another error_scale or method "recommended"'
    )
    simplify = f"Keep f_walk_sd and penalty_sd above zero, use more years or fewer ages, or {other}."
    largest = np.max([fit.log_se(name).max() for name in ("ssb", "fbar")])
    return [
        check(
            "Convergence",
            fit.converged,
            f"The largest gradient is {fit.point.slope:.0e}; the limit is {GRADIENT_LIMIT:g}.",
            f"The search stopped short of an optimum. {simplify}",
            "fail",
        ),
        check(
            "Hessian",
            not flat,
            f"Not positive definite: the data do not determine {listed(flat, 5)}."
            if flat
            else "Positive definite.",
            simplify,
            "fail",
        ),
        check(
            "Bounds",
            not bounded,
            f"At a bound: {listed(bounded, 5)}." if bounded else "No parameter is at a bound.",
            f"That value comes from the bound, not from the data. {simplify}",
            "fail",
        ),
        check(
            "Plausible estimates",
            not fit.absurd,
            f"Not plausible: {listed(fit.absurd)}."
            if fit.absurd
            else f"The growth rate k is {fit.state['k']:.2f}, and no SD is near zero or absurdly large.",
            "Check length_infinity, ages and natural_mortality, and give growth_rate_bounds if k is known. "
            "An error SD near zero means too few years, or data that have been smoothed.",
            "fail",
        ),
        check(
            "Standard errors",
            bool(largest < LARGEST_LOG_SE),
            "None can be computed."
            if np.isnan(largest)
            else f"The largest, of log SSB or log Fbar, is {largest:.2f}.",
            f"The data do not fix the size of the stock. {simplify}",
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
    fbar, by_length = fit.series["fbar"], fit.model.by_length
    high = (
        "Check the last years' catches and survey"
        if by_length
        else ("With one pattern at age, the model reads more small animals in the catch as a higher F")
    )
    pointer = "" if by_length else f" {TRY_RECOMMENDED}"
    limits = {"catch": (GOOD_R2, POOR_R2), "survey": (GOOD_SURVEY_R2, POOR_SURVEY_R2)}
    return [
        graded(
            "Fishing mortality",
            fbar.max() <= HIGH_F,
            fbar.max() <= IMPLAUSIBLE_F,
            f"The highest Fbar is {fbar.max():.2f}, in {fbar.idxmax()}.",
            f"Few fisheries reach this. {high}: see the residual trends, and set selectivity_breaks where the "
            f"pattern changed.{pointer}",
        ),
        *(
            graded(
                f"Fit to the {source}",
                fit.r_squared(source) >= good,
                fit.r_squared(source) >= poor,
                f"R² of its numbers at length is {fit.r_squared(source):z.2f}.",
                f"Check that length_infinity and ages suit this stock.{pointer}",
            )
            for source, (good, poor) in limits.items()
        ),
        *agreement.survey_checks(fit),
        agreement.catch_check(fit),
    ]


def residual_checks(fit: LengthFit) -> list[Check]:
    checks = []
    for source, breaks in (("catch", "selectivity_breaks"), ("survey", "catchability_breaks")):
        rows = fit.at_length[fit.at_length["source"] == source]
        errors = rows.pivot(index="year", columns="length", values="independent")
        if fit.model.by_length:
            errors /= errors.std()  # shares near zero hardly vary, and the test needs one variance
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
                    f"The model misses a change over time. {remedy}"
                    + f" {TRY_RECOMMENDED}" * (not fit.model.by_length),
                )
            )
        if fit.model.by_length:
            continue  # its intervals allow for whatever correlation the residuals have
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
    if later := data.later_surveys:
        finding = f"The catches end in {data.last_catch_year}, so the surveys of {spans(later)} are left out."
        advice = "The result is not the present stock. Give the later catches, as lengths or in catch_totals."
        checks.append(Check("Later surveys", "warn", finding, advice))
    for name, source in data.sources.items():
        if (holes := source.sampled[:, None] & ~source.seen).any():
            finding = f"{counted(holes.sum(), 'class', 'classes')} within the distributions of "
            finding += f"{spans(data.years[holes.any(axis=1)])} had no number, and counted as not measured."
            checks.append(
                Check(
                    f"Absent classes, {name}",
                    "warn",
                    finding,
                    'If none was caught, write 0, or set absent_rows = "zero" in columns.',
                )
            )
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
