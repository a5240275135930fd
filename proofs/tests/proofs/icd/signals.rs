//! Synthetic ECGs, at 200 samples a second and 200 to the millivolt.

use std::f64::consts::TAU;

use zarf_campaign::Rng;

/// A beat's height at some samples from its middle, given the samples between beats.
pub(super) type Shape = fn(f64, f64) -> f64;

/// The sample of the first beat.
pub(super) const FIRST: i32 = 20;

fn bump(time: f64, middle: f64, width: f64) -> f64 {
    (-((time - middle) / width).powi(2) / 2.0).exp()
}

/// P, Q, R, S and T waves. The first and last come closer at higher rates.
fn waves(time: f64, period: f64, t_wave: f64) -> f64 {
    let scale = (period / 200.0).sqrt();
    let qrs = bump(time, 0.0, 2.2) - 0.15 * bump(time, -5.0, 2.0) - 0.25 * bump(time, 6.0, 2.0);
    0.15 * bump(time, -32.0 * scale, 5.0) + qrs + t_wave * bump(time, 56.0 * scale, 9.0)
}

fn during(time: f64, length: f64) -> f64 {
    f64::from((0.0..length).contains(&time))
}

pub(super) const NORMAL: Shape = |time, period| waves(time, period, 0.3);

pub(super) const BEATS: [(&str, Shape); 8] = [
    ("normal", NORMAL),
    ("tall T wave", |time, period| waves(time, period, 0.9)),
    ("spike", |time, _| during(time, 1.0)),
    ("square", |time, _| during(time, 20.0)),
    ("triangle", |time, _| (1.0 - time.abs() / 8.0).max(0.0)),
    ("wide", |time, _| bump(time, 0.0, 8.0)),
    ("biphasic", |time, _| bump(time, -4.0, 4.0) - bump(time, 6.0, 5.0)),
    ("notched", |time, _| bump(time, -7.0, 3.0) + bump(time, 7.0, 3.0)),
];

pub(super) const FLUTTERS: [(&str, Shape); 2] = [
    ("sine", |time, period| during(time, period) * (TAU * time / period).sin()),
    ("sawtooth", |time, period| during(time, period) * time / period),
];

/// Beats that come after each of the given intervals.
pub(super) fn rhythm(shape: Shape, height: f64, intervals: &[i32]) -> Vec<i32> {
    let mut signal = vec![0.0; (FIRST + intervals.iter().sum::<i32>()) as usize];
    let mut middle = FIRST;
    for &period in intervals {
        for sample in (middle - period).max(0)..middle + period {
            signal[sample as usize] += height * shape((sample - middle).into(), period.into());
        }
        middle += period;
    }
    signal.into_iter().map(|value| value.round() as i32).collect()
}

/// With 0.05 mV of noise, and a baseline that wanders by 0.25 mV.
pub(super) fn noisy(mut signal: Vec<i32>) -> Vec<i32> {
    let mut rng = Rng::for_case(1, 0);
    for (time, value) in (0..).zip(&mut signal) {
        *value += rng.below(21) as i32 - 10 + (50.0 * (f64::from(time) / 100.0).sin()) as i32;
    }
    signal
}
