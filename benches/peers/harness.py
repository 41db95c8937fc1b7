"""Timing the command and its peers."""

import os
import subprocess
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.floating[Any]]

ACCURACY = 0.005


def relative_error(values: Array, reference: Array) -> float:
    return float(np.linalg.norm(values.ravel() - reference.ravel()) / np.linalg.norm(reference))


def median_seconds(job: Callable[[], object], runs: int) -> float:
    def once() -> float:
        start = time.perf_counter()
        job()
        return time.perf_counter() - start

    return float(np.median([once() for _ in range(runs)]))


@dataclass
class Resolvent:
    """The command, and the program that times the libraries, in a folder of their own."""

    binary: Path
    xtask: Path
    folder: Path

    def save(self, name: str, values: Array) -> None:
        np.save(self.folder / name, values)

    def start(self, arguments: str, kernel: str = "") -> subprocess.Popen[bytes]:
        command = [str(self.binary), *arguments.split(), "--quiet", "-o", "out.npy"]
        return subprocess.Popen(command, cwd=self.folder, env=os.environ | {"RESOLVENT_SIMD": kernel})

    def run(self, arguments: str, kernel: str = "") -> None:
        (self.folder / "out.npy").unlink(missing_ok=True)
        if self.start(arguments, kernel).wait() != 0:
            raise SystemExit(f"failed: resolvent {arguments}")

    def result(self, arguments: str) -> Array:
        self.run(arguments)
        return np.load(self.folder / "out.npy")

    def kernels(self) -> list[str]:
        """The instruction sets that this CPU runs, fastest first."""
        self.save("probe.npy", np.ones((1, 1), np.float32))

        def runs(kernel: str) -> bool:
            command = [str(self.binary), "convert", "probe.npy", "-o", "out.npy"]
            environment = os.environ | {"RESOLVENT_SIMD": kernel}
            return subprocess.run(command, cwd=self.folder, env=environment, capture_output=True).returncode == 0

        return [kernel for kernel in ("avx512", "avx2", "portable") if runs(kernel)]

    def seconds(self, commands: list[str], threads: int | None, kernel: str) -> float:
        flag = f" --threads {threads}" if threads else ""

        def job() -> None:
            for arguments in commands:
                self.run(arguments + flag, kernel)

        return median_seconds(job, 15)

    def library_seconds(self, race: "Race", threads: int | None, kernel: str) -> float:
        environment = os.environ | {"RESOLVENT_SIMD": kernel, "RAYON_NUM_THREADS": str(threads or 0)}
        command = [str(self.xtask), "stopwatch", *race.library.split()]
        seconds = float(subprocess.check_output(command, cwd=self.folder, env=environment))
        race.check(np.load(self.folder / "out.npy"))
        return seconds


@dataclass
class Race:
    """One job, done by a peer, by the libraries and by the command. Our results must be close to `answer`."""

    work: str
    peer: str
    peer_seconds: float
    library: str
    commands: list[str]
    answer: Array
    allowed: float
    seconds: dict[str, float] = field(default_factory=dict)

    def check(self, result: Array) -> None:
        difference = relative_error(result, self.answer)
        if not difference <= self.allowed:
            raise SystemExit(f"{self.work}: the answers differ by {difference:.1e}")
