"""Modules that were released directly under `studies`, and still import under those names."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_COMPARISON = "anova conclusion control factorial means outcome pairwise plot_models ranges separation"
_HOMES = {name: f"comparison.{name}" for name in _COMPARISON.split()}
_HOMES |= {"dose_curve": "dose_response.curve", "sigmoid": "dose_response.sigmoid"}
_MOVED = {f"cbcore.studies.{old}": f"cbcore.studies.{new}" for old, new in _HOMES.items()}


class Moved(MetaPathFinder, Loader):
    def find_spec(self, fullname: str, *_: object, **__: object) -> ModuleSpec | None:
        return ModuleSpec(fullname, self) if fullname in _MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])
