//! From source text to a [`Program`], and back.

mod format;
mod lexer;
mod listing;
mod modules;
mod parser;
mod print;
mod resolve;
mod standard;
mod syntax;

use std::collections::BTreeMap;
use std::fmt;
use std::path::Path;
use std::str::FromStr;

use zarf_evidence::{Diagnostic, RuleSet, Sources};

use crate::Program;
pub use format::format;
pub use listing::Listing;
pub use resolve::Call;

/// Why source text is no program.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum LoadError {
    /// A file cannot be found, decoded or parsed, or is past a limit.
    Unreadable(Diagnostic),
    /// Names do not resolve. There is at least one diagnostic.
    Rejected(Vec<Diagnostic>),
}

impl LoadError {
    /// The places and causes.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        match self {
            LoadError::Unreadable(diagnostic) => std::slice::from_ref(diagnostic),
            LoadError::Rejected(diagnostics) => diagnostics,
        }
    }
}

impl fmt::Display for LoadError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(
            &self.diagnostics().iter().map(Diagnostic::message).collect::<Vec<_>>().join("; "),
        )
    }
}

impl std::error::Error for LoadError {}

/// Reads the program whose file at `path` has the given content. Its modules are looked for beside
/// that path, and then among the standard ones. Every file read is added to `sources`.
pub fn load(
    sources: &mut Sources,
    path: &Path,
    content: impl Into<Vec<u8>>,
    rules: &RuleSet,
) -> Result<Program, LoadError> {
    load_from(sources, Some(path), content.into(), None, rules)
}

/// As [`load`], but reads no file: all that lies beside the program is `modules`, the texts by their files' names.
pub fn load_among(
    sources: &mut Sources,
    path: &Path,
    content: impl Into<Vec<u8>>,
    modules: &BTreeMap<String, String>,
    rules: &RuleSet,
) -> Result<Program, LoadError> {
    load_from(sources, Some(path), content.into(), Some(modules), rules)
}

fn load_from(
    sources: &mut Sources,
    path: Option<&Path>,
    bytes: Vec<u8>,
    given: Option<&BTreeMap<String, String>>,
    rules: &RuleSet,
) -> Result<Program, LoadError> {
    let units = modules::parse_all(sources, path, bytes, given).map_err(LoadError::Unreadable)?;
    resolve::program(sources, &units, rules).map_err(LoadError::Rejected)
}

/// Reads a program that uses no modules but the standard ones.
impl FromStr for Program {
    type Err = LoadError;

    fn from_str(text: &str) -> Result<Program, LoadError> {
        load_from(&mut Sources::new(), None, text.into(), None, &RuleSet::mended())
    }
}

/// Reads an integer as source text writes it: decimal or `0x` hex, with an optional minus,
/// from -2^31 to 2^32-1, taken modulo 2^32.
pub fn parse_integer(text: &str) -> Option<i32> {
    lexer::integer(text).ok()
}
