"""The templates of our pages."""

from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from scrbook.bundled import PACKAGE

TEMPLATES = PACKAGE / "runner" / "outputs" / "templates"
_ENVIRONMENT = Environment(
    loader=FileSystemLoader([TEMPLATES, PACKAGE / "display"]),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
)


def render(name: str, **values: Any) -> str:
    return _ENVIRONMENT.get_template(name).render(**values)
