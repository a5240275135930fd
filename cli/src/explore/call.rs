//! The call on which a user's own property fails.

use serde::{Deserialize, Serialize};
use zarf_checker::Options;
use zarf_evidence::{RuleSet, Sources, Verdict};
use zarf_fuzz::UserProperty;
use zarf_isa::{Ending, FunctionId};

use super::finding::{Files, Ports};
use crate::program::{Checker, Subject};
use crate::report::{Answer, Report};

#[derive(Serialize, Deserialize)]
pub(super) struct Call {
    pub(super) program: Files,
    /// Declarations to go after the program's own, one of which makes the call. See [`UserProperty::caller`].
    pub(super) caller: String,
    pub(super) inputs: Ports,
    pub(super) fuel: u64,
}

impl Call {
    /// The program with its caller, which it starts at.
    pub(super) fn subject(&self, sources: &mut Sources) -> Result<Subject, Report> {
        let own = self.program.subject(RuleSet::mended(), sources)?;
        Checker::before_running(&own).check(&own, Options::default()).outcome?;
        let text = match self.program.text() {
            Some(text) => text.to_owned(),
            None => own.program()?.to_string(),
        };
        let text = format!("{}\n\n{}", text.trim_end(), self.caller);
        let mut program = self.program.load(&text, &RuleSet::mended(), sources)?;
        let start = program.functions.iter().position(|it| *it.name == *UserProperty::CALLER);
        let start = start.filter(|&it| program.functions[it].parameters.is_empty());
        let damaged = || Report::error("the saved file is damaged: its `caller` makes no call");
        program.main = FunctionId(start.ok_or_else(damaged)? as u32);
        Ok(Subject::of(program, RuleSet::mended()))
    }

    pub(super) fn again(&self, sources: &mut Sources) -> Answer {
        let options = zarf_semantics::Options::default().with_fuel(Some(self.fuel));
        let run = zarf_semantics::big::run(
            self.subject(sources)?.program()?,
            &self.inputs.inputs(),
            &options,
        );
        let (verdict, detail) = match run.ending {
            Ending::Finished(value) if value.as_int().is_some_and(|it| it != 0) => {
                (Verdict::Passed, format!("the property returns {value}"))
            }
            Ending::Finished(value) => (Verdict::Failed, format!("the property returns {value}")),
            Ending::Fault(fault) => (Verdict::Failed, format!("the call faults with {fault}")),
            ending => (Verdict::Unknown, format!("the call ends as {}", ending.verdict())),
        };
        Ok(Report::new(verdict).summary(detail))
    }
}
