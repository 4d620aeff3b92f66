from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose
from scipy import stats

from scrbook.errors import InputError
from scrbook.methods.year_classes.calibration import LaterSeries, Rct3, calibration_checks, hindcast
from scrbook.methods.year_classes.calibration.rct3 import MEAN
from scrbook.methods.year_classes.calibration.tables import forecast_sentence
from support import named

RNG = np.random.default_rng(0)
TRUTH = pd.Series(RNG.lognormal(5, 0.7, 25), pd.RangeIndex(1990, 2015, name="year_class"))
KNOWN = TRUTH.loc[:2011]
BY_CLASS = pd.DataFrame(
    {name: TRUTH * RNG.lognormal(0, sd, 25) for name, sd in (("good", 0.1), ("poor", 0.5))}
)
OWN = TRUTH * RNG.lognormal(0, 0.4, 25)


def long(by_class):
    """Each column as a survey at age 1."""
    rows = (
        by_class.rename_axis(index="year_class", columns="survey").stack().dropna().reset_index(name="index")
    )
    return rows.assign(age=1, year=rows["year_class"] + 1).drop(columns="year_class")


def example(shared, name):
    parts = ("input", "by_survey", "predictions")
    return [
        pd.read_csv(shared / f"reference/recruitment/rct3_{name}_{part}.csv", index_col=0) for part in parts
    ]


def test_the_saithe_example_gives_its_printed_answer(shared):
    data, theirs, _ = example(shared, "saithe")
    fit = Rct3(long(data[["ibtsq3"]]), data["age4"], taper=0, min_se=0, shrink=False)
    ours = fit.regressions[["slope", "intercept", "residual_se", "r_squared", "se"]].iloc[0]
    assert_allclose(ours, theirs[["slope", "intercept", "se", "rsquare", "se.pred"]].iloc[0].astype(float))
    assert fit.predictions["predicted"].round().tolist() == [57926]
    # The port says 0.305, by counting a mean that it does not use.
    assert fit.predictions["internal_se"].round(4).tolist() == [0.5921]


@pytest.mark.parametrize("year_class", range(2012, 2018))
def test_the_example_of_the_r_port_is_matched_but_for_its_quirks(shared, year_class):
    data, theirs, final = example(shared, "recdata")
    data += 1
    fit = Rct3(long(data.iloc[:, 1:]), data["recruitment"].loc[: year_class - 1])
    ours = fit.regressions.query("year_class == @year_class").set_index("survey")
    theirs = theirs.loc[year_class].replace({"VPA Mean": MEAN}).set_index("index").dropna(subset="prediction")
    assert set(ours.index) == set(theirs.index)
    columns = {
        "slope": "slope",
        "intercept": "intercept",
        "residual_se": "se",
        "se": "se.pred",
        "classes": "n",
    }
    lines = theirs.index.drop(MEAN)
    assert_allclose(ours.loc[lines, list(columns)], theirs.loc[lines, list(columns.values())])
    assert_allclose(ours.loc[theirs.index, "log_predicted"], theirs["prediction"])
    # The port's spread of past recruitment is about the unweighted mean, which adds a known square.
    past = np.log(data["recruitment"].loc[: year_class - 1].dropna())
    total = ((1 - (np.minimum(year_class - 1 - past.index.to_numpy(), 20) / 20) ** 3) ** 3).sum()
    extra = (past.mean() - ours.loc[MEAN, "log_predicted"]) ** 2 * total / (total - 1)
    assert np.sqrt(ours.loc[MEAN, "se"] ** 2 + extra) == pytest.approx(theirs.loc[MEAN, "se.pred"])
    assert_allclose(ours.loc[theirs.index, "weight"], theirs["WAP.weights"], atol=2e-3)
    predicted = fit.predictions.set_index("year_class").loc[year_class, "predicted"]
    assert predicted == pytest.approx(final.loc[year_class, "WAP"], rel=2e-3)


def test_the_index_is_regressed_on_recruitment_with_a_taper_as_statsmodels_does_it():
    weights = (1 - (np.minimum(2011 - KNOWN.index, 15) / 15) ** 3) ** 3
    x = np.log(BY_CLASS["poor"])
    a, b = sm.WLS(x.loc[:2011], sm.add_constant(np.log(KNOWN)), weights=weights).fit().params
    ours = Rct3(long(BY_CLASS[["poor"]]), KNOWN, taper=15, shrink=False).predictions
    assert ours["predicted"][0] == pytest.approx(np.exp((x[2012] - a) / b))


def test_the_floor_evens_the_weights_and_shrinkage_pulls_to_the_mean():
    fit = Rct3(long(BY_CLASS), KNOWN, taper=0, shrink=False)
    assert (fit.regressions.query("survey == 'good'")["weight"] > 0.7).all()
    floored = replace(fit, min_se=5)
    assert_allclose(floored.regressions["weight"], 0.5)
    assert_allclose(floored.predictions["internal_se"], 5 / np.sqrt(2))
    plain, shrunk = (
        np.log(each.predictions["predicted"]) for each in (floored, replace(floored, shrink=True))
    )
    assert_allclose(shrunk, (2 * plain + np.log(KNOWN).mean()) / 3)


def test_a_class_is_predicted_from_earlier_ones_alone():
    holed = TRUTH.drop(2005)
    ours = [Rct3(long(BY_CLASS), known).predictions.iloc[0] for known in (holed, holed.loc[:2004])]
    assert ours[0].equals(ours[1])


def test_a_series_that_falls_with_recruitment_or_is_zero_gets_no_weight():
    table = BY_CLASS.assign(poor=1 / TRUTH)
    table.loc[2014, "good"] = 0
    fit = Rct3(long(table), KNOWN)
    assert set(fit.regressions.query("survey == 'poor'")["note"]) == {
        "the index does not rise with recruitment"
    }
    assert fit.predictions["predicted"].isna().tolist() == [False, False, True]
    finding = named(calibration_checks(fit, OWN))["RCT3 regressions"].finding
    assert "calibrated for 2014" in finding
    assert "flatters 2014" in finding


def test_a_short_calibration_warns_even_if_the_mean_has_most_of_the_weight():
    fit = Rct3(long(BY_CLASS[["good"]]), KNOWN.loc[2008:], min_se=5)
    assert (fit.regressions.query("survey == 'good'")["weight"] <= 0.5).all()
    assert "fewer than 6 classes" in named(calibration_checks(fit, OWN))["RCT3 regressions"].finding


def test_a_prediction_that_is_little_but_the_past_mean_says_so():
    sound = Rct3(long(BY_CLASS), KNOWN)
    assert named(calibration_checks(sound, OWN))["RCT3 regressions"].status == "pass"
    assert "past mean" not in forecast_sentence(sound)
    noise = np.random.default_rng(1).lognormal(0, 4, len(TRUTH))
    vague = Rct3(long((TRUTH * noise).to_frame("noisy")), KNOWN)
    assert "all the weight for 2012–2014" in named(calibration_checks(vague, OWN))["RCT3 regressions"].finding
    assert "of the weight on the past mean" in forecast_sentence(vague)


def test_recruitment_tabled_by_year_of_entry_is_noticed():
    fit = Rct3(long(BY_CLASS), KNOWN)
    assert named(calibration_checks(fit, OWN))["Year classes match"].status == "pass"
    late = replace(fit, recruitment=KNOWN.set_axis(KNOWN.index + 2))
    assert "2 years later" in named(calibration_checks(late, OWN))["Year classes match"].finding


def as_in(by_class):
    return lambda year: (long(by_class.loc[: year - 1]), OWN.loc[: year - 2])


def test_the_hindcast_withholds_what_was_not_then_known_and_names_the_best():
    past = hindcast(Rct3(long(BY_CLASS), KNOWN), OWN.loc[:2013], as_in(BY_CLASS), 8)
    # Today's recruitment ends four years before the surveys do, so that of 2010 ended with the 2006 class.
    rows = past.forecasts.query("last_year == 2010").set_index("year_class")
    assert rows["own_index"].notna().to_dict() == {2007: True, 2008: True, 2009: False}
    assert_allclose(rows["past_mean"], stats.gmean(TRUTH.loc[:2006]))
    line = stats.linregress(np.log(OWN.loc[:2006]), np.log(TRUTH.loc[:2006]))
    assert rows.loc[2008, "own_index"] == pytest.approx(np.exp(line.intercept) * OWN[2008] ** line.slope)
    assert set(past.scores["best"]) == {"RCT3"}
    assert past.check().status == "pass"


def test_a_survey_that_is_mostly_noise_loses_to_the_mean():
    noise = BY_CLASS[["poor"]].mul(np.random.default_rng(1).lognormal(0, 2, 25), axis="index")
    assert (
        hindcast(Rct3(long(noise), KNOWN, shrink=False), OWN.loc[:2013], as_in(noise)).check().status
        == "warn"
    )


def test_a_later_series_is_related_at_its_lag():
    biomass = (3 * TRUTH.loc[:2010] ** 0.5).set_axis(range(1994, 2015))
    later = LaterSeries(TRUTH, biomass, 4)
    assert_allclose(later.line.coefficients()["estimate"], [np.log(3), 0.5])
    assert later.predictions["year"].tolist() == [2015, 2016, 2017, 2018]
    assert_allclose(later.predictions["predicted"], 3 * TRUTH.loc[2011:] ** 0.5)
    assert [LaterSeries(TRUTH, biomass, lag).check().status for lag in (4, 2)] == ["pass", "warn"]


def test_two_series_that_only_share_a_trend_are_not_taken_as_related():
    trend = np.exp(np.linspace(0, 8, 25))
    later = LaterSeries(TRUTH**0.2 * trend, pd.Series(trend, TRUTH.index), 0)
    assert later.correlations["correlation"][0] > 0.95
    assert later.check().status == "warn"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Rct3(long(BY_CLASS), TRUTH.loc[:1991]).predictions, "needs 3 year classes .* there are 2"),
        (
            lambda: Rct3(long(BY_CLASS), KNOWN.mask(KNOWN.index == 1999, -9)).predictions,
            "not positive for 1999",
        ),
        (lambda: Rct3(long(BY_CLASS), KNOWN, taper=2), "0 for no taper"),
        (lambda: Rct3(long(BY_CLASS), KNOWN, min_se=-1), "such as 0.2"),
        (lambda: LaterSeries(TRUTH, TRUTH, 22), "overlap in 3 of the 5"),
        (lambda: LaterSeries(TRUTH, TRUTH * 0, 2), "not positive"),
    ],
)
def test_what_cannot_be_calibrated_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
