"""Labels that a spreadsheet would run as formulas. In our CSV files each has an apostrophe before it."""

_LIKE_A_FORMULA = r"(?='*(?:[=@\t\r]|[+-](?!(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?$)[\s\S]))"
FORMULA_START = f"^{_LIKE_A_FORMULA}"
GUARD = f"^'{_LIKE_A_FORMULA}"
