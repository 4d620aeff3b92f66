"""An executed notebook as one HTML file that needs no network, by nbconvert with our own template."""

import base64
import copy
import json
import re
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any
from urllib.parse import quote

from latex2mathml.converter import convert
from nbconvert import TemplateExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath

from scrbook.results import OUTPUT_KEY, STOCKS, statuses
from scrbook.runner.outputs.arrangement import Arrangement
from scrbook.runner.outputs.templating import TEMPLATES, render
from scrbook.text.elements import (
    Element,
    anchor_of,
    content,
    drop,
    drop_empty_sections,
    inner_html,
    insert,
    parse,
    with_class,
    wrap,
)
from scrbook.text.markup import attribute, embedded, escape, tally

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


def page_html(document: Arrangement, record: Mapping[str, Any]) -> str:
    """The result beside its figure, the checks, the main text, and the supplement folded."""
    parts = (document.front, document.checks, document.main, document.supplement)
    body, checks, main, supplement = map(copy.deepcopy, parts)
    drop(main, "word-only")
    figures = [each for each in [*main, *supplement] if anchor_of(each) == document.lead_figure != ""]
    _open_with_result(body, next(iter(figures), None), checks, record)
    drop_empty_sections(main)
    body.extend([*checks, *main])
    flagged = [each for each in record["checks"] if each["status"] != "pass" and not each.get("accepted")]
    _fold(supplement, body, [each.get("see", "") for each in flagged])
    contents = []
    for position, heading in enumerate(body.xpath("h2 | h3 | section/h2 | section/details/summary/h3"), 1):
        # A browser opens a fold for a link to what is in it.
        target = heading.getparent().getnext() if heading.getparent().tag == "summary" else heading
        target.set("id", target.get("id") or f"section-{position}")
        contents.append((int(heading.tag[1]), target.get("id"), heading.text_content()))
    return render(
        "report.html", title=record["title"], body=inner_html(body), contents=contents, back=_back(record)
    )


def _back(record: Mapping[str, Any]) -> dict[str, str]:
    """Links to the pages of the output folder. Only the command's results have such a folder, and "stocks"."""
    if "stocks" not in record:
        return {}
    out, stocks = "../" * (3 if record.get("draft") else 2), record["stocks"]
    links = {
        f"{out}{STOCKS}/{quote(name)}.html": f"The page of {name}" if len(stocks) > 1 else "The stock's page"
        for name in stocks
    }
    return links | {f"{out}index.html": "All results"}


def _open_with_result(
    front: Element, figure: Element | None, checks: Element, record: Mapping[str, Any]
) -> None:
    """The summary and the count of warnings, beside the result's figure."""
    # The heading was written before the checks, and may not have been told of them all.
    counts = parse(tally(statuses(dict(record))))
    drop(front, "tally")
    if len(checks) and len(counts):
        checks[0].set("id", "checks")
        insert('<a class="scr-screen" href="#checks">See the checks</a>', counts[0])
        counts[0][-2].tail += " "
    leads = [each for each in front if with_class(each, "lead")] or insert('<div class="scr"></div>', front)
    # A case opens with its result against the base.
    next(iter(with_class(front, "opening")), leads[0])[:0] = list(counts)
    if figure is not None:
        wrap(leads[0], "div", {"class": "result"}).append(figure)
        if "hover" in record:
            figure.find("figure").set("data-hover", json.dumps(record["hover"]))


def _fold(supplement: Element, body: Element, pointed_to: list[str]) -> None:
    """A fold for each section, which is open if a warning points into it."""
    if not content(list(supplement)):
        return
    (section,) = insert(
        '<section class="scr-supplementary"><h2 id="supplement">Supplement</h2></section>', body
    )
    title, fold = "Further results", None
    for block in list(supplement):
        if block.tag in ("h2", "h3"):
            title, fold = block.text_content(), None
            continue
        if fold is None:
            (fold,) = insert(
                f"<details><summary><h3>{escape(title)}</h3></summary><div></div></details>", section
            )
        fold[1].append(block)
        if (anchor := anchor_of(block)) and anchor.partition("_")[2] in pointed_to:
            fold.set("open", "")
