//! The implementations under test, each with its planted fault if it has one.

use zarf_checker::{Options, stream};
use zarf_evidence::{Diagnostic, RuleSet};
use zarf_hardware::Bench;
use zarf_isa::{Binary, Program, assemble, assemble_planted};
use zarf_machine::strict;

use super::{VALUE_NODES, Verdict};
use crate::{Planted, Scope};

/// What a job of a [`Fuzzer`](crate::Fuzzer) keeps between cases.
pub struct Tools {
    pub(super) scope: Scope,
    pub(super) planted: Option<Planted>,
    /// Made when it is first needed: other rules than the mended ones never do.
    bench: Option<Bench>,
}

impl Tools {
    pub(crate) fn new(scope: Scope, planted: Option<Planted>) -> Tools {
        Tools { scope, planted, bench: None }
    }

    pub(super) fn assemble(&self, program: &Program) -> Result<Binary, Diagnostic> {
        match self.planted {
            Some(Planted::Assembler(plant)) => assemble_planted(program, plant),
            _ => assemble(program),
        }
    }

    pub(super) fn typing_rules(&self, rules: &RuleSet) -> RuleSet {
        match self.planted {
            Some(Planted::Rules(premise)) => rules.clone().without(premise),
            _ => rules.clone(),
        }
    }

    pub(super) fn by_stream(&self, image: &[u32], options: Options) -> Verdict {
        match self.planted {
            Some(Planted::Stream(plant)) => stream::check_planted(image, options, plant),
            _ => stream::check(image, options),
        }
    }

    /// The BEU, if it is in scope.
    pub(super) fn bench(&mut self) -> Option<&mut Bench> {
        let build = || match self.planted {
            Some(Planted::Beu(plant)) => Bench::planted(plant),
            _ => Bench::new(),
        };
        (self.scope >= Scope::Beu).then(|| self.bench.get_or_insert_with(build))
    }

    pub(super) fn interpreter_options(&self, rules: &RuleSet) -> zarf_semantics::Options {
        let rules = match self.planted {
            Some(Planted::Interpreter(flaw)) => rules.clone().with_flaw(flaw),
            _ => rules.clone(),
        };
        zarf_semantics::Options::default().with_value_nodes(VALUE_NODES).with_rules(rules)
    }

    pub(super) fn machine_options(&self) -> strict::Options {
        let plant = if let Some(Planted::Strict(it)) = self.planted { Some(it) } else { None };
        strict::Options::default().with_value_nodes(Some(VALUE_NODES)).with_plant(plant)
    }
}
