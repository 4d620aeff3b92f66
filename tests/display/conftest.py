import io
import json
import re
import zipfile
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import docx
import nbformat
import pytest
from lxml import html

from scrbook.runner.outputs import pack
from scrbook.runner.outputs.preflight import preflight
from scrbook.runner.outputs.word import word_files
from scrbook.runner.run import Given, Run
from support import write_notebook

PARAMETERS = """
from pathlib import Path
from typing import Optional
data: list[Path] = []
columns: dict[str, str] = {}
include: list[str] = []
exclude: list[str] = []
reference_levels: dict[str, str] = {}
species: Optional[str] = None
area: Optional[str] = None
title: str = "Effort"
authors: list[str] = []
masthead: Optional[str] = None
document_number: Optional[str] = None
text: Optional[Path] = None
omit_sections: list[str] = []
reference_docx: Optional[Path] = None
accepted: dict[str, str] = {}
captions: dict[str, str] = {}
confidential: bool = False
hide_columns: list[str] = []
earlier_results: Optional[Path] = None
"""
START = """
import pandas as pd
from scrbook.checks import Check
from scrbook import Report
from scrbook.display import plots
from scrbook.inputs import read_logbooks
report = Report("mine", globals())
"""


@dataclass
class Built:
    files: dict
    make_word: Callable
    notes: tuple = ()

    @cached_property
    def word_files(self):
        return self.make_word()

    @property
    def docx(self):
        return self.word_files["report.docx"]

    @property
    def supplement(self):
        return Built(self.files, lambda: {"report.docx": self.word_files["supplement.docx"]})

    @property
    def page(self):
        return html.fromstring(self.files["report.html"].decode())

    @property
    def prose(self):
        main = self.page.find(".//main")
        for style in main.xpath(".//style | .//script"):
            style.drop_tree()
        return " ".join(main.text_content().split())

    @property
    def record(self):
        return json.loads(self.files["run.json"])

    @property
    def word(self):
        return docx.Document(io.BytesIO(self.docx))

    @property
    def paragraphs(self):
        """Each one's style and text, that of its fields included."""
        return [(each.style.name, "".join(each._p.xpath(".//w:t/text()"))) for each in self.word.paragraphs]

    @property
    def headings(self):
        """Of the page's main text."""
        return [each.text_content() for each in self.page.xpath("//main/h2 | //main/h3 | //main/h4")]

    @property
    def numbers(self):
        """Of the page's tables and figures, by anchor."""
        return {each.get("id"): each.text for each in self.page.find_class("scr-number")}

    def part(self, name):
        return zipfile.ZipFile(io.BytesIO(self.docx)).read(name).decode()

    @property
    def everything(self):
        """All the text of its files, but for what is embedded or zipped."""
        texts = (content.decode() for name, content in self.files.items() if not name.endswith(("png", "x")))
        return re.sub(r';base64,[^"]*', "", "\n".join(texts))


@pytest.fixture
def build(tmp_path, monkeypatch):
    """The files of a small notebook's result. Its cells run in this process, which spares a kernel."""
    monkeypatch.chdir(tmp_path)
    outputs, postponed = [], []

    reserved = {}

    def display(bundle, raw, metadata, display_id=None, update=False):
        output = nbformat.v4.new_output("display_data", bundle, metadata=json.loads(json.dumps(metadata)))
        if update:
            reserved[display_id].update(output)
        else:
            outputs.append(output)
            reserved[display_id] = output

    monkeypatch.setattr("scrbook.display.document.display", display)

    def later(*arguments):
        """Word takes most of the time, so it is made only for a test that looks at it."""
        postponed.append(partial(word_files, *arguments))
        return {}

    monkeypatch.setattr("scrbook.runner.outputs.word.word_files", later)

    def make(source, **parameters):
        path = write_notebook(tmp_path / "mine.ipynb", PARAMETERS, START + source)
        run = Run("mine", path.name, tmp_path, tuple(Given(*each, tmp_path) for each in parameters.items()))
        preflight(run, tmp_path / "out")
        namespace, notebook = {"In": [PARAMETERS]}, nbformat.read(path, 4)
        exec(PARAMETERS, namespace)
        outputs.clear()
        exec(START + source, namespace | run.overrides)
        notebook.cells[1].outputs = list(outputs)
        record = pack.collect_record(run, notebook)
        return Built(pack.make_files(run, notebook, record), postponed[-1], pack.notes(record))

    return make
