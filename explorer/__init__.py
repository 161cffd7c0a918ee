"""Allocation Explorer: how to share simulation replications among competing systems.

The names in ``__all__`` are the public API. The subpackages are internal.
"""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from explorer.analysis.compare import compare as compare
    from explorer.analysis.failures import failure_rates as failure_rates
    from explorer.app.embed import explore as explore
    from explorer.core.allocation import Allocation as Allocation
    from explorer.core.allocation import allocate as allocate
    from explorer.core.allocation import rate as rate
    from explorer.core.errors import InputError as InputError
    from explorer.core.errors import SolverError as SolverError
    from explorer.core.problem import Problem as Problem

__version__ = "0.1.0"

# Each is imported on first use: a script that allocates does not wait for pandas or Panel.
_HOMES = {
    "Allocation": "core.allocation",
    "InputError": "core.errors",
    "Problem": "core.problem",
    "SolverError": "core.errors",
    "allocate": "core.allocation",
    "compare": "analysis.compare",
    "explore": "app.embed",
    "failure_rates": "analysis.failures",
    "rate": "core.allocation",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'explorer' has no attribute {name!r}")
    globals()[name] = getattr(importlib.import_module(f"explorer.{_HOMES[name]}"), name)
    return globals()[name]


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
