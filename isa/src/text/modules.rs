//! Finding, decoding and parsing a file and all that it uses.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use rustc_hash::FxHashMap;
use zarf_evidence::{Diagnostic, FileId, Sources, Span, nearest};

use super::{parser, standard, syntax};
use crate::limits;

/// A parsed file.
pub(super) struct Unit {
    pub(super) file: FileId,
    pub(super) module: syntax::Module,
    /// The positions of the units that it uses.
    pub(super) uses: Vec<usize>,
    is_standard: bool,
}

/// Parses a file and every module that it reaches, each once. The file itself comes first.
/// With no path, only standard modules are found. Files that are `given`, by name, stand in for the path's folder.
pub(super) fn parse_all(
    sources: &mut Sources,
    path: Option<&Path>,
    bytes: Vec<u8>,
    given: Option<&BTreeMap<String, String>>,
) -> Result<Vec<Unit>, Diagnostic> {
    let name = path.map_or("<text>".into(), Path::to_string_lossy);
    let mut units = vec![parse(sources, &name, bytes, false)?];
    // All of a program's files lie in one folder, so a module is known by its name and whether it is standard.
    let mut known = FxHashMap::default();
    let own_name = path
        .filter(|path| path.extension().is_some_and(|it| it == "zarf"))
        .and_then(Path::file_stem);
    known.extend(own_name.map(|name| ((name.to_string_lossy().into_owned(), false), 0)));

    let mut next = 0;
    while next < units.len() {
        for span in units[next].module.uses.clone() {
            let name = sources.snippet(span).to_owned();
            let built_in = standard::MODULES.iter().find(|(standard, _)| *standard == name);
            // A file called `list.zarf` that says `use list` means the standard module.
            let is_self = known.get(&(name.clone(), false)) == Some(&next) && built_in.is_some();
            let file = format!("{name}.zarf");
            let beside = path
                .filter(|_| !units[next].is_standard && !is_self)
                .map(|path| path.with_file_name(&file))
                .filter(|path| match given {
                    Some(given) => given.contains_key(&file) || own_name == path.file_stem(),
                    None => path.exists(),
                });
            let key = (name, beside.is_none());
            if !known.contains_key(&key) {
                units.push(match (beside, built_in) {
                    (Some(path), _) => {
                        let bytes = match given.and_then(|given| given.get(&file)) {
                            Some(text) => text.clone().into_bytes(),
                            None => read(&path, span)?,
                        };
                        parse(sources, &path.to_string_lossy(), bytes, false)?
                    }
                    (None, Some((name, text))) => {
                        parse(sources, &format!("<{name}>"), (*text).into(), true)?
                    }
                    (None, None) => return Err(missing(&key.0, span)),
                });
                known.insert(key.clone(), units.len() - 1);
            }
            units[next].uses.push(known[&key]);
        }
        next += 1;
    }
    Ok(units)
}

fn read(path: &Path, used_at: Span) -> Result<Vec<u8>, Diagnostic> {
    let mut bytes = Vec::new();
    std::fs::File::open(path)
        .and_then(|file| file.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
        .map_err(|cause| {
            Diagnostic::at(used_at, format!("cannot read {}: {cause}", path.display()))
        })?;
    Ok(bytes)
}

fn missing(name: &str, span: Span) -> Diagnostic {
    let standard: Vec<&str> = standard::MODULES.iter().map(|&(name, _)| name).collect();
    Diagnostic::at(span, format!("there is no module `{name}`"))
        .with_note(format!(
            "no {name}.zarf lies beside this file, and the standard modules are: {}",
            standard.join(", ")
        ))
        .with_suggestion(nearest(name, standard))
}

fn parse(
    sources: &mut Sources,
    name: &str,
    bytes: Vec<u8>,
    is_standard: bool,
) -> Result<Unit, Diagnostic> {
    let file = decode(sources, name, bytes)?;
    Ok(Unit {
        file,
        module: parser::module(file, sources.text(file))?,
        uses: Vec::new(),
        is_standard,
    })
}

pub(super) fn decode(
    sources: &mut Sources,
    name: &str,
    bytes: Vec<u8>,
) -> Result<FileId, Diagnostic> {
    let mut refuse_at_end_of = |readable: &str, message: &str| {
        let file = sources.add(name, readable);
        let end = sources.text(file).len();
        Diagnostic::at(Span::new(file, end..end), message)
    };
    if bytes.len() > limits::FILE_BYTES {
        let message =
            format!("the file is larger than {} MiB, which is the limit", limits::FILE_BYTES >> 20);
        return Err(refuse_at_end_of("", &message));
    }
    if bytes.starts_with(&[0xFF, 0xFE]) || bytes.starts_with(&[0xFE, 0xFF]) {
        return Err(
            refuse_at_end_of("", "the file is UTF-16, not UTF-8").with_help("save it as UTF-8")
        );
    }
    match String::from_utf8(bytes) {
        Ok(text) => Ok(sources.add(name, text)),
        Err(error) => {
            let (readable, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
            let message = format!("the byte 0x{:02X} is not UTF-8", rest[0]);
            Err(refuse_at_end_of(&String::from_utf8_lossy(readable), &message)
                .with_help("if this is Zarf source, save it as UTF-8"))
        }
    }
}
