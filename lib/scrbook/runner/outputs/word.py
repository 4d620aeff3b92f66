"""A report's HTML as a Word document, by pandoc."""

import base64
import io
import re
import subprocess
import zipfile

import pypandoc
from PIL import Image, PngImagePlugin

from scrbook.errors import RunError

_FIGURE = re.compile(r'(data-file="figures/\w+\.png" src="data:image/png;base64,)([^"]+)')
_FONT = '<a:latin typeface="Arial"/>'
_RULE = '<w:{} w:val="single" w:sz="8" w:space="0" w:color="616E7C"/>'
_CAPTION = '<w:pPr>{}<w:spacing w:before="200" w:after="120"/></w:pPr><w:rPr><w:sz w:val="19"/></w:rPr>'
# Pandoc's own styles, given rules and a size fit for a research document: id -> name, definition.
_STYLES = {
    "Table": (
        "Table",
        f"<w:tblPr><w:tblBorders>{_RULE.format('top')}{_RULE.format('bottom')}</w:tblBorders>"
        '<w:tblCellMar><w:left w:w="70" w:type="dxa"/><w:right w:w="70" w:type="dxa"/></w:tblCellMar></w:tblPr>'
        '<w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr>'
        f'<w:tcPr><w:tcBorders>{_RULE.format("bottom")}</w:tcBorders><w:vAlign w:val="bottom"/></w:tcPr>'
        "</w:tblStylePr>",
    ),
    "Compact": (
        "Compact",
        '<w:basedOn w:val="BodyText"/><w:pPr><w:spacing w:before="15" w:after="15"/></w:pPr>'
        '<w:rPr><w:sz w:val="17"/></w:rPr>',
    ),
    "Normal": ("Normal", '<w:qFormat/><w:rPr><w:sz w:val="21"/></w:rPr>'),
    "CaptionedFigure": ("Captioned Figure", '<w:pPr><w:keepNext/><w:spacing w:before="240"/></w:pPr>'),
    "Caption": ("caption", '<w:basedOn w:val="Normal"/>' + _CAPTION.format("<w:keepLines/>")),
}


def make_docx(body: str) -> bytes:
    light, figures = _with_blank_figures(body)
    sized = light.replace("<col data-width=", "<col width=")
    # The sandbox keeps pandoc from fetching anything that a user's own cell links to.
    command = [
        pypandoc.get_pandoc_path(),
        "--sandbox",
        "--from=html",
        "--to=docx",
        "--output=-",
        "--metadata=lang:en-GB",
    ]
    done = subprocess.run(command, input=sized.encode(), capture_output=True, check=False)
    if done.returncode:
        raise RunError(f"pandoc could not write the Word file: {done.stderr.decode(errors='replace')}")
    patches = {
        "word/styles.xml": _restyled,
        "word/document.xml": _with_caption_fields,
        # Pandoc's font comes only with recent versions of Office.
        "word/theme/theme1.xml": lambda theme: re.sub(r'<a:latin typeface="[^"]*"[^/]*/>', _FONT, theme),
    }
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(done.stdout)) as plain, zipfile.ZipFile(buffer, "w") as styled:
        for entry in plain.infolist():
            content, patch = plain.read(entry), patches.get(entry.filename)
            content = patch(content.decode()).encode() if patch else figures.get(content, content)
            styled.writestr(entry, content, compresslevel=1)
    return buffer.getvalue()


def _with_blank_figures(body: str) -> tuple[str, dict[bytes, bytes]]:
    """The page with blanks for figures, and the figure of each blank. Pandoc takes seconds to parse real ones."""
    figures: dict[bytes, bytes] = {}

    def blanked(match: re.Match[str]) -> str:
        png, blank, label = base64.b64decode(match[2]), io.BytesIO(), PngImagePlugin.PngInfo()
        label.add_text("Title", str(len(figures)))  # or pandoc would keep one blank of each size
        with Image.open(io.BytesIO(png)) as image:
            Image.new("1", image.size).save(blank, "png", dpi=image.info["dpi"], pnginfo=label)
        figures[blank.getvalue()] = png
        return match[1] + base64.b64encode(blank.getvalue()).decode()

    return _FIGURE.sub(blanked, body), figures


def _restyled(styles: str) -> str:
    for key, (name, definition) in _STYLES.items():
        ours = rf'\1<w:name w:val="{name}"/>{definition}</w:style>'
        styles = re.sub(
            rf'(<w:style [^>]*w:styleId="{key}"[^>]*>).*?</w:style>', ours, styles, flags=re.DOTALL
        )
    return styles


def _with_caption_fields(document: str) -> str:
    """Caption numbers become fields, so that Word renumbers them and can refer to them."""

    def field(match: re.Match[str]) -> str:
        start, kind, number = match.groups()
        end = "</w:t></w:r>"
        sequence = f'<w:fldSimple w:instr=" SEQ {kind} \\* ARABIC ">{start}{number}{end}</w:fldSimple>'
        return f"{start}{kind} {end}{sequence}{start}.{end}"

    bold_run = r'<w:r><w:rPr><w:b ?/><w:bCs ?/></w:rPr><w:t xml:space="preserve">'
    return re.sub(rf"({bold_run})(Table|Figure) ([0-9]+)\.</w:t></w:r>", field, document)
