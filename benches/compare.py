#!/usr/bin/env python3
"""Compares idsieve with IfcTester and ifcfast on your files: time, peak memory, and verdicts that differ.

Given a model alone, it compares `idsieve validate` with IfcOpenShell's validator, by the records at fault.
The other checkers are installed from PyPI into a virtual environment the first time.
"""

import argparse
import json
import subprocess
import sys
import venv
from collections.abc import Callable
from itertools import permutations
from pathlib import Path
from typing import Any

from measure import ROOT, Run, build, run
from peer import Verdict

PEERS = {"ifctester": "0.9.0", "ifcfast": "0.6.4"}
# The validator's rules need pytest.
VALIDATOR = ["ifcopenshell==0.9.0", "pytest"]
# It checks no more than these.
OF_THE_SCHEMA = ["--only", "syntax,schema,schema-rules", "--max-failures", "all"]


def environment(folder: Path, wanted: list[str]) -> Path:
    python = folder / "bin/python"
    if not python.exists():
        print(f"Installing the other checkers into {folder}", file=sys.stderr)
        venv.create(folder, with_pip=True)
    subprocess.run(
        [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *wanted], check=True
    )
    return python


def verdicts_in(specifications: list[Any]) -> list[Verdict]:
    return [(one["name"], one["status"], one["applicable"], one["failed"]) for one in specifications]


def records_in(specifications: list[Any]) -> list[int]:
    requirements = (requirement for one in specifications for requirement in one["requirements"])
    return sorted({failure["id"] for requirement in requirements for failure in requirement["failures"]})


def outcome(tool: str, done: Run, limit: float, read: Callable[[list[Any]], list[Any]]) -> list[Any] | str:
    """A tool's verdicts or records at fault, or why it has none."""
    if done.seconds >= limit:
        return f"stopped after {limit:g} s"
    if tool == "idsieve" and done.out:
        (result,) = json.loads(done.out)["results"]
        return result["error"] or read(result["specifications"])
    if done.status != 0:
        lines = done.err.strip().splitlines() or [f"exit status {done.status}"]
        cause = next((line for line in reversed(lines) if "Error" in line), lines[-1])
        return f"failed: {cause[:200]}"
    return [tuple(one) if isinstance(one, list) else one for one in json.loads(done.out.splitlines()[-1])]


def print_other_records(records: dict[str, list[int]]) -> None:
    for tool, other in permutations(records):
        own = sorted(set(records[tool]) - set(records[other]))
        print(f"\nOnly {tool} faults {len(own):,} records", *(f"#{number}" for number in own[:20]))


def print_differences(verdicts: dict[str, list[Verdict]]) -> None:
    count, differing = max(map(len, verdicts.values())), 0
    for position in range(count):
        missing = ("", "missing", 0, 0)
        row = {tool: own[position] if position < len(own) else missing for tool, own in verdicts.items()}
        # Where a prohibited specification fails, tools differ on whether its objects count as failed.
        is_prohibited = any(own[1] == "fail" and own[2] > 0 and own[3] == 0 for own in row.values())
        if len({own[1 : 3 if is_prohibited else 4] for own in row.values()}) > 1:
            differing += 1
            name = max((own[0] for own in row.values()), key=len)
            print(f"\n{position + 1}. {name!r}")
            for tool, (_, status, applicable, failed) in row.items():
                print(f"   {tool:10} {status:12} {failed:,} of {applicable:,} fail")
    print(f"\n{differing} of {count} specifications differ in verdict or counts.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("ids", type=Path, nargs="?")
    parser.add_argument("model", type=Path)
    parser.add_argument("--limit", type=float, default=300, metavar="SECONDS", help="for each tool [300]")
    parser.add_argument("--only", choices=PEERS, help="compare with just this one")
    parser.add_argument("--venv", type=Path, default=ROOT / "target/peers", help="[target/peers]")
    parser.add_argument("--idsieve", type=Path, help="the program [a release build of this checkout]")
    arguments = parser.parse_args()
    files = [path for path in (arguments.ids, arguments.model) if path]
    for path in files:
        if not path.is_file():
            parser.error(f"{path} is not a file")
    peers = [arguments.only] if arguments.only else list(PEERS)
    wanted = [f"{name}=={PEERS[name]}" for name in peers]
    own = ["check", *files, "--max-failures", "0"]
    if not arguments.ids:
        peers, wanted, own = ["ifcopenshell"], VALIDATOR, ["validate", *files, *OF_THE_SCHEMA]
    python = environment(arguments.venv, wanted)
    idsieve = arguments.idsieve or build() / "idsieve"
    commands = {"idsieve": [idsieve, *own, "--format", "json"]}
    commands |= {name: [python, ROOT / "benches/peer.py", name, *files] for name in peers}

    # So that every tool finds the model in the cache.
    run(["wc", "-l", arguments.model])
    print(f"{'tool':16} {'seconds':>9} {'x idsieve':>10} {'peak MB':>8}  result")
    verdicts, first = {}, None
    for tool, command in commands.items():
        done = run(command, arguments.limit)
        if done.seconds < min(5, arguments.limit):
            # One short run is mostly noise.
            runs = [done, *(run(command, arguments.limit) for _ in range(4))]
            done = sorted(runs, key=lambda one: one.seconds)[2]
        first, found = (
            first or done,
            outcome(tool, done, arguments.limit, verdicts_in if arguments.ids else records_in),
        )
        if not isinstance(found, str):
            verdicts[tool] = found
            found = (
                f"{sum(one[1] == 'pass' for one in found)} of {len(found)} specifications pass"
                if arguments.ids
                else f"{len(found):,} records at fault"
            )
        figures = f"{done.seconds:9.3f} {done.seconds / first.seconds:10.1f} {done.megabytes:8.0f}"
        print(f"{tool + ' ' + PEERS.get(tool, ''):16} {figures}  {found}", flush=True)
    if len(verdicts) < 2:
        print("\nFewer than two tools gave verdicts, so there is nothing to compare.")
    elif arguments.ids:
        print_differences(verdicts)
    else:
        print_other_records(verdicts)


if __name__ == "__main__":
    main()
