"""`nox` runs the tests; `nox --list` shows the other sessions."""

import json
import shutil
import tempfile
from pathlib import Path

import nox

nox.options.sessions = ["tests"]
nox.options.reuse_venv = "yes"

ROOT = Path(__file__).parent
# Arguments for each family that an installed ucframe must run.
FAMILIES = {
    "debruijn": "--n 17",
    "permutations": "--n 5",
    "subsets": "--n 6 --k 3",
    "multiset": "--items 1,1,2,3",
    "weak-orders": "--n 4",
    "weight-range": "--n 6 --lower 1 --upper 2",
    "forbidden-zeros": "--n 6 --z 2",
    "orientable": "--n 8",
    "no-repeats": "--n 3 --k 3",
    "words": "--file words.txt",
    "few-changes": "--n 8 --changes 4",
}


@nox.session
def tests(session: nox.Session) -> None:
    """Run the tests, with the examples in the docstrings and docs."""
    session.install("-e", ".[dev]")
    session.run("pytest", "-n", "auto", "--maxprocesses", "4", *session.posargs)


@nox.session
def lint(session: nox.Session) -> None:
    """Check style, types and the import contracts."""
    session.install("-e", ".", "hypothesis", "import-linter", "mypy", "ruff")
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")
    session.run("mypy")
    session.run("lint-imports")


@nox.session(reuse_venv=False)
def package(session: nox.Session) -> None:
    """Install the wheel and the tutorial's plugin outside the checkout, and use both."""
    with tempfile.TemporaryDirectory() as name, session.chdir(name):
        folder = Path(name)
        session.run("python", "-m", "pip", "wheel", "-q", "--no-deps", "-w", name, str(ROOT))
        shutil.copytree(ROOT / "docs/tutorial", folder / "tutorial")
        session.run("python", "-m", "venv", "clean")
        scripts = folder / "clean" / Path(session.bin).name

        def run(line: str, program: str = "ucframe") -> str:
            return str(session.run(scripts / program, *line.split(), external=True, silent=True))

        def use_every_family() -> None:
            listed = {family["name"] for family in json.loads(run("list --json"))}
            if listed != FAMILIES.keys():
                session.error(f"unexpected families: {listed ^ FAMILIES.keys()}")
            for family, options in FAMILIES.items():
                run(f"run {family} {options} --seed 1 -o cycle.txt")
                run(f"verify {family} {options} cycle.txt")
            run(f"check few-changes {FAMILIES['few-changes']}")
            run("reproduce --max-edges 20 --trials 10 --seed 1")

        (folder / "words.txt").write_text("001\n010\n100\n")
        run(f"install {next(folder.glob('*.whl')).name} ./tutorial", "pip")
        use_every_family()
        if (ROOT / ".git").exists():
            run(f"install --force-reinstall --no-deps git+{ROOT.as_uri()}", "pip")
            use_every_family()


@nox.session
def oldest(session: nox.Session) -> None:
    """Check that seeds give the same output under the oldest NumPy and Numba allowed."""
    session.install("-e", ".[testing]", "numpy==1.26.*", "numba==0.61.*", "typer==0.27.3")
    session.run("pytest", "tests/test_promises.py", *session.posargs)


@nox.session
def bench(session: nox.Session) -> None:
    """Time ucframe beside its peers. See `nox -s bench -- --help`."""
    session.install("-e", ".", "helioseq", "networkx")
    # Start-up is timed as users have it, with bytecode cached.
    environment = {"PYTHONDONTWRITEBYTECODE": None}
    session.run("python", "-m", "tests.bench", *session.posargs, env=environment)
