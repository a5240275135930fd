//! Enums that are wider than the fuzzer's, where a test of a few constructors leaves the others to a default arm.

use zarf_campaign::Rng;
use zarf_evidence::{Calculus, Request, Verdict};

use crate::{accepted, parse, stages, value};

fn each(count: usize, line: impl FnMut(usize) -> String) -> String {
    (0..count).map(line).collect()
}

/// `Op` has three opcodes: one for `K0`, one that a second tag divides among 40 constructors, and one that it
/// divides among the others. `K1` has two variants.
fn two_tags(count: usize) -> String {
    let leaf = |n| format!("w32 with .[16, 4] : _.K{n}.1 as i4");
    let plain = |n| format!("| {n} from K{n} => {} with .[12, 1] : _.K{n}.0 as Bool\n", leaf(n));
    let names = |range: std::ops::Range<usize>| {
        range.map(|n| format!("K{n}")).collect::<Vec<_>>().join(" | ")
    };
    let branches = |range: std::ops::Range<usize>| range.map(plain).collect::<String>();
    format!(
        "enum Op {{ {} }} represented as split .[0, 2] {{
           {}
           | 1 from K1(False, _) | {} => split .[2, 8] {{ | 1 from K1 => {} {} }}
           | 2 from K1(True, _) | {} => split .[3, 8] {{ | 1 from K1 => {} {} }}
         }}\n",
        each(count, |n| format!("K{n}(Bool, i4), ")),
        plain(0),
        names(2..42),
        leaf(1),
        branches(2..42),
        names(42..count),
        leaf(1),
        branches(42..count),
    )
}

fn pattern(rng: &mut Rng, count: usize) -> String {
    let name = |rng: &mut Rng| {
        let any = rng.below(count);
        format!("K{}", rng.one_of([any, any, 0, 1]))
    };
    match rng.below(5) {
        0 => "_".to_owned(),
        1 => format!("{} | {} | {}", name(rng), name(rng), name(rng)),
        2 => format!("{}(True, _)", name(rng)),
        _ => name(rng),
    }
}

#[test]
fn z3_proves_sparse_matches_over_one_tag_and_over_two() {
    let mut rng = Rng::for_case(0, 0);
    let one_tag = format!("enum Op {{ {} }}", each(40, |n| format!("K{n}(Bool, i4), ")));
    for (count, declaration) in [(40, one_tag), (80, two_tags(80))] {
        let function = |number| {
            // Results repeat, so that arms are joined with each other and with the default.
            let arm = |_| {
                let [a, b] = [(); 2].map(|()| pattern(&mut rng, count));
                format!("({a}, {b}) => {}, ", rng.below(4))
            };
            format!(
                "fn f{number}(a: Op, b: Op) -> i8 {{ match (a, b) {{ {} _ => 0 }} }}\n",
                each(5, arm)
            )
        };
        let text = format!(
            "{declaration} {}
             fn same(a: Op, b: Op) -> Bool {{ a == b }}
             fn inner(a: (Op, i4)) -> i4 {{ match a {{ (K1(_, n) | K39(_, n), _) => n, (_, n) => n }} }}",
            each(12, function)
        );
        for (stage, outcome) in stages(&accepted(&text), None, 1) {
            assert_eq!(outcome.verdict, Verdict::Proved, "{stage}: {}\n{text}", outcome.summary);
        }
    }
}

#[test]
fn a_default_arm_knows_which_constructors_it_is_not() {
    let others = each(40, |n| format!("K{n}, "));
    let program = accepted(&format!(
        "enum T {{ Node(T), {others} }} enum U {{ Node(U), {others} }}
         fn leaf(a: T) -> U {{ match a {{ Node(_) => K0, _ => match a {{ K1 => K2, _ => a }} }} }}"
    ));
    let (stage, outcome) = stages(&program, None, 1).pop().unwrap();
    assert_eq!((&stage[..], outcome.verdict), ("fn leaf", Verdict::Proved), "{}", outcome.summary);
}

#[test]
fn ten_thousand_constructors_are_compared_within_the_limit_on_code() {
    let program = accepted(&format!(
        "enum Op {{ {} }} fn same(a: Op, b: Op) -> Bool {{ a == b }}
         fn narrowed(a: Op, b: Op) -> i8 {{ match b {{ {} K9998 => match (a, b) {{ {} _ => 0 }}, _ => 1 }} }}",
        each(10_000, |n| format!("K{n}(i8), ")),
        each(9_998, |n| format!("K{n} | ")),
        each(10_000, |n| format!("(K{n}(x), K{n}(y)) => x + y, ")),
    ));
    assert_eq!(value(&program, "same", &["K9999(3)", "K9999(3)"]), "True");
    assert_eq!(value(&program, "same", &["K9999(3)", "K9998(3)"]), "False");
    for (b, result) in [("K7(4)", "7"), ("K8(4)", "0"), ("K9999(4)", "1")] {
        assert_eq!(value(&program, "narrowed", &["K7(3)", b]), result);
    }
}

#[test]
fn a_path_is_refused_for_the_first_constructor_that_no_arm_has_excluded() {
    let check = |arms: &str| {
        let enumeration = each(40, |n| format!("K{n}(i8), "));
        let text =
            format!("enum Op {{ {enumeration} }} fn f(a: Op) -> i8 {{ match a {{ {arms} }} }}");
        parse(&text).check(&Request::default())
    };
    let first = each(38, |n| format!("K{n} => a.K{n}, "));
    assert_eq!(check(&format!("{first} K38 => 0, _ => a.K39")).verdict, Verdict::Accepted);
    for (arms, other) in [
        (format!("{first} _ => a.K39"), "`K38`"),
        ("K39 | K7 => a.K39, _ => 0".to_owned(), "`K7`"),
        (
            "K0 => 0, K1 | K39 => 0, _ => match a { K1 | K5 | K39 => a.K39, _ => 0 }".to_owned(),
            "`K5`",
        ),
    ] {
        let outcome = check(&arms);
        assert_eq!(outcome.verdict, Verdict::Rejected, "{arms}");
        assert!(outcome.summary.contains(&format!("may be {other}")), "{}", outcome.summary);
    }
}
