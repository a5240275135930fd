//! The syntax of the words given to a port.

use zarf_evidence::{Diagnostic, FileId, Sources, Span};
use zarf_isa::parse_integer;

/// Reads `PORT=`, and gives the flag's text as a file with the place after the `=`.
pub(super) fn split(
    sources: &mut Sources,
    name: &str,
    flag: &str,
) -> Result<(i32, FileId, usize), Diagnostic> {
    let file = sources.add(format!("<{name}>"), flag);
    let text = sources.text(file);
    let Some(equals) = text.find('=').filter(|_| text.len() == flag.len()) else {
        return Err(Diagnostic::at(
            Span::new(file, 0..text.len()),
            format!("{name} must start with a port and `=`"),
        )
        .with_help(format!("for port 0, write `{name} 0={text}`")));
    };
    Ok((integer(sources, Span::new(file, 0..equals))?, file, equals + 1))
}

pub(super) fn integers(
    sources: &Sources,
    file: FileId,
    start: usize,
) -> Result<Vec<i32>, Diagnostic> {
    let text = sources.text(file);
    let mut offset = start;
    for cell in text[start..].split_inclusive(',') {
        offset += cell.len();
        // Skipping an empty cell would silently shift every later word.
        if cell.trim_start() == "," {
            return Err(Diagnostic::at(
                Span::new(file, offset - 1..offset),
                "expected an integer before this comma",
            ));
        }
    }
    let words = text[start..]
        .split(|c: char| c == ',' || c.is_whitespace())
        .filter(|word| !word.is_empty());
    let span = |word: &str| {
        let offset = word.as_ptr().addr() - text.as_ptr().addr();
        Span::new(file, offset..offset + word.len())
    };
    words.map(|word| integer(sources, span(word))).collect()
}

pub(super) fn integer(sources: &Sources, span: Span) -> Result<i32, Diagnostic> {
    parse_integer(sources.snippet(span).trim()).ok_or_else(|| {
        Diagnostic::at(span, "expected a 32-bit integer")
            .with_note("integers are decimal or `0x` hexadecimal, from -2147483648 to 4294967295")
    })
}
