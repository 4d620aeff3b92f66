"""Finding the result that a case is compared with."""

from dataclasses import replace
from pathlib import Path

from scrbook.results import DRAFTS, records, year_folders
from scrbook.runner import freshness
from scrbook.runner.run import Given, Run

_READING = ("columns", "sheet")


def base_of(case: Run, out: Path) -> Run | None:
    """The base as the config defines it, whatever -p has since made of its folder."""
    base = case.parent
    if base is None or not case.ad_hoc:
        return base
    if base.given or not (years := year_folders(out / base.name) or year_folders(out / DRAFTS / base.name)):
        return base
    # With no config, a base is what was last run under its name, and the case repeats its -p.
    newest = max(records(years.values()).values(), key=lambda record: record.get("created", ""), default={})
    stored, ours = newest.get("parameters", {}), freshness.portable_values(case)
    files = {name for name, each in case.declared.items() if each.kind == "Path" or name in _READING}
    # A confidential result withholds its files' names.
    hidden = files & set(newest.get("overrides", ())) if newest.get("confidential") else set()
    repeated = [g for g in case.given if g.name in hidden or stored.get(g.name, ()) == ours[g.name]]
    if len(repeated) == len(case.given):  # the same what-if again, this time with a name
        repeated = [given for given in repeated if given.name in files]
    return replace(base, given=tuple(repeated))


def draft_of(base: Run, confidential: bool) -> Run:
    """Stands in for a base or a source whose result is missing or out of date, and never replaces that result."""
    if confidential and not base.confidential and "confidential" in base.declared:
        base = replace(base, given=(*base.given, Given("confidential", True, base.folder)))
    return replace(base, draft=True)
