"""Projection, filtered backprojection and PET against ASTRA's CPU code."""

import time

import astra
import numpy as np
from harness import ACCURACY, Array, Race, Resolvent, median_seconds, relative_error
from scipy.ndimage import gaussian_filter

SIZE, VIEWS, BINS = 512, 720, 725
FAN = "--angles 0:360 --fan flat --source-axis 2048 --source-detector 4096 --bin-size 2"

# Centre, half-axes, turn in degrees and activity; later rows overwrite earlier ones.
EMISSION = [
    (0, 0, 0.78, 0.62, 0, 1),
    (-0.32, 0.12, 0.24, 0.24, 0, 4),
    (-0.32, 0.12, 0.15, 0.15, 0, 1),
    (0.34, 0.18, 0.14, 0.22, -25, 0.2),
    (0.10, -0.32, 0.12, 0.12, 0, 3),
    (0.42, -0.25, 0.05, 0.05, 0, 5),
    (-0.25, -0.36, 0.03, 0.03, 0, 6),
]


def activity(x: Array, y: Array) -> Array:
    values = np.zeros(np.broadcast(x, y).shape, np.float32)
    for cx, cy, a, b, turn, value in EMISSION:
        cos, sin = np.cos(np.radians(turn)), np.sin(np.radians(turn))
        along, across = (x - cx) * cos + (y - cy) * sin, (y - cy) * cos - (x - cx) * sin
        values[(along / a) ** 2 + (across / b) ** 2 <= 1] = value
    return values


def smooth_phantom() -> Array:
    axis = np.linspace(-1, 1, SIZE, dtype=np.float32)
    return gaussian_filter(activity(axis, -axis[:, None]), 1.5)


def parallel(size: int, views: int, bins: int) -> astra.OpTomo:
    rays = astra.create_proj_geom("parallel", 1.0, bins, np.arange(views) * np.pi / views)
    return astra.OpTomo(astra.create_projector("linear", rays, astra.create_vol_geom(size, size)))


def pair(ours: Resolvent, beam: str, name: str, peer: astra.OpTomo, flags: str, allowed: float) -> Race:
    image = smooth_phantom()
    sinogram = peer.FP(image)
    ours.save("image.npy", image)
    ours.save("sinogram.npy", sinogram)
    commands = [
        f"project image.npy --views {VIEWS} --bins {BINS} {flags}",
        f"backproject sinogram.npy --size {SIZE} {flags}",
    ]
    if not relative_error(ours.result(commands[0]), sinogram) <= allowed:
        raise SystemExit(f"the {beam} sinograms differ")
    seconds = median_seconds(lambda: peer.BP(peer.FP(image)), 3)
    return Race(f"{beam} projection pair", name, seconds, beam, commands, peer.BP(sinogram), allowed)


def parallel_pair(ours: Resolvent) -> Race:
    return pair(ours, "parallel", "ASTRA linear", parallel(SIZE, VIEWS, BINS), "", 1e-3)


def fan_pair(ours: Resolvent) -> Race:
    rays = astra.create_proj_geom("fanflat", 2.0, BINS, np.arange(VIEWS) * 2 * np.pi / VIEWS, 2048, 2048)
    peer = astra.OpTomo(astra.create_projector("line_fanflat", rays, astra.create_vol_geom(SIZE, SIZE)))
    return pair(ours, "fan", "ASTRA line_fanflat", peer, FAN, 0.02)


def fbp(ours: Resolvent) -> Race:
    peer = parallel(SIZE, VIEWS, BINS)
    sinogram = peer.FP(smooth_phantom())
    ours.save("sinogram.npy", sinogram)
    commands, answer = [f"fbp sinogram.npy --size {SIZE}"], peer.reconstruct("FBP", sinogram)
    seconds = median_seconds(lambda: peer.reconstruct("FBP", sinogram), 3)
    return Race("filtered backprojection", "ASTRA FBP", seconds, "fbp", commands, answer, 0.02)


def pet_counts() -> Array:
    random = np.random.default_rng(0)
    x, y = random.uniform(-1, 1, (2, 13_000_000)).astype(np.float32)
    events = np.flatnonzero(random.uniform(0, 6, x.size) < activity(x, y))[:1_000_000]
    views = random.integers(0, 256, events.size)
    bins = np.rint(128 + 128 * (x[events] * np.cos(views * np.pi / 256) + y[events] * np.sin(views * np.pi / 256)))
    return np.bincount(views * 257 + bins.astype(int), minlength=256 * 257).reshape(256, 257).astype(np.float32)


def pet(ours: Resolvent) -> Race:
    """PDHG with the best dual step for this problem, stopped by an oracle the moment that it is close enough."""
    counts, alpha, pixel, sigma = pet_counts(), 0.08, 1 / 128, 0.007
    tau = 1 / (sigma * (8 + 3.828))
    ours.save("counts.npy", counts)
    command = f"pet counts.npy --size 256 --bin-size {pixel} --alpha {alpha}"
    minimiser, peer = ours.result(f"{command} --tol 2e-4"), parallel(256, 256, 257)
    ours.save("minimiser.npy", minimiser)

    u = np.full((256, 256), counts.sum() / (pixel * peer.FP(np.ones((256, 256), np.float32)).sum()), np.float32)
    ahead, w, p = u, np.zeros_like(counts), np.zeros((2, 256, 256), np.float32)
    start, pairs = time.perf_counter(), 0
    while relative_error(u, minimiser) > ACCURACY:
        if pairs == 1000:
            raise SystemExit("PDHG on ASTRA does not reach our minimiser")
        w += sigma * pixel * peer.FP(ahead)
        w = (1 + w - np.sqrt((w - 1) ** 2 + 4 * sigma * counts)) / 2
        p[0, :-1] += sigma * np.diff(ahead, axis=0)
        p[1, :, :-1] += sigma * np.diff(ahead, axis=1)
        p /= np.maximum(1, np.hypot(p[0], p[1]) / alpha)
        divergence = np.diff(p[0], axis=0, prepend=np.float32(0)) + np.diff(p[1], axis=1, prepend=np.float32(0))
        before, u = u, np.maximum(u - tau * (pixel * peer.BP(w) - divergence), 0)
        ahead, pairs = 2 * u - before, pairs + 1
    seconds, name = time.perf_counter() - start, f"PDHG on ASTRA, {pairs} pairs"
    return Race("PET to 0.5%", name, seconds, f"pet {alpha}", [command], minimiser, ACCURACY)
