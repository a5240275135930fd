//! `zarf fuzz --emit`: cases as files, with their expected results.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::{Map, Value, json};
use zarf_campaign::{Rng, Shard};
use zarf_evidence::Verdict;
use zarf_fuzz::{Case, Specimen};
use zarf_isa::{assemble, parse_integer};

use super::{Arguments, interruption, progress_bar};
use crate::against::{self, Cases, FUEL, Form, Greeting, Reply, Shown};
use crate::files;
use crate::report::{Answer, Report, counted};

const DEFAULT_CASES: u64 = 100;
/// The cases are those of a command that greets so.
const GREETING: Greeting = Greeting { checks: true, runs: true, faults: false, form: Form::Binary };

pub(super) fn emit(arguments: &Arguments, folder: &Path) -> Answer {
    let features = arguments.foreign.features()?;
    let (cases, seed) = (Cases::new(features, GREETING), arguments.seed);
    let [accepted, rejected] = ["accepted", "rejected"].map(|name| folder.join(name));
    for folder in [&accepted, &rejected] {
        std::fs::create_dir_all(folder)
            .map_err(|cause| Report::error(format!("cannot make {}: {cause}", folder.display())))?;
    }
    let indices =
        arguments.shard.unwrap_or(Shard::WHOLE).indices(arguments.cases.unwrap_or(DEFAULT_CASES));
    let (cancel, started, bar) = (interruption(), Instant::now(), progress_bar(true));
    bar.set_length(indices.end - indices.start);
    let goes_on = |_: &u64| {
        !cancel.is_cancelled() && started.elapsed() < arguments.time.unwrap_or(Duration::MAX)
    };
    let (mut good, mut bad, mut skipped) = (0, 0, 0);
    for index in bar.wrap_iter(indices.take_while(goes_on)) {
        let case = cases.generate(&mut Rng::for_case(seed, index));
        let Some(files) = Files::of(&case, json!({ "seed": seed, "index": index })) else {
            skipped += 1;
            continue;
        };
        let (count, folders) = if files.is_accepted {
            (&mut good, [&accepted, &rejected])
        } else {
            (&mut bad, [&rejected, &accepted])
        };
        *count += 1;
        files.write(folders.map(|folder| folder.join(format!("{seed}-{index:06}"))))?;
    }
    let verdict = if cancel.is_cancelled() { Verdict::Unknown } else { Verdict::Written };
    let mut detail = format!(
        "{} in {}, and {bad} in {}",
        counted(good, "case"),
        accepted.display(),
        rejected.display()
    );
    if skipped > 0 {
        detail += &format!("; {skipped} left out, which met a limit");
    }
    if cancel.is_cancelled() {
        detail.insert_str(0, "interrupted after ");
    }
    let counts =
        json!({ "cases": good + bad, "accepted": good, "rejected": bad, "skipped": skipped });
    Ok(Report::new(verdict)
        .fields(counts)
        .field("seed", seed)
        .field("features", features.to_string())
        .summary(detail))
}

/// The files of one case, by extension. An edited binary has no source and no tree.
struct Files {
    is_accepted: bool,
    contents: [(&'static str, Option<Vec<u8>>); 5],
}

impl Files {
    /// `None` if zarf meets a limit, and so has no result to expect.
    fn of(case: &Case, mut expected: Value) -> Option<Files> {
        let binary = Shown::of(&case.specimen, Form::Binary)?;
        let is_source = matches!(case.specimen, Specimen::Program(_));
        let source = is_source.then(|| Shown::of(&case.specimen, Form::Source)).flatten();
        let Reply { verdict, detail: word, .. } = binary.check()?;
        let is_accepted = verdict == Some(Verdict::Accepted.to_string());
        expected["check"] = json!(verdict);
        if is_accepted {
            let by_name = source.as_ref().unwrap_or(&binary).run(case, FUEL)?;
            add_run(&mut expected, case, by_name, binary.run(case, FUEL)?);
        } else {
            expected["word"] = json!(word.as_deref().and_then(parse_integer));
        }
        let Shown::Image(image) = &binary else { return None };
        let program =
            if let Some(Shown::Program(program)) = &source { Some(program) } else { None };
        let with_notes = program.and_then(|it| assemble(it).ok()).map(|it| it.to_bytes());
        let hex = String::from_iter(image.iter().map(|word| format!("{word:08x}\n")));
        let contents = [
            ("zarf", program.map(|it| it.to_string().into_bytes())),
            ("tree", program.map(|it| (against::tree(it) + "\n").into_bytes())),
            ("zbin", Some(with_notes.unwrap_or_else(|| case.specimen.to_bytes()))),
            ("hex", Some(hex.into_bytes())),
            ("json", Some(format!("{expected}\n").into_bytes())),
        ];
        Some(Files { is_accepted, contents })
    }

    /// Under other features, the case of this name may have had other files, or been in the other folder.
    fn write(self, [stem, other]: [PathBuf; 2]) -> Result<(), Report> {
        for (extension, content) in self.contents {
            drop(std::fs::remove_file(other.with_extension(extension)));
            let path = stem.with_extension(extension);
            match content {
                Some(content) => files::write(&path, content)?,
                None => drop(std::fs::remove_file(path)),
            }
        }
        Ok(())
    }
}

/// The fields of `zarf run --json`, and the inputs that they are for.
fn add_run(expected: &mut Value, case: &Case, by_name: Reply, by_number: Reply) {
    let (mut words, mut idle) = (Map::new(), Map::new());
    for (port, stream, word) in case.inputs.ports() {
        words.insert(port.to_string(), stream.into());
        idle.extend(word.map(|word| (port.to_string(), word.into())));
    }
    (expected["inputs"], expected["idle"]) = (words.into(), idle.into());
    if by_name.verdict == Some(Verdict::Finished.to_string()) {
        (expected["value"], expected["binary_value"]) =
            (json!(by_name.detail), json!(by_number.detail));
    }
    (expected["verdict"], expected["outputs"]) = (json!(by_name.verdict), json!(by_name.outputs));
}
