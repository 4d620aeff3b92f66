import io

import openpyxl
import pandas as pd
import pytest

from scrbook.display.tables import table_csv
from scrbook.runner.outputs.workbook import make_workbook


def cells(frame, labels=None):
    book = openpyxl.load_workbook(io.BytesIO(make_workbook({"t": table_csv(frame)}, {}, labels)))
    return [list(column) for column in book["t"].iter_cols()]


@pytest.mark.parametrize(
    "labels", [["27.10", "27.1"], ["007", "8"], ["=A1", "Ísafjörður"], ["@x", "'t Zand"]]
)
def test_labels_come_back_as_they_were_and_numbers_as_numbers(labels):
    names, numbers = cells(pd.DataFrame({"=area": labels, "index": [1.5, -2.0]}))
    assert [(cell.value, cell.data_type) for cell in names] == [(text, "s") for text in ["=area", *labels]]
    assert [cell.value for cell in numbers[1:]] == [1.5, -2.0]


def test_a_column_of_labels_stays_text_even_if_each_could_be_a_number():
    (areas,) = cells(pd.DataFrame({"area": ["27.1", "3"]}), {"t": ["area"]})
    assert [cell.value for cell in areas[1:]] == ["27.1", "3"]
