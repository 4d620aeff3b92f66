"""The user's own words, species, area and choice of sections."""

import pytest

from scrbook.errors import InputError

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
report.table(one, "by_year", "By year.")
report.table(one, "printed", "The paper's.", printed=True)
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
    assert built.page.xpath("//main/h2/text()") == ["Abstract", "Data", "Results", "Discussion", "Provenance"]
    assert "Results First. Our words. By year Under. Table 2" in " ".join(
        " ".join(built.page.xpath("//main//text()")).split()
    )
    assert built.page.xpath("//h4/text()") == ["By year"]  # under Discussion it is the user's own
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


def test_words_for_a_section_that_is_left_out_take_its_place(written):
    built = written("# Results\nOnly mine.", omit_sections=["Results"])
    assert "Only mine." in built.prose
    assert "Our words" not in built.prose


def test_raw_html_stays_text_and_nothing_is_loaded(written):
    raw = ['<img src="http://127.0.0.1/a.png">', "<script>go()</script>", "![b](http://127.0.0.1/b.png)"]
    links = "[c](javascript:go()) [d](file:///d) [e](https://example.org/e) `<i>` &lt;u&gt;"
    built = written(
        "# Abstract\n" + "\n\n".join([*raw, links, "{{marked}}", "# Discussion\n## <em>x</em>\ny"])
    )
    for typed in [*raw, "*a* <b>", "<em>x</em>"]:
        assert typed in built.prose
        assert typed in [text for _, text in built.paragraphs]
    assert not built.page.xpath("//script | //img | //main//u | //main//i")
    assert built.page.xpath("//*[@class='scr-prose']//@href") == ["https://example.org/e"]
    assert built.part("word/_rels/document.xml.rels").count("External") == 1


@pytest.mark.parametrize(
    ("text", "parameters", "message"),
    [
        ("# Abstract\n\n{{peek}}", {}, r'line 3: {{peek}} names no value of this run. Did you mean "peak"'),
        ("# Abstract\n{{table:by_yaer}}", {}, 'Did you mean "by_year"'),
        ("# Abstract\n{{figure:by_year}}", {}, "Did you mean {{table:by_year}}"),
        ("# Abstract\n{{tabel:by_year}}", {}, 'Did you mean "table"'),
        ("# Abstract\n{{peak}", {}, "not well formed"),
        ("# Abstract\n{{species}}", {}, "Set the parameter species"),
        ("# Discusion\nx", {}, 'Did you mean "Discussion"'),
        ("No heading.", {}, "begins without a heading"),
        ("# Abstract\n{{table:read}}", {"omit_sections": ["Data"]}, "section that is left out"),
        ("", {"omit_sections": ["Resuts"]}, 'Did you mean "Results"'),
    ],
)
def test_a_slip_is_refused_with_its_remedy(written, text, parameters, message):
    with pytest.raises(InputError, match=message):
        written(text, **parameters)


def test_the_species_and_area_reach_the_title_the_result_and_the_captions(build):
    built = build(
        REPORT, species="cod (*Gadus morhua*)", area="Division 3M", authors="Surname, A., Other, B."
    )
    assert built.record["title"] == "Effort: cod (Gadus morhua) in Division 3M"
    assert built.page.xpath("//h1/em/text()") == ["Gadus morhua"]
    assert built.record["headline"] == "For cod in Division 3M, effort fell."
    assert built.record["tables"]["by_year"] == "Table 2. Cod in Division 3M. By year."
    assert built.record["tables"]["printed"] == "Table 3. The paper's."
    assert ("Author", "Surname, A., Other, B.") in built.paragraphs
