"""Measures kdrop at its limits, shards in one folder, a stop on a signal and `check`'s estimates.

    python3 benches/cluster.py KDROP [CASE...]

It prints CPU time (user and system), which a busy machine disturbs least. The case `most_points`
needs about 7 GB of disk.
"""

import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import median

KDROP = str(Path(shutil.which(sys.argv[1]) or sys.argv[1]).resolve())
NSFNET = "network: {topology: nsfnet, wavelengths: 32}\n"
WAXMAN = (
    "network: {topology: {waxman: {nodes: 1000, mean_degree: 4}}, wavelengths: 80}\n"
    "traffic: {load: 5, destinations: 500}\nrouting: {k: 2}\n"
)
LARGEST = (
    "network: {topology: {waxman: {nodes: 5000, mean_degree: 78}}, wavelengths: 16}\n"
    "traffic: {load: 1000, destinations: 4}\n"
)


@dataclass
class Usage:
    cpu: float
    wall: float
    megabytes: float
    out: str

    def __str__(self) -> str:
        return f"{self.cpu:.1f} s of CPU, {self.wall:.1f} s on the clock, {self.megabytes:.0f} MB"


def kdrop(arguments: str) -> Usage:
    """GNU time gives the memory, since a child of Python starts with Python's."""
    started = time.monotonic()
    with open("stdout", "w") as out:
        command = ["/usr/bin/time", "-o", "peak", "-f", "%M", KDROP, *arguments.split()]
        process = subprocess.Popen(command, stdout=out, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
    wall = time.monotonic() - started
    if status != 0:
        raise SystemExit(f"kdrop {arguments} failed")
    megabytes = int(Path("peak").read_text()) * 1024 / 1e6
    return Usage(usage.ru_utime + usage.ru_stime, wall, megabytes, Path("stdout").read_text())


def scenario(text: str) -> None:
    shutil.rmtree("out", ignore_errors=True)
    Path("s.yaml").write_text(text)


def disk() -> str:
    size = sum(path.stat().st_size for path in Path("out").rglob("*") if path.is_file())
    return f"{size / 1e6:.1f} MB of disk"


def compare(title: str, job: str, text: str) -> None:
    scenario(text)
    check = kdrop("check s.yaml")
    foreseen = "; ".join(re.findall(r"^  (?:time|memory|disk) +(.*)", check.out, re.MULTILINE))
    print(f"{title}\n  check ({check.wall:.1f} s): {foreseen}")
    print(f"  {job}: {kdrop(f'{job} s.yaml -o out')}, {disk()}")


def sweep(count: int) -> None:
    loads = f"traffic: {{load: {{from: 1, to: 100, points: {count}}}}}\n"
    compare(f"{count} points", "run", NSFNET + loads + "run: {requests: 200, replications: 2}")
    kdrop("run s.yaml -o out --shard 0/1")
    print(f"  merge: {kdrop('merge out')}")


def points() -> None:
    sweep(10_000)


def most_points() -> None:
    sweep(100_000)


def replications() -> None:
    run = "traffic: {load: 10}\nrun: {requests: 200, replications: 1000000, samples: 10}"
    compare("1,000,000 replications", "run", NSFNET + run)


def network() -> None:
    compare(
        "5,000 nodes, 195,000 links", "run", LARGEST + "run: {requests: 10000, replications: 2}"
    )


def shards() -> None:
    scenario(
        NSFNET
        + "traffic: {load: {from: 1, to: 100, points: 100}}\n"
        + "run: {requests: 200, replications: 100}"
    )
    for title, changes in (("new folder", ""), ("then with another seed", "--set run.seed=2")):
        cpu = [
            kdrop(f"run s.yaml -o out {changes} --threads 1 --shard {i}/1000").cpu
            for i in range(1000)
        ]
        first, last = 1e3 * median(cpu[:20]), 1e3 * median(cpu[-20:])
        print(
            f"1,000 shards, {title}: the first 20 take {first:.1f} ms each, "
            f"the last 20 {last:.1f} ms"
        )
    print(f"  status: {kdrop('status out')}\n  merge: {kdrop('merge out')}")


def stop() -> None:
    long = "run: {requests: 1e9}"
    for title, text, flags in (
        ("simulating", NSFNET + "traffic: {load: 50}\n" + long, []),
        ("logging events", NSFNET + "traffic: {load: 50}\n" + long, ["--events", "events.jsonl"]),
        ("routing 500 destinations", WAXMAN, []),
        ("finding shortest paths", LARGEST, []),
    ):
        scenario(text)
        process = subprocess.Popen(
            [KDROP, "run", "s.yaml", "-o", "out", *flags], stderr=subprocess.DEVNULL
        )
        time.sleep(3)
        if process.poll() is not None:
            raise SystemExit(f"{title}: kdrop ended before the signal")
        sent = time.monotonic()
        process.send_signal(signal.SIGINT)
        process.wait()
        left = len(list(Path().rglob(".kdrop-*")))
        print(
            f"{title}: stops in {time.monotonic() - sent:.2f} s, and leaves {left} temporary files"
        )


def estimates() -> None:
    multicast = NSFNET + "traffic: {load: 50, destinations: {min: 2, max: 8}}\n"
    flexible = "network: {topology: nsfnet, slots: 320}\ntraffic: {load: 400, bitrate: 100}\n"
    for title, job, text in (
        ("multicast", "run", multicast + "run: {requests: 1e6}"),
        (
            "two routers",
            "run",
            multicast + "routing: {algorithm: [kmtr, adaptive]}\nrun: {requests: 50000}",
        ),
        ("flexible grid", "run", flexible),
        ("failures", "run", multicast + "failures: {mtbf: 200, mttr: 2, recovery: restoration}"),
        ("splitting", "run", NSFNET + "traffic: {load: 80}\nrun: {estimator: splitting}"),
        ("plan for load", "plan", NSFNET + "plan: {find: load, target_blocking: 0.001}"),
        (
            "plan for wavelengths",
            "plan",
            multicast + "plan: {find: wavelengths, target_blocking: 0.001}",
        ),
    ):
        compare(title, job, text)
    scenario(WAXMAN)
    check = kdrop("check s.yaml")
    foreseen = re.findall(r"^  time +(.*)", check.out, re.MULTILINE)[0]
    print(f"500 destinations on 1,000 nodes\n  check ({check.wall:.1f} s): {foreseen}")


CASES: list[Callable[[], None]] = [
    points,
    most_points,
    replications,
    network,
    shards,
    stop,
    estimates,
]

if __name__ == "__main__":
    for case in CASES:
        if case.__name__ in sys.argv[2:] or len(sys.argv) == 2:
            with tempfile.TemporaryDirectory() as folder:
                os.chdir(folder)
                case()
