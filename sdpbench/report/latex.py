"""Any text as ASCII that pdflatex typesets without a package."""

import re
import unicodedata
from html.entities import codepoint2name

from sdpbench.report.text import printable

# LaTeX knows these letters by the names that HTML gives them.
_GREEK = {letter: codepoint2name[ord(letter)] for letter in "αβγδζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ"}
_GREEK |= {"ε": "varepsilon", "ϵ": "epsilon", "µ": "mu"}
_MATHEMATICS = {
    "≤": r"\leq", "≥": r"\geq", "·": r"\cdot", "−": "-", "×": r"\times", "±": r"\pm", "≈": r"\approx",
    "∞": r"\infty", "→": r"\to", "‖": r"\|", "<": "<", ">": ">", "|": "|", "⁻": "^{-}",
} | {raised: f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}  # fmt: skip
_TEXT = {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}", '"': "''", "`": "{`}",
    "–": "--", "—": "---", "“": "``", "”": "''", "‘": "{`}", "’": "'", "…": r"\ldots{}",
    "ß": r"\ss{}", "ø": r"\o{}", "Ø": r"\O{}", "ł": r"\l{}", "Ł": r"\L{}", "æ": r"\ae{}",
    # At the start of a row, these two would be read as arguments of the line break before them.
    "[": "{[}", "*": "{*}",
}  # fmt: skip
_REPLACEMENTS = (
    {special: f"\\{special}" for special in "&%$#_{}"}
    | {letter: f"$\\{name}$" for letter, name in _GREEK.items()}
    | {symbol: f"${command}$" for symbol, command in _MATHEMATICS.items()}
    | _TEXT
)
# From Unicode's combining marks to the accents that LaTeX's default font encoding has.
_ACCENTS = {
    "\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0304": "=", "\u0306": "u", "\u0307": ".",
    "\u0308": '"', "\u030a": "r", "\u030b": "H", "\u030c": "v", "\u0327": "c",
}  # fmt: skip


def escape(text: str) -> str:
    """Return LaTeX that prints the text. A character that LaTeX lacks is printed as its code, such as U+56FE."""
    return "".join(map(_character, unicodedata.normalize("NFC", printable(text))))


def stacked(name: str, side: str, width: int = 1) -> str:
    """Return a name in lines of about this width. It is broken after its spaces, hyphens, colons and commas."""
    lines = [""]
    for part in re.findall(r"[^ :,/-]*[ :,/-]*", name):
        if lines[-1] and part and len(lines[-1] + part) > width:
            lines.append("")
        lines[-1] += part
    joined = r"\\".join(escape(line.strip()) for line in lines)
    return rf"\begin{{tabular}}[b]{{@{{}}{side}@{{}}}}{joined}\end{{tabular}}" if lines[1:] else joined


def _character(character: str) -> str:
    if character in _REPLACEMENTS:
        return _REPLACEMENTS[character]
    if character.isascii():
        return character
    parts = unicodedata.normalize("NFD", character)
    letter, accent = parts[0], parts[1:]
    if letter.isascii() and letter.isalpha() and accent in _ACCENTS:
        return f"\\{_ACCENTS[accent]}{{{letter}}}"
    return f"(U+{ord(character):04X})"
