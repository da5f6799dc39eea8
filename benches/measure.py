"""Runs whole processes, and measures their time and peak memory. Needs Linux or macOS."""

import os
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

ROOT = Path(__file__).resolve().parent.parent
Command = Sequence[str | Path]


@dataclass
class Run:
    seconds: float
    megabytes: float
    status: int
    out: str
    err: str
    processor_seconds: float


def build(*targets: str) -> Path:
    """Makes the release build, and returns its folder."""
    subprocess.run(["cargo", "build", "--release", "--quiet", "--bins", *targets], cwd=ROOT, check=True)
    return ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "release"


def run(command: Command, limit: float | None = None, to: IO[str] | None = None) -> Run:
    """One run, which is killed after `limit` seconds. Its output is captured unless it goes `to` a file."""
    with tempfile.TemporaryFile() as out, tempfile.TemporaryFile() as err:
        start = time.perf_counter()
        process = subprocess.Popen(command, stdout=to or out, stderr=err)
        timer = threading.Timer(limit or 0, process.kill)
        if limit:
            timer.start()
        try:
            _, status, usage = os.wait4(process.pid, 0)
        finally:
            timer.cancel()
        seconds = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        out.seek(0)
        err.seek(0)
        megabytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        texts = [file.read().decode(errors="replace") for file in (out, err)]
        return Run(
            seconds, megabytes, process.returncode, texts[0], texts[1], usage.ru_utime + usage.ru_stime
        )


def in_turn(*commands: Command, rounds: int = 11, before: Callable[[], None] = lambda: None) -> list[Run]:
    """Runs the commands in turn, so that noise hits all alike. Gives each one's median, after a warm-up."""
    runs: list[list[Run]] = [[] for _ in commands]
    for _ in range(rounds + 1):
        for command, own in zip(commands, runs, strict=True):
            before()
            own.append(run(command))
            if own[-1].status not in (0, 1):
                sys.exit(f"{' '.join(map(str, command))} failed:\n{own[-1].err}")
    for own in runs:
        busy = statistics.median(one.processor_seconds / one.seconds for one in own[1:])
        own[-1].seconds = statistics.median(one.seconds for one in own[1:])
        own[-1].processor_seconds = busy * own[-1].seconds
        own[-1].megabytes = statistics.median(one.megabytes for one in own[1:])
    return [own[-1] for own in runs]
