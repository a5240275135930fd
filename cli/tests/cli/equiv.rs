//! `zarf equiv`

use serde_json::json;

use crate::Folder;

const PROGRAM: &str = "\
use list
fun double (x : Int) : Int = result (add x x)
fun shift (x : Int@T) : Int = result (shl x 1)
fun both (p : a -> List b) (x : a) (y : a) : List b = result (append (p x) (p y))
fun swapped (p : c -> List a) (x : c) (y : c) : List a = result (append (p y) (p x))
fun padded (xs : List a) : List a = result (append xs Nil)
fun plain (xs : List a) : List a = result xs
fun ints (xs : List Int) : List Int = result xs
fun writer : Int -> Int = result (putint 0)
fun loud (x : Int) : Int = result (writer x)
fun calls (p : Int -> Int) : Int = let _ = p 0 in result 0
fun skips (p : Int -> Int) : Int = result 0
fun main : Int = result (loud 1)
";

#[test]
fn source_and_binary_give_the_same_answers() {
    let folder = Folder::with("a.zarf", PROGRAM);
    assert_eq!(folder.verdict("asm a.zarf -o a.zbin"), "written");
    for (file, jobs) in [("a.zarf", 1), ("a.zbin", 2)] {
        let report =
            |pair: &str| folder.json(&format!("equiv {file} {pair} --jobs {jobs} --timeout 300"));
        assert_eq!(report("double shift")["verdict"], "equivalent");
        assert_eq!(report("padded plain")["method"], "induction");
        assert_eq!(report("reverse plain")["verdict"], "different");
        let half = report("calls skips");
        assert!(
            half["reason"].as_str().unwrap().starts_with("wherever `calls` finishes"),
            "{half}"
        );
    }
}

#[test]
fn a_witness_with_a_function_runs_as_printed() {
    let folder = Folder::with("a.zarf", PROGRAM);
    let report = folder.json("equiv a.zarf both swapped");
    let texts =
        |field: &str| report[field].as_array().unwrap().iter().map(|it| it.as_str().unwrap());
    folder
        .write("b.zarf", texts("definitions").fold(PROGRAM.to_owned(), |all, it| all + it + "\n"));
    let arguments: String = texts("arguments").map(|it| format!(" '--arg={it}'")).collect();
    let results = ["both", "swapped"]
        .map(|it| folder.json(&format!("run b.zarf --call {it}{arguments}"))["value"].clone());
    assert_ne!(results[0], results[1]);
    assert_eq!(json!(results), report["results"]);
}

#[test]
fn what_cannot_be_compared_is_an_error_that_says_why() {
    let folder = Folder::with("a.zarf", PROGRAM);
    let table = [
        ("double plain", "different types: `Int -> Int` and `List a -> List a`"),
        ("plain ints", "different types"),
        ("double loud", "`loud` has I/O"),
        ("loud double", "loud → writer → putint"),
        ("double shfit", "there is no function `shfit`"),
        ("double shift --timeout 0", "more than 0 seconds"),
    ];
    for (words, message) in table {
        let line = format!("equiv a.zarf {words}");
        assert_eq!(folder.verdict(&line), "error");
        assert!(folder.text(&line).contains(message), "{}", folder.text(&line));
    }
    folder.write("bad.zarf", "fun f : Int = result not  fun main : Int = result 0");
    assert_eq!(folder.verdict("equiv bad.zarf f main"), "rejected");
}

#[test]
fn the_fuzzer_catches_a_fault_in_the_prover_and_writes_the_pair() {
    let folder = Folder::new();
    let report = folder.json("fuzz --equiv --plant ignored-divergence --jobs 1");
    assert_eq!(report["verdict"], "failed");
    let file = report["failure"]["file"].as_str().unwrap();
    assert_eq!(folder.verdict(&format!("check '{file}'")), "accepted");
    assert_eq!(folder.verdict("fuzz --equiv --plant nothing"), "error");
}

#[test]
fn long_results_are_shown_where_they_differ() {
    let folder = Folder::with(
        "a.zarf",
        "data Tree = Leaf Int | Node Tree Tree
         fun full (n : Int) : Tree =
           case n of { 0 => result (Leaf 0) else => let t = full (sub n 1) in result (Node t t) }
         fun one (x : Int) : Tree = result (Node (full 9) (Node (Leaf 111) (full 9)))
         fun two (x : Int) : Tree = result (Node (full 9) (Node (Leaf 222) (full 9)))
         fun main : Int = result 0",
    );
    let text = folder.text("equiv a.zarf one two");
    assert!(text.len() < 1000 && text.contains("Leaf 111") && text.contains("Leaf 222"), "{text}");
    assert_eq!(text.matches("...").count(), 4, "{text}");
    let whole = &folder.json("equiv a.zarf one two")["results"][0];
    assert_eq!(whole.as_str().unwrap().matches("Leaf").count(), 1025);
}
