//! The binaries as the system's loader and Explorer see them.

#![expect(unsafe_code, reason = "calls into the system")]

use std::path::Path;
use std::{fs, process, ptr, slice, thread};

use overhall_tests::clap::{self, Plugin};
use overhall_tests::format::Format;
use overhall_tests::paths;
use overhall_tests::process::isolated;
use windows_sys::Win32::Foundation::CloseHandle;
use windows_sys::Win32::Storage::FileSystem::*;
use windows_sys::Win32::System::Diagnostics::ToolHelp::*;
use windows_sys::Win32::System::LibraryLoader::GetModuleHandleW;

use crate::desktop::{Window, wait_for, wide};
use crate::project;
use crate::session::Session;

fn is_loaded(format: Format) -> bool {
    let name = wide(format!("Overhall.{format:?}"));
    // SAFETY: the name ends with a zero.
    !unsafe { GetModuleHandleW(name.as_ptr()) }.is_null()
}

fn thread_count() -> usize {
    let mut entry =
        THREADENTRY32 { dwSize: size_of::<THREADENTRY32>() as u32, ..Default::default() };
    let mut count = 0;
    // SAFETY: the entry has its size, and the snapshot is open until it is closed.
    unsafe {
        let snapshot = CreateToolhelp32Snapshot(TH32CS_SNAPTHREAD, 0);
        let mut more = Thread32First(snapshot, &mut entry);
        while more != 0 {
            count += usize::from(entry.th32OwnerProcessID == process::id());
            more = Thread32Next(snapshot, &mut entry);
        }
        CloseHandle(snapshot);
    }
    count
}

#[test]
fn the_library_plays_and_is_unloaded_with_no_thread_left() {
    isolated(|| {
        let (state, before) = (project::state(), thread_count());
        for format in Format::BOTH.repeat(3) {
            // A destructor left in the unloaded library would crash this thread as it ends.
            let one_life = || {
                let mut plugin = format.load().instance();
                assert!(plugin.restore(&state) && is_loaded(format));
                project::assert_convolved(&project::bounce(&mut *plugin));
            };
            thread::scope(|scope| scope.spawn(one_life).join().unwrap());
            assert!(!is_loaded(format));
        }
        wait_for("threads to end", || (thread_count() <= before).then_some(()));
    });
}

#[test]
#[ignore = "for `cargo xtask windows`"]
fn after_its_editor_too_the_library_is_unloaded_and_can_come_back() {
    isolated(|| {
        for format in Format::BOTH.repeat(2) {
            Session::open(format).close();
            assert!(!is_loaded(format));
            let left = Window::classes_of_this_thread();
            assert!(!left.iter().any(|class| class.starts_with("Baseview")), "{left:?}");
            // A timer or a hook left behind would now call into nothing.
            let mut turns = 0..10;
            wait_for("stray messages", || turns.next().is_none().then_some(()));
        }
    });
}

#[test]
fn the_library_loads_from_a_folder_in_other_scripts() {
    let folder = tempfile::Builder::new().prefix("Мои плагины 音").tempdir().unwrap();
    let copy = folder.path().join("Overhall copy.clap");
    fs::copy(paths::clap(), &copy).unwrap();
    let mut plugin = Plugin::new(&clap::load(&copy));
    assert!(plugin.restore(&project::state()));
    project::assert_convolved(&project::bounce(&mut plugin));
}

/// The file's version in numbers, and a text of its version resource.
fn version(binary: &Path, key: &str) -> (String, String) {
    let (binary, mut block) = (wide(binary), vec![0u32; 4096]);
    let (size, block) = (size_of_val(&block[..]) as u32, block.as_mut_ptr().cast());
    // SAFETY: the block has that size, and each answer lies within it, with the type that is
    // documented for its name.
    unsafe {
        assert_ne!(GetFileVersionInfoW(binary.as_ptr(), 0, size, block), 0);
        let query = |name: &str| {
            let (mut answer, mut length) = (ptr::null_mut(), 0);
            assert_ne!(VerQueryValueW(block, wide(name).as_ptr(), &mut answer, &mut length), 0);
            (answer, length as usize)
        };
        let fixed = query(r"\").0.cast::<VS_FIXEDFILEINFO>().read();
        let (high, low) = (fixed.dwFileVersionMS, fixed.dwFileVersionLS);
        let [language, code_page] = query(r"\VarFileInfo\Translation").0.cast::<[u16; 2]>().read();
        let (text, length) =
            query(&format!(r"\StringFileInfo\{language:04x}{code_page:04x}\{key}"));
        let text = String::from_utf16_lossy(slice::from_raw_parts(text.cast(), length - 1));
        (format!("{}.{}.{}", high >> 16, high & 0xffff, low >> 16), text)
    }
}

#[test]
#[ignore = "for `cargo xtask windows`"]
fn every_binary_carries_its_name_and_version() {
    let expected = env!("CARGO_PKG_VERSION");
    for binary in [paths::command(), paths::clap(), paths::vst3_binary()] {
        assert_eq!(version(&binary, "ProductVersion"), (expected.into(), expected.into()));
        assert_eq!(version(&binary, "ProductName").1, "Overhall");
    }
}
