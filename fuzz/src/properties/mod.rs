//! What must hold of every case. Each property has a file; this one gathers their evidence, once.

mod accepted;
mod checkers;
mod engines;
mod inhabit;
mod lazy;
mod machine_preservation;
mod preservation;
mod progress;
mod round_trip;
mod tools;
mod within_bound;

use zarf_campaign::{Tally, Violation};
use zarf_checker::{Accepted, Options, Refusal, rules, stream};
use zarf_evidence::{Named, RuleSet};
use zarf_isa::{Binary, Program, Run, disassemble};
use zarf_machine::strict;
use zarf_semantics::{big, small};

use crate::case::Origin;
use crate::measures::Gauges;
use crate::{Case, Scope, Specimen};
pub use tools::Tools;

/// The steps that a run may take.
const FUEL: u64 = 20_000;
/// The same for a damaged program, which is in an endless loop if it runs for long.
const DAMAGED_FUEL: u64 = 2_500;
/// How much of a final value is compared. One that shares its parts can be vast as a tree.
const VALUE_NODES: usize = 4096;
/// The fewest words of the heap that the machine tries first, so that collections happen.
const SMALL_HEAP: usize = 32;
/// The words of the stack that go with it. Each collection reads them all.
const SMALL_STACK: usize = 512;

zarf_evidence::named! {
    /// What a [`Fuzzer`](crate::Fuzzer) tests.
    #[non_exhaustive]
    pub enum Property {
        /// A well-typed program is accepted.
        Accepted = "accepted",
        /// The checkers give one verdict, and those of binaries refuse at the same word.
        CheckersAgree = "checkers-agree",
        /// An accepted program never faults or gets stuck on an interpreter.
        Progress = "progress",
        /// After every small step, the values have the types that the rules gave their variables.
        Preservation = "preservation",
        /// So do the values in the machine's frames, by the streaming checker's types.
        MachinePreservation = "machine-preservation",
        /// A binary that a checker passes never faults on the machine.
        PassedNeverFaults = "passed-never-faults",
        /// The engines give one ending and the same outputs.
        EnginesAgree = "engines-agree",
        /// Printing and parsing, and assembling and disassembling, change nothing.
        RoundTrip = "round-trip",
        /// If the integrity types accept a program, its untrusted inputs change no trusted output.
        Noninterference = "noninterference",
        /// On the lazy engines, what is accepted has no fault but a thunk that needs itself.
        LazyProgress = "lazy-progress",
        /// The lazy machine gives the ending and the outputs of the call-by-need interpreter.
        LazyEnginesAgree = "lazy-engines-agree",
        /// A program that finishes strictly with no input read gives the same value lazily, and no other write.
        LazyAsStrict = "lazy-as-strict",
        /// No call on the strict machine takes more cycles than its bound.
        WithinBound = "within-bound",
    }
}

impl Property {
    fn violated(self, message: impl Into<String>) -> Violation {
        Violation::new(self.name(), message)
    }
}

type Checked<T = ()> = Result<T, Violation>;
type Verdict = Result<Accepted, Refusal>;

pub(crate) fn test(
    case: &Case,
    rules: &RuleSet,
    tools: &mut Tools,
    gauges: &Gauges,
    tally: &mut Tally,
) -> Checked {
    tally.add(gauges.instructions, case.instructions as u64);
    if let Specimen::Program(program) = &case.specimen
        && tools.scope == Scope::All
        && matches!(case.origin, Origin::Labelled | Origin::Given)
    {
        crate::integrity::holds(program, &case.inputs, rules, &gauges.integrity, tally)
            .map_err(|leak| Property::Noninterference.violated(leak))?;
        if case.origin == Origin::Labelled {
            return Ok(());
        }
    }
    let options = Options::default().with_lazy(case.lazy);
    let mut trial = Trial {
        case,
        rules,
        options,
        tools,
        gauges,
        tally,
        is_accepted: false,
        is_cut_off: None,
        is_conclusive: true,
    };
    let outcome = match &case.specimen {
        Specimen::Program(program) if rules.is_mended() => trial.program(program),
        Specimen::Program(program) => trial.program_by_other_rules(program),
        Specimen::Image(image) => trial.image(image),
    };
    trial.count();
    outcome
}

/// The test of one case.
struct Trial<'a> {
    case: &'a Case,
    rules: &'a RuleSet,
    options: Options,
    tools: &'a mut Tools,
    gauges: &'a Gauges,
    tally: &'a mut Tally,
    is_accepted: bool,
    /// Whether a run ended out of fuel or memory, once there have been runs.
    is_cut_off: Option<bool>,
    is_conclusive: bool,
}

impl Trial<'_> {
    fn program(&mut self, program: &Program) -> Checked {
        let binary = round_trip::assembled(program, self.tools)?;
        self.check(Some(program), binary.image())?;
        self.run(Some(program), Some(&binary))?;
        if self.tools.scope < Scope::All {
            return Ok(());
        }
        self.run_lazily(Some(program), Some(&binary))?;
        round_trip::text(program, &binary, self.tools)?;
        round_trip::binary(&binary, self.is_accepted, self.tools)
    }

    fn image(&mut self, image: &[u32]) -> Checked {
        let binary = Binary::from_image(image.to_vec());
        let program = binary.as_ref().map_err(Clone::clone).and_then(disassemble);
        self.check(program.as_ref().ok(), image)?;
        if let Ok(binary) = &binary {
            self.run(program.as_ref().ok(), Some(binary))?;
        }
        if self.tools.scope < Scope::All {
            return Ok(());
        }
        self.run_lazily(program.as_ref().ok(), binary.as_ref().ok())?;
        round_trip::readable(program.as_ref(), self.is_accepted, self.tools)
    }

    fn program_by_other_rules(&mut self, program: &Program) -> Checked {
        let verdict = self.by_rules(program);
        accepted::as_by_mended_rules(program, self.options, &verdict)?;
        self.is_accepted = verdict.is_ok();
        match (self.is_accepted, self.case.lazy && program.first_recursive_let().is_some()) {
            (true, true) => self.run_lazily(Some(program), None),
            (true, false) => self.run(Some(program), None),
            (false, _) => Ok(()),
        }
    }

    fn by_rules(&mut self, program: &Program) -> Verdict {
        let observer = self.gauges.typing_rules.observer(self.tally);
        rules::check_observed(program, self.options, &self.tools.typing_rules(self.rules), observer)
    }

    fn by_beu(&mut self, image: &[u32]) -> Option<zarf_hardware::Verdict> {
        let observer = self.gauges.beu_states.observer(self.tally);
        let check = self.tools.bench()?.check_observed(image, self.case.lazy, observer);
        if self.case.origin == Origin::Generated {
            self.tally.add(self.gauges.beu_cycles, check.cycles);
            self.tally.add(self.gauges.beu_instructions, self.case.instructions as u64);
        }
        Some(check.verdict)
    }

    fn check(&mut self, program: Option<&Program>, image: &[u32]) -> Checked {
        let by_rules = program.map(|program| self.by_rules(program));
        let by_stream = self.tools.by_stream(image, self.options);
        let by_beu = self.by_beu(image);
        self.is_accepted = by_stream.is_ok() || by_beu == Some(zarf_hardware::Verdict::Passed);
        self.is_conclusive &= checkers::agree(by_rules.as_ref(), &by_stream, by_beu)?;
        if matches!(self.case.origin, Origin::Generated | Origin::Reencoded) {
            by_rules.iter().chain([&by_stream]).try_for_each(accepted::by_construction)?;
            by_beu.into_iter().try_for_each(accepted::by_beu)?;
        }
        Ok(())
    }

    /// Runs what there is on every engine that takes it, checked or not.
    fn run(&mut self, program: Option<&Program>, binary: Option<&Binary>) -> Checked {
        // No strict engine has a meaning for `let rec`. If strict rules accept one, that is their fault.
        let is_strict = program.is_none_or(|program| program.first_recursive_let().is_none());
        if !is_strict && (self.case.lazy || !self.is_accepted) {
            return Ok(());
        }
        let options = self.tools.interpreter_options(self.rules).with_fuel(Some(self.fuel()));
        let mut runs = Vec::with_capacity(4);
        if let Some(program) = program {
            runs.extend(self.interpret(program, &options)?);
        }
        if let Some(binary) = binary {
            runs.push(("the machine", self.execute(binary)?));
        }
        let is_cut_off = runs.iter().any(|(_, run)| run.ending.is_cut_off());
        self.is_cut_off = Some(is_cut_off);
        self.is_conclusive &= !is_cut_off;
        if self.is_accepted && self.case.is_deep && self.tools.scope == Scope::All {
            runs.extend(self.preserve(program, binary, &options)?);
        }
        engines::agree(&runs, self.fuel())?;
        binary.map_or(Ok(()), |binary| self.within_bound(binary))
    }

    fn fuel(&self) -> u64 {
        let is_damaged = matches!(self.case.origin, Origin::NearMiss | Origin::Mutant);
        if is_damaged && self.rules.is_mended() { DAMAGED_FUEL } else { FUEL }
    }

    fn machine_options(&self) -> strict::Options {
        self.tools.machine_options().with_fuel(Some(self.fuel()))
    }

    fn interpret(
        &mut self,
        program: &Program,
        options: &zarf_semantics::Options,
    ) -> Checked<[(&'static str, Run); 2]> {
        let Trial { case, gauges, tally, .. } = self;
        let big =
            big::observe(program, &case.inputs, options, gauges.big_step_rules.observer(tally));
        let small =
            small::observe(program, &case.inputs, options, gauges.small_step_rules.observer(tally));
        let outcomes = [("the big-step interpreter", big), ("the small-step interpreter", small)];
        if self.is_accepted {
            outcomes
                .iter()
                .try_for_each(|(engine, outcome)| progress::of_program(program, engine, outcome))?;
        }
        Ok(outcomes.map(|(engine, outcome)| (engine, outcome.run)))
    }

    fn execute(&mut self, binary: &Binary) -> Checked<Run> {
        let options = self.machine_options();
        let inputs = &self.case.inputs;
        // A run that is observed stays on the datapath, and any other takes the express loop where it can.
        let mut run = |options| {
            let mut observer = self.gauges.machine_states.observer(self.tally);
            let machine = strict::Machine::new(binary, inputs, options);
            let observed = machine.clone().finish_observed(|state, _| observer(state));
            engines::same_cost(&observed, &machine.finish()).map(|()| observed)
        };
        // The express loop leaves the last 16 words of a heap to the datapath.
        let heap = SMALL_HEAP << (binary.image().len() % 3);
        let mut outcome = run(options.with_heap(Some(heap)).with_stack(Some(SMALL_STACK)))?;
        if outcome.run.ending == zarf_isa::Ending::OutOfMemory {
            outcome = run(options)?;
        }
        if self.is_accepted {
            progress::of_binary(&outcome)?;
        }
        Ok(outcome.run)
    }

    /// Tests preservation. That takes one more run of the machine, which is returned if it came to an end.
    fn preserve(
        &mut self,
        program: Option<&Program>,
        binary: Option<&Binary>,
        options: &zarf_semantics::Options,
    ) -> Checked<Option<(&'static str, Run)>> {
        let inputs = &self.case.inputs;
        if let Some(program) = program
            && let Ok(typing) = rules::infer(program, self.options, self.rules)
        {
            self.is_conclusive &= preservation::holds(program, &typing, inputs, options)?;
        }
        let Some(binary) = binary else { return Ok(None) };
        let Ok(typing) = stream::infer(binary.image(), self.options) else { return Ok(None) };
        let run = machine_preservation::holds(
            binary,
            &typing,
            inputs,
            self.machine_options().with_collect_always(true),
        )?;
        self.is_conclusive &= run.is_some();
        Ok(run.map(|run| ("the machine, collecting at every allocation", run)))
    }

    fn count(self) {
        let Trial { gauges, tally, .. } = self;
        tally.add(gauges.inconclusive, u64::from(!self.is_conclusive));
        let (all, accepted) = match self.case.origin {
            Origin::Generated => {
                tally.add(gauges.well_typed, 1);
                tally.add(gauges.run, u64::from(self.is_cut_off.is_some()));
                return tally.add(gauges.cut_off, u64::from(self.is_cut_off == Some(true)));
            }
            Origin::NearMiss => (gauges.near_misses, gauges.near_misses_accepted),
            Origin::Mutant | Origin::Reencoded => (gauges.binaries, gauges.binaries_accepted),
            Origin::Labelled | Origin::Given => return,
        };
        tally.add(all, 1);
        tally.add(accepted, u64::from(self.is_accepted));
    }
}
