"""Writes tests/fixtures with the Python libraries that users' files come from.

Needs numpy, scipy, h5py, tifffile, imagecodecs, nibabel and pillow. Unless a test says
otherwise, an array holds 0, 1, 2, ... in row-major order.
"""

from pathlib import Path
from typing import Any

import h5py
import nibabel
import numpy as np
import scipy.io
import scipy.sparse
import tifffile
from numpy.typing import NDArray
from PIL import Image

OUT = Path(__file__).parent / "fixtures"


def ramp(dtype: str, *shape: int) -> NDArray[Any]:
    shape = shape or (2, 3, 4)
    return np.arange(np.prod(shape)).reshape(shape).astype(dtype)


def npy() -> None:
    np.save(OUT / "fortran.npy", np.asfortranarray(ramp(">i2")))
    np.save(OUT / "half.npy", ramp("<f2"))
    np.save(OUT / "complex.npy", ramp("c8"))
    np.save(OUT / "records.npy", np.zeros(2, [("a", "f4"), ("b", "i4")]))


def tiff() -> None:
    calibration = {"cf": 0, "c0": -32768.0, "c1": 1.0, "vunit": "Gray Value"}
    tifffile.imwrite(OUT / "calibrated.tif", ramp("u2", 2, 3) + 32768, imagej=True, metadata=calibration)

    def write(name: str, data: NDArray[Any], **options: Any) -> None:
        tifffile.imwrite(OUT / name, data, **{"photometric": "minisblack", **options})

    write("tiled.tif", ramp("u2", 2, 18, 20), tile=(16, 16), compression="zlib", predictor=True, bigtiff=True)
    write("lzw.tif", ramp(">f4"), compression="lzw", rowsperstrip=2, byteorder=">", metadata=None)
    write("white.tif", ramp("u1"), compression="packbits", photometric="miniswhite")
    calibration = {"axes": "TZYX", "unit": "micron", "spacing": 3.0}
    write("imagej.tif", ramp("u2", 2, 3, 2, 5), imagej=True, resolution=(4, 2), metadata=calibration)
    write("one_directory.tif", ramp(">u2"), imagej=True, truncate=True, byteorder=">")
    write("colour.tif", ramp("u1", 2, 2, 3), photometric="rgb")
    write("complex.tif", ramp("c8", 2, 2))
    write("zstd.tif", ramp("u1", 2, 2), compression="zstd")


def png() -> None:
    Image.fromarray(ramp("u2", 15, 20)).save(OUT / "grey16.png")
    Image.fromarray(ramp("u1", 2, 9) % 3 == 0).save(OUT / "mask.png")
    Image.fromarray(ramp("u1", 2, 2, 3)).save(OUT / "colour.png")


def nifti() -> None:
    affine = np.array([[-2.0, 0, 0, 30], [0, 0, 4, -40], [0, -3, 0, 10], [0, 0, 0, 1]])
    placed = nibabel.Nifti1Image(ramp("i2"), affine)
    placed.set_qform(affine, "scanner")
    nibabel.save(placed, OUT / "placed.nii")
    affine = np.diag([0.5, 2.0, 3.0, 1.0])
    scaled = nibabel.Nifti1Image((2 * ramp("i2") + 6).T, affine)
    scaled.header.set_slope_inter(0.5, -3)
    scaled.header.set_xyzt_units("mm", "sec")
    nibabel.save(scaled, OUT / "scaled.nii.gz")
    header = nibabel.Nifti2Header(endianness=">")
    nibabel.save(nibabel.Nifti2Image(ramp("f4").T, affine, header), OUT / "version2.nii")
    nibabel.save(nibabel.Nifti1Pair(ramp("u1").T, affine), OUT / "pair.hdr")


def matlab() -> None:
    scipy.io.savemat(OUT / "one.mat", {"note": "text", "count": 3, "image": ramp("i4")})
    scan = {"title": "text", "inner": {"sinogram": ramp("f4")}, "angles": ramp("f8", 5)}
    others = {"z": ramp("c16", 2), "cells": np.array([1, "a"], object)}
    scipy.io.savemat(OUT / "struct.mat", {"scan": scan, **others}, do_compression=True)
    with h5py.File(OUT / "v73.mat", "w", userblock_size=512, libver="v108") as file:
        file.create_dataset("image", data=ramp("f8")).attrs["MATLAB_class"] = np.bytes_("double")
        file.create_dataset("note", data=ramp("u2", 4, 1)).attrs["MATLAB_class"] = np.bytes_("char")
    with open(OUT / "v73.mat", "r+b") as raw:
        raw.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\x02IM")


def hdf5() -> None:
    with h5py.File(OUT / "exchange.h5", "w") as file:
        file.create_dataset("exchange/data", data=ramp(">u2"), chunks=(1, 2, 3), compression="gzip", shuffle=True)
        file["exchange/data_white"] = np.full((1, 3, 4), 90, "u2")
        file["exchange/theta"] = [0, np.pi / 2]
        file["exchange/theta"].attrs["units"] = "rad"
    with h5py.File(OUT / "frames.h5", "w", libver="v108") as file:
        dark, flat, (first, second) = np.full((3, 4), 1), np.full((3, 4), 90), ramp("i8")
        file["frames"] = np.stack([dark, flat, first, flat + 2, second, dark + 50]).astype("u2")
    with h5py.File(OUT / "nxtomo.nxs", "w", libver="v108") as file:
        detector = file.create_group("entry/instrument/detector")
        detector["data"] = h5py.ExternalLink("frames.h5", "/frames")
        detector["image_key"] = [2, 1, 0, 1, 0, 3]
        for name, size in (("x_pixel_size", 0.5), ("y_pixel_size", 2.0)):
            detector.create_dataset(name, data=size).attrs["units"] = "um"
        file["entry/sample/rotation_angle"] = [0.0, 0, 10, 10, 20, 20]
        file["entry/loop"] = h5py.SoftLink("/entry")
    with h5py.File(OUT / "odd.h5", "w", libver="v110") as file:
        file["complex"] = ramp("c8", 2)
        file.create_dataset("lzf", data=np.zeros(200), compression="lzf")
        wide = np.broadcast_to(ramp("u1", 3, 5, 1), (3, 5, 40_000))
        file.create_dataset("wide", data=wide, chunks=(3, 2, 40_000), compression="gzip")
        file.create_dataset("vast", (1 << 20, 1 << 20, 1 << 10), "u1", chunks=(64, 64, 64))
        layout = h5py.VirtualLayout((6, 3, 4), "u2")
        layout[:] = h5py.VirtualSource("frames.h5", "frames", (6, 3, 4))
        file.create_virtual_dataset("group/virtual", layout)


def matrix_market() -> None:
    matrix = np.array([[2.0, -1, 0], [-1, 0, 0.5], [0, 0.5, 4]])
    scipy.io.mmwrite(OUT / "symmetric.mtx", scipy.sparse.coo_array(matrix), symmetry="symmetric")
    scipy.io.mmwrite(OUT / "dense.mtx", ramp("f8", 2, 3))


if __name__ == "__main__":
    OUT.mkdir(exist_ok=True)
    for write_format in (npy, tiff, png, nifti, matlab, hdf5, matrix_market):
        write_format()
