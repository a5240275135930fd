//! A verdict with its evidence, in any language.

use serde::Serialize;
use serde_json::{Map, Value};

use crate::{Diagnostic, Verdict};

/// What a [`Calculus`](crate::Calculus) answers. People see the diagnostics, the lines and the summary;
/// programs get the diagnostics and the fields.
///
/// ```
/// use zarf_evidence::{Outcome, Verdict};
///
/// let outcome = Outcome::new(Verdict::Finished, "6, in 2 steps").with_field("value", "6").with_field("steps", 2);
/// assert_eq!(outcome.fields["value"], "6");
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Outcome {
    /// The answer in a word.
    pub verdict: Verdict,
    /// What follows that word, on the same line.
    pub summary: String,
    /// What stands above that line.
    pub lines: Vec<String>,
    /// What was refused or went wrong, and where.
    pub diagnostics: Vec<Diagnostic>,
    /// The fields of `--json`, but for `verdict` and `errors`.
    pub fields: Map<String, Value>,
}

impl Outcome {
    /// A verdict, and why in a line.
    pub fn new(verdict: Verdict, summary: impl Into<String>) -> Outcome {
        let (lines, diagnostics, fields) = Default::default();
        Outcome { verdict, summary: summary.into(), lines, diagnostics, fields }
    }

    /// A verdict that one diagnostic explains.
    pub fn because(verdict: Verdict, diagnostic: Diagnostic) -> Outcome {
        Outcome::new(verdict, diagnostic.message()).with_diagnostic(diagnostic)
    }

    /// Adds a line for people.
    #[must_use]
    pub fn with_line(mut self, line: impl Into<String>) -> Outcome {
        self.lines.push(line.into());
        self
    }

    /// Adds a diagnostic.
    #[must_use]
    pub fn with_diagnostic(mut self, diagnostic: Diagnostic) -> Outcome {
        self.diagnostics.push(diagnostic);
        self
    }

    /// Sets a field for programs.
    ///
    /// # Panics
    /// If the value has no JSON form, as a map whose keys are not text.
    #[must_use]
    pub fn with_field(mut self, name: &str, value: impl Serialize) -> Outcome {
        let value = serde_json::to_value(value).expect("a field holds plain data");
        self.fields.insert(name.to_owned(), value);
        self
    }
}

/// Wrong usage, or text that cannot be parsed.
impl From<Diagnostic> for Outcome {
    fn from(diagnostic: Diagnostic) -> Outcome {
        Outcome::because(Verdict::Error, diagnostic)
    }
}
