"""The production model beside the same likelihood in TMB: equal estimates and errors first, then CPU time.

    python benchmarks/run.py production_speed

Each makes one search from the same start, and gives B/Bmsy and F/Fmsy with their errors. Each time includes the
set-up for those data, but not TMB's compiling. Needs R with TMB. With SCRBOOK_SHARED set, real stocks join in.
"""

import os
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from length_speed import r_list
from stress_production import GUIDED, simulate

from scrbook.methods.production import search
from scrbook.methods.production.fit import Z95, Fit, fit_from_starts
from scrbook.methods.production.observations import Observations, observe
from scrbook.methods.production.priors import VAGUE, in_force

HERE = Path(__file__).resolve().parent
REPEATS = 3


def cases() -> Iterator[tuple[str, Observations, dict]]:
    for years in (30, 60, 120):
        yield f"{years} simulated years", observe(*simulate(0, years=years)[:2]), GUIDED
    if shared := os.environ.get("SCRBOOK_SHARED"):
        for stock in ("polacheck_albacore", "gulf_shrimp_anticosti", "atlantic_bigeye"):
            files = (Path(shared, "real/production", stock, name) for name in ("catch.csv", "indices.csv"))
            yield stock, observe(*map(pd.read_csv, files), use_cvs=False), {}


def ours(data: Observations, priors: dict) -> tuple[Fit, float]:
    seconds = []
    for _ in range(REPEATS):
        start = time.process_time()
        (fit,) = fit_from_starts(data, in_force(priors, data.names), 1)
        _ = fit.summary, fit.points
        seconds.append(time.process_time() - start)
    return fit, statistics.median(seconds)


def theirs(fit: Fit, folder: Path) -> pd.DataFrame:
    likelihood, data = fit.likelihood, fit.data
    theta, states = search.guess(likelihood, search.STARTS[0])
    first = likelihood.priors.get("bkfrac", VAGUE)
    inputs = {
        "log_catch": np.log(data.catch),
        "log_index": np.log(data.indices["index"]),
        "index_step": data.index_steps,
        "which": data.indices["index_name"].map(data.names.index),
        "contrasts": likelihood._contrasts,
        "prior_mean": likelihood._prior_means,
        "prior_sd": likelihood._prior_sds,
        "first": [np.log(first.median), first.sd],
        "free": 1 * likelihood.free,
    }
    parameters = {
        "theta": np.where(likelihood.free, theta, fit.point.theta),
        "b": states[::2],
        "f": states[1::2],
    }
    (folder / "inputs.R").write_text(f"data <- {r_list(inputs)}\nparameters <- {r_list(parameters)}\n")
    command = ["Rscript", HERE / "production_tmb.R", folder, REPEATS]
    subprocess.run(list(map(str, command)), check=True, stdout=subprocess.DEVNULL)
    return pd.read_csv(folder / "result.csv")


def measure() -> list[dict]:
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        shutil.copy(HERE / "production_tmb.cpp", folder)
        for label, data, priors in cases():
            fit, seconds = ours(data, priors)
            other = theirs(fit, Path(folder))
            logs, upper = (
                np.log(fit.summary[[f"b_bmsy{end}", f"f_fmsy{end}"]].to_numpy().ravel("F"))
                for end in ("", "_upper")
            )
            np.testing.assert_allclose(other["nll"], fit.point.value, atol=1e-4, err_msg=label)
            np.testing.assert_allclose(other["log"], logs, atol=1e-3, err_msg=label)
            np.testing.assert_allclose(other["se"], (upper - logs) / Z95, rtol=1e-2, err_msg=label)
            row = {"work": f"Production model, {label}", "beside": "TMB", "measure": "CPU seconds"}
            rows.append(row | {"ours": seconds, "theirs": other["seconds"][0]})
    return rows
