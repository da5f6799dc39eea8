"""Tests of the reports against a browser, the official schemas and other programs. `.ci/run` runs them."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
PROGRAM = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "debug/idsieve"


@pytest.fixture
def shared():
    folder = Path(os.environ.get("IDSIEVE_SHARED", ROOT.parent / "shared")).resolve()
    if not (folder / "cases").is_dir():
        refuse = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        refuse(f"no public data in {folder}; set IDSIEVE_SHARED")
    return folder


@pytest.fixture
def idsieve(tmp_path, monkeypatch):
    """Runs the debug build in a folder that has the example in it."""
    shutil.copytree(ROOT / "corpus/example", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)

    def run(*arguments, status=1):
        done = subprocess.run([PROGRAM, *arguments], capture_output=True, text=True, check=False)
        assert done.returncode == status, done.stderr
        return done.stdout

    return run


@pytest.fixture
def waivers(tmp_path):
    """Waives the surface course."""
    (tmp_path / "waivers.toml").write_text(
        "[[waiver]]\nspecification = 'Courses are at least 30 mm thick'\n"
        "global_ids = ['0Road00000000000000020']\nreason = 'A thin overlay'\n"
    )
    return "waivers.toml"
