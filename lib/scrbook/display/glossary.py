"""How the columns that several reports share are headed and printed."""

import re

HEADINGS = {
    "compared_at": "Compared at",
    "cpue": "CPUE",
    "cv": "CV",
    "df": "df",
    "df_type1": "Type I df",
    "f": "F",
    "f_type1": "Type I F",
    "fbar": "Fbar",
    "full_value": "With all data",
    "last_year": "Data ending",
    "lower": "Lower 95%",
    "lsmean": "LS mean",
    "minus_2_reml": "−2 REML log likelihood",
    "p": "p",
    "p_type1": "Type I p",
    "peel_value": "Estimate then",
    "r_squared": "R²",
    "relative_difference": "Difference",
    "sd": "SD",
    "se": "SE",
    "se_mean": "SE of mean",
    "ss": "Sum of squares",
    "ss_type1": "Type I SS",
    "ss_type3": "Type III SS",
    "ssb": "SSB",
    "t": "t",
    "upper": "Upper 95%",
}

# Forms are those of numbers.formatted. Any other column gets as many decimals as its values need.
FORMS = {
    **dict.fromkeys(
        ["age", "compared_at", "last_catch_year", "last_year", "line", "month", "year", "year_class"], ".0f"
    ),
    **dict.fromkeys(["estimate", "lsmean", "se", "se_mean"], ".4f"),
    **dict.fromkeys(["f", "f_type1", "t"], ",.2f"),
    **dict.fromkeys(["p", "p_type1"], "p"),
    "r_squared": ".3f",
    "relative_difference": "change",
}


def heading(column: object) -> str:
    name = str(column)
    return HEADINGS.get(name) or name[:1].upper() + name[1:].replace("_", " ")


def term_name(term: str) -> str:
    """A model term in words: "stratum:age" is "stratum × age"."""
    words = term.replace("survey_age", "survey:age").replace(":", " × ")
    return re.sub(r"_(?![^(]*\))", " ", words)  # spline(depth_m) keeps its column's name
