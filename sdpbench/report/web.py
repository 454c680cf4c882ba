"""The page as one HTML file that needs no other file and no network."""

import base64
import io

from markdown_it import MarkdownIt
from PIL import Image

from sdpbench.report import wording
from sdpbench.report.page import Page


def render(page: Page, first: list[str], second: list[str]) -> str:
    """Return index.html for the blocks of both pages. It holds the figures, and folds the second page."""
    # With HTML switched off, a tag in a user's name is shown as text even if a template forgot to escape it.
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    body, rest = ("".join(_block(parser, block, page) for block in blocks) for blocks in (first, second))
    body = body.replace(f'href="{page.second_name}"', 'href="#second-page"')
    return wording.render("index.html.j2", title=first[0].lstrip("# "), body=body, second_page=rest)


def _block(parser: MarkdownIt, block: str, page: Page) -> str:
    if block in page.folded:
        summary, table = parser.renderInline(block), parser.render(page.folded[block])
        return f"<details><summary>{summary}</summary>\n{table}</details>\n"
    tokens = parser.parse(block)
    for token in tokens:
        for child in token.children or ():
            if child.type == "image":
                child.attrSet("src", _data_address(page.files[str(child.attrGet("src"))]))
    return str(parser.renderer.render(tokens, parser.options, {}))


def _data_address(png: bytes) -> str:
    """Return the image as an address that contains it. A plot in 256 colours looks the same and is smaller."""
    small = io.BytesIO()
    Image.open(io.BytesIO(png)).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(small, "png")
    return f"data:image/png;base64,{base64.b64encode(small.getvalue()).decode()}"
