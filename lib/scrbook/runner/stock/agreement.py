"""Whether a stock's assessments agree with the one that leads."""

from collections.abc import Mapping

import pandas as pd

from scrbook.runner.stock import quantities
from scrbook.runner.stock.members import Member
from scrbook.text.numbers import three_figures
from scrbook.text.phrases import capitalized, listed

_CATCH_RATIO = 1.25  # beyond it, two advised catches disagree


def agreement(biomasses: Mapping[str, tuple[Member, pd.Series]]) -> tuple[str, str]:
    """The verdict, and what it rests on. The assessment that leads comes first."""
    members = [member for member, _ in biomasses.values()]
    frame, _ = quantities.on_one_scale({name: values for name, (_, values) in biomasses.items()})
    trends, apart = quantities.recent_trends(frame)
    # One that ends long before the others is not in the trends.
    verdicts = {"the recent trend": not apart} if all(name in trends for name in biomasses) else {}
    said, advice = [trends], [each.advice for each in members]
    # Zones of different names belong to different points or frameworks.
    if (
        all(each.get("zone") for each in advice)
        and len({str([_plain(z[0]) for z in each["zones"]]) for each in advice}) == 1
    ):
        verdicts["the zone"] = len({_plain(each["zone"]) for each in advice}) == 1
        if not verdicts["the zone"]:
            said.append(f"The stock is {listed(_zone(each) for each in members)}.")
    if all(each.get("catch") is not None for each in advice) and len({each["year"] for each in advice}) == 1:
        catches = [each["catch"] for each in advice]
        verdicts[f"the catch (to within {_CATCH_RATIO - 1:.0%})"] = max(catches) <= _CATCH_RATIO * min(
            catches
        )
        words = listed(f"{three_figures(each.advice['catch'])} t by {each.label}" for each in members)
        said.append(f"The catch for {advice[0]['year']} is {words}.")
    said += [f"{capitalized(each.label)} fails a check." for each in members if each.unfit]
    sides = {
        "disagree on": [k for k, same in verdicts.items() if not same],
        "agree on": [k for k, same in verdicts.items() if same],
    }
    verdict = ", but ".join(f"{verb} {listed(what)}" for verb, what in sides.items() if what)
    return f"The assessments {verdict or 'have too little in common to be compared'}.", " ".join(
        filter(None, said)
    )


def _plain(zone: str) -> str:
    return zone.replace("MSY Btrigger", "Btrigger")


def _zone(member: Member) -> str:
    zone = member.advice["zone"]
    return f"{f'in the {zone} zone' if zone.istitle() and ' ' not in zone else zone} by {member.label}"
