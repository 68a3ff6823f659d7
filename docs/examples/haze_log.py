#!/usr/bin/python3
"""Prints the haze level of a video once a second. Usage: haze_log.py FILE-OR-URI"""

import sys

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402


def log_haze(uri: str) -> None:
    pipeline = Gst.parse_launch(
        "uridecodebin name=source ! videoconvert ! dehaze post-messages=true ! fakesink"
    )
    pipeline.get_by_name("source").set_property("uri", uri)
    pipeline.set_state(Gst.State.PLAYING)
    wanted = Gst.MessageType.ELEMENT | Gst.MessageType.EOS | Gst.MessageType.ERROR
    last_second = None
    try:
        while True:
            message = pipeline.get_bus().timed_pop_filtered(Gst.CLOCK_TIME_NONE, wanted)
            if message.type == Gst.MessageType.EOS:
                return
            if message.type == Gst.MessageType.ERROR:
                sys.exit(message.parse_error()[0].message)
            if message.has_name("dehaze"):
                report = message.get_structure()
                second = report.get_value("stream-time") // Gst.SECOND
                if second != last_second:
                    print(f"{second} s: haze level {report.get_value('haze-level'):.2f}")
                last_second = second
    finally:
        pipeline.set_state(Gst.State.NULL)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    Gst.init(None)
    name = sys.argv[1]
    log_haze(name if Gst.uri_is_valid(name) else Gst.filename_to_uri(name))
