"""Opens the VST3 bundle's editor at one line of input, and closes it at the next.

Usage: pedalboard_editor.py BUNDLE
"""

import sys
import threading

from pedalboard import load_plugin


def set_after_a_line(event):
    sys.stdin.readline()
    event.set()


plugin = load_plugin(sys.argv[1])
while sys.stdin.readline():
    close = threading.Event()
    threading.Thread(target=set_after_a_line, args=[close]).start()
    plugin.show_editor(close)
