"""The first generation of the papers' algorithms."""

from typing import Annotated

from pydantic import Field

from mga.plugin import Ints, Run, create, evaluate, improve, kernel, member

PopulationSize = Annotated[int, Field(ge=2, le=100_000)]


@kernel
def found(run: Run, population: Ints, size: int) -> None:
    """Fill the first rows, unless the run is under way."""
    for index in range(size if run.status.generation == 0 else 0):
        solution = member(run, population, index)
        create(run, solution)
        improve(run, solution, solution)
        evaluate(run, solution)
