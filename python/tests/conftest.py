import os
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pytest


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def scenario() -> dict[str, Any]:
    return {
        "network": {"topology": "nsfnet", "wavelengths": 4},
        "traffic": {"load": 12, "destinations": {"min": 1, "max": 4}},
        "routing": {"k": 2},
        "run": {"requests": 200, "replications": 2, "samples": 4},
    }


@pytest.fixture
def command() -> Callable[..., subprocess.CompletedProcess[str]]:
    """Runs the command that was installed with the package."""

    def run(*arguments: str) -> subprocess.CompletedProcess[str]:
        program = os.path.join(os.path.dirname(sys.executable), "kdrop")
        return subprocess.run([program, *arguments], capture_output=True, text=True, check=False)

    return run
