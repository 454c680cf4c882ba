"""The page as one HTML file that needs no other file and no network."""

import base64
import html
import io

from markdown_it import MarkdownIt
from PIL import Image

from sdpbench.report.page import GENERATED, Block, Page, anchor

BEGINNING = f"<!DOCTYPE html>\n{GENERATED}"

# The browser is told to run no script and to load nothing, whatever the page may say.
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1f2328; background: white; max-width: 60rem;
       margin: 2rem auto; padding: 0 1rem; }
p, li { overflow-wrap: break-word; }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #d0d7de; }
a { color: #0969da; }
li { margin: 0.4rem 0; }
p:has(img) { overflow-x: auto; margin-bottom: 0; }
img { width: 100%; min-width: 40rem; }  /* On a phone it scrolls sideways, and stays legible. */
code { font-size: 0.9em; background: #f3f4f6; padding: 0.1em 0.3em; }
summary { cursor: pointer; margin: 0.5rem 0; }
table { display: block; overflow-x: auto; border-collapse: collapse; font-size: 0.875rem;
        font-variant-numeric: tabular-nums; }
th, td { padding: 0.25rem 0.7rem; min-width: 3em; }
th { border-bottom: 1px solid; }
tbody tr:nth-child(even) { background: #f6f8fa; }
"""


def render(page: Page) -> str:
    """Return the text of index.html, with the figures inside it, and the second page folded at its end."""
    # With HTML switched off, a tag in a user's name is shown as text even if a section forgot to escape it.
    parser = MarkdownIt("commonmark", {"html": False}).enable("table")
    body = "".join(_block(parser, block, page.files) for block in page.blocks)
    if page.second_page:
        rest = "".join(_block(parser, block, page.files) for block in page.second_page)
        body = body.replace(f'href="{page.second_name}"', 'href="#second-page"')
        body += f'<details id="second-page"><summary>Show the second page</summary>\n{rest}</details>\n'
    return f"""{BEGINNING}
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{html.escape(page.title)}</title>
<style>{_STYLE}</style>
</head>
<body>
{body}</body>
</html>
"""


def _block(parser: MarkdownIt, block: Block, files: dict[str, bytes]) -> str:
    if block.folded:
        summary = parser.renderInline(block.markdown)
        return f"<details><summary>{summary}</summary>\n{_render(parser, block.folded, files)}</details>\n"
    return _render(parser, block.markdown, files)


def _render(parser: MarkdownIt, markdown: str, files: dict[str, bytes]) -> str:
    tokens = parser.parse(markdown)
    if tokens[0].type == "heading_open":
        tokens[0].attrSet("id", anchor(tokens[1].content))
    for token in tokens:
        for child in token.children or ():
            if child.type == "image":
                child.attrSet("src", _data_address(files[str(child.attrGet("src"))]))
    return str(parser.renderer.render(tokens, parser.options, {}))


def _data_address(png: bytes) -> str:
    """Return the image as an address that contains it. A plot in 256 colours looks the same and is smaller."""
    small = io.BytesIO()
    Image.open(io.BytesIO(png)).convert("RGB").quantize(method=Image.Quantize.FASTOCTREE).save(small, "png")
    return f"data:image/png;base64,{base64.b64encode(small.getvalue()).decode()}"
