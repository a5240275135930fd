//! Proofs that are wrong in one obligation, as the check and its printed script see them.

use zarf_netlist::{Builder, Sort, Wire};

use super::*;
use crate::word::tests::answers;

/// A counter that goes from 0 to 9, and round again.
fn counter(b: &Builder) -> Wire<'_> {
    let count = b.register("count", 4).init(0);
    count.set(count.eq(9).mux(0, count + 1));
    count
}

fn proof(b: &Builder, stages: &[(Wire<'_>, usize)]) -> Box<Proof> {
    let stages = stages.iter().map(|&(holds, cycles)| Stage { holds: holds.id(), cycles });
    Box::new(Proof { netlist: b.netlist().clone(), stages: stages.collect() })
}

/// Why the stages do not exclude `bad`, if they do not. The script must fail at the same query.
fn flaw(bad: Wire<'_>, stages: &[(Wire<'_>, usize)]) -> Option<String> {
    let b = bad.builder();
    let script = Certificate { proof: proof(b, stages), bad: bad.id() }.to_smtlib("");
    let meanings = script.lines().filter_map(|line| line.strip_prefix("; So ")?.strip_suffix('.'));
    let answers = answers(&script);
    assert_eq!(answers.len(), 2 * stages.len() + 1);
    let flaw = meanings.zip(answers).find(|(_, sat)| *sat).map(|(meaning, _)| meaning.to_owned());
    match Certificate::check(&b.netlist(), bad.id(), proof(b, stages), &Limits::default()) {
        Ok(_) => assert_eq!(flaw, None),
        Err(Refusal::Wrong(why)) => {
            assert_eq!(why.strip_prefix("it is false that "), flaw.as_deref())
        }
        Err(refusal) => panic!("{refusal:?}"),
    }
    flaw
}

#[track_caller]
fn refused(bad: Wire<'_>, stages: &[(Wire<'_>, usize)], why: &str) {
    let flaw = flaw(bad, stages).expect("the proof is refused");
    assert!(flaw.contains(why), "{flaw}");
}

#[test]
fn accepts_a_true_proof() {
    let b = Builder::new("");
    let count = counter(&b);
    assert_eq!(flaw(count.eq(12), &[(count.ule(9), 1)]), None);
    assert_eq!(flaw(count.eq(12), &[(count.ne(12), 3)]), None);
}

#[test]
fn refuses_each_kind_of_false_proof() {
    let b = Builder::new("");
    let count = counter(&b);
    let bad = count.eq(12);
    refused(bad, &[(b.bit(false), 1)], "first cycle");
    refused(bad, &[(count.ult(2), 3)], "first 3 cycles");
    refused(bad, &[(count.ne(0), 3)], "first 3 cycles");
    refused(bad, &[(count.ne(12), 2)], "last 2 cycles");
    refused(bad, &[(count.ule(9), 0)], "last 0 cycles");
    refused(bad, &[(b.bit(true), 1)], "the claim");
    refused(bad, &[], "the claim");
}

#[test]
fn a_stage_may_rest_only_on_those_before_it() {
    let b = Builder::new("");
    let count = counter(&b);
    let (bad, strong, weak) = (count.eq(12), (count.ule(9), 1), (count.ne(12), 2));
    assert_eq!(flaw(bad, &[strong, weak]), None);
    refused(bad, &[weak, strong], "invariant 1 holds if");
    refused(bad, &[strong, (count.ne(5), 1)], "invariant 2 holds if");
    refused(bad, &[strong, (b.bit(false), 1)], "invariant 2 holds in");
    let checked =
        Certificate::check(&b.netlist(), bad.id(), proof(&b, &[strong, weak]), &Limits::default());
    assert_eq!(checked.unwrap().induction_depth(), 2);
}

#[test]
fn a_constraint_holds_until_the_failure_and_no_longer() {
    let b = Builder::new("");
    let count = counter(&b);
    b.constrain("every run ends", count.ne(2));
    refused(count.eq(1), &[(count.ne(1), 3)], "first 3 cycles");
    assert_eq!(flaw(count.eq(2), &[]), None);
    assert_eq!(flaw(count.eq(3), &[(count.ult(2), 4)]), None);
}

#[test]
fn a_first_value_that_depends_on_itself_binds_the_first_cycle_alone() {
    let b = Builder::new("");
    let [kept, rising] = ["kept", "rising"].map(|name| b.register(name, 4));
    [kept, rising].into_iter().for_each(|register| _ = register.init(register & 1));
    rising.set(rising + 1);
    assert_eq!(flaw(kept.eq(2), &[(kept.ule(1), 1)]), None);
    refused(kept.eq(1), &[(kept.eq(0), 1)], "first cycle");
    refused(rising.eq(2), &[(rising.ule(1), 2)], "first 2 cycles");
    refused(rising.eq(3), &[(rising.ne(3), 1)], "last cycle");
}

#[test]
fn a_state_with_no_next_value_is_free_after_the_first_cycle() {
    let b = Builder::new("");
    let loose = b.state("loose", Sort::Bits(1)).init(0);
    refused(loose, &[(!loose, 1)], "last cycle");
}

#[test]
fn a_proof_may_add_only_registers_that_watch() {
    let checked = |change: fn(Wire<'_>)| {
        let b = Builder::new("");
        let count = counter(&b);
        b.constrain("", count.ne(14));
        let (bad, netlist) = (count.eq(12).id(), b.netlist().clone());
        change(count);
        Certificate::check(&netlist, bad, proof(&b, &[(count.ule(9), 1)]), &Limits::default())
    };
    let changes: [fn(Wire<'_>); 5] = [
        |count| count.builder().constrain("", count.ult(3)),
        |count| _ = count.builder().take_constraints(),
        |count| count.set(count),
        |count| _ = count.init(1),
        |count| {
            let impossible = count.builder().register("", 1);
            impossible.init(!impossible);
        },
    ];
    for change in changes {
        assert!(matches!(checked(change), Err(Refusal::Wrong(why)) if why.contains("another")));
    }
    assert!(checked(|count| count.builder().register("", 4).init(3).set(count)).is_ok());
    assert!(checked(|count| count.builder().register("", 4).set(count)).is_ok());
}

#[test]
fn a_netlist_with_other_logic_is_another_netlist() {
    let netlist = |width, ops: &[BinaryOp]| {
        let b = Builder::new("");
        let (x, y) = (b.input("x", width), b.input("y", width));
        ops.iter().for_each(|&op| _ = x.binary(op, y));
        b.finish()
    };
    let given = netlist(2, &[BinaryOp::Eq]);
    assert!(only_watches(&netlist(2, &[BinaryOp::Eq, BinaryOp::Ult]), &given));
    assert!(!only_watches(&netlist(2, &[BinaryOp::Ult, BinaryOp::Eq]), &given));
    assert!(!only_watches(&netlist(1, &[BinaryOp::Eq]), &given));
    assert!(!only_watches(&netlist(2, &[]), &given));
}

#[test]
fn a_check_that_is_stopped_gives_no_certificate() {
    let b = Builder::new("");
    let (bad, limits) = (b.bit(false).id(), Limits::default());
    limits.finish();
    let checked = Certificate::check(&b.netlist(), bad, proof(&b, &[]), &limits);
    assert!(matches!(checked, Err(Refusal::Unfinished(Halt::Stopped))));
}

#[test]
fn memories_that_are_filled_with_an_unknown_can_be_compared() {
    for index in [1, 8] {
        let b = Builder::new("");
        let [x, y] = ["x", "y"].map(|name| b.input(name, 4));
        let [at, other] = ["at", "other"].map(|name| b.input(name, index));
        let (xs, ys) = (x.fill(index), y.fill(index));
        assert_eq!(flaw(x.eq(y) & xs.ne(ys), &[]), None);
        assert_eq!(flaw(x.ne(y) & xs.write(at, y).eq(ys), &[]), None);
        assert_eq!(flaw(x.ne(y) & xs.write(0, y).eq(ys), &[]), None);
        // Two writes can cover the small memory, and not the large one.
        let covered = x.ne(y) & xs.write(at, y).write(other, y).eq(ys);
        assert_eq!(flaw(covered, &[]).is_some(), index == 1);
        refused(xs.ne(ys), &[], "the claim");
        refused(xs.write(1, y).ne(xs), &[], "the claim");
    }
}
