"""Numbers as they are printed."""

import math
from collections.abc import Iterable
from decimal import ROUND_HALF_UP, Decimal

MISSING = "–"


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
    return f"{'+' if signed and share > 0 else ''}{ices(100 * share)}%"


def change(ratio: float) -> str:
    """Such as "12.3% above", to be followed by what it is compared with."""
    size = percent(abs(ratio - 1))
    return "level with" if size == "0%" else f"{size} {'above' if ratio > 1 else 'below'}"


def formatted(value: float, form: str) -> str:
    """`form` is "ices", "percent", "change", "p" or a format specification such as ",.2f"."""
    if not math.isfinite(value):
        return MISSING if math.isnan(value) else _signed(f"{value}".replace("inf", "∞"))
    if form == "ices":
        return ices(value)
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


def amount(value: float) -> str:
    """One quantity in a sentence, to three figures or the whole number."""
    return formatted(value, common_form([value]))


def _signed(text: str) -> str:
    return text.replace("-", "−", 1) if text.startswith("-") else text
