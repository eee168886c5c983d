//! The host's side of the interface. It only records what it is asked.

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::SeqCst;
use std::time::Duration;

use clack_extensions::gui::{GuiSize, HostGui, HostGuiImpl};
use clack_extensions::latency::{HostLatency, HostLatencyImpl};
use clack_extensions::params::{
    HostParams, HostParamsImplMainThread, HostParamsImplShared, ParamClearFlags, ParamRescanFlags,
};
#[cfg(unix)]
use clack_extensions::posix_fd::{FdFlags, HostPosixFd, HostPosixFdImpl};
use clack_extensions::state::{HostState, HostStateImpl};
use clack_extensions::tail::{HostTail, HostTailImpl};
use clack_extensions::thread_check::{HostThreadCheck, HostThreadCheckImpl};
use clack_extensions::timer::{HostTimer, HostTimerImpl, TimerId};
use clack_host::prelude::*;

use crate::host::{Requests, RunLoop, Wake};
use crate::watch;

pub struct Host;

#[derive(Clone, Default)]
pub struct AnyThread {
    pub(super) requests: Arc<Requests>,
    pub(super) run_loop: Arc<RunLoop>,
}

pub struct MainThread<'a> {
    shared: &'a AnyThread,
    timers_made: Cell<u32>,
}

pub struct AudioThread<'a>(pub(super) &'a Requests);

impl HostHandlers for Host {
    type Shared<'a> = AnyThread;
    type MainThread<'a> = MainThread<'a>;
    type AudioProcessor<'a> = AudioThread<'a>;

    fn declare_extensions(builder: &mut HostExtensions<Self>, _: &AnyThread) {
        builder.register::<HostLatency>().register::<HostGui>().register::<HostParams>();
        builder.register::<HostState>().register::<HostTail>().register::<HostThreadCheck>();
        builder.register::<HostTimer>();
        #[cfg(unix)]
        builder.register::<HostPosixFd>();
    }
}

impl SharedHandler<'_> for AnyThread {
    fn request_restart(&self) {
        self.requests.raise(&self.requests.restart, "request_restart");
    }

    fn request_process(&self) {
        self.requests.raise(&self.requests.process, "request_process");
    }

    fn request_callback(&self) {
        self.requests.raise(&self.requests.callback, "request_callback");
    }
}

impl HostThreadCheckImpl for AnyThread {
    fn is_main_thread(&self) -> bool {
        self.requests.on_main_thread()
    }

    fn is_audio_thread(&self) -> bool {
        watch::in_audio_call()
    }
}

impl HostParamsImplShared for AnyThread {
    fn request_flush(&self) {
        if watch::in_audio_call() {
            self.requests.note_misplaced("params.request_flush");
        }
        self.requests.raise(&self.requests.flush, "params.request_flush");
    }
}

impl HostGuiImpl for AnyThread {
    fn resize_hints_changed(&self) {}

    fn request_resize(&self, size: GuiSize) -> Result<(), HostError> {
        *self.requests.size.lock().unwrap() = Some((size.width, size.height));
        Ok(())
    }

    fn request_show(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn request_hide(&self) -> Result<(), HostError> {
        Ok(())
    }

    fn closed(&self, _: bool) {}
}

impl<'a> AudioProcessorHandler<'a> for AudioThread<'a> {}

impl HostTailImpl for AudioThread<'_> {
    fn changed(&mut self) {
        if !watch::in_audio_call() {
            self.0.note_misplaced("tail.changed");
        }
        self.0.raise(&self.0.tail_changed, "tail.changed");
    }
}

impl<'a> MainThread<'a> {
    pub(super) fn new(shared: &'a AnyThread) -> Self {
        Self { shared, timers_made: Cell::new(0) }
    }

    fn called(&self, name: &'static str) -> &Requests {
        self.shared.requests.expect_main_thread(name);
        &self.shared.requests
    }

    fn unregister(&self, wake: Wake) -> Result<(), HostError> {
        let removed = self.shared.run_loop.remove(|each| each == wake);
        if removed > 0 { Ok(()) } else { Err(HostError::Message("it was not registered")) }
    }
}

impl<'a> MainThreadHandler<'a> for MainThread<'a> {}

impl HostLatencyImpl for MainThread<'_> {
    fn changed(&self) {
        self.called("latency.changed").latency_changed.store(true, SeqCst);
    }
}

impl HostStateImpl for MainThread<'_> {
    fn mark_dirty(&self) {
        self.called("state.mark_dirty").dirty.store(true, SeqCst);
    }
}

impl HostParamsImplMainThread for MainThread<'_> {
    fn rescan(&self, _: ParamRescanFlags) {
        self.called("params.rescan").values_changed.store(true, SeqCst);
    }

    fn clear(&self, _: ClapId, _: ParamClearFlags) {
        self.called("params.clear");
    }
}

impl HostTimerImpl for MainThread<'_> {
    fn register_timer(&self, period_ms: u32) -> Result<TimerId, HostError> {
        self.called("register_timer");
        let id = self.timers_made.replace(self.timers_made.get() + 1);
        let period = Duration::from_millis(period_ms.into());
        self.shared.run_loop.add(Wake::Timer { key: id as usize }, period);
        Ok(TimerId(id))
    }

    fn unregister_timer(&self, id: TimerId) -> Result<(), HostError> {
        self.called("unregister_timer");
        self.unregister(Wake::Timer { key: id.0 as usize })
    }
}

#[cfg(unix)]
impl HostPosixFdImpl for MainThread<'_> {
    fn register_fd(&self, descriptor: i32, _: FdFlags) -> Result<(), HostError> {
        self.called("register_fd");
        self.shared.run_loop.add(Wake::Descriptor { key: 0, descriptor }, Duration::ZERO);
        Ok(())
    }

    fn modify_fd(&self, _: i32, _: FdFlags) -> Result<(), HostError> {
        self.called("modify_fd");
        Ok(())
    }

    fn unregister_fd(&self, descriptor: i32) -> Result<(), HostError> {
        self.called("unregister_fd");
        self.unregister(Wake::Descriptor { key: 0, descriptor })
    }
}
