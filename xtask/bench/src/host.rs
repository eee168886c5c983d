//! An instance in the tests' CLAP host. A callback adds as little as it can, since that time counts
//! as the plugin's.

use anyhow::{Context, Result, ensure};
use overhall_testing::clap::{Audio, Library, Plugin};
pub use overhall_testing::clap::{Change, load};
use overhall_testing::host::Instance as _;

use crate::block::{Block, Pointers};

pub struct Instance {
    audio: Option<Audio>,
    /// What the next call of `process` brings.
    pub events: Vec<Change>,
    pointers: Pointers,
    pub plugin: Plugin,
}

impl Instance {
    pub fn new(library: &Library) -> Self {
        let plugin = Plugin::new(library);
        Self { audio: None, events: Vec::new(), pointers: Pointers::default(), plugin }
    }

    pub fn select_layout(&mut self, name: &str) -> Result<()> {
        let layout = self.plugin.layouts().into_iter().find(|layout| layout.name == name);
        let id = layout.with_context(|| format!("no layout {name}"))?.id;
        ensure!(self.plugin.select_layout(id), "the layout {name} was refused");
        Ok(())
    }

    pub fn restore(&mut self, json: &[u8]) -> Result<()> {
        ensure!(self.plugin.restore(json), "a state was refused");
        Ok(())
    }

    pub fn activate(&mut self, rate: f64, max_frames: usize) {
        self.audio = Some(self.plugin.activate_for(rate, max_frames));
    }

    /// # Panics
    ///
    /// Unless it is active.
    #[expect(unsafe_code, reason = "sharing buffers with the plugin")]
    pub fn process(&mut self, block: Block) {
        let frames = self.pointers.aim(block) as usize;
        let Pointers { inputs, outputs } = &mut self.pointers;
        let audio = self.audio.as_mut().expect("the instance is active");
        // SAFETY: each channel has `frames`, and outlives the call. A plugin does not write to its
        // input, and the output's check would show it if it did.
        unsafe { audio.bare_block([inputs, outputs], frames, &self.events) };
        self.events.clear();
    }
}

impl Drop for Instance {
    fn drop(&mut self) {
        if let Some(audio) = self.audio.take() {
            self.plugin.deactivate(audio);
        }
    }
}
