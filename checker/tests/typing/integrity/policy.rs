//! What a program declares, and when two runs differ by that.

use zarf_checker::Refusal;
use zarf_checker::integrity::{self, Difference, Options, Policy};
use zarf_evidence::RuleSet;
use zarf_isa::{Direction, Ending, Run, Value};

fn policy(text: &str) -> Policy {
    Policy::new(&crate::load(text, &RuleSet::mended()).0).unwrap()
}

#[test]
fn only_a_port_that_is_declared_trusted_is() {
    let policy = policy(
        "port in 7 trusted  port in 2 trusted  port in 3 untrusted  port out 3 trusted  port out 7 untrusted",
    );
    assert_eq!((policy.trusted_inputs(), policy.trusted_outputs()), (&[2, 7][..], &[3][..]));
    let trusted = |way| Vec::from_iter((0..9).filter(|&port| policy.trusts(way, port)));
    assert_eq!((trusted(Direction::In), trusted(Direction::Out)), (vec![2, 7], vec![3]));
}

#[test]
fn a_port_is_declared_once() {
    for (way, name) in [("in", "input"), ("out", "output")] {
        // The parser refuses this too, so it is done to the syntax tree.
        let (mut program, _) = crate::load(&format!("port {way} 4 trusted"), &RuleSet::mended());
        program.ports.extend_from_within(..);
        let refusal = integrity::infer(&program, &Options::default());
        let Err(Refusal::Rejected(error)) = refusal else { panic!("{way}") };
        assert_eq!(error.message(), format!("{name} port 4 is declared twice"));
    }
}

#[test]
fn there_is_something_to_check_with_a_trusted_output_or_a_demand() {
    // Whether it is empty, trusts the result of `main`, and has any other demand.
    for (text, expected) in [
        ("port in 0 trusted  fun main : Int@U = result 0", [true, false, false]),
        ("port out 0 trusted", [false, false, false]),
        ("fun main : Int@T = result 0", [false, true, false]),
        ("fun main : Int@T = result 0  data D = D Int@T", [false, true, true]),
        ("fun main : List Int@T = result Nil", [false, false, true]),
        ("fun f (g : Int@T -> Int) : Int = result 0", [false, false, true]),
        ("data D = D Int (Int -> Box Int@T)", [false, false, true]),
    ] {
        let it = policy(text);
        assert_eq!([it.is_empty(), it.trusts_result(), it.has_demands()], expected, "{text}");
    }
}

#[test]
fn runs_differ_in_a_trusted_write_or_a_trusted_result() {
    use Difference::{Result, Write};
    let done =
        |result, writes: &[_]| Run::new(Ending::Finished(Value::int(result)), writes.to_vec(), 0);
    let cut = |writes: &[_]| Run::new(Ending::OutOfFuel, writes.to_vec(), 0);
    let ports = "port out 0 trusted  port out 2 trusted";
    let (plain, strict) = (policy(ports), policy(&format!("{ports}  fun main : Int@T = result 0")));
    #[rustfmt::skip]
    let table = [
        (done(1, &[(0, 5), (1, 6)]), done(1, &[(1, 7), (1, 8), (0, 5)]), None),
        (done(1, &[(0, 5), (0, 6)]), done(2, &[(0, 5), (0, 7)]), Some(Write(1))),
        (cut(&[(0, 5)]), cut(&[(2, 5)]), Some(Write(0))),
        (done(1, &[(0, 5)]), cut(&[(0, 5), (0, 6)]), Some(Write(1))),
        (cut(&[(0, 5)]), done(1, &[(0, 5), (0, 6)]), None),
        (cut(&[(0, 5)]), done(1, &[(0, 5)]), None),
        (cut(&[]), Run::new(Ending::InputExhausted(1), Vec::new(), 0), None),
        (done(1, &[(0, 5)]), done(2, &[(0, 5)]), Some(Result)),
    ];
    for (a, b, expected) in &table {
        for (a, b) in [(a, b), (b, a)] {
            assert_eq!(strict.difference(a, b), *expected, "{a:?} and {b:?}");
            assert_eq!(
                plain.difference(a, b),
                expected.filter(|&it| it != Result),
                "{a:?} and {b:?}"
            );
        }
    }
}
