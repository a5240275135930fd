use zarf_isa::Ending;
use zarf_semantics::Value;
use zarf_semantics::small::{Continuation, Control, Rule, Stepper};

use crate::{fuelled, inputs, load};

#[test]
fn the_state_can_be_seen_between_steps() {
    let (options, inputs) = (fuelled(), inputs());
    let program = load("fun main = let x = putint 4 7 in let y = id not x in result x", &options);
    let mut stepper = Stepper::new(&program, &inputs, &options);
    // A rule, and then Γ, K with its top last, and the count of writes.
    let table: [(_, &[&str], &[&str], _); 8] = [
        (Rule::Program, &[], &[], 0),
        (Rule::LetPrim, &["7"], &[], 1),
        (Rule::LetPartial, &["7", "<fun>"], &[], 1),
        (Rule::LetOversat, &["<fun>"], &["letK", "argsK"], 1),
        (Rule::ResultClo, &[], &["letK"], 1),
        (Rule::LetPrim, &[], &["letK"], 1),
        (Rule::ResultVar, &["7", "<fun>", "-8"], &[], 1),
        (Rule::ResultFinal, &[], &[], 1),
    ];
    for (steps, (rule, environment, stack, writes)) in (1..).zip(table) {
        assert_eq!(stepper.ending(), None);
        assert_eq!((stepper.step(), stepper.steps()), (Some(rule), steps));
        let shown = stepper.environment().iter().map(|it| it.show(&program, 1).to_string());
        assert_eq!(Vec::from_iter(shown), environment, "{rule}");
        let kind = |it: &_| if let Continuation::Let { .. } = it { "letK" } else { "argsK" };
        assert_eq!(Vec::from_iter(stepper.continuations().iter().map(kind)), stack, "{rule}");
        assert_eq!(stepper.outputs(), &[(4, 7)][..writes]);
    }
    assert!(matches!(stepper.control(), Control::Final(Value::Int(7))));
    assert_eq!((stepper.step(), stepper.steps()), (None, 8));
    assert_eq!(stepper.ending(), Some(&Ending::Finished(zarf_isa::Value::int(7))));
}

#[test]
fn a_copy_has_the_identity_of_its_object_and_an_equal_value_has_another() {
    let (options, inputs) = (fuelled(), inputs());
    let program = load("fun main = let a = Nil in let b = a in let c = Nil in result 0", &options);
    let mut stepper = Stepper::new(&program, &inputs, &options);
    assert_eq!((0..4).filter_map(|_| stepper.step()).last(), Some(Rule::LetCon));
    let [Value::Data(a), Value::Data(b), Value::Data(c)] = stepper.environment() else {
        panic!("{:?}", stepper.environment())
    };
    assert_eq!((a.identity() == b.identity(), a.identity() == c.identity()), (true, false));
}
