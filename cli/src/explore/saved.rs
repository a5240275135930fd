//! The file that `--save` writes. docs/explorer.md describes it.

use std::path::Path;

use crate::versioned::{self, Format};

pub(super) const FORMAT: Format = Format {
    name: "zarf-counterexample",
    version: 1,
    what: "a saved counterexample",
    help: "`--save FILE.json` writes one, on `check`, `diff`, `fuzz`, `integrity`, `prove` and `verify`",
};

/// Whether a file is meant to be a saved one. No program starts with a brace.
pub(super) fn is_saved(path: &Path, bytes: &[u8]) -> bool {
    path.extension().is_some_and(|it| it == "json") || versioned::starts_as_json(bytes)
}
