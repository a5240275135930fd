//! Scores the defibrillator on recordings, and fails if a target is missed:
//! `cargo bench -p zarf-proofs --bench icd -- FOLDER`. `docs/icd.md` has the files' format and the method.

#[path = "../tests/proofs/icd/device.rs"]
mod device;

use std::error::Error;
use std::path::Path;
use std::process::ExitCode;

use zarf_proofs::bound::{Options, Timing};

use device::{Device, HEAP};

/// The samples in 150 ms.
const TOLERANCE: i32 = 30;
/// The record with a normal rhythm, which has the targets.
const NORMAL_RECORD: &str = "mitdb100";

fn numbers(path: &Path) -> Result<Vec<i32>, String> {
    let placed = |error: &dyn Error| format!("{}: {error}", path.display());
    let text = std::fs::read_to_string(path).map_err(|error| placed(&error))?;
    let words = text.trim_start_matches('\u{feff}').split_whitespace();
    words
        .map(str::parse)
        .collect::<Result<_, std::num::ParseIntError>>()
        .map_err(|error| placed(&error))
}

/// How many labelled beats have a detection of their own nearby. Both lists ascend.
fn matches(labelled: &[i32], detected: &[i32]) -> usize {
    let mut detected = detected.iter().peekable();
    let is_matched = |&&beat: &&i32| {
        while detected.next_if(|&&it| it < beat - TOLERANCE).is_some() {}
        detected.next_if(|&&it| it <= beat + TOLERANCE).is_some()
    };
    labelled.iter().filter(is_matched).count()
}

/// Prints a record's line, and says whether it meets its targets.
fn score(device: &Device, bound: u128, folder: &Path, record: &str) -> Result<bool, String> {
    let signal = numbers(&folder.join(format!("{record}.samples")))?;
    let labelled = numbers(&folder.join(format!("{record}.beats")))?;
    let log = device.run(&signal, &vec![1; signal.len()]);
    let found = matches(&labelled, &log.beats);
    let [recall, precision] =
        [labelled.len(), log.beats.len()].map(|all| 100.0 * found as f64 / all as f64);
    let ((cycles, words), (_, words_for_ten)) =
        (device.worst(&signal), device.worst(&signal.repeat(10)));
    let ratio = bound as f64 / cycles as f64;
    let starts: Vec<_> = log.pulses.iter().step_by(24).collect();
    println!(
        "| {record} | {} | {found}, {recall:.1}% | {}, {precision:.1}% | {}, at {starts:?} | {cycles} | {ratio:.2} | {words}, {words_for_ten} |",
        labelled.len(),
        log.beats.len() - found,
        log.answers.last().unwrap_or(&0),
    );
    let is_right = recall >= 99.0 && precision >= 99.0 && log.pulses.is_empty();
    Ok((is_right || record != NORMAL_RECORD)
        && (1.0..=1.5).contains(&ratio)
        && words_for_ten <= words)
}

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let Some(folder) = std::env::args_os().skip(1).find(|it| it != "--bench") else {
        println!("skipped: name the folder of the recordings after `--`");
        return Ok(ExitCode::SUCCESS);
    };
    // Cargo starts a benchmark in its crate's folder, and users start Cargo in the one above.
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder);
    let device = Device::new();
    let (timing, mut options) = (Timing::new(&device.0)?, Options::default());
    (options.heap, options.stack) = (Some(HEAP), 2);
    let sample = timing.function("sample").ok_or("there is no `sample`")?;
    let bound = timing.bound(sample, &options).map_err(|why| format!("{why:?}"))?;

    println!(
        "`sample` takes at most {} cycles, {} of them to collect\n",
        bound.cycles, bound.collector.cycles
    );
    println!(
        "| record | beats | found | false, precision | treatments | worst cycles | bound over that | heap words, and for ten times the record |"
    );
    println!("|---|---|---|---|---|---|---|---|");
    let mut all_met = true;
    for record in [NORMAL_RECORD, "mitdb207"] {
        all_met &= score(&device, bound.cycles, &folder, record)?;
    }
    Ok(if all_met { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
