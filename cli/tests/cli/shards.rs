//! `--report`, `zarf merge`, `--time` and Ctrl-C.

use std::process::{Command, Stdio};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::{Value, json};

use crate::Folder;

const LAW: &str = "fun law (n : Int) : Int = result (ne n 77)  fun main : Int = result 0";

#[test]
fn shards_merge_to_exactly_the_whole() {
    let folder = Folder::with("law.zarf", LAW);
    folder.write(
        "mine.sh",
        "echo zarf 1 check; while read -r word _; do [ $word = check ] && echo accepted; done",
    );
    for (flags, verdict) in [
        ("--cases 40 --seed 3", "passed"),
        ("--cases 2 --seed 3", "passed"),
        ("--cases 600 --without exhaustive", "failed"),
        ("--cases 6 --rules printed", "failed"),
        ("--cases 300 --lang arith", "passed"),
        ("--cases 300 law.zarf --property law", "failed"),
        ("--cases 30 --features data,case --against 'sh mine.sh'", "failed"),
    ] {
        for number in 1..=3 {
            folder.json(&format!(
                "fuzz --shard {number}/3 --jobs {number} {flags} --report {number}.json"
            ));
        }
        let whole = folder.json(&format!("fuzz {flags} --save whole.json"));
        assert_eq!(whole["verdict"], verdict, "{flags}");
        assert_eq!(folder.json("merge 3.json 1.json 2.json --save whole.json"), whole, "{flags}");
    }
}

#[test]
fn missing_foreign_and_damaged_shards_are_named() {
    let folder = Folder::with("law.zarf", LAW);
    let shard = |flags: &str, name: &str| {
        folder.json(&format!("fuzz --cases 8 {flags} --report {name}.json"))
    };
    shard("--shard 2/4", "two");
    shard("--shard 3/4 --seed 0 --junit three.xml", "three");
    shard("--shard 1/4 --without occurs", "other");
    shard("law.zarf --property law", "law");
    assert_eq!(folder.json("merge two.json three.json")["missing"], json!(["1/4", "4/4"]));

    let text = String::from_utf8(folder.read("law.json")).unwrap();
    folder.write("cut.json", &text[..text.len() / 2]);
    folder.write("newer.json", text.replace("\"version\":1", "\"version\":2"));
    let two = String::from_utf8(folder.read("two.json")).unwrap();
    folder.write("short.json", two.replace("\"cases\":2", "\"cases\":1"));
    folder.write("law.zarf", LAW.replace("77", "78"));
    for (files, cause) in [
        ("two.json three.json", "missing shards: 1/4, 4/4"),
        ("two.json two.json", "shard 2/4 is there twice"),
        ("two.json other.json", "different campaigns"),
        ("law.json", "has changed since"),
        ("short.json three.json", "shard 2/4 is damaged"),
        ("cut.json", "is damaged"),
        ("newer.json", "version 2"),
        ("law.zarf", "not the report of a shard"),
    ] {
        let report = folder.json(&format!("merge {files}"));
        assert!(report["errors"][0]["message"].as_str().unwrap().contains(cause), "{report}");
    }
}

/// The recipe of docs/fuzzing.md.
#[test]
fn gnu_parallel_runs_the_shards() {
    let folder = Folder::new();
    std::os::unix::fs::symlink(env!("CARGO_BIN_EXE_zarf"), folder.path("zarf")).unwrap();
    let recipe =
        "seq 8 | parallel ./zarf fuzz --cases 24 --jobs 1 --shard {}/8 --report shard-{}.json >&2
                  ./zarf merge shard-*.json --json";
    let output =
        Command::new("sh").args(["-c", recipe]).current_dir(folder.path("")).output().unwrap();
    assert_eq!(
        serde_json::from_slice::<Value>(&output.stdout).unwrap(),
        folder.json("fuzz --cases 24")
    );
}

#[test]
fn a_shard_that_time_ends_passes_and_one_that_is_interrupted_does_not() {
    let folder = Folder::new();
    for number in 1..=2 {
        folder.json(&format!(
            "fuzz --lang arith --time 0.3 --jobs 1 --shard {number}/2 --report {number}.json"
        ));
    }
    let merged = folder.json("merge 1.json 2.json");
    assert_eq!([&merged["verdict"], &merged["stopped"]], ["passed", "time"]);

    // The command shows when the campaign is under way, and then hangs.
    folder.write("mine.sh", "echo zarf 1 run; read -r line && touch asked && sleep 60");
    let flags =
        ["fuzz", "--against", "sh mine.sh", "--timeout", "60", "--report", "all.json", "--json"];
    let mut child = folder.command(flags).stdout(Stdio::piped()).spawn().unwrap();
    while !folder.path("asked").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    kill(Pid::from_raw(child.id() as i32), Signal::SIGINT).unwrap();
    let report: Value = serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    for report in [report, folder.json("merge all.json")] {
        assert_eq!([&report["verdict"], &report["stopped"]], ["unknown", "interrupted"]);
    }
}
