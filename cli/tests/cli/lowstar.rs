//! The commands on `.low` files.

use crate::{Folder, in_repository};

fn example(name: &str) -> String {
    in_repository(&format!("examples/lowstar/{name}.low"))
}

#[test]
fn a_library_runs_traces_verifies_and_compiles() {
    let (folder, fadd) = (Folder::new(), example("fadd"));
    let call = "--arg '[0; 5]' --arg '[1, 2, 3, 4, 5]' --arg '[10; 5]'";
    for (engine, rule) in [("lowstar", "writebuf"), ("cflat", "write8"), ("wasm", "at instruction")]
    {
        let report = folder.json(&format!("run {fadd} {call} --engine {engine}"));
        assert_eq!(report["memory"]["dst"], "[11, 12, 13, 14, 15]");
        assert!(folder.text(&format!("trace {fadd} {call} --engine {engine}")).contains(rule));
    }
    assert_eq!(folder.verdict(&format!("diff {fadd}")), "agree");
    assert_eq!(folder.verdict(&format!("verify {fadd}")), "verified");
    assert_eq!(folder.verdict(&format!("compile {fadd} -o fadd.wasm")), "written");
    assert!(folder.read("fadd.wasm").starts_with(b"\0asm"));
    assert_eq!(folder.verdict(&format!("compile {fadd} -o fadd.exe")), "error");
    assert!(!folder.path("fadd.exe").exists());
}

#[test]
fn a_leak_is_rejected_at_its_place_and_drawn() {
    let (folder, leaky) = (Folder::new(), example("leaky"));
    let report = folder.json(&format!("check {leaky}"));
    assert_eq!(report["errors"][0]["message"], "a branch depends on a secret");
    assert_eq!([&report["errors"][0]["line"], &report["errors"][1]["line"]], [8, 18]);
    assert_eq!(folder.verdict(&format!("compile {leaky} -o leaky.wasm")), "rejected");
    assert_eq!(folder.verdict(&format!("explore {leaky} -o leak.html")), "written");
    assert!(String::from_utf8(folder.read("leak.html")).unwrap().contains("Leak in WebAssembly"));
}

#[test]
fn verify_refutes_a_compiler_that_branches_on_a_secret() {
    let (folder, mended) = (Folder::new(), example("mended"));
    assert_eq!(folder.verdict(&format!("verify {mended}")), "verified");
    let report =
        folder.json(&format!("verify {mended} --plant branching-select --explore leak.html"));
    assert_eq!(report["verdict"], "refuted");
    assert_eq!(report["evidence"]["paired runs"]["call"], "substitute");
    assert!(report["errors"][0]["message"].as_str().unwrap().starts_with("two runs"));
    assert!(String::from_utf8(folder.read("leak.html")).unwrap().contains("Leak in WebAssembly"));
}

#[test]
fn verify_finds_a_leak_without_the_checker() {
    let folder = Folder::with("wrong.low", "fn main() -> u32 { true }");
    let report = folder.json(&format!("verify {} --unchecked", example("leaky")));
    assert_eq!(report["verdict"], "refuted");
    assert_eq!(report["evidence"]["paired runs"]["level"], "lowstar");
    assert_eq!(folder.verdict(&format!("verify {} --unchecked", example("mended"))), "verified");
    assert_eq!(folder.verdict("verify wrong.low --unchecked"), "refuted");
}

#[test]
fn an_access_out_of_bounds_is_a_fault() {
    let folder = Folder::with("far.low", "fn main() -> u32 { [1, 2][2] }");
    assert_eq!(folder.json("run far.low")["fault"], "out-of-bounds");
    assert_eq!(folder.verdict("verify far.low"), "refuted");
}

#[test]
fn fuzz_passes_and_finds_a_planted_fault() {
    let folder = Folder::new();
    assert_eq!(folder.verdict("fuzz --lang lowstar --cases 20 --jobs 1"), "passed");
    assert_eq!(
        folder.verdict("fuzz --lang lowstar --cases 500 --jobs 1 --plant wrong-offset"),
        "failed"
    );
}
