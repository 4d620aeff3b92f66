"""The length model beside the same likelihood in TMB: equal estimates first, then CPU time.

    python benchmarks/length_speed.py

Needs R with TMB and a C++ compiler. With SCRBOOK_SHARED set, the real data are compared too.
"""

import shutil
import statistics
import subprocess
import tempfile
import time
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from length_real import real_observations
from threadpoolctl import threadpool_limits

from scrbook.models.length import choices_for, observe, stock_for
from scrbook.models.length.fit import SERIES, fit_lengths
from scrbook.models.length.likelihood import Likelihood
from scrbook.models.length.parameters import Model
from scrbook.models.length.scales import scale_for
from scrbook.models.length.start import first_start
from scrbook.reports.skagerrak_length_model.recommended_stand_in import SimulatedStock
from scrbook.reports.skagerrak_length_model.stand_in import simulate

HERE = Path(__file__).resolve().parent
REPEATS = 9
# nlminb stops on a relative change of 1e-10, and TMB's errors come from a differenced Hessian.
TOLERANCES = {"nll": 1e-4, "estimates": 1e-3, "errors": 1e-2}


def r_list(values: dict) -> str:
    def literal(value: np.ndarray) -> str:
        numbers = "c(" + ", ".join(map(repr, value.ravel("F").tolist())).replace("nan", "NA_real_") + ")"
        return f"matrix({numbers}, {len(value)})" if value.ndim == 2 else numbers

    return "list(" + ",\n".join(f"{name} = {literal(np.asarray(v))}" for name, v in values.items()) + ")"


def run_tmb(model: Model, folder: Path) -> tuple[pd.DataFrame, pd.Series]:
    """TMB's estimates and times, from the starting values that we use."""
    data, stock, choices = model.data, model.stock, model.choices
    times, timing = np.unique(np.nan_to_num(data.timing, nan=np.nanmin(data.timing)), return_inverse=True)
    inputs = {
        "times": times,
        "timing": timing,
        "totals": np.where(model.fitted_totals, data.totals, np.nan),
        "maturity": stock.maturity,
        "m": stock.natural_mortality,
        **{name: getattr(stock, name) for name in ("length_infinity", "weight_a", "weight_b")},
        **{name: getattr(choices, name) for name in ("f_walk_sd", "penalty_sd", "catch_total_sd")},
    }
    for name, source in data.sources.items():
        inputs |= {f"{name}_numbers": source.numbers, f"{name}_edges": source.edges}
        inputs[f"{name}_offset"] = scale_for("sqrt", source).offset
    if model.by_length:
        edges, fitted = model.whole_range
        inputs |= {"catch_edges": edges, "first_fitted": fitted.start}
        inputs |= {"maturity_l50": stock.maturity_l50, "maturity_slope": stock.maturity_slope}
    start = {name: x for name, x in model.split(first_start(Likelihood(model))).items() if len(x)}
    (folder / "inputs.R").write_text(f"data <- {r_list(inputs)}\nparameters <- {r_list(start)}\n")
    command = ["Rscript", HERE / "length_tmb.R", folder, f"length_tmb_{choices.method}", str(REPEATS)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"TMB did not run:\n{done.stderr[-3000:]}")
    return pd.read_csv(folder / "estimates.csv"), pd.read_csv(folder / "run.csv").iloc[0]


def require_equal(model: Model, estimates: pd.DataFrame, nll: float) -> dict[str, float]:
    fit = fit_lengths(model)
    theirs = pd.concat([estimates[estimates["name"] == name] for name in SERIES])
    logs = np.concatenate([fit.log_results[name][0] for name in SERIES])
    # TMB has no sandwich, so the errors compared are those from the inverse Hessian.
    slopes = np.vstack([fit.log_results[name][1] for name in SERIES])
    errors = np.sqrt(((slopes @ fit.inverse_hessian) * slopes).sum(axis=1))
    gaps = {
        "nll": abs(fit.nll - nll),
        "estimates": np.abs(logs - theirs["log"].to_numpy()).max(),
        "errors": np.abs(errors / theirs["se"].to_numpy() - 1).max(),
    }
    if not all(gaps[name] < limit for name, limit in TOLERANCES.items()):
        raise RuntimeError(f"Our fit and TMB's differ: {gaps}")
    return gaps


def our_seconds(model: Model) -> float:
    # One thread, as under scrbook run and in R. A second one spins while idle, and doubles the CPU time.
    with threadpool_limits(1):
        began = time.process_time()
        fit_lengths(model).summary  # noqa: B018 (the errors are computed on demand)
        return time.process_time() - began


def measure() -> list[dict]:
    """Seconds from data in memory to estimates with errors. Ours has no compile step; TMB's is left out."""
    catch, totals, survey = SimulatedStock().sample().values()
    stand_ins = {"paper": observe(*simulate().values()), "recommended": observe(catch, survey, totals)}
    real, rows = real_observations(), []
    with tempfile.TemporaryDirectory() as temporary:
        for method, source in product(stand_ins, ["stand-in", "real data"] if real else ["stand-in"]):
            shutil.copy2(HERE / f"length_tmb_{method}.cpp", temporary)
            data, label = stand_ins[method] if source == "stand-in" else real, f"{method}, {source}"
            model = Model(data, stock_for(method), choices_for(method))
            estimates, run = run_tmb(model, Path(temporary))
            gaps = require_equal(model, estimates, run["nll"])
            differences = ", ".join(f"{name} {gap:.1e}" for name, gap in gaps.items())
            print(f"{label}: largest differences: {differences}; TMB compiled in {run['compile']:.1f} s")
            rows.append(
                {
                    "work": f"Length model, fit and standard errors ({label})",
                    "beside": "TMB",
                    "measure": "CPU seconds",
                    "ours": statistics.median(our_seconds(model) for _ in range(REPEATS)),
                    "theirs": float(run["set_up"] + run["fit"]),
                }
            )
    return rows


if __name__ == "__main__":
    print(pd.DataFrame(measure()).assign(ratio=lambda t: t["ours"] / t["theirs"]).to_string(index=False))
