"""Three real surveys, against what their own agencies published."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scrbook import SurveyIndex, read_survey_records
from scrbook.cli import main
from support import newest, options, record, table


def test_the_perch(shared, tmp_path):
    folder = shared / "real/survey/alaska_ocean_perch"
    columns = {
        "swept_area": "swept_km2",
        "weight": "weight_kg",
        "area": "area_km2",
        "length_data.number": "measured",
    }
    files = {"tows": "tows.csv.gz", "strata": "strata.csv", "length_data": "lengths.csv.gz"}
    mapping = ",".join(f"{ours}={theirs}" for ours, theirs in columns.items())
    arguments = options(columns=mapping, **{name: folder / file for name, file in files.items()})
    assert main(["run", "stratified_survey", "--draft", "--out", str(tmp_path), *arguments]) == 0
    result = newest(tmp_path / "_drafts/stratified_survey")
    ours, theirs = table(result, "totals"), pd.read_csv(folder / "published_totals.csv")
    assert ours["tows"].tolist() == theirs["haul_count"].tolist()
    assert_allclose(ours["biomass"], theirs["total_biomass"], rtol=0.002)
    assert_allclose(ours["biomass_se"] ** 2, theirs["biomass_var"], rtol=0.0001)

    published = pd.read_csv(folder / "published_at_length.csv").rename(columns={"length_mm": "length"})
    published = published.set_index(["year", "length"])["total"] / 1e6
    apart = table(result, "at_length").set_index(["year", "length"])["number"].sub(published, fill_value=0)
    assert (apart.abs().groupby("year").sum() / published.groupby("year").sum()).max() < 0.005

    findings = {
        each["name"]: each["finding"] for each in record(result)["checks"] if each["status"] == "warn"
    }
    assert "4,180 measured animals" in findings["Records without a tow"]
    assert "for 2001" in findings["What was sampled"]


def test_the_haddock(shared, tmp_path):
    folder = shared / "real/survey/barents_haddock"
    fish = pd.read_csv(folder / "fish.csv")
    metres = 2.08 * (np.floor(fish["length_cm"]) + 0.5).clip(15, 48) ** 0.75
    fish.assign(width_nm=metres / 1852).to_csv(tmp_path / "fish.csv", index=False)
    columns = {
        "swept_area": "distance_nm",
        "area": "area_nm2",
        "part": "sample",
        "length": "length_cm * 10",
        "catches.weight": "catch_kg",
        "catches.sample_weight": "sample_kg",
        "length_data.divide_by": "width_nm",
    }
    files = {"tows": "tows.csv", "strata": "strata.csv", "catches": "samples.csv", "age_data": "fish.csv"}
    paths = {name: folder / file for name, file in files.items()} | {"length_data": tmp_path / "fish.csv"}
    read = {name: read_survey_records(path, name=name, columns=columns) for name, path in paths.items()}
    survey = SurveyIndex(read["tows"], read["strata"], read["catches"]).with_lengths(read["length_data"])
    ours = survey.at_length
    theirs = pd.read_csv(folder / "stox_at_length.csv").groupby("length_cm")["number"].sum()
    assert_allclose(
        ours["number"].groupby(ours["length"] // 50 * 5).sum()[theirs.index] * 1e6, theirs, rtol=1e-9
    )

    theirs = pd.read_csv(folder / "stox_at_age.csv").dropna().set_index("age")["number"] / 1e6
    ours = survey.with_ages(read["age_data"]).at_age.set_index("age")["index"]
    assert ours.sub(theirs, fill_value=0).abs().sum() / 2 / theirs.sum() < 0.02


def test_the_redfish(shared):
    folder = shared / "real/survey/redfish_3o_status"
    totals = read_survey_records(
        folder / "surveys.csv", name="totals", columns={"biomass": "biomass_kg / 1000"}
    )
    survey = SurveyIndex(None, None, given_totals=totals)
    # The authors halved the SE of the years with one survey.
    theirs = pd.read_csv(folder / "published.csv").set_index("year").drop([2006, 2014, 2020])
    ours = survey.with_reference_points(blim_fraction=0.3).status.set_index("year").loc[theirs.index]
    assert ours["blim"].iloc[0] == pytest.approx(0.3 * 79_704, abs=1)
    assert_allclose(ours[["p_below_blim", "p_below_reference"]], theirs[["p_lrp", "p_bmsy"]], atol=0.015)
    fixed = survey.with_reference_points(blim=0.3 * 79_704).status.set_index("year").loc[theirs.index]
    assert_allclose(fixed["p_below_blim"], theirs["p_fixed_lrp"], atol=0.015)


@pytest.mark.parametrize("name", ["baltic_2009", "north_sea_2009_old_layout"])
def test_an_exchange_file_gives_the_cod_that_r_reads(shared, name):
    folder = shared / "real/survey/datras"
    catches = read_survey_records(
        folder / f"{name}.csv.gz", name="catches", include=["SpecCode=164712"]
    ).frame
    ours = catches.set_index([catches["survey"].str[-1], catches["tow"].astype("str")])["number"]
    theirs = pd.read_csv(folder / f"{name.removesuffix('_old_layout')}_cod.csv", dtype=str).query(
        "HaulVal == 'V'"
    )
    hauls = theirs[["Country", "Ship", "Gear", "StNo", "HaulNo"]].fillna("").agg(":".join, axis="columns")
    assert_allclose(
        ours.reindex([theirs["Quarter"], hauls], fill_value=0), theirs["cod"].astype(float), rtol=1e-9
    )
