"""Simulated surveys that once gave a wrong result or a false alarm. The expected values are what was simulated."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scrbook import InputError, StratifiedYearClasses, read_series, read_strata, read_stratum_catches
from scrbook.cli import main
from support import ROOT, dataset, newest, options, record, table

FAULTS = Path(__file__).with_name("faults")


def analysis(name):
    return StratifiedYearClasses(read_stratum_catches(FAULTS / f"{name}.csv"), "X")


def warnings_of(classes):
    return {each.name.removesuffix(" (X)"): each for each in classes.checks() if each.status != "pass"}


def times(classes, factor):
    frame = classes.survey.frame
    return replace(
        classes,
        survey=replace(classes.survey, frame=frame.assign(mean_per_tow=frame["mean_per_tow"] * factor)),
    )


@pytest.fixture(scope="module")
def sound():
    return analysis("false_odd_survey")


def test_an_error_that_the_strata_share_widens_the_limits():
    # Over 60 such surveys the newest class's error had an SD of 0.25. The ordinary SE is 0.15.
    classes = analysis("cod_year_by_age_noise")
    assert classes.models["X"].relative["log_se"].iloc[-1] == pytest.approx(0.25, abs=0.03)
    assert warnings_of(classes) == {}


def test_a_large_constant_warns_and_auto_frees_the_result_of_the_unit():
    classes = analysis("constant_and_unit")
    assert warnings_of(classes)["Constant"].advice == "Set constant to auto."
    assert "Constant" in warnings_of(times(classes, 1 / 50))
    mended = classes.with_settings(constant="auto")
    assert warnings_of(mended) == {}
    assert mended.strength["relative"].iloc[-1] == pytest.approx(0.162, abs=0.07)
    columns = ["relative", "relative_lower", "relative_upper"]
    assert_allclose(times(mended, 1 / 50).strength[columns], mended.strength[columns])
    assert_allclose(mended.up_to(2010).series["X"], mended.with_settings(last_year=2010).series["X"])


def test_ages_that_share_a_stratums_tows_raise_no_alarm(sound):
    assert warnings_of(sound) == {}
    assert sound.retrospective()["X"].check().status == "pass"


def test_an_odd_survey_is_named_and_can_be_left_out(sound):
    odd = times(sound, np.where(sound.survey.frame["year"] == 2010, 5, 1))
    found = warnings_of(odd)["Odd survey"]
    assert "survey of 2010" in found.finding
    assert warnings_of(odd.with_settings(exclude=[found.advice.split('"')[1]])) == {}


def test_strata_written_as_zeros_are_named(sound):
    frame = sound.survey.frame
    lost = sorted(set(frame["stratum"]))[:3]
    zeros = times(sound, np.where(frame["stratum"].isin(lost) & (frame["year"] == frame["year"].max()), 0, 1))
    assert (
        f"Every record is zero, unlike those before, for strata {lost[0]}"
        in warnings_of(zeros)["What was sampled"].finding
    )
    assert warnings_of(zeros.with_settings(exclude_strata=lost)) == {}


def test_a_rise_in_mortality_shows_in_the_retrospective(sound):
    frame = sound.survey.frame
    years_of_it = np.minimum((frame["year"] - frame["year"].max() + 5).clip(0), frame["age"] - 2)
    assert times(sound, np.exp(-0.4 * years_of_it)).retrospective()["X"].check().status == "warn"


def test_a_stratum_missed_in_the_last_survey_is_named_and_the_forecast_holds_without_it():
    folder = FAULTS / "unsampled_stratum_rct3"
    spa = read_series(folder / "spa.csv", name="spa", by="year_class", required=["recruitment"])

    def calibrated(**reading):
        survey = read_stratum_catches(folder / "clean.csv", **reading)
        return StratifiedYearClasses(survey, "X", read_strata(folder / "strata.csv")).calibrate(spa)

    assert warnings_of(calibrated()) == {}
    missed = calibrated(exclude=["stratum=S1 in 2022"])
    assert "stratum S1 in 2022" in warnings_of(missed)["What was sampled"].finding
    mended = missed.with_settings(exclude_strata=["S1"])
    assert warnings_of(mended) == {}
    assert mended.rct3["X"].predictions["predicted"].iloc[-1] == pytest.approx(434, rel=0.15)


def test_a_biennial_survey_fails_with_ages_that_can_be_followed(sound):
    biennial = StratifiedYearClasses(
        dataset(sound.survey.values.query("year % 2 == 1"), sound.survey.keys), "X"
    )
    found = warnings_of(biennial)["Estimable means"]
    assert (found.status, "biennial" in found.finding, "ages to 2,4,6" in found.advice) == (
        "fail",
        True,
        True,
    )
    mended = biennial.select(ages=[2, 4, 6])
    assert warnings_of(mended) == {}
    assert np.log(mended.series["X"]).corr(np.log(sound.series["X"])) > 0.9


def test_a_rule_reaches_the_areas_of_one_design_year(tmp_path, capsys):
    folder = ROOT / "tests/inputs/faults/strata_design_year"
    settings = options(
        stock="Haddock", data=folder / "survey.csv", strata=folder / "strata.csv", weighted=True
    )
    command = ["run", "cod_year_class", "--draft", "--out", str(tmp_path), *settings]
    assert main(command) == 2
    assert "use include, such as design_year=2020" in capsys.readouterr().err
    assert main([*command, *options(include="design_year=2020")]) == 0
    result = newest(tmp_path / "_drafts/cod_year_class")
    areas = dataset(pd.read_csv(folder / "strata.csv").query("design_year == 2020"))
    alone = StratifiedYearClasses(read_stratum_catches(folder / "survey.csv"), "Haddock", areas).model(
        weighted=True
    )
    assert_allclose(table(result, "year_class_strength")["relative"], alone.strength["relative"], rtol=1e-5)
    assert record(result)["settings"]["ages"] == "1, 2, 3, 4"


@pytest.mark.parametrize("settings", [{"ages": [0, 3_000_000_000]}, {"constant": 0}, {"constant": "small"}])
def test_a_setting_out_of_bounds_is_refused_by_name(sound, settings):
    with pytest.raises(InputError, match=f"^{next(iter(settings))} "):
        _ = sound.with_settings(**settings).strength
