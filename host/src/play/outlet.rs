//! The player on one device. The player outlasts it, so another device can go on from there.

use std::sync::{Arc, Mutex};

use anyhow::Result;
use overhall_reverb::dsp::rate::Resampler;
use overhall_reverb::try_lock;

use super::player::Player;
use crate::device::{Config, Device, Tick, Watch};

/// What the player gives the resampler at a time.
const STOCK_FRAMES: usize = 64;

/// Plays until it is dropped.
pub struct Outlet {
    _stream: cpal::Stream,
    pub watch: Watch,
    pub id: String,
}

impl Outlet {
    /// `rate` is the player's, which is that of the first device.
    pub fn open(
        device: &Device,
        config: Config,
        player: &Arc<Mutex<Player>>,
        rate: u32,
    ) -> Result<Self> {
        let (player, speakers) = (Arc::clone(player), config.channels);
        let watch = Watch::new(device.is_jack());
        let step = f64::from(rate) / f64::from(config.rate);
        let mut resampler = (rate != config.rate).then(|| Resampler::new(speakers, step));
        let (mut stock, mut next) = (vec![0.0; STOCK_FRAMES * speakers], 0);
        let fill = move |out: &mut [f32], tick: Tick| {
            // Only one stream at a time ever asks for it.
            let Some(mut player) = try_lock(&player) else { return out.fill(0.0) };
            let Some(resampler) = &mut resampler else { return player.fill(out, speakers, tick) };
            let mut take = || {
                if next == 0 {
                    player.fill(&mut stock, speakers, tick);
                }
                let sample = stock[next];
                next = (next + 1) % stock.len();
                sample
            };
            for frame in out.chunks_exact_mut(speakers) {
                frame.iter_mut().zip(resampler.interpolate(&mut take)).for_each(|(to, x)| *to = x);
                resampler.advance(step);
            }
        };
        Ok(Self { _stream: device.play(config, fill, &watch)?, watch, id: device.id.clone() })
    }
}
