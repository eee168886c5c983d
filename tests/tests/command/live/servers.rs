//! JACK and PipeWire servers without a sound card, which only the test that starts them can reach.

use std::fs;
use std::process::Command;
use std::sync::{Mutex, MutexGuard, PoisonError};

use overhall_tests::Channels;

use super::{Running, wait_for};
use crate::support::*;

/// No module that would look for the desktop's services. It has two cards that play into
/// nothing. PipeWire waits for nobody, so its cycle is the longest there is.
const PIPEWIRE: &str = "
context.properties = { core.daemon = true core.name = pipewire-0 support.dbus = false
    default.clock.rate = 48000 default.clock.max-quantum = 8192 default.clock.quantum = 8192
    default.clock.min-quantum = 8192 }
context.spa-libs = { support.* = support/libspa-support
    audio.convert.* = audioconvert/libspa-audioconvert }
context.modules = [ { name = libpipewire-module-rt flags = [ nofail ] }
    { name = libpipewire-module-protocol-native }
    { name = libpipewire-module-metadata } { name = libpipewire-module-spa-node-factory }
    { name = libpipewire-module-client-node } { name = libpipewire-module-access }
    { name = libpipewire-module-adapter } { name = libpipewire-module-link-factory } ]
context.objects = [
    { factory = spa-node-factory args = { factory.name = support.node.driver node.name = Driver
        node.group = pipewire.dummy priority.driver = 20000 } }
    { factory = adapter args = { factory.name = support.null-audio-sink node.name = card
        node.description = Card media.class = Audio/Sink audio.position = \"FL,FR\"
        priority.session = 2000
        adapter.auto-port-config = { mode = dsp monitor = true position = preserve } } }
    { factory = adapter args = { factory.name = support.null-audio-sink node.name = headset
        media.class = Audio/Sink audio.position = \"FL,FR\" priority.session = 1000 } } ]";
const PIPEWIRE_CLIENT: &str = "
context.properties = { support.dbus = false wireplumber.script-engine = lua-scripting }
context.spa-libs = { support.* = support/libspa-support
    audio.convert.* = audioconvert/libspa-audioconvert }
context.modules = [ { name = libpipewire-module-rt flags = [ nofail ] }
    { name = libpipewire-module-protocol-native }
    { name = libpipewire-module-client-node } { name = libpipewire-module-metadata }
    { name = libpipewire-module-adapter } { name = libpipewire-module-session-manager } ]
wireplumber.components = [ { name = libwireplumber-module-lua-scripting type = module }
    { name = policy.lua type = config/lua } ]";
/// WirePlumber 0.4's own policy for links and defaults, and nothing that would look for hardware.
const POLICY: &str = "
components = {}
local modules = { 'metadata', 'default-nodes', 'si-node', 'si-audio-adapter', 'si-standard-link',
    'si-audio-endpoint', 'default-nodes-api', 'mixer-api' }
for at, name in ipairs(modules) do
    components['a' .. at] = { 'libwireplumber-module-' .. name, type = 'module' }
end
for at, name in ipairs({ 'create-item.lua', 'policy-node.lua', 'suspend-node.lua' }) do
    components['b' .. at] = { name, type = 'script/lua', args = { move = true, follow = true } }
end";

#[derive(PartialEq)]
enum Kind {
    Jackd,
    PipeWire,
    /// PipeWire with a session manager.
    Desktop,
}

pub struct Studio {
    manager: Option<Running>,
    server: Option<Running>,
    pub desk: Desk,
    kind: Kind,
    /// A machine has room for only eight JACK servers.
    _turn: MutexGuard<'static, ()>,
}

impl Studio {
    pub fn jackd() -> Self {
        Self::new(Kind::Jackd)
    }

    pub fn pipewire() -> Self {
        Self::new(Kind::PipeWire)
    }

    pub fn desktop() -> Self {
        Self::new(Kind::Desktop)
    }

    fn new(kind: Kind) -> Self {
        static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
        let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
        let mut studio = Self { manager: None, server: None, desk: Desk::new(), kind, _turn };
        fs::write(studio.desk.path("pipewire.conf"), PIPEWIRE).unwrap();
        fs::write(studio.desk.path("policy.lua"), POLICY).unwrap();
        for name in ["jack.conf", "client.conf", "client-rt.conf", "wireplumber.conf"] {
            fs::write(studio.desk.path(name), PIPEWIRE_CLIENT).unwrap();
        }
        studio.start(RATE);
        studio
    }

    /// Does not wait for it. libjack can hang if a client leaves just as another comes or goes, so
    /// nothing is asked of a server that the program under test is still looking for.
    ///
    /// jackd waits for its clients, so a busy machine loses no frame. PipeWire keeps its rate.
    pub fn launch(&mut self, rate: u32) {
        let jackd =
            format!("jackd --no-realtime --sync -t 5000 -d dummy -C 4 -P 4 -p 512 -r {rate}");
        let server = self.command(if self.kind == Kind::Jackd { &jackd } else { "pipewire" });
        self.server = Some(Running::start(&self.desk, "server", server));
    }

    pub fn start(&mut self, rate: u32) {
        self.launch(rate);
        wait_for("the server", || self.ports("").contains(":playback_"));
        if self.kind == Kind::Desktop {
            self.manager = Some(Running::start(&self.desk, "manager", self.command("wireplumber")));
            let defaults = || self.desk.run(self.command("pw-metadata")).stdout;
            wait_for("the manager", || String::from_utf8_lossy(&defaults()).contains("audio.sink"));
        }
    }

    pub fn stop(&mut self, signal: &str) {
        self.server.take().unwrap().end(signal);
        self.manager = None;
    }

    pub fn command(&self, line: &str) -> Command {
        let mut command = self.desk.command(line);
        command.env("JACK_NO_START_SERVER", "1").env("JACK_NO_AUDIO_RESERVATION", "1");
        if self.kind != Kind::Jackd {
            let arch = std::env::consts::ARCH;
            command.env("LD_LIBRARY_PATH", format!("/usr/lib/{arch}-linux-gnu/pipewire-0.3/jack"));
            command.env_remove("JACK_DEFAULT_SERVER").env_remove("PIPEWIRE_REMOTE");
            command.envs(
                ["SESSION", "SYSTEM"].map(|it| (format!("DBUS_{it}_BUS_ADDRESS"), "disabled:")),
            );
            let pipewires =
                ["PIPEWIRE_RUNTIME_DIR", "PIPEWIRE_CONFIG_DIR", "WIREPLUMBER_CONFIG_DIR"];
            for folder in pipewires.into_iter().chain(["XDG_RUNTIME_DIR", "XDG_STATE_HOME"]) {
                command.env(folder, self.desk.path(""));
            }
        } else {
            command.env("JACK_DEFAULT_SERVER", format!("overhall-tests-{}", std::process::id()));
        }
        command
    }

    pub fn live(&self, flags: &str) -> Running {
        let command = self.command(&format!("overhall live --no-window {flags}"));
        let mut live = Running::start(&self.desk, "live", command);
        live.wait_to_say(" Hz", 1);
        live
    }

    /// What `jack_lsp` says, with each run of spaces and line ends as one space.
    pub fn ports(&self, flags: &str) -> String {
        let list = self.desk.run(self.command(&format!("timeout 30 jack_lsp {flags}"))).stdout;
        Vec::from_iter(String::from_utf8_lossy(&list).split_whitespace()).join(" ")
    }

    /// Plays `in.wav` into the first `inputs` of `live`, and records as much as `like` has.
    pub fn hear(&self, inputs: usize, like: &Channels) -> Channels {
        let ports = |kind, count| (1..=count).map(move |at| format!("overhall:{kind}_{at}"));
        let ports = Vec::from_iter(ports("in", inputs).chain(ports("out", like.len()))).join(" ");
        self.hear_between(&ports, like)
    }

    /// The same for any client's inputs and outputs.
    pub fn hear_between(&self, ports: &str, like: &Channels) -> Channels {
        let (probe, frames) = (env!("CARGO_BIN_EXE_jack_probe"), like[0].len());
        self.desk.succeed(self.command(&format!("'{probe}' in.wav heard.wav {frames} {ports}")));
        self.desk.read("heard.wav")
    }
}
