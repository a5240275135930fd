//! The streaming checker of binaries (§7.3 and §7.4 of the paper). It reads each word of an image once,
//! in order, and trusts none of them. `docs/binary.md` says what it demands, and where it refuses.
//!
//! ```
//! use zarf_checker::{Options, stream};
//!
//! // fun main : Int = result 7
//! let mut image = [0x4652_415A, 1, 10, 1, 2, 0x8000_0000, 0, 0, 1, 0x6002_0007];
//! assert_eq!(stream::check(&image, Options::default()).unwrap().instructions, 1);
//!
//! image[9] = 0x6000_0007; // result of argument 7
//! let refusal = stream::check(&image, Options::default()).unwrap_err();
//! assert_eq!(refusal.to_string(), "word 9: there is no argument 7: the function has 0");
//! ```

mod body;
mod cases;
mod failure;
mod lets;
mod plant;
mod solver;
mod table;
mod types;
mod typing;
mod words;

use zarf_isa::{Binary, word};

use crate::{Accepted, Options, Refusal};
use body::Checker;
use failure::{Checked, demand};
pub use plant::Plant;
pub use typing::{SchemeId, Scope, Typing};

/// Checks an image, which may be any words at all.
pub fn check(image: &[u32], options: Options) -> Result<Accepted, Refusal> {
    Checker::new(image, options).verdict(None)
}

/// As [`check`] on the binary's image, but a refusal uses the names in its notes.
pub fn check_binary(binary: &Binary, options: Options) -> Result<Accepted, Refusal> {
    Checker::new(binary.image(), options).verdict(Some(binary))
}

/// As [`check`], with a fault. It is only for testing a tester: its verdicts are wrong.
pub fn check_planted(image: &[u32], options: Options, plant: Plant) -> Result<Accepted, Refusal> {
    let mut checker = Checker::new(image, options);
    checker.solver.plant = Some(plant);
    checker.verdict(None)
}

/// As [`check`], and keeps the types in scope at every instruction.
pub fn infer(image: &[u32], options: Options) -> Result<Typing, Refusal> {
    let mut checker = Checker::new(image, options);
    checker.log = Some(typing::Log::default());
    let accepted = checker.verdict(None)?;
    Ok(Typing::new(accepted, checker))
}

impl Checker<'_> {
    fn verdict(&mut self, names: Option<&Binary>) -> Result<Accepted, Refusal> {
        match self.image() {
            Ok(()) => Ok(Accepted { instructions: self.instructions }),
            Err(failure) => Err(failure.explain(self, names)),
        }
    }

    /// Whether this fault is planted.
    fn has(&self, plant: Plant) -> bool {
        self.solver.plant == Some(plant)
    }

    fn image(&mut self) -> Checked {
        let words = &mut self.words;
        demand!(words.next()? == word::MAGIC, "this is not a Zarf binary");
        let version = words.next()?;
        demand!(version == word::VERSION, "format version {version} is not {}", word::VERSION);
        let length = words.next()? as usize;
        demand!(length >= word::PREAMBLE, "an image cannot be {length} words long");
        let count = words.next()? as usize;
        demand!(count > 0, "the binary has no definitions, and so no `main`");
        let table = words.next()? as usize;
        demand!(
            table <= length - word::PREAMBLE,
            "a type table of {table} words does not fit in the image"
        );

        words.enter("the type table ends within a record", table);
        self.table.read(words, &mut self.types, count)?;
        for definition in 0..count {
            self.words.enter("the image ends before its last definition", length - self.words.at());
            self.definition(definition)?;
        }
        demand!(
            self.words.at() == length && self.words.is_drained() || self.has(Plant::TrailingWords),
            "the image goes on after its {count} definitions"
        );
        Ok(())
    }
}
