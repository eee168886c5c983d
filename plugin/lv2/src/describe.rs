//! `describe-lv2 BUNDLE` writes the bundle's Turtle, from the table of settings and the factory
//! presets.

mod ports;

use std::error::Error;
use std::ffi::CStr;
use std::path::PathBuf;
use std::{env, fs};

use overhall_instance::Instance;
use overhall_preset::{Framing, PresetId, Purpose};
use overhall_reverb::bus::Bus;
use overhall_reverb::settings::{Group, Kind, Setting, Spec};
use ports::{CHANGE_REQUEST, FILES, MESSAGE_BYTES, Port, STATE, VARIANTS, Variant};

const PREFIXES: &str = "\
@prefix atom: <http://lv2plug.in/ns/ext/atom#> .
@prefix bufsz: <http://lv2plug.in/ns/ext/buf-size#> .
@prefix doap: <http://usefulinc.com/ns/doap#> .
@prefix foaf: <http://xmlns.com/foaf/0.1/> .
@prefix log: <http://lv2plug.in/ns/ext/log#> .
@prefix lv2: <http://lv2plug.in/ns/lv2core#> .
@prefix mod: <http://moddevices.com/ns/mod#> .
@prefix opts: <http://lv2plug.in/ns/ext/options#> .
@prefix patch: <http://lv2plug.in/ns/ext/patch#> .
@prefix pg: <http://lv2plug.in/ns/ext/port-groups#> .
@prefix pprops: <http://lv2plug.in/ns/ext/port-props#> .
@prefix pset: <http://lv2plug.in/ns/ext/presets#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix rsz: <http://lv2plug.in/ns/ext/resize-port#> .
@prefix state: <http://lv2plug.in/ns/ext/state#> .
@prefix time: <http://lv2plug.in/ns/ext/time#> .
@prefix units: <http://lv2plug.in/ns/extensions/units#> .
@prefix urid: <http://lv2plug.in/ns/ext/urid#> .
@prefix work: <http://lv2plug.in/ns/ext/worker#> .
";

/// The names of [`FILES`], and the folders and extensions that MOD and PiPedal offer for them.
const PICKERS: [(&str, &str); FILES.len()] = [
    ("Response A", "ir,cabsim,wav,flac,aif,aiff"),
    ("Response B", "ir,cabsim,wav,flac,aif,aiff"),
    ("Preset", "overhall,vstpreset"),
];

fn main() -> Result<(), Box<dyn Error>> {
    let bundle = PathBuf::from(env::args_os().nth(1).ok_or("name the bundle's folder")?);
    let (mut manifest, mut plugins, mut presets) = (String::new(), shared(), String::new());
    for variant in &VARIANTS {
        let uri = iri(variant.uri);
        manifest += &format!(
            "\n{uri} a lv2:Plugin ; lv2:binary <Overhall.so> ; rdfs:seeAlso <Overhall.ttl> .\n"
        );
        plugins += &plugin(variant);
    }
    let all = VARIANTS.map(|variant| iri(variant.uri)).join(" , ");
    for id in PresetId::factory() {
        let words = id.name().to_lowercase().replace(',', "").replace(' ', "-");
        let (uri, label) = (format!("<urn:overhall:factory:{words}>"), id.name());
        let head =
            format!("\n{uri} a pset:Preset ;\n\trdfs:label {label:?} ;\n\tlv2:appliesTo {all}");
        manifest += &format!("{head} ;\n\trdfs:seeAlso <presets.ttl> .\n");
        presets += &format!("{head} ;\n{} .\n", preset(&id)?);
    }
    for (name, text) in [("manifest", manifest), ("Overhall", plugins), ("presets", presets)] {
        fs::write(bundle.join(format!("{name}.ttl")), PREFIXES.to_owned() + &text)?;
    }
    Ok(())
}

fn iri(uri: &CStr) -> String {
    format!("<{}>", uri.to_string_lossy())
}

fn symbol(setting: Setting) -> String {
    setting.spec().id.replace('-', "_")
}

fn group_iri(group: Group) -> String {
    format!("<urn:overhall:group:{}>", group.name().to_lowercase())
}

/// What the plugins have in common, and the two terms that LV2 itself does not define.
fn shared() -> String {
    let mut text = format!(
        "
mod:fileTypes a rdf:Property ; rdfs:label \"file types\" .
{} a lv2:Feature .
{} a rdf:Property ; rdfs:label \"state\" .
<urn:overhall> a doap:Project ;
\tdoap:name \"Overhall\" ;
\tdoap:maintainer [ a foaf:Person ; foaf:name \"Overhall\" ] .
",
        iri(CHANGE_REQUEST),
        iri(STATE),
    );
    for (uri, (label, types)) in FILES.map(iri).iter().zip(PICKERS) {
        text += &format!(
            "\n{uri} a lv2:Parameter ;\n\trdfs:label {label:?} ;\n\trdfs:range atom:Path ;\n\
             \tmod:fileTypes {types:?} .\n"
        );
    }
    let mut groups = Setting::ALL.map(|setting| setting.spec().group).to_vec();
    groups.sort_by_key(|&group| group as usize);
    groups.dedup();
    for group in groups {
        let (uri, name) = (group_iri(group), group.name());
        let symbol = format!("{}_group", name.to_lowercase());
        text += &format!(
            "\n{uri} a pg:InputGroup ; lv2:symbol {symbol:?} ; lv2:name {name:?} ; rdfs:label {name:?} .\n"
        );
    }
    text
}

fn plugin(variant: &Variant) -> String {
    let (uri, name) = (
        variant.uri.to_string_lossy(),
        match (variant.input, variant.output) {
            (Bus::Stereo, _) => "Overhall",
            (_, Bus::Stereo) => "Overhall Mono to Stereo",
            _ => "Overhall Mono",
        },
    );
    // An odd minor version would mark it as unstable.
    let [major, minor, patch] = [
        env!("CARGO_PKG_VERSION_MAJOR"),
        env!("CARGO_PKG_VERSION_MINOR"),
        env!("CARGO_PKG_VERSION_PATCH"),
    ]
    .map(|part| part.parse::<u32>().expect("cargo has checked the version"));
    let (minor, micro) = (2 * (100 * major + minor), 2 * patch);
    let (files, change_request) = (FILES.map(iri).join(" , "), iri(CHANGE_REQUEST));
    let ports = variant.ports().enumerate().map(|(index, it)| {
        format!("[\n\t\tlv2:index {index} ;\n\t\t{}\n\t]", port(variant, it).join(" ;\n\t\t"))
    });
    let ports = Vec::from_iter(ports).join(" , ");
    let [input, output] = [variant.input, variant.output]
        .map(|bus| if bus == Bus::Mono { "pg:MonoGroup" } else { "pg:StereoGroup" });
    format!(
        "
<{uri}#in> a pg:InputGroup , {input} ; lv2:symbol \"in_group\" ; lv2:name \"Input\" .
<{uri}#out> a pg:OutputGroup , {output} ; lv2:symbol \"out_group\" ; lv2:name \"Output\" ;
\tpg:source <{uri}#in> .
<{uri}#sidechain> a pg:InputGroup , {input} ; lv2:symbol \"sidechain_group\" ;
\tlv2:name \"Sidechain\" ; pg:sideChainOf <{uri}#in> .

<{uri}> a lv2:Plugin , lv2:ReverbPlugin ;
\tdoap:name {name:?} ;
\tdoap:license <https://spdx.org/licenses/MIT> ;
\trdfs:comment \"A convolution reverb and cabinet loader with no latency\" ;
\tlv2:project <urn:overhall> ;
\tlv2:minorVersion {minor} ;
\tlv2:microVersion {micro} ;
\tlv2:requiredFeature urid:map , work:schedule ;
\tlv2:optionalFeature lv2:hardRTCapable , log:log , opts:options , state:mapPath ,
\t\tstate:freePath , state:threadSafeRestore , {change_request} ;
\topts:supportedOption bufsz:maxBlockLength , bufsz:nominalBlockLength ;
\tlv2:extensionData state:interface , work:interface ;
\tpatch:writable {files} ;
\tpg:mainInput <{uri}#in> ;
\tpg:mainOutput <{uri}#out> ;
\tlv2:port {ports} .
"
    )
}

/// The statements about it.
fn port(variant: &Variant, port: Port) -> Vec<String> {
    let named = |kinds: &str, symbol: &str, name: &str, more: &[&str]| {
        let head =
            [format!("a {kinds}"), format!("lv2:symbol {symbol:?}"), format!("lv2:name {name:?}")];
        head.into_iter().chain(more.iter().map(ToString::to_string)).collect::<Vec<_>>()
    };
    let audio = |kind: &str, (symbol, name): (&str, &str), bus, channel: usize, more: &[&str]| {
        let (ending, side, place) = match bus {
            Bus::Mono => ("", "", "center"),
            _ => [("_l", " Left", "left"), ("_r", " Right", "right")][channel],
        };
        let group = format!("pg:group <{}#{symbol}>", variant.uri.to_string_lossy());
        let place = format!("lv2:designation pg:{place}");
        let (kinds, more) =
            (format!("lv2:{kind}Port , lv2:AudioPort"), [&[&*group, &place], more].concat());
        named(&kinds, &[symbol, ending].concat(), &[name, side].concat(), &more)
    };
    const CONTROL: &str = "lv2:InputPort , lv2:ControlPort";
    const MESSAGES: &str = "atom:bufferType atom:Sequence ; lv2:designation lv2:control";
    let room = format!("rsz:minimumSize {}", 2 * MESSAGE_BYTES);
    match port {
        Port::Input(at) => audio("Input", ("in", "In"), variant.input, at, &[]),
        Port::Output(at) => audio("Output", ("out", "Out"), variant.output, at, &[]),
        Port::Sidechain(at) => {
            let more = ["lv2:portProperty lv2:isSideChain , lv2:connectionOptional"];
            audio("Input", ("sidechain", "Sidechain"), variant.input, at, &more)
        }
        Port::Control => {
            let more = [MESSAGES, "atom:supports patch:Message , time:Position", &room];
            named("lv2:InputPort , atom:AtomPort", "control", "Control", &more)
        }
        Port::Notify => {
            let more = [MESSAGES, "atom:supports patch:Message", &room];
            named("lv2:OutputPort , atom:AtomPort", "notify", "Notify", &more)
        }
        Port::Latency => named(
            "lv2:OutputPort , lv2:ControlPort",
            "latency",
            "Latency",
            &[
                "lv2:designation lv2:latency ; units:unit units:frame",
                "lv2:portProperty lv2:reportsLatency , lv2:integer , pprops:notOnGUI",
                "lv2:minimum 0 ; lv2:maximum 16777216",
            ],
        ),
        Port::Freewheel => named(
            CONTROL,
            "freewheel",
            "Freewheel",
            &[
                "lv2:designation lv2:freeWheeling ; lv2:portProperty lv2:toggled , pprops:notOnGUI",
                "lv2:default 0 ; lv2:minimum 0 ; lv2:maximum 1",
            ],
        ),
        Port::Enabled => named(
            CONTROL,
            "enabled",
            "Enabled",
            &[
                "lv2:designation lv2:enabled ; lv2:portProperty lv2:toggled",
                "lv2:default 1 ; lv2:minimum 0 ; lv2:maximum 1",
            ],
        ),
        Port::Setting(setting) => {
            [named(CONTROL, &symbol(setting), setting.spec().name, &[]), control(setting)].concat()
        }
    }
}

fn control(setting: Setting) -> Vec<String> {
    let Spec { group, kind, default, help, .. } = *setting.spec();
    let (min, max) = kind.range();
    let mut statements = vec![
        format!("rdfs:comment {help:?}"),
        format!("pg:group {}", group_iri(group)),
        format!("lv2:default {default:?} ; lv2:minimum {min:?} ; lv2:maximum {max:?}"),
    ];
    match kind {
        Kind::Switch => statements.push("lv2:portProperty lv2:toggled".into()),
        Kind::Choice(names) => {
            statements.push("lv2:portProperty lv2:integer , lv2:enumeration".into());
            let point =
                |(at, name)| format!("lv2:scalePoint [ rdfs:label {name:?} ; rdf:value {at} ]");
            statements.extend(names.iter().enumerate().map(point));
        }
        Kind::Number { centre, unit, .. } => {
            let unit = match unit.symbol() {
                "%" => "pc".into(),
                symbol => symbol.to_lowercase(),
            };
            statements.extend((!unit.is_empty()).then(|| format!("units:unit units:{unit}")));
            // Of the two tapers that LV2 has, the nearer one.
            if min > 0.0 && (centre - (min * max).sqrt()).abs() < (centre - (min + max) / 2.0).abs()
            {
                statements.push("lv2:portProperty pprops:logarithmic".into());
            }
        }
    }
    statements
}

/// Its state, and every port's value.
fn preset(id: &PresetId) -> Result<String, Box<dyn Error>> {
    let (instance, mut json) = (Instance::new(id.read()?), Vec::new());
    instance.save(&mut json, Framing::Bare, Purpose::Preset).then_some(()).ok_or("not saved")?;
    let ports = Setting::ALL.map(|it| {
        format!("[ lv2:symbol {:?} ; pset:value {:?} ]", symbol(it), instance.settings().get(it))
    });
    let (key, json, ports) = (iri(STATE), String::from_utf8(json)?, ports.join(" ,\n\t\t"));
    Ok(format!("\tstate:state [ {key} {json:?} ] ;\n\tlv2:port {ports}"))
}
