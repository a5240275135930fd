//! What a flow tells: each place that it goes through, and what happens there.

use zarf_checker::integrity::{self, Options, Sink};

use super::{load, sinks};

/// Each flow of a program, as its sink, its links and how many are left out.
fn told(text: &str) -> Vec<(Sink, Vec<String>, usize)> {
    let (program, sources) = load(text);
    let inference = integrity::infer(&program, &Options::default()).unwrap();
    let flows = inference.flows().iter().map(|flow| {
        let links =
            flow.links.iter().map(|it| format!("{}: {}", sources.snippet(it.span), it.text));
        (flow.sink, links.collect(), flow.omitted)
    });
    flows.collect()
}

#[test]
fn a_flow_runs_from_the_read_to_the_write_through_calls() {
    let (program, sources) = load("result (send 0 (choose u 1 2))");
    let inference = integrity::infer(&program, &Options::default()).unwrap();
    let places: Vec<_> =
        inference.flows()[0].links.iter().map(|link| sources.snippet(link.span)).collect();
    assert_eq!(places.first(), Some(&"(getint 1)"));
    assert!(places.contains(&"case c"), "{places:?}");
    assert_eq!(places.last(), Some(&"(putint port x)"));
}

const WRITTEN: &str = "(putint 0 x): it is written to a trusted port";
const DECLARED: &str = "(not x): a value that is declared `Int@U` is used";
const READ: &str = "getint 1: an untrusted port is read";

/// The rest of a `main` that has read `u`, what that reaches, and how.
#[rustfmt::skip]
static STORIES: &[(&str, Sink, &[&str])] = &[
    ("let x = not u in result (putint 0 x)", Sink::Output, &[READ, "not u: this is computed from it", WRITTEN]),
    ("result (putint (getint t) 1)", Sink::Output, &[
        "(getint t): a computed port is read, which may be an untrusted one",
        "(putint (getint t) 1): it chooses the port, which may be a trusted one"]),
    ("case u of { 0 => result (putint 0 1)  else => result 0 }", Sink::Output, &[
        READ, "case u: it chooses the branch", "(putint 0 1): it decides whether a trusted port is written"]),
    ("case u of { 0 => case t of { 0 => result (beep t)  else => result 0 }  else => result 0 }", Sink::Output, &[
        READ, "case u: it chooses the branch", "(beep t): this call is made under its control",
        "(putint 0 1): it decides whether a trusted port is written"]),
    ("let _ = getint u in let x = getint 0 in result (putint 0 x)", Sink::Output, &[
        READ, "getint u: it decides whether a trusted port is read, which moves that stream",
        "getint 0: the word read from the moved stream depends on it", WRITTEN]),
    ("case (choose u (Box 1) (Box 2)) of { Box x => result (putint 0 x) }", Sink::Output, &[
        READ, "u: it is passed on", "case c: it chooses the branch", "result y: that choice decides the result",
        "Box x: it chose the value that these fields come from", WRITTEN]),
    ("let x = choose u not gc t in result (putint 0 x)", Sink::Output, &[
        READ, "u: it is passed on", "case c: it chooses the branch", "result y: that choice decides the result",
        "choose u not gc t: it chose the function that is called", WRITTEN]),
    // The way through a function is told once.
    ("let a = id u in let x = id a in result (putint 0 x)", Sink::Output, &[
        READ, "u: it is passed on", "result x: it is returned", "a: it is passed on", "id a: it goes through this call", WRITTEN]),
    ("result (putint 0 (f t u))  fun f (a : Int) (b : Int) : Int = let c = not a in let d = gc b in result (add c d)", Sink::Output, &[
        READ, "gc b: this is computed from it", "(add c d): this is computed from it", "result (add c d): it is returned",
        "(putint 0 (f t u)): it is written to a trusted port"]),
    ("result (f t)  fun f (x : Int@U) : Int = result (putint 0 x)", Sink::Output, &[
        "(putint 0 x): an `Int@U` is written to a trusted port"]),
    ("result (f t)  fun f (x : Int@U) : Int = result (putint 0 (not x))", Sink::Output, &[
        DECLARED, "(putint 0 (not x)): it is written to a trusted port"]),
    ("result (f t)  fun f (x : Int@U) : Int@T = result x", Sink::Demand, &["result x: an `Int@U` is given for an `Int@T`"]),
    ("result (f t)  fun f (x : Int@U) : Int@T = result (not x)", Sink::Demand, &[
        DECLARED, "result (not x): it arrives where `Int@T` is demanded"]),
    ("result (f (bit u))  fun f (x : Int@T) : Int = result 0
      fun bit (x : Int) : Int = case x of { 0 => result 1  else => result 1 }", Sink::Demand, &[
        READ, "case x: it chooses the branch", "result 1: that choice decides the result", "(bit u): it arrives where `Int@T` is demanded"]),
    ("result (f u)  fun f (x : Int) : Int@T = case x of { 0 => result 1  else => result 1 }", Sink::Demand, &[
        READ, "u: it is passed on", "case x: it chooses the branch", "result 1: that choice decides a result that is `Int@T`"]),
    ("result u", Sink::Result, &[READ, "result u: it is returned", "Int@T: `main` must return a trusted word"]),
];

#[test]
fn each_link_says_what_happens_there() {
    for &(text, sink, links) in STORIES {
        let returns = if sink == Sink::Result { "Int@T" } else { "Int" };
        let flows =
            told(&format!("fun main : {returns} = let t = not 1 in let u = getint 1 in {text}"));
        assert_eq!((flows[0].0, flows[0].2), (sink, 0), "{text}");
        assert_eq!(flows[0].1, links, "{text}");
    }
}

#[test]
fn a_long_flow_keeps_twelve_links_at_each_end() {
    let chain = |steps: usize| {
        let lets: String = (1..=steps).map(|n| format!("let x = add x {n} in ")).collect();
        let text = format!("fun main : Int = let x = getint 1 in {lets} result (putint 0 x)");
        let (_, links, omitted) = told(&text).remove(0);
        let added = links.iter().filter_map(|it| it.strip_prefix("add x ")?.split(':').next());
        (added.map(|it| it.parse().unwrap()).collect::<Vec<usize>>(), omitted)
    };
    assert_eq!(chain(22), ((1..=22).collect(), 0));
    assert_eq!(chain(30), ((1..=11).chain(20..=30).collect(), 8));
}

#[test]
fn each_sink_has_up_to_five_flows_that_end_in_different_places() {
    let writes = |count| "let _ = putint 0 u in ".repeat(count);
    assert_eq!(sinks(&format!("{} result 0", writes(3))), [Sink::Output; 3]);
    assert_eq!(sinks("let _ = send 0 u in result (send 0 u)"), [Sink::Output]);
    assert_eq!(sinks("result (putint u u)"), [Sink::Output]);
    let text = format!(
        "fun main : Int@T = let u = shady in {} let _ = need u in result u
         fun need (x : Int@T) : Int = result 0",
        writes(7)
    );
    // They come in the order of the text.
    assert_eq!(sinks(&text), [&[Sink::Result][..], &[Sink::Output; 5], &[Sink::Demand]].concat());
}
