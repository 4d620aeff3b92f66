"""The author's Markdown as HTML. Raw HTML stays text, and only pictures of the working folder are loaded."""

import re
from pathlib import Path
from urllib.parse import unquote

from scrbook.errors import InputError
from scrbook.text import pandoc, plain
from scrbook.text.as_typed import as_typed
from scrbook.text.elements import HEADINGS, Element, insert, parse, wrap
from scrbook.text.lines import LIST_BREAK
from scrbook.text.manuscript import Manuscript, Placeholder

# Named one by one, since pandoc's whole dialect would make a list of "D. E. Stansbury".
_MARKDOWN = (
    "markdown_strict-raw_html+pipe_tables+grid_tables+table_captions+footnotes+inline_notes+tex_math_dollars"
    "+subscript+superscript+implicit_figures+link_attributes+header_attributes+intraword_underscores+startnum"
    "+backtick_code_blocks+all_symbols_escapable+escaped_line_breaks+space_in_atx_header+shortcut_reference_links"
)
# It is never fetched, and stays as it was typed.
_WEB_PICTURE = re.compile(r"!\[([^\]\n]*)\](?=\(https?://)")
# A placeholder is read as this number and its position, since a number may stand even in a formula.
_MARK = "0.90817263"
MARKS = re.compile(rf"{re.escape(_MARK)}([0-9]{{4}})")
_NAME = re.compile(r"\s*\{#(?:tbl:|fig:)?([\w-]+)\}\s*$")


def working_folder() -> Path:
    """JupyterLab runs a notebook one folder below the config."""
    here = Path.cwd()
    return here.parent if here.name == "notebooks" and (here.parent / "scrbook.toml").exists() else here


def read(text: Manuscript) -> Element:
    """The top headings are h2. A table or picture with a caption has a place for its number."""
    positions = iter(range(10_000))

    def mark(each: Placeholder) -> str:
        number = f"{_MARK}{next(positions):04}"
        return f"\n\n{number}\n\n" if each.kind == "section" else number

    source = _WEB_PICTURE.sub(r"\\!\\[\1\\]", text.with_marks(mark))
    if pandoc.program():
        options = f"--from={_MARKDOWN}", "--to=html", "--mathml", "--wrap=none"
        body = parse(pandoc.convert(as_typed(source, text.path.name), *options).decode())
    else:
        body = parse(plain.html_of(source))
    for each in body.xpath(".//p[. = $mark]", mark=LIST_BREAK):
        each.drop_tree()
    top = 6
    for heading in list(body.iter("h1", *HEADINGS)):
        top = min(top, int(heading.tag[1]))
        heading.tag = f"h{min(int(heading.tag[1]) - top + 2, 6)}"
        heading.attrib.clear()
    _keep_only_safe_attributes(body)
    for position, block in enumerate(body.xpath("figure | table")):
        _make_item(block, position)
    return body


def _keep_only_safe_attributes(body: Element) -> None:
    """The author can give a link or a picture any attribute, such as onclick."""
    for link in body.xpath(".//a"):
        address, role = link.get("href", ""), link.get("role", "")
        link.attrib.clear()
        if role == "doc-noteref" and re.fullmatch("#fn[0-9]+", address):
            link.attrib.update({"href": address, "role": role})
        elif re.match("https?://|mailto:", address):
            link.set("href", address)
        elif role == "doc-backlink":
            link.drop_tree()
        else:
            link.drop_tag()
    # For a PDF or a film, pandoc writes an element that would load it.
    for image in body.xpath(".//*[@src]"):
        image.tag = "img"
        source, width = image.get("src", ""), re.search(r"width:[0-9.]+%", image.get("style", ""))
        image.attrib.clear()
        image.attrib.update({"src": source, "style": width[0] if width else "width:auto"})
    for figure in body.xpath("*//figure"):
        figure.attrib.clear()
    for each in body.xpath(".//annotation"):
        each.drop_tree()
    for cell in body.iter("td", "th"):
        side = re.search("right|center", cell.attrib.pop("style", ""))
        cell.set("align", side[0] if side else "left")


def _make_item(block: Element, position: int) -> None:
    """In the form of a report's own tables and figures. Its name is that in {#name}, or a picture's file's."""
    kind, name = block.tag, block.get("id", "").removeprefix("fig:")
    block.attrib.clear()
    item = wrap(block if kind == "figure" else wrap(block, "div", {"class": "scr-table"}), "div", {})
    item.set("class", "scr scr-own")
    for caption in block.xpath("caption | figcaption"):
        holder, part = (caption[-1], "tail") if len(caption) else (caption, "text")
        if named := _NAME.search(getattr(holder, part) or ""):
            name = named[1]
            setattr(holder, part, named.string[: named.start()])
        name = name or "".join(Path(unquote(source)).stem for source in block.xpath("img/@src"))
        caption.attrib.clear()
        (number,) = insert('<strong class="scr-number"></strong>', caption, next(iter(caption), None))
        number.attrib.update({"id": f"{kind}_own_{position}", "data-name": name})
        number.text, number.tail, caption.text = f"{kind.capitalize()}.", f" {caption.text or ''}", None


def own_items(body: Element, kind: str) -> dict[str, str]:
    """The anchors of the author's tables or figures, by name."""
    numbers = body.xpath(f".//*[@data-name != '' and starts-with(@id, '{kind}')]")
    return {each.get("data-name"): each.get("id") for each in reversed(numbers)}


def pictures(text: Manuscript, body: Element, folder: Path) -> dict[Element, Path]:
    """Each one's file, which is looked for beside the text and then in the working `folder`."""
    found = {}
    for image in body.iter("img"):
        name = unquote(image.get("src"))
        where = _place_of(text, name)
        if MARKS.search(name):
            raise InputError(f"{where}: a picture's path has a placeholder. Give the path in full.")
        if re.match(r"[A-Za-z]{2,}:|[/\\]{2}", name):
            raise InputError(
                f"{where}: pictures are not fetched from the web. Save it in the working folder, and give that path."
            )
        paths = [(home / name.replace("\\", "/")).resolve() for home in (text.path.parent, folder)]
        if not (inside := [path for path in paths if path.is_relative_to(folder.resolve())]):
            raise InputError(f"{where}: {name} is outside the working folder. Copy it there.")
        if not (files := [path for path in inside if path.is_file()]):
            raise InputError(f"{where}: there is no picture {name}. Give its path from the working folder.")
        found[image] = files[0]
    return found


def _place_of(text: Manuscript, name: str) -> str:
    lines = list(enumerate(unquote(text.source).split("\n"), 1))
    shown = [number for number, line in lines if "![" in line]
    named = [number for number, line in lines if MARKS.split(name)[0] in line and re.search(r"\][(:]", line)]
    return text.place([*named, *shown, 1][0])


def load_pictures(text: Manuscript, body: Element, folder: Path) -> None:
    for image, path in pictures(text, body, folder).items():
        from scrbook.text.pictures import data_address

        image.set("src", data_address(path, _place_of(text, unquote(image.get("src")))))
