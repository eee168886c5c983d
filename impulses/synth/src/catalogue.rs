//! The measurements of each built-in space. A released name keeps its sound: a new sound needs a
//! new name.

use crate::Channels;
use crate::cabinet::Cabinet;
use crate::curve::Curve;
use crate::master::Voice;
use crate::plate::Plate;
use crate::room::Room;
use crate::spring::{Spring, Tank};

type Model = fn() -> Channels;

pub const SPACES: [(&str, Model); 13] = [
    ("ambience", ambience),
    ("wood-room", wood_room),
    ("concert-hall", concert_hall),
    ("church", church),
    ("warm-plate", warm_plate),
    ("room", room),
    ("studio", studio),
    ("chamber", chamber),
    ("hall", hall),
    ("cathedral", cathedral),
    ("plate", plate),
    ("spring", spring),
    ("cabinet", cabinet),
];

fn ambience() -> Channels {
    Room {
        seed: 11,
        size: [5.9, 7.6, 3.1],
        sources: &[[1.1, 5.5, 1.3], [4.7, 5.7, 1.3]],
        listener: [3.0, 3.3, 1.5],
        microphone_spacing: 1.6,
        scattering: 0.45,
        rays_per_image: 60.0,
        smear_ms: 0.5,
        voice: Voice {
            seconds: 0.5,
            decay_s: Curve::by_octave([0.32, 0.32, 0.32, 0.33, 0.33, 0.32, 0.3, 0.26, 0.18]),
            tone_db: Curve::by_octave([-3.0, -1.5, -0.5, 0.0, 0.0, 0.0, -0.5, -2.0, -6.0]),
            low_cut_hz: 70.0,
        },
    }
    .synthesise()
}

fn wood_room() -> Channels {
    Room {
        seed: 12,
        size: [6.7, 9.1, 3.8],
        sources: &[[1.3, 6.6, 1.2], [5.3, 6.8, 1.2]],
        listener: [3.4, 3.9, 1.6],
        microphone_spacing: 1.6,
        scattering: 0.35,
        rays_per_image: 70.0,
        smear_ms: 0.7,
        voice: Voice {
            seconds: 0.95,
            decay_s: Curve::by_octave([0.5, 0.54, 0.6, 0.65, 0.65, 0.61, 0.53, 0.41, 0.24]),
            tone_db: Curve::by_octave([-1.5, 0.0, 1.0, 0.5, 0.0, -0.5, -1.5, -4.0, -9.0]),
            low_cut_hz: 50.0,
        },
    }
    .synthesise()
}

fn concert_hall() -> Channels {
    Room {
        seed: 13,
        size: [20.0, 42.0, 16.0],
        sources: &[[3.6, 34.0, 2.2], [16.2, 34.4, 2.2]],
        listener: [10.1, 26.0, 3.6],
        microphone_spacing: 2.8,
        scattering: 0.55,
        rays_per_image: 1200.0,
        smear_ms: 3.5,
        voice: Voice {
            seconds: 3.0,
            decay_s: Curve::by_octave([2.3, 2.2, 2.05, 1.95, 1.9, 1.75, 1.45, 1.0, 0.48]),
            tone_db: Curve::by_octave([-0.5, 0.0, 0.0, 0.0, 0.0, -1.0, -2.5, -5.0, -11.0]),
            low_cut_hz: 38.0,
        },
    }
    .synthesise()
}

fn church() -> Channels {
    Room {
        seed: 14,
        size: [15.0, 38.0, 18.0],
        sources: &[[2.8, 29.0, 1.7], [12.1, 29.4, 1.7]],
        listener: [7.6, 22.5, 3.0],
        microphone_spacing: 2.6,
        scattering: 0.58,
        rays_per_image: 1100.0,
        smear_ms: 3.5,
        voice: Voice {
            seconds: 5.0,
            decay_s: Curve::by_octave([3.2, 3.5, 3.75, 3.8, 3.5, 2.9, 2.1, 1.2, 0.48]),
            tone_db: Curve::by_octave([-2.0, -1.0, 0.0, 0.0, 0.0, -0.5, -2.5, -5.5, -12.0]),
            low_cut_hz: 40.0,
        },
    }
    .synthesise()
}

fn warm_plate() -> Channels {
    Plate {
        seed: 15,
        size_m: [2.41, 1.19],
        drivers: &[[0.287, 0.437], [0.691, 0.571]],
        pickups: [[0.137, 0.683], [0.853, 0.307]],
        voice: Voice {
            seconds: 3.6,
            decay_s: Curve::by_octave([2.6, 2.7, 2.6, 2.45, 2.2, 1.8, 1.35, 0.95, 0.55]),
            tone_db: Curve::by_octave([-4.0, -0.5, 1.5, 1.5, 0.0, -1.5, -5.0, -11.0, -22.0]),
            low_cut_hz: 80.0,
        },
    }
    .synthesise()
}

fn room() -> Channels {
    Room {
        seed: 1,
        size: [4.3, 5.6, 2.6],
        sources: &[[2.0, 4.1, 1.25]],
        listener: [2.3, 1.9, 1.2],
        microphone_spacing: 0.4,
        scattering: 0.25,
        rays_per_image: 20.0,
        smear_ms: 0.4,
        voice: Voice {
            seconds: 0.65,
            decay_s: Curve::by_octave([0.5, 0.48, 0.44, 0.41, 0.4, 0.38, 0.34, 0.27, 0.17]),
            tone_db: Curve::by_octave([-2.0, -1.0, 0.0, 0.0, 0.0, -0.5, -2.0, -4.5, -11.0]),
            low_cut_hz: 55.0,
        },
    }
    .synthesise()
}

fn studio() -> Channels {
    Room {
        seed: 2,
        size: [9.4, 12.7, 5.3],
        sources: &[[2.4, 8.3, 1.4], [7.1, 8.6, 1.4]],
        listener: [4.6, 4.4, 1.8],
        microphone_spacing: 0.6,
        scattering: 0.3,
        rays_per_image: 80.0,
        smear_ms: 0.8,
        voice: Voice {
            seconds: 1.15,
            decay_s: Curve::by_octave([0.8, 0.8, 0.78, 0.8, 0.8, 0.77, 0.7, 0.55, 0.3]),
            tone_db: Curve::by_octave([-1.0, -0.5, -0.5, -0.5, 0.0, 0.0, -0.5, -2.5, -7.0]),
            low_cut_hz: 45.0,
        },
    }
    .synthesise()
}

fn chamber() -> Channels {
    Room {
        seed: 3,
        size: [6.1, 8.9, 3.9],
        sources: &[[1.3, 7.0, 1.1], [4.7, 7.3, 1.1]],
        listener: [3.1, 2.9, 1.7],
        microphone_spacing: 1.0,
        scattering: 0.3,
        rays_per_image: 60.0,
        smear_ms: 0.6,
        voice: Voice {
            seconds: 2.2,
            decay_s: Curve::by_octave([1.4, 1.5, 1.6, 1.6, 1.55, 1.45, 1.2, 0.8, 0.38]),
            tone_db: Curve::by_octave([-3.0, -1.5, -0.5, 0.0, 0.0, 0.0, -0.5, -2.5, -8.0]),
            low_cut_hz: 70.0,
        },
    }
    .synthesise()
}

fn hall() -> Channels {
    Room {
        seed: 4,
        size: [23.0, 44.0, 17.5],
        sources: &[[11.1, 37.0, 2.4]],
        listener: [11.8, 22.0, 2.8],
        microphone_spacing: 1.1,
        scattering: 0.42,
        rays_per_image: 220.0,
        smear_ms: 2.0,
        voice: Voice {
            seconds: 3.5,
            decay_s: Curve::by_octave([2.6, 2.55, 2.4, 2.25, 2.15, 1.95, 1.55, 0.95, 0.42]),
            tone_db: Curve::by_octave([-1.5, -1.0, -0.5, 0.0, 0.0, -0.5, -2.0, -4.5, -10.0]),
            low_cut_hz: 40.0,
        },
    }
    .synthesise()
}

fn cathedral() -> Channels {
    Room {
        seed: 5,
        size: [29.0, 105.0, 31.0],
        sources: &[[14.0, 72.0, 2.2]],
        listener: [14.9, 50.0, 3.0],
        microphone_spacing: 1.5,
        scattering: 0.55,
        rays_per_image: 600.0,
        smear_ms: 3.5,
        voice: Voice {
            seconds: 9.5,
            decay_s: Curve::by_octave([7.0, 7.3, 7.4, 7.1, 6.4, 5.0, 3.1, 1.4, 0.46]),
            tone_db: Curve::by_octave([-2.5, -1.5, -0.5, 0.0, 0.0, -0.5, -1.5, -4.0, -10.0]),
            low_cut_hz: 35.0,
        },
    }
    .synthesise()
}

fn plate() -> Channels {
    Plate {
        seed: 6,
        size_m: [2.03, 0.98],
        drivers: &[[0.463, 0.417]],
        pickups: [[0.171, 0.653], [0.773, 0.289]],
        voice: Voice {
            seconds: 3.9,
            decay_s: Curve::by_octave([2.9, 2.9, 2.8, 2.7, 2.55, 2.25, 1.8, 1.2, 0.65]),
            tone_db: Curve::by_octave([-4.0, -2.0, -0.5, 0.0, 0.0, 0.0, -0.5, -2.5, -9.0]),
            low_cut_hz: 90.0,
        },
    }
    .synthesise()
}

fn spring() -> Channels {
    Tank {
        seed: 7,
        springs: vec![
            Spring { transit_ms: 27.3, transition_hz: 4900.0, gains: [1.0, 0.0] },
            Spring { transit_ms: 28.9, transition_hz: 4600.0, gains: [0.0, 1.0] },
            Spring { transit_ms: 37.1, transition_hz: 4300.0, gains: [0.7, 0.7] },
        ],
        voice: Voice {
            seconds: 3.8,
            decay_s: Curve::by_octave([2.6, 2.9, 2.8, 2.6, 2.45, 2.3, 1.9, 1.0, 0.5]),
            tone_db: Curve::by_octave([-9.0, -5.0, -1.5, 0.0, 0.0, -1.0, -5.0, -24.0, -50.0]),
            low_cut_hz: 110.0,
        },
    }
    .synthesise()
}

fn cabinet() -> Channels {
    Cabinet {
        seed: 8,
        seconds: 0.085,
        resonance_hz: 100.0,
        resonance_q: 1.6,
        tone_db: Curve::new([
            (200.0, 0.0),
            (420.0, -3.0),
            (800.0, -1.0),
            (1450.0, -5.0),
            (2300.0, 2.0),
            (3100.0, -0.5),
            (4000.0, 0.5),
            (5000.0, -4.0),
            (6500.0, -19.0),
            (9000.0, -27.0),
            (13_000.0, -38.0),
            (20_000.0, -54.0),
        ]),
        echoes: &[(1.7, -0.13), (2.9, 0.07), (4.6, 0.06), (7.3, -0.025), (11.2, 0.015)],
    }
    .synthesise()
}
