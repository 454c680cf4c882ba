"""What asv runs. The environment variable SDPBENCH_PROFILE chooses between the profiles `default` and `full`."""

import os
from collections.abc import Callable
from typing import TypeVar

PROFILE = os.environ.get("SDPBENCH_PROFILE", "default")

Method = TypeVar("Method")


def titled(title: str) -> Callable[[Method], Method]:
    """Give a benchmark its title in asv's pages."""

    def with_title(method: Method) -> Method:
        vars(method)["pretty_name"] = title
        return method

    return with_title
