"""The worked stock's two indices, as the survey and catch-rate reports make them from its simulated records."""

import pandas as pd

from scrbook.bundled import SIMULATED
from scrbook.inputs import read_logbooks
from scrbook.inputs.survey import read_survey_records
from scrbook.methods.catch_rates.analysis import CatchRates
from scrbook.methods.survey.analysis import SurveyIndex
from scrbook.reports.stand_ins import save

_FEBRUARY = 0.125


def indices() -> pd.DataFrame:
    folder = SIMULATED / "stratified_survey"
    tows, strata = (read_survey_records(folder / f"{name}.csv", name=name) for name in ("tows", "strata"))
    survey = SurveyIndex(tows, strata).index.reset_index()
    rates = CatchRates(
        read_logbooks(folder / "logbooks.csv", factors=["month", "vessel", "gear"]), "recommended"
    ).index
    survey = survey.assign(index_name="survey", cv=survey["index_se"] / survey["index"], timing=_FEBRUARY)
    rates = rates.assign(index_name="cpue", cv=rates["se"].where(rates["se"] > 0), timing=0.5)
    both = pd.concat([survey.round({"index": 0}), rates])
    return both[["index_name", "year", "index", "cv", "timing"]].round(3)


if __name__ == "__main__":
    save(indices(), SIMULATED / "production_model" / "indices.csv")
