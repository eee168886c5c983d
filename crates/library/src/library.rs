//! The folder of installed recordings.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;
use std::{env, fs};

use overhall_audio_file::write_atomically;
use overhall_impulses::recorded::{self, CATALOGUE, Recording};
use sha2::{Digest, Sha256};
use ureq::Proxy;

use crate::credits;
use crate::download::download;
use crate::error::{Cause, Error, Fault};
use crate::mirror::{Address, DEFAULT_ADDRESS, MIRROR_VARIABLE};

#[derive(Clone, Debug)]
pub struct Library {
    pub catalogue: &'static [Recording],
    /// `None` for a user without a home.
    pub folder: Option<PathBuf>,
    /// What stands before each recording's path.
    pub address: String,
    /// How long a download may stall.
    pub patience: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Outcome {
    Installed,
    AlreadyThere,
    Cancelled,
}

impl Library {
    /// This reads only the environment.
    pub fn of_user() -> Self {
        let mirror = env::var_os(MIRROR_VARIABLE).filter(|it| !it.is_empty());
        let address = mirror.map_or(DEFAULT_ADDRESS.into(), |it| it.to_string_lossy().into_owned());
        let patience = Duration::from_secs(20);
        Self { catalogue: CATALOGUE, folder: recorded::folder(), address, patience }
    }

    /// Where the recording is, or would be.
    pub fn file(&self, recording: &Recording) -> Option<PathBuf> {
        Some(recording.file(self.folder.as_ref()?))
    }

    pub fn has(&self, recording: &Recording) -> bool {
        self.folder.as_ref().is_some_and(|folder| recording.is_in(folder))
    }

    pub fn installed(&self) -> Vec<&'static Recording> {
        self.catalogue.iter().filter(|it| self.has(it)).collect()
    }

    /// Fetches a recording, unless it is there and undamaged. `watch` is told how many bytes have
    /// arrived, many times a second, and cancels by returning false.
    ///
    /// A thread of the download may outlive this call, for as long as the system takes to look up
    /// a name or to connect. A plugin must therefore stay loaded.
    pub fn install(
        &self,
        recording: &Recording,
        watch: &mut dyn FnMut(u64) -> bool,
    ) -> Result<Outcome, Error> {
        let mut install = || {
            let folder = self.folder.as_ref().ok_or(Cause::NoFolder)?;
            let is_intact = |bytes: &[u8]| sha256(bytes) == recording.sha256;
            if self.has(recording)
                && fs::read(recording.file(folder)).is_ok_and(|it| is_intact(&it))
            {
                return Ok(Outcome::AlreadyThere);
            }
            let address = Address::new(&self.address, recording.path, Proxy::try_from_env())?;
            let server = address.server();
            match download(address, recording.bytes, self.patience, watch)? {
                None => Ok(Outcome::Cancelled),
                Some(bytes) if !is_intact(&bytes) => Err(Cause::Reply(server, Fault::Checksum)),
                Some(bytes) => self.keep(recording, &bytes, folder).map(|()| Outcome::Installed),
            }
        };
        install().map_err(|cause| Error { name: recording.name, cause })
    }

    /// False if it was not there. The folder goes with its last file.
    pub fn remove(&self, recording: &Recording) -> Result<bool, Error> {
        let Some(folder) = &self.folder else { return Ok(false) };
        let file = recording.file(folder);
        match fs::remove_file(&file) {
            Ok(()) => {
                // A credit too many does no harm, and a full disk must not stop the making of room.
                let _ = self.write_credits(folder);
                let _ = fs::remove_dir(folder);
                Ok(true)
            }
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(false),
            Err(error) => Err(Error { name: recording.name, cause: Cause::File(file, error) }),
        }
    }

    fn keep(&self, recording: &Recording, bytes: &[u8], folder: &Path) -> Result<(), Cause> {
        let new_folders: Vec<_> = folder.ancestors().take_while(|it| !it.exists()).collect();
        let write = || {
            let file = recording.file(folder);
            fs::create_dir_all(folder).map_err(|error| Cause::File(folder.to_owned(), error))?;
            write_atomically(&file, bytes).map_err(Cause::Write)?;
            self.write_credits(folder).inspect_err(|_| drop(fs::remove_file(&file)))
        };
        write().inspect_err(|_| new_folders.iter().for_each(|it| drop(fs::remove_dir(it))))
    }

    fn write_credits(&self, folder: &Path) -> Result<(), Cause> {
        let file = folder.join(credits::FILE_NAME);
        match self.installed().as_slice() {
            [] => fs::remove_file(&file).map_err(|error| Cause::File(file, error)),
            some => write_atomically(&file, credits::text(some).as_bytes()).map_err(Cause::Write),
        }
    }
}

/// Such as "2.6 MB".
pub fn size_text(bytes: u64) -> String {
    bytesize::ByteSize(bytes).display().si().to_string()
}

fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}
