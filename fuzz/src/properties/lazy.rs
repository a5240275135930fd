//! The lazy machine does what its reference does, and what a strict run says that it must.

use zarf_evidence::Named;
use zarf_isa::{Binary, Ending, Fault, Inputs, Listing, Program, Run};
use zarf_machine::{lazy, strict};
use zarf_semantics::need::{self, Relation};

use super::{Checked, Property, Trial, engines};
use crate::Planted;

/// How much of a value is evaluated. It may be infinite, and each node costs the reference some fuel.
const VALUE_NODES: usize = 200;
/// The heap and the stacks of the run that collects at every allocation. Each collection reads them all.
const STRESSED_WORDS: usize = 256;

impl Trial<'_> {
    /// Runs what there is on the lazy engines, checked or not.
    pub(super) fn run_lazily(
        &mut self,
        program: Option<&Program>,
        binary: Option<&Binary>,
    ) -> Checked {
        let mut runs = Vec::with_capacity(3);
        if let Some(program) = program {
            runs.push(("the call-by-need interpreter", self.by_need(program)?));
        }
        if let Some(binary) = binary {
            let options = self.lazy_options();
            let run = self.on_lazy_machine(binary, options)?;
            // Where a binary is malformed, the two machines may lose their place differently.
            if program.is_some() {
                self.beside_strict(binary, &run)?;
            }
            runs.push(("the lazy machine", run));
            let small = options.with_heap(Some(STRESSED_WORDS)).with_stack(Some(STRESSED_WORDS));
            let run = self.on_lazy_machine(binary, small.with_collect_always(true))?;
            if run.ending != Ending::OutOfMemory {
                runs.push(("the lazy machine, collecting at every allocation", run));
            }
        }
        // A strict program may well loop lazily, where nothing demands the read that would end it.
        self.is_conclusive &=
            !self.case.lazy || !runs.iter().any(|(_, run)| run.ending.is_cut_off());
        let renamed =
            |found: zarf_campaign::Violation| Property::LazyEnginesAgree.violated(found.message);
        engines::agree(&runs, self.fuel()).map_err(renamed)
    }

    fn lazy_options(&self) -> lazy::Options {
        let plant = if let Some(Planted::Lazy(it)) = self.tools.planted { Some(it) } else { None };
        let options = lazy::Options::default().with_fuel(Some(self.fuel()));
        options.with_value_nodes(Some(VALUE_NODES)).with_plant(plant)
    }

    fn by_need(&mut self, program: &Program) -> Checked<Run> {
        let options = zarf_semantics::Options::default().with_fuel(Some(self.fuel()));
        let Trial { case, gauges, tally, .. } = self;
        let observer = |rule: need::Rule| tally.hit(gauges.lazy.rules, rule.index());
        let outcome =
            need::observe(program, &case.inputs, &options.with_value_nodes(VALUE_NODES), observer);
        let is_recursive = program.first_recursive_let().is_some();
        let needs_itself = outcome.run.ending == Ending::Fault(Fault::NeedsItself);
        tally.add(gauges.lazy.recursive, u64::from(is_recursive));
        tally.add(gauges.lazy.needs_itself, u64::from(needs_itself));
        let place =
            || outcome.site.map(|site| format!("`{}`", Listing::new(program).instruction(site)));
        self.progress(&outcome.run, "the call-by-need interpreter", place)?;
        Ok(outcome.run)
    }

    /// Runs with short cuts, and again move by move. That must change nothing, not even the cycles.
    fn on_lazy_machine(&mut self, binary: &Binary, options: lazy::Options) -> Checked<Run> {
        let Trial { case, gauges, tally, .. } = self;
        let mut machine = lazy::Machine::new(binary, &case.inputs, options);
        let quick = machine.clone().finish();
        while machine.step_observed(&mut |state, _| tally.hit(gauges.lazy.states, state.index())) {}
        let slow = machine.finish();
        if quick != slow {
            let [quick, slow] = [quick, slow].map(|it| {
                format!("{} after {} cycles", engines::ending(&it.run.ending), it.cycles)
            });
            let message = format!("the lazy machine {quick}, but move by move it {slow}");
            return Err(Property::LazyEnginesAgree.violated(message));
        }
        self.progress(&quick.run, "the lazy machine", || Some(format!("word {}", quick.word?)))?;
        Ok(quick.run)
    }

    /// What is accepted has no fault, unless it has a `let rec` and a thunk that needs itself.
    fn progress(&self, run: &Run, engine: &str, place: impl FnOnce() -> Option<String>) -> Checked {
        match run.ending {
            Ending::Fault(Fault::NeedsItself) if self.case.lazy => Ok(()),
            Ending::Fault(fault) if self.is_accepted => {
                let place = place().map(|place| format!(" at {place}")).unwrap_or_default();
                let message = format!("it is accepted, but {engine} faults with {fault}{place}");
                Err(Property::LazyProgress.violated(message))
            }
            _ => Ok(()),
        }
    }

    /// A strict run that finishes with no input at all has read none, and so says what the lazy one gives.
    fn beside_strict(&mut self, binary: &Binary, lazy: &Run) -> Checked {
        let options = strict::Options::default().with_fuel(Some(self.fuel()));
        let strict =
            strict::run(binary, &Inputs::new(), options.with_value_nodes(Some(VALUE_NODES))).run;
        if !matches!(strict.ending, Ending::Finished(_)) {
            return Ok(());
        }
        self.tally.add(self.gauges.lazy.beside_strict, 1);
        let message = match Relation::of(&strict, lazy, || false) {
            Relation::WrongWrite(port, word) => {
                format!(
                    "the lazy machine writes {word} to port {port} more often than the strict one"
                )
            }
            Relation::WrongEnding => {
                let [strict, lazy] = [&strict, lazy].map(|run| engines::ending(&run.ending));
                format!("with no input read, the strict machine {strict}, but the lazy one {lazy}")
            }
            _ => return Ok(()),
        };
        Err(Property::LazyAsStrict.violated(message))
    }
}
