//! A zip archive, unpacked in memory. Its names are only keys, and never reach the disk.

use std::collections::BTreeMap;
use std::io::Read;
use std::ops::Bound;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive};

use crate::description::Description;
use crate::error::{Cause, refuse};
use crate::read::Source;
use crate::text;

pub(crate) const MAGIC: &[u8] = b"PK\x03\x04";
/// Packed, and unpacked.
const MAX_BYTES: u64 = 256 << 20;
const MAX_ENTRIES: usize = 1024;
const MAX_NAME_BYTES: usize = 1024;

pub struct Archive {
    files: BTreeMap<PathBuf, Bytes>,
}

#[derive(Clone)]
pub(crate) struct Bytes(Arc<Vec<u8>>);

impl AsRef<[u8]> for Bytes {
    fn as_ref(&self) -> &[u8] {
        &self.0
    }
}

impl Archive {
    /// `path` becomes the folder of its files.
    pub(crate) fn read(path: &Path, source: Source) -> Result<Self, Cause> {
        Self::unpack(path, &source.whole(MAX_BYTES)?.ok_or_else(too_large)?)
    }

    fn unpack(path: &Path, bytes: &[u8]) -> Result<Self, Cause> {
        let archive = ZipArchive::from_slice(bytes)?;
        let (mut entries, mut listed, mut total) = (archive.entries(), Vec::new(), 0u64);
        while let Some(entry) = entries.next_entry()? {
            // Entries may share their packed bytes, which takes time even if they unpack to nothing.
            let size = entry.uncompressed_size_hint().max(entry.compressed_size_hint());
            total = total.saturating_add(size);
            if total > MAX_BYTES {
                return Err(too_large());
            }
            if listed.len() == MAX_ENTRIES || entry.file_path().as_bytes().len() > MAX_NAME_BYTES {
                refuse!("has too many files, or too long a name; the limit is {MAX_ENTRIES}");
            }
            listed.push(entry);
        }
        let mut files = BTreeMap::new();
        for entry in listed.iter().filter(|entry| !entry.is_dir()) {
            let written = entry.file_path();
            let name = text::decode(written.as_bytes());
            let parts =
                name.split(['/', '\\', ':']).filter(|part| !matches!(*part, "" | "." | ".."));
            // What macOS adds.
            if parts.clone().any(|part| part.starts_with('.') || part == "__MACOSX") {
                continue;
            }
            let packed = archive.get_entry(entry.wayfinder())?;
            let unpacker: Box<dyn Read> = match entry.compression_method() {
                _ if entry.flags().is_encrypted() => refuse!("needs a password; unpack it"),
                CompressionMethod::STORE => Box::new(packed.data()),
                CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(packed.data())),
                _ => refuse!("is packed by another method than Deflate; unpack it"),
            };
            let (mut bytes, size) = (Vec::new(), entry.uncompressed_size_hint());
            bytes.try_reserve_exact(size as usize)?;
            let read = packed.verifying_reader(unpacker).take(size + 1).read_to_end(&mut bytes);
            if read.is_err() || bytes.len() as u64 != size {
                refuse!("is a damaged zip archive: {name} does not unpack");
            }
            files.insert(
                parts.fold(path.to_owned(), |path, part| path.join(part)),
                Bytes(bytes.into()),
            );
        }
        Ok(Self { files })
    }

    /// In order, without those that only list descriptions.
    pub fn paths(&self) -> impl Iterator<Item = &Path> {
        let is_a_list = |bytes: &[u8]| {
            bytes.len() < 1 << 14
                && text::is_text(bytes)
                && Description::is_a_list(&text::decode(bytes))
        };
        self.files.iter().filter(move |(_, bytes)| !is_a_list(&bytes.0)).map(|(path, _)| &**path)
    }

    pub(crate) fn file(&self, path: &Path) -> Option<&Bytes> {
        self.files.get(path)
    }

    /// The file with this path, or those in and under this folder.
    pub(crate) fn under<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = &'a Path> {
        let later = self.files.range::<Path, _>((Bound::Included(path), Bound::Unbounded));
        later.map(|(file, _)| &**file).take_while(move |file| file.starts_with(path))
    }
}

fn too_large() -> Cause {
    Cause::Other(format!("is too large; a zip archive may unpack to {} MiB", MAX_BYTES >> 20))
}

impl From<rawzip::Error> for Cause {
    fn from(error: rawzip::Error) -> Self {
        Self::Other(format!("is a damaged zip archive ({error})"))
    }
}
