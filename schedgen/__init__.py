"""Plan a charter airline's most profitable week, with proof, and repair it when things go wrong.

The names in `__all__` are the public API. They load on first use, so that the command line starts at once.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from schedgen.domain.errors import InfeasibleError, InputError
    from schedgen.domain.instance import Instance
    from schedgen.domain.policy import Costs
    from schedgen.domain.schedule import Schedule
    from schedgen.formats.disruptions import read_disruptions
    from schedgen.formats.instance import read_instance
    from schedgen.formats.schedule import read_schedule
    from schedgen.jobs.recover import recover
    from schedgen.jobs.result import Recovery, Result
    from schedgen.jobs.solve import solve
    from schedgen.solver.progress import Progress, RecoveryProgress

__all__ = [
    "Costs",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Progress",
    "Recovery",
    "RecoveryProgress",
    "Result",
    "Schedule",
    "read_disruptions",
    "read_instance",
    "read_schedule",
    "recover",
    "solve",
]

_MODULES = {
    "Costs": "domain.policy",
    "InfeasibleError": "domain.errors",
    "InputError": "domain.errors",
    "Instance": "domain.instance",
    "Progress": "solver.progress",
    "Recovery": "jobs.result",
    "RecoveryProgress": "solver.progress",
    "Result": "jobs.result",
    "Schedule": "domain.schedule",
    "read_disruptions": "formats.disruptions",
    "read_instance": "formats.instance",
    "read_schedule": "formats.schedule",
    "recover": "jobs.recover",
    "solve": "jobs.solve",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'schedgen' has no attribute '{name}'")
    return getattr(import_module(f"schedgen.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
