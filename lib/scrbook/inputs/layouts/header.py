"""Find the header among titles and notes, and tell which column is which."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import pairwise, zip_longest

from scrbook.errors import InputError
from scrbook.inputs.cells.dates import split_year
from scrbook.inputs.findings import quoted
from scrbook.inputs.forms.grid import HeaderMatch, spelling
from scrbook.inputs.limits import FIRST_YEAR, LAST_YEAR
from scrbook.inputs.request import SCALES, Rule, Rules, Schema
from scrbook.text.phrases import listed

STATLANT = "STATLANT 21B"
MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")

# A name with a unit is taken only when the unit is ours: "Catch (t)" needs a conversion.
_ALIASES = {
    "year": ("yr", "years", "fishingyear", "yearage", "ageyear", "yearlength", "lengthyear"),
    "year_class": ("cohort",),
    "age": ("ages",),
    "catch": ("catchkg",),
    "effort": ("efforth", "efforthr", "efforthrs", "efforthours"),
    "catch_t": ("catchtonnes",),
    "length": ("lengthmm", "lengthcm"),
    "m": ("naturalmortality", "natmor", "mortality"),
    "index_name": ("series", "survey", "name", "fleet"),
    "se_log": ("logse",),
    "females": ("female", "f", "nfemale", "nfemales"),
    "males": ("male", "m", "nmale", "nmales"),
    "unsexed": ("unknown", "u", "nunsexed", "undetermined", "juveniles"),
    "number": ("numbers",),
    "stratum": ("strata",),
    "depth": ("depthm",),
    "depth_min": ("mindepth", "mindepthm", "depthminm", "depthm1"),
    "depth_max": ("maxdepth", "maxdepthm", "depthmaxm", "depthm2"),
    "latitude_min": ("minlatitude", "minlat", "latmin", "latitudedd1"),
    "latitude_max": ("maxlatitude", "maxlat", "latmax", "latitudedd2"),
    "longitude_min": ("minlongitude", "minlon", "lonmin"),
    "longitude_max": ("maxlongitude", "maxlon", "lonmax"),
    "rectangle": ("rectangles", "statrec", "icesrectangle"),
    "factor": ("factorweight", "weightfactor"),
    "factor_number": ("factornumbers", "numberfactor"),
    "tow": ("set", "haul", "towno", "setno"),
    "distance": ("dist", "distancenm", "distancenmi", "towdistance", "distancetowed"),
}
SEXES = ("females", "males", "unsexed")
SEX = r"f|m|u|fem|mal|(?:fe)?males?|unsexed"
# For a heading that names another unit than ours, the conversion.
_UNITS = {
    "length": {"cm": " * 10"},
    "catch": {"t": " * 1000", "tonnes": " * 1000"},
    "catch_t": {"kg": " / 1000"},
    "effort": {"min": " / 60", "mins": " / 60", "minutes": " / 60"},
}
_STATLANT_NAMES = {
    "year": ("year",),
    "country": ("country",),
    "gear": ("gearcode", "gear"),
    "tonnage": ("tonnage",),
    "main_species": ("mainspecies",),
    "area": ("divcode", "areacode"),
    "code": ("code", "specieseffort"),
    "unknown_month": ("monthnk", "catches"),
    **{month: (month,) for month in MONTHS},
}
_UNNAMED = ("", "x", "1", "unnamed0", "rownames", "rowname")  # as R and pandas head the row names
_CLASS = {
    "age": r"(?:ages?|a|x)?[ _.]?([0-9]{1,3})(?:[.,]0)?(?: ?\+|[ _]?plus|p|\.)?",
    "length": (
        r"(?:length|len|cl|l|x|>=?|≥)?[ _.]?((?:1[0-7][0-9]{2}|[0-9]{1,3})(?:[.,][0-9]+)?)"
        r"(?: ?[-–] ?[0-9.,]+| ?\+|[ _]?plus|p|\.)?[ _]?(?:[mc]m\+?)?"
    ),
    "year": r"(?:year|y|x)?[ _.]?((?:18|19|20)[0-9]{2})(?:[.,]0)?\**",
}


@dataclass
class Header:
    row: int
    names: list[str]
    layout: str = "long table"
    found: dict[str, tuple[int, Rule]] = field(default_factory=dict)  # our name -> position, conversion
    absent: list[str] = field(default_factory=list)
    unmapped: list[str] = field(default_factory=list)  # ours, whose name in `columns` is not here
    twice: list[str] = field(default_factory=list)
    across: str = ""
    classes: dict[int, float] = field(default_factory=dict)  # position -> age, length or year
    joined: dict[str, list[int]] = field(default_factory=dict)  # the further columns of one label
    date: int | None = None  # the position of any dates, even if year and month have their own columns
    dates_ignored: bool = False
    split_years: bool = False  # the years are fishing years, as their form or the dates show
    by_sex: bool = False  # a matrix has each length once for each sex

    @property
    def used(self) -> set[int]:
        further = (position for positions in self.joined.values() for position in positions)
        return {*self.classes, *further, *(position for position, _ in self.found.values())}

    def heading(self, ours: str) -> str:
        return " + ".join(self.names[i] for i in (self.found[ours][0], *self.joined.get(ours, ())))

    @property
    def fit(self) -> HeaderMatch:
        return HeaderMatch(not self.absent, len(self.found), len(self.names), self.row)


def find_header(rows: list[list[str]], schema: Schema, rules: Rules) -> Header:
    """The first row that names all the required columns, or else the one that comes nearest."""
    tried = []
    for i, row in enumerate(rows):
        if not any(row):
            continue
        below = [cells for cells in rows[i + 1 : i + 21] if any(cells)]
        for names in _readings(row, rows[i - 1] if i else [], below):
            header = ("effort" in schema.required and _statlant(i, names)) or _match(
                i, names, below, schema, rules
            )
            if not header.absent:
                return header
            tried.append(header)
    empty = Header(0, [], absent=list(schema.required))
    return max(tried, key=lambda header: (len(header.found), sum(map(bool, header.names))), default=empty)


def _readings(row: list[str], above: list[str], below: list[list[str]]) -> Iterator[list[str]]:
    # R writes row names without a heading, which leaves the header one cell short.
    if below and all(len(cells) == len(row) + 1 for cells in below) and any(cells[-1] for cells in below):
        first = [
            float(n[1]) if (n := re.fullmatch(r"([0-9]{1,9}(?:\.[0-9]+)?)\+?", c[0])) else -1 for c in below
        ]
        has_year = any(spelling(name) in ("year", *_ALIASES["year"]) for name in row)
        counting = all(a < b for a, b in pairwise([-1, *first]))
        if counting and not (has_year and _is_year(below[0][0])):
            yield ["", *row]
    yield row
    if any(above) and not all(row):
        yield [name or upper for name, upper in zip_longest(row, above[: len(row)], fillvalue="")]


def _is_year(text: str) -> bool:
    plain = re.fullmatch("[0-9]{4}", text) is not None and FIRST_YEAR <= int(text) <= LAST_YEAR
    return plain or split_year(text) is not None


def _statlant(row: int, names: list[str]) -> Header | None:
    positions = {spelling(name): i for i, name in enumerate(names)}
    found = {
        ours: (positions[theirs], Rule(theirs))
        for ours, spellings in {**_STATLANT_NAMES, "effort_flag": ("effort",), "origin": ("origin",)}.items()
        for theirs in spellings
        if theirs in positions
    }
    return Header(row, names, STATLANT, found) if found.keys() >= _STATLANT_NAMES.keys() else None


def _match(row: int, names: list[str], below: list[list[str]], schema: Schema, rules: Rules) -> Header:
    header = Header(row, names)
    folded, spelled = [name.casefold() for name in names], [spelling(name) for name in names]
    claimed = {spelling(piece) for rule in rules.values() for piece in (rule.column, *rule.column.split("+"))}

    def locate(name: str, aliases: tuple[str, ...] = ()) -> list[int]:
        return (
            [i for i, theirs in enumerate(folded) if theirs == name.casefold()]
            or [i for i, theirs in enumerate(spelled) if theirs and theirs == spelling(name)]
            or [i for i, theirs in enumerate(spelled) if theirs in aliases and theirs not in claimed]
        )

    constants = {ours for ours, rule in rules.items() if rule.constant is not None}
    for ours in dict.fromkeys([*schema.names, "date", "origin", *(name for name in SCALES if name in rules)]):
        rule, positions = None if ours in constants else rules.get(ours), []
        if rule:
            if rule.text.casefold() in folded:  # a column really called "catch/1000"
                rule = Rule(rule.text, rule.text)
            positions = locate(rule.column)
            pieces = [locate(piece.strip()) for piece in rule.column.split("+")]
            if not positions and ours in schema.labels and all(pieces):
                positions, header.joined[ours] = pieces[0], [piece[0] for piece in pieces[1:]]
        if not rule or not positions:
            header.unmapped += [ours] if rule else []
            rule, positions = Rule(ours, ours), _locate_ours(ours, header, schema, locate)
            if ours == "length" and positions and conversion(ours, names[positions[0]]):
                rule = Rule(ours, ours, times=10)
        if positions:
            header.found[ours] = positions[0], rule
            header.twice += [names[positions[0]]] if len(positions) > 1 else []
    given = set(constants)
    if schema.across == "length" and "length" in header.found and "number" not in header.found:
        sexes = {sex: at[0] for sex in SEXES if (at := locate(sex, _ALIASES[sex]))}
        if {"females", "males"} <= sexes.keys():
            header.found |= {sex: (at, rules.get("number", Rule(sex))) for sex, at in sexes.items()}
            header.unmapped = [ours for ours in header.unmapped if ours != "number"]
            given.add("number")
    if schema.across and schema.value not in {*header.found, *given}:
        _match_matrix(header, below, schema, rules)
    given |= {*header.found, "index_name"}
    given |= {"year", "month"} if "date" in header.found else set()
    given |= {header.across, schema.value, "survey"} if header.across else set()
    given |= {"survey"} if schema.across == "length" else set()  # most files of lengths hold one survey
    if "swept_area" in schema.names and given & {"swept_area", "distance"}:  # the strata can place such a tow
        given |= {"stratum"} if given & {"depth", "latitude", "rectangle"} else set()
    header.absent = [ours for ours in schema.required if ours not in given]
    return header


def _locate_ours(ours: str, header: Header, schema: Schema, locate: Callable[..., list[int]]) -> list[int]:
    """A column under our own name, or under one that can mean nothing else."""
    if "index_name" in schema.names and ours == "index":
        return locate(ours) or locate("filled_in") or locate("biomass") or locate("cpue")
    if "index_name" in schema.names and "index" in header.found:  # such as biomass_se beside biomass
        index = header.heading("index")
        if own := locate(f"{index}_{ours}") or locate(f"{ours}_{index}"):
            return own
    if ours == "swept_area" or (
        ours == "area" and "design_year" in schema.names
    ):  # the survey converts these
        return locate(ours, tuple(spelling(ours) + unit for unit in ("km2", "nm2", "nmi2", "ha", "m2")))
    if ours == "index_name":
        return next(filter(None, map(locate, (ours, *_ALIASES[ours]))), [])
    return locate(ours, _ALIASES.get(ours, ()))


def conversion(ours: str, heading: str) -> str:
    """Such as " * 10" for the length in "Fork length (cm)"; empty if the heading names no other unit."""
    words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", heading).casefold())
    found = (step for unit, step in _UNITS.get(ours, {}).items() if unit in words or words == [ours + unit])
    return next(found, "")


def _classes(names: list[str], across: str) -> dict[int, float]:
    """The age, length or year that each heading names, by position."""
    names = [str(split_year(name) or name) for name in names] if across == "year" else names
    found = {i: re.fullmatch(_CLASS[across], name.casefold()) for i, name in enumerate(names)}
    return {i: float(match[1].replace(",", ".")) for i, match in found.items() if match}


def _classes_by_sex(names: list[str]) -> dict[int, float]:
    """Such as f6 to f31 and m6 to m31. One letter alone may mean something else, as m1 for January."""
    marks = [re.match(rf"({SEX})[ _.]*(?=[0-9l])|.*[0-9+][ _.]*({SEX})$", name.casefold()) for name in names]
    sexes = [(mark[1] or mark[2]) if mark else "" for mark in marks]
    bare = [
        re.sub(rf"^{sex}[ _.]*|[ _.]*{sex}$", "", name.casefold(), count=1) if sex else ""
        for name, sex in zip(names, sexes, strict=True)
    ]
    classes = _classes(bare, "length")
    return classes if {"f", "m"} <= {sexes[i][0] for i in classes} else {}


def _match_matrix(header: Header, below: list[list[str]], schema: Schema, rules: Rules) -> None:
    size = schema.across
    for across, down in ((size, "year"), ("year", size)):
        classes = _classes(header.names, across)
        if across == "length":
            header.by_sex = not classes and bool(classes := _classes_by_sex(header.names))
            in_cm = any("cm" in header.names[i].casefold() for i in classes)
            rule = rules.get("length", Rule("", times=10 if in_cm else 1))
            classes = {i: length * rule.times / rule.over for i, length in classes.items()}
        if len(classes) < 2 and not any(across == "year" or header.names[i][0].isalpha() for i in classes):
            continue
        corner = min(classes) - 1
        if corner >= 0 and down not in header.found:
            name = spelling(header.names[corner])
            first = "".join(below[0][corner : corner + 1]) if below else ""
            # Under years, only ages or lengths can run down; beside those, the first cell must show a year.
            fits = _is_year(first) if down == "year" else re.fullmatch(_CLASS[size], first.casefold())
            if name in (f"year{size}", f"{size}year") or (name in (*_UNNAMED, size, "year") and fits):
                header.found = {ours: at for ours, at in header.found.items() if at[0] != corner}
                header.found[down] = corner, Rule(down, down)
        dated = down == "year" and "date" in header.found
        if across not in header.found and (down in header.found or dated):
            header.layout, header.across, header.classes = f"{down} × {across} matrix", across, classes
            header.unmapped = [ours for ours in header.unmapped if ours not in (across, schema.value)]
            return


def refusal(where: str, header: Header, schema: Schema, rules: Rules) -> InputError:
    """Why a header will not do, with the entry of `columns` that would mend it."""
    taken = {position for position, _ in header.found.values()}
    spare = {name.casefold(): name for i, name in enumerate(header.names) if name and i not in taken}
    wanted = {ours: rules[ours].column if ours in rules else ours for ours in header.absent}
    ours, theirs = next(iter(wanted.items()))
    near = [name for name in spare if theirs.casefold() in name]
    near += get_close_matches(theirs.casefold(), spare)
    entry = spare[near[0]] + conversion(ours, spare[near[0]]) if near else "your name"
    remedy = f"Name yours in columns, such as {ours} = {quoted(entry)}"
    if ours in schema.measures:
        remedy += '. It may end in a conversion, such as "* 1000" or "/ 60", but in no other arithmetic'
    elif ours in schema.labels:
        remedy += f", or give all records one label, as {ours} = \"'A'\""
    if ours in rules:
        remedy += f'. If that entry is for another input, put its name before the key, as in "data.{ours}"'
    return InputError(
        f"{where}: no column {listed(map(quoted, wanted.values()))}. "
        f"The header has {listed(map(quoted, filter(None, header.names)), 30)}. {remedy}."
    )
