//! WAV through standard input and output.

use crate::support::*;

#[test]
fn ffmpeg_and_sox_pipe_in_and_out() {
    let desk = Desk::new();
    let ffmpeg = "ffmpeg -y -v error";
    let sources = [
        format!("{ffmpeg} -i in.wav -c:a pcm_f32le -f wav -"),
        // Through a raw pipe first, so that sox cannot know the length either.
        "sox in.wav -t f32 - | sox -t f32 -r 48000 -c 2 - -t wav -".into(),
    ];
    let sinks = [format!("{ffmpeg} -i - -c:a pcm_f32le out.wav"), "sox -t wav - out.wav".into()];
    for source in &sources {
        for sink in &sinks {
            desk.succeed(&format!("{source} | overhall render - -o - {BARE} | {sink}"));
            desk.assert_convolved(&desk.read("out.wav"));
        }
    }
}

#[test]
fn the_header_has_the_length_wherever_it_can_be_known() {
    let desk = Desk::new();
    for line in ["in.wav -o - | cat > out.wav", "- < in.wav > out.wav", "<(cat in.wav) -o out.wav"]
    {
        desk.succeed(&format!("overhall render {BARE} {line}"));
        desk.assert_convolved(&desk.read("out.wav"));
    }
}

#[test]
fn a_closed_pipe_is_an_error_and_ends_an_endless_input() {
    let desk = Desk::new();
    let endless = "sox -V0 -n -t wav -b 16 - synth sine 440";
    let line = format!("{endless} | overhall render - {BARE} | true; exit ${{PIPESTATUS[1]}}");
    desk.fail(&line, 1, "error: standard output: Broken pipe");
}

#[test]
fn a_pipe_that_breaks_off_renders_what_came_with_a_warning() {
    let desk = Desk::new();
    let outcome =
        desk.succeed(&format!("head -c 9000 in.wav | overhall render - -o out.wav {BARE}"));
    assert!(
        outcome.stderr.starts_with("warning: standard input: is cut off"),
        "{}",
        outcome.stderr
    );
    desk.fail("true | overhall render - -o no.wav", 1, "standard input: is empty");
}
