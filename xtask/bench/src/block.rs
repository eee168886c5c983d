//! The audio of one callback.

use overhall_testing::Channels;

/// `frames` of each channel: of the input from `start` on, and of the output from its beginning.
pub struct Block<'a> {
    pub input: &'a Channels,
    pub start: usize,
    pub output: &'a mut Channels,
    pub frames: usize,
}

impl<'a> Block<'a> {
    /// The input's channels, and the output's.
    pub fn channels(
        self,
    ) -> (impl Iterator<Item = &'a [f32]>, impl Iterator<Item = &'a mut [f32]>) {
        let Self { input, start, output, frames } = self;
        (
            input.iter().map(move |channel| &channel[start..][..frames]),
            output.iter_mut().map(move |channel| &mut channel[..frames]),
        )
    }
}

/// The addresses of a block's channels, as C takes them. They are kept, so that no callback allocates.
#[derive(Default)]
pub struct Pointers {
    pub inputs: Vec<*mut f32>,
    pub outputs: Vec<*mut f32>,
}

impl Pointers {
    /// Points at `block`, and returns its frames.
    pub fn aim(&mut self, block: Block) -> u32 {
        let (frames, (inputs, outputs)) = (block.frames, block.channels());
        self.inputs.clear();
        self.inputs.extend(inputs.map(|channel| channel.as_ptr().cast_mut()));
        self.outputs.clear();
        self.outputs.extend(outputs.map(<[f32]>::as_mut_ptr));
        frames as u32
    }
}
