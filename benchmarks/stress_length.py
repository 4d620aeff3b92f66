"""The length model's rows of the stress benchmark, by the recommended method with a prior on M of SD 0.3.

A stock is covered if the limits hold both its last SSB and its next catch at F0.1. The first row gets every search,
refit and check of the full report. The others get one search, and the hindcast only where it could name the cause.
"""

import gc
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

from length_stocks import Draw, Stock, draw
from stress import Row, Trial

from scrbook import LengthAssessment, read_catch_totals, read_lengths
from scrbook.checks import Check
from scrbook.methods.length import Advice
from scrbook.methods.length.advice import hindcast_of
from scrbook.methods.length.checks import fit as checks
from scrbook.methods.length.checks.data import data_checks
from scrbook.methods.length.checks.level import level_checks
from scrbook.methods.length.fit import fit_lengths
from scrbook.methods.length.mortality import rising
from scrbook.methods.length.refits import peeler

RISING = ("Hindcast of forecasts", "Rising natural mortality")


def assessment_of(drawn: Draw, stock: Stock, sd: float | None = 0.3, season: bool = True) -> LengthAssessment:
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{name}.csv") for name in ("catch", "survey", "totals")]
        for file in files:
            getattr(drawn, file.stem).to_csv(file, index=False)
        read = read_lengths(files[0]), read_lengths(files[1], name="survey_data"), read_catch_totals(files[2])
    assessment = LengthAssessment(*read, method="recommended").biology(
        **stock.biology, natural_mortality_sd=sd
    )
    assessment = assessment.model(fishing_months=drawn.months if season else None)
    return assessment.forecast(f_multipliers=[], forecast_years=1)


def every_check(assessment: LengthAssessment) -> list[Check]:
    found = [*assessment.checks(), *assessment.fitted.profile_checks()]
    found += [each.check(f"Retrospective pattern ({name})") for name, each in assessment.peeled.items()]
    return [*found, assessment.hindcast.check("")] if assessment.hindcast else found


def trial(seed: int, stock: Stock, refits: str = "", **given: object) -> Trial:
    gc.collect()  # CasADi's graphs are large, and Python does not see their size
    drawn = draw(stock, seed)
    assessment = assessment_of(drawn, stock, **given)
    if refits == "all":
        fit, found = assessment.fitted.fit, every_check(assessment)
    else:
        fit = fit_lengths(assessment.fitted._model)
        kinds = checks.optimum_checks, checks.result_checks, checks.residual_checks, data_checks, level_checks
        found = [each for kind in kinds for each in kind(fit)]
    advice = Advice(fit, assessment.outlook)
    if refits == "hindcast":
        found.append(hindcast_of(advice, peeler(fit, assessment.data.peeled), 5).check(""))
        risen = fit_lengths(replace(fit.model, stock=rising(fit.model.stock, fit.model.data)), near=fit)
        found.append(checks.rise_check(fit, risen))
    option, last = advice.catch_options.set_index("scenario").loc["F0.1"], fit.summary.iloc[-1]
    ssb, catch = drawn.ssb.iloc[-1], drawn.next_catch
    figures = {
        "SSB covered": bool(last["ssb_lower"] < ssb < last["ssb_upper"]),
        "catch covered": bool(option["catch_lower"] < catch < option["catch_upper"]),
        "failed": any(each.status == "fail" for each in found),
        "SSB over the truth": last["ssb"] / ssb,
        "catch over the truth": option["catch"] / catch,
        "catch's upper limit over its lower": option["catch_upper"] / option["catch_lower"],
    }
    return Trial(figures["SSB covered"] and figures["catch covered"], found, figures)


def row(case: str, stock: Stock, *causes: str, **options: object) -> Row:
    return Row("skagerrak_length_model", case, partial(trial, stock=stock, **options), causes)


SOUND = Stock()
LOWER, HIGHER = replace(SOUND, true_m=2 / 3), replace(SOUND, true_m=4 / 3)
CLOSURE = replace(SOUND, closed=(2009, 2010, 2011, 2019, 2020))
ROWS = [
    row("Sound: steady, with every check", SOUND, refits="all"),
    row("Sound: the last six year classes at 15%", replace(SOUND, last_classes=0.15)),
    row("Sound: the last six four times as large", replace(SOUND, last_classes=4)),
    row("Sound: closed for three years, and the last two", CLOSURE),
    row(
        "Sound: a slow grower", Stock(natural_mortality=0.35, k=0.22, fbar=0.25, fbar_ages=(4, 7), last_age=9)
    ),
    row("M is a third lower", LOWER),
    row("M is a third higher", HIGHER),
    row("M rises by 60% over eight years", replace(SOUND, last_m=1.6), *RISING, refits="hindcast"),
    row("A dome in the fleet and the survey", replace(SOUND, missed=(0.6, 0.4))),
    row("The asymptotic length is 7% lower", replace(SOUND, true_length=0.93)),
    row("No survey in the last three years", replace(SOUND, last_survey=2017), "Recent surveys"),
    row("No season given", SOUND, season=False),
    row("No season given, and M a third higher", HIGHER, season=False),
    row("No prior, and M right", SOUND, sd=None),
    row("No prior, and M a third lower", LOWER, sd=None),
    row("No prior, and M a third higher", HIGHER, sd=None),
]
