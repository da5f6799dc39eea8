#!/usr/bin/env python3
"""Measures runs with many waivers or many models, each at one size and at ten times that size.

The larger may take at most 12 times the time and the memory. The exit status is 1 if one takes more.
Files are written piece by piece, since a process starts with the peak memory of the one that started it.
"""

import argparse
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

from measure import Command, build, in_turn, run
from targets import row

MOST = 12
WALLS_PER_WAIVER = 50
RULES = """<ids xmlns="http://standards.buildingsmart.org/IDS"><info><title>Walls</title></info>
<specifications><specification name="Walls" ifcVersion="IFC4"><applicability><entity><name>
<simpleValue>IFCWALL</simpleValue></name></entity></applicability><requirements><attribute>
<name><simpleValue>Name</simpleValue></name><value><simpleValue>Right</simpleValue></value>
</attribute></requirements></specification></specifications></ids>"""


@dataclass
class Case:
    """The arguments of a command, and what to do before each run of it."""

    arguments: Command
    before: Callable[[], None] = lambda: None


def global_id(number: int) -> str:
    return f"0{number:021}"


def write_model(path: Path, numbers: Iterable[int]) -> None:
    """A wall for each number. Each fails the rules with a name of its own."""
    with path.open("w") as file:
        file.write("ISO-10303-21;\nHEADER;\nFILE_SCHEMA(('IFC4'));\nENDSEC;\nDATA;\n")
        file.writelines(f"#{n + 1}=IFCWALL('{global_id(n)}',$,'Wall {n}',$,$,$,$,$,$);\n" for n in numbers)
        file.write("ENDSEC;\nEND-ISO-10303-21;\n")


def waiver(number: int, global_ids: Iterable[str], more: str = "") -> Iterator[str]:
    yield f"[[waiver]]\nspecification = 'Walls'\nreason = '{number}'\n{more}\nglobal_ids = ["
    yield from (f"'{one}'," for one in global_ids)
    yield "]\n"


class Workload:
    """A folder with the files for one case at one size."""

    def __init__(self, idsieve: Path, folder: Path, size: int) -> None:
        self.idsieve, self.folder, self.size = idsieve, folder, size
        self.rules = self.file("rules.ids", RULES)

    def file(self, name: str, text: str) -> Path:
        (self.folder / name).write_text(text)
        return self.folder / name

    def waivers(self, waivers: Iterable[Iterator[str]]) -> Command:
        with (self.folder / "waivers.toml").open("w") as file:
            file.writelines(piece for one in waivers for piece in one)
        return ["--waivers", self.folder / "waivers.toml"]

    def reports(self, *endings: str) -> Command:
        return [word for ending in endings for word in ("-o", f"{self.folder}/report.{ending}")]

    def waived(self, waivers: Iterable[Iterator[str]]) -> Case:
        model = self.folder / "model.ifc"
        write_model(model, range(self.size * WALLS_PER_WAIVER))
        return Case(["check", self.rules, model, *self.waivers(waivers), *self.reports("json", "baseline")])

    def models(self, revision: int = 1) -> Path:
        """A folder of small models. No two are the same, in any revision."""
        folder = self.folder / "models"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        for number in range(self.size):
            write_model(folder / f"m{number}_rev{revision}.ifc", [number, self.size * revision + number])
        return folder

    def night(self, top: str = "", group: str = "") -> Command:
        check = "[[check]]\nmodels = ['models/*.ifc']\nids = ['rules.ids']"
        return ["batch", self.file("night.toml", f"output = 'out'\n{top}\n{check}\n{group}")]

    def forget(self) -> None:
        shutil.rmtree(self.folder / "out", ignore_errors=True)

    def new_deliveries(self, night: Command) -> Case:
        """Each run finds the last night's history and cache, and a new revision of each model."""
        revisions = iter(range(2, 1000))

        def deliver() -> None:
            self.models(next(revisions))

        self.models()
        run([self.idsieve, *night])
        return Case(night, deliver)


def waivers_of_one_object(work: Workload) -> Case:
    return work.waived(waiver(n, [global_id(n * WALLS_PER_WAIVER)]) for n in range(work.size))


def one_long_waiver(work: Workload) -> Case:
    return work.waived([waiver(0, map(global_id, range(0, work.size * WALLS_PER_WAIVER, 2)))])


def waivers_of_every_object(work: Workload) -> Case:
    return work.waived(waiver(n, ["*"]) for n in range(work.size))


def a_waiver_for_each_model(work: Workload) -> Case:
    """Half of the waivers are unused, and so give warnings."""
    waivers = (waiver(n, ["*"], f"models = ['m{n * 2}_rev1.ifc']") for n in range(work.size))
    return Case(["check", work.rules, work.models(), *work.waivers(waivers), *work.reports("json")])


def folder(work: Workload) -> Case:
    return Case(["check", work.rules, work.models(), *work.reports("html")])


def baseline_of_other_models(work: Workload) -> Case:
    baseline = work.folder / "known.baseline"
    run([work.idsieve, "check", work.rules, work.models(), "-o", baseline])
    return Case(["check", work.rules, work.models(2), "--baseline", baseline, *work.reports("json")])


def first_night(work: Workload) -> Case:
    work.models()
    return Case(work.night(), work.forget)


def unchanged_night(work: Workload) -> Case:
    work.models()
    return Case(work.night())


def new_revisions_and_full_cache(work: Workload) -> Case:
    return work.new_deliveries(work.night(f"cache_limit = '{work.size} KB'", r"revision = '_rev\d+'"))


def renamed_models(work: Workload) -> Case:
    return work.new_deliveries([*work.night(), "--accept-missing"])


# Each with its smaller number of waivers or models.
CASES: dict[str, tuple[Callable[[Workload], Case], int]] = {
    case.__name__: (case, size)
    for case, size in [
        (waivers_of_one_object, 2000),
        (one_long_waiver, 2000),
        (waivers_of_every_object, 2000),
        (a_waiver_for_each_model, 500),
        (folder, 500),
        (baseline_of_other_models, 500),
        (first_night, 500),
        (unchanged_night, 500),
        (new_revisions_and_full_cache, 500),
        (renamed_models, 500),
    ]
}


def is_linear(name: str, idsieve: Path, work: Path, rounds: int) -> bool:
    make, size = CASES[name]
    runs = []
    for count in (size, size * 10):
        with tempfile.TemporaryDirectory(dir=work) as scratch:
            case = make(Workload(idsieve, Path(scratch), count))
            runs += in_turn([idsieve, *case.arguments], rounds=rounds, before=case.before)
    small, large = runs
    what = f"{name.replace('_', ' ')}, {size * 10:,} / {size:,}"
    time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
    row(f"{what}: time", time, MOST, note=f"{small.seconds:.2f} s, {large.seconds:.2f} s")
    row(f"{what}: memory", memory, MOST, note=f"{small.megabytes:.0f} MB, {large.megabytes:.0f} MB")
    return max(time, memory) <= MOST


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"any of {', '.join(CASES)} [all]")
    parser.add_argument("--program", type=Path, help="the idsieve to measure [the release build]")
    parser.add_argument("--work", type=Path, default=tempfile.gettempdir(), help="[the temporary folder]")
    parser.add_argument("--rounds", type=int, default=3, help="timed runs of each command [3]")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(f"there is no case {unknown.pop()}")
    program = arguments.program or build() / "idsieve"
    print("| Figure | Measured | Target | |\n|---|---|---|---|")
    verdicts = [
        is_linear(name, program, arguments.work, arguments.rounds) for name in arguments.cases or CASES
    ]
    sys.exit(0 if all(verdicts) else 1)
