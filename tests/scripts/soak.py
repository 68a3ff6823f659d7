#!/usr/bin/python3
"""soak.py BUILD SECONDS: relays a camera while it and the clients drop out at random.

In the end the relay must use what it did early on, and have sound and picture in step.
"""
import json
import os
import random
import re
import signal
import socket
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

CAMERA = Path(__file__).resolve().with_name("camera.py")
COMMAND = Path(sys.argv[1]).resolve() / "gst/gst-dehaze-1.0"
SECONDS = float(sys.argv[2])
FFMPEG = ["ffmpeg", "-nostdin", "-y"]


class Usage(NamedTuple):
    megabytes: float
    threads: int
    descriptors: int


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as server:
        return int(server.getsockname()[1])


def wait_for_camera() -> None:
    """A camera that died without a word is given up only after ten seconds."""
    before, deadline = Path("log").read_text().count("camera-found"), time.monotonic() + 30
    while Path("log").read_text().count("camera-found") == before:
        if time.monotonic() > deadline:
            sys.exit("The relay did not find its camera again.")
        time.sleep(0.2)


class Rig:
    def __init__(self) -> None:
        self.port, self.served = free_port(), f"rtsp://127.0.0.1:{free_port()}/clear"
        self.random = random.Random(int(os.environ.get("TEST_SEED", 1)))
        self.camera = self.start_camera()
        self.relay = subprocess.Popen([
            str(COMMAND), "--serve", self.served, "--segment=10", "--log=log",
            f"rtsp://admin:hunter2@127.0.0.1:{self.port}/camera", "gate.mp4",
        ], stdout=subprocess.DEVNULL, stderr=open("said", "w"))
        time.sleep(3)
        self.steady = self.watch("tcp", "steady.mkv")
        self.visitors: list[subprocess.Popen[bytes]] = []

    def start_camera(self) -> subprocess.Popen[bytes]:
        command = [str(CAMERA), "--claps", f"--port={self.port}"]
        return subprocess.Popen(command, stdout=subprocess.DEVNULL)

    def watch(self, transport: str, path: str) -> subprocess.Popen[bytes]:
        return subprocess.Popen([
            *FFMPEG, "-v", "fatal", "-rtsp_transport", transport, "-timeout", "5000000",
            "-i", self.served, "-c", "copy", "-copyinkf:a", "-f", "matroska", path,
        ], stdout=subprocess.DEVNULL)

    def restart_camera(self, seconds_away: float) -> None:
        self.camera.kill()
        self.camera.wait()
        time.sleep(seconds_away)
        self.camera = self.start_camera()

    def disturb(self, seconds: float) -> None:
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            time.sleep(self.random.uniform(0, 2))
            dice = self.random.random()
            if dice < 0.12 or self.camera.poll() is not None:
                if dice < 0.04:
                    self.camera.send_signal(signal.SIGSTOP)
                    time.sleep(self.random.uniform(1, 12))
                self.restart_camera(self.random.uniform(0, 3))
            elif dice < 0.6 and len(self.visitors) < 4:
                self.visitors.append(self.watch(self.random.choice(["tcp", "udp"]), "pipe:1"))
            elif self.visitors:
                self.dismiss_visitor()

    def dismiss_visitor(self) -> None:
        visitor = self.visitors.pop(0)
        self.random.choice([visitor.kill, visitor.terminate])()
        visitor.wait()

    def settle(self, descriptors: int = sys.maxsize) -> Usage:
        """The least that it uses over a while, with the camera and the steady client alone.

        Sockets may outlive their peer until a time-out, so more than `descriptors` are waited out.
        """
        while self.visitors:
            self.dismiss_visitor()
        self.restart_camera(1)
        wait_for_camera()
        time.sleep(3)
        process = Path(f"/proc/{self.relay.pid}")
        samples: list[Usage] = []
        while len(samples) < min(SECONDS / 10, 30) or (
            samples[-1].descriptors > descriptors and len(samples) < 90
        ):
            time.sleep(1)
            pages = int((process / "statm").read_text().split()[1])
            counts = [len(os.listdir(process / folder)) for folder in ("task", "fd")]
            samples.append(Usage(pages * os.sysconf("SC_PAGESIZE") // 10**6, *counts))
        return Usage._make(min(column) for column in zip(*samples))

    def close(self) -> None:
        for process in [self.steady, self.relay, self.camera, *self.visitors]:
            process.kill()


def lag_of_sound(path: Path) -> float:
    """In seconds, over the last claps."""
    said = subprocess.run([
        *FFMPEG, "-copyts", "-sseof", "-5", "-i", str(path),
        "-vf", "blackdetect=0.3:pix_th=0.5", "-af", "silencedetect=0.1:0.3", "-f", "null", "-",
    ], capture_output=True, text=True).stderr
    flashes, beeps = ([float(found) for found in re.findall(rf"{kind}_end: ?([\d.]+)", said)]
                      for kind in ("black", "silence"))
    return statistics.median(min((b - f for b in beeps), key=abs) for f in flashes[:-1])


def soak(rig: Rig) -> bool:
    rig.disturb(min(SECONDS / 2, 300))
    early = rig.settle()
    rig.disturb(SECONDS - min(SECONDS / 2, 300))
    late = rig.settle(early.descriptors)
    has_stayed = rig.steady.poll() is None
    rig.relay.terminate()
    status = rig.relay.wait(20)
    rig.steady.wait(20)

    lines = [json.loads(line) for line in open("log")]
    statuses = [line for line in lines if line["event"] == "status"]
    lag = lag_of_sound(Path("steady.mkv"))
    print(f"The camera dropped out {sum(line['event'] == 'camera-lost' for line in lines)} times.")
    print(f"Early: {early}\nLate:  {late}\nThe sound lags by {lag * 1000:.0f} ms.\n{statuses[-1]}")
    checks = {
        "memory": late.megabytes <= 1.1 * early.megabytes,
        # GLib keeps a few idle ones.
        "threads": late.threads <= early.threads + 4,
        "descriptors": late.descriptors <= early.descriptors,
        "sound in step": abs(lag) < 0.1,
        "steady client": has_stayed,
        "status lines": len(statuses) >= SECONDS // 60 and statuses[-1]["clients"] >= 1,
        "clean end": status == 0 and "CRITICAL" not in Path("said").read_text(),
    }
    print("Failed:", ", ".join(name for name, holds in checks.items() if not holds) or "nothing")
    return all(checks.values())


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    the_rig = Rig()
    try:
        sys.exit(not soak(the_rig))
    finally:
        the_rig.close()
