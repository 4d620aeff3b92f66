"""One command from survey lengths to a forecast."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from scrbook.cli import main
from scrbook.errors import InputError
from scrbook.inputs import read_survey_indices
from scrbook.methods.year_classes import inputs
from scrbook.methods.year_classes.model import YearClassModel
from support import newest, options, prose, record, table

RECRUITS = pd.Series(np.random.default_rng(3).lognormal(6, 0.6, 18), range(1996, 2014))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Wide raised lengths of 600 animals a year; recruits at age 1, by year; and a biomass three years on."""
    folder, rng, lower = tmp_path_factory.mktemp("lengths"), np.random.default_rng(4), np.arange(6, 32)
    at_length = np.diff(
        stats.norm.cdf(np.r_[-np.inf, lower[1:], np.inf][:, None], [11, 17, 21.5, 25], 1), axis=0
    )
    rows = {}
    for year in range(2000, 2015):
        numbers = at_length @ (RECRUITS[year - np.arange(1, 5)].to_numpy() * [1, 0.8, 0.5, 0.3])
        rows[year] = rng.multinomial(600, numbers / numbers.sum()) / 600 * numbers.sum() * 1e6
    pd.DataFrame(rows, lower).T.to_csv(folder / "trawl.csv", index_label="year")
    known = RECRUITS.loc[:2010]
    pd.DataFrame({"year": known.index + 1, "recruitment": known}).to_csv(folder / "ices.csv", index=False)
    biomass = known**0.5 * rng.lognormal(0, 0.05, len(known))
    pd.DataFrame({"year": known.index + 3, "Fishable": biomass}).to_csv(folder / "stock.csv", index=False)
    return {
        "length_data": folder / "trawl.csv",
        "recruitment": folder / "ices.csv",
        "later_series": folder / "stock.csv",
    }


@pytest.fixture(scope="module")
def result(files, once):
    settings = options(**files, recruitment_age=1, later_column="Fishable", lag=3, peels=2, hindcast_years=3)

    def make(out):
        assert main(["run", "shrimp_year_class", "--out", str(out), *settings]) == 0

    return newest(once("from_lengths", make) / "shrimp_year_class")


def test_the_forecasts_are_the_classes_that_the_lengths_were_drawn_from(result):
    forecast = table(result, "rct3_predictions").set_index("year_class")["predicted"]
    assert_allclose(forecast, RECRUITS.loc[2011:], rtol=0.2)
    later = table(result, "later_predictions").set_index("year")["predicted"]
    assert later[2014] == pytest.approx(RECRUITS[2011] ** 0.5, rel=0.1)
    assert record(result)["values"]["age_caveat"] in record(result)["headline"]
    assert "unproven" in record(result)["headline"]
    assert "RCT3 puts the recruitment of the 2013 class" in prose(result)
    assert (table(result, "rct3_hindcast_scores").eval("rct3 < past_mean")).all()
    assert [check["name"] for check in record(result)["checks"] if check["status"] != "pass"] == []


def test_the_table_of_indices_is_valid_data_and_gives_the_same_strengths(result):
    indices = read_survey_indices(result / "tables/survey_indices.csv")
    assert_allclose(YearClassModel(indices).series, table(result, "year_class_strength")["index"], rtol=1e-5)
    assert list(table(result, "other_modes")) == [
        "year_class",
        "with_3_modes",
        "with_4_modes",
        "with_5_modes",
    ]


def test_both_kinds_of_data_at_once_are_refused(files, tmp_path, capsys):
    both = options(data=files["length_data"], length_data=files["length_data"])
    assert main(["run", "shrimp_year_class", "--out", str(tmp_path), *both]) == 2
    assert "Both data and length_data" in capsys.readouterr().err


def test_a_setting_for_a_file_that_is_not_given_is_refused():
    with pytest.raises(InputError, match="modes is set, but applies only with length_data"):
        inputs.reject_unused_parameters(["modes"])


def test_recruitment_by_year_is_not_taken_for_year_classes(files):
    with pytest.raises(InputError, match="set recruitment_age"):
        inputs.read_recruitment([files["recruitment"]], None)
