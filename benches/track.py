"""Runs `kinomat track` beside OpenCV's CSRT, on real sequences and on clips that are made here.

A folder holds real sequences: each `NAME.txt` has a line of left, top, width and height for each
frame of `NAME.mp4`. Both trackers start from the first line.

A video is footage to make clips of. Each lays a detailed patch of the footage over the footage
itself and moves it. The `camera` clips instead pan and zoom over one frame, so that the thing moves
with its surroundings.
"""

import argparse
import bisect
import math
import re
import resource
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import cv2
import numpy as np
from cv2.typing import MatLike

WIDTH, HEIGHT, RATE, FRAMES = 768, 432, 25, 150
SIDE = 80
# How far the overlap may be below CSRT's on one sequence, and how far above it the mean must be.
MOST_SHORTFALL, LEAST_LEAD = 0.05, 0.15
LEAST_SPEEDUP = 3.0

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


def load_truth(path: Path) -> list[Rect]:
    try:
        rows = [line.replace(",", " ").split() for line in path.read_text().strip().splitlines()]
        return [(float(x), float(y), float(width), float(height)) for x, y, width, height in rows]
    except ValueError:
        raise SystemExit(f"{path}: each line needs a left, a top, a width and a height") from None


def run_kinomat(program: Path, clip: Path, start: list[int]) -> str:
    command = [str(program), "track", str(clip), "--at=0", f"--rect={','.join(map(str, start))}"]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout


def play(track_file: str, times: list[float]) -> list[tuple[Rect, float] | None]:
    """The rect and the confidence at each time, as a player interpolates them from the keys."""
    keys = re.findall(
        r"\(at: ([\d.]+)(?:, rect: \((.*?)\))?(?:, confidence: ([\d.]+))?", track_file
    )
    starts = [float(at) for at, _, _ in keys]
    values = [
        np.array([*rect.split(","), sure or 1], float) if rect else None for _, rect, sure in keys
    ]

    def at(time: float) -> tuple[Rect, float] | None:
        index = bisect.bisect(starts, time + 1e-3) - 1
        if index < 0 or (value := values[index]) is None:
            return None
        if index + 1 < len(keys) and (following := values[index + 1]) is not None:
            amount = (time - starts[index]) / (starts[index + 1] - starts[index])
            value = value + (following - value) * amount
        x, y, width, height, confidence = map(float, value)
        return (x, y, width, height), confidence

    return [at(time) for time in times]


def run_csrt(clip: Path, start: list[int]) -> list[Rect | None]:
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


@dataclass(frozen=True)
class Result:
    """Each pair is Kinomat's and CSRT's."""

    frames: int
    overlaps: tuple[float, float]
    processor_seconds: tuple[float, float]
    # Kinomat's confidence and overlap on each frame on which it has the object.
    claims: list[tuple[float, float]]


def measure(program: Path, clip: Path, truth: list[Rect]) -> Result:
    capture = cv2.VideoCapture(str(clip))
    times = [capture.get(cv2.CAP_PROP_POS_MSEC) / 1000 for _ in iter(capture.grab, False)]
    if len(times) != len(truth):
        raise SystemExit(f"{clip}: it has {len(times)} frames, but there are {len(truth)} rects")
    start = [round(number) for number in truth[0]]
    before = processor_seconds()
    track_file = run_kinomat(program, clip, start)
    between = processor_seconds()
    theirs = run_csrt(clip, start)
    seconds = (between - before, processor_seconds() - between)

    ours = zip(play(track_file, times), truth, strict=True)
    claims = [(place[1], overlap(place[0], rect)) for place, rect in ours if place]
    totals = (sum(it for _, it in claims), sum(map(overlap, theirs, truth)))
    return Result(len(truth), (totals[0] / len(truth), totals[1] / len(truth)), seconds, claims)


def report(name: str, results: list[Result]) -> tuple[float, float]:
    """Prints a row, and returns Kinomat's lead in overlap and how many times as fast it is."""
    ours, theirs = np.mean([it.overlaps for it in results], axis=0)
    rates = sum(it.frames for it in results) / np.sum([it.processor_seconds for it in results], 0)
    print(f"{name:<20}{ours:>9.3f}{theirs:>9.3f}{rates[0]:>10.0f}{rates[1]:>10.0f}", flush=True)
    return ours - theirs, rates[0] / rates[1]


def report_confidence(results: list[Result]) -> None:
    for low, high in [(0, 0.5), (0.5, 0.8), (0.8, math.inf)]:
        found = [it for result in results for sure, it in result.claims if low <= sure < high]
        if found:
            print(f"confidence from {low}: {len(found)} frames, mean overlap {np.mean(found):.2f}")


def compare(title: str, rows: Iterable[tuple[str, list[Result]]]) -> list[str]:
    """Prints a table, and returns the aims that it misses."""
    print(f"\n{title:<20}{'mean overlap':>18}{'frames/CPU second':>20}")
    print(f"{'':<20}{'Kinomat':>9}{'CSRT':>9}{'Kinomat':>10}{'CSRT':>10}")
    everything, missed = [], []
    for name, results in rows:
        everything += results
        if report(name, results)[0] < -MOST_SHORTFALL:
            missed.append(f"{name}: overlap within {MOST_SHORTFALL} of CSRT's")
    lead, speedup = report("all", everything)
    report_confidence(everything)
    if lead < LEAST_LEAD:
        missed.append(f"{title}: mean overlap {LEAST_LEAD} above CSRT's")
    if speedup < LEAST_SPEEDUP:
        missed.append(f"{title}: {LEAST_SPEEDUP} times CSRT's speed")
    return missed


def real_rows(program: Path, folder: Path) -> Iterator[tuple[str, list[Result]]]:
    clips = [it for it in sorted(folder.glob("*.mp4")) if it.with_suffix(".txt").exists()]
    if not clips:
        raise SystemExit(f"{folder}: it has no NAME.mp4 with a NAME.txt beside it")
    for clip in clips:
        yield clip.stem, [measure(program, clip, load_truth(clip.with_suffix(".txt")))]


def made_rows(program: Path, videos: list[Path], seed: int) -> Iterator[tuple[str, list[Result]]]:
    all_footage = [load_footage(video) for video in videos]
    with tempfile.TemporaryDirectory() as folder:
        clip = Path(folder, "clip.mp4")
        for dice, scenario in enumerate(SCENARIOS, seed * len(SCENARIOS)):
            truths = (make_clip(clip, footage, scenario, dice) for footage in all_footage)
            yield scenario.name, [measure(program, clip, truth) for truth in truths]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinomat", type=Path, help="the program")
    parser.add_argument(
        "inputs", type=Path, nargs="+", help="folders of sequences, and videos without an early cut"
    )
    parser.add_argument("--seed", type=int, default=0, help="chooses the patches")
    arguments = parser.parse_args()

    print(f"Times include decoding. OpenCV {cv2.__version__}.")
    missed = []
    for folder in filter(Path.is_dir, arguments.inputs):
        missed += compare(folder.name, real_rows(arguments.kinomat, folder))
    if videos := [it for it in arguments.inputs if not it.is_dir()]:
        missed += compare("synthetic", made_rows(arguments.kinomat, videos, arguments.seed))
    if missed:
        raise SystemExit("\n".join(f"Missed: {aim}" for aim in missed))


if __name__ == "__main__":
    main()
