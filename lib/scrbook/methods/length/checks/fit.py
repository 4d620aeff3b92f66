"""Whether a fit can be believed. A failed check withholds the intervals; a warning qualifies them."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from scrbook.checks import Check, caveat, check
from scrbook.methods.length.checks import agreement
from scrbook.methods.length.fit import GRADIENT_LIMIT, LARGEST_LOG_SE, LengthFit
from scrbook.methods.length.mortality import RISE_WORDS
from scrbook.text.phrases import listed

HIGH_F, IMPLAUSIBLE_F = 2.0, 3.0
GOOD_R2, POOR_R2 = 0.8, 0.5
AGREEING_STARTS = 0.9
LIKELIHOOD_95 = float(special.chdtri(1, 0.05)) / 2
LIKELIHOOD_99 = float(special.chdtri(1, 0.01)) / 2
LARGEST_CORRELATION = 0.3
SHORTEST_PERIOD, TREND_ALPHA, SHUFFLES = 3, 0.005, 2000
GOOD_SURVEY_R2, POOR_SURVEY_R2 = 0.3, 0.0
TRY_RECOMMENDED = 'Try method "recommended", whose selectivity is by length.'


def graded(name: str, good: bool, usable: bool, finding: str, advice: str, **details: Any) -> Check:
    return check(name, good, finding, advice, "warn" if usable else "fail", **details)


def remedy(fit: LengthFit, names: list[str]) -> str:
    """What to try when these parameters, or else the stock as a whole, are not determined."""
    model = fit.model
    if off := [name for name in ("f_walk_sd", "penalty_sd") if not getattr(model.choices, name)]:
        return f"Set {listed(off)} above zero."
    blocks = {block for block, labels in model.labels.items() if set(labels) & set(names)}
    if blocks & {"k", "spread"}:
        return "Check length_infinity, length_zero and ages, and give growth_rate_bounds if k is known."
    if not model.by_length:
        return f"Use more years or fewer ages. {TRY_RECOMMENDED}"
    if blocks & {"selectivity", "catchability"}:
        return (
            "The lengths do not show where selectivity begins to rise. Fit the smaller classes too, in catch_lengths "
            "and survey_lengths; drop a break that leaves few years; and check length_infinity."
        )
    if blocks & {"catch_sd", "survey_sd", "biomass_sd"}:
        return "An error SD near zero means too few years, or data that have been smoothed."
    if blocks == {"initial"}:
        return "The first year's older animals are not seen. Begin later, with first_year, or use fewer ages."
    if model.choices.priors:
        return (
            "Check the catches and natural_mortality, and lower index_catchability_sd if the level is known."
        )
    return (
        "Nothing anchors the level of the stock. Give a prior on a survey's catchability, in index_catchability, or "
        "a further index, in indices; and check the catches and natural_mortality."
    )


def optimum_checks(fit: LengthFit) -> list[Check]:
    """
    Checks:
        Convergence: Fails if the largest gradient of the length model's likelihood is {GRADIENT_LIMIT:g} or more.
            The search stopped short of an optimum.
            Remedy: As for "Hessian". The report's advice depends on the parameters at fault.
        Hessian: Fails if the Hessian is not positive definite, and names the parameters that the data do not
            determine.
            Remedy: For growth, check `length_infinity` and `ages`. For selectivity, fit the smaller length classes
            too. For the size of the stock, give `index_catchability` or another index.
        Bounds: Fails if an estimate is at a bound. With A for the last age plus one, k is bounded by 0.3/A and 12/A
            (at most 3); the SD of length at age by 0.002 and 0.25 of L∞ − L0; Fbar by 0.0001 (less for a small
            catch) and 20; L50 by 0.01 and 1.2 of L∞; L95 − L50 by 0.003 and 2 of L∞; and the SD of the survey's log
            biomass by 0.02 and 3.
            Remedy: As for "Hessian". If k is known, give `growth_rate_bounds`, which replaces its bounds.
        Plausible estimates: Fails if k is outside 0.4/A to 9/A (at most 2), with A the last age plus one, unless
            `growth_rate_bounds` is set; if the SD of length at age is outside 0.005 to 0.2 of L∞ − L0; if the SD of
            the survey's log biomass is outside 0.04 to 2; or if the SD of the errors at length is under 1% of that
            of the values fitted.
            Remedy: Check `length_infinity`, `length_zero` and `ages`. An error SD near zero means too few years, or
            smoothed data.
        Standard errors: Fails if the standard error of log SSB or log Fbar is {LARGEST_LOG_SE:g} or more in any
            year, for the assumed M. The data then do not fix the size of the stock.
            Remedy: Give a prior on a survey's catchability in `index_catchability`, or another index, and check the
            catches.
    """
    flat, bounded, model = fit.undetermined, fit.at_bounds, fit.model
    fished = (model.open & ~model.token)[: len(model.data.fished_years)]
    largest = np.max([fit.log_se("ssb").max(), fit.log_se("fbar")[fished].max()])
    return [
        check(
            "Convergence",
            fit.converged,
            f"The largest gradient is {fit.point.slope:.0e}; the limit is {GRADIENT_LIMIT:g}.",
            f"The search stopped short of an optimum. {remedy(fit, bounded or flat)}",
            "fail",
        ),
        check(
            "Hessian",
            not flat,
            f"Not positive definite: the data do not determine {listed(flat, 5)}."
            if flat
            else "Positive definite.",
            remedy(fit, flat),
            "fail",
        ),
        check(
            "Bounds",
            not bounded,
            f"At a bound: {listed(bounded, 5)}." if bounded else "No parameter is at a bound.",
            f"That value comes from the bound, not from the data. {remedy(fit, bounded)}",
            "fail",
        ),
        check(
            "Plausible estimates",
            not fit.implausible,
            f"Not plausible: {listed(fit.implausible)}."
            if fit.implausible
            else f"The growth rate k is {fit.state['k']:.2f}, and no SD is near zero or absurdly large.",
            remedy(fit, [each.partition(" = ")[0] for each in fit.implausible]),
            "fail",
        ),
        check(
            "Standard errors",
            bool(largest < LARGEST_LOG_SE),
            "No standard error can be computed."
            if np.isnan(largest)
            else f"The largest standard error of log SSB or log Fbar is {largest:.2f}, if M is taken as known.",
            f"The data do not fix the size of the stock. {remedy(fit, bounded or flat)}",
            "fail",
        ),
    ]


def start_checks(starts: pd.DataFrame) -> list[Check]:
    """
    Checks:
        Jittered starts: Warns if under {AGREEING_STARTS:.0%} of the jittered starts return to the best optimum, or
            if none was tried. Fails if under half end at an optimum within {LIKELIHOOD_95:.2f} of the best in log
            likelihood. A better optimum may have been missed.
            Remedy: Raise `jitters`, and read the table of starts.
        Other optima: Warns if another local optimum is within {LIKELIHOOD_95:.2f} of the best in log likelihood.
            The data cannot choose between them, and the intervals describe only the best.
            Remedy: Compare their results, and give `growth_rate_bounds` if k is known.
    """
    jittered = starts.loc[starts["start"] == "jitter", "at_best"]
    # An optimum that is as good as the best is no fault of the search, and "Other optima" warns of it.
    tied = (starts["converged"] & (starts["nll_change"] < LIKELIHOOD_95))[jittered.index]
    rivals = starts[starts["converged"] & ~starts["at_best"]].sort_values("nll_change")
    finding, gap = "No start ended at another optimum.", np.inf
    if len(rivals):
        gap, k = rivals.iloc[0][["nll_change", "k"]]
        finding = f"The next best optimum, with k = {k:.2f}, is {gap:,.1f} lower in log likelihood."
    return [
        graded(
            "Jittered starts",
            len(jittered) > 0 and jittered.mean() >= AGREEING_STARTS,
            jittered.empty or tied.mean() >= 0.5,
            f"{jittered.sum()} of {len(jittered)} disturbed starts ended at the best optimum."
            if len(jittered)
            else "No disturbed start was tried.",
            "A better optimum may have been missed. Raise jitters, and read the table of starts.",
            see="starts",
        ),
        caveat(
            "Other optima",
            gap > LIKELIHOOD_95,
            finding,
            "The data cannot choose between these, and the intervals describe only the best.",
            "Compare their results, and give growth_rate_bounds if k is known.",
            see="starts",
        ),
    ]


def result_checks(fit: LengthFit) -> list[Check]:
    """
    Checks:
        Fishing mortality: Warns if Fbar exceeds {HIGH_F:g} in any year, and fails above {IMPLAUSIBLE_F:g}. Few
            fisheries reach that, so the model is probably misreading a change in the lengths.
            Remedy: Set `selectivity_breaks` where the residuals shift, check the last years' data, and use the
            recommended method.
        Fit to the <source>: Warns if R² of the numbers at length is under {GOOD_R2:g} for the catch or
            {GOOD_SURVEY_R2:g} for the survey, and fails under {POOR_R2:g} or {POOR_SURVEY_R2:g}.
            Remedy: Check that `length_infinity` and `ages` suit the stock, and use the recommended method.
    """
    fbar, by_length = fit.series["fbar"], fit.model.by_length
    high = (
        "Check the last years' catches and survey"
        if by_length
        else (
            "With one selectivity for all years, the model reads more small animals in the catch as a higher F"
        )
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
            f"selectivity changed.{pointer}",
            size=fbar.max(),
        ),
        *(
            graded(
                f"Fit to the {source}",
                fit.r_squared(source) >= good,
                fit.r_squared(source) >= poor,
                f"R² of the {source}'s numbers at length is {fit.r_squared(source):z.2f}.",
                f"Check that length_infinity and ages suit this stock.{pointer}",
                size=1 - fit.r_squared(source),
                see=f"{source}_fit",
            )
            for source, (good, poor) in limits.items()
        ),
        *agreement.survey_checks(fit),
        agreement.catch_check(fit),
    ]


def unsound(fit: LengthFit) -> str:
    """Why a refit is no basis for advice; empty if it is one."""
    failed = [] if fit.fault else [each.name for each in result_checks(fit) if each.status == "fail"]
    return f"fails {listed(failed)}" if failed else fit.fault


def residual_checks(fit: LengthFit) -> list[Check]:
    """
    Checks:
        Residual trend, <source>: Warns if the residuals at length shift between earlier and later years, with p <
            {TREND_ALPHA} in {SHUFFLES:,} permutations of the years, and names the year. The model misses a change
            over time, so its intervals are too narrow.
            Remedy: If gear, sampling or season changed then, add the year to `selectivity_breaks` (catch) or
            `catchability_breaks` (survey).
        Residual correlation, <source>: Under the paper's method, warns if a correlation of {LARGEST_CORRELATION} or
            more is left between neighbouring length classes. The intervals are then too narrow.
            Remedy: Compare with `catch_correlation` or `survey_correlation` set to neighbour.
    """
    checks = []
    for source, breaks in (("catch", "selectivity_breaks"), ("survey", "catchability_breaks")):
        rows = fit.at_length[fit.at_length["source"] == source]
        errors = rows.pivot(index="year", columns="length", values="independent")
        if fit.model.by_length:
            errors /= errors.std()  # shares near zero hardly vary, and the test needs one variance
        if len(errors) >= 2 * SHORTEST_PERIOD:
            year, share, p = largest_shift(errors)
            finding = (
                f"The {source}'s residuals shift most from {year}, and that shift explains {share:.0%} of their "
                "variance"
            )
            advice = f"If gear, sampling or season changed then, add {year} to {breaks}."
            if any(abs(year - given) <= 1 for given in getattr(fit.model.choices, breaks)):
                advice = (
                    f"The {breaks} given do not remove the shift, so growth or the selectivity within an age may "
                    "have changed."
                )
            if not fit.model.by_length:
                advice += f" {TRY_RECOMMENDED}"
            checks.append(
                caveat(
                    f"Residual trend, {source}",
                    p >= TREND_ALPHA,
                    f"{finding} ({'p < 0.001' if p < 0.001 else f'p = {p:.3f}'}).",
                    "The model misses a change over time, so its intervals are too narrow.",
                    advice,
                    size=share,
                    see="residuals",
                )
            )
        if fit.model.by_length:
            continue  # its intervals allow for whatever correlation the residuals have
        values = errors.to_numpy()
        correlation = np.nansum(values[:, 1:] * values[:, :-1]) / np.nansum(values**2)
        allowed = fit.model.choices.correlation(source) == "neighbour"
        checks.append(
            caveat(
                f"Residual correlation, {source}",
                correlation < LARGEST_CORRELATION,
                f"A correlation of {correlation:z.2f} is left between the {source}'s neighbouring length classes.",
                "The data hold less information than the model assumes, so the intervals are too narrow.",
                "Treat the intervals as the least that the uncertainty can be."
                if allowed
                else f'Compare with {source}_correlation set to "neighbour".',
                size=abs(correlation),
                see="residuals",
            )
        )
    return checks


def largest_shift(errors: pd.DataFrame) -> tuple[int, float, float]:
    """The year that best splits residuals (years by classes) in two; the share of their variance; and its p.

    The p comes from shuffling the years, so it holds whatever the correlation between a year's classes.
    """
    centred = (errors - errors.mean()).fillna(0).to_numpy()
    years = len(centred)
    shuffled = np.random.default_rng(0).random((SHUFFLES, years)).argsort()
    before = np.arange(SHORTEST_PERIOD, years - SHORTEST_PERIOD + 1)
    sums = centred[np.r_[[np.arange(years)], shuffled]].cumsum(axis=1)[:, before - 1]
    shares = (sums**2).sum(axis=-1) * years / (before * (years - before)) / (centred**2).sum()
    p = np.mean(shares.max(axis=1) >= shares[0].max() - 1e-12)
    return int(errors.index[before[shares[0].argmax()]]), float(shares[0].max()), float(p)


def overconfidence(fit: LengthFit) -> float:
    """The likelihood is too sure of the stock's level, which M moves, by as many times as the sandwich shows."""
    level = fit.log_results["ssb"][1].mean(axis=0)
    return float(np.fmax(1, level @ fit.covariance @ level / (level @ fit.inverse_hessian @ level)))


def critical_difference(fit: LengthFit) -> float:
    """The gain in log likelihood that another M may have by chance."""
    return LIKELIHOOD_99 * overconfidence(fit) if fit.model.by_length else LIKELIHOOD_95


def rise_check(fit: LengthFit, risen: LengthFit) -> Check:
    """The lengths show a rising M in some stocks whose hindcast is too noisy to.

    Checks:
        Rising natural mortality: Under the recommended method, warns if an M that {RISE_WORDS} fits better by more
            than chance: {LIKELIHOOD_95:.2f} in log likelihood, times the ratio of the sandwich variance of the
            stock's level to the Hessian's. If M has risen, the forecast is too high.
            Remedy: Read that row of the table of assumptions. If you have evidence of a rise, give M by year in
            `natural_mortality_data`.
    """
    gain, chance = fit.nll - risen.nll if risen.converged else 0, LIKELIHOOD_95 * overconfidence(fit)
    finding = f"An M that {RISE_WORDS} fits no better."
    if gain > 0:
        finding = (
            f"An M that {RISE_WORDS} fits better, by {gain:.1f} in log likelihood. A gain under {chance:.1f} is "
            "within chance."
        )
    return caveat(
        "Rising natural mortality",
        gain < chance,
        finding,
        "If M has risen, the forecast is too high.",
        "See that row among the assumptions. If you have evidence of a rise, give M by year in natural_mortality_data.",
        size=max(gain, 0) or None,
        see="assumptions",
    )


def profile_check(
    profile: pd.DataFrame, assumed: float, chance: float = LIKELIHOOD_95, sd: float = 0
) -> Check:
    """With a prior of this `sd`, the intervals already allow for any M within its 95% limits.

    Checks:
        Natural mortality: Warns if another M in the likelihood profile fits better by {LIKELIHOOD_95:.2f} in log
            likelihood, or if no other M can be fitted. Under the recommended method the limit is
            {LIKELIHOOD_99:.2f}, times the ratio of the sandwich variance of the stock's level to the Hessian's.
            With a prior, only an M outside its 95% limits counts. A wrong M often passes.
            Remedy: Check `natural_mortality` against other sources, and set `natural_mortality_sd`.
    """
    sound = profile[profile["note"] == ""]
    if len(sound) < 2:
        return Check(
            "Natural mortality", "warn", "No other M gave a sound fit.", "The effect of M is unknown."
        )
    best = sound.loc[sound["nll_change"].idxmin()]
    allowed = sound.loc[np.log(sound["m"] / assumed).abs() <= 1.96 * sd, "nll_change"]
    gain = min([0, *allowed]) - best["nll_change"]
    rival = "any within the prior's 95% limits" if sd else f"{assumed:g}"
    finding = f"Of the values tried, the assumed {assumed:.3g} fits best."
    if gain > 0:
        gap = f"{gain:.1f}" if gain > 0.1 else "less than 0.1"
        finding = f"M = {best['m']:.3g} fits better than {rival}, by {gap} in log likelihood."
        finding += f" A gap under {chance:.1f} is within chance."
    elif best["nll_change"] < 0:
        finding = (
            f"Of the values tried, M = {best['m']:.3g} fits best, which is within the prior's 95% limits."
        )
    return caveat(
        "Natural mortality",
        gain < chance,
        finding,
        "The data conflict with the assumed M, or with the form of the model, so the level of the stock is in doubt.",
        "See what M does to SSB and the catch options, and check natural_mortality against other sources."
        + ("" if sd else " Set natural_mortality_sd, so that the intervals allow for its error."),
        size=gain or None,
        see="profile_m",
    )
