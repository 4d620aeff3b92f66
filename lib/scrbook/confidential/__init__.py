"""Keeping vessels' names out of results. docs/document.md says what is protected, and what is not."""

from collections.abc import Mapping
from typing import Any

from scrbook.confidential.key import WITHHELD as WITHHELD
from scrbook.confidential.key import Key as Key
from scrbook.parameters import Parameter


def public_values(values: Mapping[str, Any], declared: Mapping[str, Parameter], key: Key) -> dict[str, Any]:
    """Parameters fit to hand out. A file or a sheet may be named for its vessel, in a way that no search finds."""

    def public(name: str, value: Any) -> Any:
        if value and (name == "sheet" or declared[name].kind == "Path"):
            return [WITHHELD] if isinstance(value, list) else WITHHELD
        return key.masked(value, "title") if name == "title" and value else key.setting(value)

    return {name: public(name, value) for name, value in values.items()}
