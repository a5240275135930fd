//! `zarf rules`, `zarf check --derivation` and `zarf fuzz --rules printed`

use std::collections::BTreeSet;

use serde_json::{Value, json};
use zarf_checker::{integrity, rules};
use zarf_evidence::Named;

use crate::Folder;

const SIGN: &str = "
fun is_zero' (n : Int) : Int = case n of { 0 => result 1  else => let m = not n in result m }
fun main : Int = result 0";

fn names(list: &Value) -> impl Iterator<Item = &str> {
    list.as_array().unwrap().iter().map(|it| it["name"].as_str().unwrap())
}

/// Checks what can be checked without TeX: ASCII, short lines, shallow groups, no bare special character.
fn expect_plain_latex(document: &str) {
    let (head, body) = document.split_once("\\begin{document}").unwrap();
    assert!(head.lines().find(|it| !it.starts_with('%')).unwrap().starts_with("\\documentclass"));
    assert!(body.trim_end().ends_with("\\end{document}") && document.is_ascii());
    let mut depth = 0;
    for line in body.lines() {
        assert!(line.len() < 400 && line.matches('$').count() % 2 == 0, "{line}");
        for character in line.strip_suffix('%').unwrap_or(line).chars() {
            depth += i32::from(character == '{') - i32::from(character == '}');
            assert!((0..=2).contains(&depth) && !"_^&#~%`".contains(character), "{line}");
        }
    }
    assert_eq!(depth, 0);
}

#[test]
fn every_rule_premise_and_flaw_is_listed() {
    let folder = Folder::new();
    let (report, text) = (folder.json("rules"), folder.text("rules"));
    for (system, all) in [("typing", rules::premises::ALL), ("integrity", integrity::premises::ALL)]
    {
        let rules = report[system].as_array().unwrap();
        let listed: BTreeSet<_> = rules.iter().flat_map(|it| names(&it["premises"])).collect();
        assert_eq!(listed, all.iter().map(|it| it.name).collect());
        assert!(all.iter().all(|it| text.contains(it.demands)));
        assert!(rules.iter().all(|it| text.contains(it["conclusion"].as_str().unwrap())));
    }
    assert!(
        rules::Rule::ALL.iter().all(|rule| names(&report["typing"]).any(|it| it == rule.name()))
    );
    assert_eq!(names(&report["flaws"]).count(), 12);

    let latex = folder.text("rules --latex");
    expect_plain_latex(&latex);
    assert!(!latex.contains("<U+"), "a symbol has no LaTeX");
    assert_eq!(folder.json("rules --latex")["latex"], latex.trim_end());
}

#[test]
fn a_derivation_cites_what_each_judgement_follows_from() {
    let folder = Folder::with("sign.zarf", SIGN);
    let report = folder.json("check sign.zarf --derivation");
    let steps = report["derivation"].as_array().unwrap().iter();
    assert_eq!(
        steps.map(|it| json!([it["rule"], it["from"]])).collect::<Value>(),
        json!([
            ["func-params", [2]],
            ["case-int", [3, 4]],
            ["result", []],
            ["let-var", [5]],
            ["result", []],
            ["func-ret", [7]],
            ["result", []]
        ])
    );
    let text = folder.text("check sign.zarf --derivation text");
    assert!(text.contains("binds: m : Int") && text.ends_with("accepted: 5 instructions\n"));
    assert_eq!(folder.verdict("check sign.zarf --derivation --by beu"), "error");

    folder.write("bad.zarf", "fun main : Int = result not");
    let report = folder.json("check bad.zarf --derivation");
    assert_eq!([&report["verdict"], &report["derivation"]], [&json!("rejected"), &json!(null)]);
    let text = folder.text("check bad.zarf --derivation --without result-type");
    assert!(text.contains("result-type: does not hold, and is dropped"), "{text}");
}

#[test]
fn latex_escapes_names_and_stays_flat_for_a_long_function() {
    let (name, lets) = ("a_".repeat(2000), "let x_1 = add x_1 1 in\n".repeat(2000));
    let folder = Folder::with(
        "long.zarf",
        format!("{SIGN} fun {name} (x_1 : Int) : Int = {lets} result x_1"),
    );
    let latex = folder.text("check long.zarf --derivation latex");
    expect_plain_latex(&latex);
    assert!(latex.contains("is{\\char95}zero'") && latex.matches("let-var").count() == 2001);
}

#[test]
fn one_run_finds_every_printed_flaw() {
    let folder = Folder::new();
    let report = folder.json("fuzz --rules printed");
    assert_eq!(report["verdict"], "failed");
    assert!(names(&report["flaws"]).eq(zarf_isa::flaws::ALL.iter().map(|it| it.name)));
    for flaw in report["flaws"].as_array().unwrap() {
        let (name, failure) = (flaw["name"].as_str().unwrap(), &flaw["failure"]);
        let command = failure["replay"].as_str().unwrap().strip_prefix("zarf ").unwrap();
        assert_eq!(folder.verdict(command), "failed", "{name}");
        let mended = command.strip_suffix(&format!(" --rules printed:{name}")).unwrap();
        assert_ne!(folder.verdict(mended), "failed", "{name}");
    }
    assert_eq!(folder.verdict("fuzz --rules printed --cases 0"), "unknown");
}

/// The programs of `docs/rules.md` for premises that the generator does not catch.
#[test]
fn occurs_and_recursive_use_are_needed() {
    let same = "data Box a = Box a
        fun same (f : a -> a) : a -> a = result f
        fun main : Int = result (not (same Box 1))";
    let folder = Folder::with("same.zarf", same);
    assert_eq!(folder.verdict("run same.zarf"), "rejected");
    assert_eq!(folder.json("run same.zarf --without occurs")["fault"], "primitive-on-object");

    let knot = "data Box a = Box a  fun main : Int = let rec x = Box (not x) in result 0";
    folder.write("knot.zarf", knot);
    assert_eq!(folder.verdict("check knot.zarf --lazy"), "rejected");
    assert_eq!(folder.verdict("check knot.zarf --lazy --without recursive-use"), "accepted");
}

#[test]
fn the_currying_flaw_shows_the_grouping() {
    let source =
        "fun f (x : Int) : Int -> Int = result not  fun main : Int -> Int -> Int = result f";
    let text = Folder::with("f.zarf", source).text("check f.zarf --rules printed:currying");
    assert!(text.contains("type `Int -> (Int -> Int)`, but `(Int, Int) -> Int` is"), "{text}");
}
