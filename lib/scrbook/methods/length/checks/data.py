"""Whether the catch and the survey, as given, say what the model takes them to say."""

import numpy as np

from scrbook.checks import Check, check
from scrbook.inputs.screening.indices import says_numbers
from scrbook.methods.length.checks.fit import graded
from scrbook.methods.length.fit import LengthFit
from scrbook.methods.length.indices import Index
from scrbook.text.phrases import counted, spans

# Grams over the cube of the length in mm: from a pipefish to a lobster that is measured by its carapace.
CONDITION = (1e-7, 3e-3)


def data_checks(fit: LengthFit) -> list[Check]:
    data = fit.model.data
    outside = {name: source.outside for name, source in data.sources.items()}
    found = [
        _catch_in_every_year(fit),
        graded(
            "Length range",
            max(outside.values()) < 0.05,
            max(outside.values()) < 0.5,
            f"{outside['catch']:.1%} of the catch and {outside['survey']:.1%} of the survey lie outside the "
            "lengths that were fitted.",
            "Widen catch_lengths and survey_lengths, unless you mean to leave these out.",
            size=max(outside.values()) or None,
        ),
    ]
    if later := data.later_surveys:
        finding = (
            f"The catches end in {data.last_catch_year}, so the surveys of {spans(later)} are left out, "
        )
        finding += "and the result is not the present stock."
        advice = "Give the later catches, as lengths or in catch_totals, with 0 for a closure."
        found.append(Check("Later surveys", "warn", finding, advice, size=len(later)))
    if len(years := data.years[(data.totals == 0) & ~data.closed]):
        finding = f"The total catch is 0 in {spans(years)}, but animals were counted, so it was not taken as closed."
        advice = (
            f"For a closure, give exclude the rule catch_data.year={years[0]}. Otherwise correct the total."
        )
        found.append(Check("Closures", "warn", finding, advice, size=len(years)))
    for name, source in data.sources.items():
        if (holes := source.sampled[:, None] & ~source.seen).any():
            finding = f"{counted(holes.sum(), 'class', 'classes')} within the distributions of "
            finding += f"{spans(data.years[holes.any(axis=1)])} had no number, and counted as not measured."
            advice = 'If none was caught, write 0, or set absent_rows = "zero" in columns.'
            found.append(Check(f"Absent classes, {name}", "warn", finding, advice, size=holes.sum()))
    return [*found, *filter(None, map(_unit, data.indices)), *_schedule(fit), _weights(fit)]


def _unit(index: Index) -> Check | None:
    """Numbers rise and fall sooner than biomass, so a name that says numbers must not be passed over."""
    name, follows = index.name, index.follows
    if not says_numbers(name) or (index.in_numbers and index.stated):
        return None
    taken = (
        "so it was fitted as numbers, and not as biomass"
        if index.in_numbers
        else "but it was fitted as biomass"
    )
    finding = f"The name of the index {name} says that it is of numbers, {taken}."
    advice = (
        f"If it is of numbers, set index_follows to {name}={follows}_numbers. If it is of biomass, rename it."
    )
    return Check(f"Unit of the index ({name})", "warn", finding, advice)


def _schedule(fit: LengthFit) -> list[Check]:
    table, years = fit.model.stock._multiples, fit.model.data.fished_years
    if table is None or len(table) == 1 or not len(late := years[years > table.index[-1]]):
        return []
    finding = f"The values of M end in {table.index[-1]}, and that year's were used for {spans(late)}."
    return [
        Check("Years of M", "warn", finding, "Add those years to natural_mortality_data.", size=len(late))
    ]


def _catch_in_every_year(fit: LengthFit) -> Check:
    data = fit.model.data
    unknown = (data.years <= data.last_catch_year) & ~data.counted("catch") & np.isnan(data.totals)
    blind = sorted({*data.years[unknown].tolist(), *data.empty_catches})
    return check(
        "Catch in every year",
        not blind,
        f"Nothing gives the size of the catch in {spans(blind)}, so F there rests on the other years."
        if blind
        else "Every year has numbers at length or a total.",
        "Give those years in catch_totals, with 0 for a closure.",
        size=len(blind) or None,
    )


def _weights(fit: LengthFit) -> Check:
    """Against the totals where both are known, and else against what an animal of that length can weigh."""
    table, stock, length = fit.catch_weights.query("reported > 0"), fit.model.stock, fit.model.data.catch.mean
    ratio = (table["from_lengths"] / table["reported"]).dropna()
    grams = stock.weight_a * length**stock.weight_b
    possible = CONDITION[0] < grams / length**3 < CONDITION[1]
    weighs = f"An animal of {length:.3g} mm is taken to weigh {grams:,.{max(0, 2 - int(np.log10(grams)))}f} g"
    for_mm = (
        f"weight_a is for grams from mm. If yours is for cm, give {stock.weight_a / 10**stock.weight_b:.4g}."
    )
    if ratio.empty:
        finding = (
            f"{weighs}." if possible else f"{weighs}, which no such animal does, so the tonnes may be wrong."
        )
        return check(
            "Weight at length", possible, finding, for_mm, size=abs(np.log(grams / length**3 / 2e-5))
        )
    error = abs(np.log(ratio.median()))
    advice = (
        "Check number_unit, weight_a and weight_b, and that the totals are in tonnes: SSB scales with them."
    )
    if not possible:
        advice = f"{weighs}. {for_mm}"
    elif fit.model.by_length:
        advice += " If the numbers are only those of samples, set as_shares to catch."
    finding = (
        f"The catch at length weighs {ratio.median():#.3g} times the reported total, in the median year."
    )
    return graded(
        "Catch weight",
        error < np.log(1.1),
        error < np.log(1.5),
        finding,
        advice,
        size=error,
        see="catch_weight",
    )
