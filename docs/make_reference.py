"""Write docs/reference.md from the docstrings of the public names. Run it with `make reference`.

Signatures are printed without annotations, whose text differs between versions of Python and of the libraries.
"""

import ast
import inspect
import re
from collections.abc import Iterator
from enum import Enum
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, NamedTuple, get_origin

import sdpbench
from sdpbench import toolkit
from sdpbench.support import options

PAGE = Path(__file__).with_name("reference.md")

_OPENING = """\
<!-- Written by `make reference` from the docstrings. Edit those, not this page. -->

# Python reference

This page lists every public name of `sdpbench` and `sdpbench.toolkit`. All other submodules are private.
Each function raises [`InputError`](#inputerror) for an argument or a file that it cannot use.
[Terms](terms.md) defines the words and symbols, and [Solving](solvers.md#python) has an example."""

# Users receive instances of these classes and never make one, so their constructors are not shown.
_RECEIVED = {"Cut", "Result", "ScaledProblem", "Task", "Verification"}
_SECTIONS = {"Args": "Arguments", "Attributes": "Attributes", "Returns": "Returns"}
_PROPERTIES = (property, cached_property)
_WIDTH = 100  # of a line in a signature


class Entry(NamedTuple):
    """A public name, or a public method or property of a class."""

    name: str
    signature: str  # empty for what users do not call
    docstring: str
    members: tuple["Entry", ...] = ()


def entries(module: ModuleType) -> list[Entry]:
    """Return the public names of a module, with its functions first."""
    values = {name: getattr(module, name) for name in module.__all__}
    names = sorted(values, key=lambda name: (not inspect.isfunction(values[name]), name))
    return [_entry(name, values[name]) for name in names if not inspect.ismodule(values[name])]


def _entry(name: str, value: Any) -> Entry:
    if get_origin(value):
        return Entry(name, "", _alias_docstring(name))
    if inspect.isfunction(value):
        return Entry(name, _signature(name, value), _docstring(value))
    is_constructed = name not in _RECEIVED and not issubclass(value, Enum | Exception)
    signature = _signature(name, value) if is_constructed else ""
    return Entry(name, signature, _docstring(value), tuple(_members(value)))


def _members(owner: type) -> Iterator[Entry]:
    """Yield the public methods and properties of a class, with those that it inherits from our own classes."""
    found: dict[str, Any] = {}
    for base in reversed(owner.__mro__):
        if base.__module__.startswith("sdpbench."):
            found |= vars(base)
    for name, member in found.items():
        if name.startswith("_") and name not in ("__call__", "__bool__"):
            continue
        if isinstance(member, _PROPERTIES):
            yield Entry(name, "", _docstring(member))
        elif isinstance(member, FunctionType | classmethod | staticmethod):
            method = getattr(owner, name)
            label = name if isinstance(member, FunctionType) else f"{owner.__name__}.{name}"
            yield Entry(name, _signature(label, method), _docstring(method))


def _docstring(value: Any) -> str:
    text = inspect.cleandoc(value.__doc__ or "")
    if inspect.isclass(value) and text.startswith(f"{value.__name__}("):
        return ""  # Python makes up this text for a dataclass or a named tuple that has no docstring.
    return text


def _alias_docstring(name: str) -> str:
    """Return the string below the assignment of an option's type, which Python does not keep at run time."""
    for statement, following in pairwise(ast.parse(inspect.getsource(options)).body):
        match statement, following:
            case ast.Assign(targets=[ast.Name(id=target)]), ast.Expr(value=ast.Constant(value=str(text))):
                if target == name:
                    return text
    return ""


def _signature(name: str, function: Any) -> str:
    parameters = [
        parameter.replace(annotation=parameter.empty)
        for parameter in inspect.signature(function).parameters.values()
        if parameter.name != "self"
    ]
    return f"{name}{inspect.Signature(parameters)}"


def _wrapped(signature: str) -> str:
    """Break a signature after commas, and align its lines with the opening bracket."""
    first, *rest = re.split(r"(?<=,) ", signature)
    lines, indent = [first], " " * (signature.index("(") + 1)
    for part in rest:
        if len(lines[-1]) + len(part) < _WIDTH:
            lines[-1] += f" {part}"
        else:
            lines.append(indent + part)
    return "\n".join(lines)


def _parse(docstring: str) -> tuple[str, dict[str, str]]:
    """Split a docstring in Google's style into its description and its sections."""
    description, *rest = re.split(rf"(?m)^({'|'.join(_SECTIONS)}):\n", docstring)
    return description.strip(), dict(zip(rest[::2], rest[1::2], strict=True))


def _one_line(text: str) -> str:
    return " ".join(text.split())


def _items(section: str) -> list[str]:
    """Return a list item for each `name: text` of a section. Names with the same text share one."""
    names_by_text: dict[str, list[str]] = {}
    for name, text in re.findall(r"(?m)^    ([\w*]+(?:, \w+)*): (.*(?:\n {5,}.*)*)", section):
        if text != f"The {name}.":  # That would tell the reader nothing.
            names_by_text.setdefault(_one_line(text), []).append(f"`{name.replace(', ', '`, `')}`")
    return [f"- {', '.join(names)}: {text}" for text, names in names_by_text.items()]


def _member_item(member: Entry) -> str:
    description, sections = _parse(member.docstring)
    lines = [f"- `{member.signature or member.name}`: {_one_line(description)}"]
    for title, section in sections.items():
        if title == "Returns":
            lines.append(f"  - Returns: {_one_line(section)}")
        else:
            lines += [f"  {item}" for item in _items(section)]
    return "\n".join(lines)


def _paragraphs(entry: Entry) -> Iterator[str]:
    description, sections = _parse(entry.docstring)
    yield f"### {entry.name}"
    if entry.signature:
        yield f"```text\n{_wrapped(entry.signature)}\n```"
    yield description
    for title, section in sections.items():
        if text := _one_line(section) if title == "Returns" else "\n".join(_items(section)):
            yield from (f"**{_SECTIONS[title]}**", text)
    if entry.members:
        yield "**Methods and properties**"
        yield "\n".join(map(_member_item, entry.members))


def markdown() -> str:
    """Return the text of the page."""
    paragraphs = [_OPENING]
    for module in (sdpbench, toolkit):
        public = entries(module)
        paragraphs.append(f"## {module.__name__}")
        if module is toolkit:
            paragraphs.append(_docstring(module))
        paragraphs.append(",\n".join(f"[{entry.name}](#{entry.name.lower()})" for entry in public))
        for entry in public:
            paragraphs += _paragraphs(entry)
    return "\n\n".join(paragraphs) + "\n"


if __name__ == "__main__":
    PAGE.write_text(markdown(), encoding="utf-8")
