"""What a rule of include or exclude means in a table whose rows are catches, and not tows.

Checks:
    Renamed species: Warns if another name occurs only in the first or last years, never in a tow with the species
        that you chose, and while that species is rarer. If it is the same species, its catches were taken as zeros.
        Remedy: Give both names in the rule of `include`.
"""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from scrbook.checks import Check
from scrbook.inputs.choice import RuleMatches
from scrbook.inputs.dataset import Dataset, row_hashes
from scrbook.inputs.findings import quoted
from scrbook.inputs.forms.grid import spelling
from scrbook.inputs.screening.file_columns import FileColumns
from scrbook.inputs.screening.signs import BAD, VALIDITY
from scrbook.inputs.screening.unread import PARTS
from scrbook.inputs.survey.names import CATCH, NET, TOW, from_exchange
from scrbook.text.phrases import counted, spans


def adjust(read: Dataset, matched: RuleMatches, others: FileColumns) -> tuple[Dataset, RuleMatches]:
    """A rule on the species loses no tow, and one on validity makes no catch a zero."""
    unread, unwanted = {spelling(name) for name in others.unread}, dict(matched.unwanted)
    for reason, column in matched.columns.items():
        if spelling(column) == "speccode" and from_exchange(read):  # one species may have several codes
            species, named = others.texts("species", read.frame), unwanted[reason] == reason.startswith("exc")
            unwanted[reason] = species.isin(species[named]).to_numpy() == reason.startswith("exc")
    amounts = [name for name in CATCH if name in read.frame]
    ruled = {why: column for why, column in matched.columns.items() if spelling(column) in unread}
    if read.name not in ("tows", "catches") or not ruled:
        return read, matched._replace(unwanted=unwanted)

    frame = read.frame.copy()
    of_tow = [name for name in frame if name not in (*CATCH, "part", "file", "line", "source")]
    tow, other_kind = row_hashes(frame[of_tow]), np.zeros(len(frame), dtype=bool)
    of_parts = []
    for reason, column in ruled.items():
        texts = others.texts(column, frame)
        if _marks_validity(column, texts[unwanted[reason]]):
            if read.name == "catches" and amounts:
                frame.loc[unwanted.pop(reason), amounts] = np.nan
                others.ignored.add(spelling(column))
        elif _tells_parts(column, texts, tow):
            of_parts.append(reason)
            other_kind |= unwanted[reason]
            heading = next(name for name in others.unread if spelling(name) == spelling(column))
            read = read.with_checks(_renamed(frame, heading, texts, ~unwanted[reason]))
    if read.name == "tows" and of_parts:
        empty = ~np.isin(tow, tow[~other_kind]) & ~pd.Series(tow).duplicated().to_numpy()
        frame.loc[empty, amounts], frame["_emptied"] = 0.0, empty
        unwanted |= {reason: unwanted[reason] & ~empty for reason in of_parts}
        if empty.any():
            read = read.with_note(
                f"Kept as empty: {counted(int(empty.sum()), 'tow')} with no row of that kind."
            )
    return replace(read, frame=frame), matched._replace(unwanted=unwanted)


def _marks_validity(column: str, values: pd.Series) -> bool:
    words = values.astype("str").unique()
    bad = len(words) > 0 and all(re.fullmatch(f"{BAD}|i", word, re.IGNORECASE) for word in words)
    return bad or bool(re.search(VALIDITY, spelling(column)))


def _tells_parts(column: str, texts: pd.Series, tow: np.ndarray) -> bool:
    """By its name, or because the rows of many tows differ in it."""
    if re.fullmatch(f"{PARTS}|commonname", spelling(column)):
        return True
    return not re.search(NET, spelling(column)) and (texts.groupby(tow).nunique() > 1).mean() > 0.1


def _renamed(frame: pd.DataFrame, column: str, texts: pd.Series, kept: np.ndarray) -> list[Check]:
    """Another name that only some years have, never in a tow with ours, and that makes up for what ours lacks."""
    if "year" not in frame or not kept.any():
        return []
    rows = pd.DataFrame({"tow": row_hashes(frame.filter(TOW)), "year": frame["year"], "name": texts})
    ours, tows = list(texts[kept].astype("str").unique()), rows.groupby("year")["tow"].nunique()
    shares = (rows[kept].groupby("year")["tow"].nunique() / tows).fillna(0)
    met = rows["tow"].isin(rows["tow"][kept]).groupby(texts).any()
    for name, own in rows[texts.isin(met.index[~met]) & (texts != "")].groupby("name"):
        share = own.groupby("year")["tow"].nunique().div(tows).dropna()
        at_one_end = (share.index.min() > tows.index.min()) != (share.index.max() < tows.index.max())
        if len(own) < 5 or not at_one_end:
            continue
        alike = set(str(name).casefold().split()) & set(" ".join(ours).casefold().split())
        lost = shares.drop(share.index).mean() - shares[share.index].mean()
        if lost > 0 and (alike or (share.mean() > 0.1 and 0.5 < lost / share.mean() < 2)):
            finding = (
                f"{quoted(name)} occurs only in {spans(share.index)}, and never in a tow with {quoted(ours[0])}, "
                f"which is rarer then. If it is the same species, {counted(len(own), 'catch', 'catches')} "
                "were taken as empty."
            )
            advice = f"If it is, give include the rule {column}={','.join([*ours, str(name)])}."
            return [Check("Renamed species", "warn", finding, advice, size=len(own))]
    return []
