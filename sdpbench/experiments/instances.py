"""From what a user gives as instances and seeds to lists of them."""

import numbers
import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from sdpbench.formats import description
from sdpbench.formats.request import Request
from sdpbench.instances import groups
from sdpbench.instances.loading import is_generated, load, read, validate_generated
from sdpbench.measuring.case import require_few_runs
from sdpbench.measuring.jobs import Instance
from sdpbench.problems.problem import Problem
from sdpbench.support.errors import InputError, notify, say
from sdpbench.support.options import Count, Natural, convert, listed


class Listed(NamedTuple):
    """An instance that has a name, and has not been read yet."""

    name: str
    given: Any  # a name, a path or a Problem
    is_member: bool = False  # of a group or a folder

    def read(self, request: Request, is_checked: bool = False) -> Instance:
        """Return the instance. Each run builds a generated graph anew, so here it is built only to check it."""
        if isinstance(self.given, Problem):
            return Instance(self.name, self.given)
        if is_generated(self.given):
            if self.name != self.given:
                return Instance(self.name, load(self.given))
            if not is_checked:
                validate_generated(self.given)
            return Instance(self.name)
        try:
            problem = read(self.given, request)
        except InputError as error:
            if not self.is_member:
                raise
            notify(f"Skipped {error}")  # A folder may hold other files too.
            return Instance(self.name, refusal=str(error))
        say(f"Read {self.given}: {description.sentence(problem.n, description.facts(problem))}.")
        return Instance(self.name, problem)


def expanded(instances: Any) -> Iterator[Listed]:
    """Yield each instance, with ranges, groups and folders replaced by their members."""
    if isinstance(instances, Mapping) and instances:
        yield from (Listed(str(name), given) for name, given in instances.items())
        return
    instances = listed(instances, "instances")
    named = {os.path.realpath(given) for given in instances if isinstance(given, str | os.PathLike)}
    for position, given in enumerate(instances, 1):
        if isinstance(given, Problem):
            yield Listed(f"problem {position}", given)
        elif not isinstance(given, str | os.PathLike):
            raise InputError(f"An instance is a name, a path or a Problem, not {type(given).__name__}.")
        elif is_generated(given) or groups.expand(os.fspath(given)) == [os.fspath(given)]:
            yield Listed(os.fspath(given), given)
        else:
            if left_out := groups.subfolders_left_out(os.fspath(given), named):
                notify(left_out)
            yield from (Listed(name, name, is_member=True) for name in groups.expand(os.fspath(given)))


def listed_seeds(seeds: Any) -> list[int]:
    """Return the seeds for a number of seeds from 0, or for a list of them."""
    if isinstance(seeds, numbers.Number):
        require_few_runs(count := convert("seeds", seeds, Count))
        return list(range(count))
    return [convert("seed", seed, Natural) for seed in listed(seeds, "seeds")]
