"""An Ardour session driven through Ardour's engine alone."""

import base64
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import numpy as np
import trial
from trial import FOLDER, RATE, check, run

SUPERCLOCKS_PER_S = 282_240_000


class Session:
    def __init__(self, name: str) -> None:
        self.folder = FOLDER / name
        self.file = self.folder / "trial.ardour"

    def drive(self, step: str, *words: str) -> bool:
        script = Path(__file__).with_name("ardour.lua")
        return "finished" in run("ardour7-lua", script, step, self.folder, *words)

    def saved_state(self) -> bytes:
        """The JSON inside the session's VST3 preset container."""
        chunk = base64.b64decode(ET.parse(self.file).findtext(".//vst3/chunk", ""))
        return chunk[chunk.index(b'{"version"') : chunk.rindex(b"}}") + 2]

    def place_on_track(self, audio: np.ndarray, track: str = "Dry") -> None:
        """Makes the audio the track's only region, and the session's range. Ardour's Lua can import
        only through its window, so this edits the session's file."""
        tree = ET.parse(self.file)

        def add(parent: str, tag: str, **attributes: str) -> None:
            named = {name.replace("_", "-"): value for name, value in attributes.items()}
            ET.SubElement(tree.findall(parent)[0], tag, named)

        first = int(tree.getroot().attrib["id-counter"]) + 100
        sources: dict[str, str] = {}
        for channel, samples in enumerate(audio):
            name, number = f"{track}-{channel}.wav", str(first + 10 + channel)
            trial.write(next(self.folder.glob("interchange/*/audiofiles")) / name, samples[None])
            add("Sources", "Source", name=name, type="audio", id=number, channel="0")
            sources |= {f"source_{channel}": number, f"master_source_{channel}": number}
        end = f"a{audio.shape[1] * SUPERCLOCKS_PER_S // RATE}"
        region = {"start": "a0", "length": f"{end}@a0", "channels": str(len(audio)), **sources}
        lists = [it.attrib["name"] for it in tree.findall("Playlists/Playlist")]
        playlist = f"Playlists/Playlist[@name='{next(it for it in lists if it.startswith(track))}']"
        add(playlist, "Region", name=track, id=str(first), type="audio", **region)
        span = {"start": "a0", "end": end, "flags": "IsSessionRange"}
        if tree.find("Locations/Location[@name='all']") is None:
            add("Locations", "Location", id=str(first + 1), name="all", **span)
        tree.getroot().set("id-counter", str(first + 100))
        tree.write(self.file)

    def export(self) -> np.ndarray:
        """Now and then Ardour 7.3's exporter and its disk thread wait for each other for ever,
        before the first block and while the plugin's threads are idle. So a stall gets two more
        tries. An export may also come out 16 frames early. Both happen without any plugin too."""
        exported = FOLDER / "export.wav"
        for _ in range(3):
            try:
                run("ardour7-export", "-b", "float", "-o", exported, self.folder, "trial")
                break
            except subprocess.TimeoutExpired:
                print("note: ardour7-export stalled", flush=True)
        else:
            check(False, "ardour7-export finishes")
        return trial.read(exported)
