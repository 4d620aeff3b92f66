"""Files as agencies keep them, and each remedy followed as it is worded.

The cases in faults/ are simulated. Expected values are the simulation's, or those of the same data in plain form.
Most share one survey, whose total in 2023 is 3,458.5 t; a folder holds only the files that differ from it.
"""

import re
import zipfile
from functools import cache
from pathlib import Path
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest

from scrbook import InputError, SurveyIndex, read_indices, read_logbooks, read_survey_records
from scrbook.methods.survey.tables import show_totals

FAULTS = Path(__file__).with_name("faults")
TOTAL = 3458.5
TOWS, STRATA = (pd.read_csv(FAULTS / f"{name}.csv") for name in ("tows", "strata"))
BARE, CATCHES = TOWS.drop(columns=["weight", "number"]), TOWS.query("weight > 0")[["year", "tow", "weight"]]
LAST = TOWS["year"] == 2023
NAMES = {"lengths": "length_data", "ages": "age_data"}


def of(case, name):
    return pd.read_csv(FAULTS / case / f"{name}.csv")


LENGTHS = of("unread_age_code", "lengths")


@cache
def read_once(path, name):
    return read_survey_records(path, name=name, strict=False)


def read_table(path, name, reading):
    if not reading and path.is_relative_to(FAULTS):
        return read_once(path, name)
    return read_survey_records(path, name=name, strict=False, **reading or {})


@pytest.fixture
def run(tmp_path):
    """A case's files, with any frames in their place. It gives the analysis, and its warnings by name."""

    def make(case="", subset=None, year_start=1, reading=None, **tables):
        files = [*FAULTS.glob("*.csv"), *(FAULTS / case).glob("*.*")]
        paths = {NAMES.get(path.stem, path.stem): path for path in files}
        for name, table in tables.items():
            paths[name] = table if isinstance(table, Path) else tmp_path / f"{name}.csv"
            if isinstance(table, pd.DataFrame):
                table.to_csv(paths[name], index=False)
        paths.pop("exchange", None)
        read = {n: read_table(path, n, reading) for n, path in paths.items()}
        given = [read.get(name) for name in ("tows", "strata", "catches")]
        survey = SurveyIndex(*given, conversions=read.get("conversions"), survey_year_start=year_start)
        survey = survey.with_lengths(read.get("length_data")).with_ages(read.get("age_data"))
        survey = survey.subset(**subset or {})
        checks = [*(each for data in read.values() for each in data.checks), *survey.checks()]
        return survey, {each.name: each for each in checks if each.status != "pass"}

    return make


def last(survey, column="biomass"):
    return survey.totals[column].iloc[-1]


def mapped(**columns):
    return {"reading": {"columns": {name.replace("__", "."): theirs for name, theirs in columns.items()}}}


RIGHT_AS_GIVEN = {
    "area_units": (mapped(swept_area="Area_swept_ha", area="area_km2"), "biomass", TOTAL),
    "conversion_by_length": ({}, "biomass", 3433),
    "conversion_columns": ({}, "number", 9.41),
    "paired_nets": ({}, "biomass_se", 462.4),
    "raising_factor": (mapped(length_data__multiply_by="SubFactor"), "biomass", TOTAL),
    "rds_chron_dates": ({}, "biomass", TOTAL),
    "restratified": ({}, "biomass", 3831.5),
    "size_categories": (
        mapped(length_data__multiply_by="SubFactor") | {"subset": {"max_length": 300}},
        "number",
        5.37,
    ),
    "some_tows_in_cm": ({"subset": {"min_length": 350}}, "biomass", 2590),
    "species_rows_in_tows": ({"reading": {"include": ["species=plaice"]}}, "biomass", 1620),
}


@pytest.mark.parametrize("case", RIGHT_AS_GIVEN)
def test_a_case_that_needs_no_warning(run, case):
    options, column, expected = RIGHT_AS_GIVEN[case]
    survey, warnings = run(case, **options)
    assert last(survey, column) == pytest.approx(expected, rel=0.001)
    assert not warnings


def follow(said, options):
    """The options with the first remedy that the words offer."""
    reading = dict(options.get("reading", {}))
    forms = {
        "columns": r'(?:[Aa]dd|Write) "?([\w.]+)"? = "([^"]+)"',
        "exclude": r'give exclude the rules? (?:"([^"]+)"|(\S+?)\.?(?: |$))',
        "include": r"(?:give include the rule|include, such as) (\S+=[^.]*?)(?:\.|, or)",
        "start": r"Set survey_year_start to (\d+)",
    }
    found = {kind: match for kind, form in forms.items() if (match := re.search(form, said))}
    kind = min(found, key=lambda each: found[each].start())
    words = [each for each in found[kind].groups() if each]
    if kind == "start":
        return options | {"year_start": int(words[0])}
    reading[kind] = (
        reading.get(kind, {}) | dict([words]) if kind == "columns" else [*reading.get(kind, ()), *words]
    )
    return options | {"reading": reading}


def slipped():
    """A December survey, whose last stratum is fished in January."""
    late = TOWS["stratum"] == 105
    return TOWS.assign(year=TOWS["year"] + late, month=np.where(late, 1, 12))


CRUISES = {"tow": lambda t: (t["tow"] + 1) // 2, "cruise": lambda t: t["tow"].mod(2).map({0: "A", 1: "B"})}
FOUL = TOWS[LAST][:4].assign(tow=range(91, 95), weight=0, number=0)
HALVES = pd.concat(
    [
        TOWS.assign(net=net, weight=TOWS["weight"] * share, swept_area=TOWS["swept_area"] * (1 - share))
        for net, share in (("port", 0.4), ("starboard", 0.6))
    ]
).drop(columns="number")
BY_SEX = pd.concat(
    [CATCHES.assign(sex=sex, weight=CATCHES["weight"] * share) for sex, share in (("F", 0.3), ("M", 0.7))]
)
UNSEXED = of("unsexed_code", "lengths")
# For each: the check that offers the remedy, or "" for a refusal; the options; and the right value, if not TOTAL.
REMEDIES = {
    "tows recur by vessel": ("", {"case": "tow_numbers_recur"}),
    "tows recur by cruise": (
        "",
        {
            "tows": BARE.assign(cruise=CRUISES["cruise"]).assign(tow=CRUISES["tow"]),
            "catches": CATCHES.assign(cruise=CRUISES["cruise"]).assign(tow=CRUISES["tow"]),
        },
    ),
    "a row for each species": (
        "",
        {
            "tows": pd.concat(
                [
                    TOWS.query("weight == 0").assign(species="eel", weight=5),
                    TOWS.query("weight > 0").assign(species="eel", weight=5),
                    TOWS.query("weight > 0").assign(species="cod"),
                ]
            )
        },
    ),
    "two nets with one number": ("", {"tows": HALVES}),
    "two surveys with one numbering": (
        "",
        {
            "tows": pd.concat(
                [TOWS.assign(season="autumn", weight=2 * TOWS["weight"]), TOWS.assign(season="spring")]
            )
        },
    ),
    "strata of two kinds": (
        "",
        {"strata": pd.concat([STRATA.assign(kind="old", area=5), STRATA.assign(kind="new")])},
    ),
    "two nets with two numbers": (
        "Paired tows",
        {"tows": of("paired_nets", "tows").rename(columns={"station": "StationID"})},
        "biomass_se",
        462.4,
    ),
    "a raising factor": ("Unread scale", {"case": "raising_factor"}),
    "size categories": (
        "Unread scale",
        {"case": "size_categories", "subset": {"max_length": 300}},
        "number",
        5.37,
    ),
    "catches that are samples": (
        "Unread scale",
        {"tows": TOWS.assign(weight=TOWS["weight"] / 2.5, number=np.nan, raising=2.5)},
    ),
    "a renamed species": (
        "Renamed species",
        {"case": "species_renamed", "reading": {"include": ["species=Raja prima"]}},
    ),
    "a second season": ("Season", {"case": "two_seasons"}),
    "over New Year": ("Season", {"tows": slipped()}),
    "invalid tows": (
        "Invalid records",
        {"tows": pd.concat([TOWS.assign(quality="good"), FOUL.assign(quality="bad")])},
    ),
    "invalid catches": (
        "Invalid records",
        {
            "tows": pd.concat([BARE, FOUL[list(BARE)]]),
            "catches": pd.concat([CATCHES.assign(quality="good"), FOUL[list(CATCHES)].assign(quality="bad")]),
        },
    ),
    "a slip in a swept area": ("Swept area", {"tows": pd.concat([TOWS, FOUL.assign(swept_area=4)])}),
    "a stray year": ("Stray year", {"tows": pd.concat([TOWS, FOUL[:1].assign(year=2093)])}),
    "weights by another name": ("Weights", {"tows": TOWS.rename(columns={"weight": "catch_kg"})}),
    "a factor for numbers": (
        "Conversion of numbers",
        {
            "case": "conversion_columns",
            "conversions": of("conversion_columns", "conversions").rename(
                columns={"factor_number": "for_counts"}
            ),
        },
        "number",
        9.41,
    ),
    "lengths of two species": (
        "Mixed records",
        {
            "length_data": pd.concat(
                [LENGTHS.assign(species="cod"), LENGTHS[::9].assign(species="eel", length=300)]
            ),
            "subset": {"min_length": 350},
        },
        "biomass",
        2590,
    ),
    "a stray length": (
        "",
        {
            "length_data": pd.concat([LENGTHS, LENGTHS[-1:].assign(length=9999)]),
            "subset": {"min_length": 350},
        },
        "biomass",
        2590,
    ),
    "lengths headed cm": (
        "Length unit",
        {
            "length_data": LENGTHS.assign(length=LENGTHS["length"] // 10).rename(
                columns={"length": "fork_cm"}
            ),
            "subset": {"max_length": 350},
            **mapped(length="fork_cm"),
        },
        "biomass",
        TOTAL - 2589.7,
    ),
    "a year that is not the date's": (
        "Year and date",
        {
            "tows": TOWS.assign(
                date=TOWS["year"].astype(str) + "-07-01",
                year=TOWS["year"].mask(LAST & (TOWS["tow"] < 4), 2024),
            )
        },
    ),
    "3 for not sexed": (
        "Sex",
        {"length_data": UNSEXED.replace({"sex": {"M": "1", "F": "2", "U": "3"}}), "subset": {"sexes": ["2"]}},
        "biomass",
        2251,
    ),
}


@pytest.mark.parametrize("name", REMEDIES)
def test_a_remedy_gives_the_right_total(run, name):
    check, options, column, expected = (*REMEDIES[name], "biomass", TOTAL)[:4]
    if check:
        said = run(**options)[1][check].advice
    else:
        with pytest.raises(InputError) as refusal:
            run(**options)
        said = str(refusal.value)
    survey, warnings = run(**follow(said, options))
    assert last(survey, column) == pytest.approx(expected, rel=0.001)
    assert check not in warnings or warnings[check].advice != said


def test_the_parts_of_a_catch_are_added_as_the_refusal_says(run):
    with pytest.raises(InputError) as refusal:
        run(tows=BARE, catches=BY_SEX)
    options = follow(str(refusal.value).partition("Only if")[2], {"tows": BARE, "catches": BY_SEX})
    assert last(run(**options)[0]) == pytest.approx(TOTAL, rel=0.001)


def test_an_unnamed_raising_factor_is_known_by_the_numbers_caught_or_else_doubted(run):
    lengths = of("raising_factor", "lengths").rename(columns={"SubFactor": "multiply_by"})
    assert last(run(length_data=lengths)[0]) == pytest.approx(TOTAL, rel=0.001)
    weighed = TOWS.drop(columns="number")
    assert "raising_factor" in run(tows=weighed, length_data=lengths)[1]["Raising of lengths"].advice
    survey, _ = run(tows=weighed, length_data=lengths.rename(columns={"multiply_by": "raising_factor"}))
    assert [last(survey), last(survey, "number")] == pytest.approx([TOTAL, 9.41], rel=0.001)


def test_a_rule_on_species_keeps_tows_whose_catches_are_in_another_file(run):
    rows = of("species_rows_in_tows", "tows")
    tables = {
        "tows": rows.drop(columns=["weight", "number"]),
        "catches": rows[["year", "tow", "species", "weight"]],
    }
    assert last(run(**tables, reading={"include": ["species=plaice"]})[0]) == pytest.approx(1620, rel=0.001)


def test_nets_joined_by_sum_over_keep_both_swept_areas(run):
    survey, _ = run("paired_nets", **mapped(tow="station", sum_over="net + tow"))
    assert last(survey, "biomass_se") == pytest.approx(462.4, rel=0.001)


def test_lengths_in_cm_that_no_column_marks(run):
    options = {
        "length_data": of("some_tows_in_cm", "lengths").drop(columns="LngtCode"),
        "subset": {"min_length": 350},
    }
    found = run(**options)[1]["Tows in another unit"]
    survey, warnings = run(**follow(found.advice, options))
    assert last(survey) == pytest.approx(2597, rel=0.1)  # a third of the tows then borrow their lengths
    assert f"{round(last(survey), -1):,.0f} t" in found.finding
    assert "Tows in another unit" not in warnings


def test_otoliths_given_as_lengths(run):
    warnings = run("otolith_sample_as_lengths")[1]
    assert list(warnings) == ["Weight from the lengths"]
    assert "2023" in warnings["Weight from the lengths"].finding


@pytest.mark.parametrize(
    ("vessels", "conversions", "year"),
    [
        ("AABBBC", {"vessel": ["B"], "factor": 0.8}, 2023),
        ("AABBBC", {"vessel": ["A", "B"], "factor": [1, 0.8]}, 2023),
        ("AABBBB", {"vessel": ["B"], "factor": 0.8, "last_year": 2022}, 2023),
        ("AABBBB", {"first_year": [2020], "factor": 0.8, "last_year": 2022}, 2023),
        ("AABBBC", {"vessel": ["B", "C"], "factor": [0.8, 1]}, None),
        ("AABBAA", {"first_year": [2020], "factor": 0.8, "last_year": 2021}, None),
        ("AABBBC", {"vessel": ["A", "B"], "factor": [0.5, 0.8]}, None),
    ],
)
def test_only_the_standard_vessel_needs_no_factor(run, vessels, conversions, year):
    tows = TOWS.assign(vessel=np.take(list(vessels), TOWS["year"] - 2018))
    survey, _ = run(tows=tows, conversions=pd.DataFrame(conversions))
    assert survey.breaks["year"].tolist() == ([year] if year else [])


def test_a_factor_on_the_lengths_answers_for_a_new_vessel(run):
    lengths = of("conversion_by_length", "lengths").eval("multiply_by = 1 - 0.3 * (year > 2020)")
    assert not run(tows=of("conversion_by_length", "tows"), length_data=lengths)[1]


def test_one_survey_that_slips_into_the_numbers_of_the_next(run):
    late = (TOWS["year"] == 2022) & (TOWS["stratum"] > 103)
    dates = (TOWS["year"].astype(str) + "-11-20").mask(late, "2023-01-05")
    options = {"tows": TOWS.assign(date=dates).drop(columns="year")}
    with pytest.raises(InputError) as refusal:
        run(**options)
    options = follow(str(refusal.value), options)
    survey, _ = run(**follow(run(**options)[1]["Season"].advice, options))
    assert survey.totals["biomass"][-2:].tolist() == pytest.approx([3573.0, TOTAL], rel=0.001)


def test_a_third_vessel(run):
    assert "Cora" in run("third_vessel")[1]["Change of vessel or gear"].finding
    survey, warnings = run(
        "third_vessel", conversions=pd.DataFrame({"vessel": ["Brisa", "Cora"], "factor": [0.8, 0.5]})
    )
    assert (last(survey), warnings) == (pytest.approx(TOTAL, rel=0.001), {})


@pytest.mark.parametrize("codes", [{}, {"U": "0"}, {"U": "unknown", "M": "Male"}])
def test_a_code_for_no_sex_is_no_sex(run, codes):
    lengths = UNSEXED.replace({"sex": codes})
    lengths.loc[(lengths["year"] == 2023) & (lengths["sex"] == "F"), "sex"] = "Female"
    survey, warnings = run(length_data=lengths, subset={"sexes": ["F"]})
    assert survey.totals["biomass"][-2:].tolist() == pytest.approx([2188, 2251], rel=0.01)
    assert "2022–2023" in warnings["Sex"].finding


@pytest.mark.parametrize("code", [99, 0])
def test_a_code_for_no_age_is_no_age(run, code):
    ages = of("unread_age_code", "ages")
    coded, clean = (
        run("unread_age_code", age_data=each)[0].at_age
        for each in (ages.replace({"age": {99: code}}), ages.query("age < 99"))
    )
    pd.testing.assert_frame_equal(coded, clean)


def test_a_true_age_of_zero_stays(run):
    ages = of("unread_age_code", "ages").query("age < 99").eval("age = age - 1")
    survey, warnings = run("unread_age_code", age_data=ages)
    assert (survey.at_age["age"].min(), warnings) == (0, {})


def test_a_weight_of_zero_beside_a_count_is_not_known(run):
    unweighed = LAST & (TOWS["tow"] % 3 == 0) & (TOWS["number"] > 0)
    zero, blank = (run(tows=TOWS.assign(weight=TOWS["weight"].mask(unweighed, each))) for each in (0, np.nan))
    assert last(zero[0]) == last(blank[0]) == pytest.approx(TOTAL, rel=0.1)
    assert "Catches" in zero[1]


def test_the_unit_of_a_heading_is_believed_or_doubted(run):
    grams = TOWS.assign(weight=1000 * TOWS["weight"]).rename(columns={"weight": "catch_g"})
    assert last(run(tows=grams, **mapped(weight="catch_g"))[0]) == pytest.approx(TOTAL, rel=0.001)
    wrong = run("area_units", **mapped(swept_area="Area_swept_ha / 10", area="area_km2"))[1]
    assert "0.1 times" in wrong["Units of area"].finding
    assert "Units of area" in run("area_units", strata=STRATA, **mapped(swept_area="Area_swept_ha"))[1]


def test_strata_that_were_missed_are_filled_in_for_the_status_and_the_advice(run):
    survey = run("unfished_strata_status")[0].with_reference_points(blim=12538).advise(0.1)
    row = survey.status.iloc[-1]
    assert row["index"] == pytest.approx(15_672, rel=0.15)
    assert row["index_se"] / row["index"] > last(survey, "biomass_se") / last(survey)
    assert row["p_below_blim"] < 0.5
    assert survey._advised["catch"] == pytest.approx(0.1 * row["index"])
    assert "filled in" in survey._presentation.summary(survey)[0]


def test_a_model_reads_the_totals_that_are_filled_in(run, tmp_path):
    survey, report = run("unfished_strata_status")[0], Mock()
    show_totals(report, survey)
    report.table.call_args.args[0].to_csv(path := tmp_path / "totals.csv", index=False)
    read = read_indices(path)
    assert read.frame["index"].iloc[-1] == pytest.approx(15_672, rel=0.15)
    assert read.frame["cv"].tolist() == pytest.approx(list(survey.index["index_se"] / survey.index["index"]))
    assert "filled in" in " ".join(read.sources[0].notes)
    assert read_indices(path, columns={"index": "biomass"}).frame["index"].iloc[-1] == pytest.approx(
        last(survey)
    )


def test_an_empty_stratum_is_not_filled_in_and_an_unknown_one_withholds_the_advice(run):
    gone = LAST & (TOWS["stratum"] == 103)
    survey, _ = run(
        tows=TOWS.assign(weight=TOWS["weight"].mask(gone, 0), number=TOWS["number"].mask(gone, 0))
    )
    assert survey.index["index"].iloc[-1] == last(survey)
    survey, _ = run("restratified", tows=of("restratified", "tows").query("stratum != 203"))
    assert survey.advise(0.1)._advised["catch"] is None


@pytest.mark.parametrize("rule", ["weight > 0", lambda tows: tows["number"] < 200])
def test_a_rule_on_the_catch_warns(run, rule):
    survey, name = run()[0], "Tows chosen by their catch"
    assert name in [each.name for each in survey.select(where=rule).checks()]
    assert name not in [each.name for each in survey.select(where="swept_area > 0.04").checks()]
    assert name in run(reading={"exclude": ["weight=0"]})[1]


DEPTHS = (TOWS["stratum"] - 100) * 50 + TOWS["tow"] % 2 * 49
RECTANGLES = "4" + (TOWS["stratum"] - 100).astype(str) + "F" + (TOWS["tow"] % 2).astype(str)
BY_ROW = STRATA.loc[STRATA.index.repeat(2)].assign(rectangle=sorted(RECTANGLES.unique()))


@pytest.mark.parametrize(
    ("tows", "strata"),
    [
        (
            {"depth": DEPTHS, "latitude": 40},
            STRATA.assign(depth_min=range(50, 300, 50), depth_max=range(100, 350, 50), latitude_max=40),
        ),
        ({"StatRec": RECTANGLES}, STRATA.assign(rectangles=[f"4{n}F0, 4{n}F1" for n in range(1, 6)])),
        ({"StatRec": RECTANGLES}, BY_ROW),
        ({"StatRec": RECTANGLES}, BY_ROW.assign(area=BY_ROW["area"] * np.tile([0.4, 0.6], 5))),
    ],
)
def test_strata_that_are_not_a_column(run, tows, strata):
    survey, _ = run(tows=TOWS.drop(columns="stratum").assign(**tows), strata=strata)
    assert last(survey) == pytest.approx(TOTAL, rel=0.001)


def test_a_starred_stratum_and_a_time_given_as_the_year(run):
    star = {"stratum": {105: "*Deep"}}
    times = pd.to_datetime(TOWS["year"].astype(str), format="%Y") + pd.to_timedelta(
        4000 + TOWS["tow"], unit="h"
    )
    tows = TOWS.replace(star).drop(columns="year").assign(start=times)
    survey, _ = run(tows=tows, strata=STRATA.replace(star), **mapped(tows__year="start"))
    assert last(survey) == pytest.approx(TOTAL, rel=0.001)


def test_catches_with_no_year_take_that_of_their_tows(run):
    numbered = {"tow": lambda table: 100 * table["year"] + table["tow"]}
    survey, _ = run(tows=BARE.assign(**numbered), catches=CATCHES.assign(**numbered).drop(columns="year"))
    read = survey.records[1][0]
    assert (read.keys, read.frame["year"].tolist()) == (("year", "tow"), CATCHES["year"].tolist())


def test_an_exchange_file_in_the_zip_of_a_download(run, tmp_path):
    with zipfile.ZipFile(path := tmp_path / "download.zip", "w") as archive:
        archive.write(FAULTS / "exchange_file/exchange.csv", "Exchange Data.csv")
        archive.writestr("DisclaimerInfo.txt", "The data are given as they are.\nCite their source, please.")
    survey, warnings = run(**dict.fromkeys(["tows", "catches", "length_data", "age_data"], path))
    assert [last(survey), last(survey, "number")] == pytest.approx([TOTAL, 9.41], rel=0.001)
    assert survey.ages.aged.sum() == (FAULTS / "exchange_file/exchange.csv").read_text().count("\nCA,")
    assert set(warnings) <= {"Animals without an age"}
    with pytest.raises(InputError, match="exchange file holds"):
        read_logbooks(path)


def test_the_remedy_for_hauls_in_which_the_species_was_not_recorded(run, tmp_path):
    """It gives the total of the same file without those hauls."""

    def written(name, keep_hauls):
        lines = []
        for line in (FAULTS / "exchange_file/exchange.csv").read_text().splitlines():
            cells = line.split(",")
            if is_header := cells[0] == "RecordType":
                header = cells
            unrecorded = cells[header.index("HaulNo")] in ("1", "2", "7")
            if "HaulVal" in header:
                line += ",StdSpecRecCode" if is_header else f",{int(not unrecorded)}"
            if not unrecorded or (keep_hauls and cells[0] == "HH"):
                lines.append(line)
        (tmp_path / name).write_text("\n".join(lines))
        return dict.fromkeys(["tows", "catches"], tmp_path / name)

    given, right = written("given.csv", True), last(run(**written("without.csv", False))[0])
    survey, warnings = run(**given)
    assert last(survey) < 0.99 * right
    rule = warnings["Species recorded"].advice.partition("include the rule ")[2].removesuffix(".")
    survey, warnings = run(**given, reading={"include": [rule]})
    assert last(survey) == pytest.approx(right)
    assert "Species recorded" not in warnings
