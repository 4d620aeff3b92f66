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
    """
    Checks:
        Length range: Warns if 5% of the numbers in the catch or the survey lie outside the length classes that are
            fitted, and fails if half do.
            Remedy: Widen `catch_lengths` and `survey_lengths`, unless you mean to leave those animals out.
        Later surveys: Warns if surveys or indices run more than a year past the last catch. They are left out, so
            the result is not the present stock.
            Remedy: Give the later catches, as lengths or in `catch_totals`, with 0 for a closure.
        Closures: Warns if a year has a total catch of 0 and also numbers at length. The numbers are fitted, and the
            year is not taken as closed.
            Remedy: Correct the total, or leave out that year's lengths with `exclude`.
        Absent classes, <source>: Warns if a length class in the middle of a year's distribution has no number. It
            counts as not measured, whereas a class absent from either end counts as zero.
            Remedy: If none was caught, write 0, or set `absent_rows = "zero"` in `columns`.
    """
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
    """Numbers rise and fall sooner than biomass, so a name that says numbers must not be passed over.

    Checks:
        Unit of the index (<index>): Warns if an index's name says that it counts animals, and `index_follows` does
            not confirm that. Numbers rise and fall sooner than biomass, so the unit changes the fit.
            Remedy: Set `index_follows` to survey_numbers, fleet_numbers or mature_numbers. If it is a biomass
            index, rename it.
    """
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
    """
    Checks:
        Years of M: Warns if the catches run past the last year of `natural_mortality_data`. The later years take
            that year's M.
            Remedy: Add those years to the file.
    """
    table, years = fit.model.stock._multiples, fit.model.data.fished_years
    if table is None or len(table) == 1 or not len(late := years[years > table.index[-1]]):
        return []
    finding = f"The values of M end in {table.index[-1]}, and that year's were used for {spans(late)}."
    return [
        Check("Years of M", "warn", finding, "Add those years to natural_mortality_data.", size=len(late))
    ]


def _catch_in_every_year(fit: LengthFit) -> Check:
    """
    Checks:
        Catch in every year: Warns if a year has neither numbers at length nor a total catch. Its F then rests on
            the other years.
            Remedy: Give that year in `catch_totals`, with 0 for a closure.
    """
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
    """Against the totals where both are known, and else against what an animal of that length can weigh.

    Checks:
        Catch weight: Warns if the weight of the catch at length differs from the reported total by a factor of 1.1
            in the median year (a sum-of-products check), and fails at 1.5. The cause is usually a unit, and SSB
            scales with it.
            Remedy: Check `number_unit`, `weight_a` and `weight_b`, and that the totals are in tonnes. If the
            numbers are only those of samples, set `as_shares`.
        Weight at length: Made where no year has both numbers and a total. Warns if the weight in grams at the
            catch's mean length, over the cube of that length in mm, is outside {CONDITION[0]:.7f} to
            {CONDITION[1]:g}, the range from a pipefish to a lobster.
            Remedy: Give `weight_a` for grams from mm, not from cm.
    """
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
