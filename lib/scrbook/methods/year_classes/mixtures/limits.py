"""Mean lengths that the user fixes or bounds."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scrbook.errors import InputError, did_you_mean
from scrbook.methods.year_classes.mixtures.fit import no_limits
from scrbook.methods.year_classes.mixtures.likelihood import Form
from scrbook.methods.year_classes.mixtures.samples import Samples
from scrbook.text.phrases import listed, spans

_KEY = re.compile(r"(?:(?P<survey>.+?)\s+)??(?:(?P<year>\d{4})\s+)?(?P<age>\d{1,2})\+?")


@dataclass(frozen=True)
class Limit:
    key: str  # as the user wrote it
    survey: str | None
    year: int | None
    age: int
    least: float
    most: float

    def years_in(self, samples: Samples) -> np.ndarray:
        named = self.survey in (None, samples.name, samples.survey)
        return named & (samples.years == (self.year or samples.years))


def read_limits(
    mean_lengths: Mapping[str, object], every: Sequence[Samples], name: str = "mean_lengths"
) -> list[Limit]:
    """Keys are "[survey] [year] age", and values such as 12.5, "11..13" or "..13". The most particular come last."""
    limits = [_limit(name, str(key).strip(), str(value)) for key, value in mean_lengths.items()]
    names = [each for samples in every for each in (samples.name, samples.survey)]
    for limit in limits:
        if limit.survey not in (None, *names):
            raise InputError(
                f'{name}: no survey is named "{limit.survey}". {did_you_mean(str(limit.survey), names)}'
            )
        met = [samples.name for samples in every if limit.years_in(samples).any()]
        if not met:
            raise InputError(f'{name}, "{limit.key}": there are no lengths in {limit.year}. Remove it.')
        if len(met) > 1:
            raise InputError(
                f'{name}, "{limit.key}": an age has a different length in each of {listed(met)}. '
                f'Name one, as in "{met[0]} {f"{limit.year} " if limit.year else ""}{limit.age}".'
            )
    return sorted(limits, key=lambda limit: limit.year is not None)


def _limit(name: str, key: str, value: str) -> Limit:
    found, ends = _KEY.fullmatch(key), value.split("..")
    try:
        least, most = float(ends[0].strip() or 0), float(ends[-1].strip() or np.inf)
    except ValueError:
        least = most = np.nan
    if not found or len(ends) > 2 or not least <= most:
        raise InputError(
            f'{name} cannot have "{key}={value}". Give an age, after any survey and year, and a length or '
            'a range, such as "1=12.5" or "autumn 1998 2=16..18".'
        )
    year = int(found["year"]) if found["year"] else None
    return Limit(key, found["survey"], year, int(found["age"]), least, most)


def limits_of(samples: Samples, form: Form, first_age: int, limits: Sequence[Limit]) -> np.ndarray:
    """The least and the greatest mean, by year and mode."""
    box = no_limits(samples, form)
    shortest, longest = box[:, 0, 0]
    ages = range(first_age, first_age + form.modes)
    for limit in limits:
        if not (years := limit.years_in(samples)).any():
            continue
        if limit.age not in ages:
            raise InputError(
                f'mean_lengths, "{limit.key}": {samples.name} has no mode of age {limit.age}. '
                f"Give one of {spans(ages)}."
            )
        if limit.most < shortest or limit.least > longest:
            raise InputError(
                f'mean_lengths, "{limit.key}": that is outside the lengths measured. Give a mean between '
                f"{shortest:g} and {longest:g}."
            )
        box[:, years, limit.age - first_age] = [[max(limit.least, shortest)], [min(limit.most, longest)]]
    if (np.maximum.accumulate(box[0], axis=1)[:, :-1] >= box[1][:, 1:]).any():
        raise InputError(
            f"mean_lengths leaves an age of {samples.name} no longer than a younger one. Give means that rise with age."
        )
    return box
