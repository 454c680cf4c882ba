"""The one colour and marker that each solver keeps throughout a report."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from sdpbench.paper.subjects import CHEAPER, TOO_CHEAP
from sdpbench.report.labels import short

Look = dict[str, Any]  # keyword arguments of Matplotlib's `plot`

GREY = "#555555"  # for guides

# Okabe and Ito's colours and Tol's, which suit colour-blind readers, for the solvers that most reports have.
_FIXED = {
    "mixing": ("#000000", "*"),
    "lee-padmanabhan": ("#D55E00", "o"),
    "lee-padmanabhan-adaptive": ("#E69F00", "P"),
    "lee-padmanabhan:updates=false": ("#AA4499", "o"),
    "lee-padmanabhan:update=zero": ("#CC79A7", "v"),
    "lee-padmanabhan:update=wrong-sign": ("#999933", "^"),
    "lee-padmanabhan-adaptive:update=zero": ("#CC6677", "v"),
    "lee-padmanabhan-adaptive:update=wrong-sign": ("#661100", "^"),
    CHEAPER[0]: ("#882255", "<"),
    CHEAPER[1]: ("#44AA99", ">"),
    TOO_CHEAP: ("#332288", "d"),
    "averaged-scaling": ("#117733", "s"),
    "arora-kale": ("#0072B2", "s"),
    "arora-kale-chebyshev": ("#56B4E9", "D"),
    "arora-kale-adaptive": ("#009E73", "X"),
}
_MARKERS = "^v<>dph8H"
_EPS_MARKERS = "os^DvP*X<>"
_LEVELS = np.linspace(0.1, 0.85, 6)  # of red, green and blue. Lighter colours do not show on white.
_GREYS = (GREY, "#aaaaaa", "#ffffff")  # These are for guides and for the page.


def marker(place: int) -> Any:
    """Return the marker for the first, second or later value of ε in a figure. No two are alike."""
    return _EPS_MARKERS[place] if place < len(_EPS_MARKERS) else (place - len(_EPS_MARKERS) + 6, 1, 0)  # a star


def assign(solvers: Iterable[str]) -> dict[str, Look]:
    """Return a look for each solver. The only variant of a solver has that solver's look.

    A solver without a fixed look gets the colour that is least like those in use.
    """
    plain = {name: name if name in _FIXED else bare for name, bare in short(dict.fromkeys(solvers)).items()}
    looks, others = dict(_FIXED), [name for name in plain.values() if name not in _FIXED]
    in_use = [*_GREYS, *(_FIXED[name][0] for name in plain.values() if name in _FIXED)]
    palette = np.stack(np.meshgrid(_LEVELS, _LEVELS, _LEVELS), axis=-1).reshape(-1, 3)
    for name, marker in zip(others, cycle(_MARKERS)):
        distances = np.linalg.norm(palette[:, None] - np.array([to_rgb(colour) for colour in in_use]), axis=2)
        in_use.append(to_hex(palette[distances.min(axis=1).argmax()]))
        looks[name] = in_use[-1], marker
    looks |= {name: looks[bare] for name, bare in plain.items()}
    return {name: {"color": colour, "marker": marker} for name, (colour, marker) in looks.items()}
