"""Labels stay text. Those that differ in letter case are joined; those that differ more are only reported.

Checks:
    The label "NA": Warns if a column of labels holds NA, which is then read as a name, so that all such records
        count as one vessel, gear or stratum. An area or a country may be called NA without a warning.
        Remedy: If it means "not known", leave those cells blank. In R, write the file with na = "".
    Spelling of labels: Warns if labels differ only in letter case (they are joined), or only in accents,
        punctuation or leading zeros (they are kept apart). It also warns if a spreadsheet seems to have turned a
        code into a number or a date, such as 64E2 into 6400.
        Remedy: Give each thing one spelling, and import codes into a spreadsheet as text.
"""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pandas as pd

from scrbook.checks import Check, check
from scrbook.inputs.findings import Findings, quoted
from scrbook.inputs.forms.grid import ERROR, Column, matches
from scrbook.text.formulas import GUARD
from scrbook.text.phrases import listed, natural_order

# Not "NA", which is also Namibia and the North Atlantic.
_MISSING = r"|\.|-|-9+(?:[.,]0+)?|#N/A|N/A|n/a|<NA>|NaN|nan|NULL|null|\\N|\.[A-Za-z_]"
_AS_NUMBER = r"[0-9]+(?:[.,][0-9]+)?(?:[eE]\+?[0-9]{1,2})?"
_AS_DATE = r"[0-9]{4}-[0-9]{2}-[0-9]{2}(?: 00:00:00)?|[0-9]{1,2}[-.](?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_LETTERS = str.maketrans({"ø": "o", "æ": "ae", "ð": "d", "þ": "th", "ł": "l", "œ": "oe"})


def _categorical(texts: Sequence[str | None], codes: np.ndarray) -> pd.Categorical:
    levels = sorted({text for text in texts if text is not None}, key=natural_order)
    position = {level: i for i, level in enumerate(levels)}
    recoded = np.array([*(-1 if text is None else position[text] for text in texts), -1], dtype=np.int32)
    return pd.Categorical.from_codes(recoded[codes], pd.Index(levels, dtype="str"))


def one_label(text: str, count: int) -> pd.Categorical:
    return _categorical([text], np.zeros(count, dtype=np.int32))


def combined(labels: Sequence[pd.Categorical]) -> pd.Categorical:
    """One label from several columns, such as a survey and its quarter."""
    codes, distinct = pd.MultiIndex.from_arrays(labels).factorize()
    return _categorical(
        [None if pd.isna(list(parts)).any() else " ".join(parts) for parts in distinct], codes
    )


def read_labels(column: Column, name: str, findings: Findings) -> pd.Categorical:
    texts, missing = column.texts, matches(column.texts, _MISSING)
    if name in ("tow", "station"):  # a serial number: there may be any number of them, and -999 may be one
        missing &= ~column.numeric
    else:
        column.limit_levels(findings, name)
    exponent = matches(texts, r"[0-9](?:\.[0-9]+)?[eE]\+[0-9]{2}")  # R's 1e+05, not the rectangle 44E9
    if exponent.any() and (column.plain | missing).all():
        texts = texts.mask(exponent, texts[exponent].map(lambda text: f"{float(text):.15g}"))
    # Stratum 401.0 is stratum 401 out of a column of floats, but area 27.10 is not 27.1.
    if matches(texts[column.numeric & ~missing], "-?[0-9]+(?:[.,]0+)?").all():
        texts = texts.str.replace(r"^(-?[0-9]+)[.,]0+$", r"\1", regex=True)
    texts = texts.str.replace(GUARD, "", regex=True)
    remedy = "Mend the formula in the spreadsheet, or leave the cell blank."
    column.reject(findings, column.words(ERROR), "is an error", remedy)
    if (texts == "NA").any():
        if name in ("area", "country"):
            findings.note(f'The {name} "NA" was kept as a label.')
        else:
            advice = 'If it means "not known", leave those cells blank; in R, write the file with na = "".'
            findings.warn('The label "NA"', f'"NA" was taken as the name of one {name}.', advice)
    return _categorical(np.where(missing, np.array(None), texts).tolist(), column.codes)


def _alike(labels: Iterable[str], key: Callable[[str], str]) -> list[list[str]]:
    groups = defaultdict(list)
    for label in labels:
        groups[key(label)].append(label)
    return list(groups.values())


def join_labels(parts: Sequence[pd.Categorical]) -> tuple[pd.Categorical, list[list[str]]]:
    """One column from those of several files, each label in its commonest letter case; and those joined."""
    labels = pd.api.types.union_categoricals([p.set_categories(p.categories.astype("str")) for p in parts])
    counts = pd.Series(labels).value_counts()
    commonest_first = sorted(labels.categories, key=lambda label: (-counts[label], label))
    groups = _alike(commonest_first, str.casefold)
    chosen = {label: group[0] for group in groups for label in group}
    joined = _categorical([chosen[label] for label in labels.categories], labels.codes)
    return joined, [group for group in groups if len(group) > 1]


def _skeleton(label: str) -> str:
    """A label without accents, punctuation or leading zeros. Signs such as * and + do carry meaning."""
    letters = unicodedata.normalize("NFKD", label.casefold().translate(_LETTERS))
    letters = "".join(c for c in letters if not unicodedata.combining(c))
    return re.sub(r"[ _.,'/-]", "", re.sub("[0-9]+", lambda digits: f"({digits[0].lstrip('0')})", letters))


def _mangled(labels: Sequence[str]) -> list[list[str]]:
    """A spreadsheet reads the code 64E2 as 6400, 74E9 as 7.4E+10, and 3-4 as a day in March or April."""
    numbers = [label for label in labels if re.fullmatch(_AS_NUMBER, label)]
    groups = [
        group
        for group in _alike(numbers, lambda label: repr(float(label.replace(",", "."))))
        # The rectangles 10E1 and 01E2 are both codes.
        if any("+" in label for label in group) or len({"e" in label.lower() for label in group}) > 1
    ]
    dates = [label for label in labels if re.fullmatch(_AS_DATE, label, re.IGNORECASE)]
    return groups + ([dates[:3]] if 0 < len(dates) < len(labels) else [])


def spelling_check(frame: pd.DataFrame, joined: dict[str, list[list[str]]]) -> Check:
    alike = {n: [g for g in _alike(frame[n].cat.categories, _skeleton) if len(g) > 1] for n in joined}
    findings = []
    mangled = {name: _mangled(frame[name].cat.categories) for name in joined}
    for what, groups in (
        ("Spelt alike, but kept apart", alike),
        ("Joined, as only the case differs", joined),
        ("Codes that a spreadsheet may have turned into numbers or dates", mangled),
    ):
        if pairs := [f"{name} {' / '.join(map(quoted, group))}" for name in groups for group in groups[name]]:
            findings.append(f"{what}: {listed(pairs, 5)}.")
    finding = " ".join(findings) or "No labels differ only in spelling."
    advice = "Give the same thing one spelling, and different things different names."
    if any(mangled.values()):
        advice += " Import codes into a spreadsheet as text."
    return check("Spelling of labels", not findings, finding, advice)
