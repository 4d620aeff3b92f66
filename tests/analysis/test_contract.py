"""What every analysis does alike."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pytest

import scrbook
from scrbook import InputError
from scrbook.analysis.base import Analysis
from scrbook.bundled import SIMULATED
from scrbook.reports import cod_year_class, flemish_cap_cpue, shrimp_year_class

SURVEY = SIMULATED / "stratified_survey"


@dataclass
class Case:
    make: object
    part: tuple  # a column, and one of its levels
    step: str
    first: dict  # settings of that step, which move the result
    second: dict
    amount: str  # a column of the main input, to which the result answers
    rule: str  # leaves out some records


def catch_rates():
    return scrbook.CatchRates(scrbook.read_logbooks(flemish_cap_cpue.DATA, last_year=1999), "paper")


def year_classes():
    return scrbook.YearClasses(scrbook.read_survey_indices(shrimp_year_class.DATA))


def stratified_year_classes():
    survey = scrbook.read_stratum_catches(cod_year_class.DATA, first_year=1980)
    return scrbook.StratifiedYearClasses(survey, "4TVn")


def length_assessment():
    # A peel is named by its last catch, so here the survey ends with the catch.
    folder, years = SIMULATED / "skagerrak_length_model", {"first_year": 2004, "last_year": 2014}
    catch, survey = (
        scrbook.read_lengths(folder / f"recommended_{name}_at_length.csv", name=name, **years)
        for name in ("catch", "survey")
    )
    return scrbook.LengthAssessment(catch, survey, method="recommended").search(jitters=0, m_multiples=[])


def survey_index():
    tows, lengths = (
        scrbook.read_survey_records(SURVEY / f"{file}.csv", name=name, last_year=2012)
        for file, name in (("tows", "tows"), ("lengths", "length_data"))
    )
    strata = scrbook.read_survey_records(SURVEY / "strata.csv", name="strata")
    return scrbook.SurveyIndex(tows, strata).with_lengths(lengths)


def production_model():
    indices = scrbook.read_indices(SIMULATED / "production_model" / "indices.csv", last_year=2024)
    totals = scrbook.read_catch_totals(SURVEY / "catch_totals.csv")
    priors = {"n": 2, "r": [0.6, 0.5], "sdb": [0.15, 0.5], "sdi": [0.2, 0.5], "sdc": [0.05, 0.5]}
    return scrbook.ProductionModel(indices, totals).model(priors=priors, starts=1)


CASES = {
    "ProductionModel": Case(
        production_model,
        ("index", "survey"),
        "model",
        {"priors": {"n": 2, "r": [0.4, 0.3], "sdc": 0.05}},
        {"use_cvs": False},
        "index",
        "year != 2015",
    ),
    "CatchRates": Case(
        catch_rates,
        ("country", "ICE"),
        "select",
        {"min_effort": 100},
        {"where": ["effort > min_effort", "catch > 0", "month != 6"]},
        "catch",
        "month != 6",
    ),
    "YearClasses": Case(
        year_classes,
        ("survey", "spring"),
        "select",
        {"ages": [1, 2, 3]},
        {"min_observations": 2},
        "index",
        "age < 4",
    ),
    "StratifiedYearClasses": Case(
        stratified_year_classes,
        ("stratum", "416"),
        "select",
        {"ages": [2, 3, 4]},
        {"exclude_strata": ["417"]},
        "mean_per_tow",
        "age < 6",
    ),
    "LengthAssessment": Case(
        length_assessment,
        ("survey", 2010),
        "biology",
        {"natural_mortality": 0.6},
        {"length_infinity": 30},
        "number",
        "year != 2008",
    ),
    "SurveyIndex": Case(
        survey_index,
        ("stratum", "101"),
        "subset",
        {"min_length": 22},
        {"sexes": ["F"]},
        "weight",
        "stratum != '102'",
    ),
}


@cache
def made(name):
    return CASES[name].make()


@pytest.fixture(params=CASES)
def case(request):
    return CASES[request.param]


@pytest.fixture
def base(case, request):
    return made(request.node.callspec.params["case"])


def main(analysis):
    return next(iter(analysis.series.values()))


def same(one, other):
    return main(one).index.equals(main(other).index) and np.allclose(
        main(one), main(other), 1e-4, equal_nan=True
    )


def take(analysis, step, settings):
    return getattr(analysis, step)(**settings)


def test_every_analysis_at_the_front_door_is_held_to_this_and_leaves_it_to_the_base():
    kinds = {name: getattr(scrbook, name) for name in scrbook.__all__}
    kinds = {
        name: kind for name, kind in kinds.items() if isinstance(kind, type) and issubclass(kind, Analysis)
    }
    assert set(kinds) == set(CASES)
    for kind in kinds.values():
        assert not {"settings", "without", "with_settings", "transform", "diagnose"} & set(vars(kind))


def test_a_mistyped_level_or_column_is_refused_with_the_nearest(base, case):
    column, level = case.part
    with pytest.raises(InputError, match=f'Did you mean "{level}"'):
        base.without(**{column: f"{level}x"})
    with pytest.raises(InputError, match=f'Did you mean "{column}"'):
        base.without(**{f"{column}s": level})
    assert not same(base.without(**{column: level}), base)
    assert same(base.without(**{column: str(level)}), base.without(**{column: level}))


def test_a_mistyped_setting_is_refused_with_the_nearest(base, case):
    ((name, value),) = case.first.items()
    for method in ("with_settings", case.step):
        with pytest.raises(InputError, match=f'Did you mean "{name}"'):
            take(base, method, {f"{name}x": value})
    with pytest.raises(InputError, match="matches no record"):
        base.with_settings(exclude=["year=1066"])


def test_a_step_keeps_what_it_is_not_given_and_leaves_the_old_value_as_it_was(base, case):
    before = base.settings
    first = take(base, case.step, case.first)
    twice, once = take(first, case.step, case.second), take(base, case.step, case.first | case.second)
    assert (twice.settings, twice.specification) == (once.settings, once.specification)
    assert same(twice, once)
    assert not same(twice, take(base, case.step, case.second))
    assert case.first.items() <= first.settings.items()
    assert base.settings == before


def test_with_settings_is_the_step_that_takes_the_setting(base, case):
    assert same(base.with_settings(**case.first), take(base, case.step, case.first))
    assert not same(base.with_settings(**case.first), base)
    assert base.with_settings(last_year=base.last_year - 2).last_year == base.last_year - 2


def test_the_panel_offers_only_what_can_be_set(base):
    unchanged = {
        name: base.settings.get(name) for name in base.choices if name not in ("exclude", "last_year")
    }
    assert same(base.with_settings(**unchanged), base)


def test_an_own_function_reaches_every_refit(base, case):
    """The oracle is the same analysis of records that were changed beforehand."""

    def drift(records):
        """A gain of 5% a year is taken out."""
        return records.assign(**{case.amount: records[case.amount] / 1.05 ** (records["year"] - 1980)})

    name, read = next(iter(base._as_read.items()))
    ours, expected = base.transform(drift), replace(base, **{name: replace(read, frame=drift(read.frame))})
    assert same(ours, expected)
    assert not same(ours, base)
    assert same(ours.transform(drift), ours)  # as when its cell is run again
    assert same(ours.without(**dict([case.part])), expected.without(**dict([case.part])))
    assert same(ours.with_settings(**case.first), expected.with_settings(**case.first))
    for found, wanted in zip(ours.retrospective(1).values(), expected.retrospective(1).values(), strict=True):
        assert found.rho == pytest.approx(wanted.rho, abs=1e-3)
    assert "1.05 **" in ours.specification["transformations"]
    assert "A gain of 5% a year is taken out." in ours._own_steps()


def test_an_own_function_sees_only_the_years_of_each_peel(base):
    seen = set()
    base.transform(lambda records: seen.add(records["year"].max()) or records).retrospective(2)
    assert sorted(seen) == [max(seen) - 2, max(seen) - 1, max(seen)]


def test_a_rule_chooses_the_records_of_every_refit_and_is_reported(base, case):
    ruled = base.select(where=[*base._usual_rules, case.rule])
    as_function = base.select(where=[*base._usual_rules, lambda records: records.eval(case.rule)])
    assert not same(ruled, base)
    assert same(ruled, as_function)
    assert same(ruled.select(where=None), base)
    year = base.last_year - 1
    assert not same(ruled.up_to(year), base.up_to(year))
    peel = next(iter(ruled.retrospective(1).values())).series[year]
    ratio = (peel / main(ruled.up_to(year))).dropna()
    assert ratio.max() / ratio.min() == pytest.approx(1, abs=1e-3)
    assert case.rule in ruled.specification["rules"]
    assert case.rule in " ".join(ruled._own_steps())
    assert base._own_steps() == []
    with pytest.raises(InputError, match='Did you mean "year"'):
        main(base.select(where="yaer > 0"))
