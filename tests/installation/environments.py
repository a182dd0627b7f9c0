"""Virtual environments with railcoord installed as a user would have it."""

import ctypes.util
import os
import shutil
import subprocess
import sys
import sysconfig
import tomllib
import venv
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path

from packaging.requirements import Requirement

CHECKOUT = Path(__file__).parents[2]
PROJECT = tomllib.loads((CHECKOUT / "pyproject.toml").read_text())["project"]
LONGEST_RUN = 400


def must_succeed(*command, **options):
    # With the checkout on its path, pip would take railcoord to be installed already.
    variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(
        command, capture_output=True, text=True, env=variables, check=False, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr


def copy_checkout(folder):
    """As a repository of one commit, which has the edits not yet committed."""
    ignored = [line.strip("/") for line in (CHECKOUT / ".gitignore").read_text().split()]
    shutil.copytree(CHECKOUT, folder, ignore=shutil.ignore_patterns(".git", *ignored))
    author = ["-c", "user.name=test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "Copy"]):
        must_succeed("git", *words, cwd=folder)
    return folder


@dataclass(frozen=True)
class Installation:
    prefix: Path
    variables: dict[str, str]

    @property
    def packages(self):
        return Path(sysconfig.get_path("purelib", "venv", {"base": self.prefix}))

    @property
    def examples(self):
        return self.packages / "railcoord" / "examples"

    def program(self, name="railcoord"):
        return self.prefix / "bin" / name

    def start(self, *command, **variables):
        pipes = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        variables = self.variables | {name: str(value) for name, value in variables.items()}
        return subprocess.Popen(list(map(str, command)), text=True, env=variables, **pipes)

    def run(self, *command, **variables):
        """Gives the exit code, standard output and standard error."""
        with self.start(*command, **variables) as process:
            try:
                out, err = process.communicate(timeout=LONGEST_RUN)
            finally:
                process.kill()
        return process.returncode, out, err

    def railcoord(self, *arguments, **variables):
        return self.run(self.program(), *arguments, **variables)

    def output_of(self, *arguments, **variables):
        code, out, err = self.railcoord(*arguments, **variables)
        assert code == 0, out + err
        return out


def install(prefix, source, extra, cache):
    """Only the extra is downloaded. The other dependencies are links to those of the tests."""
    venv.create(prefix, symlinks=True)
    wanted = PROJECT["optional-dependencies"][extra] if extra else []
    pip = [sys.executable, "-m", "pip", "--python", prefix / "bin" / "python"]
    must_succeed(*pip, "install", "--no-deps", source, *wanted, cwd=prefix)
    (home := prefix / "home").mkdir()
    variables = {"PATH": str(prefix / "bin"), "HOME": str(home), "RAILCOORD_CACHE": str(cache)}
    if extra:
        variables["PATH"] += os.pathsep + os.defpath
    elif ctypes.util.find_library("mpi"):
        variables["MPI4PY_LIBMPI"] = "not-the-library-of-this-machine"
    installation = Installation(prefix, variables)
    for entry in _entries_of(PROJECT["dependencies"]):
        (installation.packages / entry.name).symlink_to(entry)
    return installation


def _entries_of(requirements):
    """What these put in site-packages, and no more, so that an undeclared import fails."""
    entries, seen = set(), set()
    waiting = [(Requirement(each), "") for each in requirements]
    while waiting:
        wanted, extra = waiting.pop()
        if wanted in seen or (wanted.marker and not wanted.marker.evaluate({"extra": extra})):
            continue
        seen.add(wanted)
        found = distribution(wanted.name)
        names = {file.parts[0] for file in found.files} - {"..", "__pycache__"}
        entries |= {Path(found.locate_file(name)) for name in names}
        for each in found.requires or ():
            waiting += [(Requirement(each), extra) for extra in ("", *wanted.extras)]
    return entries
