#!/usr/bin/env python3
"""Measures the figures of docs/performance.md, and prints each beside its target.

The workloads are grown from the public data in IDSIEVE_SHARED (default ../shared), and are kept in the work
folder for the next run. All parts together need 40 GB there.
"""

import argparse
import importlib.util
import itertools
import json
import os
import shutil
import statistics
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

from measure import ROOT, Command, build, in_turn, run

SHARED = Path(os.environ.get("IDSIEVE_SHARED", ROOT.parent / "shared"))
SOURCES = {
    "mesh": "pcert-bridge",
    "brep": "revit-dormitory",
    "rail": "rail-rfi-track-acca",
    "steel": "tekla-kozijnen",
    "handover": "cobie-duplex-handover",
    "heating": "mep-carf-heating",
}
RULES = {
    "steel": "real/probes/tekla-kozijnen",
    "handover": "real/probes/cobie-duplex-handover",
    **{name: f"bench/{name}-40" for name in ("mesh", "brep", "rail")},
}
OF_THE_SCHEMA = ["--only", "syntax,schema,schema-rules"]
# The release that speed is held against.
BASELINE = "b2fb864"


class Bench:
    def __init__(self, work: Path, rounds: int) -> None:
        self.work, self.rounds = work, rounds
        self.idsieve = build() / "idsieve"
        work.mkdir(parents=True, exist_ok=True)

    def baseline(self) -> Path:
        """The program of the baseline release, which is built from the repository's history."""
        program, source = self.work / f"idsieve-{BASELINE}", self.work / BASELINE
        if not program.exists():
            source.mkdir(exist_ok=True)
            files = subprocess.run(["git", "archive", BASELINE], cwd=ROOT, check=True, capture_output=True)
            subprocess.run(["tar", "-x"], cwd=source, input=files.stdout, check=True)
            subprocess.run(["cargo", "build", "--release", "--target-dir", "target"], cwd=source, check=True)
            shutil.copy(source / "target/release/idsieve", program)
        return program

    def cold(self, name: str, *options: str) -> list[str | Path]:
        """The check of a 1 GB workload against its own rules."""
        return [self.idsieve, "check", SHARED / f"{RULES[name]}.ids", self.grown(name), *options]

    def command(self, *arguments: str | Path) -> Command:
        return [self.idsieve, *arguments]

    def made(self, name: str, command: Command) -> Path:
        """A file in the work folder, written by a command that takes its path last."""
        if not (self.work / name).exists():
            subprocess.run([*command, self.work / "unfinished"], check=True, stdout=subprocess.DEVNULL)
            (self.work / "unfinished").rename(self.work / name)
        return self.work / name

    def grown(self, name: str, megabytes: int = 1000) -> Path:
        (source,) = (SHARED / "real/models").glob(f"{SOURCES.get(name, name)}.ifc*")
        return self.made(
            f"{name}-{megabytes}.ifc", [sys.executable, SHARED / "tools/grow.py", source, str(megabytes)]
        )

    def generated(self, name: str, megabytes: int, seed: int) -> Path:
        generate = build("--example", "generate") / "examples/generate"
        return self.made(name, [generate, "--seed", str(seed), "rail", str(megabytes)])

    def check(self, rules: str, model: Path, *options: str | Path) -> Command:
        return self.command("check", SHARED / f"bench/{rules}.ids", model, *options)


def row(
    what: str, value: float, most: float | None = None, least: float | None = None, note: str = ""
) -> None:
    target = f"at most {most}" if most else f"at least {least}" if least else ""
    is_missed = (most is not None and value > most) or (least is not None and value < least)
    print(f"| {what} | {value:.3g} | {target}{', MISSED' if is_missed else ''} | {note} |", flush=True)


def speed(bench: Bench) -> None:
    targets = [
        ("mesh", 1, 1.5),
        ("brep", 1, 3),
        ("rail", 1.5, 8),
        ("steel", 1.8, None),
        ("handover", 1.8, None),
    ]
    for name, gain, most in targets:
        check = bench.cold(name)
        base, old, new = in_turn(
            ["wc", "-l", check[3]], [bench.baseline(), *check[1:]], check, rounds=bench.rounds
        )
        row(f"{name}: time / wc", new.seconds / base.seconds, most, note=f"{new.seconds:.2f} s")
        row(f"{name}: times as fast as {BASELINE}", old.seconds / new.seconds, least=gain)
        row(f"{name}: memory / {BASELINE}", new.megabytes / old.megabytes, 1, note=f"{new.megabytes:.0f} MB")
    (small,) = in_turn(bench.command("check", ROOT / "corpus/example"), rounds=51)
    row("the example: ms", small.seconds * 1e3, 20)


def real_models(bench: Bench) -> None:
    for probe in sorted((SHARED / "real/probes").glob("*.ids")):
        model = bench.grown(probe.stem, 200)
        base, done = in_turn(["wc", "-l", model], bench.command("check", probe, model), rounds=bench.rounds)
        row(f"{probe.stem}, 200 MB: time / wc", done.seconds / base.seconds, 8, note=f"{done.seconds:.3f} s")


def cores(bench: Bench) -> None:
    for name in ("rail", "steel"):
        single, double = (bench.cold(name, "--threads", count) for count in "12")
        # Two separate processes show how much a second core gives on this machine just now.
        both: Command = ["sh", "-c", '"$@" & "$@"; wait', "sh", *single]
        one, two, pair = in_turn(single, double, both, rounds=bench.rounds)
        note = f"one thread / two is {one.seconds / two.seconds:.2f}"
        row(f"{name}: two threads / two processes", pair.seconds / 2 / two.seconds, least=0.93, note=note)
        # For as long as a part runs on one thread, the other is idle.
        serial = (2 * two.seconds - two.processor_seconds) / two.processor_seconds
        note = f"so 16 cores would give an estimated {1 / (serial + (1 - serial) / 16):.1f} times one"
        row(f"{name}: share of the work that runs on one thread", serial, 0.05, note=note)


def nights(bench: Bench) -> None:
    check, rules, config = bench.cold("rail"), bench.work / "night.ids", bench.work / "night.toml"
    config.write_text("output = 'night'\n[[check]]\nmodels = ['rail-1000.ifc']\nids = ['night.ids']\n")
    cold, night, edits = [bench.baseline(), *check[1:]], bench.command("batch", config), itertools.count()

    def edit() -> None:
        rules.write_text(f"{Path(check[2]).read_text()}<!-- {next(edits)} -->")

    def forget() -> None:
        shutil.rmtree(bench.work / "night", ignore_errors=True)

    edit()
    for what, before, most in [("a first night", forget, 1.6), ("a night after a rule edit", edit, 0.6)]:
        old, new = in_turn(cold, night, rounds=bench.rounds, before=before)
        note = f"{new.seconds:.2f} s and {new.megabytes:.0f} MB"
        row(f"rail, {what} / a cold check by {BASELINE}: time", new.seconds / old.seconds, most, note=note)


def validation(bench: Bench) -> None:
    for name in RULES:
        model = bench.grown(name)
        commands = (bench.command("validate", model, *options) for options in ([], ["--practice"]))
        base, done, full = in_turn(["wc", "-l", model], *commands, rounds=3)
        row(f"validating {name}: time / wc", done.seconds / base.seconds, 50, note=f"{done.seconds:.1f} s")
        share = done.megabytes * 1e6 / model.stat().st_size
        row(f"validating {name}: memory / model", share, 0.35, note=f"{done.megabytes:.0f} MB")
        row(f"validating {name} with --practice: seconds", full.seconds, note=f"{full.megabytes:.0f} MB")


def validation_scale(bench: Bench) -> None:
    for what, options in [("the schema", OF_THE_SCHEMA), ("all rules", ["--practice"])]:
        commands = (bench.command("validate", bench.grown("rail", size), *options) for size in (1000, 10_000))
        small, large = in_turn(*commands, rounds=1)
        what = f"validating rail by {what}, 10 GB / 1 GB"
        row(f"{what}: time", large.seconds / small.seconds, 12, note=f"{large.seconds:.0f} s")
        row(f"{what}: memory", large.megabytes / small.megabytes, 12, note=f"{large.megabytes:.0f} MB")


def with_project_rules(bench: Bench, megabytes: int) -> Command:
    codes = "".join(f"C-{number * 7919 % 100_000:05};Code {number}\n" for number in range(100_000))
    (bench.work / "codes.csv").write_text(f"Code;Name\n{codes}")
    rules = shutil.copy(ROOT / "benches/rail-10.toml", bench.work)
    return bench.command("check", rules, bench.grown("rail", megabytes))


def project_rules(bench: Bench) -> None:
    ids, own = in_turn(bench.cold("rail"), with_project_rules(bench, 1000), rounds=bench.rounds)
    note = f"{own.seconds:.2f} s and {own.megabytes:.0f} MB"
    row("rail, ten project rules / rail-40: time", own.seconds / ids.seconds, 1.5, note=note)


def project_rules_scale(bench: Bench) -> None:
    small, large = in_turn(*(with_project_rules(bench, size) for size in (1000, 10_000)), rounds=3)
    what = "ten project rules, 10 GB / 1 GB"
    row(f"{what}: time", large.seconds / small.seconds, 12, note=f"{large.seconds:.1f} s")
    row(f"{what}: memory", large.megabytes / small.megabytes, 12, note=f"{large.megabytes:.0f} MB")


def extremes(bench: Bench) -> None:
    model = bench.work / "one-string.ifc"
    with model.open("w") as out:
        out.write("ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;\n#1=IFCWALL('0',$,'")
        out.writelines([";#1=(" * 1_000_000] * 100)
        out.write("',$,$,$,$,$,$);\nENDSEC;END-ISO-10303-21;\n")
    (done,) = in_turn(bench.check("names-1", model), rounds=1)
    model.unlink()
    row("a string of 500 MB that is full of `;#1=(`: seconds", done.seconds, note=f"{done.megabytes:.0f} MB")


def index(bench: Bench) -> None:
    model, stored = bench.grown("rail"), bench.work / "rail.idx"
    (done,) = in_turn(bench.command("index", model, "-o", stored), rounds=3)
    note = f"written in {done.seconds:.2f} s and {done.megabytes:.0f} MB"
    row("rail: index / model", stored.stat().st_size / model.stat().st_size, 0.25, note=note)
    for rules, most in [("rail-40", 0.5), ("rail-850", 5)]:
        base, done = in_turn(["wc", "-l", model], bench.check(rules, stored))
        row(
            f"{rules} from the index: time / wc",
            done.seconds / base.seconds,
            most,
            note=f"{done.seconds:.3f} s",
        )


def scale(bench: Bench) -> None:
    sizes = [bench.grown("rail"), bench.grown("rail", 10_000)]
    small, large = in_turn(*(bench.check("rail-40", model) for model in sizes), rounds=5)
    row("rail, 10 GB / 1 GB: time", large.seconds / small.seconds, 12, note=f"{large.seconds:.1f} s")
    row("rail, 10 GB / 1 GB: memory", large.megabytes / small.megabytes, 12, note=f"{large.megabytes:.0f} MB")

    # A grown model is whole copies of its source, so each count is the source's times the number of copies.
    def counts(model: Path) -> list[tuple[int, int]]:
        report = json.loads(run(bench.check("rail-40", model, "--format", "json", "--max-failures", "0")).out)
        return [(found["applicable"], found["failed"]) for found in report["results"][0]["specifications"]]

    few, many = map(counts, sizes)
    pairs = list(zip(few, many, strict=True))
    wrong = sum(a * many[0][0] != b * few[0][0] for pair in pairs for a, b in zip(*pair, strict=True))
    row("rail, 10 GB: counts that are not in proportion to 1 GB", wrong, note=f"of {2 * len(pairs)}")


def shared_set(bench: Bench) -> None:
    def write(properties: int) -> Path:
        path, walls = bench.work / f"shared-{properties}.ifc", range(1000, 1_001_000)
        members = range(10, 10 + properties)
        with path.open("w") as out:
            out.write("ISO-10303-21;HEADER;FILE_SCHEMA(('IFC4'));ENDSEC;DATA;\n")
            out.writelines(f"#{n}=IFCPROPERTYSINGLEVALUE('P{n}',$,IFCLABEL('x'),$);\n" for n in members)
            out.writelines(f"#{n}=IFCWALL('{n:022}',$,$,$,$,$,$,$,$);\n" for n in walls)
            out.write(f"#1=IFCPROPERTYSET('{1:022}',$,'S',$,({','.join(f'#{n}' for n in members)}));\n")
            out.write(f"#2=IFCRELDEFINESBYPROPERTIES('{2:022}',$,$,$,(#1000")
            out.writelines(f",#{n}" for n in walls[1:])
            out.write("),#1);\nENDSEC;END-ISO-10303-21;\n")
        return path

    one, many = in_turn(
        *(bench.command("index", write(n), "-o", bench.work / "shared.idx") for n in (1, 200))
    )
    what = "indexing a million objects that share 200 properties / 1 property"
    row(f"{what}: time", many.seconds / one.seconds, note=f"{many.seconds:.2f} s")
    row(f"{what}: memory", many.megabytes / one.megabytes, note=f"{many.megabytes:.0f} MB")


def reports(bench: Bench) -> None:
    check = bench.cold("rail")
    text, html = in_turn(check, [*check, "-o", bench.work / "rail.html", "--no-locate"], rounds=bench.rounds)
    row("rail with an HTML report without a plan / no report: time", html.seconds / text.seconds, 1.5)
    table = bench.work / "rail.csv"
    with table.open("w") as out:
        full = run([*check, "--format", "csv", "--max-failures", "all"], to=out)
    note = f"{table.stat().st_size / 1e9:.1f} GB of CSV in {full.seconds:.0f} s"
    table.unlink()
    row("rail with a full CSV / without: memory", full.megabytes / text.megabytes, note=note)


def plans(bench: Bench) -> None:
    for name in RULES:
        page = bench.work / f"{name}.html"
        check = bench.cold(name, "-o", str(page))
        plain, drawn = in_turn([*check, "--no-locate"], check, rounds=bench.rounds)
        note = f"{drawn.seconds:.2f} s and {drawn.megabytes:.0f} MB"
        row(f"{name}, HTML with its plan / without: time", drawn.seconds / plain.seconds, 2, note=note)
        row(f"{name}, the page: MB", page.stat().st_size / 1e6, 10)


def browser(bench: Bench) -> None:
    if importlib.util.find_spec("selenium") is None or not (ROOT / "dist/idsieve.html").exists():
        print("| The browser: not measured, since it needs selenium and `page/build` | | | |")
        return
    import in_browser

    check = bench.cold("rail", "--threads", "1")
    with in_browser.chromium() as opened:
        rounds = []
        for _ in range(min(bench.rounds, 5)):
            opened.get("about:blank")
            text, html = in_turn(check, [*check, "-o", bench.work / "rail.html"], rounds=1)
            page = in_browser.check(opened, *check[2:4])
            rounds.append((text.seconds, html.seconds, page.to_verdict, page.to_report))
        plain, drawn, verdict, report = map(statistics.median, zip(*rounds, strict=True))
        row(
            "rail in the page, to the verdict / one thread: time", verdict / plain, 3, note=f"{verdict:.1f} s"
        )
        row("the same, both with the report and its plan", report / drawn, 3, note=f"{report:.1f} s")
        for name in RULES:
            run(bench.cold(name, "-o", str(bench.work / f"{name}.html")))
            row(
                f"{name}, loading the HTML report: seconds",
                in_browser.load(opened, bench.work / f"{name}.html"),
                2,
            )
    model = bench.grown("mesh", 5000)
    with in_browser.chromium() as opened, in_browser.memory(opened) as samples:
        page = in_browser.check(opened, SHARED / "bench/mesh-40.ids", model)
    note = f"{samples[0]:.0f} MB before the page is opened; {page.to_report:.0f} s"
    row("5 GB of mesh in the page: MB of the whole browser", max(samples), 1000, note=note)


def builtin(bench: Bench) -> None:
    models = [bench.grown("heating", 100), bench.grown("heating")]
    small, large = in_turn(*(bench.command("check", "--builtin", "all", model) for model in models))
    row("built-in checks, 1 GB / 100 MB: time", large.seconds / small.seconds, note=f"{large.seconds:.2f} s")


def batch(bench: Bench) -> None:
    (bench.work / "many").mkdir(exist_ok=True)
    models = [bench.generated(f"many/{seed}.ifc", 25, seed) for seed in range(200)]
    bench.generated("one.ifc", 5000, 1)
    shutil.copy(ROOT / "corpus/generator/network.ids", bench.work)
    for name, glob in [("many", "many/*.ifc"), ("one", "one.ifc")]:
        config = f"output = 'out'\n[[check]]\nmodels = ['{glob}']\nids = ['network.ids']\n"
        (bench.work / f"{name}.toml").write_text(config)
    one, many = (bench.command("batch", bench.work / f"{name}.toml") for name in ("one", "many"))

    def forget() -> None:
        shutil.rmtree(bench.work / "out", ignore_errors=True)
        os.sync()

    single, first = in_turn(one, many, rounds=5, before=forget)
    note = f"{first.seconds:.1f} s and {first.megabytes:.0f} MB"
    row(
        "first night, 200 models / one of the same 5 GB: time", first.seconds / single.seconds, 1.5, note=note
    )
    if cluster := shutil.which("idsieve-cluster"):
        (spread,) = in_turn([cluster, bench.work / "many.toml"], rounds=3, before=forget)
        row(
            "first night on a local Dask cluster / batch: time",
            spread.seconds / first.seconds,
            note=f"{spread.seconds:.1f} s",
        )
        # The wheel is another build, whose results this one does not reuse.
        run(many)
    hasher = shutil.which("xxhsum") or "cksum"
    hashing, second = in_turn([hasher, *models], many, rounds=5)
    what = f"second night / {Path(hasher).name} of the models: time"
    row(what, second.seconds / hashing.seconds, 1, note=f"{second.seconds:.2f} s")
    models[7].unlink()
    bench.generated("many/7.ifc", 25, 1000)
    row("models indexed after one changed", run(many).err.count(", indexed"), 1, 1)
    models[7].unlink()


def python(bench: Bench) -> None:
    if importlib.util.find_spec("idsieve") is None:
        print("| Python: not measured, since the package is not installed | | | |")
        return
    check = bench.check("rail-40", bench.grown("rail"))
    script = "import idsieve, sys; print(idsieve.check(*sys.argv[1:]))"
    command, start, whole = in_turn(
        check, [sys.executable, "-c", "import idsieve"], [sys.executable, "-c", script, *check[2:]]
    )
    row(
        "rail from Python, less its start / the command: time",
        (whole.seconds - start.seconds) / command.seconds,
        1.1,
    )


QUICK = [
    speed,
    real_models,
    cores,
    nights,
    validation,
    project_rules,
    extremes,
    index,
    reports,
    plans,
    browser,
    shared_set,
    builtin,
    python,
]
PARTS: dict[str, Callable[[Bench], None]] = {
    part.__name__: part for part in [*QUICK, batch, scale, validation_scale, project_rules_scale]
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)} [all]")
    parser.add_argument("--work", type=Path, default=ROOT / "target/workloads", help="[target/workloads]")
    parser.add_argument("--rounds", type=int, default=11, help="timed runs of each quick command [11]")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - set(PARTS):
        parser.error(f"there is no part {unknown.pop()}")
    if not (SHARED / "bench").is_dir():
        parser.error(f"there is no public data in {SHARED}; set IDSIEVE_SHARED")
    bench = Bench(arguments.work.resolve(), arguments.rounds)
    print("| Figure | Measured | Target | |\n|---|---|---|---|")
    for name in arguments.parts or PARTS:
        PARTS[name](bench)
