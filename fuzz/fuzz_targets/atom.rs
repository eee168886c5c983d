#![no_main]

#[allow(dead_code)]
#[path = "../../plugin/lv2/src/atom.rs"]
mod atom;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    for (_, event) in atom::Atom::read(bytes).into_iter().flat_map(atom::Atom::events) {
        let property = event.class().and_then(|key| event.property(key));
        std::hint::black_box(property.map(|it| (it.urid(), it.text())));
    }
});
