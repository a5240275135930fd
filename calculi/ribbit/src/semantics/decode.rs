//! From bits to the value that they encode, if there is one.

use rustc_hash::FxHashMap;

use super::Halt;
use super::memory::{Memory, hex, read, slice};
use crate::layout::{Content, Layouts, Link, Variant, words_for};
use crate::limits::{WORDS, deep};
use crate::types::{Kind, Path, TypeId, Types, joined};
use crate::value::{Value, ones};

type Decoded<T> = Result<T, Halt>;

pub(crate) struct Decoder<'a> {
    types: &'a Types,
    layouts: &'a Layouts,
    memory: &'a Memory,
    /// Every pointer is to an address below this one, which keeps wrong bits from leading in a circle.
    below: u64,
    /// Shared blocks can make a value exponential in its memory.
    room: usize,
}

fn invalid(message: String) -> Halt {
    Halt::Fault("no-value", message)
}

/// What the fields hold of each part.
type Pieces<'a> = FxHashMap<&'a [u32], Value>;

impl<'a> Decoder<'a> {
    pub(crate) fn new(types: &'a Types, layouts: &'a Layouts, memory: &'a Memory) -> Self {
        Decoder { types, layouts, memory, below: u64::MAX, room: WORDS }
    }

    pub(crate) fn decode(&mut self, ty: TypeId, words: &[u64]) -> Decoded<Value> {
        let layout = &self.layouts[ty];
        match layout.variants.iter().find(|variant| self.has_constants(variant, words)) {
            Some(variant) => deep(|| self.variant(ty, variant, words)),
            None => Err(self.no_value(ty, words, "no branch has these constants")),
        }
    }

    fn no_value(&self, ty: TypeId, words: &[u64], why: &str) -> Halt {
        let bits = hex(words, self.layouts[ty].width);
        invalid(format!("the bits {bits:.80} encode no value of `{}`: {why}", self.types.show(ty)))
    }

    /// The block at the end of a route, and its address.
    fn follow<'b>(&self, words: &'b [u64], route: &[Link]) -> Option<(&'b [u64], u64)>
    where
        'a: 'b,
    {
        route.iter().try_fold((words, self.below), |(words, below), link| {
            let address = read(words, link.offset, link.width) & !ones(link.spare);
            Some((self.memory.block(address).filter(|_| address < below)?, address))
        })
    }

    fn has_constants(&self, variant: &Variant, words: &[u64]) -> bool {
        variant.fields.iter().all(|field| match field.content {
            Content::Constant(constant) => self
                .follow(words, &field.route)
                .is_some_and(|(block, _)| read(block, field.offset, field.width) == constant),
            _ => true,
        })
    }

    pub(crate) fn variant(
        &mut self,
        ty: TypeId,
        variant: &Variant,
        words: &[u64],
    ) -> Decoded<Value> {
        self.room = self.room.checked_sub(1 + variant.fields.len() / 4).ok_or(Halt::OutOfMemory)?;
        let (mut pieces, mut held) = (Pieces::default(), Vec::new());
        let dangling =
            |decoder: &Self| decoder.no_value(ty, words, "a pointer in them leads nowhere");
        for field in &variant.fields {
            let (block, address) =
                self.follow(words, &field.route).ok_or_else(|| dangling(self))?;
            let bits = slice(block, field.offset, field.width);
            let (path, piece) = match &field.content {
                Content::Constant(_) => continue,
                &Content::Pointer { spare, size } => {
                    let target = self.follow(words, &field.onward(spare));
                    target
                        .filter(|(block, _)| block.len() >= words_for(size))
                        .ok_or_else(|| dangling(self))?;
                    continue;
                }
                Content::Bits { path, .. }
                    if self.types[self.types.focus(ty, path)].kind == Kind::String =>
                {
                    (path, self.string(bits[0]).ok_or_else(|| dangling(self))?)
                }
                Content::Bits { path, low } => {
                    let integer = pieces.entry(path).or_insert(Value::Int(0));
                    *integer = Value::Int(integer.number() | bits[0] << low);
                    held.push((path, Some((*low, field.width)), Value::Int(bits[0])));
                    continue;
                }
                Content::Nested { path, layout } => {
                    let outer = std::mem::replace(&mut self.below, address);
                    let part = self.decode(*layout, &bits);
                    self.below = outer;
                    (path, part?)
                }
            };
            pieces.insert(path, piece.clone());
            held.push((path, None, piece));
        }
        let value = self.assemble(ty, variant, &pieces, Path::new());
        let value =
            value.filter(|value| variant.provenances.iter().any(|known| known.matches(value)));
        let value = value
            .ok_or_else(|| self.no_value(ty, words, "their tag is for values of another form"))?;
        let agrees = |(path, range, piece): &(&Path, Option<(u32, u32)>, Value)| match (
            value.focus(path),
            range,
        ) {
            (Some(part), Some((low, width))) => {
                read(&[part.number()], *low, *width) == piece.number()
            }
            (part, _) => part == Some(piece),
        };
        if !held.iter().all(agrees) {
            return Err(self.no_value(ty, words, "two copies of a part differ"));
        }
        Ok(value)
    }

    fn assemble(
        &self,
        ty: TypeId,
        variant: &Variant,
        pieces: &Pieces,
        path: Path,
    ) -> Option<Value> {
        let part = |step| {
            deep(|| {
                self.assemble(self.types.part(ty, step), variant, pieces, joined(&path, &[step]))
            })
        };
        match (pieces.get(&path[..]), self.types[ty].kind) {
            (Some(piece), _) => Some(piece.clone()),
            (None, Kind::Product) => (0..self.types[ty].parts.len() as u32)
                .map(part)
                .collect::<Option<_>>()
                .map(Value::tuple),
            (None, _) => {
                variant.fixed_at(&path).and_then(|case| Some(Value::case(case, part(case)?)))
            }
        }
    }

    fn string(&self, address: u64) -> Option<Value> {
        let bytes = self.memory.block(address)?.iter().flat_map(|word| word.to_le_bytes());
        Some(Value::Text(
            String::from_utf8(bytes.take_while(|&byte| byte != 0).collect()).ok()?.into(),
        ))
    }
}
