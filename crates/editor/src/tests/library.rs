//! The Library tab, with a server of the test's own.

use egui::Key;
use overhall_impulses::recorded::{self, Recording};
use overhall_testing::server::{Reply, Server, begun};

use super::rig::Rig;
use crate::model::browse::installer::Stock;

/// Three taps of 16 bits, in mono at 48 kHz.
const WAV: &[u8] = b"RIFF*\0\0\0WAVEfmt \x10\0\0\0\x01\0\x01\0\x80\xbb\0\0\0w\x01\0\x02\0\x10\0\
                     data\x06\0\0\0\0\x40\0\x20\0\x10";
const SHA256: &str = "9f371bc19ba263199da3ac8b56b8970b7876f01b5f97132996424326714afc21";

/// The tab is open, on three recordings that are all [`WAV`].
fn open(answer: impl Fn(&str) -> Reply + Send + Sync + 'static) -> (Rig, Server) {
    let small = |name| {
        let real = *recorded::named(name).unwrap();
        Recording { bytes: WAV.len() as u64, sha256: SHA256, path: name, ..real }
    };
    let catalogue = ["pantheon", "arena", "gramophone"].map(small).to_vec().leak();
    let server = Server::start(answer);
    let mut rig = Rig::with_library(catalogue, &server.address);
    rig.click("Library");
    (rig, server)
}

fn stalled() -> Reply {
    Reply::Stall(begun(WAV.len(), &WAV[..20]))
}

impl Rig {
    fn finish_downloads(&mut self) {
        self.wait_until(|rig| rig.model().installer.progress().is_none());
    }
}

#[test]
fn one_click_fetches_and_loads_and_nothing_else_asks_the_server() {
    let (mut rig, server) = open(|_| Reply::File(WAV.to_vec()));
    rig.press(Key::ArrowDown);
    assert!(rig.shows("0 of 3 installed") && server.requests().is_empty());
    rig.click("Pantheon");
    rig.finish_downloads();
    assert_eq!(rig.slots().a.channels, [[0.5, 0.25, 0.125]]);
    assert!(rig.shows("1 of 3 installed") && rig.shows("MIT: Copyright (c) 2022 Conner"));

    rig.click("Install all");
    rig.finish_downloads();
    assert_eq!(rig.slots().a.name, "pantheon.wav");
    rig.press(Key::ArrowDown);
    assert_eq!(rig.slots().a.name, "arena.wav");
    assert_eq!(server.requests(), ["pantheon", "arena", "gramophone"]);

    rig.ui.hover_at(rig.at("Gramophone"));
    rig.settle();
    rig.click("Remove Gramophone");
    assert!(rig.shows("2 of 3 installed") && !rig.path("recorded-spaces/gramophone.wav").exists());
}

#[test]
fn a_wrong_file_is_reported_and_the_others_still_come() {
    let (mut rig, _server) =
        open(|path| Reply::File(if path == "arena" { vec![0; WAV.len()] } else { WAV.to_vec() }));
    rig.click("Install all");
    rig.finish_downloads();
    assert!(rig.shows("SHA-256") && rig.shows("2 of 3 installed"));
    assert_eq!(rig.slots().a.name, "first.wav");
}

#[test]
fn a_download_shows_its_progress_and_does_not_undo_a_later_choice() {
    let (mut rig, server) =
        open(|path| if path == "pantheon" { stalled() } else { Reply::File(WAV.to_vec()) });
    rig.click("Pantheon");
    let first = &rig.model().installer.catalogue()[0];
    rig.wait_until(|rig| rig.model().installer.stock(first) == Stock::Arriving(0.4));
    rig.click("Gramophone");
    rig.open_path(&rig.short_wav("later.wav"));
    rig.click("Library");
    rig.click("Cancel Pantheon");
    rig.finish_downloads();
    server.wait_for_hang_up();
    assert!(rig.shows("1 of 3 installed"));
    assert_eq!(rig.slots().a.name, "later.wav");
}

#[test]
fn cancelling_or_closing_hangs_up_and_leaves_nothing() {
    for closes in [false, true] {
        let (mut rig, server) = open(|_| stalled());
        let (_same_user, folder) = (rig.another(), rig.path("recorded-spaces"));
        rig.click("Install all");
        server.wait_for_request();
        let _open = (!closes).then(move || {
            rig.click("Cancel");
            rig
        });
        server.wait_for_hang_up();
        assert_eq!((server.requests().len(), folder.exists()), (1, false));
    }
}

#[test]
fn a_search_from_any_tab_finds_a_recording_and_a_click_fetches_it() {
    let (mut rig, server) = open(|_| Reply::File(WAV.to_vec()));
    rig.click("Built-in");
    rig.click("Search");
    rig.write("gramo");
    rig.press(Key::ArrowDown);
    assert!(server.requests().is_empty());
    rig.click("Gramophone");
    rig.finish_downloads();
    assert_eq!(
        (rig.slots().a.name.as_str(), rig.model().browser.search()),
        ("gramophone.wav", "gramo")
    );
}
