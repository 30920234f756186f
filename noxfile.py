"""`nox` runs the tests; `nox --list` shows the other sessions."""

import json
import os
import re
import shutil
import subprocess
import tempfile
import tomllib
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
    "k-permutations": "--n 4 --k 2",
    "cayley-permutations": "--n 4",
    "avoid": "--n 3 --letters ABC --max-run 2",
    "words": "--file words.txt",
    "cut-down": "--length 360",
    "few-changes": "--n 8 --changes 4",
}
# Users have bytecode cached. Without it, every process that a test starts compiles NumPy again.
CACHED_BYTECODE = {"PYTHONDONTWRITEBYTECODE": None}
# The pinned seeds, and all that reads bytecode or reaches into Numba.
VERSION_BOUND_TESTS = (
    "tests/test_promises.py",
    "tests/native",
    "tests/conformance/test_operations.py",
)
# A statistic's bytecode goes into checkpoints and to workers.
BYTECODE_OF_STATISTICS = (
    "tests/studies/test_edited_statistics.py::test_another_process_resumes_after_a_comment",
    "tests/studies/test_edited_statistics.py::test_a_random_statistic_resumes_with_a_note",
    "tests/parallel/test_worker_values.py",
)
USERS_EXTRAS = "balance", "dask", "plot", "testing", "xlsx"


def oldest_allowed() -> list[str]:
    """Each dependency, and each of the extras that users install, at exactly its minimum."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [line for name in USERS_EXTRAS for line in project["optional-dependencies"][name]]
    return [line.replace(">=", "==") for line in project["dependencies"] + extras if ">=" in line]


def newest_python() -> str | None:
    """The highest python3.N that runs, on the PATH or among pyenv's versions."""
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    found = [
        (int(version[1]), str(path))
        for folder in (*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin"))
        for path in folder.glob("python3.*")
        if (version := re.fullmatch(r"python3\.(\d+)", path.name))
    ]
    # A shim of pyenv's fails unless its version is the chosen one.
    for _, path in sorted(found, reverse=True):
        if subprocess.run([path, "-c", ""], capture_output=True, check=False).returncode == 0:
            return path
    return None


@nox.session
def tests(session: nox.Session) -> None:
    """Run the tests, with the examples in the docstrings and docs."""
    session.install("-e", ".[dev]")
    env = CACHED_BYTECODE | {"PYTHONWARNDEFAULTENCODING": "1"}
    session.run("pytest", "-n", "auto", "--maxprocesses", "4", *session.posargs, env=env)


@nox.session
def lint(session: nox.Session) -> None:
    """Check style, types, the import contracts, and the types in the manual's examples."""
    session.install("-e", ".", "hypothesis", "import-linter", "mypy", "ruff")
    session.install("networkx", "pyright[nodejs]")  # The manual's examples import networkx.
    session.run("ruff", "check", ".")
    session.run("ruff", "format", "--check", ".")
    session.run("mypy")
    session.run("lint-imports")
    session.run("python", "-m", "tests.manual_types")


@nox.session
def docs(session: nox.Session) -> None:
    """Build the manual into build/docs. Any warning is an error."""
    session.install("-e", ".[docs]")
    options = "--fresh-env", "--fail-on-warning", "--keep-going", "--quiet"
    session.run("sphinx-build", *options, "docs", "build/docs")
    session.log(f"open {ROOT / 'build/docs/index.html'}")


@nox.session(reuse_venv=False, venv_backend="venv")
def package(session: nox.Session) -> None:
    """Install the wheel and the tutorial's plugin outside the checkout, and use both."""
    with tempfile.TemporaryDirectory() as name, session.chdir(name):
        folder = Path(name)
        session.run("python", "-m", "pip", "wheel", "-q", "--no-deps", "-w", name, str(ROOT))
        shutil.copytree(ROOT / "docs/tutorial", folder / "tutorial")
        session.env["UCFRAME_CACHE_DIR"] = str(folder / "cache")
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
            run("study debruijn --n 5 --statistic linear-complexity --trials 10 --seed 1")
            run("reproduce --max-edges 20 --trials 10 --seed 1")

        (folder / "words.txt").write_text("001\n010\n100\n", encoding="utf-8")
        run(f"install {next(folder.glob('*.whl')).name} ./tutorial", "pip")
        use_every_family()
        if (ROOT / ".git").exists():
            run(f"install --force-reinstall --no-deps git+{ROOT.as_uri()}", "pip")
            use_every_family()


@nox.session
def oldest(session: nox.Session) -> None:
    """Run the pinned seeds, the command line and each extra, on the oldest versions allowed."""
    session.install("-e", f".[{','.join(USERS_EXTRAS)}]", *oldest_allowed())
    command_line = (
        "tests/cli/test_run.py",
        "tests/plugins/test_family_options.py",
        "tests/plugins/test_files.py",
        "tests/test_extras.py",
    )
    chosen = session.posargs or (*VERSION_BOUND_TESTS, *command_line)
    session.run("pytest", "-q", *chosen, env=CACHED_BYTECODE)


@nox.session(python=newest_python())
def newest(session: nox.Session) -> None:
    """Run the pinned seeds and a quick subset on the newest Python at hand."""
    session.install("-e", ".[balance,testing]")
    quick = "tests/test_pickles.py", "tests/test_docstrings.py", "tests/io/test_text.py"
    chosen = session.posargs or (*VERSION_BOUND_TESTS, *quick, *BYTECODE_OF_STATISTICS)
    session.run("python", "--version")
    session.run("pytest", "-q", *chosen, env=CACHED_BYTECODE)


@nox.session
def bench(session: nox.Session) -> None:
    """Time ucframe beside its peers. See `nox -s bench -- --help`."""
    session.install("-e", ".[plot]", "dinuc-shuf", "helioseq", "networkx", "pandas", "seqpro")
    session.run("python", "-m", "tests.bench", *session.posargs, env=CACHED_BYTECODE)
