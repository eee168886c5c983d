"""The VST3 in Ardour: scan, insert, load a response, save, reopen, export, null, and edit."""

import shutil
import time
from typing import Any

import ardour_buses
import ardour_sidechain
import ardour_window
import numpy as np
import trial
from ardour_session import Session
from pedalboard import load_plugin
from trial import BUNDLE, COMMAND, FOLDER, RATE, check, check_null, run

SESSION = Session("trial")
FRAMES = 3 * RATE
# Ardour keeps automation in ticks, and two ticks are 25 frames.
DECAY_FRAME, REVERSE_FRAME = 40_000, 60_000


def render(*flags: str) -> np.ndarray:
    sound = ["--preset", "sound.overhall", "--block", "1024", "--no-tail", *flags]
    run(COMMAND, "render", "dry.wav", "-o", "render.wav", *sound)
    return trial.read(FOLDER / "render.wav")


def announced_bounce(dry: np.ndarray) -> np.ndarray:
    """The same steps in pedalboard, which says in `setupProcessing` that it is offline."""
    plugin: Any = load_plugin(str(BUNDLE))
    plugin.load_preset(str(FOLDER / "sound.vstpreset"))
    first, second, third = np.split(dry.astype(np.float32), [DECAY_FRAME, REVERSE_FRAME], axis=1)
    parts = [plugin.process(first, RATE, 1024, reset=False)]
    for name, part in [("decay", second), ("reverse", third)]:
        plugin.parameters[name].raw_value = 1.0
        parts.append(plugin.process(part, RATE, 1024, reset=False))
    return np.concatenate(parts, axis=1)


def null_exports() -> None:
    # Silence at both ends keeps Ardour's own fades out of it.
    dry = np.pad(trial.noise(2, 2, RATE), [(0, 0), (RATE // 2, FRAMES - RATE - RATE // 2)])
    SESSION.place_on_track(dry)
    trial.write(FOLDER / "dry.wav", dry)
    check_null(SESSION.export(), render(), "the export nulls against `render`")

    steps = f"Decay 80 {DECAY_FRAME} 200 Reverse 0 {REVERSE_FRAME} 1"
    check(SESSION.drive("automate", *steps.split()), "Ardour automates Decay and Reverse")
    exported = SESSION.export()
    check_null(exported, SESSION.export(), "that export nulls against a second one")
    check_null(exported, announced_bounce(dry), "and against pedalboard's bounce")
    check_after_the_steps(exported, "after the fades, against `render`")


def check_after_the_steps(exported: np.ndarray, claim: str, *flags: str) -> None:
    settled = REVERSE_FRAME + RATE // 10
    rendered = render("--decay", "200", "--reverse", *flags)
    check_null(exported[:, settled:], rendered[:, settled:], claim)


def use_the_window() -> None:
    response = FOLDER / "chosen.wav"
    trial.write(response, trial.noise(3, 2, RATE // 2) * np.logspace(0, -3, RATE // 2))
    ardour_window.choose_during_playback(SESSION.file, response)
    moved = response.rename(FOLDER / "moved.wav")
    ardour_window.reopen_and_save(SESSION.file)
    check(b"chosen.wav" in SESSION.saved_state(), "the response is there, though its file is gone")
    check_after_the_steps(SESSION.export(), "the export has its sound", "--ir", str(moved))


def main() -> None:
    installed = shutil.copytree(BUNDLE, FOLDER / ".vst3" / BUNDLE.name)
    state = trial.make_presets()
    presets = FOLDER / ".vst3/presets/Overhall/Overhall"
    presets.mkdir(parents=True)
    shutil.copy(FOLDER / "sound.vstpreset", presets)
    (FOLDER / ".cache/ardour7").mkdir(parents=True)

    # Ardour trusts a scan only if it is a whole second newer than the plugin.
    time.sleep(1)
    scanner = "/usr/lib/ardour7/ardour-vst3-scanner"
    report = run("env", "LD_LIBRARY_PATH=/usr/lib/ardour7", scanner, installed)
    check("Found Plugin: Overhall" in report, "Ardour's scanner finds the VST3")
    check(SESSION.drive("create", "2", "Overhall"), "Ardour inserts it and loads a preset")
    check(trial.same_sound(SESSION.saved_state(), state), "the saved session holds the response")
    shutil.rmtree(presets)
    check(SESSION.drive("reopen"), "Ardour reopens the session")
    check(trial.same_sound(SESSION.saved_state(), state), "the response is still there")
    null_exports()
    ardour_sidechain.try_ducking()
    ardour_buses.try_tracks()
    use_the_window()


main()
