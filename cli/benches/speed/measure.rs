//! Timing jobs side by side, and other programs.

use std::hint::black_box;
use std::process::Command;

use cpu_time::ThreadTime;
use nix::sys::resource::{Usage, UsageWho, getrusage};
use nix::sys::time::TimeValLike;

const ROUNDS: usize = 15;

/// Each job's median processor time in milliseconds. They take turns, so that both meet the same noise.
pub(crate) fn side_by_side<A, B>(
    mut one: impl FnMut() -> A,
    mut other: impl FnMut() -> B,
) -> [f64; 2] {
    let (ones, others) =
        (0..ROUNDS).map(|_| (milliseconds(&mut one), milliseconds(&mut other))).unzip();
    [ones, others].map(median)
}

pub(crate) fn milliseconds<T>(job: impl FnOnce() -> T) -> f64 {
    let start = ThreadTime::now();
    black_box(job());
    start.elapsed().as_secs_f64() * 1e3
}

pub(crate) fn median(mut times: Vec<f64>) -> f64 {
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn children() -> Usage {
    getrusage(UsageWho::RUSAGE_CHILDREN).expect("the system counts usage")
}

/// What a command prints, and its processor time in milliseconds. It must succeed.
pub(crate) fn run(command: &mut Command) -> (String, f64) {
    let spent = |usage: Usage| (usage.user_time() + usage.system_time()).num_microseconds();
    let (before, program) = (spent(children()), command.get_program().display().to_string());
    let output = command.output().unwrap_or_else(|cause| {
        panic!("cannot run `{program}` (docs/performance.md lists what is needed): {cause}")
    });
    let [printed, errors] = [&output.stdout, &output.stderr].map(|it| String::from_utf8_lossy(it));
    assert!(output.status.success(), "{command:?} fails:\n{printed}{errors}");
    (printed.into_owned(), (spent(children()) - before) as f64 / 1e3)
}

/// The megabytes at the peak of `zarf` with these arguments, and its processor time in milliseconds.
///
/// The system counts all children together, and a child starts with its parent's peak. So a new
/// process of this benchmark starts it.
pub(crate) fn peak_of_zarf(arguments: &[&str]) -> (f64, f64) {
    let mut command = Command::new(std::env::current_exe().expect("the benchmark has a path"));
    let (printed, time) =
        run(command.args(["--peak-of", env!("CARGO_BIN_EXE_zarf")]).args(arguments));
    (printed.trim().parse().expect("it prints a number"), time)
}

pub(crate) fn print_peak_of(words: &[String]) {
    run(Command::new(&words[0]).args(&words[1..]));
    let bytes_per_unit = if cfg!(target_os = "macos") { 1.0 } else { 1024.0 };
    println!("{}", children().max_rss() as f64 * bytes_per_unit / 1e6);
}
