//! A web server on the loopback address, as awkward as a test wants it.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

#[derive(Clone)]
pub enum Reply {
    File(Vec<u8>),
    /// To a path on this server.
    Redirect(String),
    /// These bytes, header and all, and then the connection is closed.
    Raw(Vec<u8>),
    /// These bytes, and then nothing until the client hangs up.
    Stall(Vec<u8>),
    /// These bytes, and then so many more each millisecond until the client hangs up.
    Endless(Vec<u8>, usize),
}

impl Reply {
    pub fn not_found() -> Self {
        Self::Raw(b"HTTP/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n".to_vec())
    }
}

/// The start of a reply that promises `size` bytes, and brings `body`.
pub fn begun(size: usize, body: &[u8]) -> Vec<u8> {
    let head = format!("HTTP/1.1 200 OK\r\nConnection: close\r\nContent-Length: {size}\r\n\r\n");
    [head.as_bytes(), body].concat()
}

/// It serves until the process ends.
pub struct Server {
    pub address: String,
    log: Arc<Log>,
}

#[derive(Default)]
struct Log {
    paths: Mutex<Vec<String>>,
    open: AtomicUsize,
}

impl Server {
    /// `answer` gets each request's path, decoded and without its first slash.
    pub fn start(answer: impl Fn(&str) -> Reply + Send + Sync + 'static) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("http://{}", listener.local_addr().unwrap());
        let (log, answer) = (Arc::new(Log::default()), Arc::new(answer));
        let server = Self { address, log: Arc::clone(&log) };
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let (log, answer) = (Arc::clone(&log), Arc::clone(&answer));
                log.open.fetch_add(1, SeqCst);
                thread::spawn(move || {
                    let _ = serve(&stream, &log, &*answer);
                    log.open.fetch_sub(1, SeqCst);
                });
            }
        });
        server
    }

    /// The paths that have been asked for.
    pub fn requests(&self) -> Vec<String> {
        self.log.paths.lock().unwrap().clone()
    }

    pub fn wait_for_request(&self) {
        wait_until(|| !self.requests().is_empty());
    }

    pub fn wait_for_hang_up(&self) {
        wait_until(|| self.log.open.load(SeqCst) == 0);
    }
}

fn wait_until(is_so: impl Fn() -> bool) {
    let mut naps = (0..60_000).inspect(|_| thread::sleep(Duration::from_millis(2)));
    assert!(naps.any(|_| is_so()), "the server has waited in vain");
}

fn serve(mut stream: &TcpStream, log: &Log, answer: &dyn Fn(&str) -> Reply) -> io::Result<()> {
    let lines = BufReader::new(stream).lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let Some(target) = head.first().and_then(|line| line.split(' ').nth(1)) else { return Ok(()) };
    let path = percent_encoding::percent_decode_str(&target[1..]).decode_utf8_lossy();
    log.paths.lock().unwrap().push(path.to_string());
    match answer(&path) {
        Reply::File(bytes) => stream.write_all(&begun(bytes.len(), &bytes)),
        Reply::Redirect(to) => {
            let fields = format!("Location: /{to}\r\nConnection: close\r\nContent-Length: 0");
            stream.write_all(format!("HTTP/1.1 302 Found\r\n{fields}\r\n\r\n").as_bytes())
        }
        Reply::Raw(bytes) => stream.write_all(&bytes),
        Reply::Stall(bytes) => {
            stream.write_all(&bytes)?;
            stream.read(&mut [0]).map(drop)
        }
        Reply::Endless(bytes, count) => {
            stream.write_all(&bytes)?;
            loop {
                stream.write_all(&vec![b'x'; count])?;
                thread::sleep(Duration::from_millis(1));
            }
        }
    }
}
