//! Types, on binaries that the assembler made.

use fastrand::Rng;
use zarf_checker::{Options, Refusal, rules, stream};
use zarf_evidence::RuleSet;
use zarf_isa::{DataId, Type, assemble};

use super::{binary, check, lazy};

#[test]
fn accepts() {
    for text in [
        "fun f : Int = let i = id in let _ = i Nil in result (i i i 1)",
        "fun f (g : Int -> Int -> Int) : Int -> (Int -> Int) = result g",
        "fun any : a = result any  fun f : Int = result (any 1 Nil add)",
        "fun f : Int = case (Box id) of { Box g => let _ = g Nil in result (g 1) }",
        "fun f (p : Pair a b) : Pair b a = case p of { Pair x y => result (Pair y x) }",
        "fun f (xs : List a) : Int = case xs of { Nil => result 0  Cons _ _ => result (f (Cons xs Nil)) }",
        "fun f : Int = case Nil of { Nil => result 0  Nil => result 1  Cons h _ => result h }",
        "fun f : List Int = let rec a = Cons 1 b in let rec b = Cons 2 a in result a",
        "fun f : Int = let rec g = id in let _ = g Nil in result (g 1)",
        "fun f : Int = let rec a = g 1 in let rec g = add 1 in result a",
    ] {
        check(text).unwrap_or_else(|refusal| panic!("{refusal} in {text}"));
    }
}

#[test]
fn rejects_and_says_why() {
    for (text, message) in [
        ("fun f (x : a) : b = result x", "the result has the wrong type: expected `b`, found `a`"),
        (
            "fun f : Int = result (add 1 Nil)",
            "argument 2 of `add` has the wrong type: expected `Int`, found `List ?1`",
        ),
        (
            "fun f (g : a -> a) : Int = result (g (Box (Pair not Nil)))",
            "argument 1 of parameter 0 has the wrong type: expected `a`, \
             found `Box (Pair (Int -> Int) (List ?1))`",
        ),
        (
            "fun same (f : a -> a) : Int = result 0  fun g : Int = result (same Box)",
            "argument 1 of `same` would need an infinite type: expected `?1 -> ?1`, found `?1 -> Box ?1`",
        ),
        (
            "fun f : Int = result (id 1 2)",
            "argument 2 of `id` is one too many: expected a function, found `Int`",
        ),
        (
            "fun f (x : a) : Int = case x of { else => result 0 }",
            "a `case` needs an integer or data: found `a`",
        ),
        (
            "fun f : Int = case Nil of { Cons h _ => case h of { else => result 0 }  else => result 0 }",
            "a `case` needs an integer or data: found `?1`",
        ),
        (
            "fun f : Int = case Nil of { Box x => result x  else => result 0 }",
            "the pattern has the wrong type: expected `List ?1`, found `Box ?2`",
        ),
        (
            "fun f (xs : List a) : Int = case xs of { Nil => case xs of { Cons _ _ => result 0  else => result 1 } }",
            "a `case` has no `else`, and no branch for `Cons`",
        ),
        (
            "fun f : Int = let rec g = id in let rec a = g 1 in let rec b = g add in result a",
            "argument 1 of local 0 has the wrong type: expected `Int`, found `Int -> Int -> Int`",
        ),
        (
            "fun f : Int = let rec a = Box a in result 0",
            "the `let rec` would need an infinite type: expected `?1`, found `Box ?1`",
        ),
        ("fun f (x : List) : Int = result 0", "a data type with 1 parameters has 0 arguments"),
        ("fun f x = result x", "a definition has no signature: it is untyped"),
    ] {
        let Err(Refusal::Rejected(diagnostic)) = check(text) else { panic!("{text}") };
        assert_eq!(diagnostic.message(), message);
    }
}

#[test]
fn a_message_numbers_what_has_no_name() {
    #[rustfmt::skip]
    let table = [
        ("fun f (b : Box (a -> Int)) : Int = case b of { Box g => result (g Pair) }",
         "argument 1 of field 0 has the wrong type: expected `t0`, found `?1 -> ?2 -> D1 ?1 ?2`"),
        ("fun f (g : (Int -> Int) -> Int) : Int = result (f 1)",
         "argument 1 of definition 0x101 has the wrong type: expected `(Int -> Int) -> Int`, found `Int`"),
        ("fun f : Int = result (7 1)", "argument 1 of `7` is one too many: expected a function, found `Int`"),
    ];
    for (text, message) in table {
        let binary = binary(&format!("fun main : Int = result 0  {text}"));
        let refusal = stream::check(binary.image(), lazy()).unwrap_err();
        assert_eq!(refusal.diagnostic().message(), message);
        assert_eq!(Vec::from_iter(refusal.diagnostic().notes()), ["in definition 0x101"]);
    }
}

#[test]
fn a_message_cuts_each_type_short_after_60_nodes() {
    let long = "Int -> ".repeat(40);
    let text = format!("fun f (x : {long} a) : {long} b = result x");
    let shown = format!("`{}...`", "Int -> ".repeat(30));
    let message = check(&text).unwrap_err().to_string();
    assert!(message.ends_with(&format!("expected {shown}, found {shown}")), "{message}");
}

#[test]
fn each_instruction_has_the_scope_of_its_own_path() {
    let text = "fun main : Int = let x = 1 in result x
        fun f (x : s) (xs : List t) : Int =
          let n = Nil in
          case xs of {
            Cons h _ => let p = Pair h in let b = Box x in result 0
            Nil => let i = id in case n of { Cons _ _ => result 1  else => result 2 } }";
    let (program, binary) = (crate::load(text, &RuleSet::default()).0, binary(text));
    let typing = stream::infer(binary.image(), lazy()).unwrap();
    let names = ["s", "t", "a"].map(Into::into);
    let scopes = binary.definitions()[1].body.clone().filter_map(|word| typing.scope(word));
    let shown = scopes.map(|scope| {
        let [arguments, locals, fields] =
            [scope.arguments, scope.locals, scope.fields].map(|all| {
                Vec::from_iter(all.iter().map(|it| program.show_type(&it.ty, &names))).join(", ")
            });
        assert_eq!(arguments, "s, List t");
        format!("{locals} | {fields}")
    });
    let expected = [
        " | ",
        "List a | ",
        "List a | t, List t",
        "List a, a -> Pair t a | t, List t",
        "List a, a -> Pair t a, Box s | t, List t",
        "List a | ",
        "List a, a -> a | ",
        "List a, a -> a | a, List a",
        "List a, a -> a | ",
    ];
    assert_eq!(Vec::from_iter(shown), expected);
}

#[test]
fn let_rec_is_only_for_the_lazy_machine() {
    let binary = binary("fun main : List Int = let rec a = Cons 1 a in result a");
    let refusal = stream::check(binary.image(), Options::default()).unwrap_err();
    assert_eq!(refusal.diagnostic().word(), Some(binary.definitions()[0].body.start));
    assert_eq!(stream::check(binary.image(), lazy()).unwrap().instructions, 3);
}

#[test]
fn a_scope_tells_rigid_variables_from_generic_ones() {
    let binary = binary(
        "fun main : Int = result 0
         fun f (x : Box a) : Int = case x of { Box y => let p = Pair y in result 0 }",
    );
    let typing = stream::infer(binary.image(), lazy()).unwrap();
    let body = binary.definitions()[1].body.clone();
    let scope = typing.scope(body.end - 2).unwrap();
    let (a, b) = (Type::Variable(0), Type::Variable(1));
    let pair = Type::Data(DataId(1), vec![a.clone(), b.clone()]);
    assert_eq!(scope.arguments[0].ty, Type::Data(DataId(2), vec![a.clone()]));
    assert_eq!(scope.fields[0].ty, a);
    assert_eq!(scope.locals[0].ty, Type::Arrow(Box::new(b.clone()), Box::new(pair.clone())));
    assert_eq!((scope.definition, scope.locals[0].rigid, scope.result.ty), (1, 1, Type::Int(None)));
    assert_eq!(typing.scope(body.start + 1), None);

    let constructor = (0..binary.definitions().len()).find(|&at| &*binary.name(at) == "Pair");
    assert_eq!(typing.signature(constructor.unwrap()), Some((vec![a, b], pair)));
}

/// A body that takes no care over types, and is short enough to be well typed now and then.
fn careless_body(rng: &mut Rng, mut variables: usize, depth: usize) -> String {
    const NAMES: [&str; 10] =
        ["id", "Nil", "Cons", "Pair", "Box", "any", "same", "both", "not", "f"];
    let atom = |rng: &mut Rng, variables: usize| match rng.u8(..4) {
        0 => NAMES[rng.usize(..NAMES.len())].to_owned(),
        1 if rng.bool() => "1".to_owned(),
        _ => format!("v{}", variables - 1 - rng.usize(..variables.min(4))),
    };
    let (mut text, lets, is_rec) = (String::new(), rng.usize(..3), rng.u8(..4) == 0);
    for binder in variables..variables + lets {
        let seen = if is_rec { variables + lets } else { binder };
        let head =
            if rng.bool() { NAMES[rng.usize(..NAMES.len())].into() } else { atom(rng, seen) };
        let arguments: Vec<String> = (0..rng.usize(..3)).map(|_| atom(rng, seen)).collect();
        let rec = if is_rec { "rec" } else { "" };
        text += &format!("let {rec} v{binder} = {head} {} in ", arguments.join(" "));
    }
    variables += lets;
    if depth == 0 || rng.bool() {
        return format!(
            "{text}result {}",
            if rng.bool() { "any".into() } else { atom(rng, variables) }
        );
    }
    text += &format!("case {} of {{ ", atom(rng, variables));
    let branches: [&[(&str, usize)]; 6] = [
        &[("Nil", 0), ("Cons", 2)],
        &[("Cons", 2), ("else", 0)],
        &[("Cons", 2)],
        &[("Pair", 2)],
        &[("Box", 1)],
        &[("0", 0), ("else", 0)],
    ];
    for &(pattern, fields) in branches[rng.usize(..branches.len())] {
        let binders: String = (variables..variables + fields).map(|n| format!(" v{n}")).collect();
        text += &format!(
            "{pattern}{binders} => {} ",
            careless_body(rng, variables + fields, depth - 1)
        );
    }
    text + "}"
}

#[test]
fn agrees_with_the_rules_on_careless_programs() {
    const TYPES: [&str; 7] =
        ["Int", "a", "b", "List a", "a -> b", "Pair (a -> a) Int", "Box (List b)"];
    let (mut rng, rule_set, mut accepted) = (Rng::with_seed(1), RuleSet::default(), 0);
    for _ in 0..30_000 {
        let [x, y, result] = [0; 3].map(|_| TYPES[rng.usize(..TYPES.len())]);
        let text = format!(
            "fun any : a = result any
             fun same (x : a) (y : a) : a = result x
             fun both (f : b -> c) (g : a -> b) (x : a) : c = result (f (g x))
             fun f (v0 : {x}) (v1 : {y}) : {result} = {}",
            careless_body(&mut rng, 2, 2)
        );
        let program = crate::load(&text, &rule_set).0;
        let by_stream = stream::check(assemble(&program).unwrap().image(), lazy());
        assert_eq!(by_stream.is_ok(), rules::check(&program, lazy(), &rule_set).is_ok(), "{text}");
        accepted += usize::from(by_stream.is_ok());
    }
    assert!((3000..27_000).contains(&accepted), "{accepted}");
}
