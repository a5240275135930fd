//! The commands on FunTAL's files.

use crate::{Folder, in_repository};

fn example(name: &str) -> String {
    in_repository(&format!("examples/funtal/{name}.ftal"))
}

#[test]
fn the_papers_examples_run_and_verify() {
    let (folder, factorial) = (Folder::new(), example("factorial_t"));
    assert_eq!(folder.json(&format!("check {factorial}"))["type"], "(int) -> int");
    assert_eq!(folder.json(&format!("run {factorial} --arg 3"))["value"], "6");
    assert_eq!(folder.verdict(&format!("run {factorial} --arg -1 --fuel 1000")), "out-of-fuel");
    assert_eq!(folder.json(&format!("diff {factorial}"))["calls"], 8);
    assert_eq!(
        folder.json(&format!("trace {}", example("call_to_call")))["trace"][2]["rule"],
        "call"
    );
    assert_eq!(
        folder.verdict(&format!("verify {} --timeout 600", example("higher_order"))),
        "verified"
    );
    assert_eq!(
        folder.verdict(&format!("explore {} -o a.html", example("higher_order"))),
        "written"
    );
}

#[test]
fn a_rejection_names_the_premise_and_the_state() {
    let (folder, line) = (Folder::new(), format!("check {}", example("lost_return")));
    let report = folder.json(&line);
    assert_eq!((&report["errors"][0]["line"], &report["marker"]), (&9.into(), &"0".into()));
    let text = folder.text(&line);
    assert!(text.contains("pop-marker") && text.contains("registers: {r1: int, ra: "), "{text}");
}

#[test]
fn a_context_that_tells_two_programs_apart_runs() {
    let folder = Folder::with("three.ftal", "lam (x: int). x + 3 // not two");
    let first = example("one_block");
    assert_eq!(
        folder.verdict(&format!("equiv {first} {} --timeout 600", example("two_blocks"))),
        "equivalent"
    );
    let report = folder.json(&format!("equiv {first} three.ftal --timeout 600 --explore d.html"));
    for (side, value) in ["2", "3"].into_iter().enumerate() {
        folder.write("whole.ftal", report["programs"][side].as_str().unwrap());
        let argument: i64 = report["arguments"][0].as_str().unwrap().parse().unwrap();
        let expected = argument + value.parse::<i64>().unwrap();
        assert_eq!(folder.json("run whole.ftal")["value"], expected.to_string());
    }
}

#[test]
fn a_planted_fault_is_found_and_its_program_refuted() {
    let folder = Folder::new();
    assert_eq!(folder.verdict("fuzz --lang funtal --cases 50"), "passed");
    let report = folder.json("fuzz --lang funtal --plant lam-stack");
    let file = report["failure"]["file"].as_str().unwrap();
    assert_eq!(folder.verdict(&format!("check {file}")), "rejected");
    assert_eq!(folder.verdict(&format!("verify {file} --plant lam-stack")), "refuted");
}
