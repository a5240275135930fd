//! One thing to test, and its file.

use std::path::Path;

use zarf_evidence::{RuleSet, Sources};
use zarf_isa::{Inputs, LoadError, Program, flaws, load};

use crate::draft::Dialect;

/// A program or a binary, with what it is run on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Case {
    /// What is tested.
    pub specimen: Specimen,
    /// The words at its input ports.
    pub inputs: Inputs,
    /// Whether the checkers are in lazy mode.
    pub lazy: bool,
    pub(crate) origin: Origin,
    /// The instructions of the program that it was made from.
    pub(crate) instructions: usize,
    /// Whether preservation is tested.
    pub(crate) is_deep: bool,
}

/// What a case tests.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Specimen {
    /// A program, well typed or not.
    Program(Program),
    /// What may be the image of a binary. Even its lengths may be wrong.
    Image(Vec<u32>),
}

/// Where a case comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Generated,
    NearMiss,
    Reencoded,
    Mutant,
    /// Made to test noninterference, and nothing else.
    Labelled,
    /// From a file or the shrinker, so nothing is known of it.
    Given,
}

impl Case {
    /// A case on which every property is tested.
    pub fn new(specimen: Specimen, inputs: Inputs, lazy: bool) -> Case {
        let instructions =
            if let Specimen::Program(program) = &specimen { program.instructions() } else { 0 };
        Case { specimen, inputs, lazy, origin: Origin::Given, instructions, is_deep: true }
    }
}

impl Specimen {
    /// The extension of its file: `zarf` or `zbin`.
    pub fn extension(&self) -> &'static str {
        match self {
            Specimen::Program(_) => "zarf",
            Specimen::Image(_) => "zbin",
        }
    }

    /// The content of its file. An image gets empty notes.
    pub fn to_bytes(&self) -> Vec<u8> {
        match self {
            Specimen::Program(program) => program.to_string().into_bytes(),
            Specimen::Image(image) => {
                image.iter().chain(&[0]).flat_map(|word| word.to_le_bytes()).collect()
            }
        }
    }

    /// The rules by which to load the source of a program that is tested under these: what a dropped premise
    /// lets through must not be refused on the way to the checker.
    pub fn loading_rules(rules: &RuleSet) -> RuleSet {
        match Dialect::of(rules).few_binders {
            true => rules.clone().with_flaw(&flaws::BINDERS),
            false => rules.clone(),
        }
    }

    /// Reads a file, as source text unless it is named `.zbin` or starts as a binary does. Unlike any other
    /// reader, this one takes a binary whose lengths are wrong, as long as its notes are empty.
    pub fn load(
        sources: &mut Sources,
        path: &Path,
        bytes: Vec<u8>,
        rules: &RuleSet,
    ) -> Result<Specimen, LoadError> {
        if !zarf_isa::Binary::has_magic(&bytes) && path.extension().is_none_or(|it| it != "zbin") {
            return load(sources, path, bytes, &Specimen::loading_rules(rules))
                .map(Specimen::Program);
        }
        match (zarf_isa::Binary::from_bytes(&bytes), bytes.as_chunks::<4>()) {
            (Ok(binary), _) => Ok(Specimen::Image(binary.image().to_vec())),
            (Err(_), ([image @ .., [0, 0, 0, 0]], [])) => {
                Ok(Specimen::Image(image.iter().copied().map(u32::from_le_bytes).collect()))
            }
            (Err(diagnostic), _) => Err(LoadError::Unreadable(diagnostic)),
        }
    }
}
