"""Adds venuesim.pth to a wheel, and compiles the hot modules and the codecs, if it can.

VENUESIM_COMPILE=0 skips that, and VENUESIM_COMPILE=1 makes a failure an error. Editable installs are plain.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

# What every order and quote passes through. mypyc cannot compile a module that defines a msgspec Struct.
HOT_MODULES = {
    "exchange": "alarms book commands core day_orders entry events floor group ledger level listing market "
    "open_orders order_driven_group orders prices saving shared state stops tables timed_orders trading",
    "exchange/midpoint": "book checks matching pool terms tree waking",
    "exchange/order_driven": "annex bands market state",
    "exchange/warrants": "bounds checks group life market presence quotes rfe saving state tally",
    "gateway": "context logons members monitor states times",
    "gateway/orders": "answered client_ids firm manager orders quotes reporter reports requests resends "
    "shared trader",
    "gateway/optiq": "asked checks codes connection executions gateway names outbox quotes reports "
    "requests session session_protocol templates terms",
    "gateway/transport": "connection message_store output reader",
    "gateway/fix": "admission connection echoes executions extras fields gaps gateway inquiries instructions "
    "message naming outbox parser quoting reports requests sender session session_protocol "
    "tolerance validator values",
    "marketdata": "books detail full_books injection publisher updates view",
    "marketdata/optiq": "codes encoder entries feed packets trades whole_books writer",
    "marketdata/utp": "codes encoder feed history listing packets writer",
    "venuesim/runtime": "clock engine pipeline timekeeper vigil",
    "venuesim/store": "folder records replay",
    "venuewire/fix": "framing tag_numbers tags",
    "venuewire/optiq": "framing market_codes packets schema",
}
PACKAGES = ("exchange", "gateway", "marketdata", "venuesim", "venuewire")
# mypyc's shared library. It derives each module's __file__ from its own, so it lies beside `exchange`.
LIBRARY = "venuesim._packages.native"
CODECS = ("venuewire.fix.codec.native", "venuewire.optiq.native")  # Each from the C files in its folder.
ALLOCATOR = "venuesim.runtime.allocator"


class BuildHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = TemporaryDirectory()
        folder, is_editable = Path(self._scratch.name), version == "editable"
        (folder / "venuesim.pth").write_text(self._startup_line(is_editable), encoding="ascii")
        build_data["force_include"][str(folder / "venuesim.pth")] = "venuesim.pth"
        choice = os.environ.get("VENUESIM_COMPILE")
        if is_editable or choice == "0":
            return
        # In a copy, so that no extension is left in the checkout to hide a later edit.
        for package in PACKAGES:
            shutil.copytree(Path(self.root, package), folder / package)
        result = subprocess.run([sys.executable, __file__], cwd=folder, capture_output=True, text=True)
        if result.returncode and choice == "1":
            raise RuntimeError(f"mypyc failed:\n{result.stdout}{result.stderr}")
        if result.returncode:
            self.app.display_warning("venuesim could not be compiled, and will run as plain Python")
            return
        for extension in folder.rglob(f"*{sysconfig.get_config_var('EXT_SUFFIX')}"):
            if (name := extension.relative_to(folder)).parts[0] != "build":
                build_data["force_include"][str(extension)] = name.as_posix()
        build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()

    def _startup_line(self, is_editable: bool) -> str:
        """Python runs a line of a .pth file if it begins with `import`."""
        source = Path(self.root, "venuesim/startup.py").read_text(encoding="utf-8") + "add_finder()\n"
        if is_editable:
            source += f"hide_in({os.path.normpath(self.root)!r})\n"
        return f"import sys; exec({source!a}, {{'__name__': 'venuesim.startup'}})\n"


def compile_here() -> None:
    from concurrent.futures import ThreadPoolExecutor

    from mypyc.build import mypycify
    from setuptools import Extension, setup
    from setuptools.command.build_ext import build_ext

    class ParallelBuild(build_ext):
        """setuptools compiles one extension's files one after the other, and nearly all are in one."""

        def build_extensions(self) -> None:
            compile_some = self.compiler.compile

            def compile_all(sources: list[str], **options: Any) -> list[str]:
                with ThreadPoolExecutor(os.cpu_count()) as pool:
                    made = pool.map(lambda source: compile_some([source], **options), sources)
                    return [name for names in made for name in names]

            self.compiler.compile = compile_all
            super().build_extensions()

    paths = [f"{package}/{name}.py" for package, names in HOT_MODULES.items() for name in names.split()]
    extensions = mypycify(
        ["--follow-imports=silent", "--ignore-missing-imports", *paths],
        opt_level="1",
        debug_level="0",
        multi_file=True,
        group_name=LIBRARY,
    )
    home = Path(*LIBRARY.split(".")).parent
    home.mkdir()
    for extension in extensions:  # With multi_file, mypyc does not find the headers of a dotted group.
        extension.include_dirs.append(str("build" / home))
    for codec in CODECS:
        sources = sorted(Path(*codec.split(".")).parent.glob("*.c"))
        extensions.append(Extension(codec, [str(path) for path in sources]))
    if sys.platform == "linux":
        extensions.append(Extension(ALLOCATOR, [ALLOCATOR.replace(".", "/") + ".c"]))
    setup(
        packages=[],
        ext_modules=extensions,
        cmdclass={"build_ext": ParallelBuild},
        script_args=["build_ext", "--inplace"],
    )


if __name__ == "__main__":
    compile_here()
