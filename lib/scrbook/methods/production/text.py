"""The production model's method and results, in words."""

from scrbook.advice import text as advice_text
from scrbook.advice.assumptions import most
from scrbook.methods.production.analysis import ProductionModel
from scrbook.methods.production.priors import meaning
from scrbook.text.numbers import ices, three_figures, with_range
from scrbook.text.phrases import capitalized, listed, spans

EQUATIONS = r"""
The stock was assessed with the state-space surplus production model of Pedersen and Berg (2017), as restated from
their R package spict. Its biomass $B$ grows by a Pella-Tomlinson curve, and its fishing mortality $F$ follows a
random walk:

$$d \ln B = \left[\frac{r}{n-1}\left(1 - \left(\frac{B}{K}\right)^{n-1}\right) - F - \frac{\sigma_B^2}{2}\right] dt
+ \sigma_B\, dW, \qquad d \ln F = \sigma_F\, dV.$$

Here $r$ is the intrinsic growth rate, $K$ is the carrying capacity, $n$ is the shape of the curve, and $W$ and $V$
are Brownian motions. A year's catch is lognormal about the sum of $FB$ over its 16 steps, and each index is lognormal
about its catchability $q$ times $B$. The states were integrated out by Laplace's approximation, and the limits come
from the delta method.
"""


def method(stock: ProductionModel) -> list[list[str]]:
    data, priors = stock._observations, stock._priors
    series = [
        f"{name} ({spans(each['year'])}, at {each['timing'].median():.2g} of the year"
        f"{', weighted by its CVs' if each['spread'].nunique() > 1 else ''})"
        for name, each in data.indices.groupby("index_name")
    ]
    inputs = [
        f"The model was fitted to the catches of {spans(data.catch.dropna().index)}, and to "
        f"the {'index' if len(series) == 1 else 'indices'} {listed(series)}."
    ]
    if not data.fished.all():
        inputs.append(
            f"The fishery was taken as closed in {spans(data.years[~data.fished])}, with an F of zero."
        )
    if len(unknown := data.years[data.catch.isna() & data.fished]):
        inputs.append(f"The catch of {spans(unknown)} is unknown, so F goes on by its random walk then.")
    fixed = [f"{meaning(name)} at {each.median:,g}" for name, each in priors.items() if not each.sd]
    stated = [f"{meaning(name)} ({each.median:,g}, {each.sd:g})" for name, each in priors.items() if each.sd]
    assumed = [f"The fit fixed {listed(fixed, 20)}." if fixed else ""]
    if stated:
        assumed.append(
            f"It had lognormal priors, with these medians and SDs of the log: {listed(stated, 20)}."
        )
    if not stock._fit.stochastic:
        assumed.append(
            "The reference points are deterministic, since the stochastic ones do not exist for this fit."
        )
    else:
        assumed.append("The reference points are the stochastic ones, which allow for the process error.")
        if stock._fit.point.theta[2] < 0:
            assumed.append("Their formulas were derived for a shape above 1, and are here used below it.")
    return [inputs, assumed]


def status(stock: ProductionModel) -> str:
    if stock._advice.withheld:
        return "The fit failed its checks, so its estimates are no basis for advice."
    last = stock._fit.summary.T[stock._status_year]
    b, f = (with_range(ices(last[n]), last[f"{n}_lower"], last[f"{n}_upper"]) for n in ("b_bmsy", "f_fmsy"))
    fishing = f"F/Fmsy is {f}" if last["f"] else "the fishery is closed"
    return f"At the start of {last.name}, B/Bmsy is {b} and {fishing}."


def msy(stock: ProductionModel) -> str:
    value, lower, upper = stock._fit.points.loc["MSY"]
    return "" if stock._advice.withheld else f"MSY is {with_range(three_figures(value), lower, upper)} t."


def points(stock: ProductionModel) -> str:
    bmsy, fmsy = stock._fit.points["estimate"][["Bmsy", "Fmsy"]]
    said = f"Bmsy is {three_figures(bmsy)} t, and Fmsy is {ices(fmsy)}."
    return status(stock) if stock._advice.withheld else said


def summary(stock: ProductionModel) -> list[str]:
    if stock._advice.withheld:
        failed = [each.finding for each in stock._acceptance if each.status == "fail"]
        return [stock._advised["sentence"], failed[0]]
    _, *rest = advice_text.summary(stock._advice)
    return [
        stock._advised["sentence"],
        status(stock),
        msy(stock),
        *rest,
        most(stock._advice, stock.assumptions),
    ]


def values(stock: ProductionModel) -> dict[str, str]:
    last, points = stock._fit.summary.T[stock._status_year], stock._fit.points["estimate"]
    found = {
        str(name): (three_figures if "biomass" in str(name) else ices)(value) for name, value in last.items()
    }
    found |= {
        "msy": three_figures(points["MSY"]),
        "bmsy": three_figures(points["Bmsy"]),
        "fmsy": ices(points["Fmsy"]),
    }
    if stock._advice.withheld:
        found = dict.fromkeys(found, "withheld")
    advice = advice_text.values(stock._advice) | {"advice": stock._advised["sentence"]}
    return found | {"status_year": str(last.name)} | advice


def described(name: str) -> str:
    return capitalized(meaning(name).removeprefix("the "))
