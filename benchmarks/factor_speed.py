"""The factor model beside R, statsmodels, glum and pyfixest: equal estimates first, then time and memory."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from logbooks import simulate

HERE = Path(__file__).resolve().parent
REPEATS = 7
# The peers stop iterating sooner than we do.
ESTIMATES_WITHIN, ERRORS_WITHIN = 1e-4, 1e-3


def fit(library: str, file: Path) -> dict:
    if library == "R glm":
        command = ["Rscript", HERE / "fit_once.R", file.with_suffix(".csv")]
    else:
        command = [
            sys.executable,
            HERE / "fit_once.py",
            library,
            file,
            "1" if library == "statsmodels" else str(REPEATS),
        ]
    # scrbook run gives its kernels one thread. The peers may use every core.
    environment = os.environ | ({"OMP_NUM_THREADS": "1"} if library.startswith("scrbook") else {})
    return json.loads(
        subprocess.run(command, env=environment, check=True, stdout=subprocess.PIPE).stdout.splitlines()[-1]
    )


def rows(work: str, beside: str, ours: dict, theirs: dict) -> list[dict]:
    measures = {"seconds": "seconds", "added": "MB added by the fit", "peak": "MB, whole process"}
    return [
        {"work": work, "beside": beside, "measure": name, "ours": ours[key], "theirs": theirs[key]}
        for key, name in measures.items()
    ]


def compared(work: str, peer: str, ours: dict, file: Path) -> list[dict]:
    theirs = fit(peer, file)
    np.testing.assert_allclose(theirs["estimates"], ours["estimates"], atol=ESTIMATES_WITHIN, err_msg=peer)
    np.testing.assert_allclose(theirs["errors"], ours["errors"], rtol=ERRORS_WITHIN, err_msg=peer)
    return rows(work, peer, ours, theirs)


def measure() -> list[dict]:
    with tempfile.TemporaryDirectory() as folder:
        small, longer, large = (Path(folder, f"{name}.parquet") for name in ("small", "longer", "large"))
        logbooks = simulate(100_000, 300)
        logbooks.to_parquet(small)
        logbooks.to_csv(small.with_suffix(".csv"), index=False)
        simulate(1_000_000, 300).to_parquet(longer)
        simulate(1_000_000, 1000).to_parquet(large)
        ours, table = fit("scrbook_gamma", small), []
        for peer in ("R glm", "statsmodels", "glum"):
            table += compared("Gamma, 100,000 records, 300 vessels", peer, ours, small)
        table += rows(
            "Gamma, 1,000,000 records, 300 vessels",
            "a tenth of the records",
            fit("scrbook_gamma", longer),
            ours,
        )
        table += compared(
            "Gamma, 1,000,000 records, 1,000 vessels", "glum", fit("scrbook_gamma", large), large
        )
        return table + compared(
            "Log-linear, 1,000,000 records, 1,000 vessels", "pyfixest", fit("scrbook_normal", large), large
        )
