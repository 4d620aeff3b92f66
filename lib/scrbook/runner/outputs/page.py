"""An executed notebook as one HTML file that needs no network, by nbconvert with our own template."""

import base64
import copy
import re
from itertools import zip_longest
from typing import Any

from latex2mathml.converter import convert
from nbconvert import TemplateExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from scrbook.markup import attribute, embedded
from scrbook.results import OUTPUT_KEY
from scrbook.runner.outputs.elements import Element, inner_html
from scrbook.runner.outputs.templating import TEMPLATES, render

# The page already holds the PNG, as the image, and a second copy would only make it larger.
_PNG_LINK = (
    '<a download="{0}.png" href="#" '
    """onclick="this.href=this.closest('.scr').querySelector('img').src">{0}.png</a>"""
)


class _Renderer(IPythonRenderer):
    """Formulas become MathML, which browsers and Word set by themselves."""

    def block_math(self, body: str) -> str:
        return f'<div class="formula">{_mathml(body, "block")}</div>'

    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def latex_environment(self, name: str, body: str) -> str:
        return self.block_math(rf"\begin{{{name}}}{body}\end{{{name}}}")


def _mathml(latex: str, display: str) -> str:
    # latex2mathml sets "is distributed as" and a bare function's argument with no space around them.
    spaced = re.sub(r"\\(ln|log|exp) (?=[\w\\])", r"\\\1\\, ", latex)
    return convert(spaced, display=display).replace("<mi>&#x0007E;</mi>", "<mo>∼</mo>")


def _markdown(source: str, attachments: dict[str, Any], folder: str) -> str:
    renderer = _Renderer(
        escape=False, embed_images=True, exclude_anchor_links=True, attachments=attachments, path=folder
    )
    return MarkdownWithMath(renderer=renderer).render(source)


def _with_whole_figures(notebook: Any) -> Any:
    """A figure is an image and then its caption, so that any tool can show it. The page has them as one."""
    notebook = copy.deepcopy(notebook)
    for cell in (cell for cell in notebook.cells if cell.get("outputs")):
        outputs = []
        for output, following in zip_longest(cell.outputs, cell.outputs[1:]):
            said = output.get("metadata", {}).get(OUTPUT_KEY, {})
            for name, alt in said.get("figures", {}).items():
                source = embedded(f"figures/{name}.png", base64.b64decode(output.data["image/png"]), "src")
                page = following.data["text/html"].replace(
                    "<figure>", f'<figure><img {source} alt="{attribute(alt)}">'
                )
                following.data["text/html"] = page.replace(
                    ">Download ", f">Download {_PNG_LINK.format(name)} · "
                )
            if not {"figures", "lead_figure"} & set(said):
                outputs.append(output)
        cell.outputs = outputs
    return notebook


def page_body(notebook: Any, folder: str) -> str:
    """The prose and outputs, in the notebook's order. `folder` is where the images of markdown cells are looked for."""
    exporter = TemplateExporter(
        raw_template=(TEMPLATES / "cells.html").read_text(encoding="utf-8"),
        filters={"markdown": _markdown},
        default_preprocessors=[],
    )
    return str(exporter.from_notebook_node(_with_whole_figures(notebook), {"folder": folder})[0])


def page_html(body: Element, title: str) -> str:
    contents = []
    for position, heading in enumerate(body.xpath("h2 | h3"), 1):
        heading.set("id", heading.get("id") or f"section-{position}")
        contents.append((int(heading.tag[1]), heading.get("id"), heading.text_content()))
    return render("report.html", title=title, body=inner_html(body), contents=contents)
