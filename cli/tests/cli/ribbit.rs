//! The commands on Ribbit files.

use crate::Folder;

const RISCV: &str = include_str!("../../../examples/ribbit/riscv.rbt");

#[test]
fn every_command_works_on_risc_v() {
    let folder = Folder::with("a.rbt", RISCV);
    assert_eq!(folder.verdict("check a.rbt"), "accepted");
    let run = folder.json("run a.rbt --call identity --arg 'Jal(X1, 4)'");
    assert_eq!((&run["value"], &run["raw"]), (&"Jal(X1, 4)".into(), &"0x008000ef".into()));
    assert_eq!(folder.json("run a.rbt --call get_dest --arg raw:0x003100B3")["value"], "X1");
    assert_eq!(folder.verdict("run a.rbt --call get_dest --arg raw:0"), "error");
    assert_eq!(
        folder.json("trace a.rbt --call get_dest --arg raw:0x13")["trace"][0]["rule"],
        "fun-app"
    );
    assert_eq!(folder.verdict("diff a.rbt"), "agree");
    assert_eq!(folder.verdict("verify a.rbt --timeout 120"), "verified");
    assert_eq!(folder.verdict("verify a.rbt --timeout 120 --plant unsigned"), "refuted");
    assert_eq!(folder.verdict("compile a.rbt -o a.c"), "written");
    assert!(
        String::from_utf8(folder.read("a.c"))
            .unwrap()
            .contains("uint8_t rbt_get_dest(uint32_t a0)")
    );
    assert_eq!(folder.verdict("explore a.rbt -o a.html"), "written");
    assert_eq!(folder.verdict("fuzz --lang ribbit --cases 50"), "passed");
}

#[test]
fn recursion_is_never_verified() {
    let text = "enum L { Nil, Cons(i8, L) } fn sum(l: L) -> i8 { match l { Nil => 0, Cons(n, rest) => n + sum(rest) } }";
    let folder = Folder::with("a.rbt", text);
    assert_eq!(folder.verdict("verify a.rbt --depth 1"), "unknown");
    assert!(
        folder
            .text("verify a.rbt --depth 2 --timeout 120")
            .contains("checked to depth 2, which is no proof")
    );
}

#[test]
fn a_rejection_has_its_place_and_its_evidence() {
    let report = Folder::with("a.rbt", "enum T { A, B }\n  represented as w8").json("check a.rbt");
    assert_eq!(
        (&report["errors"][0]["line"], &report["errors"][0]["column"]),
        (&2.into(), &18.into())
    );
    assert_eq!(report["values"], serde_json::json!(["A", "B"]));
}
