"""The sex that a label means, and the share of each record that is of the chosen sexes."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from scrbook.errors import InputError, did_you_mean

_SAME = {"f": "females", "fem": "females", "female": "females", "m": "males", "male": "males"}
_UNKNOWN = r"[ux?]|n[adr]?|9+|un(?:k|kn|known|sexed|d|det|determined|identified)|indet\w*|not .*"


def meaning(label: str) -> str:
    return _SAME.get(label.casefold(), label.casefold())


def meanings(sex: pd.Series) -> pd.Series:
    """By the code of each label, with a blank last. It is empty for a label that means "not sexed"."""
    found = [meaning(label) for label in sex.cat.categories]
    known = [each for each in found if not re.fullmatch(_UNKNOWN, each)]
    # Of 0 and 1 alone, each is a sex.
    unknown = set(found) - set(known) | ({"0"} if set(known) != {"0", "1"} else set())
    return pd.Series([*(None if each in unknown else each for each in found), None], dtype="str")


def shares(animals: pd.DataFrame, counts: pd.Series, classes: np.ndarray, sexes: Sequence[str]) -> pd.Series:
    """An animal of no recorded sex is shared out like the others of its length class in that year."""
    if "sex" not in animals:
        raise InputError("sexes is set, but length_data has no sex. Name it in columns.")
    labels, codes = animals["sex"].cat.categories, animals["sex"].cat.codes.to_numpy()
    for sex in (sex for sex in sexes if meaning(sex) not in map(meaning, labels)):
        raise InputError(f'sexes: no animal has the sex "{sex}". {did_you_mean(sex, labels)}')
    chosen = np.array([*(meaning(label) in map(meaning, sexes) for label in labels), False])
    wanted, sexed = chosen[codes], (chosen | meanings(animals["sex"]).notna().to_numpy())[codes]
    years = pd.factorize(animals["year"])[0]
    shape = (years.max() + 1, classes.max() + 1)
    top, bottom = (
        pd.DataFrame(np.bincount(years * shape[1] + classes, counts * each, np.prod(shape)).reshape(shape))
        for each in (wanted, sexed)
    )
    # Those shorter than any sexed animal are juveniles, and of neither sex.
    usual = (top / bottom).interpolate(axis="columns").fillna(0).to_numpy(copy=True)
    usual[bottom.sum(axis="columns") == 0] = np.nan
    return pd.Series(np.where(sexed, wanted, usual[years, classes]), animals.index)
