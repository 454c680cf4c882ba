"""Names that stand for several instances: `G1..G10`, `gset`, `gset:toroidal`, or a folder."""

import os
import re
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from sdpbench.instances.families import FAMILIES, family_and_options
from sdpbench.instances.gset import catalogue
from sdpbench.support.errors import InputError, unknown
from sdpbench.support.options import parameters

_SIZE_AND_CHANCE = ("n", "rows", "seed")  # The graphs of one family may differ in these options.


def groups() -> dict[str, list[str]]:
    """Return the Gset graphs in each named group."""
    found = {"gset": list(catalogue())}
    for name, entry in catalogue().items():
        found.setdefault(f"gset:{entry.family}", []).append(name)
    return found


def expand(name: str) -> list[str]:
    """Return the instances in a group, a range or a folder. Any other name stands for itself."""
    if name.lower() in groups():
        return groups()[name.lower()]
    if name.lower().startswith("gset:"):
        raise unknown("group", name, groups())
    if span := re.fullmatch(r"G(\d{1,6})\.\.G?(\d{1,6})", name):
        first, last = int(span[1]), int(span[2])
        members = [graph for graph in catalogue() if first <= int(graph.removeprefix("G")) <= last]
    elif os.path.isdir(name):
        files = (path for path in Path(name).iterdir() if path.is_file() and not path.name.startswith("."))
        members = [os.path.join(name, path.name) for path in sorted(files)]
    else:
        return [name]
    if not members:
        raise InputError(f"{name} holds no instances. {subfolders_left_out(name)}".strip())
    return members


def subfolders_left_out(name: str, named: Collection[str] = ()) -> str:
    """Return a sentence that names the subfolders of a folder, other than those that are `named` themselves."""
    inside = sorted(Path(name).iterdir()) if os.path.isdir(name) else []
    visible = [path for path in inside if path.is_dir() and not path.name.startswith((".", "__"))]
    folders = [path.name for path in visible if os.path.realpath(path) not in named]
    if not folders:
        return ""
    return (
        f"The subfolders of {name} are left out: {', '.join(folders)}. To include one, name it too, "
        f"as in {os.path.join(name, folders[0])}."
    )


def families_of(names: Collection[str]) -> dict[str, str]:
    """Return the family of each instance that has one. The graphs of a family are alike, apart from their size.

    A family is a group of Gset, or a generator with fixed options. Graphs with one n may also differ in degree.
    """
    families = {name: f"gset:{catalogue()[name].family}" for name in names if name in catalogue()}
    generated = {}
    for name in names:
        with suppress(InputError, KeyError):  # It is not the name of a generated graph.
            generated[name] = family_and_options(name)
    for name, (generator, options) in generated.items():
        sizes = {other["n"] for its_generator, other in generated.values() if its_generator == generator}
        varying = _SIZE_AND_CHANCE if len(sizes) > 1 else (*_SIZE_AND_CHANCE, "degree")
        defaults = {option: parameter.default for option, parameter in parameters(FAMILIES[generator]).items()}
        fixed = [
            f"{option}={value}"
            for option, value in sorted(options.items())
            if option not in varying and value != defaults[option]
        ]
        families[name] = f"{generator}:{','.join(fixed)}".removesuffix(":")
    return families
