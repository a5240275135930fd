//! `--against` and `--emit`. `scripts/against` tests the example that needs Verilator.

use serde_json::Value;

use crate::{Folder, in_repository};

const INTERPRETER: &str = include_str!("../../../examples/against/interpreter.py");
const PYTHON: &str = "--against 'python3 mine.py'";
const SH: &str = "--against 'sh mine.sh'";

/// A folder with the example's interpreter, in which one piece is replaced.
fn interpreter(old: &str, new: &str) -> Folder {
    assert!(INTERPRETER.contains(old));
    Folder::with("mine.py", INTERPRETER.replace(old, new))
}

/// A folder with a script that greets so, and does this for each request.
fn script(greeting: &str, reply: &str) -> Folder {
    let script = format!(
        "echo 'zarf 1 {greeting}'
         while read -r word rest; do case $word in check | run) {reply} ;; esac; done"
    );
    Folder::with("mine.sh", script)
}

#[test]
fn the_example_agrees_on_generated_programs_and_on_an_example() {
    let folder = interpreter("", "");
    let report = folder.json(&format!("fuzz {PYTHON} --cases 200 --jobs 2"));
    assert!(report["verdict"] == "passed" && report["agreed"].as_u64() > Some(190), "{report}");
    let sort = in_repository("examples/sort.zarf");
    assert_eq!(folder.verdict(&format!("diff {sort} --in 0=3,30,10,20 {PYTHON}")), "agree");
    assert_eq!(
        folder.verdict(&format!("diff {sort} --in 0=3,30,10,20 {PYTHON} --fuel 9")),
        "unknown"
    );
}

#[test]
fn a_wrong_primitive_is_shrunk_saved_and_replayed() {
    let folder = interpreter("a % 2**32 >> b", "a >> b");
    let report = folder.json(&format!("fuzz {PYTHON} --save found.json --explore found.html"));
    let failure = &report["failure"];
    assert_eq!(failure["property"], "engines-agree");
    assert!(failure["instructions"].as_u64() <= Some(3), "{failure}");
    assert!(failure["program"].as_str().unwrap().contains("shr"), "{failure}");
    let again = failure["replay"].as_str().unwrap().strip_prefix("zarf ").unwrap();
    assert_eq!(folder.json(again)["failure"]["message"], failure["message"]);
    let diff = format!("diff {} {PYTHON}", failure["file"].as_str().unwrap());
    assert_eq!(folder.verdict(&diff), "disagree");
    assert!(String::from_utf8(folder.read("found.html")).unwrap().contains("Zarf and the command"));

    assert_eq!(folder.verdict("replay found.json"), "error");
    assert_eq!(folder.json(&format!("replay found.json {PYTHON}"))["still_fails"], true);
    assert_eq!(folder.verdict(&format!("fuzz {PYTHON} --features no-shr --cases 100")), "passed");
    folder.write("mine.py", INTERPRETER);
    assert_eq!(folder.json(&format!("replay found.json {PYTHON}"))["still_fails"], false);
}

#[test]
fn features_spare_what_is_not_built_yet() {
    let folder = interpreter(
        "return Closure(value.arity, value.call, arguments)",
        "raise NotImplementedError",
    );
    assert_eq!(
        folder.verdict(&format!("fuzz {PYTHON} --features no-closures --cases 100")),
        "passed"
    );
    let failure =
        &folder.json(&format!("fuzz {PYTHON} --features closures,add --jobs 1"))["failure"];
    assert_eq!(
        [&failure["property"], &failure["instructions"]],
        [&Value::from("no-crash"), &2.into()]
    );
    assert_eq!(failure["stderr"].as_array().unwrap().last().unwrap(), "NotImplementedError");
}

#[test]
fn each_way_to_fail_is_a_finding() {
    for (greeting, reply, property, message) in [
        ("run", "kill -TERM $$", "no-crash", "SIGTERM"),
        ("run", "exit 0", "no-crash", "status 0"),
        ("run", "sleep 60", "no-hang", "has not replied"),
        ("run", "echo hello", "protocol", "`hello`"),
        ("run", "yes 'out 0 0'", "engines-agree", "writes 0 to port 0 as output 1"),
        ("check source", "echo accepted", "checkers-agree", "zarf says `rejected`"),
        ("check tree", "echo rejected", "checkers-agree", "zarf says `accepted`"),
    ] {
        let patience = if property == "no-hang" { 0.3 } else { 30.0 };
        let command = format!("fuzz {SH} --features add --timeout {patience}");
        let failure = &script(greeting, reply).json(&command)["failure"];
        assert_eq!(failure["property"], property, "{reply}: {failure}");
        assert!(failure["message"].as_str().unwrap().contains(message), "{reply}: {failure}");
        assert!(failure["instructions"].as_u64().unwrap() <= 2, "{reply}: {failure}");
    }
    assert_eq!(Folder::new().json("fuzz --against false")["failure"]["property"], "starts");
}

#[test]
fn a_command_that_answers_nothing_does_not_pass() {
    let folder = script("run", "echo unsupported");
    assert_eq!(folder.verdict(&format!("fuzz {SH} --cases 5")), "unknown");
}

#[test]
fn a_command_may_leave_after_each_reply_and_spell_values_freely() {
    let folder = script(
        "run binary",
        r"printf '# a note\r\n\r\nout 0x2 4294967295\r\nfinished C1 0x10 C2\r\n'; exit",
    );
    let source =
        "fun main : P = let _ = putint 2 -1 in result (P 16 Q)  data P = P Int Q  data Q = Q";
    folder.write("p.zarf", source);
    assert_eq!(folder.verdict(&format!("diff p.zarf {SH}")), "agree");
    folder.write("p.zarf", source.replace("16", "17"));
    assert_eq!(folder.verdict(&format!("diff p.zarf {SH}")), "disagree");

    let once = interpreter("print(run.ending(), flush=True)", "return print(run.ending())");
    assert_eq!(once.json(&format!("fuzz {PYTHON} --cases 6 --jobs 1"))["agreed"], 6);
}

#[test]
fn a_failure_that_needs_earlier_cases_is_not_shrunk() {
    let folder = script("run", r#"echo "${reply:-unsupported}"; reply=fault"#);
    let text = folder.text(&format!("fuzz {SH} --jobs 1"));
    assert!(text.contains("not shrunk") && text.contains("--cases 2 --jobs 1"), "{text}");
}

#[test]
fn a_checker_is_asked_about_ill_typed_programs() {
    let folder = script("check", "echo rejected 10");
    folder.write("bad.zarf", "fun main : Int = result add");
    assert_eq!(folder.verdict(&format!("diff bad.zarf {SH}")), "agree");
    folder.write("later.zarf", "fun main : Int = let x = 1 in result add");
    assert_eq!(folder.verdict(&format!("diff later.zarf {SH}")), "disagree");
}

#[test]
fn only_a_command_that_asks_for_faults_runs_ill_typed_programs() {
    for (greeting, reply, verdict) in [
        ("run faults", "echo fault oversaturated-primitive", "agree"),
        ("run faults", "echo fault", "agree"),
        ("run faults", "echo fault apply-integer", "disagree"),
        ("run", "echo fault", "unknown"),
    ] {
        let folder = script(greeting, reply);
        folder.write("bad.zarf", "fun main : Int = result (not 1 2)");
        assert_eq!(folder.verdict(&format!("diff bad.zarf --unchecked {SH}")), verdict, "{reply}");
    }
}

#[test]
fn wrong_commands_and_flags_are_errors() {
    let folder = Folder::new();
    for flags in [
        "--against ./missing",
        "--against ' '",
        "--against 'echo hello'",
        "--against 'echo zarf 2 run'",
        "--against 'echo zarf 1 binary'",
        "--against 'echo zarf 1 run source tree'",
        "--against true --features datta",
        "--against true --without occurs",
        "--against true --lang arith",
        "--against true --emit cases",
        "--features add",
    ] {
        assert_eq!(folder.verdict(&format!("fuzz {flags}")), "error", "{flags}");
    }
}

#[test]
fn emitted_cases_do_as_their_files_expect() {
    let folder = Folder::new();
    let report = folder.json("fuzz --emit cases --cases 16");
    let mut seen = 0;
    for kind in ["accepted", "rejected"] {
        let entries = std::fs::read_dir(folder.path("cases").join(kind)).unwrap();
        for path in
            entries.map(|it| it.unwrap().path()).filter(|it| it.extension().unwrap() == "json")
        {
            let expected: Value = serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
            let binary = format!("'{}'", path.with_extension("zbin").display());
            seen += 1;
            assert_eq!(expected["check"], kind);
            if kind == "rejected" {
                let checked = folder.json(&format!("check {binary} --by stream"));
                assert!(
                    checked["verdict"] == "error"
                        || checked["errors"][0]["word"] == expected["word"]
                );
                continue;
            }
            let flags = |field: &str, flag: &str| {
                let ports = expected[field].as_object().unwrap().iter();
                String::from_iter(
                    ports.map(|(port, it)| format!(" {flag} {port}={it}").replace(['[', ']'], "")),
                )
            };
            let ran = folder.json(&format!(
                "run {binary}{}{}",
                flags("inputs", "--in"),
                flags("idle", "--idle")
            ));
            for field in ["verdict", "value", "outputs"] {
                assert_eq!(ran[field], expected[field], "{binary}");
            }
        }
    }
    assert!(
        report["cases"] == seen && report["rejected"] != 0 && report["accepted"] != 0,
        "{report}"
    );
}
