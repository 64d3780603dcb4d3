"""Running batches on a Dask cluster."""

import warnings
from collections.abc import Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from copy import copy
from itertools import islice
from typing import Any

from mga.errors import InputError
from mga.progress import Progress
from mga.study.definition.study import Unit
from mga.study.execution.work import Parcel, run_units
from mga.study.execution.workers import WorkerDiedError, Workers
from mga.study.results.store import Finished

try:
    from distributed import Client, KilledWorker, wait
except ImportError as error:
    raise InputError("--scheduler needs Dask: install mga with its extra, [dask]") from error

_WAITING = "Waiting for a worker to join the cluster"
_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_LOOKS = 2


@contextmanager
def cluster_workers(parcel: Parcel, address: str, progress: Progress) -> Iterator[Workers]:
    try:
        client = Client(address, timeout=_SECONDS_TO_CONNECT)
    except (OSError, ValueError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from error
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        # As a task, not scattered data, it outlives the loss of all the workers that hold it.
        sent = client.submit(copy, parcel, pure=False)

        def work(batches: Iterable[list[Unit]]) -> Generator[list[Finished], None, None]:
            try:
                yield from _results(client, sent, iter(batches), progress)
            except KilledWorker as error:
                raise WorkerDiedError from error
            except (CancelledError, OSError) as error:
                cause = f"the cluster at {address} was lost. Repeat the command to resume"
                raise InputError(cause) from error
            except ImportError as error:
                raise InputError(f"a worker lacks a package: {error}") from error

        yield work


def _results(
    client: Client, parcel: Any, batches: Iterator[list[Unit]], progress: Progress
) -> Iterator[list[Finished]]:
    """Dask itself hands a lost worker's batches to the others."""
    out: set[Any] = set()
    while True:
        if client.status != "running":
            raise CancelledError
        threads = sum(client.nthreads().values())
        if not threads:
            progress(_WAITING, 0.0)
        for batch in islice(batches, max(2 * max(threads, 1) - len(out), 0)):
            out.add(client.submit(run_units, parcel, batch, pure=False))
        if not out:
            return
        try:
            done, out = wait(out, _SECONDS_BETWEEN_LOOKS, "FIRST_COMPLETED")
        except TimeoutError:
            continue
        yield from (future.result() for future in done)
