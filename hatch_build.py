"""Puts the compendium's own files, and the commit, inside a wheel for `zika rebuild`."""

import runpy
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class BundleCompendium(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        if version == "editable":
            return
        root = Path(self.root)
        names = runpy.run_path(str(root / "zika_core/base/locations.py"))["shipped_files"]()
        files = {root / name: name for name in names}
        if (root / ".git").exists():
            commit = Path(self.scratch.name, "COMMIT")
            commit.write_bytes(subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=root))
            files[commit] = commit.name
        build_data["force_include"] |= {
            str(f): f"zika_core/compendium/{n}" for f, n in files.items()
        }

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.scratch.cleanup()
