//! Overhall's built-in spaces, all synthesised. `cargo xtask impulses` makes their files.
//! The [`recorded`] ones are only listed here.

pub mod recorded;

/// One built-in impulse response.
#[derive(Clone, Copy, Debug)]
pub struct Space {
    pub name: &'static str,
    pub description: &'static str,
    /// A FLAC file at 48 kHz. Four channels are true stereo.
    pub bytes: &'static [u8],
}

macro_rules! space {
    ($name:literal, $description:literal) => {
        Space {
            name: $name,
            description: $description,
            bytes: include_bytes!(concat!("../audio/", $name, ".flac")),
        }
    };
}

/// Two sets, each with its rooms from small to large and then its devices.
pub static SPACES: &[Space] = &[
    space!("ambience", "Air without a tail, in true stereo"),
    space!("wood-room", "A warm panelled room, in true stereo"),
    space!("concert-hall", "A shoebox hall with a wide stage, in true stereo"),
    space!("church", "A stone parish church, in true stereo"),
    space!("warm-plate", "A large dark steel plate, in true stereo"),
    space!("room", "A small furnished room"),
    space!("studio", "A wooden live room, in true stereo"),
    space!("chamber", "A dense plastered echo chamber, in true stereo"),
    space!("hall", "A warm concert hall"),
    space!("cathedral", "A vast stone nave"),
    space!("plate", "A bright steel plate"),
    space!("spring", "A tank of three springs"),
    space!("cabinet", "A closed guitar cabinet, close to the cone"),
];

/// The space that is heard when no other is chosen.
pub const DEFAULT: &str = "hall";
