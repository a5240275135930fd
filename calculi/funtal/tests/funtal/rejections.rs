//! A program for each premise, in which that one fails.

use zarf_evidence::{Calculus, Request, Verdict};
use zarf_funtal::Program;

use crate::{assembly, check, example, function, parse, try_parse};

const PUSH: &str =
    "FT[int, unit :: z] ([protect ::, z; salloc 1; mv r1, 0; halt int, unit :: z {r1}], [])";
const HALT: &str = "k -> box code []{r1: int; *} end{int; *}. [halt int, * {r1}]";
const CALLEE: &str = ", g -> box code [z, e]{ra: BACK; z} ra. [mv r1, 0; ret ra {r1}], \
                      k -> box code [z, e]{r1: int; BACK :: z} 0. [sld ra, 0; sfree 1; ret ra {r1}]";

fn programs() -> Vec<(&'static str, String)> {
    let f = |premise, text: &str| (premise, text.replace("PUSH", PUSH));
    let t = |premise, text| (premise, assembly(text, ""));
    let heap = |premise, text| (premise, assembly("mv r1, 0", text));
    let entry = |premise, text: &str| (premise, format!("FT[int, ?] ([{text}], [{HALT}])"));
    let block = |premise, text: &str| (premise, function(text, CALLEE));
    let returning = |premise, text| block(premise, &format!("{text}; ret ra {{r1}}"));
    let calling = |premise, header| {
        (
            premise,
            format!(
                "FT[int, ?] ([mv ra, k; call g {{*, end{{int; *}}}}], [{HALT}, g -> box code [z, e]{header}. [jmp g[z, e]]])"
            ),
        )
    };
    vec![
        f("type-in-scope", "lam (x: b). x"),
        f("type-in-scope", "lam (x: int). FT[int, ?] ([mv r1, 1; halt int, z {r1}], [])"),
        f(
            "type-in-scope",
            "lam [::][::] (x: int). lam (y: () [box forall[].{; z} 0 ::] -> [::] int). x",
        ),
        t(
            "type-in-scope",
            "unpack <a, r1>, pack <int, 1> as exists a. a; import r1, * as z, a TF{1}",
        ),
        heap("type-in-scope", "l -> box code [z1]{; z} end{int; z}. [jmp l[z]]"),
        f("var-bound", "(lam (x: int). x) x"),
        f("arith-int", "1 + ()"),
        f("if0-test", "if0 () 1 2"),
        f("if0-types", "if0 0 1 ()"),
        f("if0-stacks", "if0 0 1 PUSH"),
        f("lam-stack", "lam (x: int). PUSH"),
        f("app-function", "1 2"),
        f("app-arity", "(lam (x: int, y: int). x) 1"),
        f("app-argument", "(lam (x: int). x) ()"),
        f("app-prefix", "(lam [int ::][int ::] (x: int). x) PUSH"),
        f("fold-content", "fold mu a. <int> 1"),
        f("unfold-mu", "unfold 1"),
        f("pi-field", "pi 2 (<1, 2>)"),
        heap("heap-distinct", "l -> ref <1>, l -> ref <2>"),
        heap("heap-finite", "l -> ref <m>, m -> box <l>"),
        f(
            "heap-finite",
            "FT[<mu a. <a>>, ?] ([mv r1, l; halt box <mu a. box <a>>, * {r1}], [l -> box <fold mu a. box <a> l>])",
        ),
        (
            "heap-finite",
            assembly(
                "import r1, * as z, (mu a. <a>) -> int TF{lam (x: mu a. <a>). 1}; mv r1, 0",
                "l -> box <fold mu a. box <a> l>",
            ),
        ),
        heap("marker-known", "l -> box code [e]{; *} e. [jmp l[e]]"),
        heap("marker-known", "l -> box code []{; *} out. [jmp l]"),
        heap("marker-code", "l -> box code []{ra: int; *} ra. [jmp l]"),
        heap("marker-code", "l -> box code [z]{; z} 0. [jmp l[z]]"),
        t("label-bound", "mv r1, nowhere"),
        t("register-set", "add r1, r2, 1"),
        t(
            "register-set",
            "mv r1, 1; import r2, * as z, int TF{(lam (x: int). x) 1}; add r1, r1, r2",
        ),
        t(
            "register-set",
            "mv r2, 1; import r1, * as z, int TF{FT[int, ?] ([mv r1, r2; halt int, z {r1}], [])}",
        ),
        heap("register-set", "l -> ref <r1>"),
        t("pack-content", "mv r1, pack <unit, 1> as exists a. a"),
        t("fold-word-content", "mv r1, fold mu a. unit 1"),
        returning("instantiate-sorts", "mv r1, g[e, z]"),
        returning("marker-kept", "mv ra, 0"),
        returning("marker-kept", "sld ra, 0"),
        t("aop-int", "mv r1, (); add r1, r1, 1"),
        t("aop-int", "unpack <a, r1>, pack <int, 1> as exists a. a; add r1, r1, 1"),
        entry("bnz-int", "mv r1, (); bnz r1, k; jmp k"),
        t("ld-field", "salloc 1; balloc r1, 1; ld r1, r1[1]"),
        t("st-ref", "salloc 1; balloc r1, 1; mv r2, (); st r1[0], r2"),
        t("st-field", "salloc 1; ralloc r1, 1; mv r2, (); st r1[1], r2"),
        t("st-type", "salloc 1; ralloc r1, 1; mv r2, 1; st r1[0], r2"),
        // A second `a` is another type than the first.
        t(
            "st-type",
            "salloc 1; unpack <a, r1>, pack <int, 1> as exists a. a; sst 0, r1; ralloc r2, 1; \
                      unpack <a, r1>, pack <unit, ()> as exists a. a; st r2[0], r1",
        ),
        returning("pop-visible", "sfree 2"),
        f("pop-visible", "PUSH + FT[int, ?] ([protect ::, z; sfree 1; halt int, z {r1}], [])"),
        returning("pop-marker", "sst 0, ra; ralloc r1, 1"),
        returning("sld-visible", "sld r1, 1"),
        returning("sst-visible", "mv r1, 1; sst 1, r1"),
        returning("sst-marker", "sld r1, 0; sst 0, ra; sst 0, r1"),
        t("unpack-exists", "unpack <a, r1>, 1"),
        t("unfold-word-mu", "unfold r1, 1"),
        t("protect-prefix", "salloc 1; protect int ::, z"),
        t("protect-marker", "salloc 1; protect ::, z"),
        returning("protect-marker", "sst 0, ra; protect ::, z1"),
        t("import-tail", "import r1, int :: * as z, int TF{1}"),
        returning("import-marker", "import r1, z as z1, int TF{1}"),
        // Figure 10's wrapper, as printed.
        returning("import-marker", "salloc 1; sst 0, ra; import r1, z as z1, int TF{1}"),
        t("import-type", "import r1, * as z, int TF{()}"),
        t(
            "import-stack",
            "import r1, * as z, int TF{FT[int, *] ([jmp l], [l -> box code []{; z} end{int; *}. [jmp l]])}",
        ),
        returning("jump-code", "sld r1, 0; bnz r1, f[z]"),
        block("jump-marker", "mv r2, ra; jmp f[z, e]"),
        entry("jump-stack", "mv r1, 1; salloc 1; jmp k"),
        entry("jump-registers", "jmp k"),
        entry("call-code", "call k {*, end{int; *}}"),
        calling("call-convention", "{ra: BACK, r2: BACK; z} ra"),
        calling("call-convention", "{ra: box forall[].{r1: int; z} end{int; *}; z} ra"),
        block("call-tail", "sst 0, ra; mv ra, k[z, e]; call g {int :: z, 0}"),
        block("call-protected", "sfree 1; call g {z, e}"),
        block("call-protected", "sst 0, ra; mv ra, k[z, e]; call g {z, 0}"),
        block("call-marker", "sst 0, ra; mv ra, k[z, e]; call g {BACK :: z, 1}"),
        block("call-stack", "sst 0, ra; salloc 1; mv ra, k[z, e]; call f {BACK :: z, 0}"),
        block("call-registers", "sst 0, ra; call g {BACK :: z, 0}"),
        returning("ret-marker", "sld r1, 0; sfree 1; mv r2, ra"),
        block("ret-result", "sld r2, 0; sfree 1; ret ra {r2}"),
        returning("ret-stack", "sld r1, 0"),
        block("halt-marker", "sld r1, 0; sfree 1; halt int, z {r1}"),
        t("halt-stack", "mv r1, 1; salloc 1"),
        t("halt-result", "mv r1, ()"),
    ]
}

#[test]
fn each_premise_rejects_a_program() {
    let programs = programs();
    for (premise, text) in &programs {
        let outcome = check(text);
        assert_eq!(outcome.verdict, Verdict::Rejected, "{premise}: {text}");
        assert_eq!(outcome.fields["premise"], *premise, "{}: {text}", outcome.summary);
        assert!(outcome.diagnostics[0].span().is_some(), "{text}");
    }
    for premise in Program::PREMISES {
        assert!(programs.iter().any(|it| it.0 == premise.name), "nothing tests {}", premise.name);
    }
}

#[test]
fn a_rejection_has_the_state_at_its_instruction() {
    let (sources, program) = try_parse(&example("lost_return"));
    let outcome = program.unwrap().check(&Request::default());
    let diagnostic = &outcome.diagnostics[0];
    assert_eq!(sources.snippet(diagnostic.span().unwrap()), "sfree 1");
    assert_eq!(
        Vec::from_iter(diagnostic.notes()),
        [
            "registers: {r1: int, ra: box forall[].{r1: int; z} e}",
            "stack: box forall[].{r1: int; z} e :: z",
            "return marker: 0"
        ]
    );
}

#[test]
fn unchecked_programs_fault_alike() {
    let mut request = Request::default();
    request.unchecked = true;
    for (text, fault) in [
        ("x".to_owned(), "unbound-name"),
        ("1 + ()".to_owned(), "not-an-integer"),
        ("1 2".to_owned(), "not-a-function"),
        ("(lam (x: int, y: int). x) 1".to_owned(), "wrong-argument-count"),
        ("(lam (x: int). x) 1 2".to_owned(), "wrong-argument-count"),
        ("unfold 1".to_owned(), "not-folded"),
        (assembly("unpack <a, r1>, 1", ""), "not-packed"),
        (assembly("salloc 1; balloc r1, 1; ld r1, r1[1]", ""), "no-such-field"),
        (assembly("salloc 1; balloc r1, 1; st r1[0], r1", ""), "immutable-tuple"),
        (assembly("mv r1, 1; bnz r1, r1", ""), "not-code"),
        (assembly("mv r2, 1", ""), "unset-register"),
        (assembly("sfree 1", ""), "no-such-slot"),
        (assembly("mv r1, ()", ""), "untranslatable-value"),
    ] {
        for engine in Program::ENGINES {
            let outcome = parse(&text).run(engine, &request, None);
            assert_eq!(outcome.fields.get("fault"), Some(&fault.into()), "{engine}: {text}");
        }
    }
}
