//! Linux: the host's run loop.

use vst3::Steinberg::Linux::{IRunLoop, IRunLoopTrait, ITimerHandler, ITimerHandlerTrait};
use vst3::Steinberg::{FUnknown, kResultOk};
use vst3::{Class, ComPtr, ComWrapper};

use super::tick::{Tick, fire};
use crate::IDLE_MS;

pub struct MainThreadTimer {
    run_loop: ComPtr<IRunLoop>,
    handler: ComPtr<ITimerHandler>,
    _tick: Tick,
}

struct Handler(usize);

impl Class for Handler {
    type Interfaces = (ITimerHandler,);
}

impl ITimerHandlerTrait for Handler {
    unsafe fn onTimer(&self) {
        fire(self.0);
    }
}

impl MainThreadTimer {
    /// `None` unless `host` is an object of the host's that has a run loop.
    pub fn start(
        host: Option<ComPtr<FUnknown>>,
        call: impl Fn() + Send + Sync + 'static,
    ) -> Option<Self> {
        let (run_loop, tick) = (host?.cast::<IRunLoop>()?, Tick::new(call));
        let handler = ComWrapper::new(Handler(tick.0)).to_com_ptr::<ITimerHandler>()?;
        // SAFETY: the handler lives until it has been unregistered.
        let result = unsafe { run_loop.registerTimer(handler.as_ptr(), IDLE_MS.into()) };
        (result == kResultOk).then(|| Self { run_loop, handler, _tick: tick })
    }
}

impl Drop for MainThreadTimer {
    fn drop(&mut self) {
        // SAFETY: it was registered there.
        unsafe { self.run_loop.unregisterTimer(self.handler.as_ptr()) };
    }
}
