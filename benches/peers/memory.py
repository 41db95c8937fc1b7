"""Peak memory against the size of a slice, and against the allowance for a stack."""

import subprocess
import sys
import time

import numpy as np
from harness import Array, Resolvent
from tomography import activity

# A child starts out with its parent's peak, so a fresh, small interpreter does the measuring.
MEASURE = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], check=True, stderr=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10))
"""


def peak_megabytes(ours: Resolvent, arguments: str) -> float:
    command = [sys.executable, "-S", "-c", MEASURE, str(ours.binary), *arguments.split(), "-o", "out.npy"]
    return float(subprocess.check_output(command, cwd=ours.folder))


def sinogram(ours: Resolvent, side: int) -> Array:
    axis = np.linspace(-1, 1, side, dtype=np.float32)
    ours.save("image.npy", activity(axis, -axis[:, None]))
    exact = ours.result(f"project image.npy --views {side} --bins {side}")
    return np.random.default_rng(0).poisson(exact).astype(np.float32)


def growth(ours: Resolvent) -> list[str]:
    lines = ["| side, views and bins | image and data, MB | `fbp` | `ct` | `pet` |", "| --- " * 5 + "|"]
    for side in (128, 256, 512, 1024, 2048):
        ours.save("sinogram.npy", sinogram(ours, side))
        jobs = ("fbp", "ct --alpha 1 --max-iter 2", "pet --alpha 1 --max-iter 2")
        peaks = " | ".join(f"{peak_megabytes(ours, f'{job} sinogram.npy'):.0f}" for job in jobs)
        lines.append(f"| {side} | {8 * side**2 / 2**20:.1f} | {peaks} |")
    return lines


def stack(ours: Resolvent) -> list[str]:
    """A stack of 320 MB, and as much output, within an allowance of 32 MB."""
    slices, one = 1280, sinogram(ours, 256)
    ours.save("stack.npy", np.broadcast_to(one[:, None], (256, slices, 256)))
    lines = ["| job | slices | peak memory, MB | ms for a slice |", "| --- " * 4 + "|"]
    for job, count in (("fbp", slices), ("pet --alpha 5", 256)):
        start = time.perf_counter()
        peak = peak_megabytes(ours, f"{job} stack.npy --memory 32M --slices 0:{count}")
        lines.append(f"| `{job}` | {count} | {peak:.0f} | {(time.perf_counter() - start) / count * 1e3:.1f} |")
    return lines
