//! What the checker of syntax says of an ill-typed program.

use zarf_checker::{Options, rules};
use zarf_evidence::RuleSet;
use zarf_isa::flaws;

use crate::load;

fn message(text: &str, rules: &RuleSet) -> String {
    rules::check(&load(text, rules).0, Options::default(), rules).unwrap_err().to_string()
}

#[test]
fn messages_show_types_as_written() {
    #[rustfmt::skip]
    let table = [
        ("fun f (a : a) (g : List a -> Int) : Int = result (g Box)", "argument 1 of `g` has type `b -> Box b`, but `List a` is expected"),
        ("fun f (item : elem) : List key = result (Cons item Nil)", "the result of `f` has type `List elem`, but `List key` is expected"),
        ("fun f (n : Int) : Int = result (n 1)", "`n` has type `Int`, and takes no arguments"),
        ("fun f : Int = result (add 1 2 3)", "`add` takes 2 arguments here, but has 3"),
        ("fun f : Int = case Nil of { Nil => result 0 }", "this `case` has no branch for `Cons`"),
        ("fun f : Int = case Nil of { Pair a b => result 0 }", "this pattern has type `Pair b c`, but `List a` is expected"),
        ("fun f : Int = result (1 2)", "`1` has type `Int`, and takes no arguments"),
        ("fun f : Int = result (not 1 2)", "`not` takes 1 argument here, but has 2"),
        ("fun f : Int = result (id 1 2)", "`id` takes 1 argument here, but has 2"),
        ("fun f : Int = result (Cons 1 2)", "argument 2 of `Cons` has type `Int`, but `List Int` is expected"),
        ("fun f (b : Box Int) : Int = case b of { Box x => result (x 1)  else => let y = 1 in result y }", "`x` has type `Int`, and takes no arguments"),
        ("fun f (b : Box Int) : Int = case b of { Box x => result x  else => let y = 1 in result (y 1) }", "`y` has type `Int`, and takes no arguments"),
        ("fun f : Int = case 1 of { Box x => result 0  else => result 0 }", "this pattern has type `Box a`, but `Int` is expected"),
        ("fun f : Int = case not of { else => result 0 }", "a value of type `Int -> Int` cannot be matched"),
        ("fun f : Int = result Pair", "the result of `f` has type `a -> b -> Pair a b`, but `Int` is expected"),
        ("fun f (x : Pair Int) : Int = result 0", "`Pair` takes 2 type arguments, but has 1"),
        ("data D a = D a b", "`b` is not a parameter of `D`"),
        ("data D = A | B | C | E | F | G  fun f : Int = case A of { B => result 0 }", "this `case` has no branch for `A`, `C`, `E`, `F`, `G`"),
        ("data D = A | B | C | E | F | G | H  fun f : Int = case A of { B => result 0 }", "this `case` has no branch for `A`, `C`, `E`, `F`, `G` and 1 more"),
    ];
    for (text, expected) in table {
        assert_eq!(message(text, &RuleSet::mended()), expected);
    }
}

#[test]
fn under_currying_a_message_shows_the_lists_of_parameters() {
    let rules = RuleSet::mended().with_flaw(&flaws::CURRYING);
    for (function, shown) in [
        ("g (a : Int) (b : Int) : Int", "(Int, Int) -> Int"),
        ("g (a : Int) : Int -> Int", "Int -> (Int -> Int)"),
        ("g (a : Int -> Int -> Int) : Box Int", "((Int, Int) -> Int) -> Box Int"),
        ("g : Pair (a -> b -> a) (Box b)", "Pair ((a, b) -> a) (Box b)"),
    ] {
        let text = format!(
            "fun f : Int = result g  fun {function} = result any  fun any : a = result any"
        );
        let expected = format!("the result of `f` has type `{shown}`, but `Int` is expected");
        assert_eq!(message(&text, &rules), expected);
    }
}

#[test]
fn variables_past_z_are_numbered() {
    let variables: String = (0..28).map(|n| format!(" v{n}")).collect();
    let text = format!("data Wide{variables} = Wide  fun f : Int = result Wide");
    let found = message(&text, &RuleSet::mended());
    assert!(found.contains("`Wide a b c ") && found.contains(" y z a1 b1`"), "{found}");
}

#[test]
fn a_type_is_cut_short_after_60_nodes() {
    let shown =
        |ty: String| message(&format!("fun f (x : {ty}) : Int = result x"), &RuleSet::mended());
    let boxes = |depth: usize| shown(format!("{}Int{}", "Box (".repeat(depth), ")".repeat(depth)));
    assert!(!boxes(60).contains("..."));
    assert_eq!((boxes(61).matches("Box").count(), boxes(61).matches("...").count()), (60, 1));
    let arrows = shown("Int -> ".repeat(40) + "Int");
    assert!(arrows.contains(&format!("`{}...`", "Int -> ".repeat(30))), "{arrows}");
}
