//! One file from a server into memory.
//!
//! A thread talks to the server, and the caller watches what arrives. So one rule ends every kind
//! of stall, from a name that does not resolve to a header that never ends, and cancelling waits
//! for nothing.

use std::io::Read;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::{Duration, Instant};

use ureq::Agent;

use crate::client;
use crate::error::{Cause, Fault};
use crate::mirror::Address;

/// Less than this within the caller's patience is a stall.
const LEAST_BYTES: usize = 8192;
const TICK: Duration = Duration::from_millis(40);

/// A piece of the file; an empty one is its end.
type Piece = Result<Vec<u8>, Cause>;

/// The file, if it has exactly `size` bytes. `None` if `watch`, which is told how many have
/// arrived, returns false.
pub fn download(
    address: Address,
    size: u64,
    patience: Duration,
    watch: &mut dyn FnMut(u64) -> bool,
) -> Result<Option<Vec<u8>>, Cause> {
    let (server, connection) = (address.server(), Connection(client::agent(&address)));
    let (agent, (sender, pieces)) = (connection.0.clone(), mpsc::channel());
    let work = move || {
        let _ = sender.send(receive(&agent, &address, size, &sender).map(|()| Vec::new()));
    };
    let thread = thread::Builder::new().name("overhall-download".to_owned()).spawn(work);
    thread.map_err(|error| Cause::Thread(error.to_string()))?;

    let mut bytes = Vec::new();
    let (mut marked_at, mut marked_bytes) = (Instant::now(), 0);
    while watch(bytes.len() as u64) {
        match pieces.recv_timeout(TICK) {
            Ok(Ok(piece)) if piece.is_empty() => return Ok(Some(bytes)),
            Ok(piece) => bytes.extend(piece?),
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => {
                return Err(Cause::Thread("an internal error".to_owned()));
            }
        }
        if bytes.len() >= marked_bytes + LEAST_BYTES {
            (marked_at, marked_bytes) = (Instant::now(), bytes.len());
        } else if marked_at.elapsed() > patience {
            return Err(Cause::Reply(server, Fault::Stalled(patience)));
        }
    }
    Ok(None)
}

/// Closes its socket when dropped, which ends the thread.
struct Connection(Agent);

impl Drop for Connection {
    fn drop(&mut self) {
        self.0.clone().shutdown();
    }
}

fn receive(
    agent: &Agent,
    address: &Address,
    wanted: u64,
    pieces: &Sender<Piece>,
) -> Result<(), Cause> {
    let explain = |error| client::explain(error, address.server());
    let refuse = |fault| Err(Cause::Reply(address.server(), fault));
    let reply = agent.get(&address.uri).call().map_err(explain)?;
    if !reply.status().is_success() {
        return refuse(Fault::Status(reply.status()));
    }
    match reply.body().content_length() {
        Some(stated) if stated > wanted => return refuse(Fault::TooLong(wanted)),
        Some(got) if got < wanted => return refuse(Fault::Size { got, wanted }),
        _ => {}
    }
    let (mut body, mut got) = (reply.into_body().into_reader(), 0);
    let mut buffer = vec![0; 1 << 16];
    loop {
        let count = body.read(&mut buffer).map_err(|error| explain(error.into()))?;
        got += count as u64;
        if got > wanted {
            return refuse(Fault::TooLong(wanted));
        }
        if count == 0 || pieces.send(Ok(buffer[..count].to_vec())).is_err() {
            return if got == wanted { Ok(()) } else { refuse(Fault::Size { got, wanted }) };
        }
    }
}
