"""An asv plugin that registers this machine with asv's defaults, so that a first `asv run` asks nothing."""

import os

from asv.machine import Machine, MachineCollection
from asv.util import UserError


def setup() -> None:
    defaults = Machine.get_defaults()
    # asv keeps one result for a machine and a commit. So the full profile gets a machine of its own.
    if os.environ.get("SDPBENCH_PROFILE") == "full":
        defaults["machine"] = Machine.hardcoded_machine_name = f"{defaults['machine']}-full"
    try:
        MachineCollection.load(defaults["machine"])
    except UserError:
        MachineCollection.save(defaults["machine"], defaults)
