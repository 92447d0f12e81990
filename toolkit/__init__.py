"""Railweek plans a week of container trains. docs/api.md describes the public names."""

from importlib import import_module

import lazy_loader

# __init__.pyi lists them. Each loads on first use, so that the command starts quickly.
_public_name, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("railweek")
    return _public_name(name)
