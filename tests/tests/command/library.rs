//! Recorded spaces, from a server of the test's own.
//!
//! Only a real file has the catalogue's checksum, so a test that installs one needs the real audio.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use overhall_testing::server::{Reply, Server};
use overhall_tests::paths;
use serde_json::Value;

use crate::support::*;

/// A user whose home is a folder of the desk.
fn as_user(mut command: Command, desk: &Desk, address: &str) -> Command {
    for variable in ["HOME", "XDG_DATA_HOME", "APPDATA"] {
        command.env(variable, desk.path("home"));
    }
    command.env("OVERHALL_LIBRARY_URL", address);
    command
}

fn user(desk: &Desk, server: &Server, line: &str) -> Command {
    as_user(desk.command(line), desk, &server.address)
}

fn mirror(folder: PathBuf) -> Server {
    Server::start(move |path| fs::read(folder.join(path)).map_or(Reply::not_found(), Reply::File))
}

fn listed(desk: &Desk, server: &Server) -> Vec<Value> {
    let outcome = desk.succeed(user(desk, server, "overhall library list --json"));
    serde_json::from_slice(&outcome.stdout).unwrap()
}

#[test]
fn only_install_uses_the_network() {
    let (desk, server) = (Desk::new(), Server::start(|_| Reply::not_found()));
    let run = |line| user(&desk, &server, line);
    let text = String::from_utf8(desk.succeed(run("overhall library list")).stdout).unwrap();
    let entries = listed(&desk, &server);
    assert_eq!(entries.len(), 31);
    for (entry, key) in entries.iter().flat_map(|it| ["name", "credit", "licence"].map(|k| (it, k)))
    {
        assert!(text.contains(entry[key].as_str().unwrap()), "{entry}");
    }
    let help = String::from_utf8(desk.succeed(run("overhall library install --help")).stdout);
    assert!(
        help.is_ok_and(|it| it.contains("OVERHALL_LIBRARY_URL") && it.contains("https://raw."))
    );
    desk.succeed(run("overhall library remove --all"));
    desk.fail(run("overhall library install"), 2, "--all");
    desk.fail(run("overhall library install arena panteon"), 2, "did you mean \"pantheon\"?");
    assert_eq!(server.requests(), [""; 0]);
    desk.fail(run("overhall library install --all"), 1, "31 of 31 failed");
}

#[test]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_spaces_install_as_published_and_play_by_name_with_their_layout() {
    let folder = paths::real_audio("library");
    let (desk, server) = (Desk::new(), mirror(folder.clone()));
    desk.succeed(user(&desk, &server, "overhall library install --all"));
    let published = fs::read_to_string(folder.join("CATALOGUE.tsv")).unwrap();
    for entry in listed(&desk, &server) {
        let text = |key: &str| entry[key].as_str().unwrap();
        let original = folder.join(text("path"));
        assert!(fs::read(text("file")).unwrap() == fs::read(&original).unwrap(), "{entry}");
        let row = published.lines().find(|row| row.ends_with(text("path"))).unwrap();
        let row: Vec<_> = row.split('\t').collect();
        assert_eq!((row[1], row[2]), (text("layout"), text("licence")));
        assert!(row[3].contains(text("credit")) && text("credit").is_empty() == (row[3] == "none"));
    }
    let by_name = |name: &str| {
        desk.succeed(user(
            &desk,
            &server,
            &format!("overhall render in.wav -o out.wav --ir {name}"),
        ));
        desk.read("out.wav")
    };
    let entries = listed(&desk, &server);
    for layout in ["fuma", "parallel"] {
        let entry = entries.iter().rfind(|entry| entry["layout"] == layout).unwrap();
        let [name, file] = ["name", "file"].map(|key| entry[key].as_str().unwrap());
        fs::copy(file, desk.path("copy.wav")).unwrap();
        assert!(
            by_name(name) == desk.render(&format!("--ir copy.wav --layout {layout}")),
            "{name}"
        );
    }
    let onto_itself = format!(
        "overhall render in.wav -o {} --ir arena",
        entries.iter().find(|entry| entry["name"] == "arena").unwrap()["file"]
    );
    desk.fail(user(&desk, &server, &onto_itself), 1, "never overwritten");
    desk.succeed(user(&desk, &server, "overhall library remove --all"));
    assert!(listed(&desk, &server).iter().all(|entry| entry["installed"] == false));
    let missing = user(&desk, &server, "overhall info arena");
    desk.fail(missing, 1, "overhall library install arena");
}

/// Without a network: in a namespace of its own, where the system allows one.
#[test]
#[cfg(target_os = "linux")]
fn being_offline_stops_at_the_first_file() {
    let (desk, server) = (Desk::new(), Server::start(|_| Reply::not_found()));
    if desk.run(desk.bash("unshare -rn true")).code != Some(0) {
        return eprintln!("skipped: no network namespace");
    }
    let offline = desk.bash("unshare -rn overhall library install --all");
    desk.fail(as_user(offline, &desk, &server.address), 1, "jack-lyons-hall: cannot connect to");
}

#[test]
#[cfg(unix)]
#[ignore = "needs OVERHALL_TEST_AUDIO"]
fn real_spaces_that_run_out_of_room_leave_nothing() {
    let folder = paths::real_audio("library");
    let (desk, server) = (Desk::new(), mirror(folder));
    let full = desk.bash("ulimit -f 16; overhall library install --all");
    desk.fail(as_user(full, &desk, &server.address), 1, "jack-lyons-hall.wav: File too large");
    assert_eq!(server.requests().len(), 1);
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_c_ends_a_download_and_leaves_nothing() {
    let (desk, server) =
        (Desk::new(), Server::start(|_| Reply::Stall(b"HTTP/1.1 200 OK\r\n\r\nRIFF".into())));
    let shell = desk.bash("exec env --default-signal overhall library install arena");
    let mut child = as_user(shell, &desk, &server.address).spawn().unwrap();
    server.wait_for_request();
    desk.succeed(desk.bash(&format!("kill -INT {}", child.id())));
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(desk.names("."), ["in.wav", "ir.wav"]);
}

#[test]
#[cfg(target_os = "linux")]
fn an_output_that_is_named_like_an_installed_space_does_not_take_its_place() {
    let desk = Desk::new();
    let run = |line: &str| desk.succeed(as_user(desk.command(line), &desk, "")).stdout;
    let list = String::from_utf8(run("overhall library list")).unwrap();
    let folder = list.trim_end().rsplit_once(", in ").unwrap().1;
    desk.write(&format!("{folder}/gramophone.wav"), &desk.response);
    let render = |out: &str, written: &str| {
        run(&format!("overhall render in.wav -o {out} --ir gramophone --normalize off"));
        desk.assert_convolved(&desk.read(written));
    };
    render("gramophone", "gramophone/in.wav");
    render("out.wav", "out.wav");
    fs::remove_dir_all(desk.path("gramophone")).unwrap();
    desk.copy("in.wav", "gramophone");
    render("out.wav", "out.wav");
}
