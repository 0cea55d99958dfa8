"""Sets up a virtual environment in .venv and runs one task in it. Needs only Python 3.11 or later.

python tasks.py demo         measure a simulated antenna
python tasks.py test         run the tests; further arguments go to pytest
python tasks.py lint         ruff, mypy and import-linter
python tasks.py benchmark    the speed and memory targets
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
SCRIPTS = VENV / ("Scripts" if os.name == "nt" else "bin")

# For each task: the extras that it needs, and its commands.
TASKS = {
    "demo": ("", [["chamber", "demo"]]),
    "test": ("[test]", [["python", "-m", "pytest", "--numprocesses=auto", "--dist=worksteal"]]),
    "lint": (
        "[test,lint]",
        [["ruff", "check"], ["ruff", "format", "--check"], ["mypy"], ["lint-imports"]],
    ),
    "benchmark": ("[test,benchmark]", [["python", "-m", "benchmarks"]]),
}


def run(program: str, *arguments: str) -> None:
    status = subprocess.call([str(SCRIPTS / program), *arguments], cwd=ROOT)
    if status:
        sys.exit(status)


def install(extras: str) -> None:
    """Install once for each state of pyproject.toml, so that later runs work offline."""
    wanted = (ROOT / "pyproject.toml").read_bytes() + f"{ROOT}{extras}".encode()
    done = VENV / f"installed-{hashlib.sha256(wanted).hexdigest()[:16]}"
    if done.exists():
        return
    print(f"Installing Chamber into {VENV} ...", file=sys.stderr)
    if not any(SCRIPTS.glob("pip*")):
        venv.create(VENV, with_pip=True)
    pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    run("python", *pip, "--editable", f".{extras}")
    done.touch()


def main(arguments: list[str]) -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("Chamber needs Python 3.11 or later.")
    if not arguments or arguments[0] not in TASKS:
        sys.exit(__doc__)
    extras, commands = TASKS[arguments[0]]
    install(extras)
    for command in commands:
        run(*command, *arguments[1:])


if __name__ == "__main__":
    main(sys.argv[1:])
