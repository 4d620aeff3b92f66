"""What this report gives the section on changes since an earlier year."""

from collections.abc import Callable
from pathlib import Path

import pandas as pd

from scrbook.methods.length import LengthModel
from scrbook.methods.length.assessment import main_series as main_series
from scrbook.results import read_result, year_folders


def refit_as_earlier(model: LengthModel, earlier_results: str) -> Callable[[int], dict[str, pd.Series]]:
    """Today's data cut where the earlier report's ended, whether or not its survey ran past its catch."""

    def refit(year: int) -> dict[str, pd.Series]:
        place = Path(earlier_results)
        saved = read_result(year_folders(place).get(year, place)).record["series"]
        return main_series(model.series_up_to(year, last_catch_year=max(map(int, saved["Fbar"]))))

    return refit
