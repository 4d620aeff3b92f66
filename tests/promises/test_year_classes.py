"""Retired calls of the year-class reports that the released notebooks' default runs do not reach."""

import pandas as pd
import pytest

from scrbook import InputError
from scrbook.reports import cod_year_class, shrimp_year_class
from support import dataset


def test_a_parameter_without_its_file_is_refused_under_the_released_name():
    with pytest.raises(InputError, match="applies only with recruitment"):
        shrimp_year_class.refuse_idle(["taper"])


def test_the_catch_by_area_is_still_shown_in_one_call():
    class Shown(dict):
        section = figure = lambda *_, **__: None

        def table(self, frame, name, *_, **__):
            self[name] = frame

    catches = pd.DataFrame({"year": [1990, 1990], "area": ["4T", "4Vn"], "catch": [30, 10]})
    cod_year_class.show_catches(shown := Shown(), dataset(catches))
    assert shown["catch_by_area"]["share"].tolist() == [0.75, 0.25]
