"""Opens the VST3 bundle's editor at one line of input, and closes it at the next.

Usage: pedalboard_editor.py BUNDLE
"""

import ctypes
import sys
import threading

from pedalboard import load_plugin


def set_after_a_line(event):
    sys.stdin.readline()
    event.set()


plugin = load_plugin(sys.argv[1])
# JUCE makes requests that fail before it even asks for the plugin's window. A JUCE application
# ignores that; pedalboard installs no handler, so Xlib would end the process.
ignore_error = ctypes.CFUNCTYPE(ctypes.c_int)(lambda: 0)
ctypes.CDLL("libX11.so.6").XSetErrorHandler(ignore_error)
while sys.stdin.readline():
    close = threading.Event()
    threading.Thread(target=set_after_a_line, args=[close]).start()
    plugin.show_editor(close)
