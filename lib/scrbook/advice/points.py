"""Reference points, each a number or a rule on the run's own results.

A rule is one term, which may be multiplied: "lowest 1990-2020", "1.4 * Blim", "30% of highest", "F40%".
"""

import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from scrbook.advice.frameworks import ICES, Framework, HarvestRule
from scrbook.errors import InputError, did_you_mean
from scrbook.text.phrases import listed, spans

LARGEST_RATE = 5.0
MOST_POINTS = 50
RATE_AT_LIMIT = "Flrp"  # DFO leaves the rate in the Critical zone to each stock

_BIOMASS = re.compile(r"(msy[ _]?)?(ss)?b", re.IGNORECASE)
_SYNONYMS = {"lrp": "blim", "usr": "btrigger", "removalreference": "rr", "trp": "btarget"}
_NUMBER = r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:e[+-]?[0-9]+)?"
_BEFORE = re.compile(rf"({_NUMBER}) *(?:(%) *(?:of |\*)?|[*×]|x | ) *(.+)", re.IGNORECASE)
_AFTER = re.compile(rf"(.+?) *([*×/]) *({_NUMBER})", re.IGNORECASE)
_STATISTIC = re.compile(
    r"(?:the )?(lowest|highest|mean)(?: +(?:of |in |from )?([0-9]{4})(?: *(?:-|–|:|to) *([0-9]{4}))?)?",
    re.IGNORECASE,
)
_PER_RECRUIT = re.compile(rf"F *({_NUMBER}) *%(?: *SPR)?", re.IGNORECASE)
_ORDERED = (("Blim", "Btrigger"), ("Blim", "Bpa"), ("Fmsy", "Flim"), ("Fpa", "Flim"), ("Ftarget", "Flim"))
_FORMS = 'Give a number, or a rule such as "lowest 1990-2020", "mean 2005-2015" or "1.4 * Blim".'

History = Mapping[str, pd.Series]  # "biomass" and "rate", by year


def plain(name: str) -> str:
    """MSY Btrigger, B_trigger, btrigger and USR are one point."""
    name = _BIOMASS.sub("b", name, count=1) if _BIOMASS.match(name) else name
    name = re.sub(r"[ _]", "", name).lower()
    return _SYNONYMS.get(name, name)


def kind_of(name: str) -> str:
    """Either "biomass" or "rate", or nothing if the name does not say."""
    key = plain(name)
    return "biomass" if key.startswith("b") else "rate" if key.startswith("f") or key == "rr" else ""


@dataclass(frozen=True)
class Point:
    """A factor times a statistic of past years, or times an estimate of the model's, or times one."""

    kind: str
    factor: float
    statistic: str = ""
    span: tuple[int, int] | None = None
    estimate: str = ""
    stated: str = ""  # the rule as it was given; empty for a number

    def years(self, history: History) -> list[int]:
        """Those whose mean is the statistic. A refit may have only some of the span."""
        known = history[self.kind].dropna()
        values = known.loc[self.span[0] : self.span[1]] if self.span else known
        if values.empty:
            there = f"there are values only for {spans(known.index)}" if len(known) else "there are no values"
            raise InputError(f'reference_points has the rule "{self.stated}", but {there}. Give other years.')
        if self.statistic == "mean":
            return [int(year) for year in values.index]
        return [int(values.idxmin() if self.statistic == "lowest" else values.idxmax())]


class Points(Mapping[str, Point]):
    """The points by name, with a framework's defaults. Making them refuses all that can be known without a fit.

    Args:
        given: The parameter reference_points.
        framework: Whose names, zones and rule apply.
        estimated: What the model estimates, which rules may name. "F40%" stands for any percentage.
    """

    def __init__(
        self,
        given: Mapping[str, float | str],
        framework: Framework | None = None,
        estimated: Sequence[str] = (),
    ) -> None:
        self.framework, self.estimated = framework, estimated
        if len(given) > MOST_POINTS:
            raise _refused(f"{len(given):,} values", f"Give at most {MOST_POINTS}.")
        self._names: dict[str, str] = {}
        self._given: dict[str, float | str] = {}
        for name, value in given.items():
            if not kind_of(name):
                raise _refused(
                    f"{name}={value}",
                    "Begin its name with B for a biomass or F for a rate of fishing, as in Blim=6300,Fmsy=0.6, "
                    "or name it LRP, USR or RR.",
                )
            if plain(name) in self._names:
                raise _refused(f"{name}={value}", f"Give each point once: it is {self._names[plain(name)]}.")
            self._add(self._in_framework(name), value)
        for name, value in framework.defaults.items() if framework else ():
            if not self.name(name):
                self._add(name, value)
        self._points = {name: self._parsed(name, ()) for name in self._given}
        self._require_order({name: each.factor for name, each in self.items() if not each.stated})

    def __getitem__(self, name: str) -> Point:
        return self._points[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def name(self, point: str) -> str:
        """What this run calls a point such as "Blim"; nothing if it has none."""
        return self._names.get(plain(point), "")

    @property
    def target(self) -> str:
        """The name of the rule's rate for a healthy stock. Under DFO's, a target may lie below the RR."""
        framework = self.framework or ICES
        return (framework.key == "dfo" and self.name("Ftarget")) or self.name(framework.target)

    @property
    def limits(self) -> dict[str, str]:
        """For each risk, the name of the point that it is of."""
        rate = self.name((self.framework or ICES).rate_limit) or self.name("RR")
        named = {"p_below_blim": self.name("Blim"), "p_below_btrigger": self.name("Btrigger")}
        return {risk: name for risk, name in (named | {"p_above_flim": rate}).items() if name}

    def require(self, kind: str = "") -> None:
        """Refuse a framework that lacks a point which it needs, of one kind or of either."""
        needs = self.framework.needs if self.framework else ()
        lacking = [name for name in needs if not self.name(name) and kind in ("", kind_of(name))]
        if self.framework and lacking:
            raise InputError(
                f"The framework {self.framework.key} needs {listed(lacking)}. "
                f"Add {'it' if len(lacking) == 1 else 'them'} to reference_points. {_FORMS}"
            )

    def worked(self, level: Callable[[str], float], estimate: Callable[[str], float]) -> dict[str, float]:
        """Each value. `level` gives the statistic of the point of a name, and `estimate` a model's quantity."""
        return {
            name: each.factor
            * (level(name) if each.statistic else estimate(each.estimate) if each.estimate else 1)
            for name, each in self.items()
        }

    def check(self, values: Mapping[str, float]) -> None:
        """Refuse what the rules have come to, if no advice can rest on it."""
        for name, value in values.items():
            if not value > 0 and name != self.name(RATE_AT_LIMIT):
                outcome = "is zero" if value == 0 else "is not defined"
                raise _refused(f"{name}={self._given[name]}", f"For this stock it {outcome}. Give another.")
        self._require_order(values)

    def rule(self, values: Mapping[str, float], target: float | None = None) -> HarvestRule | None:
        """The framework's; without one, ICES's if its points are there. `target` replaces the rule's own rate."""
        limit, trigger, lowest = (
            values.get(self.name(each), 0.0) for each in ("Blim", "Btrigger", RATE_AT_LIMIT)
        )
        target = values.get(self.target) if target is None else target
        if target is None or not trigger:
            return None
        return (self.framework or ICES).rule(limit, trigger, target, lowest)

    def zones(self, values: Mapping[str, float]) -> list[tuple[str, float]]:
        """Each with its lower bound, from the lowest."""
        bounds = list(filter(None, map(self.name, ("Blim", "Btrigger"))))
        if not bounds:
            return []
        between = [f"between {bounds[0]} and {bounds[1]}"] if len(bounds) > 1 else []
        names = self.framework.zones if self.framework and between else ()
        names = names or (f"below {bounds[0]}", *between, f"above {bounds[-1]}")
        return list(zip(names, [0.0, *(values[name] for name in bounds)], strict=True))

    def _add(self, name: str, value: float | str) -> None:
        self._names[plain(name)], self._given[name] = name, value

    def _in_framework(self, name: str) -> str:
        """Another agency's name for the limit or the trigger becomes this one's."""
        for own in (self.framework.limit, self.framework.trigger) if self.framework else ():
            if plain(own) == plain(name) and (own.lower() in _SYNONYMS) != (name.lower() in _SYNONYMS):
                return own
        return name

    def _parsed(self, name: str, waiting: tuple[str, ...]) -> Point:
        if name in waiting:
            circle = " needs ".join([*waiting[waiting.index(name) :], name])
            raise InputError(
                f"reference_points go round in a circle: {circle}. Give one of them a number or years."
            )
        text, kind = str(self._given[name]).strip(), kind_of(name)
        given = f"{name}={text.removesuffix('.0')}"
        try:
            point = Point(kind, float(text))
        except ValueError:
            factor, term = _factored(text)
            point = self._term(name, term, (*waiting, name))
            if point.kind != kind:
                raise _refused(given, f"{name} is a {kind}, and {term} is a {point.kind}.") from None
            point = replace(point, factor=factor * point.factor, stated=text)
        if not (0 < point.factor < math.inf or (point.factor == 0 and name == self.name(RATE_AT_LIMIT))):
            raise _refused(given, "Give a number above zero.")
        if kind == "rate" and not (point.statistic or point.estimate) and point.factor > LARGEST_RATE:
            raise _refused(given, f"Give a rate of {LARGEST_RATE:g} or less, such as 0.2 for 20%.")
        return point

    def _term(self, name: str, term: str, waiting: tuple[str, ...]) -> Point:
        given, kind = f"{name}={self._given[name]}", kind_of(name)
        if re.fullmatch(_NUMBER, term):
            return Point(kind, float(term))
        if found := _STATISTIC.fullmatch(term):
            span = (int(found[2]), int(found[3] or found[2])) if found[2] else None
            if span and span[0] > span[1]:
                raise _refused(given, "Give the earlier year first.")
            return Point(kind, 1, found[1].lower(), span)
        other, estimates = self.name(term), {plain(each): each for each in self.estimated}
        # In Fmsy = "0.9 * Fmsy", the second is the model's.
        if other and not (other == name and plain(term) in estimates):
            return self._parsed(other, waiting)
        if (found := _PER_RECRUIT.fullmatch(term)) and "f40%" in estimates:
            if not 0 < float(found[1]) < 100:
                raise _refused(given, "Give a percentage between 0 and 100, such as F40%.")
            return Point("rate", 1, estimate=f"F{float(found[1]):g}%")
        if plain(term) in estimates:
            return Point(kind_of(term) or "biomass", 1, estimate=estimates[plain(term)])
        if not re.fullmatch(r"(MSY )?[^\W\d][\w.%]*", term):
            raise _refused(given, _FORMS)
        known = [
            *(each for each in self._given if each != name),
            *self.estimated,
            "lowest",
            "highest",
            "mean",
        ]
        raise _refused(given, f'"{term}" is neither given nor estimated. {did_you_mean(term, known)}')

    def _require_order(self, values: Mapping[str, float]) -> None:
        for pair in (*_ORDERED, ("Ftarget", "RR"), (RATE_AT_LIMIT, self.target or "RR")):
            low, high = map(self.name, pair)
            if low in values and high in values and values[low] > values[high] * (1 + 1e-9):
                raise _refused(
                    f"{low}={values[low]:g},{high}={values[high]:g}", f"{low} must not exceed {high}."
                )


def _factored(text: str) -> tuple[float, str]:
    # "6 300" is a number with a gap, and not a product.
    if (found := _BEFORE.fullmatch(text)) and not re.fullmatch(r"[0-9. ]+", text):
        return float(found[1]) / (100 if found[2] else 1), found[3]
    if (found := _AFTER.fullmatch(text)) and float(found[3]):
        return float(found[3]) ** (-1 if found[2] == "/" else 1), found[1]
    return 1.0, text


def _refused(given: str, remedy: str) -> InputError:
    return InputError(f"reference_points cannot be {given}. {remedy}")
