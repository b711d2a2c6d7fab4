"""Paint an individual's tissues onto an anatomy, at any points in head space."""

from enum import IntEnum

import numpy as np

from ..arrays import Image, Vector
from .anatomy import Anatomy
from .individual import Individual, random_fields
from .shapes import capsule, ellipsoid, merge, ramp

BRAINCASE_MM = 0.75
FORAMEN = (-5.2, -1.9, 0.0)
CORD_IN_BRAIN_MM = 2.6
"""Published brain masks take in about this much of the cord."""


class Tissue(IntEnum):
    """Grey matter and muscle come in two shades, whose mixture makes their texture."""

    GREY_DARK, GREY_BRIGHT, DEEP_GREY, WHITE, FLUID, FISSURE, LESION, LESION_CORE = range(8)
    SINUS, NERVE, BONE, MARROW, WOUND, AIR, MUCOSA, EYE, GLAND = range(8, 17)
    DERMIS, SUBCUTIS, PERIOSTEUM, FASCIA, FAT, MUSCLE_DARK, MUSCLE_BRIGHT, GEL = range(17, 25)


class Head:
    def __init__(self, anatomy: Anatomy, individual: Individual) -> None:
        rng = np.random.default_rng(individual.seed)
        self.anatomy, self.individual = anatomy, individual
        self.broad = random_fields(rng, 8, 1.0, 2.0)
        self.fine = random_fields(rng, 4, 0.4, 1.3)

    def paint(self, points: Vector, edge_mm: float) -> tuple[Image, Image, Image]:
        """Shares of cells `edge_mm` wide around (3, n) points: of each tissue, of brain, and of braincase."""
        painter = _Painter(self, points, edge_mm)
        brain = painter.brain()
        braincase = painter.bone()
        painter.soft_tissue()
        return painter.shares, brain, braincase


class _Painter:
    """Paints from the inside outwards: each tissue takes only what the earlier ones left."""

    def __init__(self, head: Head, points: Vector, edge_mm: float) -> None:
        self.head, self.it, self.edge_mm = head, head.individual, edge_mm
        broad = head.broad.at(points)
        self.points = points + self.it.warp * broad[:3]
        self.roof_noise, self.skin_noise, self.scalp_noise, self.patches, self.glands = broad[3:]
        self.sheets, self.blobs, self.grain, self.bumps = head.fine.at(points)
        self.rostral, self.dorsal, self.across = self.whole = tuple(self.points)
        self.half = (self.rostral, self.dorsal, np.abs(self.across))
        self.cavity, self.shell, self.bones, self.skin, self.air = head.anatomy.head.at(self.points)
        self.own_thickness = np.clip(self.cavity - self.shell, 0.15, 0.5)
        self.cavity += (
            self.it.ridge * np.exp(-2 * self.across**2) * ramp(self.dorsal, 1.5, 2.5) * ramp(self.patches, -2, 1)
        )
        if self.it.kind == "no head":
            self.cavity, self.shell = self.cavity * 0 + 9, self.shell * 0 + 9
            self.bones = np.abs(self.patches + 0.3 * self.bumps - 1) - 0.1 * self.it.roof_scale
        self.along_cord = FORAMEN[0] - self.rostral
        lift = self.dorsal - FORAMEN[1] - self.it.cord_slope * np.maximum(self.along_cord - 0.5, 0)
        width = np.sqrt(lift**2 + (0.8 * self.across) ** 2 + np.minimum(self.along_cord, 0) ** 2)
        self.cord = width - 1.15 - 0.25 * ramp(self.along_cord, 3, 0) + 9 * (self.it.kind == "no head")
        self.canal = np.minimum(self.cavity, self.cord)
        self.shares = np.zeros((len(Tissue), points.shape[1]), np.float32)
        self.left = np.ones(points.shape[1], np.float32)

    def inside(self, distance: Image) -> Image:
        return np.asarray(np.clip(0.5 - distance / self.edge_mm, 0, 1))

    def take(self, share: Image) -> Image:
        taken = np.minimum(share, self.left)
        self.left -= taken
        return np.asarray(taken)

    def fill(self, total: Image, layers: list[tuple[Tissue, Image]], rest: Tissue) -> None:
        """Divide `total` among layers, of which the earlier cover the later."""
        for tissue, cover in layers:
            part = total * cover
            self.shares[tissue] += part
            total = total - part
        self.shares[rest] += total

    def brain(self) -> Image:
        it, within = self.it, self.inside(self.canal)
        radius = it.sinus * (1 + 0.25 * self.scalp_noise)
        sinus = np.hypot(self.across, 0.8 * (self.cavity + 0.6 * radius)) - radius + ramp(self.dorsal, 1.2, 0.2)
        if it.cross_sinuses:
            seam = np.minimum(np.abs(self.rostral + 2.7 - 0.03 * self.across**2), np.abs(self.rostral - 5.3))
            sinus = np.minimum(sinus, np.hypot(0.6 * seam, self.cavity) - it.cross_sinuses + ramp(self.dorsal, 0.5, -1))
        self.shares[Tissue.SINUS] = self.take(within * self.inside(sinus))
        total = self.take(np.maximum(within - (1 - self.left), 0))

        ventricles, white, deep, fissure, texture = self.head.anatomy.brain.at(self.points)
        midline = self.inside(np.abs(self.across) - 0.03) * np.maximum(
            ramp(self.dorsal, 1.8, 2.2), ramp(self.rostral, 3.3, 4)
        )
        cisterns = 1 + self.patches * ramp(self.dorsal, 1.5, -1.5) + 2 * ramp(self.rostral, -4.5, -6)
        layers = []
        if it.nerves:
            # Nerves and the pituitary lie within the cavity, and count as brain.
            nerves = capsule(self.half, (-1.5, -2.8, 1.7), (4.5, -2.7, 1.0), it.nerves)
            nerves = np.minimum(nerves, ellipsoid(self.whole, (-1.0, -2.7, 0), (0.8, it.nerves, 1.2)))
            layers += [(Tissue.NERVE, self.inside(nerves)), (Tissue.FISSURE, self.inside(nerves - 0.07))]
        if it.clefts:
            clefts = np.maximum(np.abs(self.glands + 0.25 * self.sheets) - it.clefts, 0.2 * (0.7 - self.blobs))
            layers.append((Tissue.LESION_CORE, self.inside(np.minimum(clefts, 0.3 * (2.9 - self.grain)))))
        if it.needle:
            layers.append((Tissue.BONE, self.inside(capsule(self.whole, *it.needle, 0.13))))
        if it.lesion:
            lesion = ellipsoid(self.whole, *it.lesion) + 0.15 * self.blobs
            layers += [
                (Tissue.LESION_CORE, self.inside(lesion + 0.6 + 0.4 * self.grain)),
                (Tissue.LESION, self.inside(lesion)),
            ]
        layers += [
            (Tissue.FLUID, self.inside(ventricles - it.ventricle_growth)),
            (
                Tissue.FLUID,
                1 - self.inside(self.canal + it.fluid_rim * np.maximum(cisterns, 0)) / np.maximum(within, 1e-3),
            ),
            (Tissue.FISSURE, np.maximum(fissure * ramp(self.grain, -1.5, 0.5), midline)),
            (Tissue.WHITE, white),
            (Tissue.DEEP_GREY, deep * ramp(texture, 6, -2)),
            (Tissue.GREY_BRIGHT, ramp(texture, -4, 4)),
        ]
        self.fill(total, layers, Tissue.GREY_DARK)
        return total * ramp(self.along_cord, CORD_IN_BRAIN_MM + 0.3, CORD_IN_BRAIN_MM - 0.3)

    def bone(self) -> Image:
        it = self.it
        vault = ramp(self.dorsal, -0.8, 0.6) * ramp(self.cavity, 1.6, 1.1)
        own = self.own_thickness
        wanted = own * it.roof_scale * np.exp(it.roof_unevenness * (0.85 * self.roof_noise + 0.4 * self.bumps))
        self.outer = self.shell - (np.clip(wanted, 0.08, 0.7 + 1.5 * np.maximum(own - 0.3, 0)) - own) * vault
        base = self.bones - it.base_growth - it.base_unevenness * self.bumps
        vertebrae = np.abs(self.cord - 0.4) - 0.22 + 0.35 * ramp(np.sin(4 * self.along_cord), 0.2, 0.8)
        base = np.minimum(base, vertebrae + ramp(self.along_cord, 1.8, 1.2))
        roof = np.maximum(self.inside(self.outer) - self.inside(self.canal), 0)
        total = self.take(vault * roof + (1 - vault) * self.inside(base))
        if it.craniotomy:
            rostral, across, radius = it.craniotomy
            hole = self.inside(np.hypot(self.rostral - rostral, self.across - across) - radius) * (self.dorsal > 0.8)
            self.shares[Tissue.WOUND] = total * hole
            total = total * (1 - hole)
        depth = vault * np.maximum(self.outer, -self.cavity) + (1 - vault) * np.maximum(base, -self.canal)
        marrow = self.inside(depth + it.cortex) * ramp(self.blobs + 4 * it.marrow_share, 1.5, 2.5)
        self.fill(total, [(Tissue.MARROW, marrow)], Tissue.BONE)
        reach = BRAINCASE_MM + 0.35 * ramp(self.dorsal, 1.2, 2.2)
        return total * ramp(self.cavity - reach, 0.1, -0.1)

    def outline(self) -> Image:
        """The distance to the skin."""
        it = self.it
        if it.kind == "ex vivo":
            remains = 0.6 * ramp(self.dorsal, 1, -2) * (1.3 + self.skin_noise + 0.5 * self.blobs)
            return np.asarray(np.minimum(self.outer + 0.05 - remains, self.cord - 0.5))
        neck = ellipsoid(self.whole, (-10, -3.6, 0), (13, 5.6, 6.6))
        body = merge(self.skin, neck, 1.0) - (it.girth + 0.3 * self.skin_noise) * ramp(self.dorsal, 3, 0)
        # Over the roof, the scalp's thickness is ours to choose rather than the CT's.
        body = body + 1.0 * ramp(self.dorsal, 1.2, 2.6) * ramp(self.cavity, 2.5, 1.2)
        scalp = it.scalp * np.exp(0.2 * self.scalp_noise + 0.08 * self.grain)
        return merge(merge(body, ellipsoid(self.half, it.eye, (1.5,) * 3), 0.5), self.outer - scalp, 0.4)

    def soft_tissue(self) -> None:
        it, skin = self.it, self.outline()
        for missing in (it.bare_patch, it.post):
            if missing:
                self.take(self.inside(ellipsoid(self.whole, *missing) + 0.1 * self.blobs))
        body = self.take(np.maximum(self.inside(skin) - (1 - self.left), 0))
        airway = capsule(self.whole, (-9, -5.2, 0), (6, -2.9, 0), 0.42)
        air = np.minimum(airway, self.air + ramp(skin, -1.2, -0.4)) if it.inner_air else airway
        eye = ellipsoid(self.half, it.eye, (1.55,) * 3)
        cochlea = ellipsoid(self.half, (-3.1, -2.5, 3.2), (0.9, 1.2, 1.1))
        orbit = ellipsoid(self.half, (5.7, -0.6, 3.2), (1.8, 1.8, 1.5)) + 0.2 * self.blobs
        nose = ellipsoid(self.whole, (9.5, -0.8, 0), (4, 2, 1.7))
        under = skin + it.dermis
        periosteum = min(it.periosteum, 0.6 * it.scalp) * np.exp(0.25 * self.glands)
        layers = [
            (Tissue.AIR, self.inside(np.minimum(air, np.maximum(nose, 0.25 * self.sheets + 0.1)))),
            (Tissue.FASCIA, self.inside(eye + 0.6)),
            (Tissue.EYE, self.inside(np.minimum(eye, cochlea))),
            (Tissue.PERIOSTEUM, self.inside(self.outer - periosteum) * ramp(self.dorsal, 1, 2.2)),
            (Tissue.DERMIS, 1 - self.inside(under)),
            (Tissue.SUBCUTIS, 1 - self.inside(under + it.subcutis * np.exp(0.3 * self.patches))),
            (Tissue.MUCOSA, self.inside(np.minimum(airway - 0.15, nose))),
            (
                Tissue.GLAND,
                self.inside(np.minimum(orbit, 1.6 - self.glands - 0.2 * self.blobs + ramp(self.dorsal, -2, 1))),
            ),
            (Tissue.FAT, self.inside(0.4 * (2.4 - 1.3 * it.fat - self.blobs - 0.7 * ramp(skin, -1.6, -0.4)))),
            (Tissue.FASCIA, ramp(np.abs(self.patches + 0.35 * self.sheets), 2 * it.fascia + 1e-3, 0)),
            (Tissue.FAT, it.fat * ramp(np.abs(self.glands + 0.5 * self.grain), 0.1, 0)),
            (Tissue.MUSCLE_BRIGHT, ramp(0.6 * self.grain + 0.5 * self.sheets + np.sign(self.patches) / 2, -3, 3)),
        ]
        self.fill(body, layers, Tissue.MUSCLE_DARK)
        if it.gel:
            gel = self.inside(ellipsoid(self.whole, *it.gel) + 0.4 * self.skin_noise)
            self.shares[Tissue.GEL] = self.take(gel * (1 - self.inside(skin - it.fur)))
