"""Checks on what a catch-rate model assumes of its errors."""

import numpy as np

from scrbook.checks import Check, check
from scrbook.models.cpue.delta import parts_of
from scrbook.models.cpue.residuals import influential, yearly_variation
from scrbook.models.cpue.standardization import Standardization
from scrbook.models.diagnostics import any_of, residual_checks, tail_check
from scrbook.models.factor import FactorFit
from scrbook.models.factor.formula import variables
from scrbook.phrases import listed

_ALPHA, _WIDENING = 0.05, 1.2  # variation must be both real and large enough to matter
_MOST_INFLUENCE = 0.1


def fit_checks(result: Standardization) -> list[Check]:
    if isinstance(result.fit, FactorFit):
        remedy = "Set method to recommended, which allows for it."
        return [*_yearly(result, "vessel", remedy), *residual_checks(result.fit)]
    return [
        *_variances(result),
        *_yearly(result, "vessel", "Add vessel:year to random."),
        *_yearly(result, "area", "Add area:year to random, and give area_sizes if you have them."),
        _one_record(result),
        tail_check(result.fit.quantile_residuals(), "quantile"),
    ]


def _yearly(result: Standardization, factor: str, remedy: str) -> list[Check]:
    terms = [*result.model.terms, *getattr(result.fit, "random", ())]
    if factor not in result.fit.data or any(set(variables(term)) == {factor, "year"} for term in terms):
        return []
    sd, p, widening = yearly_variation(parts_of(result.fit)[0], factor)
    if np.isnan(p):
        return []
    name = f"{factor.capitalize()}-by-year variation"
    if p >= _ALPHA or widening <= _WIDENING:
        size = f"no clear sign (p = {p:.2f})" if p >= _ALPHA else "too little to widen the limits by a fifth"
        return [
            Check(name, "pass", f"Of good and bad years for single {factor}s, the residuals show {size}.")
        ]
    finding = (
        f"The {factor}s have good and bad years of their own (SD {sd:.2f} on the log scale), which the model takes "
        f"for independent errors. The limits should be about {widening:.1f} times as wide."
    )
    return [Check(name, "warn", finding, remedy)]


def _variances(result: Standardization) -> list[Check]:
    table = result.fit.parameters
    names = table["parameter"].str.replace("sd ", "the SD of ")
    names = names.replace("weight power", "the power of effort").replace("Tweedie power", "the Tweedie power")
    names += " in the " + table["part"] if "part" in table else ""
    if not (table["parameter"] != "dispersion").any():
        return []
    lost = (table["note"] == "not estimable") & table["parameter"].str.startswith("sd ")
    findings = {
        f"{text}: {listed(names[marked])}.": marked.any()
        for text, marked in {
            "At zero, so that the limits allow for no such variation": table["note"] == "at zero",
            "Not estimable, since the fixed terms span it": lost,
            "At a bound": table["note"] == "at a bound",
        }.items()
    }
    advice = (
        "Either there is no such variation, or too few records to see it, and then the limits are too narrow. "
        "For a power at its bound, try another family or give effort_power."
    )
    return [
        any_of("Variance components", findings, "No variance is at zero, and no power at a bound.", advice)
    ]


def _one_record(result: Standardization) -> Check:
    top = influential(result).iloc[0]
    finding = f"Leaving out one record would move the index by {abs(top['change']):.1%} at most, in {top['year']:.0f}."
    advice = "Check the most influential records, and exclude any that is wrong."
    return check("Influential records", abs(top["change"]) <= _MOST_INFLUENCE, finding, advice)
