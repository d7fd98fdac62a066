"""Runs `kinomat track` beside OpenCV's CSRT, on clips that are made here, so the truth is known.

Each clip lays a detailed patch of the footage over the footage itself and moves it. The `camera`
clips instead pan and zoom over one frame, so that the thing moves with its surroundings.
"""

import argparse
import math
import re
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from cv2.typing import MatLike

WIDTH, HEIGHT, RATE, FRAMES = 768, 432, 25, 150
SIDE = 80
# How far the mean overlap may be below CSRT's, and how many times its speed is needed.
MOST_SHORTFALL, LEAST_SPEEDUP = 0.05, 3.0

Rect = tuple[float, float, float, float]


@dataclass(frozen=True)
class Pose:
    """Where the thing is, in shares of the picture, and how it looks."""

    x: float
    y: float
    scale: float = 1
    stretch: float = 1
    degrees: float = 0
    light: float = 1


@dataclass(frozen=True)
class Scenario:
    name: str
    # From the share of the clip that has passed.
    pose: Callable[[float], Pose]
    # The width of a pillar in the middle of the picture, in sides of the thing.
    pillar: float = 0
    moves_camera: bool = False


def wave(t: float, turns: float) -> float:
    return math.sin(2 * math.pi * turns * t)


SCENARIOS = [
    Scenario("glide", lambda t: Pose(0.15 + 0.7 * t, 0.5 + 0.25 * wave(t, 1))),
    Scenario("dart", lambda t: Pose(0.5 + 0.36 * wave(t, 2), 0.5 + 0.28 * wave(t, 3))),
    Scenario("grow", lambda t: Pose(0.2 + 0.5 * t, 0.5 + 0.1 * wave(t, 1), 0.7 * 3**t)),
    Scenario("shrink", lambda t: Pose(0.7 - 0.5 * t, 0.5 + 0.1 * wave(t, 1), 1.8 / 3.5**t)),
    Scenario(
        "turn, stretch, dim",
        lambda t: Pose(0.2 + 0.6 * t, 0.5, 1, 1 + 0.25 * wave(t, 1), 20 * wave(t, 1.5), 1 - t / 2),
    ),
    Scenario("partly hidden", lambda t: Pose(0.2 + 0.6 * t, 0.5 + 0.1 * wave(t, 1)), pillar=0.45),
    Scenario("wholly hidden", lambda t: Pose(0.1 + 0.8 * t, 0.4 + 0.2 * t), pillar=1.15),
    Scenario(
        "camera",
        lambda t: Pose(0.5 + 0.2 * wave(t, 1), 0.5 + 0.1 * wave(t, 2), 2.2**t),
        moves_camera=True,
    ),
]


def frames_of(video: Path) -> Iterator[MatLike]:
    capture = cv2.VideoCapture(str(video))
    while (read := capture.read())[0]:
        yield read[1]


def load_footage(video: Path) -> list[MatLike]:
    """Enough frames for a clip. Short footage runs back and forth, so that it has no cut."""
    frames = [
        cv2.resize(frame, (WIDTH, HEIGHT), interpolation=cv2.INTER_AREA)
        for frame, _ in zip(frames_of(video), range(FRAMES), strict=False)
    ]
    if not frames:
        raise SystemExit(f"{video}: it cannot be read as a video")
    return ((frames + frames[::-1]) * FRAMES)[:FRAMES]


def detailed_spot(footage: list[MatLike], dice: np.random.Generator) -> tuple[MatLike, int, int]:
    """A frame, and the corner of the most detailed of some random squares."""

    def detail(spot: tuple[MatLike, int, int]) -> float:
        frame, x, y = spot
        return float(cv2.Laplacian(frame[y : y + SIDE, x : x + SIDE], cv2.CV_32F).std())

    places = dice.integers((FRAMES, WIDTH - SIDE, HEIGHT - SIDE), size=(40, 3))
    return max(((footage[n], int(x), int(y)) for n, x, y in places), key=detail)


def placement(pose: Pose, x: float, y: float) -> tuple[MatLike, Rect]:
    """The warp that takes the square with its corner at (x, y) to a pose, and its rect there."""
    angle = math.radians(pose.degrees)
    turn = np.array([[math.cos(angle), -math.sin(angle)], [math.sin(angle), math.cos(angle)]])
    linear = turn @ np.diag([pose.scale * pose.stretch, pose.scale / pose.stretch])
    center = np.array([pose.x * WIDTH, pose.y * HEIGHT])
    # OpenCV has pixel centres at whole numbers.
    shift = center - 0.5 - linear @ (np.array([x, y]) + SIDE / 2 - 0.5)
    # The bounds of the ellipse within the square.
    width, height = SIDE * np.hypot(linear[:, 0], linear[:, 1])
    rect = (center[0] - width / 2, center[1] - height / 2, width, height)
    return np.column_stack([linear, shift]), rect


def make_clip(path: Path, footage: list[MatLike], scenario: Scenario, seed: int) -> list[Rect]:
    dice = np.random.default_rng(seed)
    source, x, y = detailed_spot(footage, dice)
    sprite = cv2.flip(source[y : y + SIDE, x : x + SIDE], -1)
    mask = np.zeros((SIDE, SIDE), np.float32)
    cv2.circle(mask, (SIDE // 2, SIDE // 2), SIDE // 2, (1,), -1)
    half = round(scenario.pillar * SIDE / 2)
    pillar = cv2.flip(source, 0)[:, : 2 * half]

    command = f"ffmpeg -v error -y -f rawvideo -pix_fmt bgr24 -s {WIDTH}x{HEIGHT} -r {RATE} -i -"
    command += " -c:v libx264 -preset veryfast -crf 23 -pix_fmt yuv420p"
    truth, size = [], (WIDTH, HEIGHT)
    with subprocess.Popen([*command.split(), path], stdin=subprocess.PIPE) as encoder:
        assert encoder.stdin
        for number, background in enumerate(footage):
            pose = scenario.pose(number / FRAMES)
            if scenario.moves_camera:
                warp, rect = placement(pose, x, y)
                frame = cv2.warpAffine(source, warp, size, borderMode=cv2.BORDER_REFLECT)
            else:
                warp, rect = placement(pose, 0, 0)
                thing = cv2.warpAffine(sprite, warp, size, borderMode=cv2.BORDER_REPLICATE)
                cover = cv2.warpAffine(mask, warp, size)
                lit = cv2.convertScaleAbs(thing, alpha=pose.light)
                frame = cv2.blendLinear(lit, background, cover, 1 - cover)
                frame[:, WIDTH // 2 - half : WIDTH // 2 + half] = pillar
            encoder.stdin.write(frame.tobytes())
            truth.append(rect)
    return truth


def run_kinomat(program: Path, clip: Path, start: list[int]) -> list[Rect | None]:
    """The rect on each frame, as a player interpolates it from the keys."""
    command = [str(program), "track", str(clip), "--at=0", f"--rect={','.join(map(str, start))}"]
    text = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    keys = re.findall(r'at: "(\d+)f"(?:, rect: \((.*?)\))?', text)
    end = next((int(frame) for frame, rect in keys if not rect), FRAMES)
    frames = [int(frame) for frame, rect in keys if rect]
    columns = np.array([rect.split(",") for _, rect in keys if rect], float).T

    def rect_at(frame: int) -> Rect:
        x, y, width, height = (float(np.interp(frame, frames, column)) for column in columns)
        return x, y, width, height

    return [rect_at(frame) if frame < end else None for frame in range(FRAMES)]


def run_csrt(_program: Path, clip: Path, start: list[int]) -> list[Rect | None]:
    tracker, frames = cv2.TrackerCSRT.create(), frames_of(clip)
    tracker.init(next(frames), start)
    results = [(True, start), *((found, list(r)) for found, r in map(tracker.update, frames))]
    return [(x, y, width, height) if found else None for found, (x, y, width, height) in results]


def overlap(a: Rect | None, b: Rect) -> float:
    """Intersection over union."""
    if a is None:
        return 0
    across = min(a[0] + a[2], b[0] + b[2]) - max(a[0], b[0])
    down = min(a[1] + a[3], b[1] + b[3]) - max(a[1], b[1])
    shared = max(across, 0) * max(down, 0)
    return shared / (a[2] * a[3] + b[2] * b[3] - shared)


def processor_seconds() -> float:
    """Of this process and of those that it has waited for, on all their threads."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def measure(program: Path, clip: Path, truth: list[Rect]) -> list[list[float]]:
    """For each tracker: its mean overlap, and its seconds by the wall and of the processor."""
    rows = []
    for run in (run_kinomat, run_csrt):
        wall, processor = time.perf_counter(), processor_seconds()
        rects = run(program, clip, [round(number) for number in truth[0]])
        seconds = [time.perf_counter() - wall, processor_seconds() - processor]
        rows.append([sum(map(overlap, rects, truth)) / FRAMES, *seconds])
    return rows


def report(name: str, results: list[list[list[float]]]) -> bool:
    """Prints a row, and tells whether it meets the aim."""
    ours, theirs = np.mean(results, axis=0)
    rates = "".join(f"{FRAMES / it[column]:>9.0f}" for column in (1, 2) for it in (ours, theirs))
    print(f"{name:<20}{ours[0]:>9.3f}{theirs[0]:>9.3f}{rates}", flush=True)
    speedup = min(theirs[1:] / ours[1:])
    return bool(ours[0] >= theirs[0] - MOST_SHORTFALL and speedup >= LEAST_SPEEDUP)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinomat", type=Path, help="the program")
    parser.add_argument("footage", type=Path, nargs="+", help="videos that begin without a cut")
    parser.add_argument("--seed", type=int, default=0, help="chooses the patches")
    arguments = parser.parse_args()
    all_footage = [load_footage(video) for video in arguments.footage]

    print(f"{WIDTH}x{HEIGHT}, {FRAMES} frames a clip, decoding included. OpenCV {cv2.__version__}.")
    print(f"{'':<20}{'mean overlap':>18}{'frames a second':>18}{'a CPU second':>18}")
    print(f"{'':<20}" + f"{'Kinomat':>9}{'CSRT':>9}" * 3)
    everything = []
    with tempfile.TemporaryDirectory() as folder:
        clip = Path(folder, "clip.mp4")
        for seed, scenario in enumerate(SCENARIOS, arguments.seed * len(SCENARIOS)):
            results = [
                measure(arguments.kinomat, clip, make_clip(clip, footage, scenario, seed))
                for footage in all_footage
            ]
            report(scenario.name, results)
            everything += results
    if not report("all", everything):
        raise SystemExit(
            f"Missed: overlap within {MOST_SHORTFALL} of CSRT's at {LEAST_SPEEDUP}x its speed."
        )


if __name__ == "__main__":
    main()
