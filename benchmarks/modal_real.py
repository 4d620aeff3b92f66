"""The year-class index from the real Skagerrak survey's lengths, beside other estimates of recruitment.

SCRBOOK_SHARED=FOLDER python benchmarks/modal_real.py
"""

import numpy as np
import pandas as pd
from length_real import real_file, real_observations

from scrbook.inputs import read_survey_lengths
from scrbook.methods.length import LengthModel, choices_for, stock_for
from scrbook.methods.year_classes.mixtures import fit_modes
from scrbook.methods.year_classes.model import YearClassModel, usual_selection


def by_year_class(last_year: int, last_catch: int) -> pd.Series:
    """The recommended length model's recruitment."""
    stock = stock_for("recommended")
    model = LengthModel(
        real_observations(1988, last_year, last_catch), stock, choices_for("recommended"), jitters=0
    )
    summary = model.summary.set_index("year")
    return summary["recruitment"].set_axis(summary.index - stock.recruitment_age)


if __name__ == "__main__":
    modal = fit_modes(read_survey_lengths(real_file("survey_at_length")))
    index = np.log(YearClassModel(modal.indices, **usual_selection(modal, None, None)).series)
    others = {
        "Length model, 1988–2015": by_year_class(2015, 2014),
        "ICES 2015, taken as age 0": pd.read_csv(real_file("ices_2015"), index_col="year")["recruitment"],
    }
    for name, series in others.items():
        for shift in (-1, 0, 1):
            both = pd.DataFrame(
                {"index": index, "other": np.log(series).set_axis(series.index + shift)}
            ).dropna()
            spans = (both, both.loc[:2002], both.loc[2003:], both.diff())
            whole, early, late, steps = (part.corr().iloc[0, 1] for part in spans)
            print(
                f"{name}, shifted by {shift:+d}: classes {both.index[0]}–{both.index[-1]}, r = {whole:.2f}; "
                f"to 2002 {early:.2f}; from 2003 {late:.2f}; of changes from class to class {steps:.2f}"
            )
