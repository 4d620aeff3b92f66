"""Expected values are the same formulas with dense matrices, and statsmodels' outlier test."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from numpy.testing import assert_allclose

from scrbook.stats.factor import fit_factors
from scrbook.stats.shared_errors import SharedErrors

GROUPS = [("year",), ("year", "age"), ("year", "stratum")]


@pytest.fixture(scope="module")
def frame():
    rng = np.random.default_rng(0)
    cells = pd.MultiIndex.from_product(
        [range(2001, 2011), list("abcd"), [1, 2, 3]], names=["year", "stratum", "age"]
    )
    frame = cells.to_frame(index=False).sample(110, random_state=rng).reset_index(drop=True)
    frame = frame.assign(year_class=frame["year"] - frame["age"], y=rng.normal(size=len(frame)))
    for columns in GROUPS:
        frame["y"] += rng.normal(size=len(frame))[frame.groupby(list(columns)).ngroup()]
    return frame.assign(area=frame["stratum"].map({"a": 500, "b": 900, "c": 2000, "d": 1200}))


@pytest.mark.parametrize("by_age", [False, True])
def test_variances_and_errors_of_a_weighted_fit_are_those_of_dense_matrices(frame, by_age):
    root = np.sqrt(frame[["area"]].to_numpy())
    x = root * pd.get_dummies(frame[["year_class", "stratum", "age"]].astype(str)).to_numpy(float)
    zs = [np.eye(len(frame))] + [
        root * pd.get_dummies(frame.groupby(list(by)).ngroup()).to_numpy() for by in GROUPS
    ]
    if by_age:
        at_age = [(frame[["age"]] == age).to_numpy() for age in (1, 2, 3)]
        own, year, year_by_age, year_by_stratum = zs
        zs = [*(at * own for at in at_age), year, *(at * year_by_age for at in at_age), year_by_stratum]
    solve = np.linalg.pinv(x, 1e-10)
    maker = np.eye(len(frame)) - x @ solve
    residuals = maker @ (root[:, 0] * frame["y"])
    expected = [[np.sum((one.T @ maker @ other) ** 2) for other in zs] for one in zs]
    variances = np.linalg.solve(expected, [np.sum((z.T @ residuals) ** 2) for z in zs]).clip(min=0)
    classes = solve[: frame["year_class"].nunique()]
    classes = classes - classes.mean(axis=0)
    covariance = classes @ sum(each * z @ z.T for each, z in zip(variances, zs, strict=True)) @ classes.T

    errors = SharedErrors(
        fit_factors(frame, "y ~ year_class + stratum + age", weights="area"), GROUPS, by_age
    )
    assert (variances > 0).mean() > 0.5
    assert_allclose(errors.variances, variances)
    table = errors.relative("year_class")
    assert_allclose(table["log_se"], np.sqrt(covariance.diagonal()))
    assert_allclose(np.log(table["relative"]), classes @ (root[:, 0] * frame["y"]))
    # Student's t on 10 years less 2, from its printed table.
    assert_allclose(np.log(table["relative_upper"] / table["relative"]), 2.306 * table["log_se"], rtol=1e-4)


def test_with_nothing_shared_a_records_test_is_that_of_its_studentized_residual(frame):
    keys = ("year", "stratum", "age")
    ours = SharedErrors(fit_factors(frame, "y ~ stratum + age"), [keys]).outliers(keys)
    theirs = smf.ols("y ~ stratum + C(age)", frame.sort_values(list(keys))).fit().outlier_test()
    assert_allclose(ours["p"], theirs["unadj_p"])
