//! Printing and parsing, and assembling and disassembling, change nothing.

use zarf_evidence::Diagnostic;
use zarf_isa::{Binary, Program, disassemble};

use super::{Checked, Property, Tools};

fn failed(what: &str, cause: impl std::fmt::Display) -> zarf_campaign::Violation {
    Property::RoundTrip.violated(format!("{what}: {cause}"))
}

pub(super) fn assembled(program: &Program, tools: &Tools) -> Checked<Binary> {
    tools.assemble(program).map_err(|cause| failed("it does not assemble", cause))
}

/// Names may be made up on the way, so programs are compared by their images.
fn same_image(program: &Program, binary: &Binary, after: &str, tools: &Tools) -> Checked {
    let (old, new) = (binary.image(), assembled(program, tools)?);
    let differs = |&at: &usize| old.get(at) != new.image().get(at);
    match (0..old.len().max(new.image().len())).find(differs) {
        Some(at) => Err(failed(after, format!("word {at} of its image is another"))),
        None => Ok(()),
    }
}

pub(super) fn text(program: &Program, binary: &Binary, tools: &Tools) -> Checked {
    let parsed: Program =
        program.to_string().parse().map_err(|cause| failed("its text does not load", cause))?;
    same_image(&parsed, binary, "after printing and parsing", tools)
}

pub(super) fn binary(binary: &Binary, is_accepted: bool, tools: &Tools) -> Checked {
    let read = Binary::from_bytes(&binary.to_bytes())
        .map_err(|cause| failed("its file is unreadable", cause))?;
    if read != *binary {
        return Err(failed("after writing and reading its file", "the binary is another"));
    }
    match disassemble(binary) {
        Ok(program) => same_image(&program, binary, "after disassembling and assembling", tools),
        Err(cause) => readable(Err(&cause), is_accepted, tools),
    }
}

/// Whatever is accepted disassembles, and whatever disassembles gives source that assembles again.
pub(super) fn readable(
    disassembled: Result<&Program, &Diagnostic>,
    is_accepted: bool,
    tools: &Tools,
) -> Checked {
    match disassembled {
        Ok(program) => {
            let parsed = program
                .to_string()
                .parse()
                .map_err(|cause| failed("its disassembly does not load", cause))?;
            assembled(&parsed, tools).map(drop)
        }
        Err(cause) if is_accepted => Err(failed("it is accepted, but does not disassemble", cause)),
        Err(_) => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_assembler_that_changes_a_literal_is_caught() {
        let program = "fun main : Int = result 40000".parse().unwrap();
        let tools = &Tools::new(crate::Scope::All, None);
        let good = tools.assemble(&program).unwrap();
        assert_eq!((text(&program, &good, tools), binary(&good, true, tools)), (Ok(()), Ok(())));

        let mut image = good.image().to_vec();
        *image.last_mut().unwrap() = 7;
        let bad = good.with_image(image).unwrap();
        assert!(text(&program, &bad, tools).unwrap_err().message.contains("word 10"));
        assert!(binary(&bad, true, tools).unwrap_err().message.starts_with("after disassembling"));
    }
}
