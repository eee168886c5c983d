//! `live --sink`: an output of PipeWire's that any program can choose, and that plays to a real one.
//!
//! ```text
//! programs ─► sink ─► signal path ─► stream ─► the last real default, or else the best output
//! ```
//!
//! The session manager makes the links. While our sink is the default, it would send the stream to
//! the output of the highest priority, so it is told which one the user had chosen before.

mod format;
mod graph;
mod library;
mod pair;
mod server;

use std::thread::sleep;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use overhall_instance::Timing;

use super::PIPEWIRE;
use super::connection::{Condition, Connection, Ended, Endpoint, Found, Order, gone};
use crate::device::Direction;
use graph::Graph;
use pair::Pair;
use server::Server;

/// PipeWire's usual cycle, which the engine is planned for.
const USUAL_BUFFER: u32 = 1024;
/// The session manager has linked it by then.
const LINKING: Duration = Duration::from_secs(2);
/// Leaves the choice to the session manager.
const NO_TARGET: &str = "-1";
const POLL: Duration = Duration::from_millis(10);
const MOST_POLLS: usize = 1000;

pub struct Sink {
    pair: Pair,
    rate: u32,
    channels: usize,
    /// For the window's test sounds and its file.
    never_sleeps: bool,
    is_kept_running: bool,
    /// What the session manager was last told.
    aimed_at: Option<String>,
    opened: Instant,
}

impl Sink {
    /// `real_default` is the last one of an earlier run.
    pub fn open(
        order: Order,
        name: &str,
        real_default: Option<String>,
        never_sleeps: bool,
    ) -> Result<Self> {
        let open = || {
            let server = Server::connect(Graph::new(name, real_default))?;
            // The rate comes after the list of all that is there.
            let mut polls = (0..MOST_POLLS).inspect(|_| sleep(POLL));
            let rate = polls.find_map(|_| server.graph(|graph| graph.rate_in_force()));
            let rate = order.choices.rate.unwrap_or(rate.context("does not answer")?);
            server.graph(|graph| {
                ensure!(!graph.has_sink(name), "already has an output called {name}");
                let named = order.choices.device(Direction::Output).filter(|&it| it != "default");
                named.map(|name| graph.find(name)).transpose().map(|it| graph.pinned = it)
            })?;
            let format = order.wiring.format(rate);
            let pair = Pair::start(server, format, (order.activate)(format, USUAL_BUFFER)?)?;
            let channels = format.outputs();
            Ok(Self {
                pair,
                rate,
                channels,
                never_sleeps,
                is_kept_running: false,
                aimed_at: None,
                opened: Instant::now(),
            })
        };
        Result::<Self>::context(open(), PIPEWIRE)
    }
}

impl Connection for Sink {
    fn tend(&mut self, timing: Timing, found: &mut Found) -> Result<Condition, Ended> {
        let pair = &self.pair;
        if !pair.is_connected() {
            return Err(Ended::Gone("PipeWire".into()));
        }
        let is_needed = self.never_sleeps || !timing.quiet;
        if std::mem::replace(&mut self.is_kept_running, is_needed) != is_needed {
            pair.keep_running(is_needed);
        }
        let target = pair.server.graph(|graph| graph.target().cloned());
        let target = target.unwrap_or(NO_TARGET.into());
        if let Some(stream) = pair.stream_id()
            && self.aimed_at.as_ref() != Some(&target)
            && pair.server.aim(stream, &target)
        {
            self.aimed_at = Some(target);
        }
        let trouble = pair.server.graph(|graph| {
            let endpoint = |name: &str, description: &str| Endpoint {
                id: format!("{PIPEWIRE}:{name}"),
                description: description.into(),
                channels: self.channels,
                rates: Vec::new(),
            };
            found.input = Some(endpoint(&graph.own[0], &graph.own[0]));
            let fed = graph.fed().next().filter(|_| !graph.is_astray());
            let nothing = (self.opened.elapsed() > LINKING).then(|| endpoint("none", "nothing"));
            found.output = fed.map(|it| endpoint(&it.name, &it.description)).or(nothing);
            found.real_default.clone_from(&graph.real_default);
            match &graph.pinned {
                Some(pinned) if !graph.has_sink(pinned) => Some(gone(pinned)),
                _ if graph.is_astray() => Some("Silent while linked to the wrong output".into()),
                _ => None,
            }
        });
        Ok(Condition {
            rate: self.rate,
            buffer: pair.cycle_frames(),
            trouble,
            ..Condition::default()
        })
    }

    fn outputs(&self) -> Vec<(String, String)> {
        let listed =
            |node: &graph::Node| (format!("{PIPEWIRE}:{}", node.name), node.description.clone());
        self.pair.server.graph(|graph| graph.outputs().map(listed).collect())
    }
}
