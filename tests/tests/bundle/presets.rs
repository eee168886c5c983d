//! Presets in a CLAP host's own browser.

use std::fs;
use std::path::Path;
use std::sync::atomic::Ordering::SeqCst;

use clap_sys::factory::preset_discovery::{
    CLAP_PRESET_DISCOVERY_IS_FACTORY_CONTENT as FACTORY,
    CLAP_PRESET_DISCOVERY_IS_USER_CONTENT as USER,
};
use overhall_tests::clap::{self, Discovery, Plugin, Preset};
use overhall_tests::signal::{decaying_noise, noise};
use overhall_tests::{paths, process};

use crate::support::*;

#[test]
fn a_host_finds_the_factorys_presets_and_the_users_and_loads_them() {
    process::in_a_new_home(|| {
        let library = clap::load(&paths::clap());
        let Discovery { locations, presets: factory, .. } = Discovery::of(&library);
        let [(FACTORY, _), (USER, folder)] = &locations[..] else { panic!("{locations:?}") };
        let mut plugin = Plugin::new(&library);
        let named = |name| factory.iter().find(|it| it.name == name).unwrap();
        assert!(factory.len() >= 18 && factory.iter().all(|it| it.is_for_overhall));
        assert!(plugin.load_preset(named("Vocal Plate")));
        assert!(json(&plugin.save())["fields"]["responses"].as_str().unwrap().contains("plate"));
        assert!(
            plugin.text("Pre-delay").starts_with("45")
                && plugin.asked().values_changed.load(SeqCst)
        );

        let (response, folder) = (decaying_noise(1, 2, 30_000), Path::new(folder));
        fs::write(folder.join("Küche.overhall"), preset(&response, BARE)).unwrap();
        fs::write(folder.join("cut.overhall"), &preset(&response, BARE)[..900]).unwrap();
        fs::write(folder.join("notes.txt"), "no preset").unwrap();
        let Discovery { presets, errors, .. } = Discovery::of(&library);
        assert!(errors.len() == 1 && errors[0].contains("cut.overhall"), "{errors:?}");
        let [own] = &presets[factory.len()..] else { panic!("{presets:?}") };
        let (mut audio, input) = (plugin.activate(RATE.into()), noise(2, 2, 3000));
        assert!(own.is_for_overhall && plugin.load_preset(own));
        assert!(convolution_error_db(&audio.play(&input), &input, &response) < -120.0);

        let saved = plugin.save();
        fs::remove_file(folder.join("Küche.overhall")).unwrap();
        let unknown = Preset { key: Some(c"No Such Hall".into()), ..Preset::default() };
        assert!(![own, &unknown, &Preset::default()].iter().any(|it| plugin.load_preset(it)));
        assert!(plugin.save() == saved);
        assert_eq!(plugin.asked().misplaced_call(), None);
    });
}
