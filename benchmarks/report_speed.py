"""The CPU time of whole commands, drafts and the panel. docs/evidence/performance.md gives the method.

python benchmarks/report_speed.py [--rounds N] [commands] [drafts] [large] [panel] [lengths] [chain]
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import nbformat
import psutil
from logbooks import simulate

from scrbook.bundled import REPORTS

ROUNDS = 2
BASELINE = """\
import matplotlib.pyplot as plt
import numpy, pandas, scipy, statsmodels.api
plt.plot([1, 2]);
"""
CATCH_RATES = ["flemish_cap_cpue", "greenland_cpue"]
# A user's Python compiles each module once.
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}

Row = tuple[str, str, str, float, float]


def real_data() -> dict[str, dict]:
    if not (shared := os.environ.get("SCRBOOK_SHARED")):
        print("SCRBOOK_SHARED does not name the real data, so the parts that need it are skipped.")
        return {}
    real = Path(shared).resolve() / "real"
    return {
        "shrimp_year_class": {"data": real / "north_sea_cod_surveys.csv"},
        "flemish_cap_cpue": {"data": real / "shrimp_2hj3k_hours.csv", "terms": "year,vessel,month,gear,area"},
        "greenland_cpue": {"data": real / "shrimp_2hj3k_hours.csv"},
        "cod_year_class": {
            "stock": "4TVn",
            "data": real / "cod_4t_tows.csv",
            "strata": real / "cod_strata_areas.csv",
        },
        "skagerrak_length_model": {
            "catch_data": real / "skagerrak_catch_at_length.csv",
            "survey_data": real / "skagerrak_survey_at_length.csv",
            "catch_totals": real / "skagerrak_catch_totals.csv",
            **{"first_year": 1988, "last_year": 2015, "last_catch_year": 2014},
            **{"selectivity_breaks": 2006, "catchability_breaks": "2004,2006"},
        },
    }


def options(**parameters) -> list[str]:
    return [word for name, value in parameters.items() for word in ("-p", name, str(value))]


def children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


class Bench:
    """Runs commands in one folder, and remembers what each took."""

    def __init__(self, folder: Path, rounds: int) -> None:
        self.folder, self.rounds = folder, rounds
        self.taken: dict[tuple[str, ...], list[float]] = {}
        self.megabytes: dict[tuple[str, ...], float] = {}

    def once(self, *words: str) -> None:
        """The time and the memory are those of the runner and its kernels together."""
        began, peak = children_seconds(), 0
        with tempfile.TemporaryFile() as said:
            command = [sys.executable, "-m", *words]
            process = psutil.Popen(command, cwd=self.folder, env=ENVIRONMENT, stdout=said, stderr=said)
            while process.poll() is None:
                with suppress(psutil.Error):
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(each.memory_info().rss for each in family))
                    process.wait(0.1)
            said.seek(0)
            assert process.wait() == 0, said.read().decode()
        self.taken.setdefault(words, []).append(children_seconds() - began)
        self.megabytes[words] = peak / 2**20

    def seconds(self, *commands: tuple[str, ...], rounds: int = 0) -> list[float]:
        """Round by round, so that a slow spell of the machine falls on all alike."""
        for done in range(rounds or self.rounds):
            for words in commands:
                if len(self.taken.get(words, ())) <= done:
                    self.once(*words)
        return [statistics.median(self.taken[words]) for words in commands]

    def logbooks(self, records: int, vessels: int) -> Path:
        simulate(records, vessels).to_csv(path := self.folder / f"hauls_{records}_{vessels}.csv", index=False)
        return path


def report(name: str, out: str = "reports", **parameters) -> tuple[str, ...]:
    return ("scrbook", "run", name, "--force", "--out", out, *options(**parameters))


def commands(bench: Bench) -> Iterator[Row]:
    kernel = {"kernelspec": {"name": "python3", "display_name": "Python 3", "language": "python"}}
    plain = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(BASELINE)], metadata=kernel)
    nbformat.write(plain, bench.folder / "plain.ipynb")
    work = {
        **{f"run {name}": report(name) for name in REPORTS},
        "run, all unchanged": ("scrbook", "run"),
        "--help": ("scrbook", "--help"),
        "list": ("scrbook", "list"),
    }
    executing, converting, *ours = bench.seconds(
        ("papermill", "plain.ipynb", "out.ipynb"), ("nbconvert", "--to", "html", "out.ipynb"), *work.values()
    )
    for name, taken in zip(work, ours, strict=True):
        yield f"scrbook {name}", "the baseline", "CPU seconds", taken, executing + converting


def drafts(bench: Bench) -> Iterator[Row]:
    for name, parameters in real_data().items():
        full = report(name, "real", **parameters)
        (whole,), (draft,) = bench.seconds(full, rounds=1), bench.seconds((*full, "--draft"))
        yield f"{name}, draft on real data", "its full run", "CPU seconds", draft, whole


def large(bench: Bench) -> Iterator[Row]:
    for method, vessels in (("paper", 1000), ("recommended", 300)):
        hauls = bench.logbooks(1_000_000, vessels)
        for name in CATCH_RATES:
            pair = report(name, method, data=hauls, method=method), report(name)
            seconds = bench.seconds(*pair, rounds=1)
            pages = [next((bench.folder / out / name).glob("*/report.html")) for out in (method, "reports")]
            figures = {
                "CPU seconds": seconds,
                "MB, all processes": [bench.megabytes[each] for each in pair],
                "MB of HTML": [page.stat().st_size / 2**20 for page in pages],
            }
            for what, (ours, theirs) in figures.items():
                work = f"{name}, {method}, 1,000,000 hauls of {vessels:,} vessels"
                yield work, "its default report", what, ours, theirs


def panel(bench: Bench) -> Iterator[Row]:
    hauls = bench.logbooks(100_000, 300)
    for name in CATCH_RATES:
        (full,) = bench.seconds(report(name, "panel", data=hauls), rounds=1)
        command = [
            sys.executable,
            Path(__file__).with_name("panel_once.py"),
            name,
            "exclude",
            *options(data=hauls),
        ]
        redraw = subprocess.run(command, cwd=bench.folder, env=ENVIRONMENT, capture_output=True, check=True)
        yield (
            f"{name}, a redraw on 100,000 records",
            "its full run",
            "CPU seconds",
            float(redraw.stdout),
            full,
        )


def lengths(bench: Bench) -> Iterator[Row]:
    if real := real_data():
        survey, name = real["skagerrak_length_model"]["survey_data"], "shrimp_year_class"
        ours, default = bench.seconds(report(name, "lengths", length_data=survey), report(name))
        yield f"{name}, 41 years of real lengths", "its default report", "CPU seconds", ours, default


def chain(bench: Bench) -> Iterator[Row]:
    bench.once("scrbook", "init", "stock")
    config = ("--config", "stock/scrbook.toml")
    whole = ("scrbook", "run", "north", "--force", *config)
    what_if = (
        "scrbook",
        "run",
        "survey",
        "-p",
        "exclude",
        "stratum=101",
        "--as",
        "without",
        "--follow",
        "--draft",
    )
    taken, drafted = bench.seconds(whole, (*what_if, "--force", *config))
    work = "A what-if on the worked stock's survey, drafted through to the catch options"
    yield work, "the whole stock, from tows to its page", "CPU seconds", drafted, taken


PARTS = {part.__name__: part for part in (commands, drafts, large, panel, lengths, chain)}


def measure(parts=tuple(PARTS), rounds: int = ROUNDS) -> list[dict]:
    with tempfile.TemporaryDirectory() as temporary:
        bench = Bench(Path(temporary), rounds)
        bench.once(
            *report("shrimp_year_class", "warm"), "--draft"
        )  # fills the caches of the disk and of Python
        table = [row for part in parts for row in PARTS[part](bench)]
    return [dict(zip(("work", "beside", "measure", "ours", "theirs"), row, strict=True)) for row in table]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=", ".join(PARTS))
    parser.add_argument("--rounds", type=int, default=ROUNDS)
    chosen = parser.parse_args()
    for row in measure(chosen.parts or PARTS, chosen.rounds):
        ratio = row["ours"] / row["theirs"]
        print("{work}: {ours:.4g} {measure}; {beside}: {theirs:.4g}".format(**row), f"(ratio {ratio:.3g})")
