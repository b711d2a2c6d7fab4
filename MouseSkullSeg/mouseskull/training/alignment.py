"""Bring the public anatomy volumes into head space."""

from pathlib import Path

import numpy as np
import SimpleITK as sitk
from scipy import fft, optimize
from scipy import ndimage as ndi
from scipy.spatial.transform import Rotation

from ..core.arrays import Image, Mask, Vector
from ..core.fields import Fields


def read_isotropic(path: Path, rostral_sign: int = 1) -> tuple[Image, float]:
    """Voxels along (rostral, dorsal, across) of a file with j along the head and k dorsal, and their size."""
    image = sitk.ReadImage(str(path))
    voxels = sitk.GetArrayFromImage(image).transpose(1, 0, 2)[::rostral_sign]
    return np.ascontiguousarray(voxels), float(image.GetSpacing()[0])


def resample(
    voxels: Image, voxel_mm: float, to_file: Vector, like: Fields, shift_mm: Image | None = None, order: int = 1
) -> Image:
    """Sample a file on the grid of `like`. `to_file` maps head space, moved by `shift_mm`, to the file's mm."""
    points = np.indices(like.values.shape[:3], np.float32) * np.float32(like.step_mm)
    points += like.corner.astype(np.float32)[:, None, None, None]
    if shift_mm is not None:
        points += shift_mm
    matrix = (to_file / voxel_mm).astype(np.float32)
    index = np.tensordot(matrix[:, :3], points, 1) + matrix[:, 3, None, None, None]
    return np.asarray(ndi.map_coordinates(voxels, index, np.float32, order=order))


def find_skull(bone: Image, soft: Image, voxel_mm: float, shell: Vector, interior: Vector) -> Vector:
    """The affine map that lays `shell` points on a CT head's bone and `interior` points on its soft tissue."""
    cell_mm = 4 * voxel_mm
    on_bone, on_soft = (ndi.gaussian_filter(share, 2.0) for share in (bone, soft))
    size = (64, 64, 64)
    spectra = [fft.rfftn(share[::4, ::4, ::4], size) for share in (on_bone, on_soft)]
    starts = []
    for rotation in Rotation.random(2500, np.random.default_rng(0)).as_matrix():
        product = 0
        for points, spectrum, weight in zip((shell, interior), spectra, (2.5, 1.0), strict=True):
            stamp = np.zeros(size, np.float32)
            np.add.at(stamp, tuple(np.rint(rotation @ points / cell_mm).astype(int) % 64), weight / points.shape[1])
            product = product + spectrum * fft.rfftn(stamp).conj()
        match = fft.irfftn(product, size)
        offset = np.array(np.unravel_index(match.argmax(), size)) * cell_mm
        starts.append((match.max(), np.column_stack([rotation, offset])))

    def mismatch(change: Vector, start: Vector) -> float:
        matrix = start + change.reshape(3, 4) * [0.1, 0.1, 0.1, 1]
        shares = [
            ndi.map_coordinates(share, (matrix[:, :3] @ points + matrix[:, 3:]) / voxel_mm, order=1).mean()
            for points, share in ((shell, on_bone), (interior, on_soft))
        ]
        stretch = np.linalg.svd(matrix[:, :3], compute_uv=False) - 1
        return float(-2.5 * shares[0] - shares[1] + 4 * stretch @ stretch)

    best = [start for _, start in sorted(starts, key=lambda start: -start[0])[:6]]
    fits = [optimize.minimize(mismatch, np.zeros(12), (start,), "L-BFGS-B", options={"eps": 1e-2}) for start in best]
    winner = int(np.argmin([fit.fun for fit in fits]))
    return np.asarray(best[winner] + fits[winner].x.reshape(3, 4) * [0.1, 0.1, 0.1, 1])


def match_extent(mask: Mask, voxel_mm: float, cavity: Mask, like: Fields) -> Vector:
    """The map that gives a brain mask the cavity's centre and spread."""
    source = np.argwhere(mask) * voxel_mm
    target = np.argwhere(cavity) * like.step_mm + like.corner

    def root(points: Vector) -> Vector:
        values, vectors = np.linalg.eigh(np.cov(points.T))
        return np.asarray(vectors * np.sqrt(values) @ vectors.T)

    # Each cloud is levelled first: a shear would otherwise stand in for the difference in pitch.
    def levelling(points: Vector) -> Vector:
        long_axis = np.linalg.eigh(np.cov(points.T))[1][:, -1]
        return np.asarray(Rotation.from_rotvec([0, 0, -np.arctan(long_axis[1] / long_axis[0])]).as_matrix())

    from_source, from_target = levelling(source), levelling(target)
    matrix = from_source.T @ root(source @ from_source.T) @ np.linalg.inv(root(target @ from_target.T)) @ from_target
    return np.column_stack([matrix, source.mean(0) - matrix @ target.mean(0)])


def demons(fixed: Image, moving: Image, step_mm: float, smoothing_mm: float) -> Image:
    """The shift in mm, shaped (3, ...), at which `moving` must be read to look like `fixed`."""
    shrink = 3
    images = [
        sitk.GetImageFromArray(ndi.gaussian_filter(image.astype(np.float32), shrink / 2)[::shrink, ::shrink, ::shrink])
        for image in (fixed, moving)
    ]
    method = sitk.FastSymmetricForcesDemonsRegistrationFilter()
    method.SetNumberOfIterations(50)
    method.SetStandardDeviations(smoothing_mm / (shrink * step_mm))
    field = sitk.GetArrayFromImage(method.Execute(*images))[..., ::-1].astype(np.float32) * shrink * step_mm
    return np.stack(
        [
            ndi.affine_transform(field[..., axis], [1 / shrink] * 3, output_shape=fixed.shape, order=1, mode="nearest")
            for axis in range(3)
        ]
    )
