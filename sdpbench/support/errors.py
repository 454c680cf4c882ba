"""What the package raises, warns and says on standard error."""

import difflib
import re
import sys
import warnings
from collections.abc import Iterable

_MOST_NAMES_LISTED = 30  # A longer list would bury the message.


class InputError(ValueError):
    """Raised by any function here when an argument, an option or a file cannot be used.

    It is a `ValueError`, whose message can be shown to a user. The command line prints it, and exits with status 2.
    """

    def __str__(self) -> str:
        return harmless(super().__str__())


class Declined(InputError):
    """Raised by a solver that will not attempt this problem. A comparison records the run as `skipped`."""


class NotInstalled(Declined):
    """An outside solver is missing from this machine. Reports list it, and do not rank it."""


class SolverFailed(RuntimeError):
    """A solver ended without an answer."""


class Notice(UserWarning):
    """A warning that the input was accepted, with an interpretation that its owner should know about.

    For example, self-loops were dropped from a graph. It is a `UserWarning`, so
    `warnings.simplefilter("ignore", sdpbench.Notice)` silences it.
    """


def harmless(text: str) -> str:
    """Spell out the control characters in a text from a user's file or solver, which a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: f"\\x{ord(found[0]):02x}", text)


def say(message: str) -> None:
    """Print a message on standard error."""
    print(harmless(message), file=sys.stderr, flush=True)


def notify(message: str) -> None:
    """Issue a `Notice`, attributed to the line that called our caller."""
    warnings.warn(harmless(message), Notice, stacklevel=3)


def unknown(kind: str, name: str, known: Iterable[str]) -> InputError:
    """Return the error for a name that is not among `known`, with the nearest one suggested."""
    by_lower = {candidate.lower(): candidate for candidate in known}
    nearest = difflib.get_close_matches(str(name).lower(), by_lower, n=1, cutoff=0.5)
    hint = f" Did you mean {by_lower[nearest[0]]!r}?" if nearest else ""
    if len(by_lower) <= _MOST_NAMES_LISTED:
        hint += f" Known: {', '.join(by_lower.values()) or 'none'}."
    return InputError(f"Unknown {kind} {name!r}.{hint}")
