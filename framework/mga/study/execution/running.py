"""Running what a study's store still lacks."""

from collections.abc import Iterable
from contextlib import closing, suppress
from pathlib import Path

from mga.progress import Progress
from mga.study.definition.study import Study, Unit
from mga.study.execution.queue import UnitQueue
from mga.study.execution.work import pack
from mga.study.execution.workers import WorkerDiedError, Workers, local_workers
from mga.study.results.store import Finished, Run, Store

_STARTING = "Starting the workers, which compile once whatever is new to them"
_CRASH = "the run ended its worker's process: a crash in a plugin, or too little memory"


def complete(
    study: Study,
    store: Store,
    jobs: int | None,
    scheduler: str | None,
    progress: Progress,
    checkpoints: Path | None = None,
) -> list[str]:
    """Return the notes of the runs that were made now. Local workers save in `checkpoints`."""
    queue, notes = UnitQueue(study.cells, store.completed()), dict[str, None]()
    if not queue:
        return []

    def keep(batch: list[Finished]) -> None:
        store.save(batch)
        queue.tick_off(batch)
        notes.update(dict.fromkeys(note for one in batch for note in one.notes))
        progress("Running", queue.share_done())

    def run(workers: Workers, batches: Iterable[list[Unit]]) -> bool:
        """Whether the workers survived."""
        try:
            with closing(workers(batches)) as results:
                for batch in results:
                    keep(batch)
        except WorkerDiedError:
            return False
        return True

    if scheduler:
        from mga.study.execution.cluster import cluster_workers

        pool = cluster_workers(pack(study), scheduler, progress)
    else:
        pool = local_workers(pack(study, checkpoints), jobs)
    with pool as workers:
        progress(_STARTING, 0.0)
        while not run(workers, queue.batches()):
            for unit in queue.outstanding():  # one at a time, to find which was to blame
                if not run(workers, [[unit]]):
                    keep([Finished(unit, [Run(unit.lane, error=_CRASH)], 0.0)])
    if checkpoints:
        with suppress(OSError):
            checkpoints.rmdir()
    return list(notes)
