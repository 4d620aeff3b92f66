"""One library's fit in a process of its own, beside ours."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parent
THREAD_SETTINGS = [f"{name}_NUM_THREADS" for name in ("OMP", "OPENBLAS", "MKL", "NUMBA", "RAYON")]
# The peers stop iterating sooner than we do.
ESTIMATES_WITHIN, ERRORS_WITHIN = 1e-4, 1e-3
MEASURES = {"seconds": "CPU seconds", "added": "MB added by the fit", "peak": "MB, whole process"}


def fit(library: str, file: Path, repeats: int = 7) -> dict:
    """With one thread, since a second one spins while idle and adds to the CPU time."""
    if library.startswith("R "):
        command = ["Rscript", HERE / "fit_once.R", file.with_suffix(".csv"), *library.split()[1:]]
    else:
        command = [sys.executable, HERE / "fit_once.py", library, file, repeats]
    environment = os.environ | dict.fromkeys(THREAD_SETTINGS, "1")
    output = subprocess.run(
        list(map(str, command)), env=environment, check=True, stdout=subprocess.PIPE
    ).stdout
    found = json.loads(output.splitlines()[-1])
    print(f"{library}, {file.stem}: {found['seconds']:.3g} CPU s, {found['peak']:.0f} MB", file=sys.stderr)
    return found


def rows(work: str, beside: str, ours: dict, theirs: dict) -> list[dict]:
    return [
        {"work": work, "beside": beside, "measure": name, "ours": ours[key], "theirs": theirs[key]}
        for key, name in MEASURES.items()
    ]


def compared(work: str, peer: str, ours: dict, theirs: dict) -> list[dict]:
    np.testing.assert_allclose(theirs["estimates"], ours["estimates"], atol=ESTIMATES_WITHIN, err_msg=peer)
    np.testing.assert_allclose(theirs["errors"], ours["errors"], rtol=ERRORS_WITHIN, err_msg=peer)
    return rows(work, peer, ours, theirs)
