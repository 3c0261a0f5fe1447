"""A user's virtual environment. It borrows this one's libraries, so that only venuesim need be installed."""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).parents[2]
SHARED_NAMES = ["exchange", "gateway", "marketdata"]


def copy_of_the_source(folder):
    for name in ("config", *SHARED_NAMES, "venuesim", "venuewire"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in (".gitignore", "LICENSE", "README.md", "hatch_build.py", "pyproject.toml"):
        shutil.copy(ROOT / name, folder)
    return folder


class Environment:
    def __init__(self, folder):
        subprocess.run([sys.executable, "-m", "venv", "--without-pip", folder], check=True)
        paths = sysconfig.get_paths("venv", {"base": folder, "platbase": folder})
        self.site = Path(paths["purelib"])
        # Python runs no .pth file of a folder named in another, so the checkout stays out of sight.
        (self.site / "zz_libraries.pth").write_text(sysconfig.get_path("purelib"))
        self.variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"} | {
            "PATH": f"{paths['scripts']}{os.pathsep}{os.environ['PATH']}",
            "VENUESIM_COMPILE": "0",
        }

    def run(self, *command, cwd=None, status=0):
        result = subprocess.run(
            command, cwd=cwd or self.site.parent, env=self.variables, capture_output=True, text=True
        )
        assert result.returncode == status, result.stdout + result.stderr
        return result.stdout

    def pip(self, *arguments):
        return self.run("python", "-m", "pip", *arguments)

    def install(self, *arguments):
        self.pip("install", "--no-deps", "--ignore-installed", *arguments)
