//! A convolver in a shared library with the interface of `peers/convolver.h`. zita-convolver's is
//! compiled when the benchmark runs, so building the workspace needs no C++ compiler.

#![allow(unsafe_code)]

use std::ffi::c_void;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::ptr::NonNull;
use std::rc::Rc;

use anyhow::{Context, Result};

use super::entry::{Entry, trial};
use crate::block::{Block, Pointers};
use crate::case::Case;
use crate::options::Bench;
use crate::search::{self, Axis};
use crate::stream::{Convolver, Stream};
use crate::tools::{output_of, peer_source, work_folder};

const MAX_PARTITION: usize = 1 << 16;

type Handle = NonNull<c_void>;

#[repr(C)]
struct Route {
    input: u32,
    output: u32,
    taps: *const f32,
}

pub struct Library {
    name: String,
    new: unsafe extern "C" fn(*const Route, u32, u32, u32, u32, u32) -> Option<Handle>,
    process: unsafe extern "C" fn(Handle, *const *mut f32, u32, *const *mut f32, u32, u32),
    delete: unsafe extern "C" fn(Handle),
    has_threads: bool,
    _loaded: libloading::Library,
}

impl Library {
    /// It is named after its file.
    pub fn load(path: &Path) -> Result<Rc<Self>> {
        let name = path.file_stem().unwrap_or_default().display().to_string();
        // SAFETY: whoever names the library vouches for its interface, and it stays loaded as long
        // as its functions are kept.
        let load = || unsafe {
            let library = libloading::Library::new(std::path::absolute(path)?)?;
            anyhow::Ok(Self {
                name,
                new: *library.get(b"convolver_new")?,
                process: *library.get(b"convolver_process")?,
                delete: *library.get(b"convolver_delete")?,
                has_threads: library.get::<*const bool>(b"convolver_has_threads").is_ok(),
                _loaded: library,
            })
        };
        load().map(Rc::new).with_context(|| path.display().to_string())
    }
}

pub fn build_zita() -> Result<PathBuf> {
    let path = work_folder()?.join("zita-convolver.so");
    let mut compile = Command::new("g++");
    compile.args(["-O2", "-shared", "-fPIC", "-o"]).arg(&path).arg(peer_source("zita.cpp"));
    output_of(compile.arg("-lzita-convolver")).map(|_| path)
}

struct Foreign {
    library: Rc<Library>,
    handle: Handle,
    pointers: Pointers,
    block: usize,
    partition: usize,
}

/// `None` if it cannot run the case at all.
pub fn best(bench: &Bench, library: &Rc<Library>, case: Case) -> Result<Option<Entry>> {
    let (responses, block) = (case.responses(), case.block);
    let stream = |[partition, variant]: [usize; 2]| {
        let convolver = |instance: usize| {
            let route = |((input, output), taps): ((usize, usize), &Vec<f32>)| Route {
                input: input as u32,
                output: output as u32,
                taps: taps[..case.taps()].as_ptr(),
            };
            let routes: Vec<_> =
                case.routes().into_iter().zip(&responses[instance]).map(route).collect();
            let [count, taps, frames, largest, variant] =
                [routes.len(), case.taps(), block, partition, variant].map(|n| n as u32);
            // SAFETY: each route holds `taps` samples, which are only read, and only now.
            let handle =
                unsafe { (library.new)(routes.as_ptr(), count, taps, frames, largest, variant) };
            let (library, handle) = (Rc::clone(library), handle.context("refused")?);
            Ok(Foreign { library, handle, pointers: Pointers::default(), block, partition })
        };
        Stream::new(case, convolver).ok()
    };
    let start = (case.taps() / 8).min((case.taps() * block).isqrt()).min(8192);
    let axes =
        [Axis::powers_of_two(block, MAX_PARTITION, start), Axis { values: vec![0, 1], start: 0 }];
    let cost = |values| stream(values).map_or(Ok(f64::INFINITY), |mut it| trial(case, &mut it));
    let best = search::best(bench, &format!("{}, {}", library.name, case.name()), axes, cost)?;
    let settings = format!("partitions to {}, variant {}", best[0], best[1]);
    Ok(stream(best).map(|stream| Entry::peer(&library.name, settings, stream)))
}

impl Convolver for Foreign {
    fn has_threads(&self) -> bool {
        self.library.has_threads
    }

    fn process(&mut self, block: Block) {
        assert_eq!(block.frames, self.block);
        let frames = self.pointers.aim(block);
        let Pointers { inputs, outputs } = &self.pointers;
        let [ins, outs] = [inputs.len(), outputs.len()].map(|n| n as u32);
        // SAFETY: the handle is live, and the block has the channels and the size that it was made for.
        unsafe {
            (self.library.process)(
                self.handle,
                inputs.as_ptr(),
                ins,
                outputs.as_ptr(),
                outs,
                frames,
            );
        }
    }

    fn period(&self) -> usize {
        self.partition
    }
}

impl Drop for Foreign {
    fn drop(&mut self) {
        // SAFETY: the handle is live, and is not used again.
        unsafe { (self.library.delete)(self.handle) }
    }
}
