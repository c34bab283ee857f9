"""The manual's examples. CRITCOLLAPSE_PROGRAM names the program, unless it is on the PATH.

On the pages of WALKTHROUGHS the shell blocks run in order, in one empty folder, except those after `<!-- slow -->`.
On every page, each command must parse, and each configuration must pass `check`.
"""

import json
import os
import re
import shlex
import shutil
import subprocess
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import pytest

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", ROOT / "INSTALL.md", *sorted(ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^(<!-- slow -->\n)?```(\w+)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^\s*(?:mpirun -n \d+ )?critcollapse (.*)$", re.MULTILINE)

# For each page, the files that its text promises, with the fields that must have a value.
WALKTHROUGHS: dict[str, dict[str, list[str]]] = {
    "primer": {f"centered/figures/centered-{name}.svg": [] for name in ["scaling-sub", "density-profiles", "omega-xi"]},
    "tutorial": {
        "first/summary.json": ["rho_max_continuum"],
        "first/report.html": [],
        "ball/search.json": ["eta_c_continuum"],
        "ball/analysis.json": ["gamma_sub", "gamma_super", "omega_plateau"],
        "ball/figures/ball-scaling-super.svg": [],
        "ball/figures/ball-scaling-super.csv": [],
    },
    "tutorial-scalar": {"above/summary.json": ["mass_bh"], "below/timeseries.csv": []},
    "tutorial-massive": {"below/summary.json": ["star"], "above/summary.json": ["mass_bh"]},
    "tutorial-waves": {"weak/summary.json": ["radiated_energy"]}
    | {f"weak/figures/weak-{name}.svg": [] for name in ["curvature-map", "kretschmann", "psi4", "radiated-energy"]},
    "potentials": {"axion/summary.json": ["resolved"]},
    "tutorial-cosmology": {
        "first/summary.json": ["primordial", "mass_bh"],
        "peak/search.json": ["eta_c_continuum", "compaction_c_continuum", "choices"],
    },
    "ladder": {"ladder/analysis.json": ["ladders"], "ladder/ball-x4/search.json": ["eta_c"]},
    "depth": {"deep/retuned/efolds_12/summary.json": ["nudges"], "deep/analysis.json": ["omega_plateau"]},
    "equation-of-state": {"step/summary.json": ["primordial", "resolved"]},
    "extending": {"step/search.json": ["converged", "eta_c"]},
    "tables": {"field.csv": [], "from-slice/summary.json": ["resolved"]},
    "configuration": {"my-run/summary.json": ["resolved"]},
    "campaigns": {
        "centered/search.json": ["converged"],
        "masses/eta_1.1/summary.json": ["mass_bh"],
        "fluids/thresholds.csv": [],
    },
}


class Block(NamedTuple):
    is_slow: bool
    language: str
    text: str


def blocks(page: Path, language: str) -> list[Block]:
    found = [Block(bool(mark), name, text) for mark, name, text in FENCE.findall(page.read_text())]
    return [block for block in found if block.language == language]


def commands(block: Block) -> Iterator[list[str]]:
    """The arguments of each call of the program, up to any redirection."""
    for line in COMMAND.findall(block.text.replace("\\\n", " ")):
        yield shlex.split(re.split(r" [>|]", line)[0], comments=True)


def succeeds(*command: str) -> str:
    """Returns what the command printed."""
    result = subprocess.run(command, check=False, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, f"{shlex.join(command)}\n{result.stdout}{result.stderr}"
    return result.stdout + result.stderr


def check_configuration(arguments: list[str]) -> None:
    """Validates the file and the keys that a command names, unless the shell has to fill them in."""
    command, config, *_ = arguments
    assignments = [value for flag, value in pairwise(arguments) if flag == "--set"]
    if command in {"run", "search", "scan", "study"} and not config.startswith("-"):
        succeeds("critcollapse", "check", config, *(f"--set={value}" for value in assignments if "$" not in value))


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path_factory: pytest.TempPathFactory, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    program = os.environ.get("CRITCOLLAPSE_PROGRAM") or shutil.which("critcollapse")
    assert program, "set CRITCOLLAPSE_PROGRAM, or put critcollapse on the PATH"
    folder = tmp_path_factory.mktemp("bin")
    (folder / "critcollapse").symlink_to(Path(program).resolve())
    monkeypatch.setenv("PATH", str(folder), prepend=os.pathsep)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", WALKTHROUGHS)
def test_a_walkthrough_gives_what_it_promises(name: str) -> None:
    for block in blocks(ROOT / "docs" / f"{name}.md", "sh"):
        if block.is_slow:
            for arguments in commands(block):
                check_configuration(arguments)
        else:
            succeeds("bash", "-euo", "pipefail", "-c", block.text)
    for file, fields in WALKTHROUGHS[name].items():
        text = Path(file).read_text()
        assert [field for field in fields if not json.loads(text).get(field)] == [], file


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_commands_parse_and_configurations_are_valid(page: Path) -> None:
    for block in blocks(page, "sh"):
        for arguments in commands(block):
            # The program refuses an unknown flag or a bad value before it reaches this one.
            succeeds("critcollapse", *arguments, "--help")
    for block in blocks(page, "toml"):
        Path("example.toml").write_text(block.text)
        succeeds("critcollapse", "check", "example.toml")


def test_the_readme_shows_what_the_default_run_prints() -> None:
    shown = blocks(ROOT / "README.md", "text")[0].text.splitlines()
    printed = succeeds("critcollapse").splitlines()
    # Which steps get a line of progress depends on the machine's speed.
    lasting = [line for line in shown if not line.startswith(("...", "step "))]
    assert lasting and [line for line in lasting if line not in printed] == []


def test_every_warning_is_explained() -> None:
    source = "".join(path.read_text() for path in ROOT.glob("src/**/*.rs"))
    codes = re.findall(r'Warning::new\(\s*"(\w+)"', source)
    codes += re.findall(r'\bcode: "(\w+)"', source)
    for name in re.findall(r"Warning::new\(\s*([A-Z_]+),", source):
        codes += re.findall(rf'const {name}: &str = "(\w+)"', source)
    manual = (ROOT / "docs/warnings.md").read_text()
    assert codes and [code for code in codes if f"`{code}`" not in manual] == []
