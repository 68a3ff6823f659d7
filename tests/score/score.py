#!/usr/bin/python3
"""Scores a pipeline fragment on folders of pictures, as docs/camera.md describes.

It needs python3-skimage, and the plugin in GST_PLUGIN_PATH. With python3-opencv, CLAHE is
scored beside it.
"""

import argparse
import importlib.util
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image
from scipy.ndimage import gaussian_filter

Array = Any
Filter = Callable[[Array], Array]

# From RGB to BT.601's luma and colour differences
TO_YUV = np.array([[0.299, 0.587, 0.114], [-0.169, -0.331, 0.5], [0.5, -0.419, -0.081]], "f4")
ROUNDING_VARIANCE = 0.09


def read(path: Path, longest: int) -> Array:
    picture = Image.open(path).convert("RGB")
    picture.thumbnail((longest, longest), Image.Resampling.BOX, reducing_gap=None)
    return np.asarray(picture)


def pictures_in(folder: Path) -> list[Path]:
    paths = sorted(path for path in folder.iterdir() if path.is_file())
    if not paths:
        raise OSError(f"{folder} holds no pictures")
    return paths


def through(fragment: str) -> Filter:
    def run(rgb: Array) -> Array:
        height, width = rgb.shape[:2]
        with tempfile.NamedTemporaryFile() as file:
            # Rows of four bytes a pixel need no padding.
            np.dstack([rgb, rgb[..., 0]]).tofile(file.name)
            pipeline = (
                f"filesrc location={file.name} blocksize={4 * width * height} ! "
                f"rawvideoparse format=rgbx width={width} height={height} ! {fragment} ! fdsink"
            )
            done = subprocess.run(["gst-launch-1.0", "-q", *pipeline.split()], capture_output=True)
        if done.returncode:
            raise OSError(done.stderr.decode().strip())
        return np.frombuffer(done.stdout, "u1").reshape(height, width, 4)[..., :3]

    return run


def clahe(rgb: Array) -> Array:
    cv2 = importlib.import_module("cv2")
    yuv = cv2.cvtColor(rgb, cv2.COLOR_RGB2YCrCb)
    yuv[..., 0] = cv2.createCLAHE(clipLimit=2, tileGridSize=(8, 8)).apply(yuv[..., 0])
    return cv2.cvtColor(yuv, cv2.COLOR_YCrCb2RGB)


def psnr(a: Array, b: Array) -> float:
    """In dB, up to 50, so that one unchanged picture does not decide a mean."""
    return float(-10 * np.log10(max(np.mean((a / 255 - b / 255) ** 2), 1e-5)))


def blurred(planes: Array, sigma: float) -> Array:
    return gaussian_filter(planes, (sigma, sigma, 0)[: planes.ndim], mode="mirror")


class Bands:
    """The parts of a picture that the measures are taken of."""

    def __init__(self, rgb: Array) -> None:
        yuv = rgb.astype("f4") @ TO_YUV.T
        self.luma, chroma = yuv[..., 0], yuv[..., 1:]
        fine = blurred(self.luma, 1)
        self.near, self.around = blurred(self.luma, 3), blurred(self.luma, 6)
        self.detail, self.fine_detail = abs(fine - self.around), abs(fine - self.near)
        self.noise = self.luma - blurred(self.luma, 1.5)
        self.colour = blurred(chroma, 1) - blurred(chroma, 12)


def rms_gain(before: Array, after: Array) -> float:
    powers = [np.mean(values**2) + ROUNDING_VARIANCE for values in (before, after)]
    return float(np.sqrt(powers[1] / powers[0]))


def measure(given: Array, result: Array) -> dict[str, float]:
    old, new = Bands(given), Bands(result)
    texture = blurred(old.detail, 6)
    textured, flat = texture >= np.median(texture), texture <= np.percentile(texture, 20)
    dark = old.around <= np.percentile(old.around, 20)
    detail = new.detail[textured].mean() / max(old.detail[textured].mean(), 1e-6)
    return {
        "Detail": detail,
        "Colour": rms_gain(old.colour[textured], new.colour[textured]),
        "Noise": rms_gain(old.noise[flat], new.noise[flat]),
        "Blotches": rms_gain(old.colour[flat], new.colour[flat]),
        "Shadows": (new.fine_detail[dark].mean() + 0.1) / (old.fine_detail[dark].mean() + 0.1),
        "Light": new.luma.mean() / np.clip(old.luma.mean(), 1, 120),
        "Sunk": np.mean((new.near < 32) & (new.near < 0.6 * old.near)),
        "Left alone": detail < 1.1,
        "Changed": psnr(given, result) < 30,
    }


def summary(name: str, values: list[float]) -> str:
    if name in ("Sunk", "Left alone", "Changed"):
        return f"{np.mean(values):.1%}"
    return f"{np.percentile(values, 25 if name in ('Shadows', 'Light') else 50):.2f}"


def score_photos(folders: list[Path], filters: list[Filter]) -> None:
    for folder in folders:
        photos = (read(path, 640) for path in pictures_in(folder))
        scores = [[measure(photo, run(photo)) for run in filters] for photo in photos]
        names = list(scores[0][0])
        cells = (
            ", ".join(summary(name, [score[name] for score in own]) for own in zip(*scores))
            for name in names
        )
        if folder is folders[0]:
            print("| |", " | ".join(names), "|\n|---|" + "--:|" * len(names))
        print(f"| {folder.name} ({len(scores)}) |", " | ".join(cells), "|", flush=True)


def score_pairs(hazy: Path, clear: Path, filters: list[Filter]) -> None:
    truths = {path.stem: path for path in pictures_in(clear)}
    scores = []
    for path in pictures_in(hazy):
        if path.stem not in truths:
            raise OSError(f"{clear} has no picture named {path.stem}")
        photo, truth = read(path, 800), read(truths[path.stem], 800)
        if photo.shape != truth.shape:
            raise OSError(f"{path} and its clear picture differ in size")
        scores.append([psnr(run(photo), truth) for run in filters])
    print(f"{len(scores)} pairs:", ", ".join(f"{db:.1f} dB" for db in np.mean(scores, 0)))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path, help="each gets a row of the table")
    parser.add_argument("--element", default="dehaze", help="such as 'dehaze clarity=0'")
    parser.add_argument("--truth", type=Path, help="clear pictures of the same names, for PSNR")
    parser.add_argument("--no-clahe", action="store_true")
    options = parser.parse_args()
    filters = [through(options.element)]
    if not options.no_clahe and importlib.util.find_spec("cv2"):
        filters.append(clahe)
    try:
        if options.truth:
            for folder in options.folders:
                score_pairs(folder, options.truth, filters)
        else:
            score_photos(options.folders, filters)
    except OSError as error:
        sys.exit(f"score.py: {error}")


if __name__ == "__main__":
    main()
