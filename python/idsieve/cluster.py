"""Runs a batch configuration on a Dask cluster whose machines share a file system.

Dask schedules and retries one task for each model. The library does each model's work, and merges
the results into the same output as `idsieve batch`.
"""

from __future__ import annotations

import argparse
import contextlib
import importlib.util
import json
import logging
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from idsieve._native import Batch, Error, UsageError
from idsieve._tasks import Tasks, describe

if TYPE_CHECKING:
    from distributed import Client

__all__ = ["run"]

_log = logging.getLogger("idsieve.cluster")
_WORKER_TIMEOUT = 600.0


def _message(error: BaseException) -> str:
    if isinstance(error, KeyboardInterrupt):
        return "the run was interrupted"
    return str(error) if isinstance(error, Error) else f"the cluster failed: {describe(error)}"


@contextlib.contextmanager
def _errors_published(config: str | os.PathLike[str]) -> Iterator[None]:
    """A run that stops early, or is killed, must not leave the last verdict in the output folder."""
    Batch.publish_error(config, "the run has not finished: it is still going on, or it was killed")
    try:
        yield
    except BaseException as error:
        # A file name that is not UTF-8 leaves surrogates in the text.
        Batch.publish_error(config, _message(error).encode(errors="backslashreplace").decode())
        raise


def _run(batch: Batch, config: str, client: Client, worker_timeout: float) -> dict[str, Any]:
    batch.begin()
    try:
        receipts = []
        with contextlib.closing(Tasks(batch, config, client, worker_timeout).receipts()) as done:
            for receipt in done:
                _log.info("%(model)s: %(status)s, %(work)s", json.loads(receipt))
                receipts.append(receipt)
        batch.finish(receipts)
    finally:
        batch.unlock()
    summary: dict[str, Any] = json.loads((batch.output() / "summary.json").read_bytes())
    return summary


def run(
    config: str | os.PathLike[str],
    client: Client,
    *,
    accept_missing: bool = False,
    worker_timeout: float = _WORKER_TIMEOUT,
) -> dict[str, Any]:
    """Runs one night on the client's cluster, and returns the content of summary.json.

    Every worker must see the configuration, and all that it names, under the same absolute path. The models
    of one that does not go to the others. After `worker_timeout` seconds with no usable worker, `Error` is
    raised. `accept_missing` accepts that models and IDS files of earlier nights are gone.

    A run that raises puts its error in the output folder, and leaves the history as it was.
    """
    with _errors_published(config):
        if not worker_timeout >= 0:
            raise UsageError("worker_timeout must be 0 or more")
        batch = Batch(config, accept_missing=accept_missing)
        return _run(batch, os.path.abspath(config), client, worker_timeout)


@contextlib.contextmanager
def _connected(scheduler: str | None, workers: int) -> Iterator[Client]:
    from distributed import Client, LocalCluster

    with contextlib.ExitStack() as stack:
        # One task at a time for each worker, since a task uses every core.
        cluster = scheduler or stack.enter_context(
            LocalCluster(n_workers=workers, threads_per_worker=1, memory_limit=None, dashboard_address=None)
        )
        yield stack.enter_context(Client(cluster))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="idsieve-cluster", description=__doc__)
    parser.add_argument("config", type=Path, help="the TOML file that `idsieve batch` takes")
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="a running scheduler [default: a local cluster]"
    )
    where.add_argument("--workers", type=int, default=2, metavar="N", help="local workers [default: 2]")
    parser.add_argument("--fail-on", choices=["any", "new"], default="any", help="what gives exit status 1")
    parser.add_argument(
        "--accept-missing",
        action="store_true",
        help="accept that models and IDS files of earlier nights are gone",
    )
    parser.add_argument(
        "--worker-timeout",
        type=float,
        default=_WORKER_TIMEOUT,
        metavar="SECONDS",
        help="give up after this long with no usable worker; inf never does [default: %(default)g]",
    )
    arguments = parser.parse_args()

    def refuse(message: str) -> None:
        Batch.publish_error(arguments.config, message)
        parser.error(message)

    if arguments.workers < 1:
        refuse("--workers must be at least 1")
    if not arguments.worker_timeout >= 0:
        refuse("--worker-timeout must be 0 or more")
    if importlib.util.find_spec("distributed") is None:
        refuse("Dask is not installed; install idsieve with its extra, as idsieve[dask]")
    return arguments


def main() -> int:
    """The `idsieve-cluster` command. Its exit statuses are those of `idsieve batch`."""
    arguments = _arguments()
    _log.addHandler(logging.StreamHandler())
    _log.setLevel(logging.INFO)
    try:
        return _command(arguments)
    except KeyboardInterrupt:
        return 130
    # A panic is no Exception. Uncaught, either would exit with 1, which means that a rule failed.
    except BaseException as error:
        _log.error("error: %s", _message(error))
        return 2


def _command(arguments: argparse.Namespace) -> int:
    # The cluster closes last, so that a fault in closing cannot replace a finished night's pages.
    with contextlib.ExitStack() as stack, _errors_published(arguments.config):
        batch = Batch(arguments.config, accept_missing=arguments.accept_missing)
        client = stack.enter_context(_connected(arguments.scheduler, arguments.workers))
        summary = _run(batch, os.path.abspath(arguments.config), client, arguments.worker_timeout)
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
    exit_status, reasons = Batch.exit_status(json.dumps(summary), arguments.fail_on == "new")
    for reason in reasons:
        _log.error("error: %s", reason)
    return exit_status


if __name__ == "__main__":
    sys.exit(main())
