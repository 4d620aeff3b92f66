import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from scrbook import YearClasses
from scrbook.errors import InputError
from scrbook.inputs import read_survey_lengths
from scrbook.methods.year_classes import text
from scrbook.methods.year_classes.mixtures import fit_modes, modal_checks, other_modes
from scrbook.methods.year_classes.mixtures.likelihood import Form, Likelihood, Modes
from scrbook.methods.year_classes.mixtures.samples import split_samples
from scrbook.methods.year_classes.model import YearClassModel, usual_selection
from support import dataset, named

LOWER = np.arange(5.0, 34)
MEANS = np.array([11.0, 17.0, 21.5, 24.875])  # growth of 6, then three quarters of the last each year
CLASSES = pd.Series(np.random.default_rng(0).lognormal(0, 0.6, 20), range(1995, 2015))


def year_of(year, numbers, means=MEANS, sd=1.0, **columns):
    """The exact numbers in each class of a normal mixture, by scipy."""
    below = stats.norm.cdf(np.r_[-np.inf, LOWER[1:], np.inf][:, None], means, sd)
    number = np.diff(below, axis=0) @ numbers
    return pd.DataFrame({"survey": "trawl", "year": year, "length": LOWER, "number": number} | columns)


def at_age(year, classes=CLASSES, first_age=1):
    return classes[year - first_age - np.arange(4)].to_numpy() * [1000, 800, 500, 300]


def survey(years=range(2000, 2012), classes=CLASSES, first_age=1, **settings):
    return pd.concat([year_of(year, at_age(year, classes, first_age), **settings) for year in years])


def wide(modal, column):
    return modal.modes.pivot(index="year", columns="age", values=column)


def warned(modal):
    return {name: each.finding for name, each in named(modal_checks(modal)).items() if each.status != "pass"}


@pytest.fixture(scope="module")
def plain():
    return fit_modes(dataset(survey()))


@pytest.mark.parametrize("distribution", ["normal", "lognormal"])
def test_the_pike_give_the_answers_of_mixdist_from_automatic_starts(shared, distribution):
    folder = shared / "reference/recruitment"
    pike = pd.read_csv(folder / "pike_lengths.csv")
    theirs = pd.read_csv(folder / "pike_mixdist_answers.csv").query(f"model == '{distribution}_constant_cv'")
    lower = [17.75, *pike["upper_cm"][:-1]]
    frame = pd.DataFrame({"survey": "pike", "year": 1965, "length": lower, "number": pike["count"]})
    modal = fit_modes(dataset(frame.assign(sample_size=523)), 5, distribution=distribution, spread="cv")
    assert_allclose(modal.modes[["share", "mean_length", "sd"]], theirs[["pi", "mu", "sigma"]], atol=1e-3)
    assert modal.fits["deviance"][0] == pytest.approx(theirs["deviance"].iloc[0], abs=1e-4)
    # Theirs are from the observed information and ours from the expected, which part where modes overlap.
    assert_allclose(modal.modes["mean_se"][:2], theirs["mu.se"][:2], rtol=0.15)


@pytest.mark.parametrize(
    ("spread", "sd"), [("sd", 1.2), ("cv", 0.06 * MEANS), ("free", [0.8, 1.3, 1.0, 1.5])]
)
def test_one_year_of_an_exact_mixture_is_recovered(spread, sd):
    modes = fit_modes(dataset(year_of(2000, [50, 400, 300, 250], sd=sd)), spread=spread).modes
    assert_allclose(modes["index"], [50, 400, 300, 250], rtol=2e-3)
    assert_allclose(modes["mean_length"], MEANS, atol=2e-3)
    assert_allclose(modes["sd"], sd, rtol=2e-3)


@pytest.mark.parametrize(
    "form", [Form(4, "lognormal", "free", True), Form(4, "normal", "cv"), Form(4, "lognormal", "sd")]
)
def test_the_gradient_is_that_of_finite_differences(form):
    (samples,) = split_samples(survey(range(2000, 2003)))
    likelihood, rng = Likelihood(samples, form, MEANS), np.random.default_rng(1)
    x = np.r_[np.zeros(12), np.tile(MEANS, 3), likelihood.log_spreads(Modes(MEANS, np.ones(4))), 0.75]
    x, sizes = x + rng.normal(0, 0.02, len(x)), np.array([100, 200, 300])
    numerical = optimize.approx_fprime(x, likelihood.value, 1e-8, sizes)
    assert_allclose(likelihood.slopes(x, sizes)[0], numerical, rtol=1e-3, atol=0.01)


def test_the_indices_are_the_numbers_at_age_without_the_last_mode(plain):
    truth = [at_age(year)[:3] for year in range(2000, 2012)]
    assert list(plain.indices.values) == ["survey", "year", "age", "index"]
    assert_allclose(plain.indices.frame["index"], np.ravel(truth), rtol=0.03)
    assert warned(plain) == {}


def test_an_absent_year_class_does_not_shift_the_ages_of_the_others():
    classes = CLASSES.mask(CLASSES.index == 2004, 0)
    found = wide(fit_modes(dataset(survey(classes=classes))), "index")
    truth = np.array([at_age(year, classes) for year in found.index])
    assert_allclose(found.to_numpy()[truth > 0], truth[truth > 0], rtol=0.05)
    assert found.to_numpy()[truth == 0].max() < 15


def test_raising_the_numbers_changes_no_error_but_a_sample_size_does(plain):
    raised = fit_modes(dataset(survey().eval("number = number * 1e9")))
    assert_allclose(raised.modes[["log_se", "mean_se"]], plain.modes[["log_se", "mean_se"]], rtol=1e-3)
    # The first mode stands alone, so its share is binomial.
    small = fit_modes(dataset(year_of(2000, [200, 400, 300, 100], sample_size=50))).modes
    assert small["log_se"][0] == pytest.approx(np.sqrt(0.8 / (0.2 * 50)), rel=0.02)


def test_noisy_lengths_lower_the_effective_size_to_that_of_the_sample():
    rng, frame = np.random.default_rng(2), survey()
    drawn = frame.groupby("year")["number"].transform(lambda n: 1e6 * rng.multinomial(200, n / n.sum()))
    size = fit_modes(dataset(frame.assign(number=drawn))).fits["effective_size"]
    assert size.between(150, 270).all()


def test_a_long_table_may_leave_out_its_empty_classes():
    frame = survey(sd=0.5).round({"number": 0})
    whole, sparse = (fit_modes(dataset(rows)) for rows in (frame, frame[frame["number"] > 0]))
    assert_allclose(sparse.modes["index"], whole.modes["index"], rtol=0.01)


def test_means_on_a_growth_curve_have_one_ratio_of_growth():
    frame = survey(means=MEANS + np.array([0, 0, 0.4, 0]))
    steps = np.diff(wide(fit_modes(dataset(frame), growth_curve=True), "mean_length"))
    assert np.ptp(steps[:, 1:] / steps[:, :-1]) < 0.005


def test_a_mean_can_be_fixed_or_bounded_for_all_years_or_one():
    limits = {"1": 11.5, "2": "..16.8", "trawl 2003 2": "17.3..18"}
    modal = fit_modes(dataset(survey()), mean_lengths=limits)
    means = wide(modal, "mean_length")
    assert (means[1] == 11.5).all()
    assert wide(modal, "mean_se")[1].isna().all()
    assert means[2].to_dict() == pytest.approx(dict.fromkeys(means.index, 16.8) | {2003: 17.3})
    assert (wide(modal.with_modes(3), "mean_length")[1] == 11.5).all()


def test_a_year_class_keeps_its_name_when_the_season_changes():
    autumn = survey(range(1999, 2005), first_age=0, means=MEANS - [1.8, 1.5, 1.1, 0.8], timing=0.8)
    modal = fit_modes(dataset(pd.concat([autumn, survey(range(2005, 2013), timing=0.05)])))
    assert modal.first_ages == {"October": 0, "January": 1}
    assert fit_modes(modal.lengths, first_age=0).first_ages == modal.first_ages
    assert list(warned(modal)) == ["Seasons"]
    series = YearClassModel(modal.indices, **usual_selection(modal, None, None)).series
    assert np.log(series / CLASSES).std() < 0.03


def test_a_peel_sees_no_later_year(plain):
    changed = pd.concat([survey(range(2000, 2010)), survey([2010, 2011], means=MEANS + 0.5)])
    peels = [modal.up_to(2009).indices.frame for modal in (plain, fit_modes(dataset(changed)))]
    assert peels[0]["year"].max() == 2009
    assert_allclose(peels[0]["index"], peels[1]["index"], rtol=0.01)


def test_the_index_is_refitted_with_one_mode_more_and_one_fewer(plain):
    def series(modal):
        return YearClassModel(modal.indices, **usual_selection(modal, None, None)).series

    table = other_modes(plain, series(plain), series).table.set_index("modes")
    assert table.loc[3, "correlation"] > 0.95
    assert table.loc[5, "correlation"] > 0.95
    five = plain.with_modes(5)
    assert "not spaced as ages are" in other_modes(five, series(five), series).table["note"][1]
    three = plain.with_modes(3)
    assert "only once" in other_modes(three, series(three), series).table["note"][0]


@pytest.mark.parametrize(
    ("frame", "settings", "name", "finding"),
    [
        (survey(sd=2.4), {}, "Modes told apart", "ages 2 and 3"),
        (survey(means=[10, 14, 21, 27]), {}, "Modes a year apart", "speeds up"),
        (survey(means=[6.5, 19, 26, 30]), {}, "Modes are ages", "seems younger"),
        (survey(means=[21, 24.5, 27.5, 30], sd=0.7), {}, "Modes are ages", "seems older"),
        # Ages 3 to 6 of the curve 30 (1 − exp(−0.25 age)), whose first mode is under five times the step.
        (survey(means=[15.8, 19, 21.4, 23.3], sd=0.7), {}, "Modes are ages", "seems older"),
        (survey(), {"mean_lengths": {"2003 2": 20, "2004 3": 19}}, "Year classes grow", "2001"),
        (
            pd.concat([survey(range(2000, 2011)), year_of(2011, np.ones(6), [7, 12, 15, 19, 28, 31], 0.5)]),
            {},
            "Fit to the lengths",
            "poor for 2011",
        ),
        (
            pd.concat([year_of(year, at_age(2000 + year * 5 % 12)) for year in range(2000, 2012)]),
            {},
            "Modes are ages",
            "A mode's log index correlates",
        ),
        (
            pd.concat([survey(), survey(first_age=0, survey="autumn")]),
            {},
            "Surveys agree on ages",
            "autumn and trawl",
        ),
        (pd.concat([survey(), year_of(2012, np.zeros(4))]), {}, "Empty years", "29 records"),
    ],
)
def test_each_fault_is_noticed(frame, settings, name, finding):
    assert finding in warned(fit_modes(dataset(frame), **settings))[name]


def test_modes_two_years_apart_are_noticed_with_no_ages_known():
    classes = pd.Series(np.random.default_rng(5).lognormal(0, 0.6, 25), range(1990, 2015))
    frame = pd.concat(
        [year_of(year, classes[year - 2 * np.arange(1, 5)].to_numpy()) for year in range(2000, 2014)]
    )
    assert "may not measure recruitment" in warned(fit_modes(dataset(frame)))["Modes are ages"]


def test_modes_that_rise_and_fall_together_warn_whichever_year_is_the_last():
    rng, years = np.random.default_rng(0), range(1996, 2016)
    logs = rng.normal(0, 0.4, (len(years), 1)).cumsum(axis=0) + rng.normal(0, 0.15, (len(years), 4))
    modal = fit_modes(dataset(pd.concat(map(year_of, years, 500 * np.exp(logs)))))
    assert all("too weak" in warned(modal.up_to(year))["Modes are ages"] for year in years[-4:])


@pytest.mark.parametrize(
    ("known", "unproven"),
    [
        ({}, True),
        ({"known_lengths": {"6": 28}}, True),
        ({"known_lengths": {"1": 17}}, True),
        ({"known_lengths": {"2": 17.5}}, False),
    ],
)
def test_the_headline_calls_the_ages_unproven_unless_known_ones_bear_them_out(known, unproven):
    headline = text.summary(YearClasses(dataset(survey())).split(4, **known).fitted)[0]
    assert ("unproven" in headline) == unproven


def test_one_mode_that_is_far_out_is_no_odd_survey():
    def odd_survey(factors):
        rng, years = np.random.default_rng(0), range(1999, 2015)
        numbers = [at_age(y) * rng.lognormal(0, 0.1, 4) * (factors if y == 2006 else 1) for y in years]
        classes = YearClasses(dataset(pd.concat(map(year_of, years, numbers)))).split(4)
        return named(classes.checks())["Odd survey"].status

    assert (odd_survey([1, 1, 10, 1]), odd_survey(3)) == ("pass", "warn")


# MEANS lie on the curve 35 (1 − 0.75^(age + 0.311)), at ages 1 to 4.
@pytest.mark.parametrize("known", [{"growth": [35, 0.288, -0.311]}, {"known_lengths": {"2": 17.5, "6": 28}}])
def test_known_ages_show_a_misnamed_first_mode_and_first_age_mends_it(known):
    lengths = dataset(survey())
    for wrong in (0, 2):
        assert (
            "not of the ages assumed"
            in warned(fit_modes(lengths, first_age=wrong, **known))["Modes are ages"]
        )
    assert warned(fit_modes(lengths, first_age=1, **known)) == {}


def test_the_modes_of_the_real_perch_are_not_taken_for_ages(shared):
    folder = shared / "real/survey/alaska_ocean_perch"
    frame = pd.read_csv(folder / "published_at_length.csv").query("length_mm > 0").assign(survey="trawl")
    lengths = dataset(frame.rename(columns={"length_mm": "length", "total": "number"}))
    assert "seems older" in warned(fit_modes(lengths))["Modes are ages"]
    assert "Too few surveys are a year apart" in warned(fit_modes(lengths, first_age=3))["Modes are ages"]
    aged = (
        pd.read_csv(folder / "published_at_age.csv")
        .query("3 <= age <= 6")
        .groupby("age")["mean_length"]
        .mean()
    )
    modal = fit_modes(lengths, first_age=3, known_lengths=aged.to_dict())
    assert "not of the ages assumed" in warned(modal)["Modes are ages"]


def test_first_ages_mends_surveys_that_disagree():
    frame = pd.concat([survey(), survey(first_age=0, survey="autumn")])
    assert warned(fit_modes(dataset(frame), first_ages={"autumn": 0})) == {}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"modes": 1}, "Give 2 or more"),
        ({"modes": 15}, "29 length classes, too few for 15 modes"),
        ({"growth": [30]}, "L∞ in mm, k and any t0"),
        ({"known_lengths": {"1": "long"}}, "known_lengths cannot have"),
        ({"spread": "CV"}, 'Did you mean "cv"'),
        ({"first_age": -1}, "Raise first_age"),
        ({"first_ages": {"trawel": 0}}, 'Did you mean "trawl"'),
        ({"mean_lengths": {"1": "12-13"}}, "a length or a range"),
        ({"mean_lengths": {"7": 30}}, "no mode of age 7"),
        ({"mean_lengths": {"1990 1": 12}}, "no lengths in 1990"),
        ({"mean_lengths": {"1": 120}}, "outside the lengths measured"),
        ({"mean_lengths": {"1": 18, "2": 17}}, "rise with age"),
    ],
)
def test_a_setting_that_cannot_be_met_is_refused(settings, message):
    with pytest.raises(InputError, match=message):
        fit_modes(dataset(survey(range(2000, 2003))), **settings)


def test_the_real_surveys_need_no_starting_values(shared):
    skagerrak, maine = (
        fit_modes(read_survey_lengths(shared / f"real/{name}_survey_at_length.csv"))
        for name in ("skagerrak", "maine_shrimp")
    )
    assert skagerrak.first_ages == {"October": 0, "May": 1, "January": 1}
    # The first two humps, read off plots of the files.
    usual = skagerrak.modes.groupby(["survey", "age"])["mean_length"].median()
    assert_allclose([*usual["October"].iloc[:2], *usual["January"].iloc[:2]], [9.8, 17, 12, 17.5], atol=0.5)
    assert_allclose(wide(maine, "mean_length").median().iloc[:2], [16, 21], atol=0.5)
    assert warned(maine) == {}
