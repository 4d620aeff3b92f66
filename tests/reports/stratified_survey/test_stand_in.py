"""The report on its stand-in, whose truth is known, and the reports that read its tables."""

import numpy as np
import pandas as pd
import pytest

from scrbook import (
    LengthAssessment,
    StratifiedYearClasses,
    SurveyIndex,
    YearClasses,
    read_catch_totals,
    read_lengths,
    read_stratum_catches,
    read_survey_indices,
    read_survey_lengths,
    read_survey_records,
)
from scrbook.cli import main
from scrbook.methods.survey.figures import plot_distribution
from scrbook.reports import stratified_survey as paper
from scrbook.reports.stratified_survey.stand_in import SimulatedShrimp, reference_points
from support import newest, options, record, table

FOLDER = paper.STAND_IN["tows"][0].parent


@pytest.fixture(scope="module")
def draft(once):
    def make(out):
        assert (
            main(["run", "stratified_survey", "--draft", "--out", str(out), *options(sexes="F", blim=5500)])
            == 0
        )

    return newest(once("survey_draft", make) / "_drafts/stratified_survey")


@pytest.fixture(scope="module")
def truth():
    return SimulatedShrimp().truth()


def test_the_files_are_what_the_simulator_draws():
    stock = SimulatedShrimp()
    for name, drawn in (stock.survey() | stock.fishery()).items():
        saved = pd.read_csv(FOLDER / f"{name}.csv").drop(columns="origin")
        pd.testing.assert_frame_equal(saved, drawn.reset_index(drop=True), check_dtype=False)


def test_its_readme_gives_the_true_reference_points():
    blim, btrigger, fmsy = reference_points().values()
    said = f"Blim = {round(blim, -2):.0f}, Btrigger = {round(btrigger, -2):.0f}, Fmsy = {fmsy:.2f}"
    assert said in (FOLDER / "README.md").read_text(encoding="utf-8")


def test_the_female_biomass_recovers_the_truth_without_a_warning(draft, truth):
    totals = table(draft, "totals").set_index("year")
    assert truth["female_biomass"].between(totals["biomass_lower"], totals["biomass_upper"]).mean() >= 0.85
    assert (totals["biomass"] / truth["female_biomass"]).mean() == pytest.approx(1, abs=0.07)
    assert all(each["status"] == "pass" for each in record(draft)["checks"])
    assert table(draft, "status")["p_below_blim"].notna().all()


def test_the_year_class_analyses_read_its_tables(draft, truth):
    tables = draft / "tables"
    analyses = [
        YearClasses(read_survey_lengths(tables / "at_length.csv")).split(modes=3),
        YearClasses(read_survey_indices(tables / "at_age.csv")).select(ages=[1, 2, 3]),
        StratifiedYearClasses(read_stratum_catches(tables / "stratum_means.csv"), "Shrimp").select(
            ages=[1, 2, 3]
        ),
    ]
    for analysis in analyses:
        born = next(iter(analysis.series.values()))
        assert np.log(born).corr(np.log(truth["recruitment"]).rename(lambda year: year - 1)) > 0.8
        assert analysis.survey.simulated
        assert all(each.status == "pass" for each in analysis.survey.checks)


def test_the_length_model_reads_its_lengths(draft, truth):
    lengths = read_lengths(draft / "tables/at_length.csv", name="survey_data")
    catch, totals = (
        read_lengths(FOLDER / "catch_at_length.csv"),
        read_catch_totals(FOLDER / "catch_totals.csv"),
    )
    ssb = LengthAssessment(catch, lengths, totals, method="recommended").summary.set_index("year")["ssb"]
    assert (ssb / truth["ssb"]).median() == pytest.approx(1, abs=0.2)
    assert all(each.status == "pass" for each in lengths.checks)


def test_without_positions_the_catches_are_drawn_by_stratum(tmp_path):
    tows = pd.read_csv(FOLDER / "tows.csv").drop(columns=["latitude", "longitude"])
    tows.to_csv(tmp_path / "tows.csv", index=False)
    strata = read_survey_records(FOLDER / "strata.csv", name="strata")
    survey = SurveyIndex(read_survey_records(tmp_path / "tows.csv"), strata)
    bars = plot_distribution(survey).axes[0].patches
    assert sum(bar.get_height() for bar in bars) == pytest.approx(survey.totals["biomass"].iloc[-1])
