"""The user's own words, species, area and choice of sections."""

from pathlib import Path

import pytest
from PIL import Image, PngImagePlugin

from scrbook.bundled import REPORTS
from scrbook.errors import InputError

FAULTS = Path(__file__).with_name("faults")
REPORT = """
report.heading(title)
report.summary(["Effort fell.", "It is low."])
report.offer(peak="2001", marked="*a* <b>")
one = pd.DataFrame({"year": [2001], "hours": [5]})
report.section("Data")
report.table(one, "read", "As read.")
report.section("Results")
report.text("Our words.")
report.section("By year", 3)
report.table(one, "by_year", "By year.", finding="Effort was 5 hours.")
report.table(one, "printed", "As printed.", printed=True)
report.section("Residuals", 3)
report.text("They look fine.")
report.table(one, "residuals", "Residuals.", supplement=True)
report.section("Provenance")
report.provenance()
"""


@pytest.fixture
def written(build, tmp_path):
    def make(text, **parameters):
        (tmp_path / "text.md").write_text(text, encoding="utf-8")
        return build(REPORT, text="text.md", **parameters)

    return make


def test_each_passage_goes_to_its_place_whatever_its_order_in_the_file(written):
    built = written(
        "# Discussion\nLate.\n## By year\nMine.\n# results\nFirst.\n## By year\nUnder.\n"
        "# Abstract\nShort.\n# References\n"
    )
    assert built.page.xpath("//main/h2/text()") == ["Abstract", "Data", "Results", "Discussion"]
    assert "Results First. Our words. By year Under. Effort was" in " ".join(
        " ".join(built.page.xpath("//main//text()")).split()
    )
    assert built.headings[-2:] == ["Discussion", "By year"]  # under Discussion it is the user's own
    texts = [text for _, text in built.paragraphs]
    assert texts[texts.index("Abstract") + 1] == "Short."
    assert "Effort fell. It is low." in texts[texts.index("Results") :]


def test_numbers_and_references_follow_when_a_section_is_left_out(written):
    built = written("# Abstract\nPeak in {{peak}}: {{ table:by_year }}.", omit_sections=["data"])
    assert "Peak in 2001: Table 1." in built.prose
    assert "Table 1. By year." in built.prose
    assert {("Abstract", "Peak in 2001: Table 1."), ("Table Caption", "Table 1. By year.")} <= {
        *built.paragraphs
    }
    assert "As read" not in built.prose
    assert built.record["tables"]["read"] == "As read."
    assert built.record["tables"]["by_year"] == "Table 1. By year."
    assert "tables/read.csv" in built.files


def test_a_table_that_the_discussion_cites_is_first_cited_in_its_own_place(written):
    text = " ".join(text for _, text in written("# Discussion\nRecall {{table:read}}.").paragraphs)
    assert text.index("Table 1") < text.index("Table 2") < text.index("Recall Table 1.")


def test_the_results_figure_outlives_its_section_and_prose_does_not_follow_the_provenance(build):
    source = """
report.heading(title)
report.summary(["Effort fell."])
report.figure(plots.series({"": pd.Series({2001: 1})}, "Year", "Hours"), "line", "A line.")
report.section("Results")
report.text("Our words.")
report.section("Outlook")
report.text("It may rise.")
report.provenance()
"""
    built = build(source, omit_sections=["Results"])
    assert built.page.xpath("//*[@class='result']//figure")
    assert [text for _, text in built.paragraphs if text][3:-2] == [
        *("Result", "Figure 1 shows a line.", "Outlook", "It may rise.")
    ]


def test_words_for_a_section_that_is_left_out_take_its_place(written):
    built = written("# Results\nOnly mine.", omit_sections=["Results"])
    assert "Only mine." in built.prose
    assert "Our words" not in built.prose


def test_a_text_with_a_section_of_its_own_is_the_whole_outline(written):
    built = written(
        "# Résumé\nCourt.\n# Matériel et méthodes\nVoir {{table:residuals}}.\n{{section:Data}}\n"
        "# Résultats\n## Tendance\n{{finding:by_year}}\n# Annexe A\nFin."
    )
    assert built.headings == ["Résumé", "Matériel et méthodes", "Résultats", "Tendance", "Annexe A"]
    assert built.numbers == {
        "table_residuals": "Table 1.",
        "table_read": "Table 2.",
        "table_by_year": "Table 3.",
        "table_printed": "Table S1.",
        "table_parameters": "Table S2.",
    }
    assert [text for _, text in built.paragraphs if text][1:] == [
        *("Résumé", "Court.", "Matériel et méthodes", "Voir Table 1.", "Table 2 gives as read."),
        *("Résultats", "Tendance", "Effort was 5 hours (Table 3)."),
        *("Table 1. Residuals.", "Table 2. As read.", "Table 3. By year.", "Annexe A", "Fin."),
    ]
    assert {"Our words.", "Table S1. As printed."} <= {text for _, text in built.supplement.paragraphs}
    assert "{{section:Results}} brings" in built.notes[0]


def test_a_section_is_brought_in_at_the_authors_level_and_only_once(written):
    built = written(
        "# Findings\n## Ours\n{{section:Results}}\n# Diagnostics\n{{section:Residuals}}\n# Data\n"
    )
    assert built.page.xpath("//main/h4/text()") == ["By year"]
    assert built.headings == ["Findings", "Ours", "By year", "Diagnostics", "Data"]
    assert built.prose.count("They look fine") == 1
    assert list(built.numbers.values())[:4] == ["Table 1.", "Table 2.", "Table 3.", "Table 4."]


@pytest.mark.parametrize(
    ("file", "headings"),
    [
        ("appendix.md", ["Abstract", "Data", "Results", "By year", "Appendix A. Survey coverage"]),
        ("methods.md", ["Abstract", "Material and methods", "Conclusions"]),
        ("cited.md", ["Abstract", "Introduction", "Data", "Results", "By year", "References cited"]),
    ],
)
def test_the_headings_that_institutes_ask_for_stand_where_they_were_put(written, file, headings):
    assert written((FAULTS / file).read_text().replace("last_year", "peak")).headings == headings


def test_the_authors_table_is_numbered_with_ours_and_the_cited_sources_are_in_order(
    build, tmp_path, monkeypatch
):
    works = {
        "Østby and Berg (1999)": "Østby, A., and B. Berg. 1999. Cited.",
        "Alm (1990)": "Alm, C. 1990. Not.",
    }
    monkeypatch.setitem(REPORTS, "mine", {"references": works})
    text = (FAULTS / "own_table.md").read_text().replace("last_year", "peak")
    (tmp_path / "text.md").write_text(text.replace("year_class_strength", "by_year"))
    source = REPORT.replace("Our words.", "As in Mohn (1999), and elsewhere (Østby and Berg, 1999).")
    built = build(source, text="text.md")
    assert [text for style, text in built.paragraphs if style == "Table Caption"][:2] == [
        "Table 1. By year.",
        "Table 2. Catches and TACs (t).",
    ]
    assert "A note on the gear." in built.part("word/footnotes.xml")
    assert "[^1]" not in built.part("word/document.xml")
    assert [text.split()[0] for style, text in built.paragraphs if style == "Bibliography"] == [
        "Mohn,",
        "Østby,",
        "Zeller,",
    ]


def test_the_authors_pictures_tables_formulas_and_notes_are_set_with_ours(written, tmp_path):
    private = PngImagePlugin.PngInfo()
    private.add_text("Source", "C:/Users/someone")
    Image.new("RGB", (400, 200), "red").save(tmp_path / "the map.png", pnginfo=private)
    built = written(
        "# Introduction\nSee {{figure:the map}}[^1], where $y_{\\text{all}} = {{peak}}$.\n\n"
        '![The *area* in {{peak}}.](the%20map.png){width=50% onclick="go()"}\n\n'
        "Table: Quotas. {#tac}\n| Year | TAC |\n|---|--:|\n| 2001 | 9 |\n\n"
        "# Discussion\nAs in {{table:tac}}.\n\n[^1]: And {{table:by_year}}."
    )
    assert "Figure 1. The area in 2001." in built.prose
    assert {"Table 1. By year.", "Table 2. Quotas.", "As in Table 2."} <= {
        text for _, text in built.paragraphs
    }
    assert not built.page.xpath("//main//img/@onclick")
    assert built.word.inline_shapes[0].width.cm == pytest.approx(17 / 2, abs=0.01)
    assert not built.word.element.xpath("//m:rPr[m:nor and m:sty]")
    assert "2001</m:t>" in built.part("word/document.xml")
    assert "REF table_by_year" in built.part("word/footnotes.xml")
    assert not any(b"someone" in each.blob for each in built.word.part.package.image_parts)


def test_any_table_can_have_another_caption_or_none(build):
    built = build(REPORT, captions={"table:by_year": "none", "table:printed": "1. Of *{{peak}}*"})
    assert built.record["tables"]["printed"] == "Table 2. 1. Of 2001"
    assert "by_year." not in built.prose
    assert "Effort was 5 hours" not in built.prose
    assert "tables/by_year.csv" in built.files


def test_raw_html_stays_text_and_nothing_is_loaded(written):
    raw = [
        '<img src="http://127.0.0.1/a.png">',
        "![A map](http://127.0.0.1/b.png)",
        "<script>go()</script>",
        "<!-- a -->",
        "example.org/?a&region=2",
    ]
    address = "https://example.org/?a=1&region=2"
    links = f"[c](javascript:go()) [d](file:///d) [e]({address}){{onclick=x}} `<i>`{{=html}} &lt;u&gt; $\\text{{<u>}}$"
    built = written(
        "# Abstract\n" + "\n\n".join([*raw, links, "{{marked}}", "# Discussion\n## <em>x</em>\ny"])
    )
    for typed in [*raw, "*a* <b>", "<em>x</em>"]:
        assert typed in built.prose
        assert typed in [text for _, text in built.paragraphs]
    assert not built.page.xpath("//main//*[self::script or self::img or self::u or self::i or @onclick]")
    assert built.page.xpath("//*[@class='scr-prose']//@href") == [address]
    assert built.part("word/_rels/document.xml.rels").count("External") == 1


def test_lists_and_headings_need_no_blank_line_and_initials_make_no_list(written):
    built = written("# Introduction\nD. E. Name, in\n2006. Two:\n- one\n- two\n## Next\nUS$5 to US$7")
    assert built.page.xpath("//main/ul/li/text()") == ["one", "two"]
    assert "Next" in built.headings
    assert "D. E. Name, in 2006. Two:" in built.prose
    assert "US$5 to US$7" in built.prose


def test_no_picture_comes_from_outside_the_working_folder(written, tmp_path, tmp_path_factory):
    outside = tmp_path_factory.mktemp("elsewhere") / "a.png"
    Image.new("RGB", (4, 4)).save(outside)
    for path in (outside.as_posix(), f"../{outside.parent.name}/a.png"):
        with pytest.raises(InputError, match=r"line 3: .* outside the working folder"):
            written(f"# Abstract\n\n![A](<{path}>)")


@pytest.mark.parametrize(
    ("text", "parameters", "message"),
    [
        ("# Abstract\n\n{{peek}}", {}, r'line 3: {{peek}} names no value of this run. Did you mean "peak"'),
        ("# Abstract\n{{table:by_yaer}}", {}, 'Did you mean "by_year"'),
        ("# Abstract\n{{figure:by_year}}", {}, "Did you mean {{table:by_year}}"),
        ("# Abstract\n{{tabel:by_year}}", {}, 'Did you mean "table"'),
        ("# Abstract\n{{peak}", {}, "not well formed"),
        ("# Abstract\n{{species}}", {}, "Set the parameter species"),
        ("# Abstract\n\n![A map](map.png)", {}, "line 3: there is no picture map.png"),
        ("# Abstract\n![A map](text.md)", {}, "line 2: text.md cannot be read"),
        ("# Abstract\n![A map](//127.0.0.1/b.png)", {}, "line 2: pictures are not fetched"),
        ("# Abstract\n![A film](ftp://127.0.0.1/b.mp4)", {}, "line 2: pictures are not fetched"),
        ("# Abstract\nSee {{section:Data}}.", {}, "line 2: .* Give it a line of its own"),
        ("# Abstract\n{{section:Resuts}}", {}, 'Did you mean "Results"'),
        ("# Abstract\n{{finding:read}}", {}, "names no finding"),
        ("", {"captions": {"table:raed": "none"}}, 'Did you mean "read"'),
        ("", {"captions": {"read": "none"}}, "table:name or figure:name"),
        ("No heading.", {}, "begins without a heading"),
        ("# Abstract\n{{table:read}}", {"captions": {"table:read": "None"}}, "left out by captions"),
        ("", {"omit_sections": ["Resuts"]}, 'Did you mean "Results"'),
    ],
)
def test_a_slip_is_refused_with_its_remedy(written, text, parameters, message):
    with pytest.raises(InputError, match=message):
        written(text, **parameters)


def test_the_species_and_area_reach_the_title_and_the_result_but_not_each_caption(build):
    built = build(
        REPORT, species="cod (*Gadus morhua*)", area="Division 3M", authors="Surname, A., Other, B."
    )
    assert built.record["title"] == "Effort: cod (Gadus morhua) in Division 3M"
    assert built.page.xpath("//h1/em/text()") == ["Gadus morhua"]
    assert built.record["headline"] == "For cod in Division 3M, effort fell."
    assert built.record["tables"]["by_year"] == "Table 2. By year."
    assert ("Author", "Surname, A., Other, B.") in built.paragraphs


def test_a_work_whose_author_is_dashes_stays_under_that_author(written):
    works = ["Mohn, R. 1993. A.", "---. 1999. B.", "——— 2001. C.", "Evans, G. 2000. D.", "___. 2002. E."]
    built = written("# Abstract\nAs in Mohn (1999).\n# References\n" + "\n\n".join(works))
    assert built.page.xpath("//*[contains(@class, 'scr-bibliography')]/p/text()") == [*works[3:], *works[:3]]


def test_a_formula_reaches_word_and_one_that_cannot_be_set_is_reported(written):
    built = written("# Abstract\n$B_{\\rm lim}$\n\n$\\nosuch$")
    assert "".join(built.word.element.xpath("//m:t/text()")) == "Blim"
    assert [each.partition(":")[0] for each in built.notes] == ["Your text, line 4"]
    assert "line 4" not in built.prose
