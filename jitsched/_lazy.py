"""Imports that wait for first use, so that `--help` loads no numerical library."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["Deferred", "np", "pd"]


class _Module:
    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        value = getattr(import_module(self._name), attribute)
        setattr(self, attribute, value)
        return value


class Deferred:
    """A function of ours, named as "module:function" and imported when it is called."""

    def __init__(self, target: str) -> None:
        self._module, self._function = target.split(":")

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        function = getattr(import_module(f"jitsched.{self._module}"), self._function)
        return function(*arguments, **keywords)


if TYPE_CHECKING:
    import numpy as np
    import pandas as pd
else:
    np = _Module("numpy")
    pd = _Module("pandas")
