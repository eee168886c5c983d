use overhall_reverb::memory::OutOfMemory;
use overhall_reverb::response::{MAX_CHANNELS, MAX_RATE, MIN_RATE};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    File(#[from] overhall_audio_file::Error),
    #[error("{name}: {cause}")]
    Refused { name: String, cause: Cause },
    #[error("cancelled")]
    Cancelled,
}

/// Why a recording gives no response.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Cause {
    #[error("a list has no sample rate")]
    NoRate,
    #[error("the rate is {0} Hz; the limits are {MIN_RATE} and {MAX_RATE} Hz")]
    Rate(f64),
    #[error("{0} channels; the limit is {MAX_CHANNELS}")]
    Channels(usize),
    #[error("too long; with its rate and channels, the limit is {limit_s:.0} s")]
    TooLong { limit_s: f64 },
    #[error(transparent)]
    Memory(#[from] OutOfMemory),

    #[error("is silent, so there is no sweep in it")]
    SilentSweep,
    #[error("not a sweep: it sounds for only {seconds:.3} s")]
    BriefSweep { seconds: f64 },
    #[error("not a sweep, noise or music: it spans under {octaves} octaves")]
    NarrowSweep { octaves: usize },
    #[error("no sweep found; check that it is a recording of {played}")]
    NoSweep { played: String },
    #[error(
        "does not hear the speaker over the noise; check the microphone, its gain and the channels"
    )]
    Unheard,

    #[error("is silent")]
    Silent,
    #[error("too short; it must sound for at least {least_s} s")]
    Brief { least_s: f64 },
    #[error(
        "is steady noise or tone; a room shows only where a sound stops, as in speech or a clap"
    )]
    Steady,
    #[error("is dry: no room can be heard in it")]
    Dry,
    #[error("noise or other sound hides the room's decay")]
    Hidden,
    #[error(
        "does not hold the performance that {dry} does; without a dry take, the room is judged from the speech alone"
    )]
    OtherTake { dry: String },
    #[error("a tone needs a rate of at least {least_rate} Hz")]
    NarrowTone { least_rate: f64 },
}
