"""The templates of our pages."""

from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from scrbook.bundled import PACKAGE

TEMPLATES = PACKAGE / "runner" / "outputs" / "templates"


def render(name: str, **values: Any) -> str:
    loader = FileSystemLoader([TEMPLATES, PACKAGE / "display"])
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    return environment.get_template(name).render(**values)
