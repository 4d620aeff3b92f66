"""The survey's totals and numbers at length, beside R's survey package; and its whole report's time and memory.

The data are the Gulf of Alaska perch, in the folder that SCRBOOK_SHARED names. Times are CPU seconds.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from scrbook import SurveyIndex, read_survey_records
from scrbook.methods.survey.design import Design
from scrbook.methods.survey.estimates import at_length
from scrbook.methods.survey.lengths import Lengths
from scrbook.methods.survey.stations import Stations

COLUMNS = {
    "swept_area": "swept_km2",
    "weight": "weight_kg",
    "area": "area_km2",
    "length_data.number": "measured",
}
FILES = {
    "tows": "tows.csv.gz",
    "strata": "strata.csv",
    "length_data": "lengths.csv.gz",
    "age_data": "ages.csv.gz",
}


def seconds(work: Callable[[], object]) -> float:
    times = []
    for _ in range(7):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def analysis(folder: Path) -> SurveyIndex:
    read = {
        name: read_survey_records(folder / file, name=name, columns=COLUMNS) for name, file in FILES.items()
    }
    return (
        SurveyIndex(read["tows"], read["strata"])
        .with_lengths(read["length_data"])
        .with_ages(read["age_data"])
    )


def beside_r(perch: Path, scratch: Path) -> list[dict]:
    """R is given each tow's densities ready made, since its package does not raise samples."""
    survey = analysis(perch)
    tows = survey.stations.frame[["survey", "year", "stratum", "area"]]
    by_length = survey.stations.densities(survey.lengths.at_length) / 1e6
    densities = np.hstack([survey.densities[["biomass", "number"]], by_length])
    tows.join(pd.DataFrame(densities).add_prefix("d_")).to_csv(scratch / "tows.csv", index=False)
    command = [
        "Rscript",
        Path(__file__).with_name("survey_once.R"),
        scratch / "tows.csv",
        scratch / "answers.csv",
    ]
    theirs = float(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)
    answers = pd.read_csv(scratch / "answers.csv")
    for name, ours in zip(("total", "se"), Design(tows).by_year(densities), strict=True):
        np.testing.assert_allclose(ours.ravel(), answers[name], rtol=1e-8)

    def from_records() -> None:
        stations = Stations(survey.tows, survey.strata, None, None, None)
        at_length(Lengths(stations, survey.records[1][0], None, None, 3))

    works = {
        "from each tow's densities": lambda: Design(tows).by_year(densities),
        "with our joining and raising too": from_records,
    }
    row = {"beside": "R's survey", "measure": "seconds", "theirs": theirs}
    return [
        row | {"work": f"Totals at length, {name}", "ours": seconds(work)} for name, work in works.items()
    ]


def tenfold(perch: Path, scratch: Path) -> Path:
    """Each tow ten times over, under new numbers."""
    for file in FILES.values():
        table = pd.read_csv(perch / file)
        if "tow" in table:
            table = pd.concat([table.assign(tow=10 * table["tow"] + copy) for copy in range(10)])
        table.to_csv(scratch / file, index=False)
    return scratch


def whole_report(folder: Path | None, out: Path) -> tuple[float, float]:
    """The command's CPU seconds, and the peak MB of its largest process. With no folder, the default report's."""
    command = [sys.executable, "-m", "scrbook", "run", "stratified_survey", "--out", str(out)]
    if folder:
        command += [word for name, file in FILES.items() for word in ("-p", name, str(folder / file))]
        command += ["-p", "columns", ",".join(f"{ours}={theirs}" for ours, theirs in COLUMNS.items())]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def measure() -> list[dict]:
    if "SCRBOOK_SHARED" not in os.environ:
        return []
    perch = Path(os.environ["SCRBOOK_SHARED"], "real/survey/alaska_ocean_perch")
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        rows = beside_r(perch, scratch)
        folders = [None, perch, tenfold(perch, scratch)]
        default, real, large = (whole_report(each, scratch / f"out{i}") for i, each in enumerate(folders))
    keys = ("work", "beside", "measure", "ours", "theirs")
    reports = [
        ("The perch's whole report", "The default report", "seconds", real[0], default[0]),
        ("Ten times the perch's tows", "The perch", "MB, whole process", large[1], real[1]),
    ]
    return rows + [dict(zip(keys, each, strict=True)) for each in reports]
