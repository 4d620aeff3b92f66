"""The length model beside the same likelihood in TMB: equal estimates first, then CPU time.

    python benchmarks/length_speed.py [PART OF A LABEL]

Needs R with TMB and a C++ compiler. With SCRBOOK_SHARED set, the real data are compared too.
"""

import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import length_other_stocks
import numpy as np
import pandas as pd
from length_real import real_observations
from length_stocks import Stock, draw
from threadpoolctl import threadpool_limits

from scrbook.methods.length import choices_for, observe, stock_for
from scrbook.methods.length.fit import SERIES, fit_lengths
from scrbook.methods.length.likelihood import Likelihood
from scrbook.methods.length.parameters import Model
from scrbook.methods.length.scales import scale_for
from scrbook.methods.length.start import first_start
from scrbook.reports.skagerrak_length_model.recommended_stand_in import SimulatedStock
from scrbook.reports.skagerrak_length_model.stand_in import simulate

HERE = Path(__file__).resolve().parent
REPEATS = 5
# nlminb stops on a relative change of 1e-10, and TMB's errors come from a differenced Hessian.
TOLERANCES = {"nll": 1e-4, "estimates": 1e-3, "errors": 1e-2}


def r_list(values: dict) -> str:
    def literal(value: np.ndarray) -> str:
        numbers = (
            "as.numeric(c("
            + ", ".join(map(repr, value.ravel("F").tolist())).replace("nan", "NA_real_")
            + "))"
        )
        return f"matrix({numbers}, {len(value)}, {value.shape[1]})" if value.ndim == 2 else numbers

    return "list(" + ",\n".join(f"{name} = {literal(np.asarray(v))}" for name, v in values.items()) + ")"


def index_inputs(model: Model) -> dict[str, np.ndarray]:
    values, kinds = [], []
    for i, each in enumerate(model.data.indices):
        values += [(i, year - model.data.years[0], *row) for year, *row in each.table.itertuples()]
        kinds.append(
            (["survey", "fleet", "mature"].index(each.follows), *model.choices.priors.get(each.name, (0, 0)))
        )
    return {"indices": np.reshape(values, (-1, 5)), "kinds": np.reshape(kinds, (-1, 3))}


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
        edges, fitted = model.grids["catch"][:2]
        inputs |= {"catch_edges": edges, "first_fitted": fitted.start}
        inputs |= {name: getattr(stock, name) for name in ("maturity_l50", "maturity_slope", "length_zero")}
        inputs |= {"ages": [*stock.ages, *stock.fbar_ages, stock.recruitment_age], "S": model.steps}
        inputs |= {"totals": data.totals[: len(data.fished_years)], **index_inputs(model)}
    start = model.split(first_start(Likelihood(model)))
    start = {name: x for name, x in start.items() if len(x) or model.by_length}
    (folder / "inputs.R").write_text(f"data <- {r_list(inputs)}\nparameters <- {r_list(start)}\n")
    command = ["Rscript", HERE / "length_tmb.R", folder, f"length_tmb_{choices.method}", str(REPEATS)]
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"TMB did not run:\n{done.stderr[-3000:]}")
    return pd.read_csv(folder / "estimates.csv"), pd.read_csv(folder / "run.csv").iloc[0]


def require_equal(model: Model, estimates: pd.DataFrame, nll: float, optimum: np.ndarray) -> dict[str, float]:
    fit = fit_lengths(model)
    if fit.nll < nll - 1:
        print(
            f"TMB's search ended at another optimum, {nll - fit.nll:.1f} worse than ours. We compare at that one."
        )
        fit = fit.restarted(optimum)
    theirs = pd.concat([estimates[estimates["name"] == name] for name in SERIES])
    estimated = {name: slice(None) for name in SERIES} | {"fbar": model.open[: len(model.data.fished_years)]}
    logs = np.concatenate([fit.log_results[name][0][rows] for name, rows in estimated.items()])
    # TMB has no sandwich, so the errors compared are those from the inverse Hessian.
    slopes = np.vstack([fit.log_results[name][1][rows] for name, rows in estimated.items()])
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


def models() -> dict[str, Model]:
    catch, totals, survey = SimulatedStock().sample().values()
    closure, whole = (
        draw(Stock(closed=(2009, 2010, 2011, 2019, 2020)), 0),
        {"catch_lengths": None, "survey_lengths": None},
    )
    data = {
        "paper, stand-in": observe(*simulate().values()),
        "recommended, stand-in": observe(catch, survey, totals, **whole),
        "recommended, simulated closure": observe(closure.catch, closure.survey, closure.totals, **whole),
    }
    if real := real_observations():
        data |= {"paper, Skagerrak": real, "recommended, Skagerrak": real_observations(**whole)}
    methods = {label: label.partition(",")[0] for label in data}
    found = {label: Model(data[label], stock_for(each), choices_for(each)) for label, each in methods.items()}
    for name in ("chile_anchoveta_north", "aleutian_cod") if real else ():
        other = length_other_stocks.assess(name)
        found[f"recommended, {name.replace('_', ' ')}"] = Model(other.data, other.stock, other.form)
    return found


def measure(only: str = "") -> list[dict]:
    """Seconds from data in memory to estimates with errors. Ours has no compile step; TMB's is left out."""
    rows = []
    with tempfile.TemporaryDirectory() as temporary:
        for label, model in models().items():
            if only not in label:
                continue
            shutil.copy2(HERE / f"length_tmb_{model.choices.method}.cpp", temporary)
            estimates, run = run_tmb(model, Path(temporary))
            gaps = require_equal(model, estimates, run["nll"], np.loadtxt(Path(temporary) / "optimum.txt"))
            differences = ", ".join(f"{name} {gap:.1e}" for name, gap in gaps.items())
            print(
                f"{label}: TMB's optimum is {run['nll']:.5f}; largest differences: {differences}", flush=True
            )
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
    print(
        pd.DataFrame(measure(*sys.argv[1:]))
        .assign(ratio=lambda t: t["ours"] / t["theirs"])
        .to_string(index=False)
    )
