"""The conditions of `schedule` and `verify`: one file and one `Condition` each.

The library and the command read their arguments and flags from these records. Nothing here imports
NumPy, so `--help` stays quick.
"""

import importlib
import pkgutil

from edgehue.conditions.record import Condition

_MODULES = (importlib.import_module(f"{__name__}.{m.name}") for m in pkgutil.iter_modules(__path__))

CONDITIONS: dict[str, Condition] = {
    module.CONDITION.name: module.CONDITION for module in _MODULES if hasattr(module, "CONDITION")
}
