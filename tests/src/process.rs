//! Tests that need a process of their own: those that might crash or hang, that count what their
//! process holds, or that open windows.

use std::env;
use std::fs::{self, File};
use std::process::{self, Command, ExitStatus};
use std::sync::{Mutex, PoisonError};
use std::thread;
use std::time::Duration;

const CHILD: &str = "OVERHALL_TEST_CHILD";
/// glibc counts what it keeps for later threads and allocations as memory in use.
const NO_CACHES: &str =
    "glibc.malloc.tcache_count=0:glibc.malloc.arena_max=1:glibc.pthread.stack_cache_size=0";
/// Only a hang takes this long.
pub const WATCHDOG: Duration = Duration::from_secs(600);

/// Runs the calling test again in a process of its own, under a watchdog. There it runs `body` and
/// gives `None`; here it gives that process's status and output.
pub fn in_child(body: impl FnOnce()) -> Option<(ExitStatus, String)> {
    if is_child() {
        run_watched(body);
        return None;
    }
    Some(run_again(&mut Command::new(env::current_exe().unwrap())))
}

/// [`in_child`], for a test that must pass there.
pub fn isolated(body: impl FnOnce()) {
    in_child(body).into_iter().for_each(assert_passed);
}

/// [`isolated`], with an empty folder for the user's own files.
pub fn in_a_new_home(body: impl FnOnce()) {
    if is_child() {
        return run_watched(body);
    }
    let home = tempfile::tempdir().unwrap();
    let mut child = Command::new(env::current_exe().unwrap());
    let variables = ["HOME", "XDG_CONFIG_HOME", "APPDATA"].map(|name| (name, home.path()));
    assert_passed(run_again(child.envs(variables)));
}

/// [`isolated`], with an X display and a user's folder of its own, since the plugin finds both in
/// the environment.
pub fn on_a_display(body: impl FnOnce()) {
    if is_child() { run_watched(body) } else { again_on_a_display(&[]) }
}

pub fn is_child() -> bool {
    env::var_os(CHILD).is_some()
}

/// The parent's half of [`on_a_display`], with more variables for the child.
pub fn again_on_a_display(variables: &[(&str, String)]) {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let home = tempfile::tempdir().unwrap();
    assert_passed(run_again(
        Command::new("xvfb-run")
            .args(["--auto-servernum", "--server-args=-screen 0 2560x1600x24 -nolisten tcp"])
            .arg(env::current_exe().unwrap())
            .env("LP_NUM_THREADS", "1")
            .env("XDG_CONFIG_HOME", home.path())
            .envs(variables.iter().cloned()),
    ));
}

fn run_watched(body: impl FnOnce()) {
    thread::spawn(|| {
        thread::sleep(WATCHDOG);
        eprintln!("the test hangs");
        process::abort();
    });
    body();
}

fn run_again(command: &mut Command) -> (ExitStatus, String) {
    let log = tempfile::NamedTempFile::new().unwrap();
    let file = File::options().append(true).open(&log).unwrap();
    let status = command
        .args([thread::current().name().unwrap(), "--exact", "--include-ignored", "--nocapture"])
        .env(CHILD, "1")
        .env("GLIBC_TUNABLES", NO_CACHES)
        .stdout(file.try_clone().unwrap())
        .stderr(file)
        .status()
        .unwrap_or_else(|error| panic!("{command:?}: {error}; run `cargo xtask test`"));
    (status, String::from_utf8_lossy(&fs::read(log).unwrap()).into_owned())
}

fn assert_passed((status, log): (ExitStatus, String)) {
    print!("{log}");
    assert!(status.success() && log.contains("1 passed"), "{status}");
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[expect(unsafe_code, reason = "only the C library knows the heap of a loaded library")]
pub fn heap_bytes() -> usize {
    // SAFETY: the call has no arguments and locks what it reads.
    let heap = unsafe { libc::mallinfo2() };
    heap.uordblks + heap.hblkhd
}

/// What the process holds.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[derive(Clone, Copy, Debug)]
pub struct Held {
    pub threads: usize,
    pub descriptors: usize,
    pub heap_bytes: usize,
}

#[cfg(all(target_os = "linux", target_env = "gnu"))]
impl Held {
    pub fn now() -> Self {
        // A joined thread takes a moment to leave the kernel's list.
        thread::sleep(Duration::from_millis(50));
        let count = |folder| fs::read_dir(folder).unwrap().count();
        let (threads, descriptors) = (count("/proc/self/task"), count("/proc/self/fd"));
        Self { threads, descriptors, heap_bytes: heap_bytes() }
    }

    /// A busy machine gets a few seconds for threads that are already ending.
    #[track_caller]
    pub fn assert_no_more_now(&self, slack_bytes: usize) {
        let fits = |now: Self| {
            now.threads <= self.threads
                && now.descriptors <= self.descriptors
                && now.heap_bytes <= self.heap_bytes.saturating_add(slack_bytes)
        };
        assert!((0..60).any(|_| fits(Self::now())), "{self:?} became {:?}", Self::now());
    }
}
