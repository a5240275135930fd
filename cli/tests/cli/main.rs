//! The `zarf` command, as users meet it.

mod against;
mod bad_input;
mod bound;
mod calculus;
mod commands;
mod designs;
mod equiv;
mod explore;
mod funtal;
mod fuzz;
mod integrity;
mod lazy;
mod lowstar;
mod programs;
mod property;
mod ribbit;
mod rules;
mod shards;
mod tools;

use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

/// A folder to run `zarf` in, with a name as awkward as real ones are.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Folder {
        Folder(tempfile::Builder::new().prefix("zarf é ").tempdir().unwrap())
    }

    fn with(name: &str, content: impl AsRef<[u8]>) -> Folder {
        let folder = Folder::new();
        folder.write(name, content);
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    fn command(&self, words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_zarf"));
        command.args(words).current_dir(self.0.path());
        command
    }

    /// What people see: standard error, then standard output.
    fn text(&self, line: &str) -> String {
        let Output { stderr, stdout, .. } = self.command(words(line)).output().unwrap();
        String::from_utf8([stderr, stdout].concat()).unwrap()
    }

    /// The report under `--json`, whose verdict must match the exit status.
    fn json(&self, line: &str) -> Value {
        let output = self.command(words(line)).arg("--json").output().unwrap();
        let stderr = String::from_utf8_lossy(&output.stderr);
        let report: Value = serde_json::from_slice(&output.stdout)
            .unwrap_or_else(|error| panic!("{line}: {error}: {stderr}"));
        let status = match report["verdict"].as_str().unwrap() {
            "rejected" | "fault" | "disagree" | "failed" | "refuted" | "vacuous" | "insecure"
            | "different" => 1,
            "error" => 2,
            "unknown" | "unproven" | "out-of-fuel" | "out-of-memory" => 3,
            _ => 0,
        };
        assert_eq!(output.status.code(), Some(status), "{line}: {report}");
        report
    }

    fn verdict(&self, line: &str) -> String {
        self.json(line)["verdict"].as_str().unwrap().to_owned()
    }
}

/// Splits a command line at spaces, but not inside single quotes.
fn words(line: &str) -> Vec<&str> {
    let pieces = line.split('\'').enumerate();
    pieces
        .flat_map(
            |(n, piece)| if n % 2 == 1 { vec![piece] } else { piece.split_whitespace().collect() },
        )
        .collect()
}

/// A file of the repository, quoted for a command line.
fn in_repository(path: &str) -> String {
    format!("'{}'", Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path).display())
}
