"""Gets a receipt for each model from a Dask cluster whose workers may die or lack a mount."""

from __future__ import annotations

import asyncio
import functools
import json
import logging
import time
import uuid
from collections import Counter, defaultdict
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from idsieve._native import VERSION, Batch, Error, UsageError

if TYPE_CHECKING:
    from distributed import Client, Future

log = logging.getLogger("idsieve.cluster")

# How many workers a model may take with it, when it runs by itself, before it is an error.
_DEATHS = 3
_POLL_SECONDS = 0.5
_FETCH_SECONDS = 10


def describe(error: BaseException) -> str:
    return str(error) if isinstance(error, Error) else repr(error)


@dataclass
class _Answer:
    worker: str
    receipt: str | None = None
    # Why the worker could not do it.
    fault: str = ""
    # Whether the fault would be the same for any model.
    is_unfit: bool = False
    # The model's files that the worker cannot open, each with the cause.
    unseen: dict[str, str] = field(default_factory=dict)


@functools.lru_cache(maxsize=2)
def _loaded(config: str, marker: str) -> Batch:
    """A worker compiles the rules once for each night."""
    return Batch(config)


def _why_unreadable(path: Path) -> str | None:
    try:
        # A folder that a glob cannot enter is reported in place of its files.
        if path.is_dir():
            list(path.iterdir())
        else:
            with path.open("rb") as file:
                file.read(1)
    except OSError as error:
        return error.strerror or str(error)
    return None


def _check(config: str, marker: str, version: str, model: str) -> _Answer:
    """The task. It returns its faults, since Dask does not tell which worker raised an exception."""
    from distributed import get_worker

    worker = get_worker().address
    try:
        if version != VERSION:
            raise UsageError(f"it has idsieve {VERSION}, not {version}")
        batch = _loaded(config, marker)
        results = batch.output() / "results"
        if not (results / marker).exists():
            raise Error(f"it does not see the client's output folder at {batch.output()}")
    except BaseException as error:
        return _Answer(worker, fault=describe(error), is_unfit=True)
    try:
        try:
            receipt = batch.check(model)
        except Exception:
            raise
        except BaseException as panic:
            receipt = batch.give_up(model, f"internal error: {panic}")
        answer, fields = _Answer(worker, receipt), json.loads(receipt)
        if fields["status"] == "error":
            report = json.loads((results / fields["key"] / "report.json").read_bytes())
            errors = {one["ids"]: one["error"] for one in report["results"] if one["error"]}
            # A disk that is too full for the result may still take the error.
            answer.fault = next(
                (text for text in errors.values() if f"cannot write to {results}" in text), ""
            )
            for name in [model, *errors]:
                path = Path(config).parent / name
                if cause := _why_unreadable(path):
                    answer.unseen[str(path)] = cause
        return answer
    except BaseException as error:
        return _Answer(worker, fault=describe(error))


class Tasks:
    """One night's tasks. The caller holds the lock on the output folder."""

    def __init__(self, batch: Batch, config: str, client: Client, timeout: float) -> None:
        self.batch, self.config, self.client, self.timeout = batch, config, client, timeout
        # Tells the shared folder from a worker's own. The next run clears this prefix away after a kill.
        self.marker = f".idsieve-{uuid.uuid4().hex}"
        self.left = dict.fromkeys(batch.models())
        # Each with its model, and its worker if one was chosen.
        self.running: dict[Future[_Answer], tuple[str, str | None]] = {}
        self.done: SimpleQueue[Future[_Answer]] = SimpleQueue()
        # By model, the workers that could not do it, and why.
        self.faults: defaultdict[str, dict[str, str]] = defaultdict(dict)
        self.deaths: Counter[str] = Counter()
        self.dropped: dict[str, str] = {}
        self.proven: set[str] = set()
        self.waiting_since: float | None = None

    def receipts(self) -> Generator[str, None, None]:
        """Gives each model's receipt as it is done."""
        marker = self.batch.output() / "results" / self.marker
        marker.touch()
        try:
            yield from self._placed_by_dask()
            self._release()
            yield from self._placed_here()
        finally:
            self._release()
            marker.unlink(missing_ok=True)

    def _placed_by_dask(self) -> Iterator[str]:
        """Until the first fault. An adaptive cluster grows only if it sees all the work."""
        from distributed import KilledWorker

        for rank, model in enumerate(self.left):
            self._submit(model, None, -rank)
        while self.running:
            if self._has_waited_enough(not self.client.nthreads()):
                raise self._no_worker()
            for model, _, answer in self._answers():
                if isinstance(answer, KilledWorker):
                    # Dask blames every task that was queued on a worker, so each gets a turn by itself.
                    continue
                if isinstance(answer, Exception) or not (receipt := self._judge(model, answer)):
                    return
                yield receipt

    def _placed_here(self) -> Iterator[str]:
        """Dask cannot keep a task off a worker, so each usable one is handed one model at a time."""
        from distributed import KilledWorker

        while self.left:
            workers = set(self.client.nthreads())
            for future, (model, worker) in list(self.running.items()):
                if worker not in workers:
                    self._forget(future)
                    yield from self._died(model)
            usable = workers - self.dropped.keys()
            self._hand_out(usable)
            if self._has_waited_enough(bool(self.left) and not self.running):
                if not usable & self.proven:
                    raise self._no_worker()
                # The workers do check other models, so these are at fault.
                for model in list(self.left):
                    yield self._give_up(model, f"no worker could check it: {self._last_fault(model)}")
            for model, worker, answer in self._answers():
                if isinstance(answer, KilledWorker):
                    yield from self._died(model)
                elif isinstance(answer, Exception):
                    self._drop(str(worker), f"it cannot run the task: {describe(answer)}")
                elif receipt := self._judge(model, answer):
                    yield receipt

    def _hand_out(self, usable: set[str]) -> None:
        taken = {model for model, _ in self.running.values()}
        for worker in sorted(usable - {worker for _, worker in self.running.values()}):
            for model in self.left:
                if model not in taken and worker not in self.faults.get(model, ()):
                    taken.add(model)
                    self._submit(model, worker, 0)
                    break

    def _submit(self, model: str, worker: str | None, priority: int) -> None:
        job = (self.config, self.marker, VERSION, model)
        key = f"check-{uuid.uuid4().hex}"
        future = self.client.submit(_check, *job, key=key, priority=priority, workers=worker)
        self.running[future] = (model, worker)
        future.add_done_callback(self.done.put)

    def _forget(self, future: Future[_Answer]) -> tuple[str, str | None]:
        # Otherwise Dask would do the task again if its worker died later.
        future.release()
        return self.running.pop(future)

    def _release(self) -> None:
        for future in list(self.running):
            self._forget(future)

    def _answers(self) -> Iterator[tuple[str, str | None, _Answer | Exception]]:
        """Waits briefly for a task to end, and gives all that have."""

        async def fetch(future: Future[_Answer]) -> Any:  # noqa: ANN401
            return await future

        try:
            ended = [self.done.get(timeout=_POLL_SECONDS if self.left else 0)]
        except Empty:
            return
        ended += [self.done.get() for _ in range(self.done.qsize())]
        for future in filter(self.running.__contains__, ended):
            if future.cancelled():
                raise Error("the scheduler has gone, or has cancelled the tasks")
            try:
                # A result that was lost with its worker is waited for without end by `future.result`.
                answer = self.client.sync(fetch, future, callback_timeout=_FETCH_SECONDS)
            except Exception as error:
                if isinstance(error, asyncio.TimeoutError | TimeoutError):
                    future.add_done_callback(self.done.put)
                    continue
                answer = error
            yield *self._forget(future), answer

    def _judge(self, model: str, answer: _Answer) -> str | None:
        """The receipt, unless another worker might do better."""
        fault = answer.fault
        for path, cause in answer.unseen.items():
            if not _why_unreadable(Path(path)):
                fault = f"it cannot read {path}, though the client can: {cause}"
        if answer.is_unfit:
            self._drop(answer.worker, fault)
            return None
        if fault or answer.receipt is None:
            if not any(answer.worker in workers for workers in self.faults.values()):
                log.warning("warning: %s needs another worker than %s: %s", model, answer.worker, fault)
            self.faults[model][answer.worker] = fault
            return None
        # Only now is it known that the fault lay with those workers, and not with the model.
        for worker, fault in self.faults.pop(model, {}).items():
            self._drop(worker, fault)
        if json.loads(answer.receipt)["status"] != "error":
            self.proven.add(answer.worker)
        del self.left[model]
        return answer.receipt

    def _drop(self, worker: str, fault: str) -> None:
        if worker not in self.dropped:
            self.dropped[worker] = fault
            log.warning("warning: worker %s is not used for the rest of this run: %s", worker, fault)

    def _died(self, model: str) -> Iterator[str]:
        self.deaths[model] += 1
        if self.deaths[model] >= _DEATHS:
            yield self._give_up(model, "every worker that took this model died, perhaps for lack of memory")

    def _give_up(self, model: str, reason: str) -> str:
        del self.left[model]
        return self.batch.give_up(model, reason)

    def _last_fault(self, model: str) -> str:
        return next(reversed(self.faults.get(model, {}).values()), "")

    def _has_waited_enough(self, is_stuck: bool) -> bool:
        if not is_stuck:
            self.waiting_since = None
            return False
        if self.waiting_since is None:
            self.waiting_since = time.monotonic()
            log.warning(
                "warning: no usable worker; waiting for a worker to join, and giving up after %g seconds",
                self.timeout,
            )
        return time.monotonic() - self.waiting_since >= self.timeout

    def _no_worker(self) -> Error:
        faults = [*self.dropped.values(), *filter(None, map(self._last_fault, self.left))]
        return Error(
            f"no usable worker for {self.timeout:g} seconds, with {len(self.left):,} of "
            f"{len(self.batch.models()):,} models left to check"
            + (f"; one could not be used: {faults[0]}" if faults else "")
        )
