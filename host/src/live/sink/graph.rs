//! What PipeWire has told us of its outputs, its links and the user's choice of default.

use std::collections::BTreeMap;

use anyhow::{Context, Result};

pub struct Node {
    pub name: String,
    pub description: String,
}

#[derive(Default)]
pub struct Graph {
    /// The names of our sink, and of the stream that plays what it gets.
    pub own: [String; 2],
    /// The only output that may hear us, if the user has named one.
    pub pinned: Option<String>,
    /// The last default that the user chose, but for our sink.
    pub real_default: Option<String>,
    pub rate: Option<u32>,
    forced_rate: Option<u32>,
    stream: Option<u32>,
    sinks: BTreeMap<u32, Node>,
    /// From a node and to one.
    links: BTreeMap<u32, [u32; 2]>,
}

impl Graph {
    pub fn new(name: &str, real_default: Option<String>) -> Self {
        Self { own: [name.into(), format!("{name}.output")], real_default, ..Self::default() }
    }

    pub fn add(&mut self, id: u32, get: impl Fn(&str) -> Option<String>) {
        let node = |key| get(key)?.parse().ok();
        if let (Some(from), Some(to)) = (node("link.output.node"), node("link.input.node")) {
            self.links.insert(id, [from, to]);
        }
        let Some(name) = get("node.name") else { return };
        if matches!(get("media.class").as_deref(), Some("Audio/Sink" | "Audio/Duplex")) {
            let description = get("node.description").unwrap_or_else(|| name.clone());
            self.sinks.insert(id, Node { name, description });
        } else if name == self.own[1] {
            self.stream = Some(id);
        }
    }

    pub fn remove(&mut self, id: u32) {
        self.sinks.remove(&id);
        self.links.remove(&id);
    }

    /// For a property of the metadata `default` or `settings`.
    pub fn set(&mut self, key: &str, value: &str) {
        match key {
            "clock.rate" => self.rate = value.parse().ok(),
            "clock.force-rate" => self.forced_rate = value.parse().ok().filter(|&rate| rate > 0),
            "default.configured.audio.sink" => {
                let value: serde_json::Value = serde_json::from_str(value).unwrap_or_default();
                let real = value["name"].as_str().filter(|&name| name != self.own[0]);
                self.real_default = real.map(str::to_owned).or(self.real_default.take());
            }
            _ => {}
        }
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
        self.pinned.as_ref().or(self.real_default.as_ref())
    }

    /// The sinks that our stream is linked to.
    pub fn fed(&self) -> impl Iterator<Item = &Node> {
        let links = self.links.values().filter(|[from, _]| Some(*from) == self.stream);
        links.filter_map(|[_, to]| self.sinks.get(to))
    }

    /// Whether it feeds itself, or another output than the one that it is pinned to.
    pub fn is_astray(&self) -> bool {
        let is_other = |name| self.pinned.as_ref().is_some_and(|pinned| pinned != name);
        self.fed().any(|sink| sink.name == self.own[0] || is_other(&sink.name))
    }
}
