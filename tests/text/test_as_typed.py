"""The author's sentences arrive as typed, and their Markdown still works."""

import base64
import io
import random
import re
import textwrap
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from scrbook.text import prose
from scrbook.text.elements import inner_html, words_of
from scrbook.text.manuscript import Manuscript
from scrbook.text.omissions import omissions
from scrbook.text.pictures import data_address
from support import ROOT

PLAIN = [
    *(
        "US$/kg and CAN$/kg",
        "5 $/kg or 7 US$",
        "$5 to $6",
        "prices ($) and costs (US$)",
        "5$-10$",
        "$5 or 6 US$",
    ),
    *("~200-~300 m", "(~5%)/(~6%)", "~40 t", "10^3-10^4", "10^-3-10^-4", "m^2/m^3", "x^a+y^b", "cpue ~ year"),
    *(
        ">17 mm",
        "> 17 mm",
        ">=3",
        "<5 cm",
        "+ vessel",
        "year + month + gear",
        "- 3",
        "year*area",
        "5*10",
        "(0.05*)",
    ),
    *(
        "in 2018.",
        "at age 3.",
        "see Table 1.",
        "[Note]: the survey",
        "[12](2003)",
        "[0, 5)",
        "file_a_b",
        "R&D",
    ),
    *("http://example.org/~a/b~c", "the stock", "was low in", "Divisions 3LNO", "1,250 t", "of shrimp"),
]
OPENINGS = ["The", "2018.", "2021.", "[Note]: the", ">17 mm", "US$/kg", "~200", "[1]: Smith"]
MARKED = {
    "B~lim~": "<sub>lim</sub>",
    "10^6^": "<sup>6</sup>",
    "km^-2^": "<sup>-2</sup>",
    "F~2-4~": "<sub>2-4</sub>",
    "H~2~O": "<sub>2</sub>",
    "^14^C": "<sup>14</sup>",
    "*Pandalus*": "<em>Pandalus</em>",
    "*F*max": "<em>F</em>",
    "**low**": "<strong>low</strong>",
    "$q$": "<mi>q</mi>",
    "`a$b~c`": "<code>a$b~c</code>",
}


def read(source):
    return prose.read(Manuscript(Path("text.md"), source))


def test_no_word_number_or_sign_is_lost_wherever_the_lines_are_wrapped():
    """The expected text is the typed one, less the signs of the markup that was put in on purpose."""
    draw, typed, expected, marks = random.Random(1), [], [], []
    for _ in range(1500):
        parts = [draw.choice(OPENINGS)]
        for _ in range(draw.randint(2, 8)):
            parts += [draw.choice([*PLAIN, *MARKED]), draw.choice(["and", "or", "with"])]
        typed.append(textwrap.fill(" ".join(parts), draw.randint(50, 90), break_on_hyphens=False))
        shown = (
            (each.strip("`") if "`" in each else re.sub(r"[~^*$]", "", each)) if each in MARKED else each
            for each in parts
        )
        expected.append(" ".join(shown))
        marks.append([MARKED[each] for each in parts if each in MARKED])
    body = read(source := "\n\n".join(typed))
    for block, words, its_marks, paragraph in zip(body, expected, marks, typed, strict=True):
        assert (block.tag, words_of(block)) == ("p", words), paragraph
        assert re.findall(r"<(?:su[bp]|em|strong|mi|code)>.*?</\w+>", inner_html(block)) == its_marks, (
            paragraph
        )
    assert omissions(Manuscript(Path("text.md"), source), body) == []


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("2018. New.\n2021. Late.\n\n2023. Short.", "<p>2018. New.</p><p>2021. Late.</p><p>2023. Short.</p>"),
        ("y = a\n+ vessel\n+ gear", "<p>y = a + vessel + gear</p>"),
        ("Gears were\n- otter\n- twin", "<p>Gears were</p><ul><li>otter</li><li>twin</li></ul>"),
        ("Terms:\n+ vessel", "<p>Terms:</p><ul><li>vessel</li></ul>"),
        ("- a\n  + b\n- of\n  >17 mm", "<ul><li>a<ul><li>b</li></ul></li><li>of &gt;17 mm</li></ul>"),
        ("Steps\n1. in\n2006. So\n2. b", "<p>Steps</p><ol><li>in 2006. So</li><li>b</li></ol>"),
        ("1. a\n1. b", "<ol><li>a</li><li>b</li></ol>"),
        ("3. a\n7. b", '<ol start="3"><li>a</li></ol><ol start="7"><li>b</li></ol>'),
        ("- 2018. New.", "<ul><li>2018. New.</li></ul>"),
        (
            "It said:\n> 17 boats\nfished\n> here",
            "<p>It said:</p><blockquote><p>17 boats fished here</p></blockquote>",
        ),
        ("[A][b]\n\n[b]: https://a.org\n\n[comment]: # (x)", '<p><a href="https://a.org">A</a></p>'),
        (
            "a\n\n    ~2 $/kg\n\n```\n2018. ^\n```",
            "<p>a</p><pre><code>~2 $/kg</code></pre><pre><code>2018. ^</code></pre>",
        ),
        ("- a\n\n    ~2-~3", "<ul><li><p>a</p><p>~2-~3</p></li></ul>"),
    ],
)
def test_lists_quotations_links_and_code_are_told_from_sentences(source, expected):
    assert inner_html(read(source)).replace("\n", "") == expected


def test_formulas_are_set_with_old_fonts_over_several_lines_and_beside_numbers():
    body = read("$B_{\\rm lim}$, $a\n+ b$, 5$\\times$10, km$^2$, $2 n$, $F = M$\n\n$$a\n- b\n- c$$")
    assert [words_of(each) for each in body.iter("math")] == ["Blim", "a+b", "×", "2", "2n", "F=M", "a−b−c"]


def test_the_author_is_told_of_the_lines_that_are_not_shown_and_of_no_others():
    source = (
        "# A\nb[^1]\n\n[^1]: Cited.\n\n[^2]: Never cited.\n\n|a|b|\n|-|-|\n|1|2|3|\n\n$x$\n\n$\\nosuch x$"
    )
    source += "\n\n![A [b] map.](a.png){#m width=50%}\n\nSee ![it](<a b.png>), [this](https://a.org/b_(c)) and {{x}}."
    said = omissions(Manuscript(Path("text.md"), source), read(source))
    assert [int(re.search("line ([0-9]+)", each)[1]) for each in said] == [6, 10, 14]
    for path in [
        ROOT / "docs/shrimp_text.md",
        *ROOT.glob("tests/promises/*/text/*.md"),
        *ROOT.glob("tests/display/faults/*.md"),
    ]:
        text = Manuscript.read(path)
        assert omissions(text, prose.read(text)) == [], path


@pytest.mark.parametrize(("kind", "white", "file"), [("uint16", 65_535, "a.png"), ("float32", 1, "a.tif")])
def test_a_picture_of_more_than_8_bits_keeps_its_greys(tmp_path, kind, white, file):
    Image.fromarray((white * np.array([[0, 0.2, 0.8]])).astype(kind)).save(tmp_path / file)
    content = base64.b64decode(data_address(tmp_path / file, "text.md").partition(",")[2])
    assert np.array(Image.open(io.BytesIO(content)).convert("L")).tolist() == [[0, 51, 204]]
