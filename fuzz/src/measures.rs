//! What a campaign on Zarf counts.

use zarf_campaign::{Counter, Measures, Pairs, Report, Set, Tally};
use zarf_checker::rules;
use zarf_evidence::Named;
use zarf_machine::{lazy, strict};
use zarf_semantics::{big, need, small};

const INSTRUCTIONS: &str = "instructions";
const WELL_TYPED: &str = "well_typed";
const RUN: &str = "well_typed_run";
const CUT_OFF: &str = "well_typed_cut_off";
const BEU_CYCLES: &str = "well_typed_beu_cycles";
const BEU_INSTRUCTIONS: &str = "well_typed_beu_instructions";
const INCONCLUSIVE: &str = "inconclusive";

pub(crate) struct Gauges {
    pub(crate) measures: Measures,
    pub(crate) typing_rules: Steps,
    pub(crate) big_step_rules: Steps,
    pub(crate) small_step_rules: Steps,
    pub(crate) machine_states: Steps,
    pub(crate) beu_states: Steps,
    pub(crate) lazy: LazyGauges,
    pub(crate) instructions: Counter,
    pub(crate) well_typed: Counter,
    /// The generated programs that were run strictly, having no `let rec`.
    pub(crate) run: Counter,
    /// Those of them that ended out of fuel or memory.
    pub(crate) cut_off: Counter,
    pub(crate) near_misses: Counter,
    pub(crate) near_misses_accepted: Counter,
    pub(crate) binaries: Counter,
    pub(crate) binaries_accepted: Counter,
    pub(crate) beu_cycles: Counter,
    pub(crate) beu_instructions: Counter,
    /// The cases on which a limit kept some property from being tested to the end.
    pub(crate) inconclusive: Counter,
    /// The functions whose calls were timed, and those of them that have a bound.
    pub(crate) functions_timed: Counter,
    pub(crate) functions_bounded: Counter,
    pub(crate) integrity: crate::integrity::Counters,
}

/// What is counted of the lazy engines. Cases are not steered by it.
pub(crate) struct LazyGauges {
    pub(crate) rules: Set,
    pub(crate) states: Set,
    /// The programs with a `let rec` that were run, and those in which a thunk needs itself.
    pub(crate) recursive: Counter,
    pub(crate) needs_itself: Counter,
    /// The lazy runs that a strict one said the value of.
    pub(crate) beside_strict: Counter,
}

impl LazyGauges {
    fn new(measures: &mut Measures) -> LazyGauges {
        LazyGauges {
            rules: measures.set("lazy_rules", need::Rule::ALL.iter().map(|it| it.name())),
            states: measures.set("lazy_states", lazy::State::ALL.iter().map(|it| it.name())),
            recursive: measures.counter("lazy_recursive"),
            needs_itself: measures.counter("lazy_needs_itself"),
            beside_strict: measures.counter("lazy_beside_strict"),
        }
    }
}

/// The rules or states of one implementation, and which follow which.
#[derive(Clone, Copy)]
pub(crate) struct Steps {
    singles: Set,
    pairs: Pairs,
}

impl Steps {
    fn new<T: Named>(measures: &mut Measures, singles: &str, pairs: &str) -> Steps {
        let names = || T::ALL.iter().map(|member| member.name());
        Steps { singles: measures.set(singles, names()), pairs: measures.pairs(pairs, names()) }
    }

    /// Counts the steps of one run.
    pub(crate) fn observer<T: Named>(self, tally: &mut Tally) -> impl FnMut(T) {
        let mut last = None;
        move |step| {
            tally.hit(self.singles, step.index());
            if let Some(earlier) = last.replace(step.index()) {
                tally.hit_pair(self.pairs, earlier, step.index());
            }
        }
    }
}

impl Gauges {
    pub(crate) fn new() -> Gauges {
        let mut measures = Measures::new();
        Gauges {
            typing_rules: Steps::new::<rules::Rule>(
                &mut measures,
                "typing_rules",
                "typing_rule_pairs",
            ),
            big_step_rules: Steps::new::<big::Rule>(
                &mut measures,
                "big_step_rules",
                "big_step_rule_pairs",
            ),
            small_step_rules: Steps::new::<small::Rule>(
                &mut measures,
                "small_step_rules",
                "small_step_rule_pairs",
            ),
            machine_states: Steps::new::<strict::State>(
                &mut measures,
                "machine_states",
                "machine_transitions",
            ),
            beu_states: Steps::new::<zarf_hardware::State>(
                &mut measures,
                "beu_states",
                "beu_transitions",
            ),
            lazy: LazyGauges::new(&mut measures),
            instructions: measures.counter(INSTRUCTIONS),
            well_typed: measures.counter(WELL_TYPED),
            run: measures.counter(RUN),
            cut_off: measures.counter(CUT_OFF),
            beu_cycles: measures.counter(BEU_CYCLES),
            beu_instructions: measures.counter(BEU_INSTRUCTIONS),
            near_misses: measures.counter("near_misses"),
            near_misses_accepted: measures.counter("near_misses_accepted"),
            binaries: measures.counter("binaries"),
            binaries_accepted: measures.counter("binaries_accepted"),
            inconclusive: measures.counter(INCONCLUSIVE),
            functions_timed: measures.counter("functions_timed"),
            functions_bounded: measures.counter("functions_bounded"),
            integrity: crate::integrity::Counters::new(&mut measures),
            measures,
        }
    }

    pub(crate) fn is_conclusive(&self, tally: &Tally) -> bool {
        tally.count(self.inconclusive) == 0
    }

    /// For each pair of each implementation, in a fixed order, whether a tally has it.
    pub(crate) fn pairs_in(&self, tally: &Tally) -> impl Iterator<Item = bool> {
        let all = [
            self.typing_rules,
            self.big_step_rules,
            self.small_step_rules,
            self.machine_states,
            self.beu_states,
        ];
        all.into_iter().flat_map(|steps| tally.of_pairs(steps.pairs)).map(|&hits| hits > 0)
    }
}

/// The means and shares in the report of a [`Fuzzer`](crate::Fuzzer). Each is `None` where there was nothing to measure.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The instructions of the generated program that a case starts from.
    pub mean_instructions: Option<f64>,
    /// The share of well-typed programs' runs that ended out of fuel or memory, from 0 to 1.
    pub cut_off: Option<f64>,
    /// The BEU's cycles for each instruction of the well-typed programs.
    pub beu_cycles_per_instruction: Option<f64>,
    /// On how many cases a limit kept some property from being tested to the end.
    pub inconclusive: u64,
}

impl Summary {
    /// The figures of a report.
    pub fn of(report: &Report) -> Summary {
        let count = |name| report.counter(name).unwrap_or(0);
        let ratio = |part: u64, whole: u64| (whole > 0).then(|| part as f64 / whole as f64);
        Summary {
            mean_instructions: ratio(count(INSTRUCTIONS), report.cases()),
            cut_off: ratio(count(CUT_OFF), count(RUN)),
            beu_cycles_per_instruction: ratio(count(BEU_CYCLES), count(BEU_INSTRUCTIONS)),
            inconclusive: count(INCONCLUSIVE),
        }
    }
}
