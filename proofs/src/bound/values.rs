//! Abstract values. Objects are interned, so that a value is small and equal ones are one key.

use std::rc::Rc;

use rustc_hash::FxHashMap;
use zarf_isa::Head;

use super::deep;
use super::range::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Value {
    /// Anything of its type.
    Any,
    Int(Range),
    /// One of some [`Object`]s, of which no two have the same [`Object::kind`].
    Objects(u32),
}

impl Value {
    /// The words that this may be, where the types say that it is an integer.
    pub(super) fn range(self) -> Range {
        if let Value::Int(range) = self { range } else { Range::ALL }
    }
}

/// Data, or a closure: a function, constructor or primitive with the arguments that it has been given.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Object {
    pub(super) head: Head,
    pub(super) fields: Box<[Value]>,
}

impl Object {
    fn kind(&self) -> (u8, u32, usize) {
        let (class, id) = match self.head {
            Head::Function(id) => (0, id.0),
            Head::Constructor(id) => (1, id.0),
            Head::Primitive(primitive) => (2, primitive.id()),
            Head::Var(_) | Head::Literal(_) => unreachable!("an object's head is a definition"),
        };
        (class, id, self.fields.len())
    }
}

pub(super) struct Values {
    sets: Vec<Rc<[Object]>>,
    ids: FxHashMap<Rc<[Object]>, u32>,
    joins: FxHashMap<(u32, u32), Value>,
    /// The steps that the whole analysis has taken, and may take.
    pub(super) spent: u64,
    fuel: u64,
}

impl Values {
    pub(super) fn new(fuel: u64) -> Values {
        let (ids, joins) = Default::default();
        Values { sets: Vec::new(), ids, joins, spent: 0, fuel }
    }

    /// Takes some steps, and says whether there was fuel for them.
    pub(super) fn spend(&mut self, steps: usize) -> bool {
        self.spent = self.spent.saturating_add(steps as u64);
        self.spent <= self.fuel
    }

    pub(super) fn objects(&self, id: u32) -> Rc<[Object]> {
        Rc::clone(&self.sets[id as usize])
    }

    /// The value that is one of these objects, which are in the order of their kinds.
    pub(super) fn one_of(&mut self, objects: Vec<Object>) -> Value {
        self.spend(objects.iter().map(|object| 8 + object.fields.len()).sum());
        if let Some(&id) = self.ids.get(objects.as_slice()) {
            return Value::Objects(id);
        }
        let (id, objects) = (self.sets.len() as u32, Rc::<[Object]>::from(objects));
        self.sets.push(Rc::clone(&objects));
        self.ids.insert(objects, id);
        Value::Objects(id)
    }

    pub(super) fn object(&mut self, head: Head, fields: &[Value]) -> Value {
        self.one_of(vec![Object { head, fields: fields.into() }])
    }

    /// A value that may be all that either may be.
    pub(super) fn join(&mut self, one: Value, other: Value) -> Value {
        match (one, other) {
            _ if one == other => one,
            (Value::Int(one), Value::Int(other)) => Value::Int(one.join(other)),
            (Value::Objects(one), Value::Objects(other)) if self.spend(1) => {
                let key = (one.min(other), one.max(other));
                if let Some(&joined) = self.joins.get(&key) {
                    return joined;
                }
                let joined = deep(|| self.join_objects(one, other));
                self.joins.insert(key, joined);
                joined
            }
            _ => Value::Any,
        }
    }

    fn join_objects(&mut self, one: u32, other: u32) -> Value {
        let (one, other) = (self.objects(one), self.objects(other));
        let mut all: Vec<&Object> = one.iter().chain(other.iter()).collect();
        all.sort_by_key(|object| object.kind());
        let alike = all.chunk_by(|one, other| one.kind() == other.kind()).map(|alike| {
            let pairs = alike[0].fields.iter().zip(&alike[alike.len() - 1].fields);
            let fields = pairs.map(|(&one, &other)| self.join(one, other)).collect();
            Object { head: alike[0].head, fields }
        });
        let objects = alike.collect();
        self.one_of(objects)
    }
}
