//! The main thread between rounds: tracks come and go, and libraries with them.

use std::sync::atomic::Ordering::SeqCst;
use std::thread;

use fastrand::Rng;
use overhall_tests::format::{Format, Library};
use overhall_tests::signal::decaying_noise;
use x11rb::connection::Connection;
use x11rb::protocol::xproto::{ConnectionExt, CreateWindowAux, WindowClass};
use x11rb::rust_connection::RustConnection;

use super::round::{self, Player};
use super::track::{Surroundings, Track};
use crate::support::*;

const MAX_TRACKS: usize = 4;

/// What all seeds share.
pub struct Stock {
    surroundings: Surroundings,
    _connection: RustConnection,
}

impl Stock {
    pub fn new() -> Self {
        let mut delay = decaying_noise(1, 1, 900);
        delay[0][200] = 1.0;
        let studio = Studio::new();
        let states = vec![
            preset(&decaying_noise(2, 2, 6000), BARE),
            preset(&[vec![1.0]], "--mix 50"),
            preset(&delay, "--align --mix 40"),
            preset(&decaying_noise(3, 4, 2500), "--ir-b cabinet --blend 30 --predelay 5 --duck 6"),
            preset(&decaying_noise(4, 2, 20_000), "--reverse --sync 1/32 --motion 40 --mix 70"),
            studio.preset("--ir room --decay 60 --low-cut 150 --width 140"),
        ];
        let (connection, screen) = RustConnection::connect(None).unwrap();
        let (root, window) = (connection.setup().roots[screen].root, connection.generate_id());
        let (window, class, plain) =
            (window.unwrap(), WindowClass::INPUT_OUTPUT, CreateWindowAux::new());
        connection.create_window(0, window, root, 0, 0, 2560, 1600, 0, class, 0, &plain).unwrap();
        connection.map_window(window).unwrap().check().unwrap();
        let surroundings =
            Surroundings { studio, states, window: window as usize, openings: 0.into() };
        Self { surroundings, _connection: connection }
    }

    /// How often an editor has been opened since the last call.
    pub fn take_openings(&self) -> usize {
        self.surroundings.openings.swap(0, SeqCst)
    }
}

pub struct Project<'a> {
    rng: Rng,
    surroundings: &'a Surroundings,
    tracks: Vec<Track<'a>>,
    /// In the order of [`Format`].
    libraries: [Option<Library>; 3],
    comparisons: usize,
}

impl<'a> Project<'a> {
    pub fn new(stock: &'a Stock, seed: u64) -> Self {
        let (rng, surroundings) = (Rng::with_seed(seed), &stock.surroundings);
        Self {
            rng,
            surroundings,
            tracks: Vec::new(),
            libraries: [None, None, None],
            comparisons: 0,
        }
    }

    /// Has the graphics driver and each library make what they keep: lookup tables, mostly.
    pub fn warm_up(mut self) {
        for &format in Format::ALL {
            let mut track = Track::new(format, &format.load(), self.surroundings, self.rng.fork());
            track.deactivate();
            for (state, rate) in self.surroundings.states.iter().zip([44_100.0, 96_000.0].repeat(9))
            {
                assert!(track.plugin.restore(state));
                let audio = track.plugin.activate(rate);
                track.plugin.deactivate(audio);
            }
            track.toggle_editor();
            track.linger(1000);
        }
    }

    pub fn run(mut self, steps: usize) {
        for _ in 0..steps {
            self.step();
        }
        while self.comparisons == 0 {
            self.step();
        }
        println!("{} comparisons with the command", self.comparisons);
    }

    fn step(&mut self) {
        if self.tracks.is_empty() {
            return self.add_track();
        }
        let index = self.rng.usize(..self.tracks.len());
        match self.rng.u32(..100) {
            0..10 if self.tracks.len() < MAX_TRACKS => self.add_track(),
            10..14 => drop(self.tracks.remove(index)),
            14..16 => {
                let format = self.tracks[index].format;
                self.tracks.retain(|track| track.format != format);
                self.libraries[format as usize] = None;
            }
            16..22 => self.tracks[index].deactivate(),
            22..36 => self.tracks[index].activate(),
            36..52 => self.comparisons += usize::from(round::compare(&mut self.tracks[index])),
            _ => self.round(),
        }
    }

    fn add_track(&mut self) {
        let format = *self.rng.choice(Format::ALL).unwrap();
        let library = self.libraries[format as usize].get_or_insert_with(|| format.load());
        self.tracks.push(Track::new(format, library, self.surroundings, self.rng.fork()));
    }

    /// Every active track plays on a thread of its own, while the main thread is busy with all.
    fn round(&mut self) {
        let players: Vec<_> = self.tracks.iter_mut().map(Player::take_from).collect();
        let players: Vec<_> = thread::scope(|scope| {
            let spawn = |player: Player| scope.spawn(|| player.improvise());
            let threads: Vec<_> = players.into_iter().map(|player| player.map(spawn)).collect();
            for _ in 0..self.rng.usize(..12) {
                let index = self.rng.usize(..self.tracks.len());
                self.tracks[index].main_thread_step();
            }
            threads.into_iter().map(|thread| Some(thread?.join().unwrap())).collect()
        });
        for (track, player) in self.tracks.iter_mut().zip(players) {
            player.into_iter().for_each(|player| player.give_back(track));
            track.grant_restart();
        }
    }
}
