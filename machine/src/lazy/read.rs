//! Reading `main`'s value, which evaluates all of it, from left to right as it prints. What has been read
//! is no root, so an infinite list passes through a fixed heap.

use zarf_isa::limits::{LAZY_NODES, LAZY_READING_STEPS, LAZY_SURE_NODES};
use zarf_isa::word::FIRST_ID;
use zarf_isa::{Shape, Value};

use super::word::Word;
use super::{Machine, Options};

#[derive(Clone, Debug)]
pub(super) struct Reading {
    /// The nodes so far, in prefix order. Their addresses are stale.
    nodes: Vec<Word>,
    /// The fields still to read, the next last.
    pub(super) unread: Vec<Word>,
    most_nodes: usize,
    /// The steps that may be spent once the sure nodes are read, and the step at which they run out.
    patience: u64,
    deadline: u64,
}

impl Reading {
    pub(super) fn new(options: &Options) -> Reading {
        let is_bounded = options.fuel.is_some() || options.value_nodes.is_some();
        Reading {
            nodes: Vec::new(),
            unread: Vec::new(),
            most_nodes: options.value_nodes.unwrap_or(LAZY_NODES),
            patience: if is_bounded { u64::MAX } else { LAZY_READING_STEPS },
            deadline: u64::MAX,
        }
    }

    /// Takes a node, and gives the word of the next one, if that is to be read too.
    fn add(&mut self, value: Word, fields: &[Word], steps: u64) -> Option<Word> {
        self.nodes.push(value);
        if self.nodes.len() == LAZY_SURE_NODES {
            self.deadline = steps.saturating_add(self.patience);
        }
        self.unread.extend(fields.iter().rev());
        // Fields that the limit will never let anyone reach need not be kept.
        if self.unread.len() / 2 > self.most_nodes {
            self.unread.drain(..self.unread.len() - self.most_nodes);
        }
        self.unread.pop().filter(|_| self.nodes.len() < self.most_nodes && steps <= self.deadline)
    }
}

impl Machine<'_> {
    /// Reads on from the value in the evaluation register. It gives the whole, or else leaves the next
    /// name to evaluate in that register.
    pub(super) fn read(&mut self) -> Option<Value> {
        while let Some(word) = self.evaluating {
            let value = if word.is_name() { self.memory.table[word.bits()] } else { word };
            if !value.is_value() {
                return None;
            }
            let address = value.address().filter(|_| value.is_data());
            let fields = address.map_or(&[][..], |address| self.memory.object(address).1);
            self.evaluating = self.reading.add(value, fields, self.steps);
        }
        Some(self.value())
    }

    fn value(&self) -> Value {
        let Reading { nodes, most_nodes, .. } = &self.reading;
        let mut read = nodes.iter();
        Value::read_up_to(nodes.len().min(*most_nodes), (), |()| match read.next() {
            Some(node) if node.is_data() => {
                let definition = (node.tag() - FIRST_ID) as usize;
                let fields = std::iter::repeat_n((), self.code.definitions[definition].0);
                Shape::Data(self.binary.name(definition), fields)
            }
            node => node.and_then(|it| it.as_int()).map_or(Shape::Function, Shape::Int),
        })
    }
}
