import pytest

IDLE = """
from mga.plugin import hookimpl, operator

@operator("idle")
def idle(genome):
    pass

@hookimpl
def mga_operators():
    return [idle]
"""


@pytest.fixture
def only(write):
    """Gives solver settings under which nothing but the named annealing improves a plan."""
    parts = {"plugins": [write("idle.py", IDLE)], "local_search": "idle", "check_offspring": True}
    return lambda annealing: {"annealing": annealing, **parts}
