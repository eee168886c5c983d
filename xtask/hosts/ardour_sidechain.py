"""One of Ardour's tracks ducks the reverb on another."""

import numpy as np
import trial
from ardour_buses import offer_preset
from ardour_session import Session
from trial import COMMAND, FOLDER, RATE, check, check_null, run


def try_ducking() -> None:
    sound = ["--ir", "room", "--mix", "60", "--duck", "18", "--duck-source", "sidechain"]
    run(COMMAND, "preset", "-o", "keyed.vstpreset", *sound)
    offer_preset("keyed.vstpreset", "Overhall", "65")
    session = Session("sidechain")
    check(session.drive("create", "2", "Overhall"), "Ardour inserts it with a sidechain")
    check(session.drive("key"), "Ardour connects a track to the sidechain")
    dry = np.pad(trial.noise(4, 2, 2 * RATE), [(0, 0), (RATE // 2, 3 * RATE // 2)])
    key = np.pad(trial.noise(5, 2, RATE // 2), [(0, 0), (RATE, 5 * RATE // 2)])
    for track, audio in [("Dry", dry), ("Key", key)]:
        session.place_on_track(audio, track)
        trial.write(FOLDER / f"{track}.wav", audio)
    flags = ["--preset", "keyed.vstpreset", "--key", "Key.wav", "--no-tail"]
    run(COMMAND, "render", "Dry.wav", "-o", "render.wav", *flags)
    rendered = trial.read(FOLDER / "render.wav")
    check_null(session.export(), rendered, "the export nulls against `render --key`")
