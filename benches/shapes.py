#!/usr/bin/env python3
"""Runs each generated shape of model at two sizes, and prints how time and memory grow.

At ten times the size, each job may take at most 12 times the time and the memory.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

from measure import ROOT, Command, Run, build, run

# The larger of the two sizes.
SIZES = {
    "offset-curves": 20_000,
    "child-alignments": 5_000,
    "sweeps-on-one-polyline": 50_000,
    "shared-brep": 100_000,
    "shared-enumeration": 200_000,
    "long-list-value": 1_000_000,
    "unknown-classes": 500_000,
    "along-one-alignment": 50_000,
    "referents": 50_000,
    "long-cant": 50_000,
    "shared-profile": 100_000,
    "shared-shape": 100_000,
    "shared-point-list": 200_000,
    "placement-chain": 200_000,
    "boolean-chain": 100_000,
    "one-grid": 100_000,
    "terrain": 10_000_000,
    "one-shell": 1_000_000,
    "one-profile": 1_000_000,
    "shared-list-value": 200_000,
    "unknown-sets": 100_000,
    "shared-set": 1_000_000,
    "wide-shared-set": 100_000,
    "type-with-many-sets": 100_000,
    "shared-layers": 100_000,
    "classification-chain": 100_000,
    "part-chain": 100_000,
    "many-groups": 100_000,
}
PROJECT_RULES = """rules = 1
[[rule]]
name = "Listed"
select = { class = "IfcMember" }
listed = { field = "S.P", file = "codes.csv", column = "Code" }
[[rule]]
name = "Unique"
select = { class = "IfcMember" }
unique = "S.P"
[[rule]]
name = "Unique codes"
select = { class = "IfcMember" }
unique = "classification:Codes"
"""
MOST = 12


def jobs(idsieve: Path, work: Path, model: Path) -> dict[str, Command]:
    reports: Command = ["-o", work / "report.html", "-o", work / "report.bcf"]
    return {
        "check": [idsieve, "check", work / "rules.ids", work / "rules.toml", model, *reports],
        "locate": [idsieve, "query", model, "--class", "IfcMember", "--locate", "--format", "csv"],
        "validate": [idsieve, "validate", model, "--practice", *reports],
    }


def best(command: Command, rounds: int, limit: float) -> Run:
    """The fastest of some runs, unless the first one fails."""
    with tempfile.TemporaryFile("w") as out:
        runs = [run(command, limit, out)]
        runs += [run(command, limit, out) for _ in range(rounds - 1) if runs[0].status in (0, 1)]
    return min(runs, key=lambda one: one.seconds)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shapes", nargs="*", metavar="SHAPE", help=f"any of {', '.join(SIZES)} [all]")
    parser.add_argument("--work", type=Path, default=ROOT / "target/shapes", help="[target/shapes]")
    parser.add_argument(
        "--rounds", type=int, default=3, help="runs of each job, of which the fastest counts [3]"
    )
    parser.add_argument("--limit", type=float, default=120, help="seconds after which a job is stopped [120]")
    parser.add_argument("--scale", type=float, default=1, help="multiplies every size [1]")
    parser.add_argument(
        "--programs", type=Path, help="a folder with idsieve and examples/generate [a new build]"
    )
    arguments = parser.parse_args()
    programs = arguments.programs or build("--example", "generate")
    work = arguments.work
    work.mkdir(parents=True, exist_ok=True)
    (work / "rules.toml").write_text(PROJECT_RULES)
    (work / "codes.csv").write_text("Code\n" + "".join(f"C{number}\n" for number in range(0, 2000, 2)))
    print("| Shape | Job | MB of IFC | Seconds | Times a tenth | MB | Times a tenth | |\n" + "|---" * 8 + "|")
    for shape in arguments.shapes or SIZES:
        size = round(SIZES[shape] * arguments.scale)
        models = [work / "tenth.ifc", work / "whole.ifc"]
        for count, model in zip([size // 10, size], models, strict=True):
            generate = [programs / "examples/generate", shape, str(count), model, "--ids", work / "rules.ids"]
            subprocess.run(generate, check=True)
        of_tenth, of_whole = (jobs(programs / "idsieve", work, model) for model in models)
        for job in of_whole:
            tenth, whole = (
                best(each[job], arguments.rounds, arguments.limit) for each in (of_tenth, of_whole)
            )
            time, memory = whole.seconds / tenth.seconds, whole.megabytes / tenth.megabytes
            verdict = "MISSED" if max(time, memory) > MOST else ""
            if whole.status not in (0, 1):
                verdict = f"status {whole.status}"
            figures = f"{whole.seconds:.2f} | {time:.1f} | {whole.megabytes:.0f} | {memory:.1f}"
            print(
                f"| {shape} | {job} | {models[1].stat().st_size / 1e6:.0f} | {figures} | {verdict} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
