"""Small files that hold one long text once, for a great many rows."""

import zipfile

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from scrbook.inputs import limits, read_catch_totals

ROWS, TEXT = 1000, "x" * 3000
OVER = "over the limit of 1,000,000 bytes when unpacked"


@pytest.fixture(autouse=True)
def small_limit(monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "bytes when unpacked", 1_000_000)


@pytest.mark.parametrize(
    ("remark", "options"),
    [
        ([TEXT] * ROWS, {}),
        ([[TEXT]] * ROWS, {}),
        ([TEXT] * ROWS, {"use_dictionary": False, "column_encoding": {"remark": "DELTA_BYTE_ARRAY"}}),
        ([[0.0] * 200] * ROWS, {}),
    ],
    ids=["text", "lists", "deltas", "numbers"],
)
def test_parquet(remark, options, tmp_path, refusal):
    table = pa.table({"year": np.full(ROWS, 2000), "catch_t": np.ones(ROWS), "remark": remark})
    parquet.write_table(table, path := tmp_path / "t.parquet", **options)
    assert path.stat().st_size < 30_000
    assert OVER in refusal(read_catch_totals, path)


def test_a_workbook(tmp_path, refusal):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("table", "text")
    )
    cell = f"<table:table-cell><text:p>{TEXT}</text:p></table:table-cell>"
    row = f'<table:table-row table:number-rows-repeated="{ROWS}">{cell}</table:table-row>'
    with zipfile.ZipFile(path := tmp_path / "t.ods", "w") as archive:
        archive.writestr("content.xml", f"<table:table {spaces}>{row}</table:table>")
    assert OVER in refusal(read_catch_totals, path)


def test_a_factor_of_r(tmp_path, refusal):
    import rdata

    frame = pd.DataFrame({"year": 2000, "catch_t": 1.0, "remark": pd.Categorical([TEXT] * ROWS)})
    rdata.write_rds(path := tmp_path / "t.rds", frame)
    assert OVER in refusal(read_catch_totals, path)
