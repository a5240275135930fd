//! A module's bytes, read back. What is outside the part of WebAssembly that is known here is refused.

use std::fmt;
use std::ops::Range;

use wasmparser::{BlockType, DataKind, ExternalKind, Operator as W, Parser, Payload, ValType};

use crate::low::Operator;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Instruction {
    Unreachable,
    /// With the number of results.
    Block(usize),
    Loop,
    If(usize),
    Else,
    End,
    Br(usize),
    BrIf(usize),
    Call(usize),
    Drop,
    LocalGet(usize),
    LocalSet(usize),
    LocalTee(usize),
    GlobalGet,
    GlobalSet,
    Load {
        size: u32,
        offset: u32,
    },
    Store {
        size: u32,
        offset: u32,
    },
    Const {
        wide: bool,
        value: u64,
    },
    /// Unsigned.
    Binary {
        wide: bool,
        operator: Operator,
    },
    ShrS64,
    Eqz,
    Wrap,
    Extend,
    Copy,
    Fill,
}

impl Instruction {
    /// Whether it starts instructions that an `else` or an `end` closes.
    pub(crate) fn opens(self) -> bool {
        matches!(self, Self::Block(_) | Self::Loop | Self::If(_) | Self::Else)
    }
}

pub(crate) struct Function {
    pub arity: usize,
    pub results: usize,
    /// With the parameters.
    pub locals: usize,
    /// The locals after the parameters, in runs: how many, and whether they have 64 bits.
    pub declared: Vec<(u32, bool)>,
    /// Its part of [`Decoded::code`].
    pub code: Range<usize>,
}

#[derive(Default)]
pub(crate) struct Decoded {
    pub functions: Vec<Function>,
    /// The instructions of all functions, and where each is in the module.
    pub code: Vec<Instruction>,
    pub places: Vec<Range<usize>>,
    pub exports: Vec<(String, usize)>,
    pub heap_base: u64,
    pub most_bytes: u64,
    pub data: Vec<(u64, Vec<u8>)>,
}

type Decoding<T> = Result<T, Box<dyn std::error::Error>>;

fn address(expression: &wasmparser::ConstExpr) -> Decoding<u64> {
    let mut reader = expression.get_operators_reader();
    match (reader.read()?, reader.read()?) {
        (W::I32Const { value }, W::End) => Ok((value as u32).into()),
        _ => Err("an address is not a constant".into()),
    }
}

/// Reads a valid module.
pub(crate) fn decode(bytes: &[u8]) -> Decoding<Decoded> {
    let (mut decoded, mut types, mut signatures) = (Decoded::default(), Vec::new(), Vec::new());
    let mut globals = Vec::new();
    for payload in Parser::new(0).parse_all(bytes) {
        match payload? {
            Payload::TypeSection(section) => {
                types = section.into_iter_err_on_gc_types().collect::<Result<_, _>>()?;
            }
            Payload::FunctionSection(section) => {
                signatures = section.into_iter().collect::<Result<_, _>>()?
            }
            Payload::MemorySection(section) if section.count() == 1 => {
                for memory in section {
                    decoded.most_bytes = memory?.maximum.ok_or("the memory has no maximum")? << 16;
                }
            }
            Payload::GlobalSection(section) => {
                globals = section
                    .into_iter()
                    .map(|it| address(&it?.init_expr))
                    .collect::<Decoding<_>>()?;
            }
            Payload::ExportSection(section) => {
                for export in section {
                    let wasmparser::Export { name, kind, index } = export?;
                    match (kind, name) {
                        (ExternalKind::Func, _) => {
                            decoded.exports.push((name.to_owned(), index as usize))
                        }
                        (ExternalKind::Global, "heap_base") => {
                            decoded.heap_base = globals[index as usize]
                        }
                        _ => {}
                    }
                }
            }
            Payload::CodeSectionEntry(body) => {
                let signature = &types[signatures[decoded.functions.len()] as usize];
                decoded.add(&body, signature)?;
            }
            Payload::DataSection(section) => {
                for segment in section {
                    let wasmparser::Data { kind, data, .. } = segment?;
                    if let DataKind::Active { offset_expr, .. } = kind {
                        decoded.data.push((address(&offset_expr)?, data.to_vec()));
                    }
                }
            }
            Payload::Version { .. } | Payload::CodeSectionStart { .. } | Payload::End(_) => {}
            _ => return Err("the module has a section that is not supported".into()),
        }
    }
    Ok(decoded)
}

impl Decoded {
    fn add(
        &mut self,
        body: &wasmparser::FunctionBody,
        signature: &wasmparser::FuncType,
    ) -> Decoding<()> {
        let runs = body.get_locals_reader()?.into_iter();
        let declared = runs.map(|run| run.map(|(count, ty)| (count, ty == ValType::I64)));
        let declared = declared.collect::<Result<Vec<_>, _>>()?;
        let (first, mut reader) = (self.code.len(), body.get_operators_reader()?);
        while !reader.eof() {
            let (operator, start) = reader.read_with_offset()?;
            self.code.push(
                instruction(&operator).ok_or_else(|| format!("{operator:?} is not supported"))?,
            );
            self.places.push(start..reader.original_position());
        }
        let (arity, results) = (signature.params().len(), signature.results().len());
        let locals = arity + declared.iter().map(|run| run.0 as usize).sum::<usize>();
        self.functions.push(Function {
            arity,
            results,
            locals,
            declared,
            code: first..self.code.len(),
        });
        Ok(())
    }
}

fn instruction(operator: &W) -> Option<Instruction> {
    use Instruction as I;
    let results = |ty| match ty {
        BlockType::Empty => Some(0),
        BlockType::Type(_) => Some(1),
        BlockType::FuncType(_) => None,
    };
    let load = |size, at: wasmparser::MemArg| I::Load { size, offset: at.offset as u32 };
    let store = |size, at: wasmparser::MemArg| I::Store { size, offset: at.offset as u32 };
    macro_rules! binary {
        ($($name:ident: $narrow:ident $wide:ident,)+) => {
            match operator {
                $(W::$narrow => I::Binary { wide: false, operator: Operator::$name },)+
                $(W::$wide => I::Binary { wide: true, operator: Operator::$name },)+
                _ => return None,
            }
        };
    }
    Some(match *operator {
        W::Unreachable => I::Unreachable,
        W::Block { blockty } => I::Block(results(blockty)?),
        W::Loop { blockty: BlockType::Empty } => I::Loop,
        W::If { blockty } => I::If(results(blockty)?),
        W::Else => I::Else,
        W::End => I::End,
        W::Br { relative_depth } => I::Br(relative_depth as usize),
        W::BrIf { relative_depth } => I::BrIf(relative_depth as usize),
        W::Call { function_index } => I::Call(function_index as usize),
        W::Drop => I::Drop,
        W::LocalGet { local_index } => I::LocalGet(local_index as usize),
        W::LocalSet { local_index } => I::LocalSet(local_index as usize),
        W::LocalTee { local_index } => I::LocalTee(local_index as usize),
        W::GlobalGet { global_index: 0 } => I::GlobalGet,
        W::GlobalSet { global_index: 0 } => I::GlobalSet,
        W::I32Load8U { memarg } => load(1, memarg),
        W::I32Load { memarg } => load(4, memarg),
        W::I64Load { memarg } => load(8, memarg),
        W::I32Store8 { memarg } => store(1, memarg),
        W::I32Store { memarg } => store(4, memarg),
        W::I64Store { memarg } => store(8, memarg),
        W::I32Const { value } => I::Const { wide: false, value: (value as u32).into() },
        W::I64Const { value } => I::Const { wide: true, value: value as u64 },
        W::I64ShrS => I::ShrS64,
        W::I32Eqz => I::Eqz,
        W::I32WrapI64 => I::Wrap,
        W::I64ExtendI32U => I::Extend,
        W::MemoryCopy { .. } => I::Copy,
        W::MemoryFill { .. } => I::Fill,
        _ => binary! {
            Add: I32Add I64Add, Sub: I32Sub I64Sub, Mul: I32Mul I64Mul, Div: I32DivU I64DivU,
            Rem: I32RemU I64RemU, And: I32And I64And, Or: I32Or I64Or, Xor: I32Xor I64Xor,
            Shl: I32Shl I64Shl, Shr: I32ShrU I64ShrU, Rotl: I32Rotl I64Rotl, Rotr: I32Rotr I64Rotr,
            Eq: I32Eq I64Eq, Ne: I32Ne I64Ne, Lt: I32LtU I64LtU, Le: I32LeU I64LeU,
            Gt: I32GtU I64GtU, Ge: I32GeU I64GeU,
        },
    })
}

/// As in WebAssembly's text format.
impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        use Operator::{Div, Ge, Gt, Le, Lt, Rem, Shr};
        let ty = |wide: bool| if wide { "i64" } else { "i32" };
        match *self {
            Self::Block(_) => f.write_str("block"),
            Self::If(_) => f.write_str("if"),
            Self::Br(depth) => write!(f, "br {depth}"),
            Self::BrIf(depth) => write!(f, "br_if {depth}"),
            Self::Call(index) => write!(f, "call {index}"),
            Self::LocalGet(index) => write!(f, "local.get {index}"),
            Self::LocalSet(index) => write!(f, "local.set {index}"),
            Self::LocalTee(index) => write!(f, "local.tee {index}"),
            Self::GlobalGet => f.write_str("global.get 0"),
            Self::GlobalSet => f.write_str("global.set 0"),
            Self::Load { size: 1, offset } => write!(f, "i32.load8_u offset={offset}"),
            Self::Load { size, offset } => write!(f, "{}.load offset={offset}", ty(size == 8)),
            Self::Store { size: 1, offset } => write!(f, "i32.store8 offset={offset}"),
            Self::Store { size, offset } => write!(f, "{}.store offset={offset}", ty(size == 8)),
            Self::Const { wide, value } => write!(f, "{}.const {value}", ty(wide)),
            Self::Binary { wide, operator } => {
                let sign =
                    if matches!(operator, Div | Rem | Shr | Lt | Le | Gt | Ge) { "_u" } else { "" };
                write!(f, "{}.{}{sign}", ty(wide), format!("{operator:?}").to_lowercase())
            }
            Self::ShrS64 => f.write_str("i64.shr_s"),
            Self::Eqz => f.write_str("i32.eqz"),
            Self::Wrap => f.write_str("i32.wrap_i64"),
            Self::Extend => f.write_str("i64.extend_i32_u"),
            Self::Copy => f.write_str("memory.copy"),
            Self::Fill => f.write_str("memory.fill"),
            Self::Unreachable | Self::Loop | Self::Else | Self::End | Self::Drop => {
                f.write_str(&format!("{self:?}").to_lowercase())
            }
        }
    }
}
