"""The studies. Each file here ends with its `STUDY`, and is found without being listed anywhere."""

import pkgutil
from importlib import import_module

from sdpbench.paper.study import Study

MAIN = ("guarantee", "laws", "like-for-like", "race")  # These make the report's first page.

_found = [import_module(f"{__name__}.{module.name}").STUDY for module in pkgutil.iter_modules(__path__)]
STUDIES: dict[str, Study] = {study.name: study for study in sorted(_found, key=lambda one: one.name not in MAIN)}
