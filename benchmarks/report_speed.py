"""Whole commands, beside plain papermill and nbconvert on a notebook that does next to nothing."""

import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import nbformat
import psutil
from logbooks import simulate

from scrbook.bundled import REPORTS

REPEATS = 3
BASELINE = """\
import matplotlib.pyplot as plt
import numpy, pandas, scipy, statsmodels.api
plt.plot([1, 2]);
"""


def command(*words) -> list[str]:
    return [sys.executable, "-m", *map(str, words)]


def seconds(folder: Path, *commands: list[str]) -> float:
    began = time.perf_counter()
    for each in commands:
        subprocess.run(each, cwd=folder, check=True, capture_output=True)
    return time.perf_counter() - began


def peak_megabytes(folder: Path, words: list[str]) -> float:
    """Of the runner and its kernel together, sampled in a run that is not timed."""
    process, peak = psutil.Popen(words, cwd=folder, stdout=subprocess.DEVNULL), 0
    while process.poll() is None:
        with suppress(psutil.Error):
            peak = max(
                peak, sum(each.memory_info().rss for each in [process, *process.children(recursive=True)])
            )
        time.sleep(0.01)
    return peak / 2**20


def measure() -> list[dict]:
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
        nbformat.write(
            nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(BASELINE)], metadata=kernel),
            folder / "plain.ipynb",
        )
        simulate(1_000_000, 1000).to_csv(folder / "hauls.csv", index=False)
        cpue = [name for name in REPORTS if name.endswith("cpue")]
        work = {
            "baseline": [
                command("papermill", "plain.ipynb", "out.ipynb"),
                command("nbconvert", "--to", "html", "out.ipynb"),
            ],
            **{f"run {name}": [command("scrbook", "run", name, "--force")] for name in REPORTS},
            "run, all five unchanged": [command("scrbook", "run")],
            "--help": [command("scrbook", "--help")],
            "list": [command("scrbook", "list")],
            **{
                name: [
                    command("scrbook", "run", name, "--force", "--out", "large", "-p", "data", "hauls.csv")
                ]
                for name in cpue
            },
        }
        # Round by round, so that a slow spell of the machine falls on all alike.
        rounds = [
            {name: seconds(folder, *commands) for name, commands in work.items()} for _ in range(REPEATS)
        ]
        taken = {name: statistics.median(each[name] for each in rounds) for name in work}
        table = [
            (f"scrbook {name}", "the baseline", "seconds", taken[name], taken["baseline"])
            for name in work
            if name not in ("baseline", *cpue)
        ]
        for name in cpue:
            sizes = [
                next((folder / out / name).glob("*/report.html")).stat().st_size / 2**20
                for out in ("large", "reports")
            ]
            memory = [peak_megabytes(folder, work[key][0]) for key in (name, f"run {name}")]
            figures = {
                "seconds": (taken[name], taken[f"run {name}"]),
                "MB, all processes": memory,
                "MB of HTML": sizes,
            }
            table += [
                (f"{name}, 1,000,000 hauls", "its default report", what, *pair)
                for what, pair in figures.items()
            ]
    return [dict(zip(("work", "beside", "measure", "ours", "theirs"), row, strict=True)) for row in table]
