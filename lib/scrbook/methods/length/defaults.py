"""The two methods, as sets of defaults. A setting of None is one that the user left to the method."""

from dataclasses import fields, replace
from typing import Any

import numpy as np

from scrbook.checks import Check, check
from scrbook.errors import InputError, did_you_mean
from scrbook.methods.length.model import LengthModel
from scrbook.methods.length.settings import Choices, Form, Recommended, Stock, require
from scrbook.text.phrases import listed

FORMS: dict[str, type[Form]] = {"paper": Choices, "recommended": Recommended}
# The female ogive of ICES's 2025 assessment of the Skagerrak stock.
OGIVE: dict[str, Any] = {"maturity_l50": 19.74, "maturity_slope": 1.025, "maturity_from_age": 2}
ORIGINAL_PENALTY_SD = 0.5
# Each part of the biology that a check asks for: its name in a sentence, and the settings that give it.
_BIOLOGY = {
    "M": ("natural mortality", ["natural_mortality"]),
    "growth": ("asymptotic length", ["length_infinity"]),
    "length-weight": ("weight at length", ["weight_a", "weight_b"]),
    "maturity": ("maturity", ["maturity", *OGIVE]),
}


def choices_for(method: str, **settings: Any) -> Form:
    """The form of the model: the method's defaults, and over them whatever is set."""
    form, given = _form(method), _given(settings)
    _refuse(method, [name for name in given if name not in {field.name for field in fields(form)}])
    if given.get("model_form") == "original":
        given = {"penalty_sd": ORIGINAL_PENALTY_SD} | given
    return form(**given)


def stock_for(method: str, **settings: Any) -> Stock:
    """The biology. Maturity goes by length under the recommended method, unless `maturity` gives it by age."""
    given = _given(settings)
    ogive = {name: given.pop(name) for name in OGIVE if name in given}
    if _form(method) is Choices:
        _refuse(method, list(ogive))
    elif "maturity" in given and ogive:
        raise InputError(f"maturity is by age, and {listed(ogive)} by length. Give one or the other.")
    elif "maturity" not in given:
        ogive = OGIVE | ogive
        ages = Stock(**given, maturity=[1]).age_range
        first = ogive.pop("maturity_from_age")
        require(0 <= first <= ages[-1], "maturity_from_age", first, f"Give an age from 0 to {ages[-1]}.")
        given |= ogive | {"maturity": [float(age >= first) for age in ages]}
    return Stock(**given)


def paper_model(model: LengthModel, biology: dict[str, Any], form: dict[str, Any]) -> LengthModel | str:
    """The paper's method with what the user has set, fitted; or why it cannot be."""
    form = {name: value for name, value in form.items() if hasattr(Choices, name)}
    stock, usual = model.stock, Stock()
    # The paper's own maturity serves only for its own ages, and only if the user has given none.
    if not _given(biology).keys() & {"maturity", *OGIVE} and list(stock.age_range) == list(usual.age_range):
        stock = replace(stock, maturity=usual.maturity, maturity_l50=None)
    try:
        other = LengthModel(model.data, stock, choices_for("paper", **form), jitters=0)
        other.fit_checks()
    except (InputError, ArithmeticError, np.linalg.LinAlgError) as error:
        return str(error).partition(". ")[0].rstrip(".")
    return other


def in_force(stock: Stock, choices: Form) -> dict[str, Any]:
    """The value of each setting that this run's method has."""
    values = {
        name: value for name, value in (vars(stock) | vars(choices)).items() if not name.startswith("_")
    }
    if stock.maturity_l50 is None:
        del values["maturity_slope"]
    else:
        values |= {"maturity": None, "maturity_from_age": int(stock.age_range[stock.maturity.index(1)])}
    return {name: list(v) if isinstance(v, tuple) else v for name, v in values.items() if v is not None}


def borrowed_biology(stock: Stock, choices: Form, biology: dict[str, Any]) -> list[Check]:
    """A check for each part of the biology, which warns where a Skagerrak default stands in for the user's.

    Checks:
        Biology: <part>: Warns if M, growth, the length-weight relation or maturity was left at the Skagerrak
            shrimp's value, in a run on your own data. SSB and the advice rest on each.
            Remedy: Set the parameters that it names, even to the same values.
    """
    values, given, found = in_force(stock, choices), _given(biology), []
    if stock._multiples is not None:
        given["natural_mortality"] = stock.natural_mortality
    for part, (words, settings) in _BIOLOGY.items():
        names = [name for name in settings if name in values]
        unset = [name for name in names if name not in given]
        shown = listed(f"{name} = {_typed(values[name])}" for name in unset or names)
        finding = f"The {words} was given for this stock."
        if unset:
            finding = f"The {words} is that of the Skagerrak shrimp, and SSB and the advice rest on it."
        advice = f"The run used {shown}. Set {listed(unset)} for this stock, even to the same value."
        found.append(check(f"Biology: {part}", not unset, finding, advice))
    return found


def _typed(value: Any) -> str:
    return ",".join(map(_typed, value)) if isinstance(value, list) else f"{value:g}"


def _form(method: str) -> type[Form]:
    require(method in FORMS, "method", f'"{method}"', did_you_mean(str(method), FORMS))
    return FORMS[method]


def _given(settings: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if value not in (None, {})}


def _refuse(method: str, names: list[str]) -> None:
    if names:
        other = next(name for name in FORMS if name != method)
        verb, them = ("does", "it") if len(names) == 1 else ("do", "them")
        raise InputError(
            f'{listed(names)} {verb} not apply to method "{method}". Leave {them} out, or set method to "{other}".'
        )
