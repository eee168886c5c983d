"""A click in each channel of Ardour's tracks, from mono to 16 channels."""

import numpy as np
import trial
from ardour_session import Session
from trial import COMMAND, FOLDER, RATE, check, check_null, run

GAP = 6000
# A track's channels, the class that Ardour lists for it, the last byte of its id, and the bus.
TRACKS = [
    (6, "Overhall 5.1", "03", "5.1"),
    (4, "Overhall Quad", "01", "quad"),
    (5, "Overhall 5.0", "02", "5.0"),
    (8, "Overhall 7.1", "04", "7.1"),
    (12, "Overhall 7.1.4", "05", "7.1.4"),
    (4, "Overhall Ambisonic 1", "06", "ambi1"),
    (9, "Overhall Ambisonic 2", "07", "ambi2"),
    (16, "Overhall Ambisonic 3", "08", "ambi3"),
    (3, "Overhall LCR", "09", "lcr"),
    (4, "Overhall 3.1", "0A", "3.1"),
    (7, "Overhall 7.0", "0B", "7.0"),
    (7, "Overhall 6.1", "0C", "6.1"),
    (10, "Overhall 7.1.2", "0D", "7.1.2"),
    (9, "Overhall 7.0.2", "0E", "7.0.2"),
    (8, "Overhall 5.1.2", "0F", "5.1.2"),
    (10, "Overhall 5.1.4", "10", "5.1.4"),
    (11, "Overhall 7.0.4", "11", "7.0.4"),
    (16, "Overhall 9.1.6", "12", "9.1.6"),
    (1, "Overhall", "65", "stereo"),
]


def offer_preset(file: str, plugin: str, last_byte: str) -> None:
    """Ardour loads a preset only into the class that its header names."""
    preset = (FOLDER / file).read_bytes()
    folder = FOLDER / ".vst3/presets/Overhall" / plugin
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "sound.vstpreset").write_bytes(preset[:38] + last_byte.encode() + preset[40:])


def try_tracks() -> None:
    run(COMMAND, "preset", "-o", "buses.vstpreset", "--ir", "room", "--mix", "50", "--rear", "-3")
    for channels, plugin, last_byte, bus in TRACKS:
        offer_preset("buses.vstpreset", plugin, last_byte)
        session = Session(f"{channels}-channels-{bus}")
        check(session.drive("create", str(channels), plugin), f"Ardour inserts {plugin}")
        dry = np.zeros((channels, 3 * RATE))
        for channel in range(channels):
            dry[channel, RATE // 2 + channel * GAP] = 0.5
        session.place_on_track(dry)
        # Ardour feeds a mono track to both inputs.
        trial.write(FOLDER / "clicks.wav", dry if channels > 1 else np.tile(dry, (2, 1)))
        flags = ["--preset", "buses.vstpreset", "--in-bus", bus, "--bus", bus, "--no-tail"]
        run(COMMAND, "render", "clicks.wav", "-o", "render.wav", *flags)
        claim = f"a {channels}-channel track nulls against `render --bus {bus}`"
        check_null(session.export(), trial.read(FOLDER / "render.wav"), claim)
