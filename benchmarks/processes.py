"""One library's fit in a process of its own, beside ours."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
CORES = os.cpu_count()
THREAD_SETTINGS = [f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")]
# The peers stop iterating sooner than we do.
ESTIMATES_WITHIN, ERRORS_WITHIN = 1e-4, 1e-3
MEASURES = {"seconds": "seconds", "added": "MB added by the fit", "peak": "MB, whole process"}


def fit(library: str, file: Path, repeats: int = 7, threads: int = CORES) -> dict:
    """Ours is left every core, as in JupyterLab, and must limit its threads by itself."""
    if library.startswith("R "):
        command = ["Rscript", HERE / "fit_once.R", file.with_suffix(".csv"), threads, *library.split()[1:]]
    else:
        command = [sys.executable, HERE / "fit_once.py", library, file, repeats]
    environment = os.environ | dict.fromkeys(THREAD_SETTINGS, str(threads))
    output = subprocess.run(
        list(map(str, command)), env=environment, check=True, stdout=subprocess.PIPE
    ).stdout
    found = json.loads(output.splitlines()[-1]) | {"threads": threads}
    load = os.getloadavg()[0]
    print(
        f"{library}, {file.stem}, threads {threads}: {found['seconds']:.3g} s, load {load:.1f}",
        file=sys.stderr,
    )
    return found


def fastest(library: str, file: Path, repeats: int = 7) -> dict:
    """With one thread or with every core, whichever takes less time."""
    return min(
        (fit(library, file, repeats, threads) for threads in {1, CORES}), key=lambda run: run["seconds"]
    )


def rows(work: str, beside: str, ours: dict, theirs: dict) -> list[dict]:
    return [
        {"work": work, "beside": beside, "measure": name, "ours": ours[key], "theirs": theirs[key]}
        for key, name in MEASURES.items()
    ]


def compared(work: str, peer: str, ours: dict, theirs: dict) -> list[dict]:
    np.testing.assert_allclose(theirs["estimates"], ours["estimates"], atol=ESTIMATES_WITHIN, err_msg=peer)
    np.testing.assert_allclose(theirs["errors"], ours["errors"], rtol=ERRORS_WITHIN, err_msg=peer)
    return rows(work, f"{peer}, threads: {theirs['threads']}", ours, theirs)
