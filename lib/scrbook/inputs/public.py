"""The readers' findings without the file, line, label or value, for a confidential report."""

from dataclasses import replace

from scrbook.checks import Check

# By check: the finding if it warns, and if it passes. A check that is not here is withheld.
_FINDINGS = {
    "Archive": ("A file in the archive has only some of the columns, and was not read.", ""),
    "Change over the years": (
        "The catch rate may follow a change in something that the model leaves out.",
        "",
    ),
    "Choice of records": ("A rule for choosing records did not apply to all that it names.", ""),
    "Codes for missing values": (
        "A value far above all others may be a code for not known, but was used.",
        "",
    ),
    "Column mapping": ("A file lacks a column that was named for it.", ""),
    "Decimal mark": ("Some numbers could be read with another decimal mark.", ""),
    "Duplicates": (
        "More records are repeated than chance explains. All were kept.",
        "Too few records are repeated to matter.",
    ),
    "Durations": ("Effort is given both as a duration and in another form, so its unit is in doubt.", ""),
    "Encoding": ("Names with accents may have been read wrongly.", ""),
    "Formulas": ("Some values come from formulas that may not have been calculated.", ""),
    "Hidden rows": ("Records that the workbook hides were used.", ""),
    "Invalid records": ("Some of the records that were used may be marked as invalid.", ""),
    "Merged cells": (
        "Rows that share a catch or an effort were joined, though they may be of different kinds.",
        "Rows that share a catch or an effort were joined.",
    ),
    "Missing values": ("Many records, or all of the last year's, were left out for a missing value.", ""),
    "Mixed records": ("The records may be of several species. All were used.", ""),
    "Month and date": ("The month of some records is not that of their date. The month was used.", ""),
    "Other columns": ("", "No sign that the columns not read would change what the records mean."),
    "Overlapping files": (
        "Two files have different records for the same fleet and time. Both were used.",
        "No record was counted twice.",
    ),
    "Pooled divisions": ("The records pool several divisions, which may hold several stocks.", ""),
    "Repeated rows": ("Some rows repeat an earlier one, and were added to it.", ""),
    "Short rows": ("Some rows end early. Their last cells were taken as blank.", ""),
    "Spelling of labels": ("Some names differ only in spelling.", "No labels differ only in spelling."),
    "Split records": (
        "Some hauls seem to be split over several rows, so that their effort counts twice.",
        "",
    ),
    "Stray year": ("A few records lie far from the other years.", ""),
    "Text among the records": ("Some lines among the records could not be read as records.", ""),
    'The label "NA"': ("The name NA was taken as a name, though it may mean not known.", ""),
    "Time zone": ("Some records may belong to the next month, since their times are in UTC.", ""),
    "Two-digit years": ("Some years have two digits and others four.", ""),
    "Unread scale": ("The catches may need a raising factor that was not applied.", ""),
    "Year and date": ("The year of some records is not that of their date. The year was used.", ""),
}
_ABOUT_WHOLE_YEARS = ("Fishing year", "Last year", "Sudden zeros", "Units")


def with_public_finding(check: Check) -> Check:
    if check.name in _ABOUT_WHOLE_YEARS:
        return replace(check, public_finding=check.finding)
    if check.name.startswith("No "):
        return replace(check, public_finding="One file lacks a column that another has.")
    warned, passed = _FINDINGS.get(check.name, ("", ""))
    return replace(check, public_finding=passed if check.status == "pass" else warned)
