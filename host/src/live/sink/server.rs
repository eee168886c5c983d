//! The connection to PipeWire, with the thread on which its news arrives.

#![expect(unsafe_code, reason = "PipeWire's C interface")]

use std::cell::{Cell, RefCell};
use std::ffi::c_int;
use std::ptr::{self, null, null_mut};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::{Result, ensure};

use super::graph::Graph;
use super::library::*;

const INTERFACE_VERSION: u32 = 3;

pub struct Server {
    pub library: Library,
    pub core: Object,
    /// [`Graph::is_astray`], for the audio thread.
    pub is_astray: Arc<AtomicBool>,
    thread: Object,
    context: Object,
    listener: Arc<Listener>,
}

// SAFETY: its objects and its listener are used only under the lock of PipeWire's thread.
unsafe impl Send for Server {}

/// What the callbacks work on. They run under the thread's lock.
struct Listener {
    graph: RefCell<Graph>,
    is_astray: Arc<AtomicBool>,
    registry: Cell<*const Interface<RegistryMethods>>,
    /// The session manager's metadata, and its id.
    defaults: Cell<Option<(*const Interface<MetadataMethods>, u32)>>,
    /// All that it listens to.
    proxies: RefCell<Vec<(Object, *mut Hook)>>,
}

impl Server {
    pub fn connect(graph: Graph) -> Result<Self> {
        let (library, is_astray) = (Library::load()?, Arc::<AtomicBool>::default());
        #[expect(clippy::arc_with_non_send_sync, reason = "the callbacks share it, under a lock")]
        let listener = Arc::new(Listener {
            graph: graph.into(),
            is_astray: Arc::clone(&is_astray),
            registry: null::<Interface<_>>().into(),
            defaults: None.into(),
            proxies: RefCell::default(),
        });
        let (core, thread, context) = (null_mut(), null_mut(), null_mut());
        let mut server = Self { library, core, is_astray, thread, context, listener };
        // SAFETY: each object is checked before it is used, and the thread starts last.
        unsafe {
            (library.init)(null_mut(), null_mut());
            server.thread = (library.thread_loop_new)(c"overhall-sink".as_ptr(), null());
            ensure!(!server.thread.is_null(), "lacks its plugins");
            // Before PipeWire 1.4, only this configuration asks for real-time priority.
            let properties = server.properties(&[("config.name", "client-rt.conf")]);
            let events = (library.thread_loop_get_loop)(server.thread);
            server.context = (library.context_new)(events, properties, 0);
            ensure!(!server.context.is_null(), "lacks its configuration");
            server.core = (library.context_connect)(server.context, null_mut(), 0);
            ensure!(!server.core.is_null(), "is not running");
            server.listener.listen(&*server.core.cast());
            ensure!((library.thread_loop_start)(server.thread) == 0, "cannot start its thread");
        }
        Ok(server)
    }

    /// Whatever takes the result frees it.
    pub fn properties(&self, items: &[(&str, &str)]) -> Object {
        // SAFETY: the call copies the dictionary.
        Dict::with(items, |items| unsafe { (self.library.properties_new_dict)(items) })
    }

    /// Keeps PipeWire's thread out of the way, as every call on its objects must.
    pub fn locked<R>(&self, call: impl FnOnce() -> R) -> R {
        // SAFETY: the thread is there until this is dropped.
        unsafe { (self.library.thread_loop_lock)(self.thread) };
        let result = call();
        // SAFETY: as above.
        unsafe { (self.library.thread_loop_unlock)(self.thread) };
        result
    }

    pub fn graph<R>(&self, look: impl FnOnce(&mut Graph) -> R) -> R {
        self.locked(|| look(&mut self.listener.graph.borrow_mut()))
    }

    /// Asks the session manager to link a stream to this output whenever that is there. False
    /// without a session manager.
    pub fn aim(&self, stream: u32, output: &str) -> bool {
        self.locked(|| {
            // SAFETY: the metadata is bound, and the call copies the texts.
            self.listener.defaults.get().is_some_and(|(defaults, _)| unsafe {
                let Interface { methods, data, .. } = *defaults;
                let (key, output) = (c"target.object".as_ptr(), c_text(output));
                ((*methods).set_property)(data, stream, key, null(), output.as_ptr()) >= 0
            })
        })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // SAFETY: the thread ends first, and the hooks outlive the context.
        unsafe {
            if !self.context.is_null() {
                (self.library.thread_loop_stop)(self.thread);
                let proxies = self.listener.proxies.take();
                proxies.iter().rev().for_each(|&(proxy, _)| (self.library.proxy_destroy)(proxy));
                (self.library.context_destroy)(self.context);
                proxies.into_iter().for_each(|(_, hook)| drop(Box::from_raw(hook)));
            }
            if !self.thread.is_null() {
                (self.library.thread_loop_destroy)(self.thread);
            }
        }
    }
}

impl Listener {
    fn hook_for<T>(&self, proxy: *const T) -> *mut Hook {
        let hook = Box::into_raw(Box::default());
        self.proxies.borrow_mut().push((proxy.cast_mut().cast(), hook));
        hook
    }

    fn change(&self, change: impl FnOnce(&mut Graph)) {
        let mut graph = self.graph.borrow_mut();
        change(&mut graph);
        self.is_astray.store(graph.is_astray(), Relaxed);
    }

    /// # Safety
    /// This outlives the core.
    unsafe fn listen(&self, core: &Interface<CoreMethods>) {
        const EVENTS: &RegistryEvents = &RegistryEvents { version: 0, global, global_remove };
        let this = ptr::from_ref(self).cast_mut().cast();
        // SAFETY: the caller's promise.
        unsafe {
            self.registry.set(((*core.methods).get_registry)(core.data, INTERFACE_VERSION, 0));
            if let Some(registry) = self.registry.get().as_ref() {
                let hook = self.hook_for(self.registry.get());
                ((*registry.methods).add_listener)(registry.data, hook, EVENTS, this);
            }
        }
    }
}

unsafe extern "C" fn global(it: Object, id: u32, _: u32, kind: Text, _: u32, about: *const Dict) {
    const EVENTS: &MetadataEvents = &MetadataEvents { version: 0, property };
    // SAFETY: `it` is the listener, whose registry has called; the rest holds during the call.
    unsafe {
        let (listener, Some(about)) = (&*it.cast::<Listener>(), about.as_ref()) else { return };
        listener.change(|graph| graph.add(id, |key| about.get(key)));
        let name = about.get("metadata.name");
        if let Some(name @ ("default" | "settings")) = name.as_deref() {
            let Interface { methods, data, .. } = *listener.registry.get();
            let bound = ((*methods).bind)(data, id, kind, INTERFACE_VERSION, 0);
            let Some(metadata) = bound.cast::<Interface<MetadataMethods>>().as_ref() else {
                return;
            };
            ((*metadata.methods).add_listener)(metadata.data, listener.hook_for(bound), EVENTS, it);
            if name == "default" {
                listener.defaults.set(Some((metadata, id)));
            }
        }
    }
}

unsafe extern "C" fn global_remove(it: Object, id: u32) {
    // SAFETY: `it` is the listener.
    let listener = unsafe { &*it.cast::<Listener>() };
    listener.change(|graph| graph.remove(id));
    listener.defaults.update(|defaults| defaults.filter(|it| it.1 != id));
}

unsafe extern "C" fn property(it: Object, _: u32, key: Text, _: Text, value: Text) -> c_int {
    // SAFETY: `it` is the listener, and the texts hold during the call.
    let (listener, key, value) = unsafe { (&*it.cast::<Listener>(), text(key), text(value)) };
    key.inspect(|key| listener.change(|graph| graph.set(key, &value.unwrap_or_default())));
    0
}
