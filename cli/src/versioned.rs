//! JSON files that say what they are, and in which version of that format.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use zarf_evidence::Diagnostic;

use crate::files;
use crate::report::Report;

pub(crate) struct Format {
    pub(crate) name: &'static str,
    pub(crate) version: u64,
    /// What people call such a file, and how they get one.
    pub(crate) what: &'static str,
    pub(crate) help: &'static str,
}

/// What every version of every file has.
#[derive(Serialize, Deserialize)]
struct Heading {
    #[serde(default)]
    format: String,
    version: Option<u64>,
}

fn without_mark(bytes: &[u8]) -> &[u8] {
    bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes)
}

pub(crate) fn starts_as_json(bytes: &[u8]) -> bool {
    without_mark(bytes).trim_ascii_start().starts_with(b"{")
}

impl Format {
    pub(crate) fn write(&self, path: &Path, content: &impl Serialize) -> Result<(), Report> {
        #[derive(Serialize)]
        struct File<T> {
            #[serde(flatten)]
            heading: Heading,
            #[serde(flatten)]
            content: T,
        }
        let heading = Heading { format: self.name.to_owned(), version: Some(self.version) };
        let text = serde_json::to_string(&File { heading, content })
            .map_err(|cause| Report::error(format!("cannot write {}: {cause}", path.display())))?;
        files::write(path, text + "\n")
    }

    pub(crate) fn parse<T: DeserializeOwned>(
        &self,
        path: &Path,
        bytes: &[u8],
    ) -> Result<T, Report> {
        let (name, bytes, ours) = (path.display(), without_mark(bytes), self.version);
        let damaged =
            |cause: serde_json::Error| Report::error(format!("{name} is damaged: {cause}"));
        let foreign =
            || Diagnostic::new(format!("{name} is not {}", self.what)).with_help(self.help);
        if !starts_as_json(bytes) {
            return Err(foreign().into());
        }
        match serde_json::from_slice(bytes).map_err(damaged)? {
            Heading { format, .. } if format != self.name => Err(foreign().into()),
            Heading { version: Some(version), .. } if version == ours => {
                serde_json::from_slice(bytes).map_err(damaged)
            }
            Heading { version: Some(version), .. } if version > ours => {
                let message = format!(
                    "{name} has version {version} of the format, and this zarf reads version {ours}"
                );
                Err(Diagnostic::new(message).with_help("it needs a newer zarf").into())
            }
            Heading { .. } => {
                Err(Report::error(format!("{name} is damaged: it has no valid `version`")))
            }
        }
    }
}
