//! The Zarf language: its syntax, parser and printer, its primitives, and its binary format with the
//! assembler and disassembler. It also has the words in which every engine reports a run.
//!
//! ```
//! use zarf_isa::{Program, assemble, disassemble};
//!
//! let program: Program = "fun main : Int = result (add 1 2)".parse()?;
//! assert_eq!(program.instructions(), 2);
//!
//! let binary = assemble(&program)?;
//! assert_eq!(disassemble(&binary)?.to_string(), "fun main : Int =\n  let v0 = add 1 2 in\n  result v0\n");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod binary;
pub mod flaws;
pub mod limits;
mod name;
mod primitive;
mod program;
mod run;
mod text;
mod value;
mod walk;

pub use binary::{
    Binary, Definition, Plant, SourceMap, assemble, assemble_mapped, assemble_planted, disassemble,
    word,
};
pub use name::Name;
pub use primitive::Primitive;
pub use program::*;
pub use run::{Agreement, Ending, Fault, Inputs, Ports, Run};
pub use text::{Call, Listing, LoadError, format, load, load_among, parse_integer};
pub use value::{Shape, Value};
use walk::deep;
