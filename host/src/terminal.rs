//! What the command says, and how it exits.
//!
//! Results go to stdout; notes, warnings and errors to stderr. File names and tags come from
//! anywhere, so nothing reaches the terminal that it would take for a command.

use std::fmt::{self, Display};
use std::io::{self, Write};
use std::process::ExitCode;

/// An error in the arguments, as opposed to a failure: the exit code is 2.
#[derive(Debug)]
pub struct Usage(pub String);

impl Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// The text on one line, with control characters and changes of writing direction escaped.
pub fn printable(text: impl Display) -> String {
    let mut line = String::new();
    for c in text.to_string().chars() {
        if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
            line.extend(c.escape_default());
        } else {
            line.push(c);
        }
    }
    line
}

/// Writes a result to stdout as it is. Unlike `print!`, it does not panic on a closed pipe.
pub fn print(text: impl Display) -> anyhow::Result<()> {
    let mut stdout = io::stdout().lock();
    match write!(stdout, "{text}").and_then(|()| stdout.flush()) {
        // The reader, such as `head`, has all that it wants.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.map_err(|error| anyhow::anyhow!("standard output: {error}")),
    }
}

/// Tells the user something on stderr.
pub fn note(message: impl Display) {
    // With stderr closed there is nobody left to tell.
    let _ = writeln!(io::stderr(), "{}", printable(message));
}

pub fn warn(message: impl Display) {
    note(format_args!("warning: {message}"));
}

/// Reports the error, and gives the exit code that goes with it.
pub fn fail(error: &anyhow::Error) -> ExitCode {
    note(format_args!("error: {error:#}"));
    ExitCode::from(if error.is::<Usage>() { 2 } else { 1 })
}

/// Prints clap's help or complaint, and exits. A complaint quotes the arguments as they are.
pub fn exit_with_usage(error: &clap::Error) -> ! {
    let arguments = std::env::args_os().map(|each| each.to_string_lossy().into_owned());
    if error.use_stderr() && arguments.into_iter().any(|each| printable(&each) != each) {
        error.to_string().lines().for_each(note);
        std::process::exit(error.exit_code());
    }
    error.exit()
}

/// A decoder's panic is caught, and reported as an error about the file. Once is enough.
pub fn hide_caught_panics() {
    let report = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if !panic.location().is_some_and(|place| place.file().contains("symphonia")) {
            report(panic);
        }
    }));
}
