"""The oracle of a refit is the same analysis of records that were cut beforehand."""

import pandas as pd
import pytest
from numpy.testing import assert_allclose

from scrbook import InputError, StratifiedYearClasses
from scrbook.analysis.retrospective import on_scale_of
from scrbook.reports.cod_year_class import paper
from support import dataset

MEANS = (
    pd.read_csv(paper.DATA)
    .query("stock == '4TVn' and stratum < 421 and year > 1980")
    .astype({"stratum": str})
)


def capped(records):
    """What this does to a record depends on the others."""
    return records.assign(
        mean_per_tow=records["mean_per_tow"].clip(upper=records["mean_per_tow"].quantile(0.8))
    )


def not_the_largest(records):
    return records["mean_per_tow"] < records["mean_per_tow"].quantile(0.9)


def of(frame):
    return StratifiedYearClasses(dataset(frame), "4TVn")


@pytest.mark.parametrize(
    "steps",
    [
        lambda classes: classes.select(periods=[1982, 1987]),
        lambda classes: classes.transform(capped),
        lambda classes: classes.select(where=not_the_largest),
    ],
)
def test_each_refit_repeats_the_steps_on_the_records_that_are_left(steps):
    classes = steps(of(MEANS))
    full = classes.series["4TVn"]
    expected = steps(of(MEANS.query("stratum != '417'"))).series["4TVn"]
    assert_allclose(classes.without(stratum=417).series["4TVn"], expected)
    assert_allclose(classes.left_out["4TVn"].series["stratum 417"], on_scale_of(full, expected))
    expected = steps(of(MEANS.query("year <= 1989"))).series["4TVn"]
    # The hindcasts refit the stock's model, and the report's "What changed" refits the analysis.
    for found in (classes.models["4TVn"].up_to(1989).series, classes.up_to(1989).series["4TVn"]):
        assert_allclose(found, expected)
    assert_allclose(classes.retrospective(2)["4TVn"].series[1989], on_scale_of(full, expected))


def test_leaving_out_holds_the_constant_and_the_ages_that_the_data_chose():
    classes = of(pd.concat([MEANS, MEANS.query("age == 7").assign(age=8)])).model(constant="auto")
    for each in (classes, classes.transform(capped)):
        model = each.without(age=7).models["4TVn"]
        assert (set(model.records["age"]), model.added) == ({2, 3, 4, 5, 6}, each.models["4TVn"].added)


def test_a_peel_may_lack_a_stratum_that_is_excluded():
    late = of(MEANS.query("stratum != '417' or year == 1991")).select(exclude_strata=["417"])
    assert_allclose(
        late.up_to(1990).series["4TVn"], of(MEANS.query("stratum != '417' and year < 1991")).series["4TVn"]
    )


def test_a_rule_that_is_deleted_no_longer_chooses():
    classes = of(MEANS).select(ages=[2, 3], where=["year_class > 1976"])
    assert len(classes.records.frame) == len(MEANS.query("year - age > 1976"))


@pytest.mark.parametrize(
    ("terms", "message"),
    [(["year_class", "age", "year"], "Leave out year"), (["stratum", "age", "year"], "no term year_class")],
)
def test_terms_that_cannot_give_year_classes_are_refused(terms, message):
    with pytest.raises(InputError, match=message):
        _ = of(MEANS).model(terms).series
