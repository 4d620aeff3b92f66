"""Numbers as they are printed."""

import math
from collections.abc import Callable, Iterable
from decimal import ROUND_HALF_UP, Decimal

MISSING = "–"

_SMALLEST = 1e-4  # below it, zeros are hard to count
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def ices(value: float) -> str:
    """ICES rounding, for F, ratios and percentages: three figures if the first is 1, otherwise two."""
    if not math.isfinite(value) or value == 0:
        return "0" if value == 0 else MISSING
    exact = Decimal(f"{value:.12g}")
    figures = 3 if exact.as_tuple().digits[0] == 1 else 2
    rounded = exact.quantize(Decimal(1).scaleb(exact.adjusted() - figures + 1), ROUND_HALF_UP)
    return _signed(f"{rounded:,f}")


def percent(share: float, signed: bool = False) -> str:
    """A share or relative change, such as 0.123, as "12.3%"."""
    if not math.isfinite(share):
        return MISSING
    # Finer than this is the arithmetic's noise, not a finding.
    if abs(share) < 5e-5:
        return "0%"
    size = 100 * share
    # One decimal at most, unless that would show a change as none.
    text = ices(size) if abs(size) >= 10 else _to_place(size, -1)
    return f"{'+' if signed and share > 0 else ''}{text}%"


def probability(p: float) -> str:
    return MISSING if math.isnan(p) else "<1%" if p < 0.005 else ">99%" if p > 0.995 else f"{p:.0%}"


def change(ratio: float, se: float = math.nan) -> str:
    """Such as "12% above", to be followed by what it is compared with. `se` is the ratio's standard error."""
    size = percent(abs(ratio - 1))
    if size == "0%":
        return "level with"
    if math.isfinite(ratio) and 0 < se < math.inf:
        # However wide the error, a change of 5% or more is stated.
        place = min(_place(100 * se), 1)
        if 100 * abs(ratio - 1) < 10.0**place / 2:
            return "about level with"
        # Tens would seem to contradict the figures beside it: 7,900 t is not 30% above 6,300 t.
        rounded = (
            f"{5 * round(20 * abs(ratio - 1)):,}" if place > 0 else _to_place(100 * abs(ratio - 1), place)
        )
        # Near 100% below, each point is much of what is left.
        size = size if ratio < 0.1 else f"about {rounded}%" if place > 0 else f"{rounded}%"
    return f"{size} {'above' if ratio > 1 else 'below'}"


def with_limits(
    value: float, lower: float, upper: float, form: Callable[[float], str] | None = None
) -> tuple[str, str, str]:
    """A value, to three figures or in another `form`, and its limits. It reads the same as it does without them."""
    printed = (form or three_figures)(value)
    return printed, *limits_of(printed, lower, upper)


def with_range(value: str, lower: float, upper: float) -> str:
    """A printed `value` with its limits, if it has any, such as "0.30 (0.17–0.53)"."""
    low, high = limits_of(value, lower, upper)
    return (
        value
        if low in (MISSING, high) or math.isclose(lower, upper, rel_tol=1e-4)
        else f"{value} ({low}{' to ' if lower < 0 else '–'}{high})"
    )


def limits_of(value: str, lower: float, upper: float) -> tuple[str, str]:
    """With the decimals of a printed `value`. None is rounded to nothing, and a large one has three figures."""
    if value == MISSING or not (math.isfinite(lower) and math.isfinite(upper)):
        return MISSING, MISSING
    place = -len(value.partition(".")[2])

    def rounded(limit: float) -> str:
        own = "×" in value or not _SMALLEST <= abs(limit) < 100
        return three_figures(limit) if own else _to_place(limit, place)

    return rounded(lower), rounded(upper)


def two_decimals(value: float) -> str:
    """For an index whose usual level is 1: two decimals, or the first figure of a smaller value."""
    return _to_place(value, -2) if math.isfinite(value) and value else formatted(value, ".2f")


def stated(value: float) -> str:
    """A number as the user gave it."""
    return _with_power(value, ".10g") if 0 < abs(value) < _SMALLEST else _signed(f"{value:,.10g}")


def _with_power(value: float, form: str) -> str:
    digits, _, power = format(value, form).partition("e")
    return _signed(f"{digits} × 10{str(int(power)).translate(_RAISED)}" if power else digits)


def _place(se: float) -> int:
    digits = Decimal(f"{se:.2g}")
    return digits.adjusted() - 1 if digits.as_tuple().digits[0] == 1 else digits.adjusted()


def _to_place(value: float, place: int) -> str:
    """Rounded at 10 ** place, but to no fewer than one figure and no more than four."""
    exact = Decimal(f"{value:.12g}")
    place = min(max(place, exact.adjusted() - 3), exact.adjusted())
    return _signed(f"{exact.quantize(Decimal(1).scaleb(place), ROUND_HALF_UP):,f}")


def three_figures(value: float) -> str:
    if not math.isfinite(value) or value == 0:
        return formatted(value, ".0f")
    if abs(value) < _SMALLEST:
        return _with_power(value, ".2e")
    # 99.96 is 100, and not 100.0.
    return _to_place(value, Decimal(f"{value:.3g}").adjusted() - 2)


def formatted(value: float, form: str) -> str:
    """`form` is "ices", "percent", "change", "ratio", "p" or a format specification such as ",.2f"."""
    if not math.isfinite(value):
        return MISSING if math.isnan(value) else _signed(f"{value}".replace("inf", "∞"))
    if form == "ices":
        return ices(value)
    if form == "ratio":
        return two_decimals(value)
    if form in ("percent", "change"):
        return percent(value, signed=form == "change")
    if form == "p":
        return "<0.0001" if value < 1e-4 else f"{value:.4f}"
    text = format(value, form)
    return _signed(text if float(text.replace(",", "").rstrip("%")) else text.lstrip("-"))


def common_form(values: Iterable[float], figures: int = 3) -> str:
    """One number of decimals for a column, enough to give its smaller values `figures` figures."""
    finite = [value for value in values if math.isfinite(value)]
    if all(value == round(value) for value in finite):
        return ",.0f"
    sizes = sorted(abs(value) for value in finite if value)
    return f",.{min(max(figures - 1 - math.floor(math.log10(sizes[len(sizes) // 4])), 0), 6)}f"


def in_column(values: list[float], figures: int = 3) -> list[str]:
    """With one number of decimals, except where that would give a large value more than five figures."""
    form = common_form(values, figures)
    limit = 10.0 ** (5 - int(form[2:-1]))
    return [
        formatted(each, common_form([each], 4) if limit <= abs(each) < math.inf else form) for each in values
    ]


def amount(value: float) -> str:
    """One quantity in a sentence, to three figures or the whole number."""
    return formatted(value, common_form([value]))


def _signed(text: str) -> str:
    return text.replace("-", "−", 1) if text.startswith("-") else text
