"""Runs a WAV file through the VST3 bundle in pedalboard, which hosts it with JUCE.

Usage: pedalboard_render.py BUNDLE PRESET BLOCK IN.wav OUT.wav
"""

import sys

from pedalboard import load_plugin
from pedalboard.io import AudioFile

bundle, preset, block, source, destination = sys.argv[1:]
plugin = load_plugin(bundle)
plugin.load_preset(preset)
with AudioFile(source) as file:
    rate, dry = file.samplerate, file.read(file.frames)
wet = plugin.process(dry, rate, buffer_size=int(block))
with AudioFile(destination, "w", rate, len(wet), bit_depth=32) as file:
    file.write(wet)
