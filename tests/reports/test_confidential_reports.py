"""Both catch-rate reports with confidential set, and a search of all that they write."""

import base64
import html
import io
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

from scrbook.cli import main
from support import contents, newest, prose, table

VESSELS = [
    "Quixotic",
    "Zéphyr Noir",
    "Havørn",
    "Wombat & Co",
    "Kvitbjørn",
    "Xanadu-II",
    "880417",
    "Jabberwock",
]
# No other number of the results is likely to have these digits.
OUTLIER = {"catch": 9_876_543.0, "effort": 43.21}
CONFIG = """
[runs.gamma]
report = "flemish_cap_cpue"
[runs.gamma.parameters]
data = "Quixotic_and_others.csv"
exclude = ["vessel=Jabberwock"]
reference_levels = {vessel = "880417"}
confidential = true
peels = 1

[runs.sizes]
report = "greenland_cpue"
[runs.sizes.parameters]
data = "Quixotic_and_others.csv"
method = "recommended"
outlier_limit = 3
exclude = ["vessel=Jabberwock from 2003"]
hide_columns = ["country"]
confidential = true
peels = 1
"""


def logbooks():
    """Simulated. Only Havørn fishes in the area Far, and it is alone in 2000."""
    cells = pd.MultiIndex.from_product([range(2001, 2005), range(1, 5), VESSELS, ["North", "South", "East"]])
    frame = cells.to_frame(index=False, name=["year", "month", "vessel", "area"])
    own = frame[(frame["vessel"] == "Havørn") & (frame["area"] == "North")]
    frame = pd.concat([frame, own.assign(area="Far"), own[:4].assign(year=2000)], ignore_index=True)
    random = np.random.default_rng(1)
    frame["effort"] = random.uniform(20, 60, len(frame)).round(2)
    frame["catch"] = (frame["effort"] * random.gamma(20, 5, len(frame))).round()
    frame.loc[5, list(OUTLIER)] = list(OUTLIER.values())
    frame.loc[9, "catch"] = 0
    country = np.where(frame["vessel"].isin(VESSELS[:4]), "Ruritania", "Freedonia")
    return frame.assign(country=country, gear=frame["month"] % 2 ^ frame.index % 2)


@pytest.fixture(scope="module")
def out(once):
    def make(folder):
        folder.mkdir()
        logbooks().to_csv(folder / "Quixotic_and_others.csv", index=False)
        (folder / "scrbook.toml").write_text(CONFIG, encoding="utf-8")
        config = ["--config", str(folder / "scrbook.toml")]
        assert main(["run", *config]) == 0
        what_if = [
            "-p",
            "exclude",
            "vessel=Zéphyr Noir,Havørn",
            "-p",
            "title",
            "Without Havørn",
            "--as",
            "fewer",
        ]
        assert main(["run", "gamma", *what_if, "--draft", *config]) == 0
        assert main(["compare", "gamma", "sizes", *config]) == 0

    return once("confidential", make) / "reports"


def unpacked(name, content):
    """The text of a file and of all that is archived or embedded in it."""
    if zipfile.is_zipfile(io.BytesIO(content)):
        archive = zipfile.ZipFile(io.BytesIO(content))
        for part in archive.namelist():
            yield from unpacked(f"{name}/{part}", archive.read(part))
    elif content.startswith(b"\x89PNG"):
        yield name, content[: content.index(b"IDAT")].decode("latin-1")
    else:
        text = content.decode()
        text = json.dumps(json.loads(text), ensure_ascii=False) if name.endswith(("json", "ipynb")) else text
        embedded = re.compile(r"base64,([\w+/=\s]+)")
        yield name, html.unescape(embedded.sub("", text))
        for data in embedded.findall(text):
            yield from unpacked(f"{name}, embedded", base64.b64decode(data))


def test_no_file_holds_a_name_a_record_or_a_local_path(out):
    files = [each for name, content in contents(out).items() for each in unpacked(name, content)]
    names = ["quixotic", "zéphyr", "havørn", "wombat", "kvitbjørn", "xanadu", r"\b880417\b", "jabberwock"]
    forbidden = [*names, r"(?<![\d.])9,?876,?543(?!\d)", r"(?<![\d.])228,?570\b", re.escape(str(out.parent))]
    assert [
        (name, found) for name, text in files if (found := re.findall("|".join(forbidden), name + text, re.I))
    ] == []
    assert not [name for name, text in files if name.startswith("sizes/") and "Ruritania" in text]
    # The search would have found them: it sees the aliases in every kind of file.
    aliases = json.loads((out.parent / "scrbook.key").read_text(encoding="utf-8"))["aliases"]["vessel"]
    holders = " ".join(name for name, text in files if aliases["jabberwock"] in text)
    for kind in ("html, embedded", "word/document.xml", "sharedStrings.xml", "ipynb", "run.json", "fewer/"):
        assert kind in holders
    assert "The rule for outliers leaves out" in prose(newest(out / "gamma"))
    assert "The list of outliers is withheld" in prose(newest(out / "gamma"))


def test_what_one_vessel_did_cannot_be_read_or_had_by_subtraction(out):
    effort = table(newest(out / "sizes"), "effort_by_area").set_index(["year", "area"])["effort"]
    assert effort[:, "Far"].isna().all()
    assert effort[2000].isna().all()
    # With Far alone empty, the months' total would give it away.
    assert effort[2001].isna().sum() == 2
    truth = logbooks().query("year == 2001").groupby("area")["effort"].sum()
    shown = effort[2001].dropna()
    assert shown.to_dict() == pytest.approx(truth[shown.index].to_dict())
    rates = table(newest(out / "gamma"), "cpue_by_year").set_index("year")
    assert rates[["minimum", "maximum"]].isna().all(axis=None)
    assert rates["mean"].isna().tolist() == [True, False, False, False, False]
    # Any other year's rate, times this ratio, would give that of 2000.
    assert table(newest(out / "sizes"), "index")["nominal"].isna().tolist() == [True, *[False] * 4]
    assert table(newest(out / "gamma"), "index")["nominal"].isna().all()  # since each is relative to 2000
    assert table(newest(out / "gamma"), "zeros")["zeros"].isna().tolist() == [
        True,
        False,
        False,
        False,
        False,
    ]
    assert not [name for name in contents(out) if re.search("by_vessel|cdi_vessel|_records|outliers", name)]
