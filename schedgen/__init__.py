"""Plan a charter airline's most profitable week, with proof.

The names in `__all__` are the public API. They load on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from schedgen.api import solve
    from schedgen.domain.errors import InputError
    from schedgen.domain.instance import Instance
    from schedgen.domain.schedule import Schedule
    from schedgen.formats.instance import read_instance
    from schedgen.result import Result
    from schedgen.solver.progress import Progress

__all__ = ["InputError", "Instance", "Progress", "Result", "Schedule", "read_instance", "solve"]

_MODULES = {
    "InputError": "domain.errors",
    "Instance": "domain.instance",
    "Progress": "solver.progress",
    "Result": "result",
    "Schedule": "domain.schedule",
    "read_instance": "formats.instance",
    "solve": "api",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'schedgen' has no attribute '{name}'")
    return getattr(import_module(f"schedgen.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
