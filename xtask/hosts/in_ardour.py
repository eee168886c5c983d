"""The VST3 in Ardour: scan, insert, load a response, save, reopen, export, and null."""

import base64
import shutil
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import trial
from trial import BUNDLE, COMMAND, FOLDER, RATE, check, run

SESSION = FOLDER / "trial"
SESSION_FILE = SESSION / "trial.ardour"
FRAMES = 3 * RATE
SUPERCLOCKS_PER_S = 282_240_000


def drive(step: str) -> bool:
    return "finished" in run("ardour7-lua", Path(__file__).with_name("ardour.lua"), step, SESSION)


def saved_state() -> bytes:
    """The JSON inside the session's VST3 preset container."""
    chunk = base64.b64decode(ET.parse(SESSION_FILE).findtext(".//vst3/chunk", ""))
    return chunk[chunk.index(b'{"version"') : chunk.rindex(b"}}") + 2]


def place_on_track(audio: np.ndarray) -> None:
    """Makes the audio the track's only region, and the session's range. Ardour's Lua can import
    only through its window, so this edits the session's file."""
    tree = ET.parse(SESSION_FILE)

    def add(parent: str, tag: str, **attributes: str) -> None:
        named = {name.replace("_", "-"): value for name, value in attributes.items()}
        ET.SubElement(tree.findall(parent)[0], tag, named)

    for channel, samples in enumerate(audio):
        name = f"dry-{channel}.wav"
        trial.write(SESSION / "interchange/trial/audiofiles" / name, samples[np.newaxis])
        add("Sources", "Source", name=name, type="audio", id=f"900{channel}", channel="0")
    end = f"a{FRAMES * SUPERCLOCKS_PER_S // RATE}"
    add(
        "Playlists/Playlist",
        "Region",
        name="dry",
        id="9002",
        type="audio",
        start="a0",
        length=f"{end}@a0",
        channels="2",
        source_0="9000",
        source_1="9001",
        master_source_0="9000",
        master_source_1="9001",
    )
    add("Locations", "Location", id="9003", name="all", start="a0", end=end, flags="IsSessionRange")
    tree.getroot().set("id-counter", "9004")
    tree.write(SESSION_FILE)


def export() -> None:
    """Now and then Ardour 7.3's exporter and its disk thread wait for each other for ever, before
    the first block and while the plugin's threads are idle. So a stall gets two more tries."""
    for _ in range(3):
        try:
            run("ardour7-export", "-b", "float", "-o", FOLDER / "export.wav", SESSION, "trial")
            return
        except subprocess.TimeoutExpired:
            print("note: ardour7-export stalled", flush=True)
    check(False, "ardour7-export finishes")


def null_export() -> None:
    # Silence at both ends keeps Ardour's own fades out of it.
    dry = np.pad(trial.noise(2, 2, RATE), [(0, 0), (RATE // 2, FRAMES - RATE - RATE // 2)])
    place_on_track(dry)
    export()
    trial.write(FOLDER / "dry.wav", dry)
    sound = ["--preset", "sound.overhall", "--block", "1024", "--no-tail"]
    run(COMMAND, "render", "dry.wav", "-o", "render.wav", *sound)
    exported, rendered = (trial.read(FOLDER / name) for name in ["export.wav", "render.wav"])
    check(exported.shape == rendered.shape, "Ardour exports the session")
    error = max(np.sum((exported - rendered) ** 2) / np.sum(rendered**2), 1e-30)
    residue_db = 10 * np.log10(error)
    check(residue_db <= -120, f"the export nulls against `render`, to {residue_db:.0f} dB")


def main() -> None:
    installed = shutil.copytree(BUNDLE, FOLDER / ".vst3" / BUNDLE.name)
    state = trial.make_presets()
    presets = FOLDER / ".vst3/presets/Overhall/Overhall"
    presets.mkdir(parents=True)
    shutil.move(FOLDER / "sound.vstpreset", presets)
    (FOLDER / ".cache/ardour7").mkdir(parents=True)

    scanner = "/usr/lib/ardour7/ardour-vst3-scanner"
    report = run("env", "LD_LIBRARY_PATH=/usr/lib/ardour7", scanner, installed)
    check("Found Plugin: Overhall" in report, "Ardour's scanner finds the VST3")
    check(drive("create"), "Ardour inserts it and loads a preset")
    check(trial.same_sound(saved_state(), state), "the saved session holds the response")
    shutil.rmtree(presets)
    check(drive("reopen") and trial.same_sound(saved_state(), state), "reopened, it is still there")
    null_export()


main()
