"""Kernels as plain Python. Tests can then call their inner steps, compile nothing, and have indices checked."""

import sys
from functools import cache
from types import FunctionType, SimpleNamespace

import numpy as np
from numba.extending import is_jitted

from toolkit.engines import compiled


class Record(np.void):
    """Its fields are attributes, as in a kernel. `np.record` takes many times as long over them."""

    __getattr__, __setattr__ = np.void.__getitem__, np.void.__setitem__


def interpreted(module):
    """The module's names, with each compiled function, and all that it calls, run from its source."""
    return SimpleNamespace(**_names_in(module))


def with_attributes(state):
    """A view of a named tuple of arrays, whose records such functions can use."""
    records = {name: each for name, each in state._asdict().items() if np.asarray(each).dtype.names}
    return state._replace(**{name: each.view((Record, each.dtype)) for name, each in records.items()})


@cache
def _names_in(module):
    names = dict(vars(module))
    for name, source in [(name, each.py_func) for name, each in names.items() if is_jitted(each)]:
        if (home := sys.modules[source.__module__]) is not module:
            names[name] = _names_in(home)[source.__name__]
        else:
            names[name] = FunctionType(source.__code__, names, argdefs=source.__defaults__)
            if module is compiled:  # random numbers wrap around on purpose
                names[name] = np.errstate(over="ignore")(names[name])
    return names
