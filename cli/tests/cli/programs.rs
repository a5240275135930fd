//! Runs the programs in `tests/programs`. Each opens with lines such as
//!
//! ```text
//! -- run --in 0=1,2: {"verdict": "finished", "value": "3"}
//! ```
//!
//! whose fields the report must have. `check` means each checker and `run` each strict engine, or with `--lazy` each
//! lazy one, unless the line names one.
//! What does not expect a line number is tried on the program's binary too.

use std::path::Path;

use serde_json::Value;

use crate::Folder;

fn has(found: &Value, expected: &Value) -> bool {
    match (found, expected) {
        (_, Value::Object(fields)) => fields.iter().all(|(name, value)| has(&found[name], value)),
        (Value::Array(found), Value::Array(items)) => {
            found.len() == items.len()
                && found.iter().zip(items).all(|(found, item)| has(found, item))
        }
        _ => found == expected,
    }
}

/// The commands of one file that did not report what it expects, and how many were tried.
fn misses(path: &Path) -> (Vec<String>, usize) {
    let (folder, source) = (Folder::new(), format!("'{}'", path.display()));
    let is_assembled = folder.verdict(&format!("asm {source} -o program.zbin")) == "written";
    let (mut misses, mut tried) = (Vec::new(), 0);
    for line in
        std::fs::read_to_string(path).unwrap().lines().map_while(|line| line.strip_prefix("-- "))
    {
        let Some(colon) = line.find(": {") else { continue };
        let (command, expected): (_, Value) =
            (&line[..colon], serde_json::from_str(&line[colon + 1..]).unwrap());
        let (verb, flags) = command.split_once(' ').unwrap_or((command, ""));
        let choices: &[&str] = match verb {
            "check" if !flags.contains("--by") => &["--by rules", "--by stream", "--by beu"],
            "run" if flags.contains("--lazy") && !flags.contains("--engine") => {
                &["--engine need", "--engine lazy"]
            }
            "run" if !flags.contains("--engine") => {
                &["--engine big", "--engine small", "--engine strict"]
            }
            _ => &[""],
        };
        let binary = Some("program.zbin").filter(|_| is_assembled && !line.contains("\"line\""));
        for file in [source.as_str()].into_iter().chain(binary) {
            for command in choices.iter().map(|choice| format!("{verb} {file} {choice} {flags}")) {
                let report = folder.json(&command);
                misses.extend(
                    (!has(&report, &expected))
                        .then(|| format!("{}: {command}\n  {report}", path.display())),
                );
                tried += 1;
            }
        }
    }
    (misses, tried)
}

fn run_folder(name: &str) {
    let mut all = Vec::new();
    for entry in
        std::fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs").join(name))
            .unwrap()
    {
        let path = entry.unwrap().path();
        let (misses, tried) = misses(&path);
        assert!(tried > 0, "{} expects nothing", path.display());
        all.extend(misses);
    }
    assert!(all.is_empty(), "{}", all.join("\n"));
}

#[test]
fn runs() {
    run_folder("runs");
}

#[test]
fn rejected() {
    run_folder("rejected");
}

#[test]
fn faults() {
    run_folder("faults");
}

#[test]
fn lazy() {
    run_folder("lazy");
}

#[test]
fn modules() {
    run_folder("modules");
}

#[test]
fn the_runner_notices_a_wrong_expectation() {
    let folder =
        Folder::with("wrong.zarf", "-- run: {\"value\": \"2\"}\nfun main : Int = result 1");
    let (misses, tried) = misses(&folder.path("wrong.zarf"));
    assert_eq!((misses.len(), tried), (6, 6));
}
