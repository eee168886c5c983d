//! One block from a VST3 host.

use std::sync::atomic::Ordering::Relaxed;

use overhall_instance::{Buffers, Channels, Event};
use overhall_preset::Parameter;
use vst3::ComRef;
use vst3::Steinberg::Vst::ProcessContext_::StatesAndFlags_::{kPlaying, kTempoValid};
use vst3::Steinberg::Vst::*;
use vst3::Steinberg::{int32, kResultOk};

use super::buses::Buses;
use super::notifier::Notifier;

/// Says whether the block was processed, or had no audio to process.
///
/// # Safety
/// The block's pointers are null or valid.
#[inline]
pub unsafe fn run(notifier: &Notifier, arranged: &Buses, block: &ProcessData) -> bool {
    let instance = &*notifier.instance;
    let is_single = block.symbolicSampleSize == SymbolicSampleSizes_::kSample32 as int32;
    let frames = if is_single { block.numSamples.max(0) as usize } else { 0 };
    // SAFETY: the caller's promise.
    unsafe {
        let input = block.inputs.as_ref().filter(|_| block.numInputs > 0 && frames > 0);
        let output = block.outputs.as_mut().filter(|_| block.numOutputs > 0 && frames > 0);
        let channels = |bus: &AudioBusBuffers| {
            Channels::new(bus.__field0.channelBuffers32, bus.numChannels.max(0) as usize)
        };
        let buses = [input, output.as_deref()].map(|bus| bus.map_or(Channels::NONE, channels));
        let has_sidechain = block.numInputs > 1 && arranged.sidechain_is_on.load(Relaxed);
        let sidechain = input.filter(|_| has_sidechain).map(|_| &*block.inputs.add(1));
        let buffers =
            Buffers::new(buses, frames).with_sidechain(sidechain.map_or(Channels::NONE, channels));
        if frames > 0 {
            let context = block.processContext.as_ref();
            let has = |flag| context.filter(|context| context.state & flag as u32 != 0);
            instance.apply(Event::Tempo(has(kTempoValid).map(|context| context.tempo)));
            notifier.set_playing(has(kPlaying).is_some());
        }
        let is_offline = block.processMode == ProcessModes_::kOffline as int32;
        let outcome = match ComRef::from_raw(block.inputParameterChanges) {
            Some(changes) if changes.getParameterCount() > 0 => {
                instance.process(&buffers, points_in_order(changes), is_offline)
            }
            _ => instance.process(&buffers, std::iter::empty(), is_offline),
        };
        if let Some(output) = output {
            let is_silent = outcome.as_ref().is_none_or(|outcome| outcome.is_silent);
            output.silenceFlags = if is_silent { buffers.output_mask() } else { 0 };
        }
        block.numSamples <= 0 || is_single && outcome.is_some()
    }
}

/// How far one parameter's list of points has been read.
struct Cursor<'a> {
    queue: ComRef<'a, IParamValueQueue>,
    parameter: Parameter,
    indices: std::ops::Range<int32>,
    next: Option<(usize, Event)>,
}

impl Cursor<'_> {
    /// Gives the point that was next.
    fn advance(&mut self) -> Option<(usize, Event)> {
        let following = self.indices.find_map(|index| {
            let (mut frame, mut position) = (0, 0.0);
            // SAFETY: the queue is the host's, and the index is one of its own.
            let found =
                unsafe { self.queue.getPoint(index, &mut frame, &mut position) } == kResultOk;
            found.then_some((
                frame.max(0) as usize,
                Event::Position(self.parameter, position as f32),
            ))
        });
        std::mem::replace(&mut self.next, following)
    }
}

/// Merges the parameters' lists, however long they are, without any memory of its own.
fn points_in_order(changes: ComRef<'_, IParameterChanges>) -> impl Iterator<Item = (usize, Event)> {
    // SAFETY: the queues are the host's, and last as long as their list.
    let mut queues = (0..unsafe { changes.getParameterCount() }).filter_map(|index| unsafe {
        let queue = ComRef::from_raw(changes.getParameterData(index))?;
        let parameter = Parameter::with_number(queue.getParameterId())?;
        let mut cursor = Cursor { queue, parameter, indices: 0..queue.getPointCount(), next: None };
        cursor.advance();
        Some(cursor)
    });
    // A host should give each parameter one list. There is room for one that gives two.
    let mut cursors: [_; 2 * Parameter::COUNT] = std::array::from_fn(|_| queues.next());
    std::iter::from_fn(move || {
        let open = cursors.iter_mut().map_while(Option::as_mut);
        open.min_by_key(|cursor| cursor.next.map_or(usize::MAX, |(frame, _)| frame))?.advance()
    })
}
