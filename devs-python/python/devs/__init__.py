"""Discrete-event simulation with devs: compile a model, and run, sweep or steer it.

    model = devs.compile("shop.xml")
    run = model.run(seed=1, until=1000, measure=["sink.time.mean"])
    run.output

The manual is docs/python.md.
"""

from ._atomic import Atomic
from ._errors import CompileError, Error, ModelWarning, RunError, UsageError
from ._model import Diagram, Model, compile
from ._native import VERSION
from ._results import Message, Run
from ._simulation import Simulation
from ._sweep import Sweep

__version__: str = VERSION
del VERSION

__all__ = [
    "Atomic",
    "CompileError",
    "Diagram",
    "Error",
    "Message",
    "Model",
    "ModelWarning",
    "Run",
    "RunError",
    "Simulation",
    "Sweep",
    "UsageError",
    "compile",
]

# Tracebacks and pickles then name them as users do.
for _name in __all__:
    globals()[_name].__module__ = __name__
