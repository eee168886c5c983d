//! What PipeWire has told us of its outputs, its links and the user's choice of default.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

/// What follows a sink's name in that of its stream.
const STREAM: &str = ".output";

pub struct Node {
    pub name: String,
    pub description: String,
    priority: i32,
}

#[derive(Default)]
pub struct Graph {
    /// The names of our sink, and of the stream that plays what it gets.
    pub own: [String; 2],
    /// The only output that may hear us, if the user has named one.
    pub pinned: Option<String>,
    /// The last real output that the user chose as the default.
    pub real_default: Option<String>,
    /// The user's latest choice, and the default that is in force.
    chosen: String,
    default: String,
    rate: Option<u32>,
    forced_rate: Option<u32>,
    /// The name of the sink that each of Overhall's streams belongs to, in any process.
    streams: BTreeMap<u32, String>,
    sinks: BTreeMap<u32, Node>,
    /// From a node and to one.
    links: BTreeMap<u32, [u32; 2]>,
}

impl Graph {
    pub fn new(name: &str, real_default: Option<String>) -> Self {
        Self { own: [name.into(), [name, STREAM].concat()], real_default, ..Self::default() }
    }

    pub fn add(&mut self, id: u32, get: impl Fn(&str) -> Option<String>) {
        let node = |key| get(key)?.parse().ok();
        if let (Some(from), Some(to)) = (node("link.output.node"), node("link.input.node")) {
            self.links.insert(id, [from, to]);
        }
        let Some(name) = get("node.name") else { return };
        if matches!(get("media.class").as_deref(), Some("Audio/Sink" | "Audio/Duplex")) {
            let description = get("node.description").unwrap_or_else(|| name.clone());
            let priority = get("priority.session").and_then(|it| it.parse().ok()).unwrap_or(0);
            self.sinks.insert(id, Node { name, description, priority });
        } else if let Some(sink) = name.strip_suffix(STREAM) {
            self.streams.insert(id, sink.into());
        }
        self.note_choice();
    }

    pub fn remove(&mut self, id: u32) {
        self.sinks.remove(&id);
        self.streams.remove(&id);
        self.links.remove(&id);
    }

    /// For a property of the metadata `default` or `settings`.
    pub fn set(&mut self, key: &str, value: &str) {
        let name = || {
            let value: serde_json::Value = serde_json::from_str(value).unwrap_or_default();
            value["name"].as_str().unwrap_or_default().to_owned()
        };
        match key {
            "clock.rate" => self.rate = value.parse().ok(),
            "clock.force-rate" => self.forced_rate = value.parse().ok().filter(|&rate| rate > 0),
            "default.configured.audio.sink" => self.chosen = name(),
            "default.audio.sink" => self.default = name(),
            _ => {}
        }
        self.note_choice();
    }

    fn note_choice(&mut self) {
        if self.is_real(&self.chosen) {
            self.real_default = Some(self.chosen.clone());
        }
    }

    /// Whether this output is there, and is none of Overhall's. A sink's stream appears before it.
    fn is_real(&self, name: &str) -> bool {
        self.has_sink(name) && name != self.own[0] && !self.streams.values().any(|it| it == name)
    }

    pub fn rate_in_force(&self) -> Option<u32> {
        self.forced_rate.or(self.rate)
    }

    pub fn has_sink(&self, name: &str) -> bool {
        self.sinks.values().any(|sink| sink.name == name)
    }

    pub fn outputs(&self) -> impl Iterator<Item = &Node> {
        self.sinks.values().filter(|sink| sink.name != self.own[0])
    }

    /// The name of the output with this name or description, or a part of either.
    pub fn find(&self, given: &str) -> Result<String> {
        let wanted = given.strip_prefix("pipewire:").unwrap_or(given).to_lowercase();
        let excess = |node: &Node| {
            let texts = [&node.name, &node.description].map(|text| text.to_lowercase());
            texts.iter().filter(|text| text.contains(&wanted)).map(String::len).min()
        };
        let best = self.outputs().filter_map(|node| Some((excess(node)?, &node.name))).min();
        Ok(best.with_context(|| format!("has no output {given}"))?.1.clone())
    }

    /// Where the sound should go, unless that is left to the session manager.
    pub fn target(&self) -> Option<&String> {
        // While the chosen sink is starting, another is the default for a moment.
        let default = Some(&self.default).filter(|_| self.chosen != self.own[0]);
        let mut defaults = default.into_iter().chain(&self.real_default);
        // It would play to another of Overhall's sinks, and so through two filters.
        let best = || {
            let real = self.outputs().filter(|it| self.is_real(&it.name));
            Some(&real.max_by_key(|it| it.priority).filter(|_| self.default != self.own[0])?.name)
        };
        self.pinned.as_ref().or(defaults.find(|name| self.is_real(name))).or_else(best)
    }

    /// The sinks that our stream is linked to.
    pub fn fed(&self) -> impl Iterator<Item = &Node> {
        let links =
            self.links.values().filter(|[from, _]| self.streams.get(from) == Some(&self.own[0]));
        links.filter_map(|[_, to]| self.sinks.get(to))
    }

    /// Whether it feeds one of Overhall's sinks, as it may for a moment after a change of default,
    /// or another output than the one that it is pinned to.
    pub fn is_astray(&self) -> bool {
        self.fed().any(|sink| match &self.pinned {
            Some(pinned) => sink.name != *pinned,
            None => !self.is_real(&sink.name),
        })
    }
}
