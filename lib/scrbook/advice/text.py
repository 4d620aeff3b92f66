"""The advice in words."""

import math
from collections.abc import Sequence

import pandas as pd

from scrbook.advice.base import RISKS, Advice, too_far
from scrbook.advice.forecast import Forecast
from scrbook.advice.frameworks import ICES
from scrbook.advice.hindcast import Hindcast
from scrbook.advice.points import RATE_AT_LIMIT
from scrbook.text.numbers import ices, probability, stated, three_figures
from scrbook.text.phrases import capitalized, listed, under

NOTABLE_RISK = 0.05


def headline(advice: Advice) -> str:
    """The zone, the catch, and any risk over 5%."""
    year, zone = advice.option_year, _zone(advice)
    if reason := advice.no_catch:
        catch = f"no catch is given for {year}, since {reason}"
    elif advice.points.framework:
        tonnes = advice.row["catch"]
        catch = f"the advised catch for {year} is {f'{three_figures(tonnes)} t' if tonnes else 'zero'}"
    else:
        catch = f"the catch in {year} would be {three_figures(advice.row['catch'])} t {under(advice.option)}"
    notable = risks(advice)
    if zone and not isinstance(advice, Forecast):  # where the index stands does not depend on the catch
        if standing := risks(advice, RISKS[:2]):
            zone += f", with {standing.replace(advice.terms.biomass, 'it')}"
        notable = risks(advice, RISKS[2:])
    said = f"{zone + ', and ' if zone else ''}{catch}{', with ' + notable if notable else ''}."
    return capitalized(f"{said} {biases(advice)}" if zone and advice.biases else said)


def biases(advice: Advice) -> str:
    """Which points owe much to the sampling error of one year."""
    alike: dict[tuple[str, int, str], list[str]] = {}
    for name, bias in advice.biases.items():
        point = advice.points[name]
        alike.setdefault((point.statistic, point.years(advice.history)[0], too_far(bias)), []).append(name)
    return " ".join(
        f"{listed(names)} {'is' if len(names) == 1 else 'are'} probably {size}, since {year} was the {extreme} "
        "year largely through sampling error."
        for (extreme, year, size), names in alike.items()
    )


def despite(sentence: str, past: Hindcast | None) -> str:
    """The headline, with what a hindcast takes back."""
    if past is None or not past.too_high:
        return sentence
    return f"{sentence} But recent forecasts were too high. {past.consequence}"


def _zone(advice: Advice) -> str:
    if not advice.zone:
        return ""
    framework = advice.points.framework
    place = f"in {framework.agency}'s {advice.zone} zone" if framework and framework.zones else advice.zone
    return f"{advice.terms.biomass} in {advice.biomass_year} is {place}"


def risks(advice: Advice, among: Sequence[str] = RISKS) -> str:
    """Those over 5%, such as "a risk of 37% that SSB is below Blim in 2027"."""
    row, terms = advice.row, advice.terms
    when = f" in {advice.option_year + 1}" if isinstance(advice, Forecast) else ""
    said: list[str] = []
    for risk, name in advice.points.limits.items():
        if risk in among and row[risk] > NOTABLE_RISK:
            event = f"{terms.rate} exceeds {name}"
            if risk != "p_above_flim":
                event = f"it is below {name}" if said else f"{terms.biomass} is below {name}{when}"
            said.append(f"{probability(row[risk])} that {event}")
    return f"{'a risk' if len(said) == 1 else 'risks'} of {listed(said)}" if said else ""


def summary(advice: Advice) -> list[str]:
    """The headline, and what must be known to read it."""
    if isinstance(advice, Forecast):
        return [headline(advice), *([] if advice.withheld else [at_limit(advice)])]
    return [headline(advice), "" if advice.no_catch else _no_forecast(advice)]


def _no_forecast(advice: Advice) -> str:
    return (
        f"The catch is a harvest rate of {ices(100 * advice.row[advice.terms.rate_column])}% times "
        f"{advice.terms.biomass} of {advice.biomass_year}: nothing is forecast."
    )


def at_limit(advice: Forecast) -> str:
    """Where fishing as before, and the advice, leave the stock, if the limit bears on them."""
    terms, limit, year = advice.terms, advice.points.name("Blim"), advice.option_year + 1
    if not limit:
        return ""
    ratios = advice.options().set_index("scenario")[f"{terms.biomass_column}_next"] / advice.values[limit]
    if ratios["no fishing"] < 1:
        return f"Even with no fishing, {terms.biomass} would be under {limit} in {year}."
    words, quoted = [], dict.fromkeys([advice.status_quo, advice.option])
    if below := [under(name) for name in quoted if ratios[name] < 1 - 1e-6]:
        words.append(f"Fishing {' or '.join(below)} would leave {terms.biomass} under {limit} in {year}.")
    if abs(ratios.get(ICES.row, math.nan) - 1) < 1e-6:
        words.append(f"The rule's catch is cut to what leaves {terms.biomass} at {limit} in {year}.")
    return " ".join(words)


def rule(advice: Advice) -> str:
    """What the harvest rule is."""
    if not (line := advice.rule):
        return ""
    points, biomass = advice.points, advice.terms.biomass
    framework, limit, trigger = points.framework or ICES, points.name("Blim"), points.name("Btrigger")
    top = ices(line.high[1])
    if advice.values.get(points.target) == line.high[1]:
        top = f"{points.target} ({point_value(advice, points.target)})"
    whose = (
        "ICES's MSY rule" if framework.key == "ices" else f"Under {framework.agency}'s framework, the rule"
    )
    words = f"{whose} sets {advice.terms.rate} to {top} while {biomass} is above {trigger}, and lowers it "
    if framework.from_origin:
        words += f"in proportion to {biomass} below that."
    else:
        words += f"in a straight line to {ices(line.low[1]) if line.low[1] else 'zero'} at {limit}."
    if line.closed_below:
        words += f" It gives no catch below {limit}."
    elif framework.spares_limit and limit:
        words += (
            f" The catch is cut to what leaves {biomass} at {limit}, and is zero if {biomass} would be under "
            f"{limit} anyway."
        )
    if framework.percentile:
        words += (
            f" The advice is the {100 * framework.percentile:.0f}th percentile of the catch at that rate."
        )
    if framework.leaf:
        words += (
            " The edges of the leaf, the band around that line, bound the rates that the framework allows in the "
            "Cautious zone."
        )
    if framework.key == "dfo" and not points.name(RATE_AT_LIMIT):
        words += f" DFO leaves the rates below the {trigger} to each stock's plan; that zero is assumed here."
    return words


def basis(advice: Advice) -> list[str]:
    """What the table of options assumes."""
    words = []
    if isinstance(advice, Forecast) and advice.plan.has_interim:
        first, terms = advice.table.iloc[0], advice.terms
        rate, tonnes = f"{terms.rate} is {ices(first[terms.rate_column])}", advice.plan.interim_catch
        if tonnes is None:
            words.append(f"Every option fishes {first['year']} at the status quo.")
        else:
            words.append(f"Every option assumes a catch of {stated(tonnes)} t in {first['year']}.")
        if not advice.withheld:
            other = f"the catch is {three_figures(first['catch'])} t" if tonnes is None else rate
            words.append(f"In that year {other}.")
    words.append(rule(advice))
    if not isinstance(advice, Forecast):
        words.append(f"Each catch is a harvest rate times {advice.terms.biomass}. Nothing is forecast.")
    elif advice.points.limits and not advice.withheld:
        words.append(
            "Each risk assumes that the option's catch in tonnes is taken whatever the stock turns out to be, as "
            f"a TAC is. Each interval assumes that the option's {advice.terms.rate} is met, unless its catch is "
            "fixed."
        )
    if isinstance(advice, Forecast) and advice.model.uncertain_targets and not advice.withheld:
        words.append(
            "Where a catch is set by a reference point, its interval includes the error of that point."
        )
    return words


def changes(row: pd.Series, last_tac: float | None, last_advice: float | None) -> str:
    """The advised catch against the last TAC and the last advice."""
    said = []
    for name, words, was in (("tac", "the last TAC", last_tac), ("advice", "the last advice", last_advice)):
        if was and math.isfinite(size := row[f"{name}_change"]):
            how = (
                f"{ices(abs(size))}% {'above' if size > 0 else 'below'}" if abs(size) >= 0.005 else "equal to"
            )
            said.append(f"{how} {words} ({stated(was) if name == 'tac' else three_figures(was)} t)")
    return f"That is {listed(said)}." if said else ""


def values(advice: Advice) -> dict[str, str]:
    """For the placeholders in the author's text."""
    row, points = advice.row, advice.points
    found = {"advice_year": str(advice.option_year), "advice": headline(advice)}
    found["advised_catch"] = "withheld" if advice.no_catch else three_figures(row["catch"])
    if advice.zones:
        found["zone"] = advice.zone or "withheld"
    found |= {risk: probability(row[risk]) for risk in RISKS if math.isfinite(row[risk])}
    named = {each.lower(): points.name(each) for each in ("Blim", "Btrigger")}
    return found | {key: point_value(advice, name) for key, name in named.items() if name}


def point_value(advice: Advice, name: str) -> str:
    """A number that was given is shown as it was given."""
    point, value = advice.points[name], advice.values[name]
    if not (point.statistic or point.estimate):
        return stated(value)
    return three_figures(value) if point.kind == "biomass" else ices(value)
