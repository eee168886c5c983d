//! `jack_probe INPUT OUTPUT FRAMES PORT...` plays a WAV into JACK ports and records others.
//!
//! The first ports get the input's channels, and the rest are recorded. The recording starts on the
//! very frame on which the input does, so whatever lies between shows its delay. It is a program of
//! its own because a process can reach only one server, through one library.
//!
//! `jack_probe PROGRAM PORT` sends a MIDI program change instead.

#[cfg(target_os = "linux")]
fn main() {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
    use std::sync::mpsc::channel;
    use std::time::Duration;

    use jack::contrib::ClosureProcessHandler;
    use jack::{
        AudioIn, AudioOut, Client, ClientOptions, Control, MidiOut, Port, PortSpec, ProcessScope,
        RawMidi,
    };
    use overhall_tests::wav;

    fn client<Spec: PortSpec + Default>(name: &str, ports: usize) -> (Client, Vec<Port<Spec>>) {
        let client = Client::new(name, ClientOptions::NO_START_SERVER).unwrap().0;
        let port = |index: usize| client.register_port(&index.to_string(), Spec::default());
        let ports = (0..ports).map(port).collect::<Result<_, _>>().unwrap();
        (client, ports)
    }

    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [program, port] = &arguments[..] {
        let (switch, mut outputs) = client::<MidiOut>("switch", 1);
        let (bytes, (cycles, passing)) = ([0xc5, program.parse().unwrap()], channel());
        let mut message = Some(RawMidi { time: 0, bytes: Vec::leak(bytes.into()) });
        let send = move |_: &Client, scope: &ProcessScope| {
            let is_connected = outputs[0].connected_count().unwrap() > 0;
            let mut writer = outputs[0].writer(scope);
            if is_connected {
                message.take().inspect(|message| writer.write(message).unwrap());
                let _ = cycles.send(());
            }
            Control::Continue
        };
        let switch = switch.activate_async((), ClosureProcessHandler::new(send)).unwrap();
        switch.as_client().connect_ports_by_name("switch:0", port).unwrap();
        return passing.iter().take(4).for_each(drop);
    }
    let [input, output, frames, ports @ ..] = &arguments[..] else { panic!("too few arguments") };
    let (mut signal, frames) = (wav::read(input.as_ref()).1, frames.parse::<usize>().unwrap());
    let (played, recorded) = ports.split_at(signal.len());
    // `live` mends the cables to a name that it knows, and one that is plugged in while a client is
    // being activated can stall a jackd that waits for its clients.
    let [plays, records] = ["player", "recorder"].map(|it| format!("{it}-{}", std::process::id()));
    // One more channel goes straight to the recorder, and tells it when to start.
    signal.push(vec![1.0]);

    let (player, mut outputs) = client::<AudioOut>(&plays, signal.len());
    let (may_start, mut at) = (Arc::new(AtomicBool::new(false)), 0);
    let is_playing = Arc::clone(&may_start);
    let play = move |_: &Client, scope: &ProcessScope| {
        let is_playing = is_playing.load(SeqCst);
        for (port, channel) in outputs.iter_mut().zip(&signal) {
            let mut rest = channel.iter().skip(at).filter(|_| is_playing);
            port.as_mut_slice(scope).fill_with(|| rest.next().copied().unwrap_or(0.0));
        }
        at += usize::from(is_playing) * scope.n_frames() as usize;
        Control::Continue
    };
    let (recorder, inputs) = client::<AudioIn>(&records, recorded.len() + 1);
    let (blocks, arriving) = channel();
    let record = move |_: &Client, scope: &ProcessScope| {
        let _ = blocks.send(Vec::from_iter(inputs.iter().map(|it| it.as_slice(scope).to_vec())));
        Control::Continue
    };
    let player = player.activate_async((), ClosureProcessHandler::new(play)).unwrap();
    let _recorder = recorder.activate_async((), ClosureProcessHandler::new(record)).unwrap();

    let connect = |from: &str, to: &str| match player.as_client().connect_ports_by_name(from, to) {
        Ok(()) | Err(jack::Error::PortAlreadyConnected(..)) => {}
        Err(error) => panic!("{error}"),
    };
    for (index, port) in played.iter().enumerate().filter(|(_, port)| *port != "-") {
        connect(&format!("{plays}:{index}"), port);
    }
    recorded.iter().enumerate().for_each(|(at, port)| connect(port, &format!("{records}:{at}")));
    connect(&format!("{plays}:{}", played.len()), &format!("{records}:{}", recorded.len()));

    // Connections take effect with a later cycle.
    let next = || arriving.recv_timeout(Duration::from_secs(60)).unwrap();
    arriving.try_iter().for_each(drop);
    (0..4).for_each(|_| drop(next()));
    may_start.store(true, SeqCst);
    let mut recording =
        std::iter::repeat_with(next).find(|it| it[recorded.len()][0] == 1.0).unwrap();
    while recording[0].len() < frames {
        recording.iter_mut().zip(next()).for_each(|(channel, block)| channel.extend(block));
    }
    recording.pop();
    recording.iter_mut().for_each(|channel| channel.truncate(frames));
    wav::write(output.as_ref(), player.as_client().sample_rate(), &recording);
}

#[cfg(not(target_os = "linux"))]
fn main() {}
