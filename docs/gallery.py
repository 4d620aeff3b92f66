"""make gallery: each default report's main text, and the worked stock's page, as Markdown in reports/."""

import base64
import io
import re
import shutil
import tempfile
from pathlib import Path

from nbconvert import MarkdownExporter
from nbconvert.writers import FilesWriter
from nbformat import v4
from PIL import Image

from scrbook.bundled import REPORTS
from scrbook.cli import main
from scrbook.results import STOCKS, year_folders
from scrbook.text import pandoc
from scrbook.text.elements import SCREEN_ONLY, Element, drop, inner_html, parse

GALLERY = Path(__file__).resolve().parents[1] / "reports" / "gallery"
STOCK, WIDTH, COLOURS = "north", 900, 64
FIGURE = "\ue000"


def main_text(folder: Path) -> Element:
    """A result's title, summary, checks and main text, without what serves only the screen."""
    body = parse(
        (folder / "report.html").read_text(encoding="utf-8").split('<main id="top">')[1].split("</main>")[0]
    )
    drop(body, "supplementary", "passed", *SCREEN_ONLY)
    for each in list(body.iter("style", "script")):
        each.drop_tree()
    return body


def smaller(source: str) -> str:
    """A picture that a repository can carry."""
    image = Image.open(io.BytesIO(base64.b64decode(source.partition(",")[2]))).convert("RGB")
    image.thumbnail((WIDTH, 4 * WIDTH), Image.Resampling.LANCZOS)
    buffer = io.BytesIO()
    image.quantize(COLOURS, Image.Quantize.FASTOCTREE).save(buffer, "png", optimize=True)
    return base64.b64encode(buffer.getvalue()).decode()


def write(name: str, page: Element) -> None:
    """Pandoc gives the prose and tables as a code host shows them, and nbconvert writes them with the pictures."""
    for each in page.xpath(
        ".//colgroup | .//*[contains(@class, 'scr-download') or contains(@class, 'scr-rows')]"
    ):
        each.drop_tree()
    for link in page.xpath(".//a[not(starts-with(@href, 'http'))]"):
        link.drop_tag()
    pictures, alts = [], {}
    for image in page.xpath(".//img"):
        about = {"filename": Path(image.get("data-file")).stem}
        alts[about["filename"]] = re.sub(r"([\[\]*_])", r"\\\1", image.get("alt"))
        pictures.append(
            v4.new_output("display_data", {"image/png": smaller(image.get("src"))}, metadata=about)
        )
        image.addprevious(parse(f"<p>{FIGURE}</p>")[0])
        image.drop_tree()
    for each in page.xpath(".//figure | .//figcaption | .//caption"):
        if each.tag == "caption":
            each.getparent().addprevious(each)
        each.tag = "div" if each.tag == "figure" else "p"
    text = pandoc.convert(
        inner_html(page), "--from=html-native_divs-native_spans", "--to=gfm-raw_html", "--wrap=none"
    )
    first, *rest = text.decode().split(FIGURE)
    cells = [v4.new_markdown_cell(first)]
    for picture, words in zip(pictures, rest, strict=True):
        cells += [v4.new_code_cell(outputs=[picture]), v4.new_markdown_cell(words)]
    body, resources = MarkdownExporter(exclude_input=True).from_notebook_node(
        v4.new_notebook(cells=cells), {"output_files_dir": name}
    )
    # nbconvert calls each picture "png", and on Windows writes its path with a backslash.
    body = re.sub(
        r"!\[png\]\(\S*?(\w+)\.png\)",
        lambda found: f"![{alts[found[1]]}]({name}/{found[1]}.png)",
        body.replace("%5C", "/"),
    )
    FilesWriter(build_directory=str(GALLERY)).write(
        re.sub(r"\n\s*\n", "\n\n", body).strip() + "\n", resources, name
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        out, work = Path(folder, "out"), Path(folder, "work")
        for command in (
            ["run", *REPORTS, "--out", str(out)],
            ["init", str(work)],
            ["run", STOCK, "--config", str(work / "scrbook.toml")],
        ):
            if status := main(command):
                raise SystemExit(status)
        shutil.rmtree(GALLERY, ignore_errors=True)
        for report in REPORTS:
            write(report, main_text(max(year_folders(out / report).values())))
        write(
            "stock",
            parse((work / "reports" / STOCKS / f"{STOCK}.html").read_text(encoding="utf-8")).find(".//main"),
        )
