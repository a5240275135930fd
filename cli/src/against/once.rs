//! One case, put to a command: `diff`, `fuzz --replay` and `replay`.

use serde_json::json;
use zarf_evidence::Verdict;
use zarf_fuzz::Case;

use super::{Fared, Flags, Lapse, Line};
use crate::report::Report;

/// What came of it, in the verdicts of `diff`.
pub(crate) struct Judged {
    pub(crate) verdict: Verdict,
    pub(crate) detail: String,
    pub(crate) lapse: Option<Box<Lapse>>,
}

impl Flags {
    pub(crate) fn judge(&self, case: &Case, fuel: u64) -> Result<Judged, Report> {
        let peer = self.meet(crate::fuzz::interruption())?;
        let (verdict, detail) = match peer.judge(&mut Line::default(), case, fuel) {
            Err(lapse) => {
                let detail = lapse.violation.message.clone();
                return Ok(Judged { verdict: Verdict::Disagree, detail, lapse: Some(lapse) });
            }
            Ok(Fared::Agreed { is_in_full: true }) => {
                (Verdict::Agree, "the command says what zarf does")
            }
            Ok(Fared::Agreed { .. }) => {
                (Verdict::Agree, "the command says what zarf does, but gives no value")
            }
            Ok(Fared::Declined) => {
                (Verdict::Unknown, "the command met a limit, or does not support this")
            }
            Ok(Fared::Unasked) => (
                Verdict::Unknown,
                "the command was not asked: zarf's own run meets a limit, or the program is ill typed and the command does not take such",
            ),
            Ok(Fared::Interrupted) => (Verdict::Unknown, "interrupted"),
        };
        Ok(Judged { verdict, detail: detail.to_owned(), lapse: None })
    }
}

impl Judged {
    /// Adds what the command complained of, and the field `against`.
    pub(crate) fn add_to(&self, report: Report) -> Report {
        let mut field = json!({ "verdict": self.verdict, "detail": self.detail });
        let Some(lapse) = &self.lapse else { return report.field("against", field) };
        field["property"] = json!(lapse.violation.property);
        (field["reply"], field["stderr"]) = (json!(lapse.reply), json!(lapse.stderr));
        lapse.quote(report).field("against", field)
    }

    /// The report in the verdicts of `fuzz`.
    pub(crate) fn as_test(&self) -> Report {
        let verdict = match self.verdict {
            Verdict::Agree => Verdict::Passed,
            Verdict::Disagree => Verdict::Failed,
            other => other,
        };
        let report = self.add_to(Report::new(verdict));
        match &self.lapse {
            Some(lapse) => report.field("failure", &lapse.violation).summary(&lapse.violation),
            None => report.summary(&self.detail),
        }
    }
}
