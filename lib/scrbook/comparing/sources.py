"""What a run says of the runs whose tables it reads.

Checks:
    Source run <name>: Warns if a run whose tables this run reads, directly or through other runs, has a warning
        that you have not accepted. Fails if that run has a failed check.
        Remedy: Deal with the checks in that run's own report. A warning that you accept there is not passed on.
"""

from collections.abc import Mapping
from typing import Any

from scrbook.checks import Check, years_in
from scrbook.results import statuses
from scrbook.text.phrases import counted, listed

Record = dict[str, Any]

CARRIED = "Source run "  # and then its name


def what_if(differences: list[str], fed: Mapping[str, list[Record]]) -> list[str]:
    """A case that reads another case's tables differs from its base by what that one changed.

    `fed` has, for each parameter, the results whose tables it names.
    """
    found = []
    for each in differences:
        cases = [record for record in fed.get(each.partition(":")[0], ()) if record.get("against")]
        traced = [
            said if said.endswith(")") and " (in " in said else f"{said} (in {record['base']})"
            for record in cases
            for said in record["against"]["differences"]
        ]
        found += traced or [each]
    return list(dict.fromkeys(found))


def carried_checks(sources: Mapping[str, Record]) -> list[Check]:
    """One for each source, at any remove, that has an open warning or a failure. Only names and years travel."""
    found = {}
    for name, record in sources.items():
        own: dict[str, list[str]] = {"fail": [], "warn": []}
        years: set[str] = set()
        for check, status in zip(record["checks"], statuses(record), strict=True):
            if status in own and check["name"].startswith(CARRIED):
                found[check["name"]] = Check(
                    check["name"],
                    check["status"],
                    check["finding"],
                    check["advice"],
                    about=check.get("about"),
                )
            elif status in own:
                own[status].append(check["name"])
                years |= {f"{check['name']} in {year}" for year in years_in(check.get("about", ()))}
        start = f'Some of the data come from the analysis "{name}", which'
        if own["fail"]:
            finding = f"{start} fails {counted(len(own['fail']), 'check')}: {listed(own['fail'])}."
            found[CARRIED + name] = Check(
                CARRIED + name, "fail", finding, f"Deal with the failure in {name} first."
            )
        elif own["warn"]:
            finding = f"{start} has {counted(len(own['warn']), 'warning')}: {listed(own['warn'])}."
            found[CARRIED + name] = Check(
                CARRIED + name, "warn", finding, f"Read them in the report of {name}.", about=years
            )
    return list(found.values())
