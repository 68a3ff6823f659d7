#!/usr/bin/python3
"""A network camera on loopback. It prints its port."""
import argparse
import http.server
import subprocess
import sys
import time

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstRtspServer", "1.0")
from gi.repository import GLib, Gst, GstRtspServer  # noqa: E402

parser = argparse.ArgumentParser()
parser.add_argument("--port", default="0")
parser.add_argument("--width", default="160")
parser.add_argument("--password", default="hunter2")
parser.add_argument("--first-keyframe", type=float, default=0, metavar="SECONDS")
parser.add_argument("--sound-stops", type=float, default=1e9, metavar="SECONDS")
parser.add_argument("--codec", choices=["h264", "jpeg"], default="h264")
parser.add_argument("--mute", action="store_true", help="offer no sound")
parser.add_argument("--claps", action="store_true", help="be dark and silent but for claps")
parser.add_argument("--http", action="store_true", help="send Motion JPEG, 3 seconds at a time")
options = parser.parse_args()


class MotionJpeg(http.server.BaseHTTPRequestHandler):
    frame = b""

    def do_GET(self) -> None:
        self.send_response(200)
        self.send_header("Content-Type", "multipart/x-mixed-replace; boundary=next")
        self.end_headers()
        for _ in range(15):
            head = b"--next\r\nContent-Type: image/jpeg\r\nContent-Length: %d" % len(self.frame)
            self.wfile.write(head + b"\r\n\r\n" + self.frame + b"\r\n")
            time.sleep(0.2)


def serve_http() -> None:
    MotionJpeg.frame = subprocess.check_output(
        "ffmpeg -v error -f lavfi -i testsrc2=160x120 -frames:v 1 -f mjpeg -".split())
    server = http.server.ThreadingHTTPServer(("127.0.0.1", int(options.port)), MotionJpeg)
    print(server.server_port, flush=True)
    server.serve_forever()


def misbehave(factory: GstRtspServer.RTSPMediaFactory, media: GstRtspServer.RTSPMedia) -> None:
    began = time.monotonic()

    def decide(pad: Gst.Pad, info: Gst.PadProbeInfo, is_sound: bool) -> Gst.PadProbeReturn:
        seconds = time.monotonic() - began
        is_key = not info.get_buffer().has_flags(Gst.BufferFlags.DELTA_UNIT)
        is_early = is_key and seconds < options.first_keyframe
        is_dropped = seconds > options.sound_stops if is_sound else is_early
        return Gst.PadProbeReturn.DROP if is_dropped else Gst.PadProbeReturn.OK

    def clap(pad: Gst.Pad, info: Gst.PadProbeInfo, name: str, rest: float) -> Gst.PadProbeReturn:
        is_due = info.get_buffer().pts % Gst.SECOND < Gst.SECOND // 5
        pad.get_parent().set_property(name, 1 if is_due else rest)
        return Gst.PadProbeReturn.OK

    for name, rest in [("brightness", -1), ("volume", 0)] if options.claps else []:
        pad = media.get_element().get_by_name(name).get_static_pad("sink")
        pad.add_probe(Gst.PadProbeType.BUFFER, clap, name, rest)
    for index in range(1 if options.mute else 2):
        pad = media.get_element().get_by_name(f"pay{index}").get_static_pad("sink")
        pad.add_probe(Gst.PadProbeType.BUFFER, decide, index == 1)


def serve_rtsp() -> None:
    Gst.init(None)
    factory = GstRtspServer.RTSPMediaFactory()
    encoder = {"h264": "x264enc tune=zerolatency key-int-max=10", "jpeg": "jpegenc"}[options.codec]
    sound = (
        "audiotestsrc is-live=true samplesperbuffer=160 ! audio/x-raw,rate=8000 ! "
        "volume name=volume ! alawenc ! rtppcmapay name=pay1"
    )
    factory.set_launch(
        f"( videotestsrc is-live=true ! video/x-raw,format=I420,width={options.width},height=120,"
        f"framerate=10/1 ! videobalance name=brightness ! {encoder} ! "
        f"rtp{options.codec}pay name=pay0 "
        f"{'' if options.mute else sound} )"
    )
    factory.connect("media-configure", misbehave)
    factory.add_role_from_structure(Gst.Structure.new_from_string(
        "user, media.factory.access=true, media.factory.construct=true"
    ))
    token = GstRtspServer.RTSPToken()
    token.set_string("media.factory.role", "user")
    auth = GstRtspServer.RTSPAuth()
    auth.add_basic(GstRtspServer.RTSPAuth.make_basic("admin", options.password), token)

    server = GstRtspServer.RTSPServer(address="127.0.0.1", service=options.port)
    server.set_auth(auth)
    server.get_mount_points().add_factory("/camera", factory)
    server.attach(None)
    print(server.get_bound_port(), flush=True)
    GLib.timeout_add_seconds(120, sys.exit)
    GLib.MainLoop().run()


serve_http() if options.http else serve_rtsp()
