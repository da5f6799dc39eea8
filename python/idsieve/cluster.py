"""Runs a batch configuration on a Dask cluster whose machines share a file system.

Dask schedules and retries one task for each model. The library does each model's work, and merges
the results into the same output as `idsieve batch`.
"""

from __future__ import annotations

import argparse
import contextlib
import functools
import importlib.util
import json
import logging
import os
import sys
import uuid
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from idsieve._native import VERSION, Batch, Error, UsageError

if TYPE_CHECKING:
    from distributed import Client

__all__ = ["run"]

_log = logging.getLogger("idsieve.cluster")


@functools.lru_cache(maxsize=2)
def _loaded(config: str, night: str) -> Batch:
    """A worker compiles the rules once for each night."""
    return Batch(config)


def _check(config: str, night: str, version: str, model: str) -> str:
    if version != VERSION:
        raise UsageError(f"the worker has idsieve {VERSION}, not {version}")
    return _loaded(config, night).check(model)


def _tasks(batch: Batch, client: Client, job: tuple[str, str], models: list[str]) -> Iterator[str]:
    """Gives each model's receipt as it is done."""
    from distributed import KilledWorker, as_completed

    prefix, suspects = f"check-{uuid.uuid4().hex}", []
    futures = {
        client.submit(_check, *job, VERSION, model, key=f"{prefix}-{rank}", priority=-rank, retries=2): model
        for rank, model in enumerate(models)
    }
    try:
        for future in as_completed(list(futures)):
            try:
                yield future.result()
            except KilledWorker:
                suspects.append(futures[future])
            except Error as error:
                yield batch.give_up(futures[future], f"a worker could not check it: {error}")
            # Otherwise Dask would do the task again if its worker died later.
            future.release()
    finally:
        for future in futures:
            future.release()
    # Dask blames every task that was queued on a worker when it died, so each gets a turn by itself.
    for model in suspects:
        if len(models) > 1:
            yield from _tasks(batch, client, job, [model])
        else:
            yield batch.give_up(model, "every worker that took this model died, perhaps for lack of memory")


def _run(batch: Batch, config: str, client: Client) -> dict[str, Any]:
    batch.begin()
    try:
        receipts = []
        for receipt in _tasks(batch, client, (config, uuid.uuid4().hex), batch.models()):
            _log.info("%(model)s: %(status)s, %(work)s", json.loads(receipt))
            receipts.append(receipt)
        batch.finish(receipts)
    finally:
        batch.unlock()
    summary: dict[str, Any] = json.loads((batch.output() / "summary.json").read_bytes())
    return summary


def run(config: str | os.PathLike[str], client: Client) -> dict[str, Any]:
    """Runs one night on the client's cluster, and returns the content of summary.json.

    Every worker must see the configuration, and all that it names, under the same absolute path.
    """
    return _run(Batch(config), os.path.abspath(config), client)


@contextlib.contextmanager
def _connected(scheduler: str | None, workers: int) -> Iterator[Client]:
    from distributed import Client, LocalCluster

    with contextlib.ExitStack() as stack:
        # One task at a time for each worker, since a task uses every core.
        cluster = scheduler or stack.enter_context(
            LocalCluster(n_workers=workers, threads_per_worker=1, memory_limit=None, dashboard_address=None)
        )
        client = stack.enter_context(Client(cluster))
        if not client.nthreads():
            _log.info("waiting for a worker to join %s", scheduler)
        yield client


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="idsieve-cluster", description=__doc__)
    parser.add_argument("config", type=Path, help="the TOML file that `idsieve batch` takes")
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="a running scheduler [default: a local cluster]"
    )
    where.add_argument("--workers", type=int, default=2, metavar="N", help="local workers [default: 2]")
    parser.add_argument("--fail-on", choices=["any", "new"], default="any", help="what gives exit status 1")
    arguments = parser.parse_args()
    if arguments.workers < 1:
        parser.error("--workers must be at least 1")
    if importlib.util.find_spec("distributed") is None:
        parser.error("Dask is not installed; install idsieve with its extra, as idsieve[dask]")
    return arguments


def main() -> int:
    """The `idsieve-cluster` command. Its exit statuses are those of `idsieve batch`."""
    arguments = _arguments()
    _log.addHandler(logging.StreamHandler())
    _log.setLevel(logging.INFO)
    try:
        batch = Batch(arguments.config)
        with _connected(arguments.scheduler, arguments.workers) as client:
            summary = _run(batch, os.path.abspath(arguments.config), client)
    except KeyboardInterrupt:
        return 130
    except Exception as error:  # An uncaught one would exit with 1, which means that a rule failed.
        _log.error("error: %s", error if isinstance(error, Error) else f"the cluster failed: {error!r}")
        return 2
    for warning in summary["warnings"]:
        _log.warning("warning: %s", warning)
    status, changes = summary["status"], summary["changes"]
    print(f"{status.upper()} {summary['passing']:,} of {summary['models']:,} models pass")
    print(
        "Failures: {new:,} new, {fixed:,} fixed, {open:,} still open, {0:,} waived".format(
            summary["waived"], **changes
        )
    )
    print(f"Dashboard: {batch.output() / 'index.html'}")
    if status == "fail":
        return int(arguments.fail_on == "any" or changes["new"] > 0)
    return 0 if status in ("pass", "skipped") else 2


if __name__ == "__main__":
    sys.exit(main())
