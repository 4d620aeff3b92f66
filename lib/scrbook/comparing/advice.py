"""The advice of a stored result, and how it differs from another's."""

import math
from typing import Any

import numpy as np

from scrbook.results import Result
from scrbook.text.numbers import formatted, ices, probability, three_figures
from scrbook.text.phrases import capitalized, listed, under

Record = dict[str, Any]

_RULE = "MSY rule"


def advice_of(result: Result) -> Record | None:
    """Version 1.2 kept no record of it, so its table of options gives the row that its summary quoted."""
    if "advice" in result.record:
        return result.record["advice"]
    table = result.table("catch_options")
    if not {"scenario", "year", "catch"} <= set(table):
        return None
    rows = {str(row["scenario"]).lower(): row for row in table.to_dict("records")}
    row = next((rows[name] for name in (_RULE.lower(), "fmsy", "f0.1") if name in rows), None)
    if row is None:
        return None
    given = math.isfinite(row["catch"])
    return {
        "framework": None,
        "year": int(row["year"]),
        "option": row["scenario"],
        "catch": float(row["catch"]) if given else None,
        "withheld": "" if given else str(row.get("note")).removeprefix("withheld: "),
        "zone": None,
    }


def is_advised(advice: Record) -> bool:
    """Whether a rule or a stated harvest rate gave the catch. Otherwise it is only one option among others."""
    return bool(advice["framework"]) or advice["option"] in (_RULE, "harvest rate")


def difference(ours: Record | None, theirs: Record | None, other: str, base: str) -> str:
    """What happened to the catch, the zone and the risk to the limit. `other` and `base` name the two results."""
    if not ours or not theirs or not (ours["option"] or theirs["option"] or ours["zone"]):
        return ""
    alike = ours["option"] == theirs["option"] or (is_advised(ours) and is_advised(theirs))
    same_year = ours["year"] == theirs["year"]
    subject = f"in {other}, {_catch_name(ours)} for {ours['year']}"
    place = f"in {base}" if same_year else f"for {theirs['year']} in {base}"
    place = place if alike or not theirs["option"] else f"{under(theirs['option'])} {place}"
    now, was = ours["catch"], theirs["catch"]
    if now is None:
        before = "neither does" if was is None else f"it was {_tonnes(was)} in"
        catch = f"{other} gives no catch for {ours['year']}, since {ours['withheld']}; {before} {base}."
        catch = catch if ours["option"] or was is not None else ""
    elif was is None:
        catch = f"{subject} is {_tonnes(now)}; {base} gave none, since {theirs['withheld']}."
    elif _tonnes(now) == _tonnes(was) and alike:
        catch = f"{subject} is {_tonnes(now)}, as {place}."
    else:
        size = f", a {'rise' if now > was else 'fall'} of {ices(100 * abs(now / was - 1))}%" if was else ""
        catch = f"{subject} is {_tonnes(now)}, against {_tonnes(was)} {place}{size}."
    # A run's name keeps its small letter.
    catch = capitalized(catch) if catch.startswith(("in ", "this ")) else catch
    return " ".join(filter(None, [catch, _zones(ours, theirs), _risks(ours, theirs)]))


def _catch_name(advice: Record) -> str:
    return "the advised catch" if is_advised(advice) else f"the catch {under(advice['option'])}"


def _tonnes(catch: float) -> str:
    return f"{three_figures(catch)} t" if catch else "zero"


def _zones(ours: Record, theirs: Record) -> str:
    now, was = (
        zone if not zone or zone[0].islower() else f"in the {zone} zone"
        for zone in (ours["zone"], theirs["zone"])
    )
    if not (now and was):
        return ""
    return f"The stock is still {now}." if now == was else f"The stock is {now}, and was {was}."


def _risks(ours: Record, theirs: Record) -> str:
    now, was = (probability(each.get("risks", {}).get("p_below_blim", math.nan)) for each in (ours, theirs))
    known = all("p_below_blim" in each.get("risks", {}) for each in (ours, theirs))
    limit = "the LRP" if ours["framework"] == "dfo" else "Blim"
    return f"Its risk of being below {limit} is {now}, and was {was}." if known and now != was else ""


def causes(then: Record, redone: Record, now: Record) -> dict[str, float]:
    """The change in the catch, in tonnes, in three parts that sum to it; or nothing, if it cannot be split.

    `redone` is the earlier advice, made again from today's settings and today's data up to that year. Its
    revision is what today's points and today's estimate of that year's biomass would do to it under the rule.
    """
    if any(each["catch"] is None for each in (then, redone, now)):
        return {}
    if (biomass := now["biomasses"].get(str(redone["biomass_year"]))) is None:
        return {}
    # The catch for each tonne of biomass and unit of the rate, which depends on the ages in the stock.
    fished = next((each for each in (redone, now) if each["catch"]), None)
    scale = fished["catch"] / (fished["rate"] * fished["biomass"]) if fished else 0.0
    moved = _rate(now, biomass) * biomass - _rate(redone, redone["biomass"]) * redone["biomass"]
    revised = max(redone["catch"] + scale * moved, 0.0)
    return {
        "stock": now["catch"] - revised,
        "revision": revised - redone["catch"],
        "settings": redone["catch"] - then["catch"],
    }


def _rate(advice: Record, biomass: float) -> float:
    return float(np.interp(biomass, *np.array(advice["rule"]).T)) if advice["rule"] else advice["rate"]


def roughly(tonnes: float) -> str:
    return formatted(float(f"{round(tonnes, 1):.2g}"), ",.10g")


def why(parts: dict[str, float], redone: Record, now: Record) -> list[str]:
    """The `causes` in words, the largest first."""
    words = {
        "stock": "the change in the stock",
        "revision": "the revision of the earlier estimates",
        "settings": "the change in settings, old data or code",
    }
    least = max(now["catch"], *map(abs, parts.values())) / 200
    said = [
        f"{words[cause]} {'adds' if size > 0 else 'takes away'} about {roughly(abs(size))} t"
        for cause, size in sorted(parts.items(), key=lambda part: -abs(part[1]))
        if abs(size) > least
    ]
    year, name = redone["biomass_year"], now["biomass_name"]
    before, revised, latest = map(
        three_figures, (redone["biomass"], now["biomasses"][str(year)], now["biomass"])
    )
    level = f"{name} in {year} is now put at {revised} t, against {before} t without the new data,"
    level = f"{name} in {year} was {revised} t," if before == revised else level
    return [
        capitalized(f"{listed(said)}.") if said else "",
        capitalized(f"{level} and in {now['biomass_year']} it is {latest} t."),
    ]
