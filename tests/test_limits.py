"""What would fill the memory is refused quickly, with its cause, by a process whose memory and time are capped."""

import json
import struct
import subprocess
import sys
import zlib

import pytest

pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="other systems do not enforce the cap on memory"
)

CAPPED = """
import json, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
from pathlib import Path
from scrbook import *
from scrbook.reports import stratified_survey as sample
from scrbook.runner.outputs.preflight import preflight
from scrbook.runner.run import Given, Run

def text(name):
    preflight(Run("a", "stratified_survey", Path.cwd(), (Given("text", name, Path.cwd()),)), Path("out"))

def ages(key_width):
    read = {name: read_survey_records(paths, name=name) for name, paths in sample.STAND_IN.items()}
    survey = SurveyIndex(read["tows"], read["strata"]).with_lengths(read["length_data"])
    survey.with_ages(read["age_data"], key_width).checks()

said = {}
for call in sys.argv[1:]:
    try:
        eval(call)
    except InputError as error:
        said[call] = str(error)
print(json.dumps(said))
"""
TEXTS = {
    "brackets": "[" * 1000 + "a" + "]" * 1000,
    "notes": "^[" * 1000 + "a" + "]" * 1000,
    "lists": "".join(f"{'  ' * depth}- a\n" for depth in range(1100)),
    "line": "- " * 1100 + "a",
    "quotations": "> " * 1100 + "a",
    "picture": "![A](13000.png)",
    "larger": "![A](20000.png)",
}
CAUSES = {
    **{
        f"text('{name}.md')": "pixels" if "![" in text else "levels of nesting"
        for name, text in TEXTS.items()
    },
    "ages(0.0000001)": "key_width",
    "read_indices('indices.csv')": "100 indices",
    "read_survey_indices('surveys.csv')": "100 indices",
}


def black_square(side):
    """A PNG file, made without holding its pixels."""
    rows = zlib.compress(bytes(side * (1 + side // 8)), 1)
    chunks = [b"IHDR" + struct.pack(">IIBBBBB", side, side, 1, 0, 0, 0, 0), b"IDAT" + rows, b"IEND"]
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(each) - 4) + each + struct.pack(">I", zlib.crc32(each)) for each in chunks
    )


@pytest.fixture(scope="module")
def refusals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("limits")
    for name, text in TEXTS.items():
        (folder / f"{name}.md").write_text(f"# Abstract\n\n{text}")
    for side in (13_000, 20_000):
        (folder / f"{side}.png").write_bytes(black_square(side))
    rows = "".join(f"cpue {n},{year},1,{n + year}\n" for n in range(3000) for year in range(2000, 2010))
    (folder / "indices.csv").write_text(f"index_name,year,age,index\n{rows}")
    (folder / "surveys.csv").write_text(f"survey,year,age,index\n{rows}")
    done = subprocess.run([sys.executable, "-c", CAPPED, *CAUSES], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.mark.parametrize("call", CAUSES)
def test_the_refusal_names_the_cause(refusals, call):
    assert CAUSES[call] in refusals[call]
