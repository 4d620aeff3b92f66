"""Reports on data and settings unlike the papers'."""

import pandas as pd

from scrbook.reports.cod_year_class import paper as cod_year_class
from support import prose, record, saved, table


def test_ones_own_stock_with_an_empty_cell_and_catches_by_area(run_report, tmp_path):
    means = pd.read_csv(cod_year_class.DATA).query(
        "stock == '4TVn' and stratum < 422 and not (stratum == 418 and age == 7)"
    )
    catches = pd.DataFrame(
        {"year": [1990, 1990, 1991, 1991], "area": ["4T", "4Vn"] * 2, "catch": [30, 10, 10, 10]}
    )
    files = {
        "data": saved(means.drop(columns="stock"), tmp_path / "m.csv"),
        "catches": saved(catches, tmp_path / "c.csv"),
    }
    folder = run_report("cod_year_class", stock="Bay haddock", **files)
    assert table(folder, "year_class_strength")["lsmean"].isna().all()
    assert "not estimable: no data for stratum 418 × age 7" in prose(folder)
    assert table(folder, "catch_by_area")["share"].tolist() == [0.75, 0.25, 0.5, 0.5]
    assert "Bay haddock" in record(folder)["headline"]
    assert "4TVn" not in prose(folder)
