//! `zarf bound`, and the defibrillator's verdicts.

use serde_json::json;

use crate::{Folder, in_repository};

const SOURCE: &str = "\
data Two = Two Int Int
fun first (two : Two) : Int = case two of { Two a b => case b of { 0 => result 0  else => result a } }
fun step (n : Int) : Int =
  case n of {
    0 => result 0
    else => result (first (Two n n))
  }
fun ping (n : Int) : Int = result (pong n)
fun pong (n : Int) : Int = result (ping (add n 1))
fun apply (f : Int -> Int) : Int = result (f 1)
fun main : Int = result 0
";

#[test]
fn a_bound_is_what_the_dearest_call_takes_in_source_and_binary() {
    let folder = Folder::with("p.zarf", SOURCE);
    folder.json("asm p.zarf -o p.zbin");
    let cycles = &folder.json("run p.zarf --call step --arg 7")["cycles"];
    for file in ["p.zarf", "p.zbin"] {
        let report = folder.json(&format!("bound {file} step"));
        assert_eq!((&report["verdict"], &report["cycles"]), (&json!("bounded"), cycles));
        let path = report["path"].as_array().unwrap();
        let texts: Vec<_> = path.iter().map(|step| step["text"].as_str().unwrap()).collect();
        assert_eq!(texts, ["case n: else", "first", "case b: else"]);
    }
    assert!(folder.text("bound p.zarf step").contains("case n: else    p.zarf:4"));
}

#[test]
fn a_live_size_adds_the_collectors_share() {
    let folder = Folder::with("p.zarf", SOURCE);
    let cycles =
        |flags| folder.json(&format!("bound p.zarf step {flags}"))["cycles"].as_u64().unwrap();
    let share = &folder.json("bound p.zarf step --live 100")["collector"];
    assert_eq!((&share["collections"], &share["live"]), (&json!(1), &json!(100)));
    assert_eq!(cycles("--live 100") - cycles(""), share["cycles"]);
    assert_eq!(cycles("--live 110") - cycles("--live 100"), 40);
    assert_eq!(cycles("--live 100 --stack 10") - cycles("--live 100"), 30);
}

#[test]
fn what_has_no_bound_says_why() {
    let folder = Folder::with("p.zarf", SOURCE);
    let report = folder.json("bound p.zarf ping");
    assert_eq!(
        (&report["verdict"], &report["cycle"]),
        (&json!("unknown"), &json!(["ping", "pong"]))
    );
    assert!(folder.text("bound p.zarf ping").ends_with("the recursion ping -> pong -> ping\n"));
    assert_eq!(folder.json("bound p.zarf apply")["application"]["line"], 10);
    assert_eq!(folder.json("bound p.zarf step --fuel 20")["reason"], "fuel");
}

#[test]
fn a_result_that_is_a_function_is_said_not_to_be_counted() {
    let source =
        "fun adder (x : Int) : Int -> Int = result (add x)  fun main : Int = result (adder 1 2)";
    let folder = Folder::with("p.zarf", source);
    assert!(folder.text("bound p.zarf adder").contains("applying that is not counted"));
    assert!(!folder.text("bound p.zarf main").contains("not counted"));
}

#[test]
fn a_bound_that_needs_room_says_how_large_the_arguments_may_be() {
    let source =
        "data L = N | C Int L  fun push (xs : L) : L = result (C 1 xs)  fun main : L = result N";
    let folder = Folder::with("p.zarf", source);
    let report = folder.json("bound p.zarf push --heap 33");
    assert_eq!(report["collector"]["argument_words"], 30);
    assert!(
        folder.text("bound p.zarf push --heap 33").contains("on arguments of at most 30 words")
    );
    for flags in ["push --live 30", "main"] {
        let report = folder.json(&format!("bound p.zarf {flags}"));
        assert!(report["collector"]["argument_words"].is_null());
    }
}

#[test]
fn bad_questions_are_refused() {
    let folder = Folder::with("p.zarf", SOURCE);
    folder.write("bad.zarf", "fun main : Int = result add");
    assert_eq!(folder.json("bound p.zarf stpe")["errors"][0]["help"], "did you mean `step`?");
    assert_eq!(folder.verdict("bound p.zarf step --live 9 --heap 8"), "error");
    assert_eq!(folder.verdict("bound bad.zarf main"), "rejected");
}

#[test]
fn the_defibrillator_is_typed_secure_and_bounded_and_its_twin_leaks() {
    let (folder, icd) = (Folder::new(), in_repository("examples/icd.zarf"));
    for checker in ["rules", "stream", "beu"] {
        assert_eq!(folder.verdict(&format!("check {icd} --by {checker}")), "accepted");
    }
    let report = folder.json(&format!("integrity {icd}"));
    assert_eq!((&report["verdict"], &report["argument"]), (&json!("secure"), &json!("types")));
    let twin = in_repository("examples/icd_leaky.zarf");
    assert_eq!(folder.verdict(&format!("integrity {twin}")), "insecure");
    assert_eq!(folder.verdict(&format!("bound {icd} sample")), "bounded");
    assert_eq!(folder.json(&format!("bound {icd} main"))["cycle"], json!(["kernel"]));
}
