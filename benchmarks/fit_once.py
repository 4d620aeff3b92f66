"""One library's fit to one file, in a process of its own: prints its CPU time, memory and year effects as JSON.

python benchmarks/fit_once.py LIBRARY FILE.parquet REPEATS
"""

import json
import re
import statistics
import sys
import time
from pathlib import Path

import numpy as np
import pandas as pd

FACTORS = ["year", "vessel", "month", "gear"]
FORMULA = " + ".join(FACTORS)


def year_effects(fit):
    table, years = fit.coefficients(), fit.design.terms["year"].columns[1:]
    return table["estimate"].to_numpy()[years], table["se"].to_numpy()[years]


def scrbook_mixed_gamma(frame, family="gamma"):
    from scrbook.stats.mixed import fit_mixed

    fit = fit_mixed(frame, f"cpue ~ {FORMULA}", random=["vessel:year"], family=family)
    assert fit.converged, fit.problem
    return year_effects(fit)


def scrbook_mixed_tweedie(frame):
    return scrbook_mixed_gamma(frame, "tweedie")


def scrbook_gamma(frame):
    from scrbook.stats.factor import fit_factors

    fit = fit_factors(frame, f"cpue ~ {FORMULA}", family="gamma", weights="effort", reference="first")
    return year_effects(fit)


def scrbook_normal(frame):
    from scrbook.stats.factor import fit_factors

    fit = fit_factors(frame, f"log(cpue) ~ {FORMULA}", reference="first")
    return year_effects(fit)


def statsmodels(frame):
    import statsmodels.api as sm

    family = sm.families.Gamma(sm.families.links.Log())
    fit = sm.GLM.from_formula(f"cpue ~ {FORMULA}", frame, family=family, var_weights=frame["effort"]).fit()
    return fit.params.filter(like="year"), fit.bse.filter(like="year")


def glum(frame):
    from glum import GeneralizedLinearRegressor

    model = GeneralizedLinearRegressor(
        family="gamma", link="log", alpha=0, drop_first=True, gradient_tol=1e-7
    )
    # Its errors take weights as counts of records, so they are scaled to a mean of one.
    data = frame[FACTORS], frame["cpue"], (frame["effort"] / frame["effort"].mean()).to_numpy()
    model.fit(*data)
    errors = model.std_errors(*data[:2], sample_weight=data[2], robust=False, expected_information=True)
    # It corrects for the degrees of freedom a second time, after the dispersion has.
    errors *= np.sqrt(1 - len(errors) / len(frame))
    years = len(frame["year"].cat.categories) - 1
    return model.coef_[:years], errors[1 : years + 1]


def pyfixest(frame):
    import pyfixest

    # The other factors are absorbed, which is its fast path. It gives no estimates for them.
    options = {"vcov": "iid", "lean": True, "copy_data": False, "store_data": False}
    fit = pyfixest.feols("log_cpue ~ i(year, ref=1990) | vessel + month + gear", frame, **options)
    return fit.coef(), fit.se()


def megabytes(field: str) -> float:
    return int(re.search(rf"{field}:\s+(\d+)", Path("/proc/self/status").read_text())[1]) / 1024


if __name__ == "__main__":
    fit, frame = globals()[sys.argv[1]], pd.read_parquet(sys.argv[2])
    frame = frame.astype(dict.fromkeys(FACTORS, "category")).assign(cpue=frame["catch"] / frame["effort"])
    frame["log_cpue"] = np.log(frame["cpue"].where(frame["cpue"] > 0))
    # A small fit first, so that imports and compilation are not timed.
    small = frame[frame["vessel"].cat.codes < 3].head(2000)
    fit(
        small.apply(
            lambda column: column.cat.remove_unused_categories() if column.name in FACTORS else column
        )
    )
    Path("/proc/self/clear_refs").write_text("5")  # resets the peak
    before, seconds, peak = megabytes("VmRSS"), [], None
    for _ in range(int(sys.argv[3])):
        began = time.process_time()
        estimates, errors = fit(frame)
        seconds.append(time.process_time() - began)
        peak = peak or megabytes("VmHWM")
    found = {"seconds": statistics.median(seconds), "peak": peak, "added": peak - before}
    print(json.dumps(found | {"estimates": list(estimates), "errors": list(errors)}))
