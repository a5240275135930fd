//! Inferred labels, as `--labels` shows them.

use zarf_checker::integrity::{self, Options};

use super::load;

#[test]
fn signatures_show_what_flows_where() {
    let (program, _) = load("result (send 0 (sum (read 1 0)))");
    let inference = integrity::infer(&program, &Options::default().with_signatures(true)).unwrap();
    let texts: Vec<_> = inference.signatures().iter().map(|it| &*it.text).collect();
    for expected in [
        "sum (xs : List@1 Int@2) : Int@1+2",
        "length (xs : List@1 a) : Int@1",
        "shady : Int@U",
        "send (port : Int = 0) (x : Int@T) : Int@T under T",
        "read (port : Int = 1) (n : Int@1) : List@1 Int@U",
        "apply (f : (a@3 -[1+4]-> b@2)@1) (x : a@3) : b@1+2 under 4",
    ] {
        assert!(texts.contains(&expected), "{expected} is not among {texts:#?}");
    }
}

#[test]
fn a_label_is_shown_only_where_it_matters() {
    #[rustfmt::skip]
    let table = [
        ("(g : a -> b) (xs : List a) : List b = result (map g xs)", "(g : (a@3+4 -[1+3+5]-> b@2)@1) (xs : List@3 a@4) : List@3 b@1+2 under 5"),
        ("(s : State) : State = case s of { State a b => result (State b a) }", "(s : State@1[2, 3]) : State@T[1+3, 1+2]"),
        ("(s : State) : Int = case s of { State a b => result b }", "(s : State@1[_, 2]) : Int@1+2"),
        ("(s : State) (_ : List (List a)) (xs : List State) : Int = result 0", "(s : State) (_ : List (List a)) (xs : List State) : Int@T"),
        ("(x : Int@T) (y : Int@U) (z : Int) : Int = result (add y z)", "(x : Int@T) (y : Int@U) (z : Int) : Int@U"),
        ("(x : Int) (y : Int) : Int = let _ = putint 0 x in result (add x y)", "(x : Int@T) (y : Int@1) : Int@1 under T"),
        ("(g : Int -> Int) : Int = result 0", "(g : Int@T -[T]-> Int) : Int@T"),
        ("(g : (Int -> Int) -> Int) : Int = result 0", "(g : (Int -> Int@T)@T -[T]-> Int) : Int@T"),
        ("(g : List (Int -> Int)) : Int = result 0", "(g : List (Int@T -[T]-> Int)) : Int@T"),
        ("(c : Cell Int) : Int = result 0  data Cell a = Cell a (a -> Int@U)", "(c : Cell[_, T] Int@1) : Int@T"),
    ];
    for (function, expected) in table {
        let (program, _) = load(&format!("result 0  fun f {function}"));
        let inference = integrity::infer(&program, &Options::default().with_signatures(true));
        let inference = inference.unwrap();
        let f = inference.signatures().iter().find(|it| &*program[it.function].name == "f");
        assert_eq!(f.unwrap().text, format!("f {expected}"));
    }
}

#[test]
fn a_word_of_a_trusted_port_is_trusted_until_its_stream_is_moved() {
    for (body, expected) in
        [("result 0", "trusted : Int@T under T"), ("result (getint u)", "trusted : Int@U under T")]
    {
        let options = Options::default().with_signatures(true);
        let inference = integrity::infer(&load(body).0, &options).unwrap();
        let found = inference.signatures().iter().find(|it| it.text.starts_with("trusted"));
        assert_eq!(found.unwrap().text, expected);
    }
}

#[test]
fn a_function_has_a_signature_for_each_kind_of_port() {
    let (program, _) = load(
        "let _ = send 0 t in let _ = send 1 t in let _ = send 2 t in let _ = send 0 1 in
         let _ = choose 1 2 3 in result (choose 4 5 6)",
    );
    let inference = integrity::infer(&program, &Options::default().with_signatures(true)).unwrap();
    let of = |name: &str| {
        let all = inference.signatures().iter().filter(|it| &*program[it.function].name == name);
        all.map(|it| (&*it.text, it.is_used)).collect::<Vec<_>>()
    };
    let trusted = "send (port : Int = 0) (x : Int@T) : Int@T under T";
    assert_eq!(
        of("send")[1..],
        [(trusted, true), ("send (port : Int = 1) (x : Int@1) : Int@1", true)]
    );
    assert_eq!(of("choose"), [("choose (c : Int@1) (x : a@2) (y : a@3) : a@1+2+3", true)]);
    assert_eq!(of("beep"), [("beep (x : Int) : Int@T under T", false)]);
    assert_eq!(integrity::infer(&program, &Options::default()).unwrap().signatures(), []);
}
