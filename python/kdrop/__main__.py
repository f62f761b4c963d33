"""The `kdrop` command."""

import signal
import sys
from pathlib import Path

from kdrop import _core


def installed_command() -> Path:
    """Finds the script that pip made, which Slurm's jobs are to start."""
    started = Path(sys.argv[0])
    if started.name != "__main__.py":
        return started.absolute()
    from importlib.metadata import files

    scripts = [file for file in files("kdrop") or [] if file.name in ("kdrop", "kdrop.exe")]
    return Path(scripts[0].locate()).resolve() if scripts else Path("kdrop")


def main() -> int:
    """Runs the command with the arguments of this process, and gives its exit status."""
    # The command deals with signals itself.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _core.command_line(installed_command(), sys.argv[1:])


if __name__ == "__main__":
    sys.exit(main())
