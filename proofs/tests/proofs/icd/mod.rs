//! `examples/icd.zarf`: what it detects, how it treats, and what it costs.

mod attacks;
mod device;
mod signals;
mod specification;

use zarf_proofs::bound::{Options, Timing};

use device::{Device, HEAP};
use signals::{BEATS, FIRST, FLUTTERS, NORMAL, noisy, rhythm};

/// The samples between beats at 200 a minute, and at 75.
const FAST: i32 = 60;
const CALM: i32 = 160;

fn gaps(samples: &[i32]) -> Vec<i32> {
    samples.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

/// The gaps between the pulses of one treatment.
fn bursts(period: i32) -> Vec<i32> {
    [[period; 8], [period - 4; 8], [period - 8; 8]].concat().split_off(1)
}

#[test]
fn it_finds_each_beat_of_an_irregular_rhythm() {
    let intervals = [160, 150, 110, 240, 170, 90, 300, 160, 160, 130, 200, 160];
    let log = Device::new().run(&noisy(rhythm(NORMAL, 200.0, &intervals)), &[]);
    let mut expected = FIRST;
    assert_eq!(log.beats.len(), intervals.len());
    for (found, interval) in log.beats.into_iter().zip(intervals) {
        assert!((found - expected).abs() <= 1, "{found} for {expected}");
        expected += interval;
    }
}

#[test]
fn it_searches_back_for_a_faint_beat() {
    let beats = |height, count| rhythm(NORMAL, height, &vec![140; count]);
    let signal = [beats(300.0, 8), beats(130.0, 1), beats(300.0, 3)].concat();
    assert_eq!(Device::new().run(&signal, &[]).beats.len(), 12);
}

#[test]
fn it_treats_a_tachycardia_of_any_shape_and_height() {
    let device = Device::new();
    for (name, shape) in BEATS.into_iter().chain(FLUTTERS) {
        for height in [100.0, -300.0, 4000.0] {
            let fast = rhythm(shape, height, &[FAST; 45]);
            let pulses = device.run(&fast, &[]).pulses;
            // 88% of 60 samples is 52.8.
            assert_eq!(gaps(&pulses), bursts(53), "{name} of {height}");

            let calm = rhythm(NORMAL, 300.0, &[CALM; 5]);
            let onset = calm.len() as i32;
            let pulses = device.run(&noisy([calm, fast].concat()), &[]).pulses;
            let delay = pulses.first().map(|first| (first - onset) / FAST);
            assert!(matches!(delay, Some(18..40)), "{name} of {height} takes {delay:?} beats");
        }
    }
}

#[test]
fn it_never_paces_a_slower_rhythm_or_a_silent_lead() {
    let device = Device::new();
    for (name, shape) in BEATS {
        for (period, height) in [(75, 200.0), (110, -2000.0), (CALM, 150.0), (300, 400.0)] {
            let log = device.run(&noisy(rhythm(shape, height, &[period; 22])), &[]);
            assert_eq!(log.pulses, [0; 0], "{name}, every {period}");
            assert!(log.beats.len() >= 21, "{name}, every {period}: {:?}", log.beats);
        }
    }
    assert_eq!(device.run(&noisy(vec![0; 4000]), &[]).beats, [0; 0]);
}

#[test]
fn a_tachycardia_is_18_of_the_last_24_beats_in_under_360_ms() {
    let device = Device::new();
    let pulses = |intervals: &[&[i32]]| {
        let intervals = [&intervals.concat()[..], &[CALM; 10]].concat();
        device.run(&rhythm(NORMAL, 200.0, &intervals), &[]).pulses
    };
    assert_eq!(gaps(&pulses(&[&[71; 18]])), bursts(62));
    assert_eq!(pulses(&[&[72; 30]]), [0; 0]);
    assert_eq!(pulses(&[&[FAST; 17]]), [0; 0]);
    assert_eq!(gaps(&pulses(&[&[FAST; 9], &[90; 6], &[FAST; 9]])), bursts(53));
    assert_eq!(pulses(&[&[FAST; 9], &[90; 7], &[FAST; 9]]), [0; 0]);
}

#[test]
fn command_1_reads_the_count_of_treatments_and_no_command_changes_one() {
    let (device, signal) = (Device::new(), rhythm(NORMAL, 200.0, &[FAST; 85]));
    let mut commands: Vec<i32> = (0..signal.len() as i32).map(|time| time % 7 * -3 + 2).collect();
    for time in [0, 2000, 5000] {
        commands[time] = 1;
    }
    let (log, quiet) = (device.run(&signal, &commands), device.run(&signal, &[]));
    assert_eq!((log.answers, log.pulses.len()), (vec![0, 1, 2], 48));
    assert_eq!((log.pulses, log.beats, quiet.answers), (quiet.pulses, quiet.beats, vec![]));
}

#[test]
fn it_recovers_from_any_words() {
    let mut signal = [[i32::MAX; 7], [i32::MIN; 7]].concat().repeat(20);
    signal.extend(rhythm(NORMAL, 200.0, &[CALM; 16]));
    let log = Device::new().run(&signal, &[]);
    assert!(log.pulses.is_empty() && gaps(&log.beats).ends_with(&[CALM; 8]), "{:?}", log.beats);
}

#[test]
fn a_sample_takes_bounded_time_and_a_longer_signal_no_more_heap() {
    let device = Device::new();
    let signal = noisy(rhythm(NORMAL, 200.0, &[&[CALM; 3][..], &[FAST; 45]].concat()));
    let ((cycles, words), (_, words_for_ten)) =
        (device.worst(&signal), device.worst(&signal.repeat(10)));

    let (timing, mut options) = (Timing::new(&device.0).unwrap(), Options::default());
    (options.heap, options.stack) = (Some(HEAP), 2);
    let bound = timing.bound(timing.function("sample").unwrap(), &options).unwrap();
    assert!(
        (cycles..=cycles * 3 / 2).contains(&(bound.cycles as u64)),
        "{cycles}: {}",
        bound.cycles
    );
    assert_eq!(words_for_ten, words);
    assert!(bound.collector.live.is_some_and(|most| (words..=HEAP).contains(&(most as usize))));
}

#[test]
fn the_lazy_machine_writes_the_same() {
    let (Device(binary), mut inputs) = (Device::new(), zarf_isa::Inputs::new());
    inputs.feed(0, rhythm(NORMAL, 200.0, &[CALM; 3])).set_idle(1, 1);
    let strictly = zarf_machine::strict::run(&binary, &inputs, Default::default()).run;
    let lazily = zarf_machine::lazy::run(&binary, &inputs, Default::default()).run;
    assert_eq!((lazily.ending, lazily.outputs), (strictly.ending, strictly.outputs));
}
