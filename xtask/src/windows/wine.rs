//! A fresh Windows, as Wine makes it, on a virtual display.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::Result;

use crate::display::Display;
use crate::{setup, tree, workspace};

/// No offers to download .NET or a browser, no entries in the user's menus, no dialog that waits
/// after a crash, and no sound server. Python needs the C runtime that it brings.
const OVERRIDES: &str = "mscoree,mshtml,winemenubuilder.exe,winedbg.exe,winepulse.drv=d;\
                         ucrtbase=n,b";

#[derive(Clone, Copy)]
pub struct Screen {
    pub size: &'static str,
    pub dpi: u32,
    pub graphics: Graphics,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Graphics {
    Working,
    /// OpenGL without shaders, as in a remote desktop.
    Ancient,
    Missing,
}

impl Screen {
    pub const USUAL: Self = Self { size: "1920x1080", dpi: 96, graphics: Graphics::Working };

    fn start(self) -> Result<Display> {
        let is_missing = self.graphics == Graphics::Missing;
        Display::start(self.size, if is_missing { &["-extension", "GLX"] } else { &[] })
    }
}

pub struct Wine {
    prefix: PathBuf,
    screen: Screen,
    display: Display,
}

impl Wine {
    pub fn start(prefix: PathBuf) -> Result<Self> {
        tree::remove(&prefix)?;
        fs::create_dir_all(prefix.join("home"))?;
        let wine = Self { prefix, screen: Screen::USUAL, display: Screen::USUAL.start()? };
        workspace::run(wine.command("wineboot").arg("--init"))?;
        // With X's input method, Wine 8 hangs after a thread ends that had a child of another's window.
        wine.set(r"HKCU\Software\Wine\X11 Driver", "UseXIM", "REG_SZ", "N")?;
        wine.supply("bcryptprimitives.dll", &["-shared", "xtask/windows/bcryptprimitives.c"])?;
        for tool in ["ffmpeg.exe", "ffprobe.exe", "flac.exe", "sox.exe"] {
            wine.supply(tool, &["-municode", "xtask/windows/linux_tool.c", "-lshlwapi"])?;
        }
        Ok(wine)
    }

    /// Compiles a file that the system lacks.
    fn supply(&self, name: &str, arguments: &[&str]) -> Result<()> {
        let file = self.drive_c().join("windows/system32").join(name);
        if file.exists() {
            return Ok(());
        }
        workspace::run(Command::new("x86_64-w64-mingw32-gcc").args(arguments).arg("-o").arg(file))
    }

    /// Starts Windows again, on another screen.
    pub fn change_screen(&mut self, screen: Screen) -> Result<()> {
        self.set(r"HKCU\Control Panel\Desktop", "LogPixels", "REG_DWORD", &screen.dpi.to_string())?;
        self.stop();
        (self.screen, self.display) = (screen, screen.start()?);
        Ok(())
    }

    fn set(&self, key: &str, name: &str, kind: &str, value: &str) -> Result<()> {
        let arguments = ["add", key, "/f", "/v", name, "/t", kind, "/d", value];
        workspace::output(self.command("reg").args(arguments)).map(drop)
    }

    pub fn drive_c(&self) -> PathBuf {
        self.prefix.join("drive_c")
    }

    pub fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new("wine");
        command.arg(program).env("WINEPREFIX", &self.prefix).env("DISPLAY", &self.display.name);
        // Wine links Documents and the like into the user's home, which is to be left alone.
        command.env("HOME", self.prefix.join("home")).env_remove("XDG_CONFIG_HOME");
        // ALSA then has no devices.
        command.env("ALSA_CONFIG_PATH", "/dev/null");
        // Wine stores file names in the locale's encoding.
        command.envs([("WINEDLLOVERRIDES", OVERRIDES), ("LC_ALL", "C.UTF-8")]);
        if std::env::var_os("WINEDEBUG").is_none() {
            command.env("WINEDEBUG", "-all");
        }
        if self.screen.graphics == Graphics::Ancient {
            command.env("MESA_GL_VERSION_OVERRIDE", "1.4");
        }
        command
    }

    /// Ends the programs of this prefix, and no others.
    fn stop(&self) {
        for option in ["--kill", "--wait"] {
            let mut server = Command::new("wineserver");
            workspace::succeeds(server.env("WINEPREFIX", &self.prefix).arg(option));
        }
    }
}

impl Drop for Wine {
    fn drop(&mut self) {
        self.stop();
    }
}

/// An absolute path of this machine, as programs under Wine know it.
pub fn windows_path(path: &Path) -> String {
    format!("Z:{}", path.display()).replace('/', r"\")
}

/// Makes `folder` a Python for Windows that has pedalboard.
pub fn python(folder: &Path) -> Result<()> {
    const VERSION: &str = "3.11";
    let finished = folder.join(setup::PEDALBOARD);
    if finished.exists() {
        return Ok(());
    }
    tree::remove(folder)?;
    setup::conda(folder, &["--platform=win-64", &format!("python={VERSION}")])?;
    let mut pip = Command::new(setup::python(&[])?);
    pip.args("-m pip install --quiet --disable-pip-version-check --no-compile".split(' '));
    pip.args(["--platform=win_amd64", "--only-binary=:all:", "--python-version", VERSION]);
    pip.arg("--target").arg(folder.join("Lib/site-packages"));
    workspace::run(pip.arg(setup::PEDALBOARD))?;
    tree::write(&finished, "")
}
