"""Indices of abundance. A lognormal's CV is sqrt(exp(se²) - 1): 0.20202 for an SE of 0.2, and 0.41655 for 0.4."""

import numpy as np
import pytest

from scrbook.inputs import read_indices, read_series

CATCH_RATES = """year,index,lower,upper,se,nominal,records,note,origin
2001,1.0,1.0,1.0,0.0,310,40,reference,simulated
2002,1.5,1.0136,2.2199,0.2,420,38,,simulated
2003,,,,,390,2,not estimable,simulated
2004,0.5,0.2283,1.0951,0.4,180,35,,simulated
"""
SURVEY = """survey,year,biomass,biomass_se,biomass_lower,biomass_upper,number,number_se,tows,df,timing
Autumn,2001,1000,100,800,1250,30,9,80,21,0.8
Autumn,2003,4000,1000,-20,8000,50,20,75,9,0.8
"""


def test_a_catch_rate_reports_index(write, doubts):
    data = read_indices(path := write(CATCH_RATES, "index.csv"))
    assert data.frame["index_name"].tolist() == ["cpue"] * 3
    assert data.frame["cv"].tolist() == pytest.approx([0.30928, 0.20202, 0.41655], abs=1e-5)
    assert data.frame["timing"].isna().all()
    assert data.simulated and not doubts(data)
    series = read_series(path, name="comparison", required=["index"], optional=["lower", "upper"])
    assert series.frame["year"].tolist() == [2001, 2002, 2004] and not doubts(series)


def test_the_series_called_total_is_no_row_of_totals(write, refusal):
    head, *rows = CATCH_RATES.splitlines()
    text = "\n".join([f"series,{head}", *(f"{name},{row}" for name in ("large", "total") for row in rows)])
    data = read_indices(write(text, "index.csv"))
    assert data.frame["index_name"].tolist() == ["cpue_large"] * 3 + ["cpue_total"] * 3
    totals = read_series(write(text), name="comparison", required=["index"], labels=["series"])
    assert totals.frame["series"].tolist() == ["large"] * 3 + ["total"] * 3
    assert "series=total" in refusal(
        read_series,
        write(text.replace("large,2002,1.5", "large,2002,2")),
        name="comparison",
        required=["index"],
    )


@pytest.mark.parametrize(
    ("columns", "index", "cv"),
    [({}, [1000, 4000], [0.1, 0.25]), ({"index": "number * 1000"}, [30_000, 50_000], [0.3, 0.4])],
)
def test_a_surveys_totals(columns, index, cv, write, doubts):
    data = read_indices(write(SURVEY), columns=columns)
    assert data.values.to_dict("list") == {
        "index_name": ["Autumn"] * 2,
        "year": [2001, 2003],
        "index": index,
        "cv": pytest.approx(cv),
        "timing": [0.8, 0.8],
    }
    assert not doubts(data)


def test_several_files(write, doubts, tmp_path):
    files = [write(SURVEY), write("year,index\n2001,5\n2002,7\n", "eggs.csv")]
    for fleet in ("north", "south"):
        (tmp_path / fleet).mkdir()
        files.append(write(CATCH_RATES, f"{fleet}/tables/index.csv"))
    data = read_indices(files)
    with_cv = data.frame.groupby("index_name")["cv"].count().to_dict()
    assert with_cv == {"Autumn": 2, "eggs": 0, "cpue north": 3, "cpue south": 3}
    assert not doubts(data)


@pytest.mark.parametrize(
    ("text", "cv", "warned"),
    [
        ("index,se_log\n2001,1.1,0.2", 0.20202, False),
        ("index,index_se\n2001,2,0.2", 0.1, False),
        ("index,se\n2001,900,90", 0.1, False),
        ("index,se\n2001,900,0.2", 0.20202, False),
        ("index,se,lower,upper\n2001,2,0.2,1.608,2.392", 0.1, False),
        ("index,se\n2001,2,0.2", 0.20202, True),
        ("index,cv\n2001,2,", np.nan, False),
    ],
)
def test_the_scale_of_a_standard_error(text, cv, warned, write, doubts):
    data = read_indices(write(f"year,{text}\n"))
    assert data.frame["cv"].tolist() == pytest.approx([cv], abs=1e-5, nan_ok=True)
    assert ("Scale of the SE" in doubts(data)) == warned


def test_faults(write, doubts, refusal):
    path = write("year,index,CV\n2001,5,20\n2002,0,30\n2003,4,25\n")
    assert 'cv = "CV / 100"' in refusal(read_indices, path)
    data = read_indices(path, columns={"cv": "CV / 100"})
    assert data.frame["cv"].tolist() == [0.2, 0.25]
    assert "2002" in doubts(data)["Index of zero"]
    assert "is negative" in refusal(read_indices, write("year,index\n2001,-0.3\n"))
    assert "fraction of the year" in refusal(read_indices, write("year,index,timing\n2001,3,10\n"))
