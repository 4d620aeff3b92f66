"""The recommended length model on many spans of the real Skagerrak data, and on the Maine files.

SCRBOOK_SHARED=FOLDER python benchmarks/length_spans.py [JITTERS]
"""

import sys
from itertools import product

import pandas as pd
from length_real import agreement, every_check, real_file, real_observations, show

from scrbook.inputs import read_lengths
from scrbook.methods.length import LengthModel, choices_for, observe, stock_for

# The first year, the last year and the last year of catch. The list was fixed before any was run.
SPANS = [
    (1988, 2015, 2014),
    (None, None, None),
    (1984, 2015, 2014),
    (1990, 2015, 2015),
    (1995, 2015, 2014),
    (2000, 2015, 2014),
    (2006, 2015, 2014),
    (1988, 2013, 2012),
    (1988, 2010, 2009),
    (1988, 2007, 2006),
    (1988, 2002, 2002),
    (1992, 2012, 2012),
    (1996, 2011, 2010),
    (1998, 2014, 2013),
]
MAINE = {
    "ages": (1, 6),
    "fbar_ages": (3, 5),
    "length_infinity": 35.2,
    "weight_a": 0.000593,
    "weight_b": 3.007,
    "maturity": (0, 0.02, 0.5, 0.95, 1, 1),
}


def skagerrak(jitters: int) -> None:
    for span in SPANS:
        data = real_observations(*span, catch_lengths=None, survey_lengths=None)
        model = LengthModel(
            data, stock_for("recommended"), choices_for("recommended"), jitters, m_multiples=[]
        )
        ratios, last = model.fit.catch_ratios, model.fit.series.ffill().iloc[-1]
        agreeing = model.starts.query("start == 'jitter'")["at_best"].sum()
        print(
            f"{data.years[0]}-{data.years[-1]}, catch to {data.last_catch_year}: SSB {last['ssb']:,.0f}, "
            f"Fbar {last['fbar']:.2f}; catch within {(ratios - 1).abs().max():.1%}; "
            f"{agreeing} of {jitters}"
        )
        show(every_check(model))
        if span == SPANS[0]:
            print(agreement(model.fit.series).round(2).to_string(index=False))


def maine() -> None:
    files = (real_file("x").with_name(f"maine_shrimp_{name}_at_length.csv") for name in ("catch", "survey"))
    frames = (read_lengths(file).frame for file in files)
    data = observe(*frames, catch_lengths=(10, 34), survey_lengths=(10, 34), survey_timing=0.75)
    for method, m in product(("paper", "recommended"), (0.25, 0.5)):
        model = LengthModel(data, stock_for(method, natural_mortality=m, **MAINE), choices_for(method))
        failed = pd.Series({check.name: check.finding for check in model.failures})
        with pd.option_context("display.max_colwidth", None):
            print(f"Maine, {method}, M = {m}, k = {model.fit.state['k']:.2f}, fails:\n{failed.to_string()}")


if __name__ == "__main__":
    skagerrak(int(sys.argv[1]) if len(sys.argv) > 1 else 10)
    maine()
