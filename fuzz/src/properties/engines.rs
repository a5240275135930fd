//! The engines agree on how a run ends and on what it writes.

use zarf_isa::{Ending, Run};
use zarf_machine::strict::Outcome;

use super::{Checked, Property};

/// No engine takes this many times the steps of another, so one that seems to is in a loop of its own.
const STEP_RATIO: u64 = 32;

/// Compares runs that each had this much fuel.
pub(super) fn agree(runs: &[(&str, Run)], fuel: u64) -> Checked {
    for (position, (first, one)) in runs.iter().enumerate() {
        for (second, other) in &runs[position + 1..] {
            if let Some((this, that)) = difference(one, other, fuel) {
                let message = format!("{first} {this}, but {second} {that}");
                return Err(Property::EnginesAgree.violated(message));
            }
        }
    }
    Ok(())
}

/// The machine's two loops agree on everything, cycles and collections included.
pub(super) fn same_cost(observed: &Outcome, express: &Outcome) -> Checked {
    if observed == express {
        return Ok(());
    }
    let [one, other] = [observed, express].map(|Outcome { run, cycles, collections, .. }| {
        let (ending, steps, outputs) = (ending(&run.ending), run.steps, &run.outputs);
        format!("{ending} after {steps} steps, {cycles} cycles and {collections} collections, having written {outputs:?}")
    });
    Err(Property::EnginesAgree.violated(format!("the machine {one}, but its express loop {other}")))
}

fn difference(one: &Run, other: &Run, fuel: u64) -> Option<(String, String)> {
    let differs = |at: &usize| match (one.outputs.get(*at), other.outputs.get(*at)) {
        (None, Some(_)) => !one.ending.is_cut_off(),
        (Some(_), None) => !other.ending.is_cut_off(),
        (this, that) => this != that,
    };
    if let Some(at) = (0..one.outputs.len().max(other.outputs.len())).find(differs) {
        return Some((write(one, at), write(other, at)));
    }
    let is_excused = |run: &Run, by: &Run| run.ending.is_cut_off() && by.steps >= fuel / STEP_RATIO;
    let agrees = one.ending == other.ending || is_excused(one, other) || is_excused(other, one);
    (!agrees).then(|| (ending(&one.ending), ending(&other.ending)))
}

fn write(run: &Run, at: usize) -> String {
    match run.outputs.get(at) {
        Some((port, word)) => format!("writes {word} to port {port} as output {}", at + 1),
        None => ending(&run.ending),
    }
}

pub(super) fn ending(ending: &Ending) -> String {
    match ending {
        Ending::Finished(value) => format!("finishes with {value}"),
        Ending::InputExhausted(port) => format!("finds no word at port {port}"),
        Ending::Fault(fault) => format!("faults with {fault}"),
        Ending::OutOfFuel => "runs out of fuel".into(),
        Ending::OutOfMemory => "runs out of memory".into(),
    }
}

#[cfg(test)]
mod tests {
    use zarf_isa::{Fault, Value};

    use super::*;

    #[test]
    fn each_kind_of_difference_is_found() {
        let run = |ending, outputs: &[i32], steps| {
            Run::new(ending, outputs.iter().map(|&word| (0, word)).collect(), steps)
        };
        let one = || Ending::Finished(Value::int(1));
        let against = |steps, other| {
            agree(&[("A", run(one(), &[5], steps)), ("B", other)], 3200).map_err(|it| it.message)
        };
        let fails = |message: &str| Err(message.to_string());

        assert_eq!(against(9, run(one(), &[5], 20)), Ok(()));
        assert_eq!(
            against(9, run(Ending::Fault(Fault::Stuck), &[5], 9)),
            fails("A finishes with 1, but B faults with stuck")
        );
        assert_eq!(
            against(9, run(one(), &[], 9)),
            fails("A writes 5 to port 0 as output 1, but B finishes with 1")
        );
        assert_eq!(
            against(9, run(Ending::OutOfFuel, &[5], 3200)),
            fails("A finishes with 1, but B runs out of fuel")
        );
        assert_eq!(against(3000, run(Ending::OutOfFuel, &[], 3200)), Ok(()));
        assert!(against(3000, run(Ending::OutOfFuel, &[6], 3200)).is_err());
        assert!(against(3000, run(Ending::OutOfFuel, &[5, 5], 3200)).is_err());
    }
}
