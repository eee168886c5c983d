//! A file, a pipe or bytes in memory, as one stream that can be looked ahead in.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};

use crate::error::Cause;

trait Seekable: Read + Seek + Send + Sync {}

impl<T: Read + Seek + Send + Sync> Seekable for T {}

enum Stream<'a> {
    Seekable { bytes: Box<dyn Seekable + 'a>, len: u64 },
    Pipe(Box<dyn Read + Send + Sync + 'a>),
}

impl Read for Stream<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::Seekable { bytes, .. } => bytes.read(buffer),
            Self::Pipe(pipe) => pipe.read(buffer),
        }
    }
}

pub struct Source<'a> {
    stream: Stream<'a>,
    /// The bytes from `position` on that have already left the stream.
    ahead: Vec<u8>,
    /// Where in the stream position 0 is.
    origin: u64,
    position: u64,
}

impl<'a> Source<'a> {
    pub fn file(file: File) -> io::Result<Self> {
        let metadata = file.metadata()?;
        Ok(match metadata.is_file() {
            true => Self::new(Stream::Seekable { bytes: Box::new(file), len: metadata.len() }),
            false => Self::pipe(file),
        })
    }

    pub fn memory(bytes: impl AsRef<[u8]> + Send + Sync + 'a) -> Self {
        let len = bytes.as_ref().len() as u64;
        Self::new(Stream::Seekable { bytes: Box::new(Cursor::new(bytes)), len })
    }

    pub fn pipe(pipe: impl Read + Send + Sync + 'a) -> Self {
        Self::new(Stream::Pipe(Box::new(pipe)))
    }

    fn new(stream: Stream<'a>) -> Self {
        Self { stream, ahead: Vec::new(), origin: 0, position: 0 }
    }

    /// `None` for a pipe.
    pub fn len(&self) -> Option<u64> {
        match self.stream {
            Stream::Seekable { len, .. } => Some(len.saturating_sub(self.origin)),
            Stream::Pipe(_) => None,
        }
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// Makes the current position the start of the file.
    pub fn start_here(&mut self) {
        self.origin += std::mem::take(&mut self.position);
    }

    /// The next `count` bytes, or fewer at the end, without moving on.
    pub fn peek(&mut self, count: usize) -> io::Result<&[u8]> {
        let missing = count.saturating_sub(self.ahead.len());
        (&mut self.stream).take(missing as u64).read_to_end(&mut self.ahead)?;
        Ok(&self.ahead[..count.min(self.ahead.len())])
    }

    /// Moves to `position`, or to the end if that comes first. A pipe only moves forwards.
    pub fn go_to(&mut self, position: u64) -> io::Result<()> {
        if let Stream::Seekable { bytes, len } = &mut self.stream {
            let target = position.saturating_add(self.origin).min(*len);
            self.position = bytes.seek(SeekFrom::Start(target))? - self.origin;
            self.ahead.clear();
            return Ok(());
        }
        let Some(distance) = position.checked_sub(self.position) else {
            return Err(io::Error::other("its layout cannot be read from a pipe; use a file"));
        };
        io::copy(&mut self.take(distance), &mut io::sink()).map(drop)
    }

    /// All that is left, unless that is over `most` bytes.
    pub fn whole(self, most: u64) -> Result<Option<Vec<u8>>, Cause> {
        let (mut bytes, len) = (Vec::new(), self.len().unwrap_or(0));
        if len > most {
            return Ok(None);
        }
        bytes.try_reserve_exact(len as usize)?;
        self.take(most + 1).read_to_end(&mut bytes)?;
        Ok((bytes.len() as u64 <= most).then_some(bytes))
    }

    /// Fills the buffer unless the stream ends first, and returns how far it got.
    pub fn fill(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < buffer.len() {
            match self.read(&mut buffer[filled..]) {
                Ok(0) => break,
                Ok(count) => filled += count,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(filled)
    }
}

impl Read for Source<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = if self.ahead.is_empty() {
            self.stream.read(buffer)?
        } else {
            let count = self.ahead.as_slice().read(buffer)?;
            self.ahead.drain(..count);
            count
        };
        self.position += count as u64;
        Ok(count)
    }
}

impl Seek for Source<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let target = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.len().and_then(|len| len.checked_add_signed(offset)),
        };
        self.go_to(target.ok_or(io::ErrorKind::InvalidInput)?)?;
        Ok(self.position)
    }
}

impl symphonia::core::io::MediaSource for Source<'_> {
    fn is_seekable(&self) -> bool {
        self.len().is_some()
    }

    fn byte_len(&self) -> Option<u64> {
        self.len()
    }
}
