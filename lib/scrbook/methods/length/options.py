"""What the advice assumes, and the catch options: each a rule that gives a forecast year's Fbar."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from scrbook.methods.length.per_recruit import LARGEST_F01, Fishery, root
from scrbook.methods.length.settings import Form, Stock, require, require_positive

LARGEST_FORECAST_F = 5.0  # a catch that needs more cannot be taken
MOST_OPTIONS = 50
_BIOMASS = re.compile(r"(msy[ _]?)?(ss)?b", re.IGNORECASE)
_ESTIMATED = ("f0.1", "fmax", "fsq", "fixed catch")


@dataclass(frozen=True, kw_only=True)
class Outlook:
    """What the reference points and the forecast assume."""

    oldest_age: int = 20
    largest_f: float = 2.0
    forecast_years: int = 3
    recruitment_years: int | None = None  # None leaves it to the form of the model
    f_multipliers: Sequence[float] = (0.5, 0.75, 1.25)
    fixed_catch: float | None = None  # tonnes; None is the last year's catch
    interim_year: bool = False  # fish the first year at the status quo, whatever the option
    reference_points: Mapping[str, float] = field(default_factory=dict)  # B... in tonnes, F... as Fbar

    def __post_init__(self) -> None:
        require(
            0 < self.largest_f <= LARGEST_F01, "largest_f", self.largest_f, "Give an Fbar above 0, up to 20."
        )
        fewest = 1 + self.interim_year
        require(
            fewest <= self.forecast_years <= 20,
            "forecast_years",
            self.forecast_years,
            f"Give {fewest} to 20.",
        )
        if self.recruitment_years is not None:
            require(
                self.recruitment_years >= 1, "recruitment_years", self.recruitment_years, "Give 1 or more."
            )
        for name in ("f_multipliers", "reference_points"):
            count = len(getattr(self, name))
            require(count <= MOST_OPTIONS, name, f"{count:,} values", f"Give at most {MOST_OPTIONS}.")
        valid = all(0 < multiplier < math.inf for multiplier in self.f_multipliers)
        require(valid, "f_multipliers", self.f_multipliers, "Give numbers above zero, such as 0.5,1.25.")
        if self.fixed_catch is not None:
            require_positive("fixed_catch", self.fixed_catch)
        self._check_points()

    def _check_points(self) -> None:
        names = [_plain(name) for name in self.reference_points]
        for name, value in self.reference_points.items():
            kind = "Begin its name with B for an SSB in tonnes, or F for an Fbar, as in Blim=6300,Fmsy=0.6."
            for valid, remedy in (
                (name in self.points("ssb") | self.points("fbar"), kind),
                (name.lower() not in _ESTIMATED, "The report estimates that one. Give yours another name."),
                (names.count(_plain(name)) == 1, "Give each point once."),
                (0 < value < math.inf, "Give a number above zero."),
                (
                    name not in self.points("fbar") or value <= LARGEST_FORECAST_F,
                    "Give an Fbar of 5 or less.",
                ),
            ):
                require(valid, "reference_points", f"{name}={value:g}", remedy)
        for low, high in (("Blim", "Btrigger"), ("Blim", "Bpa"), ("Fmsy", "Flim"), ("Fpa", "Flim")):
            given = f"{low}={self.point(low):g},{high}={self.point(high):g}"
            require(not self.point(low) > self.point(high), "reference_points", given, f"{low} is the lower.")

    def check_against(self, stock: Stock) -> None:
        last, oldest = stock.ages[-1], self.oldest_age
        require(oldest in range(last, 201), "oldest_age", oldest, f"Give an age from {last} to 200.")

    def classes_for(self, form: Form) -> int:
        """How many of the last year classes the forecast starts from."""
        return self.recruitment_years or (3 if form.revised else 7)

    def points(self, quantity: str) -> dict[str, float]:
        """The given reference points for "ssb" or for "fbar"."""
        pattern = _BIOMASS if quantity == "ssb" else re.compile("[fF]")
        return {name: value for name, value in self.reference_points.items() if pattern.match(name)}

    def point(self, name: str) -> float:
        """NaN if it is not given."""
        return {_plain(key): value for key, value in self.reference_points.items()}.get(_plain(name), np.nan)


def _plain(name: str) -> str:
    """MSY Btrigger, B_trigger and btrigger are one point."""
    return re.sub(r"[ _]", "", _BIOMASS.sub("b", name, count=1) if _BIOMASS.match(name) else name).lower()


@dataclass(frozen=True, eq=False)
class Year:
    """The stock on 1 January of a forecast year."""

    fishery: Fishery
    numbers: np.ndarray
    entering: float  # at the first age, a year later
    plus_group: bool
    fsq: float
    last_f: float  # of the last year with a real fishery
    f01: float

    @property
    def ssb(self) -> float:
        return float(self.numbers @ self.fishery.spawning_weight)

    def catch(self, fbar: float) -> float:
        return float(self.fishery.catch(self.numbers, fbar))

    def fbar_for(self, tonnes: float) -> float:
        return _solved(self.catch, tonnes) if tonnes else 0.0

    def following(self, fbar: float) -> np.ndarray:
        alive = self.numbers * np.exp(-self.fishery.mortality(fbar))
        oldest = alive[-2] + alive[-1] if self.plus_group else alive[-2]
        return np.r_[self.entering, alive[:-2], oldest]

    def ssb_next(self, fbar: float) -> float:
        return float(self.following(fbar) @ self.fishery.spawning_weight)


@dataclass(frozen=True)
class Option:
    fbar: Callable[[Year], float]
    impossible: str = ""  # why its Fbar may be missing
    # An Fbar chosen from the estimated SSB is chosen once: the stock's errors then show in the SSB that it leaves.
    held: bool = False


def catch_options(outlook: Outlook, fixed_catch: float, last_fished: int | None = None) -> dict[str, Option]:
    """`last_fished` is given for a reopening: multiples are then of that year's Fbar, not of the status quo."""

    def times(multiplier: float) -> Option:
        return Option(lambda year: multiplier * year.last_f)

    def at(fbar: float) -> Option:
        return Option(lambda year: fbar)

    def leaving(ssb: float) -> Option:
        reason = f"no Fbar from 0 to {LARGEST_FORECAST_F:g} leaves this SSB"
        return Option(lambda year: _solved(year.ssb_next, ssb), reason, held=True)

    def msy_rule(year: Year) -> float:
        fbar = fmsy * min(1, year.ssb / trigger)
        if not year.ssb_next(fbar) < blim:
            return fbar
        return 0.0 if year.ssb_next(0) <= blim else _solved(year.ssb_next, blim)

    fmsy, trigger, blim = map(outlook.point, ("Fmsy", "Btrigger", "Blim"))
    basis = f"F of {last_fished}" if last_fished else "status quo"
    options = {
        "no fishing": at(0),
        "status quo": Option(lambda year: year.fsq),
        basis: times(1),
        "F0.1": Option(lambda year: year.f01, "no F0.1"),
        **{f"{each:g} x {basis}": times(each) for each in sorted(set(outlook.f_multipliers) - {1})},
        "fixed catch": Option(
            lambda year: year.fbar_for(fixed_catch), f"needs F above {LARGEST_FORECAST_F:g}"
        ),
        **{name: at(fbar) for name, fbar in outlook.points("fbar").items()},
    }
    if fmsy > 0 and trigger > 0:
        options["MSY rule"] = Option(msy_rule, held=True)
    return options | {f"SSB to {name}": leaving(ssb) for name, ssb in outlook.points("ssb").items()}


def _solved(result: Callable[[float], float], aim: float) -> float:
    if not (result(0) - aim) * (result(LARGEST_FORECAST_F) - aim) < 0:
        return np.nan
    return root(lambda fbar: result(fbar) - aim, 0, LARGEST_FORECAST_F)
