//! Opens a response's file once, says what it holds, and finds the files that belong to it.

use std::ffi::OsString;
use std::fs::File;
use std::path::{Path, PathBuf};

use crate::description::Description;
use crate::equaliser::Equaliser;
use crate::error::{Cause, refuse};
use crate::read::{Source, holds_text, open_file};
use crate::sofa::{self, Sofa};
use crate::{Archive, Error, Options, Reader, archive, text};

const START_BYTES: usize = 1024;

pub enum Content {
    /// Also raw samples and lists.
    Audio(Box<Reader<'static>>),
    Description(Description),
    Equaliser(Equaliser),
    Sofa(Box<Sofa>),
    Archive(Archive),
}

/// Where files are. Those of an archive have its path as their folder.
#[derive(Clone, Copy)]
pub enum Place<'a> {
    Disk,
    Archive(&'a Archive),
}

pub struct Located {
    pub path: PathBuf,
    /// It is not where the description says, but in or under the description's own folder.
    pub has_moved: bool,
}

impl Place<'_> {
    pub fn open(self, path: &Path, options: Options) -> Result<Content, Error> {
        let name = path.display().to_string();
        let named = |cause: Cause| cause.of(&name);
        let (mut source, file) = self.source(path).map_err(named)?;
        let start = source.peek(START_BYTES).map_err(|error| named(error.into()))?;
        match file {
            Some(file) if start.starts_with(sofa::MAGIC) => {
                Ok(Content::Sofa(Sofa::of_file(&name, file)?.into()))
            }
            Some(_) if start.starts_with(archive::MAGIC) => {
                Archive::read(path, source).map(Content::Archive).map_err(named)
            }
            _ if holds_text(start, &name, options) => {
                let text = text::read(source).map_err(named)?;
                Ok(if let Some(equaliser) = Equaliser::parse(&name, &text)? {
                    Content::Equaliser(equaliser)
                } else if let Some(description) = Description::parse(&name, &text)? {
                    Content::Description(description)
                } else {
                    Content::Audio(Reader::of_list(&name, &text, options)?.into())
                })
            }
            _ => Ok(Content::Audio(Reader::new(&name, source, options)?.into())),
        }
    }

    /// Audio, raw samples or a list.
    pub fn open_audio(self, path: &Path, options: Options) -> Result<Reader<'static>, Error> {
        let name = path.display().to_string();
        Reader::new(&name, self.source(path).map_err(|cause| cause.of(&name))?.0, options)
    }

    /// A file that a description names. That may come from anyone, so it is never given anything
    /// but audio from a plain file, and bare samples only in a format that it states.
    pub fn open_filter(self, path: &Path, options: Options) -> Result<Reader<'static>, Error> {
        let name = path.display().to_string();
        let not_audio = || Cause::Other("is not an audio file".into()).of(&name);
        if !self.is_file(path) {
            return Err(not_audio());
        }
        let mut source = self.source(path).map_err(|cause| cause.of(&name))?.0;
        let is_bare = options.format.is_some();
        if source.peek(START_BYTES).is_ok_and(text::is_text) && !is_bare {
            return Err(not_audio());
        }
        match Reader::new(&name, source, options) {
            Ok(reader) if reader.is_list() || reader.is_raw() && !is_bare => Err(not_audio()),
            Err(error) if error.question().is_some() => Err(not_audio()),
            result => result,
        }
    }

    /// The names in the folder of `path`, in order.
    pub fn names_beside(self, path: &Path) -> Vec<OsString> {
        self.names_in(path.parent().unwrap_or(path))
    }

    /// `written` is taken from `folder`. Failing that, ever shorter ends of it are, in any case,
    /// since most descriptions were made on another computer.
    pub fn locate(self, folder: &Path, written: &str) -> Option<Located> {
        let slashed = written.replace('\\', "/");
        // Windows would log in to the server that such a path names.
        let is_remote = slashed.starts_with("//") || slashed.starts_with("/??/");
        let exact = folder.join(written);
        if !is_remote && self.exists(&exact) {
            return Some(Located { path: exact, has_moved: false });
        }
        let is_name = |part: &&str| !part.is_empty() && *part != "." && !part.contains(':');
        let parts: Vec<&str> = slashed.split('/').filter(is_name).collect();
        let child = |folder: PathBuf, name: &&str| match self {
            Self::Archive(_) if *name == ".." => folder.parent().map(Path::to_owned),
            _ => Some(folder.join(name)).filter(|path| self.exists(path)).or_else(|| {
                let found =
                    self.names_in(&folder).into_iter().find(|it| it.eq_ignore_ascii_case(name));
                Some(folder.join(found?))
            }),
        };
        (0..parts.len()).find_map(|skipped| {
            let path = parts[skipped..].iter().try_fold(folder.to_owned(), child)?;
            Some(Located { path, has_moved: skipped > 0 })
        })
    }

    pub fn is_file(self, path: &Path) -> bool {
        match self {
            Self::Disk => path.is_file(),
            Self::Archive(archive) => archive.file(path).is_some(),
        }
    }

    fn exists(self, path: &Path) -> bool {
        match self {
            Self::Disk => path.exists(),
            Self::Archive(archive) => archive.under(path).next().is_some(),
        }
    }

    fn names_in(self, folder: &Path) -> Vec<OsString> {
        let mut names: Vec<OsString> = match self {
            Self::Disk => {
                let entries = Path::new(".").join(folder).read_dir().into_iter().flatten();
                entries.flatten().map(|entry| entry.file_name()).collect()
            }
            Self::Archive(archive) => {
                let inside = archive.under(folder).filter_map(|it| it.strip_prefix(folder).ok());
                inside.filter_map(|path| Some(path.iter().next()?.to_owned())).collect()
            }
        };
        names.sort();
        names.dedup();
        names
    }

    /// With a second handle, if it is a plain file on the disk.
    fn source(self, path: &Path) -> Result<(Source<'static>, Option<File>), Cause> {
        match self {
            Self::Disk => {
                let file = open_file(path)?;
                let source = Source::file(file.try_clone()?)?;
                let is_plain = source.len().is_some();
                Ok((source, is_plain.then_some(file)))
            }
            Self::Archive(archive) => match archive.file(path) {
                Some(bytes) => Ok((Source::memory(bytes.clone()), None)),
                None => refuse!("is not in the archive"),
            },
        }
    }
}
