//! `zarf integrity`, on the guide's example and on bad input.

use serde_json::{Value, json};

use crate::Folder;

const LEAKY: &str = include_str!("../../../examples/integrity/pump_leaky.zarf");
const MENDED: &str = include_str!("../../../examples/integrity/pump.zarf");

fn lines(flow: &Value) -> Vec<u64> {
    flow["chain"].as_array().unwrap().iter().map(|link| link["line"].as_u64().unwrap()).collect()
}

#[test]
fn the_guide_goes_from_a_leak_to_its_fix() {
    let folder = Folder::with("leaky.zarf", LEAKY);
    folder.write("pump.zarf", MENDED);
    assert_eq!(folder.verdict("integrity leaky.zarf"), "insecure");
    assert_eq!(folder.verdict("integrity pump.zarf"), "insecure");

    let leak = folder.json("integrity leaky.zarf --endorse safe_rate --timeout 300");
    assert_eq!(leak["verdict"], "insecure");
    assert_eq!(lines(&leak["flows"][0])[..4], [30, 16, 17, 28]);
    assert_eq!(leak["runs"][0]["inputs"]["0"], leak["runs"][1]["inputs"]["0"]);

    let pass = folder.json("integrity pump.zarf --endorse safe_rate --labels");
    assert_eq!((&pass["verdict"], &pass["argument"]), (&json!("endorsed"), &json!("types")));
    assert_eq!(pass["endorsements"][0]["line"], 31);
    assert_eq!(
        pass["labels"][2]["signature"],
        "drive (pressure : Int@T) (rate : Int@T) : Int@T under T"
    );
}

#[test]
fn the_printed_commands_give_the_reported_runs() {
    let folder = Folder::with("a pump.zarf", LEAKY);
    let (text, report) =
        (folder.text("integrity 'a pump.zarf'"), folder.json("integrity 'a pump.zarf'"));
    assert!(
        text.lines()
            .any(|line| line.contains("trusted write 1") && line.ends_with("the first difference")),
        "{text}"
    );
    let runs: Vec<_> = text
        .lines()
        .filter_map(|line| line.strip_prefix("  zarf "))
        .map(|it| folder.json(it))
        .collect();
    assert_ne!(runs[0]["outputs"], runs[1]["outputs"]);
    for (run, reported) in runs.iter().zip(report["runs"].as_array().unwrap()) {
        assert_eq!(
            (&run["verdict"], &run["outputs"]),
            (&reported["verdict"], &reported["outputs"])
        );
    }
}

#[test]
fn each_verdict_is_the_same_for_source_binary_and_verify() {
    #[rustfmt::skip]
    let table = [
        ("use io  port out 0 trusted  port in 0 trusted
          fun main : Int = let _ = write_words 1 (read_list 1) in result (write_words 0 (read_list 0))", "secure"),
        ("fun main : Int@T = let u = getint 1 in result (and u (not u))", "secure"),
        ("port out 0 trusted  fun main : Int = result (putint 0 (getint 0))", "insecure"),
        ("fun need (x : Int@T) : Int = result x  fun main : Int = result (need (getint 1))", "unproven"),
    ];
    for (source, verdict) in table {
        let folder = Folder::with("p.zarf", source);
        folder.verdict("asm p.zarf -o p.zbin");
        assert_eq!(
            [folder.verdict("integrity p.zarf"), folder.verdict("integrity p.zbin")],
            [verdict; 2],
            "{source}"
        );
        let verified = folder.json("verify p.zarf");
        assert_eq!(verified["integrity"]["verdict"], verdict);
        assert_eq!(verified["verdict"] == "verified", verdict == "secure", "{verified}");
    }
}

#[test]
fn bad_input_is_placed_and_never_secure() {
    #[rustfmt::skip]
    let table = [
        ("port out 0 trusted\nport out 0 untrusted\nfun main : Int = result 0", "", "rejected", json!(2)),
        ("port out 0 trusted\nfun main : Int = result not", "", "rejected", json!(2)),
        ("port out 0 trusted\nfun main = result 0", "", "rejected", json!(2)),
        ("port in 0 trusted\nfun main : Int = result 0", "", "error", json!(null)),
        ("port out 0 trusted\nfun main : Int = result 0", "--endorse mian", "error", json!(null)),
        ("port out 0 trusted\nfun main : Int = result 0", "--timeout soon", "error", json!(null)),
    ];
    for (source, flags, verdict, line) in table {
        let report = Folder::with("p.zarf", source).json(&format!("integrity p.zarf {flags}"));
        assert_eq!(
            (&report["verdict"], &report["errors"][0]["line"]),
            (&json!(verdict), &line),
            "{source}"
        );
    }
}

#[test]
fn the_printed_rules_pass_a_leak_and_say_so() {
    let folder = Folder::with("p.zarf", LEAKY);
    let report = folder.json("integrity p.zarf --rules printed:ports");
    assert_eq!(
        (&report["verdict"], &report["rules"]),
        (&json!("secure"), &json!("--rules printed:ports"))
    );
}
