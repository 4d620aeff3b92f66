"""What a report shows and says of a modal analysis."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from scrbook.display.report import Report
from scrbook.methods.year_classes.mixtures import ModalAnalysis, figures
from scrbook.methods.year_classes.mixtures.ageing import age_check
from scrbook.methods.year_classes.mixtures.checks import OtherModes
from scrbook.methods.year_classes.mixtures.samples import ASSUMED_SIZE
from scrbook.text.numbers import percent
from scrbook.text.phrases import counted, listed, spans

_SPREADS = {"cv": "a common CV", "sd": "a common SD", "free": "a CV for each mode"}


def show_modes(report: Report, modal: ModalAnalysis) -> None:
    """How the lengths were split, and for the supplement each year's modes and fit."""
    report.text(modal_method(modal))
    caption, alt = (
        "Mean length at age, with ±2 standard errors.",
        "A line of mean length by year for each age.",
    )
    report.figure(figures.mean_lengths(modal), "mean_length_at_age", caption, alt=alt, supplement=True)
    means = mean_lengths(modal.modes)
    report.table(modal.modes, "modes", "The mean length of each mode.", show=means, supplement=True)
    report.table(
        modal.fits,
        "modal_fits",
        "The fit to each year's lengths. Misplaced is the share of animals that it puts in another length class.",
        show=modal.fits.dropna(axis="columns", how="all"),
        forms={"misplaced": ".1%", "deviance": ",.1f", "effective_size": ",.0f"},
        supplement=True,
    )


def show_lengths(report: Report, modal: ModalAnalysis) -> None:
    """The first survey's lengths and modes, and for the supplement those of any others."""
    surveys = figures.by_survey(modal)
    for number, (name, frequencies) in enumerate(surveys.items(), 1):
        report.figure(
            figures.stacked_years(frequencies),
            "lengths" if number == 1 else f"lengths_{number}",
            f"Lengths in each year{f' of {name}' if len(surveys) > 1 else ''} (steps) and the fitted modes, each "
            "year to its own scale. A year class keeps its colour. Grey is the older animals.",
            alt="A length frequency for each year, one under another, with a coloured hump for each year class.",
            finding=usual_lengths(modal) if number == 1 else "",
            supplement=number > 1,
        )


def usual_lengths(modal: ModalAnalysis) -> str:
    means = modal.modes.query("not plus_group").groupby("age")["mean_length"].mean()
    return (
        f"The modes lie on average at {listed(f'{mean:.3g} for age {age}' for age, mean in means.items())}."
    )


def mean_lengths(modes: pd.DataFrame) -> pd.DataFrame:
    """A row for each survey and year, and a column for each age, with the last mode apart."""
    age = ("Age " + modes["age"].astype(str).str.rjust(2)).mask(modes["plus_group"], "Older")
    table = modes.assign(age=age).pivot(index=["survey", "year"], columns="age", values="mean_length")
    return table.rename_axis(columns=None).reset_index().sort_values(["year", "survey"])


def by_modes(series: Mapping[int, pd.Series]) -> pd.DataFrame:
    return pd.DataFrame({f"with_{modes}_modes": series[modes] for modes in sorted(series)}).reset_index()


def modal_method(modal: ModalAnalysis) -> str:
    form, given = modal.form, modal.fits["sample_size"].notna()
    ages = {name: spans(range(first, first + form.modes - 1)) for name, first in modal.first_ages.items()}
    alike = len(set(ages.values())) == 1
    single = spans(modal.ages) if alike else listed(f"{each} in {name}" for name, each in ages.items())
    sizes = "Each sample's size is as given"
    if not given.all():
        unknown = " of unknown size" if given.any() else ""
        sizes = f"The numbers may be raised, so a sample{unknown} is taken as {ASSUMED_SIZE:,} animals"
    effective = dict.fromkeys(f"{size:,.0f}" for size in modal.fits["effective_size"].agg(["min", "max"]))
    curve = ", and with means on a von Bertalanffy curve" if form.on_curve else ""
    limited = listed(f"“{limit.key}”" for limit in modal.limits)
    return (
        "The indices at age come from a modal analysis after Macdonald and Pitcher (1979). Each year's lengths "
        f"are fitted by maximum likelihood as a mixture of {form.modes} {form.distribution} modes with "
        f"{_SPREADS[form.spread]}{curve}. A survey's years share their spreads, and "
        "a penalty holds each mode near its usual length and share, so that a weak class does not shift the ages of "
        f"the others. The last mode gathers the older animals, and the rest are of age {single}. "
        + (f"The mean length is fixed or bounded for {limited}. " if limited else "")
        + f"An index is a mode's share of the survey's total. {sizes}, or fewer if the residuals are larger than "
        f"that implies: the effective size is {' to '.join(effective)}. {age_check(modal).finding}"
    )


def other_modes(found: OtherModes) -> list[str]:
    sentences = []
    for modes, correlation, difference, note in found.table.itertuples(index=False):
        if modes not in found.series:
            sentences.append(f"There is no result with {counted(modes, 'mode')} ({note}).")
            continue
        sentences.append(
            f"With {modes} modes a year class moves by {percent(difference)} at the median"
            + ("" if np.isnan(correlation) else f", and the log indices correlate at {correlation:.2f}")
            + (f", but {note}." if note else ".")
        )
    return sentences
