"""Writes SOFA files, and reads the nearest directions of one, with the HDF5 library."""

import json
import sys

import h5py
import numpy as np


def cartesian(positions):
    azimuth, elevation = np.radians(positions[:, 0]), np.radians(positions[:, 1])
    level = np.cos(elevation)
    return np.c_[np.cos(azimuth) * level, np.sin(azimuth) * level, np.sin(elevation)]


def write(name, variables, libver=None, **filters):
    with h5py.File(f"{name}.sofa", "w", libver=libver, track_order=bool(libver)) as file:
        file.attrs["Conventions"] = "SOFA"
        for key, value in variables.items():
            kind, value = value if isinstance(value, tuple) else (None, value)
            options = value if isinstance(value, dict) else {"data": value, **filters}
            dataset = file.create_dataset(key, **options)
            if kind:
                dataset.attrs["Type"] = np.bytes_(kind) if libver else kind


def write_all():
    random = np.random.default_rng(1)
    places = np.c_[random.uniform(0, 360, 400), random.uniform(-40, 90, 400), np.full(400, 1.5)]
    taps = random.normal(0, 0.1, (400, 2, 64))
    plain = {
        "Data.IR": taps,
        "Data.SamplingRate": [48000.0],
        "SourcePosition": ("spherical", places),
    }
    write("plain", plain)
    packed = {
        "Data.IR": taps.astype("f4"),
        "Data.Delay": random.integers(0, 30, (400, 2)).astype("f8"),
        "SourcePosition": ("cartesian", 2 * cartesian(places)),
    }
    write("packed", plain | packed, "latest", compression="gzip", shuffle=True)
    turned = {
        "SourcePosition": ("cartesian", [[3.0, 1.0, 0.0]]),
        "ListenerPosition": ("cartesian", [[1.0, 1.0, 0.0]]),
        "ListenerView": ("spherical", places * [1, 0, 1]),
    }
    write("turned", plain | turned)

    near, far = [0, 0.8, 0, 0], [0, 0, 0, 0.2]
    left, right, middle = [near, far], [far, near], [near, near]
    for name, azimuths, ears in [
        ("clockwise", [0, 30, 90, 270, 330], [middle, right, right, left, left]),
        ("four", [0, 90, 180, 270], [middle, left, middle, right]),
        ("half", [0, 30, 90], [middle, left, left]),
    ]:
        around = ("spherical", [[azimuth, 0, 1] for azimuth in azimuths])
        write(name, plain | {"Data.IR": ears, "SourcePosition": around})
    # The listener faces forwards in the second measurement.
    emitters = plain | {
        "SourcePosition": ("cartesian", [[0, 0, 0]]),
        "ListenerView": ("spherical", [[60, 0, 1], [0, 0, 1]]),
        "EmitterPosition": ("spherical", [[[30], [0], [2]], [[-30], [0], [2]]]),
    }
    heard = np.array([[middle, middle], [left, right]])
    write("emitters", emitters | {"Data.IR": heard})
    write("emitters-last", emitters | {"Data.IR": heard.swapaxes(2, 3)})
    write("one", plain | {"Data.IR": taps[:, :1]})
    harmonics = ("spherical harmonics", np.zeros((4, 3, 1)))
    write("field", plain | {"Data.IR": np.ones((400, 4, 8)), "ReceiverPosition": harmonics})
    capsules = ("cartesian", np.eye(4, 3))
    write("capsules", plain | {"Data.IR": np.ones((400, 4, 8)), "ReceiverPosition": capsules})

    write("other", {"temperature": [1.0]})
    write("array", plain | {"Data.IR": np.ones((400, 100, 8))})
    endless = {"shape": (400, 2, 1 << 30), "dtype": "f8", "chunks": (1, 1, 64)}
    write("endless", plain | {"Data.IR": endless})
    write("late", plain | {"Data.Delay": [[0, 1e9]]})
    write("nan", plain | {"Data.IR": taps * np.nan})
    elsewhere = {"shape": (400, 2, 1), "dtype": "f4", "external": [("in.wav", 100, 3200)]}
    write("elsewhere", plain | {"Data.IR": elsewhere})


def nearest(path, directions):
    with h5py.File(path) as file:
        sources, taps = file["SourcePosition"][:], file["Data.IR"][:]
        if len(sources) == 1:
            # A listener who turns left hears the source from the right.
            sources = cartesian(-file["ListenerView"][:])
        elif "spherical" in str(file["SourcePosition"].attrs["Type"]):
            sources = cartesian(sources)
        delays = np.broadcast_to(file.get("Data.Delay", 0), taps.shape[:2]).astype(int)
    best = np.argmax(np.round(sources @ cartesian(directions).T, 9), axis=0)
    return [[[0] * delays[m, ear] + taps[m, ear].tolist() for ear in (0, 1)] for m in best]


if sys.argv[1] == "write":
    write_all()
else:
    wanted = np.array([word.split(",") for word in sys.argv[3:]], dtype=float)
    json.dump(nearest(sys.argv[2], wanted), sys.stdout)
