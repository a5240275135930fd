//! The checker's registers and memories. Only `state` has a value at power-on: every other is written before it is read.

use std::cell::{Cell, RefCell};

use zarf_evidence::Named;
use zarf_isa::word;
use zarf_netlist::{Builder, Wire};

use super::ram::Ram;
use super::types::{Ref, Term};
use crate::capacity::VARIABLE_BITS;
use crate::{Capacity, Plant, Reason, State};

pub(super) const STATE_BITS: u32 = 6;
const REASON_BITS: u32 = 5;
const WATCHDOG_BITS: u32 = 18;

pub(super) struct Datapath<'b> {
    pub(super) b: &'b Builder,
    pub(super) capacity: Capacity,
    pub(super) plant: Option<Plant>,
    pub(super) word: Wire<'b>,
    pub(super) valid: Wire<'b>,
    pub(super) lazy: Wire<'b>,

    // Control.
    pub(super) state: Wire<'b>,
    /// Where to go after extension words, after unifying, and after generalising.
    pub(super) resume: Wire<'b>,
    /// Where to go after instantiating.
    pub(super) after_instantiating: Wire<'b>,
    pub(super) reason: Wire<'b>,
    /// Cycles since a word was last wanted.
    pub(super) watchdog: Wire<'b>,
    /// Whether some state wants a word.
    pub(super) wanting: Cell<Wire<'b>>,
    /// The conditions that refuse the image, the first to hold giving the reason.
    pub(super) refusals: RefCell<Vec<(Wire<'b>, Reason)>>,

    // The image.
    /// How many words were taken.
    pub(super) position: Wire<'b>,
    pub(super) length: Wire<'b>,
    /// Where the part being read ends: the preamble, the table, a body, or else the image.
    pub(super) limit: Wire<'b>,
    pub(super) definitions: Wire<'b>,
    /// The signature or definition being read.
    pub(super) definition: Wire<'b>,

    // The word being judged.
    pub(super) record: Wire<'b>,
    pub(super) source: Wire<'b>,
    pub(super) count: Wire<'b>,
    pub(super) index: Wire<'b>,
    pub(super) index_is_extended: Wire<'b>,

    // The type table.
    pub(super) data_types: Wire<'b>,
    /// The data types that still lack constructors.
    pub(super) incomplete: Wire<'b>,
    /// Whether the next typeword is a result, which starts a type.
    pub(super) expects_result: Wire<'b>,
    /// The first node after the table's.
    pub(super) table_nodes: Wire<'b>,

    // The function.
    pub(super) is_constructor: Wire<'b>,
    pub(super) arity: Wire<'b>,
    pub(super) returns: Ref<'b>,
    /// The locals in scope; while the table is read, its entries.
    pub(super) local_count: Wire<'b>,
    pub(super) declared_locals: Wire<'b>,
    pub(super) reached_declared_locals: Wire<'b>,
    pub(super) field_count: Wire<'b>,
    pub(super) open_cases: Wire<'b>,
    pub(super) pattern_count: Wire<'b>,
    /// The size of the open `let rec` group, or 0.
    pub(super) group: Wire<'b>,
    pub(super) member: Wire<'b>,

    // Types at work.
    /// What is left of the type being applied.
    pub(super) callee: Term<'b>,
    pub(super) first: Term<'b>,
    pub(super) second: Term<'b>,
    /// The type being built.
    pub(super) built: Ref<'b>,
    /// How many variables that has.
    pub(super) variables: Wire<'b>,
    /// How many variables are still to be made fresh.
    pub(super) stale: Wire<'b>,
    pub(super) next_binding: Wire<'b>,
    pub(super) next_node: Wire<'b>,
    pub(super) stack_height: Wire<'b>,

    pub(super) nodes: Ram<'b, 2>,
    pub(super) bindings: Ram<'b, 3>,
    pub(super) stack: Ram<'b, 5>,
    /// The schemes of the locals; while the table is read, of its entries.
    pub(super) locals: Ram<'b, 3>,
    pub(super) parameters: Ram<'b, 1>,
    pub(super) fields: Ram<'b, 2>,
    pub(super) itables: Ram<'b, 5>,
    pub(super) data: Ram<'b, 3>,
    pub(super) cases: Ram<'b, 5>,
    /// For each open `case`, where its next branch must start.
    pub(super) targets: Ram<'b, 1>,
    /// The constructors that the open `case`s have patterns for.
    pub(super) patterns: Ram<'b, 1>,
    /// For each constructor, the position of the last `end` that counted it.
    pub(super) counted: Ram<'b, 1>,
}

impl<'b> Datapath<'b> {
    pub(super) fn new(
        capacity: Capacity,
        plant: Option<Plant>,
        word: Wire<'b>,
        valid: Wire<'b>,
        lazy: Wire<'b>,
    ) -> Datapath<'b> {
        let b = word.builder();
        let (words, number, small) =
            (capacity.address_bits(), capacity.number_bits(), capacity.small_bits());
        let (ty, frame, variables, arity) =
            (Ref::width(number), capacity.binding_bits(), VARIABLE_BITS, word::COUNT.width);
        let register = |name: &str, width| b.register(&format!("checker_{name}"), width);
        let term = |name: &str| Term {
            ty: Ref(register(name, ty)),
            frame: register(&format!("{name}_frame"), frame),
        };
        let (node, half, quarter) = (words + 2, words - 1, words - 2);
        Datapath {
            b,
            capacity,
            plant,
            word,
            valid,
            lazy,

            state: register("state", STATE_BITS).init(State::Idle.index() as u64),
            resume: register("resume", STATE_BITS),
            after_instantiating: register("after_instantiating", STATE_BITS),
            reason: register("reason", REASON_BITS),
            watchdog: register("watchdog", WATCHDOG_BITS),
            wanting: Cell::new(b.bit(false)),
            refusals: RefCell::default(),

            position: register("position", number),
            length: register("length", number),
            limit: register("limit", number),
            definitions: register("definitions", number),
            definition: register("definition", number),

            record: register("record", word::OPCODE.width),
            source: register("source", word::SOURCE.width),
            count: register("count", number),
            index: register("index", number),
            index_is_extended: register("index_is_extended", 1),

            data_types: register("data_types", quarter + 1),
            incomplete: register("incomplete", quarter + 1),
            expects_result: register("expects_result", 1),
            table_nodes: register("table_nodes", node),

            is_constructor: register("is_constructor", 1),
            arity: register("arity", word::ARITY.width),
            returns: Ref(register("returns", ty)),
            local_count: register("local_count", number),
            declared_locals: register("declared_locals", number),
            reached_declared_locals: register("reached_declared_locals", 1),
            field_count: register("field_count", arity),
            open_cases: register("open_cases", half),
            pattern_count: register("pattern_count", half),
            group: register("group", variables),
            member: register("member", variables),

            callee: term("callee"),
            first: term("first"),
            second: term("second"),
            built: Ref(register("built", ty)),
            variables: register("variables", variables),
            stale: register("stale", variables),
            next_binding: register("next_binding", frame + 1),
            next_node: register("next_node", node),
            stack_height: register("stack_height", small + 1),

            nodes: Ram::new(b, "nodes", words + 1, [("left", ty), ("right", ty)]),
            bindings: Ram::new(
                b,
                "bindings",
                frame,
                [("status", 2), ("type", ty), ("frame", frame)],
            ),
            stack: Ram::new(
                b,
                "stack",
                small,
                [
                    ("task", 1),
                    ("first", ty),
                    ("first_frame", frame),
                    ("second", ty),
                    ("second_frame", frame),
                ],
            ),
            // An image has fewer locals and entries than words, and fewer parameters and fields too. An open `case`
            // or a pattern takes two words at least. So these memories cannot fill before the store does.
            locals: Ram::new(
                b,
                "locals",
                words,
                [("type", ty), ("variables", variables), ("is_data_record", 1)],
            ),
            parameters: Ram::new(b, "parameters", small, [("type", ty)]),
            fields: Ram::new(b, "fields", small, [("type", ty), ("variables", variables)]),
            cases: Ram::new(
                b,
                "cases",
                half,
                [
                    ("type", ty),
                    ("variables", variables),
                    ("locals", number),
                    ("nodes", node),
                    ("patterns", half),
                ],
            ),
            targets: Ram::new(b, "targets", half, [("position", number)]),
            patterns: Ram::new(b, "patterns", half, [("constructor", half)]),
            // These two can fill, but not for a well-formed image: a definition takes three words, a data type four.
            itables: Ram::new(
                b,
                "itables",
                half,
                [
                    ("type", ty),
                    ("variables", variables),
                    ("is_constructor", 1),
                    ("arity", arity),
                    ("data", quarter),
                ],
            ),
            data: Ram::new(
                b,
                "data",
                quarter,
                [("type", ty), ("constructors", number), ("missing", number)],
            ),
            counted: Ram::new(b, "counted", half, [("position", number)]),
        }
    }

    pub(super) fn connect_memories(&self) {
        [&self.parameters, &self.targets, &self.patterns, &self.counted]
            .into_iter()
            .for_each(Ram::connect);
        [&self.nodes, &self.fields].into_iter().for_each(Ram::connect);
        [&self.bindings, &self.locals, &self.data].into_iter().for_each(Ram::connect);
        [&self.stack, &self.itables, &self.cases].into_iter().for_each(Ram::connect);
    }
}
