//! Which ports are known, and which streams are moved.

use zarf_checker::integrity::Sink;
use zarf_evidence::RuleSet;

use super::{only_x_reaches, sinks};

#[test]
fn a_literal_port_stays_known() {
    #[rustfmt::skip]
    let table = [
        "result (putint log u)  fun log : Int = result #",
        "let p = log in let q = p in result (send q u)  fun log : Int = result #",
        "let s = send # in result (apply s u)",
        "result (f # u)  fun f (p : Int) (x : Int) : Int = let q = p in result (putint q x)",
        "result (f u #)  fun f (x : Int) (p : Int) : Int =
           case (State 0 0) of { State a b => let q = p in let r = q in result (send r x) }",
        "case (State 0 0) of { State a b => let p = # in result (send p u) }",
        "case t of { 0 => let p = 1 in result (send p u)  else => let p = # in result (send p u) }",
        "let _ = two 1 0 u t in result (two # 1 u u)
           fun two (p : Int) (q : Int) (x : Int) (y : Int) : Int = let _ = send p x in result (send q y)",
        "let _ = two 1 t u t in let _ = two t 1 t u in let _ = two 1 1 u u in result (two 1 # u u)
           fun two (p : Int) (q : Int) (x : Int) (y : Int) : Int = let _ = send p x in result (send q y)",
    ];
    for text in table {
        assert_eq!(sinks(&text.replace('#', "1")), [], "{text}");
        assert_eq!(sinks(&text.replace('#', "0")), [Sink::Output], "{text}");
    }
}

#[test]
fn any_other_port_may_be_a_trusted_one() {
    #[rustfmt::skip]
    let table = [
        "result (putint (not 1) X)",
        "result (send (one 0) X)  fun one (x : Int) : Int = result 1",
        "result (send one X)  fun one : Int = let _ = 0 in result 1",
        "let _ = send 1 u in result (send t X)",
        "let p = 1 in case (Box 0) of { Box p => result (send p X) }",
        "case t of { 0 => let p = 1 in result 0  else => case (Box 0) of { Box p => result (send p X) } }",
        "let _ = two 1 1 u u in result (two 1 t u X)
           fun two (p : Int) (q : Int) (x : Int) (y : Int) : Int = let _ = send p x in result (send q y)",
        "let _ = two t 1 t u in result (two 1 t u X)
           fun two (p : Int) (q : Int) (x : Int) (y : Int) : Int = let _ = send p x in result (send q y)",
        "result (f not X)  fun f (g : Int -> Int) (x : Int) : Int = let p = g 1 in result (putint p x)",
    ];
    for text in table {
        only_x_reaches(Sink::Output, text);
    }
    let text = "port out 0 untrusted  fun main : Int@T = let u = getint 1 in let _ = putint u u in result 0";
    let inference = zarf_checker::integrity::infer(
        &crate::load(text, &RuleSet::mended()).0,
        &Default::default(),
    );
    assert!(inference.unwrap().is_accepted(), "no port is trusted");
}

#[test]
fn a_function_knows_32_ports() {
    let after = |count: i32| {
        let ports: String = (10..10 + count).map(|n| format!("port out {n} trusted ")).collect();
        let calls: String = (10..10 + count).map(|n| format!("let _ = send {n} t in ")).collect();
        sinks(&format!("{calls} result (send 1 u) {ports}"))
    };
    assert_eq!((after(31), after(32)), (vec![], vec![Sink::Output]));
    let calls: String = (10..50).map(|n| format!("let _ = send {n} u in ")).collect();
    assert_eq!(sinks(&format!("{calls} result (send 0 t)")), [], "untrusted ports count as one");
}

#[test]
fn eight_trusted_ports_have_streams_of_their_own() {
    let ports: String = (2..=9).map(|n| format!("port in {n} trusted ")).collect();
    let leaks = |moved: i32, read: i32| {
        let text = format!(
            "let _ = skip u in let _ = sum (read {moved} 1) in result (putint 0 (sum (read {read} 1)))
             fun skip (x : Int) : Int = case x of {{ 0 => result 0  else => result (getint {moved}) }} {ports}"
        );
        !sinks(&text).is_empty()
    };
    // Port 9 is the ninth, and shares with the first.
    for (moved, read, expected) in [
        (0, 2, false),
        (2, 8, false),
        (8, 0, false),
        (2, 2, true),
        (8, 8, true),
        (9, 9, true),
        (9, 0, true),
    ] {
        assert_eq!(leaks(moved, read), expected, "{moved} and {read}");
    }
    let computed = format!("let _ = getint X in result (putint 0 (getint 8)) {ports}");
    only_x_reaches(Sink::Output, &computed);
}

#[test]
fn code_that_never_runs_writes_nothing_and_moves_no_stream() {
    for never in ["result (putint 0 shady)", "result (getint shady)"] {
        let text = format!(
            "let _ = need X in result (putint 0 t)  fun never : Int = {never}
            fun need (x : Int@T) : Int = result x"
        );
        only_x_reaches(Sink::Demand, &text);
        let first = format!("fun main : Int = result (putint 0 (getint 0))  fun a (x : Int@U) : Int = result (putint 0 x)
            fun never : Int = {never}  fun need (x : Int@T) : Int = result x");
        assert_eq!(sinks(&first), [], "{never}");
    }
}
