//! Saved counterexamples, and pages as files. `scripts/page` tests what a browser makes of them.

use serde_json::Value;

use crate::{Folder, in_repository};

const ILL_TYPED: &str = "use mine\nfun main : Int = result (twice not)";
const MODULE: &str = "fun twice (n : Int) : Int = result (add n n)";
const COPY: &str = "data T = A  fun main : Int = let x = A in let y = x in result (getint 0)";
const LEAK: &str = "port out 0 trusted  fun main : Int = result (putint 0 (getint 1))";
/// A memory with no first value, one word of which must not be 5.
const MEMORY: &str = "1 sort bitvec 3\n2 sort array 1 1\n3 state 2 ram\n4 next 2 3 3\n5 input 1 at\n\
    6 read 1 3 5\n7 constd 1 5\n8 sort bitvec 1\n9 eq 8 6 7\n10 bad 9\n";

fn folder() -> Folder {
    let folder = Folder::with("bad.zarf", ILL_TYPED);
    for (name, text) in
        [("mine.zarf", MODULE), ("copy.zarf", COPY), ("leak.zarf", LEAK), ("ram.btor2", MEMORY)]
    {
        folder.write(name, text);
    }
    folder
}

/// The document inside a page.
fn document(folder: &Folder, page: &str) -> Value {
    let page = String::from_utf8(folder.read(page)).unwrap();
    let data = page.split("id=\"evidence\">").nth(1).unwrap().split("</script>").next().unwrap();
    serde_json::from_str(data).unwrap()
}

#[test]
fn what_each_command_finds_replays_and_opens_elsewhere() {
    let here = folder();
    for (command, verdict, view) in [
        ("check bad.zarf --by beu", "rejected", "Rejection"),
        ("verify bad.zarf", "rejected", "Rejection"),
        ("diff bad.zarf", "rejected", "Rejection"),
        ("diff copy.zarf --in 0=7 --rules printed:copy", "disagree", "Disagreement"),
        ("integrity leak.zarf", "insecure", "Leak"),
        ("prove ram.btor2", "refuted", "Bypass"),
        ("fuzz --without exhaustive", "failed", "Run"),
        ("fuzz --rules printed:ports", "failed", "Leak"),
        ("fuzz --rules printed:instantiate", "failed", "Rejection"),
    ] {
        assert!(
            here.text(command).lines().last().unwrap().contains("--explore page.html"),
            "{command}"
        );
        let text = here.text(&format!("{command} --save found.json --explore found.html"));
        assert!(text.lines().last().unwrap().contains("found.html"), "{command}: {text}");
        assert_eq!(document(&here, "found.html")["views"][0]["name"], view, "{command}");

        let elsewhere = Folder::with("found.json", here.read("found.json"));
        let again = elsewhere.json("replay found.json");
        assert_eq!(
            (&again["verdict"], &again["still_fails"]),
            (&verdict.into(), &true.into()),
            "{command}"
        );
        assert_eq!(elsewhere.verdict("explore found.json -o page.html"), "written");
        assert_eq!(
            document(&elsewhere, "page.html")["views"],
            document(&here, "found.html")["views"],
            "{command}"
        );
    }
}

#[test]
fn a_mended_program_no_longer_fails_and_a_success_saves_nothing() {
    let folder = folder();
    folder.write("mended.zarf", LEAK.replace("(getint 1)", "(mul 0 (getint 1))"));
    assert_eq!(folder.verdict("integrity leak.zarf --save leak.json"), "insecure");
    assert_eq!(folder.json("replay leak.json --on mended.zarf")["still_fails"], false);
    folder.write("hungry.zarf", LEAK.replace("(getint 1)", "(add (getint 9) (getint 1))"));
    assert_eq!(folder.verdict("replay leak.json --on hungry.zarf"), "unknown");
    let untried = folder.json("replay leak.json --on bad.zarf");
    assert_eq!((&untried["verdict"], &untried["still_fails"]), (&"rejected".into(), &Value::Null));

    assert_eq!(folder.verdict("check copy.zarf --save none.json --explore types.html"), "accepted");
    assert!(!folder.path("none.json").exists());
    assert_eq!(document(&folder, "types.html")["views"][0]["name"], "Types");
}

#[test]
fn runs_that_differ_on_a_trusted_port_show_no_leak() {
    let folder = folder();
    folder.json("integrity leak.zarf --save leak.json");
    folder.write("honest.zarf", format!("port in 1 trusted  {LEAK}"));
    let mut saved: Value = serde_json::from_slice(&folder.read("leak.json")).unwrap();
    let run = |words: &[i32]| serde_json::json!([{ "port": 1, "words": words, "idle": 0 }]);
    saved["case"]["leak"]["runs"] = [run(&[]), run(&[5])].into();
    folder.write("leak.json", saved.to_string());
    assert_eq!(folder.verdict("replay leak.json"), "insecure");
    assert_eq!(folder.verdict("replay leak.json --on honest.zarf"), "error");
}

#[test]
fn a_command_says_what_its_page_leaves_out_and_the_page_which_row_fails() {
    let folder = folder();
    folder.write("loop.zarf", "fun main : Int = result main");
    assert!(folder.text("diff loop.zarf --fuel 3000 --explore page.html").contains("left out"));
    folder.json("prove ram.btor2 --explore page.html");
    assert!(document(&folder, "page.html")["views"][0]["columns"].to_string().contains(" fails"));
}

#[test]
fn damaged_and_newer_files_are_refused() {
    let folder = folder();
    folder.json("check bad.zarf --save program.json");
    folder.json("prove ram.btor2 --save trace.json");
    let [program, trace] =
        ["program.json", "trace.json"].map(|it| String::from_utf8(folder.read(it)).unwrap());
    for (text, cause) in [
        (program.replace("\"version\":1", "\"version\":2"), "version 2"),
        (program[..program.len() / 2].to_owned(), "is damaged"),
        (program.replace("\"by\"", "\"bye\""), "missing field `by`"),
        (program.replace("\"mine.zarf\"", "\"../mine.zarf\""), "no plain file name"),
        (trace.replace("sort bitvec", "sort bitvac"), "its netlist cannot be read"),
        (trace.replace("$saved0", "other"), "not those of its netlist"),
        (trace.replace("violation", "named"), "no `violation`"),
        ("{}".to_owned(), "not a saved counterexample"),
        (String::new(), "not a saved counterexample"),
    ] {
        folder.write("damaged.json", text);
        for command in ["replay damaged.json", "explore damaged.json -o page.html"] {
            let report = folder.json(command);
            assert_eq!(report["verdict"], "error", "{cause}");
            assert!(report["errors"][0]["message"].as_str().unwrap().contains(cause), "{report}");
        }
    }
    assert!(!folder.path("page.html").exists());
}

#[test]
fn wrong_outputs_and_steps_are_refused() {
    let folder = folder();
    for command in [
        "check bad.zarf --explore bad.zarf",
        "prove ram.btor2 --save ram.btor2",
        "explore copy.zarf -o copy.zarf",
        "check bad.zarf --explore nowhere/page.html",
        "explore copy.zarf --around 99 -o page.html",
        "explore ram.btor2 -o page.html",
    ] {
        assert_eq!(folder.verdict(command), "error", "{command}");
    }
    assert_eq!(folder.read("bad.zarf"), ILL_TYPED.as_bytes());
}

#[test]
fn untrusted_values_are_followed_through_data_closures_and_branches() {
    let source = "port in 0 trusted  port out 0 trusted  data Pair = Pair Int Int
        fun first (p : Pair) : Int = case p of { Pair a b => result a }
        fun second (p : Pair) : Int = case p of { Pair a b => result b }
        fun adder (n : Int) : Int -> Int = result (add n)
        fun sign (n : Int) : Int = case n of { 0 => result 0  else => result 1 }
        fun main : Int =
          let t = getint 0 in  let u = getint 1 in  let pair = Pair t u in
          let clean = first pair in  let field = second pair in
          let held = adder u 1 in  let over = adder t 1 in  let chosen = sign u in
          let after = add t 1 in  let out = putint 0 held in  result out";
    let folder = Folder::with("flow.zarf", source);
    assert_eq!(folder.verdict("integrity flow.zarf --explore page.html"), "insecure");
    let document = document(&folder, "page.html");
    let frames = document["views"][0]["columns"][1]["panels"][2]["frames"].as_array().unwrap();
    let variables = frames[frames.len() - 2][0]["rows"].as_array().unwrap();
    let coloured = variables.iter().filter(|row| row[1]["tone"] == "tainted");
    let names: Vec<_> = coloured.map(|row| row[0]["text"].as_str().unwrap()).collect();
    assert_eq!((variables.len(), names), (10, vec!["out", "chosen", "held", "field", "pair", "u"]));
}

/// At each step that the machine shares with the interpreter, its word is the same kind of instruction.
#[test]
fn the_machine_keeps_step_with_the_interpreter() {
    let folder = Folder::new();
    for name in
        ["fields_across_calls", "tail_call_through_a_closure", "unsolved_variable_is_applied"]
    {
        let file = in_repository(&format!("cli/tests/programs/runs/{name}.zarf"));
        for rules in ["mended", "printed:return-closure"] {
            folder.json(&format!("explore {file} --fuel 300 --rules {rules} -o page.html"));
            let document = document(&folder, "page.html");
            let run = document["views"]
                .as_array()
                .unwrap()
                .iter()
                .find(|it| it["name"] == "Run")
                .unwrap();
            let (binary, mut shared) = (&run["columns"][2]["panels"][0], 0);
            for (position, step) in run["steps"].as_array().unwrap().iter().enumerate() {
                let Some(word) = binary["marks"][position][0]["line"].as_u64() else { continue };
                let opcode = binary["texts"][0]["lines"][word as usize][1]
                    .as_str()
                    .unwrap()
                    .split_whitespace()
                    .nth(1)
                    .unwrap();
                let rule = step["label"].as_str().unwrap();
                assert!(
                    rule.starts_with(opcode) || rule == "no rule",
                    "{name}, {rules}: {step} at {opcode}"
                );
                shared += 1;
            }
            assert!(shared > 0);
        }
    }
}

#[test]
fn a_file_of_version_1_still_opens() {
    let saved = r#"{"format":"zarf-counterexample","version":1,"verdict":"rejected","summary":"","case":{"check":{
        "program":{"name":"bad.zarf","content":{"source":"use mine fun main : Int = result (twice not)"},
        "modules":{"mine.zarf":"fun twice (n : Int) : Int = result n"},"rules":[]},"by":["rules"],"lazy":false}}}"#;
    let folder = Folder::with("old.json", saved);
    // This would make it well typed, if it were read.
    folder.write("mine.zarf", "fun twice (n : a) : Int = result 0");
    assert_eq!(folder.json("replay old.json")["errors"][0]["premise"], "argument-type");
    assert_eq!(folder.json("explore old.json -o page.html")["shows"], "rejected");
}

#[test]
fn a_property_is_saved_with_its_call() {
    let law = "use list  data Box a = Box a
        fun law (f : Box Int -> Int) (xs : List Int) : Int =
          result (or (eq (f (Box 0)) (f (Box 1))) (lt (length xs) 2))
        fun main : Int = result 0";
    let folder = Folder::with("law.zarf", law);
    let command = "fuzz law.zarf --property law --save law.json --explore law.html";
    assert_eq!(folder.verdict(command), "failed");
    assert_eq!(document(&folder, "law.html")["views"][0]["name"], "Run");
    assert_eq!(
        Folder::with("law.json", folder.read("law.json")).verdict("replay law.json"),
        "failed"
    );
    folder.write("mended.zarf", law.replace("xs) 2", "xs) 200"));
    assert_eq!(folder.verdict("replay law.json --on mended.zarf"), "passed");
}

#[test]
fn a_leak_through_a_validator_is_endorsed_on_replay() {
    let source = "port out 0 trusted  fun clamp (n : Int) : Int = result (gt n 0)
        fun main : Int = let u = getint 1 in result (putint 0 (add (clamp 0) (ne u 0)))";
    let folder = Folder::with("leak.zarf", source);
    folder.write("mended.zarf", source.replace("(add (clamp 0) (ne u 0))", "(clamp u)"));
    for (flag, verdict) in [("--endorse clamp", "passed"), ("", "insecure")] {
        assert_eq!(
            folder.verdict(&format!("integrity leak.zarf {flag} --save leak.json")),
            "insecure"
        );
        assert_eq!(folder.verdict("replay leak.json"), "insecure");
        assert_eq!(folder.verdict("replay leak.json --on mended.zarf"), verdict, "{flag}");
    }
}

#[test]
fn a_proof_with_no_counterexample_has_a_page_and_no_saved_file() {
    // It counts in twos, and so is never 7; but from 5 it would be.
    let counter = "1 sort bitvec 4\n2 state 1 n\n3 zero 1\n4 init 1 2 3\n5 constd 1 2\n6 add 1 2 5\n7 next 1 2 6\n";
    let folder = Folder::with("n.btor2", counter);
    for (flags, verdict, view) in [
        ("--effect n==7 --guard n==2", "vacuous", "Claims"),
        ("--never n==7", "proved", "Claims"),
        ("--never n==7 --engine kind --depth 2", "unknown", "Induction step"),
    ] {
        let command = format!("prove n.btor2 {flags} --explore page.html --save none.json");
        assert_eq!(folder.verdict(&command), verdict);
        let document = document(&folder, "page.html");
        assert_eq!([&document["verdict"]["text"], &document["views"][0]["name"]], [verdict, view]);
    }
    assert!(!folder.path("none.json").exists());
}
