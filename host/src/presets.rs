//! `overhall presets`

use overhall_preset::{PresetId, preset_folder, user_folder};
use serde_json::json;

use crate::terminal::{self, printable};

const EXAMPLES: &str = "\
Examples:
  overhall presets
  overhall play drums.wav --preset \"Gated Snare\"
  overhall presets --json | jq -r '.[].name'";

/// List the presets that --preset takes by name: the factory's, and your own
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Print a JSON array, with an object for each
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> anyhow::Result<()> {
    let folder = preset_folder(&user_folder());
    if args.json {
        let entry = |id: &PresetId| match id {
            PresetId::Factory(_) => json!({ "name": id.name(), "source": "factory", "file": null }),
            PresetId::File(file) => {
                json!({ "name": id.name(), "source": "user", "file": file.to_string_lossy() })
            }
        };
        let entries = serde_json::Value::from_iter(PresetId::all(&folder).iter().map(entry));
        return terminal::print(format_args!("{entries:#}\n"));
    }
    let line = |id: PresetId| format!("  {}\n", printable(id.name()));
    let factory: String = PresetId::factory().map(line).collect();
    let own: String = PresetId::files(&folder).into_iter().map(line).collect();
    let own = if own.is_empty() { "  (none yet)\n" } else { &own };
    let folder = printable(folder.display());
    terminal::print(format_args!("Factory\n{factory}\nYours, in {folder}\n{own}"))
}
