//! How much of the heap a function's arguments can reach, going by their types.

use rustc_hash::{FxHashMap, FxHashSet};
use zarf_isa::{DataId, Fields, FunctionId, Program, Type};

use super::{cost, deep};

/// How many instances of data types are measured before the rest count as unlimited.
const INSTANCES: usize = 1 << 16;

/// The most that a value's objects come to. Sums saturate.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Size {
    pub(super) words: u128,
    pub(super) weight: u128,
}

impl Size {
    fn plus(self, other: Size) -> Size {
        Size {
            words: self.words.saturating_add(other.words),
            weight: self.weight.saturating_add(other.weight),
        }
    }
}

/// None if a parameter's type is recursive, or holds a function or a variable.
pub(super) fn of_arguments(program: &Program, function: FunctionId) -> Option<Size> {
    let mut sizes = Sizes { program, known: FxHashMap::default(), open: FxHashSet::default() };
    let mut parameters = program[function].signature.as_ref()?.parameters.iter();
    parameters.try_fold(Size::default(), |sum, it| Some(sum.plus(sizes.of_type(&it.ty, &[])?)))
}

struct Sizes<'a> {
    program: &'a Program,
    known: FxHashMap<(DataId, Vec<Option<Size>>), Option<Size>>,
    /// The data types whose fields are being measured.
    open: FxHashSet<DataId>,
}

impl Sizes<'_> {
    fn of_type(&mut self, ty: &Type, variables: &[Option<Size>]) -> Option<Size> {
        match ty {
            Type::Int(_) => Some(Size::default()),
            Type::Variable(number) => *variables.get(*number as usize)?,
            Type::Arrow(..) => None,
            Type::Data(id, arguments) => deep(|| {
                let key = (*id, arguments.iter().map(|it| self.of_type(it, variables)).collect());
                if let Some(&size) = self.known.get(&key) {
                    return size;
                }
                if self.known.len() > INSTANCES || !self.open.insert(*id) {
                    return None;
                }
                let size = self.of_data(*id, &key.1);
                self.open.remove(id);
                self.known.insert(key, size);
                size
            }),
        }
    }

    fn of_data(&mut self, id: DataId, variables: &[Option<Size>]) -> Option<Size> {
        let (program, mut most) = (self.program, Size::default());
        for &constructor in &program[id].constructors {
            let Fields::Typed(_, fields) = &program[constructor].fields else { return None };
            if fields.is_empty() {
                continue;
            }
            let (mut size, mut references) = (Size::default(), 0);
            for field in fields {
                let field = self.of_type(&field.ty, variables)?;
                references += usize::from(field.words > 0);
                size = size.plus(field);
            }
            let (words, weight) =
                (1 + fields.len() as u128, cost::weight(fields.len(), references));
            let size = size.plus(Size { words, weight });
            most = Size { words: most.words.max(size.words), weight: most.weight.max(size.weight) };
        }
        Some(most)
    }
}
