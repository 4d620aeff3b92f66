"""Lengths as people have them. Expected values are sums by hand, or the same table in plain form."""

import numpy as np
import pandas as pd
import pytest

from scrbook.inputs import read_lengths, read_survey_indices, read_survey_lengths


@pytest.fixture
def plain():
    """Six years of 1 mm classes from 10 to 29 mm."""
    frame = pd.MultiIndex.from_product([range(2001, 2007), range(10, 30)], names=["year", "length"])
    frame = frame.to_frame(index=False)
    return frame.assign(number=(frame["year"] - 1998) * (120 - (frame["length"] - 19) ** 2))


@pytest.fixture
def save(write):
    return lambda frame, name=None: write(frame.to_csv(index=False), name)


def grouped(frame, lengths):
    return frame.assign(length=lengths).groupby(["year", "length"], as_index=False, sort=False).sum()


def matrix(frame, heading):
    return frame.pivot(index="year", columns="length", values="number").rename(columns=heading)


@pytest.mark.parametrize("sign", ["24+", "24 +", "24plus", ">=24", "≥24"])
def test_a_plus_group_has_no_upper_edge(sign, plain, save, doubts):
    heaped = grouped(plain, plain["length"].clip(upper=24))
    written = heaped.replace({"length": {24: sign}})
    for frame in (written, matrix(heaped, lambda length: sign if length == 24 else length).reset_index()):
        data = read_lengths(save(frame))
        assert data.length_edges[""].tolist() == [*range(10, 25), np.inf]
        assert data.values.to_numpy().tolist() == heaped.to_numpy().tolist()
        assert not doubts(data)


def test_a_plus_group_without_its_sign_is_noticed(plain, save, doubts):
    assert "24 mm" in doubts(read_lengths(save(grouped(plain, plain["length"].clip(upper=24)))))["Plus group"]


def test_years_are_pooled_to_the_lowest_plus_group(plain, save, refusal):
    early = (plain["year"] < 2003) & (plain["length"] >= 24)
    data = read_lengths(save(grouped(plain, plain["length"].astype(object).mask(early, "24+"))))
    expected = grouped(plain, plain["length"].clip(upper=24))
    assert data.values.to_numpy().tolist() == expected.to_numpy().tolist()
    assert "within that year's plus group" in refusal(
        read_lengths, save(plain.replace({"length": {24: "24+"}}))
    )


@pytest.mark.parametrize(
    "edges",
    [[*range(10, 22), 22, 24, 26, 28, 30], [10, 14, 16, *range(17, 25), 26, 29, 32]],
    ids=["tail", "both"],
)
def test_classes_may_widen_towards_the_ends(edges, plain, save):
    lengths = np.array(edges)[np.searchsorted(edges, plain["length"], side="right") - 1]
    assert read_lengths(save(grouped(plain, lengths))).length_edges[""].tolist() == edges


def test_an_empty_class_is_no_wider_class(plain, save):
    lone = pd.DataFrame({"year": [2001], "length": [33], "number": [1]})
    data = read_lengths(save(pd.concat([plain[plain["length"] != 15], lone])))
    assert data.length_edges[""].tolist() == list(range(10, 35))


@pytest.mark.parametrize("zeros", [False, True])
def test_a_change_of_width_is_pooled_and_named(zeros, plain, save, doubts):
    even = plain["length"] // 2 * 2
    changed = grouped(plain, even.where(plain["year"] > 2004, plain["length"]))
    if zeros:  # as in a matrix that has kept its columns
        changed = plain[["year", "length"]].merge(changed, how="left").fillna(0)
    data = read_survey_lengths(path := save(changed))
    assert "1 mm wide in 2001–2004 and 2 mm wide in 2005–2006" in doubts(data)["Length classes"]
    assert data.frame["number"].tolist() == grouped(plain, even)["number"].tolist()
    assert not doubts(read_survey_lengths(path, last_year=2004))


def test_a_change_of_width_in_the_tail_alone(plain, save, doubts):
    tail = plain["length"].where(plain["length"] < 20, plain["length"] // 2 * 2)
    data = read_lengths(save(grouped(plain, tail.where(plain["year"] > 2004, plain["length"]))))
    assert "2005–2006" in doubts(data)["Length classes"]
    assert data.frame["number"].tolist() == grouped(plain, tail)["number"].tolist()


def test_classes_that_share_no_edge_are_refused(plain, save, refusal):
    shifted = plain.assign(length=plain["length"] + np.where(plain["year"] > 2004, 0.5, 0))
    assert "from 10 and 10.5" in refusal(read_lengths, save(shifted))


@pytest.mark.parametrize("length", [62, 999, 9999, 120000, 3e12])
def test_a_stray_length_is_refused_with_a_rule_that_mends_it(length, plain, save, refusal):
    path = save(pd.concat([plain, pd.DataFrame({"year": [2003], "length": [length], "number": [4]})]))
    message = refusal(read_survey_lengths, path)
    assert "line 122" in message
    mended = read_lengths(path, exclude=[message.rpartition("the rule ")[2].rstrip(".")])
    assert mended.checksum == read_lengths(save(plain)).checksum


def test_a_length_between_the_classes_is_refused(plain, save, refusal):
    plain = plain.astype({"length": float})
    plain.loc[5, "length"] = 15.3
    assert "line 7: the length 15.3" in refusal(read_lengths, save(plain))


def test_centimetres(plain, save, refusal, doubts):
    whole, in_cm = read_lengths(save(plain)).checksum, plain.assign(length=plain["length"] / 10)
    assert read_lengths(save(in_cm.rename(columns={"length": "Length (cm)"}))).checksum == whole
    assert read_lengths(save(matrix(in_cm, "{} cm".format).reset_index())).checksum == whole

    path = save(in_cm.rename(columns={"length": "Fork length, cm"}))
    assert 'length = "Fork length, cm * 10"' in refusal(read_lengths, path)
    assert "Length unit" in doubts(read_lengths(path, columns={"length": "Fork length, cm"}))
    assert read_lengths(path, columns={"length": "Fork length, cm * 10"}).checksum == whole
    assert not doubts(read_lengths(path, columns={"length": "Fork length, cm * 1"}))

    old, new = save(plain[:100]), in_cm[100:]
    assert "2006 run from 1 to 2.9" in refusal(read_lengths, [old, save(new)])
    assert read_lengths([old, save(new.rename(columns={"length": "length_cm"}))]).checksum == whole


@pytest.mark.parametrize(("female", "male"), [("f{}", "m{}"), ("Female_{}", "Male_{}"), ("L{}_F", "L{}_M")])
def test_the_sexes_side_by_side_are_added(female, male, plain, save, doubts):
    both = pd.concat([matrix(plain, female.format) * 0.75, matrix(plain, male.format) * 0.25], axis=1)
    data = read_lengths(save(both.reset_index()))
    assert data.checksum == read_lengths(save(plain)).checksum
    assert not doubts(data)


def test_the_sexes_as_columns_or_under_an_upper_header(plain, save, write, records):
    sexes = plain.assign(Females=plain["number"] - 3, Males=2, Unsexed=1).drop(columns="number")
    assert read_lengths(save(sexes)).checksum == read_lengths(save(plain)).checksum
    data = read_lengths(write(",Females,,Males,\nyear,10,11,10,11\n2001,1,2,30,40\n"))
    assert records(data) == [(2001, 10, 31), (2001, 11, 42)]


def test_shares_are_known_and_a_survey_of_them_is_warned_of(plain, save, doubts):
    total = plain.groupby("year")["number"].transform("sum")
    path = save(plain.assign(number=100 * plain["number"] / total, total=total))
    assert read_lengths(path).share_years == tuple(range(2001, 2007))
    assert not doubts(read_lengths(path))
    assert "2001–2006" in doubts(read_survey_lengths(path))["Same total"]
    raised = read_survey_lengths(path, columns={"multiply_by": "total / 100"})
    assert raised.frame["number"].tolist() == pytest.approx(plain["number"].tolist())
    assert not doubts(raised)

    one_year = read_lengths(
        save(plain.assign(number=plain["number"] / total.where(plain["year"] == 2004, 1)))
    )
    assert one_year.share_years == (2004,)
    assert not doubts(one_year)
    ages = plain.assign(survey="A", index=plain["number"] / total).rename(columns={"length": "age"})
    assert "Same total" in doubts(read_survey_indices(save(ages.drop(columns="number"))))


def test_a_survey_reports_table_serves_both_readers(plain, save, doubts, refusal):
    table = plain.assign(survey="Autumn", sample_size=np.where(plain["year"] < 2004, 40, 55), note="")
    table = table.assign(number_se=table["number"] / 3, timing=0.8, origin="simulated")
    for reader in (read_lengths, read_survey_lengths):
        data = reader(save(table))
        assert data.simulated and not doubts(data)
        assert data.frame["number"].tolist() == plain["number"].tolist()
    path = save(pd.concat([table, table.assign(survey="Spring", number=table["number"] + 1)]))
    assert "include, such as survey=Spring" in refusal(read_lengths, path)


@pytest.mark.parametrize(
    ("names", "survey"),
    [
        (("lengths_2001_2005.csv", "lengths_2006.csv"), "lengths"),
        (("Autumn.csv", "Autumn 2006.csv"), "Autumn"),
        (("2001-05 Q4.csv", "2006 Q4.csv"), "Q4"),
        (("rv01_05.csv", "rv06.csv"), "rv"),
        (("2005.csv", "2006.csv"), "survey"),
    ],
)
def test_files_that_differ_only_in_their_years_are_one_survey(names, survey, plain, save, doubts):
    data = read_survey_lengths([save(plain[:100], names[0]), save(plain[100:], names[1])])
    assert data.frame["survey"].unique().tolist() == [survey]
    assert f"It continues {names[0]}." in data.sources[1].notes[-1]
    assert not doubts(data)


def test_other_files_are_other_surveys(plain, save, doubts):
    assert not doubts(read_survey_lengths([save(plain, "Q1.csv"), save(plain, "Q3.csv")]))
    for files in (
        [save(plain[:100], "old.csv"), save(plain[100:], "new.csv")],
        [save(plain[:100], "to_2005.csv"), save(plain, "to_2006.csv")],
        [save(plain[:100].assign(survey="Autumn")), save(plain[100:], "2006.csv")],
    ):
        (warning, *_) = (check for check in read_survey_lengths(files).checks if check.name == "Survey names")
        label = warning.advice.split('= "')[1].split('"')[0]
        mended = read_survey_lengths(files, columns={"length_data.survey": label})
        assert (len(mended.frame), mended.frame["survey"].nunique(), doubts(mended)) == (120, 1, {})
