//! The lazy machine against the strict one, on the programs of Table 5.2.

use zarf_isa::{Inputs, Program, assemble};
use zarf_machine::{lazy, strict};

use crate::measure::side_by_side;
use crate::{Row, Target};

/// Each program, with its size in the paper.
const PROGRAMS: [(&str, &str, i32); 4] = [
    ("fibonacci", include_str!("../../../examples/micro/fibonacci.zarf"), 100),
    ("hanoi", include_str!("../../../examples/micro/hanoi.zarf"), 10),
    ("quicksort", include_str!("../../../examples/micro/quicksort.zarf"), 100),
    ("matrix", include_str!("../../../examples/micro/matrix.zarf"), 10),
];
/// The runs are short, so each round repeats them for about this many steps.
const STEPS: u64 = 1_000_000;

pub(crate) fn rows() -> Vec<Row> {
    PROGRAMS.into_iter().map(row).collect()
}

fn row((name, source, size): (&str, &str, i32)) -> Row {
    let program: Program = source.parse().expect("it parses");
    let binary = assemble(&program).expect("it assembles");
    let mut inputs = Inputs::new();
    inputs.feed(0, [size]);

    let lazily = || lazy::run(&binary, &inputs, Default::default());
    let strictly = || strict::run(&binary, &inputs, Default::default());
    let (by_lazy, by_strict) = (lazily(), strictly());
    assert_eq!(by_lazy.run.ending, by_strict.run.ending, "both give one value");

    let runs = STEPS / by_strict.run.steps;
    let repeated = |run: &dyn Fn() -> strict::Outcome| (0..runs).map(|_| run().cycles).sum::<u64>();
    let times = side_by_side(|| repeated(&lazily), || repeated(&strictly));
    let [lazy, strict] = times.map(|milliseconds| 1e3 * milliseconds / runs as f64);
    Row {
        what: format!("lazy machine's time over the strict one's, on `{name}` {size}"),
        figure: lazy / strict,
        target: Target::AtMost(3.0),
        detail: format!("{lazy:.1} µs and {strict:.1} µs a run"),
    }
}
