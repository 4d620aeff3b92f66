"""A vessel's name is found however it is typed. The names are made up."""

import io
import unicodedata
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scrbook.confidential import Key
from scrbook.confidential.names import plain
from scrbook.errors import InputError
from scrbook.runner.outputs.privacy import refuse_names
from scrbook.runner.run import Run
from support import write_notebook

# Each as the logbooks have it, and without its number.
NAMES = {
    "O'Rourke's Pride": "O'Rourke's Pride",
    "Marie-Hélène II": "Marie-Hélène",
    "İnci Kaptan 3": "İnci Kaptan",
    "Sæbjørn GR 6-123": "Sæbjørn",
    "F/V Groß Jürgen": "Groß Jürgen",
    "Wombat & Daughters": "Wombat & Daughters",
}
KEY = Key(Path(), aliases={"vessel": {plain(name): f"V-{'BCDFGH'[i] * 4}" for i, name in enumerate(NAMES)}})
OTHERWISE = {
    "'": ["’", "`", "´", "ʼ", ""],
    "-": ["–", "‑", " ", ""],
    " ": ["\u00a0", "\n", "-", "  "],
    "&": ["and"],
    "İ": ["I", "i", "ı"],
    "é": ["e", "è"],
    "è": ["e"],
    "æ": ["ae"],
    "ø": ["o", "oe", "ö"],
    "ß": ["ss"],
    "ü": ["u", "ue"],
    "r": ["r\u00ad", "*r*", "r\u200b"],
}


@settings(max_examples=150, derandomize=True, deadline=None)
@given(st.data())
def test_a_name_is_masked_however_it_is_respelt(data):
    name = data.draw(st.sampled_from(list(NAMES)))
    letters = data.draw(st.sampled_from([name, NAMES[name]]))
    typed = "".join(data.draw(st.sampled_from([each, *OTHERWISE.get(each, ())])) for each in letters)
    typed = data.draw(st.sampled_from([str, str.upper, str.lower, str.title]))(typed)
    typed = unicodedata.normalize(data.draw(st.sampled_from(["NFC", "NFD"])), typed)
    assert KEY.masked(f"Then ({typed}) left.") == f"Then ({KEY.alias('vessel', name)}) left."
    assert KEY.found_in(f"2001,{typed},5", "data")


def test_emphasis_within_a_name_leaves_the_markup_whole():
    masked = KEY.masked("<p>The <em>Wombat</em> &amp; Daughters<sup>1</sup></p><p>Marie</p>", "html")
    assert masked == "<p>The <em>V-HHHH</em><sup>1</sup></p><p>Marie</p>"


@pytest.mark.parametrize(
    ("names", "text"),
    [
        (["ina"], "It rose in a year."),
        (["a-1"], "A 1 in 5 chance."),
        (["1234567"], "0.1234567 and 123.4567"),
        (["zorro"], "Zorrokin"),
        ([f"zorro {n}" for n in range(5)], "Zorro is a class of vessel."),
    ],
)
def test_other_words_are_left_alone(names, text):
    assert Key(Path(), aliases={"vessel": dict.fromkeys(names, "V-BBBB")}).masked(text) == text


def zipped(part, content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr(part, content)
    return buffer.getvalue()


@pytest.mark.parametrize(
    ("file", "content"),
    [
        (
            "a.docx",
            zipped("word/footnotes.xml", "<w:t>Sæb</w:t></w:r><w:r><w:rPr><w:i/></w:rPr><w:t>jørn</w:t>"),
        ),
        (
            "a.docx",
            zipped("word/_rels/a.xml.rels", '<Relationship Target="https://a.org/S%C3%A6bj%C3%B8rn"/>'),
        ),
        ("a.docx", zipped("word/header1.xml", '<wp:docPr descr="SAEBJOERN at sea"/>')),
        ("a.docx", zipped("word/media/a.png", b"tEXtTitle\1Saebjorn\1IDAT")),
        ("a.xlsx", zipped("xl/workbook.xml", '<sheet name="saebjorn"/>')),
        ("a.html", '<img alt="Sæbjørn">'.encode()),
        ("run.json", b'{"title": "S\\u00e6bj\\u00f8rn"}'),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_every_part_of_every_file_is_searched(tmp_path, file, content):
    Key.at(tmp_path).extended({"vessel": NAMES})
    run = Run("mine", write_notebook(tmp_path / "mine.ipynb", "").name, tmp_path)
    with pytest.raises(InputError, match=f"{file} would name"):
        refuse_names({"other.csv": b"year", file: content}, run, {"hidden_columns": ["vessel"]})


def test_runs_that_add_to_the_key_at_once_lose_no_name_and_leave_no_other_file(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        keys = list(pool.map(lambda name: Key.at(tmp_path).extended({"vessel": [name]}), NAMES))
    stored = Key.at(tmp_path)
    for name, key in zip(NAMES, keys, strict=True):
        assert stored.alias("vessel", name) == key.alias("vessel", name) is not None
    assert [path.name for path in tmp_path.iterdir()] == ["scrbook.key"]
