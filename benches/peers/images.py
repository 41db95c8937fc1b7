"""TV denoising and deblurring. Each peer gets single precision, tuned steps, and the fewest iterations that work."""

from collections.abc import Callable
from functools import partial

import numpy as np
import odl
import pylops
import pyproximal
from harness import ACCURACY, Array, Race, Resolvent, median_seconds, relative_error
from pyproximal.optimization.primaldual import PrimalDual
from scipy.ndimage import convolve1d
from skimage.data import camera
from skimage.restoration import denoise_tv_chambolle

SHAPE = (512, 512)
TAPS = np.exp(-(np.arange(-6, 7) ** 2) / 8)
TAPS /= TAPS.sum()
DEBLUR_ALPHA = 0.002
# Scaling the gradient to the norm of the blur lets both take their longest step.
SCALE = 8**-0.5

Watch = Callable[[Array], None] | None


def with_noise(image: Array, deviation: float) -> Array:
    return (image + np.random.default_rng(0).normal(0, deviation, SHAPE)).astype(np.float32)


def photograph() -> Array:
    return np.asarray(camera(), np.float32) / 255


def denoise(ours: Resolvent) -> Race:
    noisy, alpha = with_noise(photograph(), 0.1), 0.1
    ours.save("noisy.npy", noisy)
    command = f"denoise noisy.npy --alpha {alpha}"
    minimiser = ours.result(f"{command} --tol 1e-4")
    ours.save("minimiser.npy", minimiser)

    def peer(iterations: int) -> Array:
        return denoise_tv_chambolle(noisy, weight=alpha, eps=0, max_num_iter=iterations)

    too_few, enough = 1, 2
    while relative_error(peer(enough), minimiser) > ACCURACY:
        if enough > 4000:
            raise SystemExit("scikit-image does not reach our minimiser")
        too_few, enough = enough, 2 * enough
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        too_few, enough = (middle, enough) if relative_error(peer(middle), minimiser) > ACCURACY else (too_few, middle)
    seconds, name = median_seconds(lambda: peer(enough), 5), f"scikit-image, {enough} iterations"
    return Race("TV denoising to 0.5%", name, seconds, f"denoise {alpha}", [command], minimiser, ACCURACY)


def blur(image: Array) -> Array:
    """A Gaussian of 2 pixels with mirrored edges. It is its own adjoint."""
    return convolve1d(convolve1d(image.reshape(SHAPE), TAPS, axis=0), TAPS, axis=1)


def with_pyproximal(blurred: Array, tau: float, iterations: int, watch: Watch) -> Array:
    def flat_blur(image: Array) -> Array:
        return blur(image).ravel()

    size = blurred.size
    convolution = pylops.FunctionOperator(flat_blur, flat_blur, size, size, dtype="float32")
    gradient = SCALE * pylops.Gradient(SHAPE, kind="forward", edge=False, dtype="float32")
    terms = [pyproximal.L2(b=blurred.ravel()), pyproximal.L21(ndim=2, sigma=DEBLUR_ALPHA / SCALE)]
    return PrimalDual(
        pyproximal.Quadratic(),
        pyproximal.VStack(terms, nn=[size, 2 * size]),
        pylops.VStack([convolution, gradient], dtype="float32"),
        blurred.ravel(),
        tau,
        0.95 / tau,
        niter=iterations,
        callback=watch,
    )


def with_odl(blurred: Array, tau: float, iterations: int, watch: Watch) -> Array:
    space = odl.uniform_discr([0, 0], SHAPE, SHAPE, dtype="float32")

    class Blur(odl.Operator):  # type: ignore[misc]
        def _call(self, x: odl.DiscretizedSpace) -> Array:
            return blur(x.data)

        @property
        def adjoint(self) -> "Blur":
            return self

    gradient = SCALE * odl.Gradient(space, pad_mode="symmetric")
    squares = 0.5 * odl.functionals.L2NormSquared(space).translated(space.element(blurred))
    terms = odl.functionals.SeparableSum(squares, DEBLUR_ALPHA / SCALE * odl.functionals.GroupL1Norm(gradient.range))
    x = space.element(blurred.copy())
    operator = odl.BroadcastOperator(Blur(space, space, linear=True), gradient)
    callback = (lambda x: watch(x.data)) if watch else None
    odl.solvers.pdhg(
        x, odl.functionals.ZeroFunctional(space), terms, operator, iterations, tau, 0.95 / tau, callback=callback
    )
    return x.data


class CloseEnough(Exception):
    """Ends a peer's run."""


def iterations_needed(solve: Callable[[int, Watch], Array], minimiser: Array, most: int) -> int:
    """More than `most` if those do not suffice."""
    taken = 0

    def watch(image: Array) -> None:
        nonlocal taken
        taken += 1
        if relative_error(image, minimiser) <= ACCURACY:
            raise CloseEnough

    try:
        solve(most, watch)
    except CloseEnough:
        return taken
    return most + 1


def deblur(ours: Resolvent) -> Race:
    blurred = with_noise(blur(photograph()), 0.01)
    ours.save("blurred.npy", blurred)
    ours.save("psf.npy", np.outer(TAPS, TAPS).astype(np.float32))
    command = f"deblur blurred.npy --psf psf.npy --alpha {DEBLUR_ALPHA}"
    minimiser = ours.result(f"{command} --tol 2e-4")
    ours.save("minimiser.npy", minimiser)

    fewest, best_tau = 1000, 0.0
    for tau in (8.0, 5.6, 11.0, 4.0, 16.0, 2.8, 22.0):
        needed = iterations_needed(partial(with_pyproximal, blurred, tau), minimiser, fewest)
        if needed <= fewest:
            fewest, best_tau = needed, tau
    if not best_tau:
        raise SystemExit("PyProximal does not reach our minimiser")
    finishes = []
    for name, solver in (("PyProximal", with_pyproximal), ("ODL", with_odl)):
        needed = iterations_needed(partial(solver, blurred, best_tau), minimiser, 2 * fewest)
        if needed > 2 * fewest:
            raise SystemExit(f"{name} does not reach our minimiser")
        seconds = median_seconds(partial(solver, blurred, best_tau, needed, None), 3)
        finishes.append((seconds, f"{name}, {needed} iterations"))
        print(f"  {name}: {seconds:.2f} s for {needed} iterations with tau {best_tau}", flush=True)
    seconds, peer = min(finishes)
    return Race("TV deblurring to 0.5%", peer, seconds, f"deblur {DEBLUR_ALPHA}", [command], minimiser, ACCURACY)
