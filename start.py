"""Try octocalc with nothing but Python:  python start.py demo  |  python start.py test

Installs this folder into its own environment, .venv, and runs the tests or any octocalc command there.
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = ROOT / ".venv"
PYTHON = HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(extras: str) -> None:
    """Install the package, unless it has been already, with these requirements and in this place."""
    stamp = HOME / f"installed{extras}.txt"
    wanted = f"{ROOT}\n{(ROOT / 'setup.cfg').read_text(encoding='utf-8')}"
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="utf-8") == wanted:
        return
    print(f"Installing octocalc into {HOME}. This takes a minute or two, once.", file=sys.stderr)
    if not PYTHON.exists() or subprocess.call([str(PYTHON), "-c", "import pip"]):
        venv.create(HOME, clear=True, symlinks=os.name != "nt", with_pip=True)
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--editable", f".{extras}"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed. Check the internet connection, and run the command again.")
    # pip compiles what it copies, but not an editable folder. Where Python may not do so itself, each start would.
    subprocess.call([str(PYTHON), "-m", "compileall", "-q", "octocalc"], cwd=ROOT, stdout=sys.stderr)
    stamp.write_text(wanted, encoding="utf-8")


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036 (people will try an older one)
        sys.exit("octocalc needs Python 3.11 or later.")
    if arguments[:1] == ["test"]:
        install("[test]")
        tests = [str(PYTHON), "-m", "pytest", "--numprocesses=auto", "--dist=loadfile", "-m", "not long"]
        one_thread = {
            "OMP_NUM_THREADS": "1",
            "OPENBLAS_NUM_THREADS": "1",
        }  # there is a process a core already
        return subprocess.call([*tests, *arguments[1:]], cwd=ROOT, env=os.environ | one_thread)
    install("")
    return subprocess.call([str(PYTHON), "-m", "octocalc", *arguments])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
