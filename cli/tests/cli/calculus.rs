//! The commands on a language other than Zarf, with the example of docs/calculus.md.

use crate::Folder;

const TIE: &str = "(if (< 1 1) 10 20)";

#[test]
fn every_command_works_on_a_registered_language() {
    let folder = Folder::with("a.arith", "\u{feff}; é\r\n(if\t(< 1 1) 10 20)");
    assert_eq!(folder.verdict("check a.arith"), "accepted");
    for engine in ["small", "big"] {
        assert_eq!(folder.json(&format!("run a.arith --engine {engine} --in 0=1"))["value"], "20");
    }
    assert_eq!(folder.json("trace a.arith")["trace"][1]["rule"], "if-false");
    assert_eq!(folder.verdict("run a.arith --fuel 1"), "out-of-fuel");
    assert_eq!(folder.verdict("diff a.arith"), "agree");
    assert_eq!(folder.verdict("verify a.arith"), "verified");
    assert_eq!(folder.verdict("explore a.arith -o a.html"), "written");
    assert_eq!(folder.json("rules --lang arith")["typing"][1]["premises"][1]["name"], "branches");
    assert_eq!(folder.json("fuzz --lang arith --cases 500")["cases"], 500);
}

#[test]
fn a_limit_or_a_fault_is_never_verified() {
    let folder = Folder::with("a.arith", TIE);
    assert_eq!(folder.verdict("diff a.arith --fuel 2"), "unknown");
    assert_eq!(folder.verdict("verify a.arith --fuel 2"), "unknown");
    folder.write("b.arith", "(+ 1\n true)");
    let error = &folder.json("run b.arith")["errors"][0];
    assert_eq!((&error["line"], &error["premise"]), (&2.into(), &"operands".into()));
    assert_eq!(folder.verdict("verify b.arith"), "refuted");
    assert_eq!(folder.json("run b.arith --unchecked")["fault"], "stuck");
    assert_eq!(folder.verdict("verify b.arith --unchecked"), "refuted");
    assert_eq!(folder.json("explore b.arith -o b.html")["shows"], "rejected");
    assert_eq!(folder.json("explore b.arith --unchecked -o b.html")["shows"], "fault");
}

#[test]
fn a_disagreement_is_saved_replayed_and_drawn() {
    let folder = Folder::with("a.arith", TIE);
    let report = folder.json("diff a.arith --plant at-most --save d.json --explore d.html");
    assert_eq!(report["detail"], "the value is 20 (small) against 10 (big)");
    assert!(String::from_utf8(folder.read("d.html")).unwrap().contains("Run on big"));
    assert_eq!(folder.verdict("verify a.arith --plant at-most"), "refuted");
    folder.write("a.arith", "1");
    assert_eq!(folder.verdict("replay d.json"), "disagree");
    assert_eq!(folder.json("replay d.json --on a.arith")["still_fails"], false);
    assert_eq!(folder.json("explore d.json -o e.html")["shows"], "disagree");
}

#[test]
fn planted_faults_are_found_and_shrunk() {
    let folder = Folder::new();
    for (plant, most_words) in [("any-branches", 6), ("at-most", 3)] {
        let report = folder.json(&format!("fuzz --lang arith --plant {plant} --save f.json"));
        let failure = &report["failure"];
        let program = failure["program"].as_str().unwrap();
        assert!(program.split_whitespace().count() <= most_words, "{program}");
        assert_eq!(folder.read(failure["file"].as_str().unwrap()), program.as_bytes());
        let command = failure["replay"].as_str().unwrap().trim_start_matches("zarf ");
        assert_eq!(folder.json(command)["failure"]["index"], failure["index"]);
        assert_eq!(folder.verdict("replay f.json"), "failed");
        assert_eq!(folder.json("explore f.json -o f.html")["shows"], "failed");
    }
}

#[test]
fn wrong_usage_and_bad_text_are_errors() {
    let folder = Folder::with("a.arith", TIE);
    folder.write("deep.arith", "(+ 1 ".repeat(100_000));
    folder.write("latin.arith", b"1 ; \xE9");
    folder.write("a.zarf", "fun main : Int = result 1");
    for (line, cause) in [
        ("check deep.arith", "nest at most"),
        ("check latin.arith", "not UTF-8"),
        ("check missing.arith", "cannot read"),
        ("run a.arith --engine smal", "no engine"),
        ("run a.arith --plant none", "no planted fault"),
        ("verify a.arith --call f", "no functions"),
        ("equiv a.arith a.zarf", "not a .arith file"),
        ("equiv a.arith a.arith", "does not apply"),
        ("compile a.arith -o a.c", "does not apply"),
        ("compile a.zarf -o a.c", "no language that has a compiler"),
        ("fuzz --lang arith --without occurs", "for Zarf alone"),
    ] {
        let report = folder.json(line);
        assert_eq!(report["verdict"], "error", "{line}");
        assert!(
            report["errors"][0]["message"].as_str().unwrap().contains(cause),
            "{line}: {report}"
        );
    }
}

#[test]
fn the_manual_quotes_code_that_is_compiled() {
    let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let read = |path| std::fs::read_to_string(path).unwrap().split_whitespace().collect::<String>();
    let files = std::fs::read_dir(root.join("calculi/arith/src")).unwrap();
    let files = files.map(|it| it.unwrap().path()).chain([root.join("cli/src/languages.rs")]);
    let (code, manual) = (files.map(read).collect::<String>(), read(root.join("docs/calculus.md")));
    let blocks: Vec<&str> = manual.split("```").filter_map(|it| it.strip_prefix("rust")).collect();
    assert!(blocks.len() > 5);
    for block in blocks {
        assert!(code.contains(block), "{block}");
    }
}
