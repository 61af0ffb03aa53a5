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
    from schedgen.jobs.compare import compare
    from schedgen.jobs.evaluate import evaluate
    from schedgen.jobs.export import export
    from schedgen.jobs.read_schedule import read_schedule
    from schedgen.jobs.recover import recover
    from schedgen.jobs.result import Comparison, Evaluation, Recovery, Result
    from schedgen.jobs.solve import solve
    from schedgen.solver.progress import Progress, RecoveryProgress

__all__ = [
    "Comparison",
    "Costs",
    "Evaluation",
    "InfeasibleError",
    "InputError",
    "Instance",
    "Progress",
    "Recovery",
    "RecoveryProgress",
    "Result",
    "Schedule",
    "compare",
    "evaluate",
    "export",
    "read_disruptions",
    "read_instance",
    "read_schedule",
    "recover",
    "solve",
]

_MODULES = {
    "Comparison": "jobs.result",
    "Costs": "domain.policy",
    "Evaluation": "jobs.result",
    "InfeasibleError": "domain.errors",
    "InputError": "domain.errors",
    "Instance": "domain.instance",
    "Progress": "solver.progress",
    "Recovery": "jobs.result",
    "RecoveryProgress": "solver.progress",
    "Result": "jobs.result",
    "Schedule": "domain.schedule",
    "compare": "jobs.compare",
    "evaluate": "jobs.evaluate",
    "export": "jobs.export",
    "read_disruptions": "formats.disruptions",
    "read_instance": "formats.instance",
    "read_schedule": "jobs.read_schedule",
    "recover": "jobs.recover",
    "solve": "jobs.solve",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'schedgen' has no attribute '{name}'")
    return getattr(import_module(f"schedgen.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
