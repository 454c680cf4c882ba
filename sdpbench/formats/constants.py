"""The comments in which a file gives the constants of its model: the objective is scale·(offset + terms)."""

import math
import re

from sdpbench.formats.entries import Entries
from sdpbench.formats.parsing.numerals import is_number, to_float
from sdpbench.formats.parsing.text import LineError, Text

# bqpjson writes `c scale : 2.0` and `c offset : 1.5`, and QOBLIB `# ObjectiveOffset 12`.
_CONSTANT = re.compile(
    rb"(?im)^[ \t]*[c#%][ \t]*(?:(scale|offset)[ \t]*[:=]|ObjectiveOffset[ \t]*[:=]?)[ \t]*([-+.\d]\S*|\S*[ \t]*$)"
)
# People write `c constant = 10` or `# energy offset 3`. Such a comment counts if one number is all that follows.
_IN_WORDS = re.compile(
    rb"(?im)^[ \t]*([c#%!]|//)[#% \t]*(?:the )?(?:(?:objective|energy|qubo|ising)[ _]?)?(?:const(?:ant)?|offset)"
    rb"(?:[ _]?(?:term|offset|value))?(?:[ \t]*[:=]| is)?[ \t]*([-+.\d]\S*)[ \t]*$"
)
_MENTION = re.compile(rb"(?im)^[ \t]*([c#%!]|//)[^\n]{0,200}?(?<![a-z])(?:const(?:ant)?|offset)(?![a-z])[^\n]*")
_OPENING_BYTES = 4096  # A graph is searched only so far, so that a large one costs no more than a small one.


def read(text: Text, entries: Entries, is_model: bool, has_c_comments: bool) -> None:
    """Give the entries of a model their constants, or else note that they go unused."""
    data = text.data if is_model else text.data[:_OPENING_BYTES]

    def comments(pattern: re.Pattern[bytes]) -> dict[int, re.Match[bytes]]:
        """In other formats, a line that begins with c is an edge of the vertex c."""
        return {found.start(): found for found in pattern.finditer(data) if has_c_comments or found[1] not in b"cC"}

    stated = {found.start(): found for found in _CONSTANT.finditer(data)}
    if not entries.offset and "offset" not in map(_name, stated.values()):  # Or else the words only repeat that.
        stated |= {start: found for start, found in comments(_IN_WORDS).items() if is_number(found[2].decode())}
    if not is_model:
        if any(_name(found) == "offset" for found in stated.values()):
            text.notes.append("Ignored the offset in the comments. It counts with --as qubo or --as ising.")
        return
    for start, found in comments(_MENTION).items():
        if start not in stated and not entries.offset and re.search(rb"\d", found[0]):
            comment = found[0].decode().strip()[:60]
            text.notes.append(f"Ignored the comment {comment!r}. To add a constant, write it as 'offset: NUMBER'.")
    values: dict[str, float] = {}
    for _, found in sorted(stated.items()):
        name, field = _name(found), found[2].decode().strip(" \t,;")
        line = text.data.count(b"\n", 0, found.start()) + 1
        is_plain = is_number(field) and field.count(",") + field.count(".") < 2
        if not is_plain or not math.isfinite(value := to_float(field)):
            raise LineError(line, f"The {name} must be a plain, finite number, and not {field[:40]!r}.")
        if values.setdefault(name, value) != value:
            raise LineError(line, f"The {name} is given twice, with different values.")
    entries.scale = values.get("scale", 1.0)
    entries.offset += values.get("offset", 0.0)


def _name(found: re.Match[bytes]) -> str:
    return "scale" if (found[1] or b"").lower() == b"scale" else "offset"
