use std::io::{self, Read, Write};
use std::net::TcpListener;
use std::time::Duration;
use std::{fs, thread};

use overhall_impulses::recorded::{CATALOGUE, Licence, Recording};
use overhall_testing::server::{Reply, Server, begun};
use tempfile::TempDir;
use ureq::Proxy;

use crate::download::download;
use crate::mirror::Address;
use crate::{DEFAULT_ADDRESS, Error, Library, Outcome};

const SIZE: usize = 1_000_000;
const UNSIZED: &[u8] = b"HTTP/1.1 200 OK\r\n\r\n";

/// A million times "a", whose checksum is an example in FIPS 180-2.
static FILE: [Recording; 1] = [Recording {
    name: "nave",
    credit: "Copyright (c) its maker",
    licence: Licence::Mit,
    bytes: SIZE as u64,
    sha256: "cdc76e5c9914fb9281a1c7e284d73e67f1809a48a497200e046d39ccc7112cd0",
    path: "a/St. Mary's (R&D) #1, 50%.wav",
    ..CATALOGUE[0]
}];

fn content() -> Vec<u8> {
    vec![b'a'; SIZE]
}

fn library(address: &str) -> (Library, TempDir) {
    let home = TempDir::new().unwrap();
    let (folder, address) = (Some(home.path().join("data/spaces")), address.to_owned());
    (Library { catalogue: &FILE, folder, address, patience: Duration::from_secs(60) }, home)
}

fn install(library: &Library) -> Result<Outcome, Error> {
    library.install(&FILE[0], &mut |_| true)
}

#[track_caller]
fn assert_refused(library: &Library, home: &TempDir, message: &str) {
    let error = install(library).unwrap_err().to_string();
    assert!(error.starts_with("nave: ") && error.contains(message), "{error}");
    assert_eq!(fs::read_dir(home).unwrap().count(), 0);
}

#[test]
fn a_file_is_fetched_once_mended_when_damaged_and_removed_with_its_credit() {
    let server = Server::start(|path| match path {
        "moved" => Reply::File(content()),
        _ => Reply::Redirect("moved".into()),
    });
    let (library, _home) = library(&format!("{}/mirror/", server.address));
    let (file, mut seen) = (library.file(&FILE[0]).unwrap(), Vec::new());
    let mut watch = |bytes| {
        seen.push(bytes);
        true
    };
    assert_eq!(library.install(&FILE[0], &mut watch).unwrap(), Outcome::Installed);
    assert!(seen.is_sorted() && seen.len() > 10 && seen.ends_with(&[SIZE as u64]));
    assert_eq!(install(&library).unwrap(), Outcome::AlreadyThere);
    assert_eq!(server.requests(), [format!("mirror/{}", FILE[0].path), "moved".into()]);
    let credits = fs::read_to_string(file.with_file_name("CREDITS.md")).unwrap();
    assert!(credits.contains(FILE[0].credit) && credits.contains("Permission is hereby granted"));

    fs::write(&file, vec![b'b'; SIZE]).unwrap();
    assert_eq!(install(&library).unwrap(), Outcome::Installed);
    assert!(fs::read(&file).unwrap() == content());
    assert_eq!([(); 2].map(|()| library.remove(&FILE[0]).unwrap()), [true, false]);
    assert!(!file.parent().unwrap().exists());
}

#[test]
fn a_wrong_reply_is_named_and_leaves_nothing() {
    for (reply, message) in [
        (Reply::not_found(), "404 Not Found"),
        (Reply::Redirect("again".into()), "redirects in a loop"),
        (Reply::File(vec![b'b'; SIZE]), "SHA-256"),
        (Reply::File(b"<html>Sign in</html>".to_vec()), "20 bytes instead of 1000000"),
        (Reply::Raw([UNSIZED, b"aaa"].concat()), "3 bytes instead of 1000000"),
        (Reply::Stall(begun(usize::MAX / 2, b"")), "more than the 1000000 bytes"),
        (Reply::Endless(UNSIZED.to_vec(), 1 << 16), "more than the 1000000 bytes"),
        (Reply::Endless(b"HTTP/1.1 200 OK\r\nA: ".to_vec(), 1 << 12), "cannot be understood"),
        (Reply::Raw(begun(SIZE, b"aaa")), "broke off"),
        (Reply::Raw(Vec::new()), "broke off"),
        (Reply::Raw(b"220 mail is ready\r\n\r\n".to_vec()), "cannot be understood"),
    ] {
        let server = Server::start(move |_| reply.clone());
        let (library, home) = library(&server.address);
        assert_refused(&library, &home, message);
        server.wait_for_hang_up();
    }
}

#[test]
fn every_kind_of_stall_ends() {
    for reply in [
        Reply::Stall(Vec::new()),
        Reply::Stall(begun(SIZE, &[b'a'; 50_000])),
        Reply::Endless(begun(SIZE, b""), 1),
        Reply::Endless(
            b"HTTP/1.1 302 Found\r\nLocation: /a\r\nContent-Length: 999999999\r\n\r\n".to_vec(),
            99,
        ),
    ] {
        let server = Server::start(move |_| reply.clone());
        let (mut library, home) = library(&server.address);
        library.patience = Duration::from_millis(300);
        assert_refused(&library, &home, "has stalled");
        server.wait_for_hang_up();
    }
}

#[test]
fn cancelling_hangs_up_and_leaves_nothing() {
    let server = Server::start(|_| Reply::Stall(begun(SIZE, b"aaa")));
    let (library, home) = library(&server.address);
    assert_eq!(library.install(&FILE[0], &mut |bytes| bytes < 3).unwrap(), Outcome::Cancelled);
    server.wait_for_hang_up();
    assert_eq!(fs::read_dir(home).unwrap().count(), 0);
}

#[test]
fn an_address_is_escaped_checked_and_shown_without_its_password() {
    let uri = Address::new(DEFAULT_ADDRESS, "a/b c's.wav", None).unwrap().uri;
    assert_eq!(uri, "https://raw.githubusercontent.com/a/b%20c%27s.wav");
    let server = |base| Address::new(base, "a", Proxy::new("socks5://me:secret@far").ok());
    assert_eq!(server("http://me:secret@[::1]:81").unwrap().server(), "[::1]:81");
    assert_eq!(server("http://mirror").unwrap().server(), "mirror by the proxy far:1080");
    for base in ["mirror", "/srv/mirror", "file:///srv", "http://", "http://a b", "http://a/?b"] {
        assert!(Address::new(base, "a", None).is_err(), "{base}");
    }
}

/// Speaks RFC 1928 to one client, and then answers in the server's place.
fn socks_proxy(listener: &TcpListener) -> io::Result<[u8; 10]> {
    let (mut client, _) = listener.accept()?;
    let (mut greeting, mut request) = ([0; 3], [0; 10]);
    client.read_exact(&mut greeting)?;
    client.write_all(&[5, 0])?;
    client.read_exact(&mut request)?;
    client.write_all(&[5, 0, 0, 1, 0, 0, 0, 0, 0, 0])?;
    client.read_exact(&mut [0])?;
    client.write_all(&begun(5, b"proxy"))?;
    let _ = io::copy(&mut client, &mut io::sink());
    Ok(request)
}

#[test]
fn a_download_goes_through_a_socks_proxy_and_never_around_it() {
    let server = Server::start(|_| Reply::File(b"wrong".to_vec()));
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let place = listener.local_addr().unwrap();
    let fetch = || {
        let proxy = Proxy::new(&format!("socks5://{place}")).ok();
        let address = Address { proxy, ..Address::new(&server.address, "a", None).unwrap() };
        download(address, 5, Duration::from_secs(60), &mut |_| true)
    };
    let proxy = thread::spawn(move || socks_proxy(&listener));
    assert_eq!(fetch().unwrap().unwrap(), b"proxy");
    let [.., a, b, c, d, high, low] = proxy.join().unwrap().unwrap();
    let port = u16::from_be_bytes([high, low]);
    assert_eq!(format!("http://{a}.{b}.{c}.{d}:{port}"), server.address);

    let error = fetch().unwrap_err().to_string();
    assert!(error.contains(&format!("by the proxy {place}")), "{error}");
    assert_eq!(server.requests(), [""; 0]);
}
