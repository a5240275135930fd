//! Generation that keeps to some features.

use zarf_campaign::Rng;
use zarf_checker::{Options, rules};
use zarf_evidence::RuleSet;
use zarf_fuzz::{Features, Settings};

fn features(text: &str) -> Features {
    text.parse().unwrap()
}

#[test]
fn programs_are_well_typed_large_and_use_all_that_they_may() {
    for (text, used) in [
        ("", &[][..]),
        ("add", &["add"]),
        ("arithmetic,ports,case", &["div", "getint", "putint", "case"]),
        ("data,case", &["data", "case"]),
        ("closures", &["closures"]),
        ("recursion,and,sub", &["recursion"]),
        ("no-closures", &["data", "recursion", "polymorphism", "wide", "gc"]),
        ("no-polymorphism", &["data", "closures"]),
        ("no-data,no-wide", &["closures", "polymorphism"]),
    ] {
        let mut settings = Settings::default();
        settings.features = features(text);
        let programs =
            Vec::from_iter((0..60).map(|it| settings.program(&mut Rng::for_case(1, it))));
        for program in &programs {
            assert!(settings.features.allow(program), "{text}: {program}");
            assert!(
                rules::check(program, Options::default(), &RuleSet::mended()).is_ok(),
                "{program}"
            );
        }
        let mean = programs.iter().map(|it| it.instructions()).sum::<usize>() / programs.len();
        assert!(mean >= 20, "{text}: {mean}");
        for name in used {
            let without = features(&format!("no-{name}"));
            assert!(programs.iter().any(|it| !without.allow(it)), "{text} never uses {name}");
        }
    }
}

#[test]
fn each_feature_is_seen() {
    for (name, text) in [
        ("mul", "fun main : Int = result (mul 2 3)"),
        ("case", "fun main : Int = case 1 of { else => result 0 }"),
        ("data", "data T = A  fun main : T = result A"),
        ("functions", "fun f : Int = result 0  fun main : Int = result f"),
        ("recursion", "fun f : Int = result main  fun main : Int = result f"),
        ("closures", "fun main : Int = let f = not in result 0"),
        ("polymorphism", "fun id (x : a) : a = result x  fun main : Int = result (id 1)"),
        ("wide", "fun main : Int = result -32768"),
    ] {
        let program = text.parse().unwrap();
        assert!(!features(&format!("no-{name}")).allow(&program), "{name}");
        assert!(features("no-xor").allow(&program), "{name}");
    }
    assert_eq!(features("recursion, not").to_string(), "case,functions,recursion,not");
    assert!("datta".parse::<Features>().unwrap_err().help().unwrap().contains("`data`"));
}
