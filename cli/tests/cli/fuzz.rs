//! `zarf fuzz`

use serde_json::json;

use crate::Folder;

#[test]
fn jobs_change_nothing_and_shards_add_up() {
    let folder = Folder::new();
    let whole = folder.json("fuzz --cases 90 --seed 4 --jobs 1");
    assert_eq!(
        [&whole["verdict"], &whole["cases"], &whole["seed"]],
        [&json!("passed"), &json!(90), &json!(4)]
    );
    assert!(whole["mean_instructions"].as_f64() > Some(50.0), "{whole}");
    assert_eq!(folder.json("fuzz --cases 90 --seed 4 --jobs 3"), whole);

    let instructions =
        |report: &serde_json::Value| report["counts"]["instructions"].as_u64().unwrap();
    let shard = |number| folder.json(&format!("fuzz --cases 90 --seed 4 --shard {number}/2"));
    assert_eq!(instructions(&shard(1)) + instructions(&shard(2)), instructions(&whole));
}

#[test]
fn a_campaign_claims_no_more_than_it_ran() {
    let folder = Folder::new();
    for flags in ["--cases 0", "--time 0", "--cases 1 --shard 1/2"] {
        let report = folder.json(&format!("fuzz {flags}"));
        assert_eq!(
            [&report["verdict"], &report["cases"]],
            [&json!("unknown"), &json!(0)],
            "{flags}"
        );
        assert_eq!(report["coverage"]["beu_states"]["covered"], 0);
    }
    let text = folder.text("fuzz --cases 1");
    assert!(text.contains("; not ") && text.ends_with("passed: 1 case of seed 0\n"), "{text}");
}

#[test]
fn the_replay_command_shows_the_failure_again() {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("my cases")).unwrap();
    for flags in ["--without exhaustive", "--without binder-count", "--rules printed:recursive-let"]
    {
        let failure = &folder.json(&format!("fuzz {flags} -o 'my cases'"))["failure"];
        assert!(failure["instructions"].as_u64().unwrap() <= 8, "{failure}");
        let command = failure["replay"].as_str().unwrap().strip_prefix("zarf ").unwrap();
        assert!(command.starts_with("fuzz --replay 'my cases/failure-0-"), "{command}");
        assert_eq!(folder.json(command)["failure"]["message"], failure["message"]);
        assert_eq!(
            folder.verdict(&format!("check '{}'", failure["file"].as_str().unwrap())),
            "rejected"
        );
    }
}

#[test]
fn an_earlier_failure_is_not_overwritten() {
    let folder = Folder::new();
    let file =
        || folder.json("fuzz --without exhaustive")["failure"]["file"].as_str().unwrap().to_owned();
    let first = file();
    assert_eq!(file(), first);
    folder.write(&first, "-- edited");
    assert_eq!(file(), first.replace(".zarf", "-2.zarf"));
    assert_eq!(folder.read(&first), b"-- edited");
}

#[test]
fn a_replay_that_runs_out_of_fuel_is_no_pass() {
    let folder =
        Folder::with("echo.zarf", "fun main : Int = let _ = putint 0 (getint 0) in result main");
    assert_eq!(folder.verdict("fuzz --replay echo.zarf --in 0=1,2"), "passed");
    assert_eq!(folder.verdict("fuzz --replay echo.zarf --idle 0=1"), "unknown");
    assert_eq!(folder.verdict("asm echo.zarf -o echo.zbin"), "written");
    assert_eq!(folder.verdict("fuzz --replay echo.zbin"), "passed");
}

#[test]
fn wrong_flags_are_errors() {
    let folder = Folder::new();
    let wrong = [
        "--jobs 0",
        "--shard 3/2",
        "--time -1",
        "--lang cobol",
        "--without nothing",
        "--in 0=1",
        "-o nowhere",
        "--replay missing.zarf",
    ];
    for flags in wrong {
        assert_eq!(folder.verdict(&format!("fuzz {flags}")), "error", "{flags}");
    }
}

#[test]
fn a_planted_fault_is_found_and_replays_only_with_it() {
    let folder = Folder::new();
    let report = folder.json("fuzz --plant strict:logical-sra --scope software");
    assert_eq!([&report["verdict"], &report["plant"]], ["failed", "strict:logical-sra"]);
    let command = report["failure"]["replay"].as_str().unwrap().strip_prefix("zarf ").unwrap();
    assert_eq!(folder.verdict(command), "failed");
    assert_eq!(folder.verdict(&command.replace("--plant strict:logical-sra", "")), "passed");

    assert!(folder.text("rules").contains("  strict:logical-sra\n"));
    assert!(folder.json("fuzz --plant logical-sra").to_string().contains("strict:logical-sra"));
    for flags in [
        "--plant beu:long-body --without occurs",
        "--plant beu:long-body --save s.json",
        "--scope beu --lang arith",
        "--scope software --plant beu:long-body",
    ] {
        assert_eq!(folder.verdict(&format!("fuzz {flags}")), "error", "{flags}");
    }
}

#[test]
fn a_narrower_scope_says_so_and_leaves_the_beu_out() {
    let folder = Folder::new();
    let report = folder.json("fuzz --scope software --cases 50");
    assert_eq!([&report["verdict"], &report["scope"]], ["passed", "software"]);
    assert_eq!(report["coverage"]["beu_states"]["covered"], 0);
    assert!(report["pairs"]["small_step_rule_pairs"].as_u64() > Some(100), "{report}");
}
