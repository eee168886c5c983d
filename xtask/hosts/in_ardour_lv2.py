"""The LV2 in Ardour: load a response by its path, save, lose the file, reopen, export and null."""

import shutil

import numpy as np
import trial
from ardour_session import Session
from trial import BUNDLE, COMMAND, FOLDER, RATE, check, check_null, run

SESSION = Session("trial")
PLUGIN = "urn:overhall:stereo"
PORTS = {"mix": 37.5, "wet": -3.3, "predelay": 12.0, "decay": 80.0, "high-cut": 9000.0}


def write_preset() -> None:
    """One of Ardour's presets, which names the response's file and holds nothing of it."""
    ports = " , ".join(
        f'[ lv2:symbol "{name.replace("-", "_")}" ; pset:value {value} ]'
        for name, value in PORTS.items()
    )
    (FOLDER / ".lv2/sound.lv2").mkdir()
    (FOLDER / ".lv2/sound.lv2/manifest.ttl").write_text(f"""
        @prefix lv2: <http://lv2plug.in/ns/lv2core#> .
        @prefix pset: <http://lv2plug.in/ns/ext/presets#> .
        <urn:overhall:trial> a pset:Preset ; lv2:appliesTo <{PLUGIN}> ; lv2:port {ports} ;
            <http://www.w3.org/2000/01/rdf-schema#label> "sound" ;
            <http://lv2plug.in/ns/ext/state#state>
                [ <urn:overhall:response-a> <{(FOLDER / "response.wav").as_uri()}> ] .
    """)


def main() -> None:
    shutil.copytree(BUNDLE, FOLDER / ".lv2" / BUNDLE.name)
    write_preset()
    trial.write(FOLDER / "response.wav", trial.noise(1, 4, RATE) * np.logspace(0, -3, RATE))
    # Silence at both ends keeps Ardour's own fades out of it.
    dry = np.pad(trial.noise(2, 2, RATE), [(0, 0), (RATE // 2, 3 * RATE // 2)])
    trial.write(FOLDER / "dry.wav", dry)
    flags = [f"--{name}={value}" for name, value in PORTS.items()]
    run(COMMAND, "render", "dry.wav", "-o", "wet.wav", "--ir=response.wav", "--no-tail", *flags)

    check(SESSION.drive("create", "2", PLUGIN), "Ardour inserts the LV2 and loads a file")
    (FOLDER / "response.wav").unlink()
    shutil.rmtree(FOLDER / ".lv2/sound.lv2")
    check(SESSION.drive("reopen"), "Ardour reopens the session, though the file is gone")
    SESSION.place_on_track(dry)
    check_null(
        SESSION.export(), trial.read(FOLDER / "wet.wav"), "the export nulls against `render`"
    )


main()
