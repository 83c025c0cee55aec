"""Puts the `tine` program into the wheel, so that `tine.connect()` needs nothing else."""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

BUILD = "source scripts/setup.sh && install_arrow && build release OFF tine"


class BundleServer(BuildHookInterface):  # type: ignore[misc, unused-ignore]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._staging = tempfile.TemporaryDirectory()
        checkout = Path(self.root).parent
        if not self._is_built(checkout):
            self.app.display_warning("No server is bundled: `tine` must be on PATH to start one.")
            return
        install = ["cmake", "--install", "build", "--component", "server", "--strip"]
        subprocess.run([*install, "--prefix", self._staging.name], cwd=checkout, check=True)
        build_data["force_include"][self._staging.name] = "tine/native"
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-linux_x86_64"

    @staticmethod
    def _is_built(checkout: Path) -> bool:
        """Builds it only where the tools are, and no installed Tine would do."""
        if (checkout / "build" / "tine").exists():
            return True
        if shutil.which("tine") or not shutil.which("clang++-19"):
            return False
        return (
            subprocess.run(["bash", "-ec", f"set -o pipefail; {BUILD}"], cwd=checkout).returncode
            == 0
        )

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._staging.cleanup()
