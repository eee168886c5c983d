use std::sync::Arc;

use overhall_reverb::response::{Partner, Response};

use super::*;

fn bits(channels: &[Vec<f32>]) -> Vec<Vec<u32>> {
    channels.iter().map(|channel| channel.iter().map(|x| x.to_bits()).collect()).collect()
}

fn two_slots() -> Slots {
    let mut a = Response::new("a \"L\" 🎻", 22254.545454545456, vec![vec![0.1, -0.0, 1e-40, 7.5]]);
    a.path_hint = Some(r"C:\IRs\a L.wav".into());
    a.partner = Some(Partner { name: "R".into(), is_left: false, channels: vec![vec![-1.0]] });
    let b = Response { rate: None, ..Response::new("b", 0.0, vec![vec![0.5, 0.25]; 2]) };
    Slots { a: Arc::new(a), b: Some(Arc::new(b)) }
}

#[test]
fn both_slots_and_a_partner_come_back_whole() {
    let settings = Settings::default().with(Setting::Wet, -6.0206).with(Setting::Reverse, 1.0);
    let slots = two_slots();
    let (restored_settings, restored) = decode(&encode(&settings, &slots)).unwrap();
    assert_eq!(restored_settings, settings);
    assert_eq!((&restored.a, &restored.b), (&slots.a, &slots.b));
    assert_eq!(bits(&restored.a.channels), bits(&slots.a.channels));
}

#[test]
fn samples_take_the_width_that_they_need_and_keep_every_bit() {
    for (edge, width) in [
        (-1.0, 2),
        (32767.0 / 32768.0, 2),
        (1.0 / 65536.0, 3),
        (-1.0 / 8_388_608.0, 3),
        (1.0 / 16_777_216.0, 4),
        (1.0, 4),
        (-0.0, 4),
    ] {
        let channels = vec![vec![0.5, edge, -0.25]];
        let fields = encode_slots(&Response::new("x", 48000.0, channels.clone()).into());
        assert_eq!(fields["samples"].len(), 4 * width, "{edge}");
        assert_eq!(bits(&decode_slots(&fields).unwrap().a.channels), bits(&channels));
    }
}

#[test]
fn a_description_that_lies_is_refused_even_with_a_good_checksum() {
    let good = encode_slots(&two_slots());
    for (truth, lie) in [
        ("\"frames\":4", "\"frames\":0"),
        ("\"frames\":4", "\"frames\":3"),
        ("\"frames\":4", "\"frames\":4000000000000"),
        ("\"frames\":4", "\"frames\":18446744073709551615"),
        ("\"channels\":2", "\"channels\":0"),
        ("\"channels\":2", "\"channels\":18446744073709551615"),
        ("22254.545454545456", "NaN"),
        ("22254.545454545456", "0"),
        ("f32", "f64"),
    ] {
        let mut fields = good.clone();
        let responses = good["responses"].replacen(truth, lie, 1);
        fields.insert("checksum".into(), checksum(&responses, &good["samples"]));
        fields.insert("responses".into(), responses);
        assert!(matches!(decode_slots(&fields), Err(Error::Damaged(_))), "{lie}");
    }
}
