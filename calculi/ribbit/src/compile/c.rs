//! Prints the target as C11. Every word is a `uint64_t`, so no operation is undefined.

use std::collections::BTreeSet;

use egg::Language;
use rustc_hash::FxHashSet;

use super::emit::word_widths;
use crate::graph::on_cycle;
use crate::layout::{Content, words_for};
use crate::limits::deep;
use crate::target::{Action, Block, Code, Node, Register, Routine, Term};
use crate::typed::Module;
use crate::types::TypeId;
use crate::value::ones;

const HEAD: &str = "\
/* Written by `zarf compile`. A value is passed as the bits of its layout, and the function `f` is `rbt_f`.
 * An argument must encode a value. Bits above its width are ignored. */
";

/// Around recursive code, since a function that never returns is a correct program.
const RECURSIVE: [&str; 2] = [
    "\
#if defined(__GNUC__) && __GNUC__ >= 12
#pragma GCC diagnostic push
#pragma GCC diagnostic ignored \"-Winfinite-recursion\"
#endif
",
    "
#if defined(__GNUC__) && __GNUC__ >= 12
#pragma GCC diagnostic pop
#endif
",
];

/// The C type of so many bits.
pub(crate) fn c_type(width: u32) -> String {
    match words_for(width) {
        1 => format!("uint{}_t", width.next_power_of_two().max(8)),
        words => format!("ribbit_words{words}"),
    }
}

/// The name of each routine. A user's names all start with `rbt_`, as nothing else does.
pub(crate) fn names(module: &Module, code: &Code) -> Vec<String> {
    let own = || module.own_functions().map(|(_, function)| &function.name);
    let mut taken: FxHashSet<String> = own().cloned().collect();
    let unprimed = |name: &String| {
        let mut plain = name.replace('\'', "_prime");
        while plain != *name && !taken.insert(plain.clone()) {
            plain.push('_');
        }
        format!("rbt_{plain}")
    };
    own()
        .map(unprimed)
        .chain((module.declared..code.len()).map(|index| format!("ribbit_helper{index}")))
        .collect()
}

pub(crate) fn print(module: &Module, code: &Code) -> String {
    let mut printer =
        Printer { module, code, names: names(module, code), text: HEAD.to_owned(), indent: 0 };
    let mut fields = module
        .layouts
        .0
        .iter()
        .flat_map(|layout| &layout.variants)
        .flat_map(|variant| &variant.fields);
    let narrow =
        fields.any(|field| matches!(field.content, Content::Pointer { .. }) && field.width < 64);
    printer.line(&format!(
        "#define RIBBIT_NARROW_POINTERS {}\n{}",
        u8::from(narrow),
        include_str!("runtime.h")
    ));
    let calls: Vec<_> = code.iter().map(|routine| routine.callees.clone()).collect();
    let [before, after] = if on_cycle(&calls).contains(&true) { RECURSIVE } else { ["", ""] };
    printer.text += before;
    let passed = code.iter().flat_map(|routine| routine.parameters.iter().chain([&routine.result]));
    for words in passed
        .map(|&ty| words_for(module.layouts[ty].width))
        .filter(|&words| words > 1)
        .collect::<BTreeSet<_>>()
    {
        printer.line(&format!("typedef struct {{ uint64_t word[{words}]; }} ribbit_words{words};"));
    }
    (0..code.len()).for_each(|index| printer.line(&format!("{};", printer.signature(index))));
    (0..code.len()).for_each(|index| printer.routine(index));
    printer.text + after
}

struct Printer<'a> {
    module: &'a Module,
    code: &'a Code,
    names: Vec<String>,
    text: String,
    indent: usize,
}

impl Printer<'_> {
    fn line(&mut self, line: &str) {
        self.text.extend(std::iter::repeat_n("  ", self.indent.min(20)));
        self.text += line;
        self.text.push('\n');
    }

    fn width(&self, ty: TypeId) -> u32 {
        self.module.layouts[ty].width
    }

    fn signature(&self, index: usize) -> String {
        let routine = &self.code[index];
        let parameter = |(number, &ty)| format!("{} a{number}", c_type(self.width(ty)));
        let parameters: Vec<String> =
            routine.parameters.iter().enumerate().map(parameter).collect();
        let parameters =
            if parameters.is_empty() { "void".to_owned() } else { parameters.join(", ") };
        let linkage = if index < self.module.declared { "" } else { "static inline " };
        format!(
            "{linkage}{} {}({parameters})",
            c_type(self.width(routine.result)),
            self.names[index]
        )
    }

    /// The words of a C variable.
    fn unpack(&self, name: &str, ty: TypeId) -> Vec<String> {
        match words_for(self.width(ty)) {
            1 => vec![name.to_owned()],
            words => (0..words).map(|word| format!("{name}.word[{word}]")).collect(),
        }
    }

    fn pack(&self, routine: &Routine, words: &[Term], ty: TypeId) -> String {
        let (c_type, list) = (c_type(self.width(ty)), list(routine, words));
        if words.len() == 1 {
            format!("({c_type}){list}")
        } else {
            format!("({c_type}){{{{{list}}}}}")
        }
    }

    fn routine(&mut self, index: usize) {
        let (routine, types) = (&self.code[index], &self.module.types);
        let parameters: Vec<String> = routine.parameters.iter().map(|&ty| types.show(ty)).collect();
        self.line(&format!(
            "\n/* {}: ({}) -> {} */",
            routine.name,
            parameters.join(", "),
            types.show(routine.result)
        ));
        self.line(&format!("{} {{", self.signature(index)));
        self.indent += 1;
        let mut given = Vec::new();
        for (number, &ty) in routine.parameters.iter().enumerate() {
            let words =
                self.unpack(&format!("a{number}"), ty).into_iter().zip(word_widths(self.width(ty)));
            given.extend(words.map(|(word, width)| {
                if width == 64 { word } else { format!("{word} & {}", number_of(ones(width))) }
            }));
        }
        let mut read = FxHashSet::default();
        routine.results.iter().for_each(|&term| note_term(routine, term, &mut read));
        note_block(routine, &routine.body, &mut read);
        for register in &routine.registers {
            let unused =
                if read.contains(register) { String::new() } else { format!(" (void){register};") };
            self.line(&format!(
                "uint64_t {register} = {};{unused}",
                given.get(register.index).map_or("0", String::as_str)
            ));
        }
        self.block(routine, &routine.body);
        self.line(&format!("return {};", self.pack(routine, &routine.results, routine.result)));
        self.indent -= 1;
        self.line("}");
    }

    fn block(&mut self, routine: &Routine, block: &Block) {
        for instruction in block {
            match &instruction.action {
                Action::Set(register, term) => {
                    self.line(&format!("{register} = {};", word(routine, *term)))
                }
                Action::Allocate { address, spare, words } => {
                    let (count, alignment, highest) =
                        (words.len(), 1 << spare.max(&3), number_of(ones(address.width)));
                    let words = list(routine, words);
                    self.line(&format!("{address} = ribbit_store((const uint64_t[]){{{words}}}, {count}, {alignment}, {highest});"));
                }
                Action::Call { callee, arguments, results } => {
                    self.call(routine, *callee, arguments, results)
                }
                Action::Switch(term, arms) => deep(|| self.switch(routine, *term, arms)),
                Action::Fail => self.line("abort();"),
            }
        }
    }

    fn call(&mut self, routine: &Routine, index: usize, mut words: &[Term], results: &[Register]) {
        let callee = &self.code[index];
        let argument = |&ty| {
            let (own, rest) = words.split_at(words_for(self.width(ty)));
            words = rest;
            self.pack(routine, own, ty)
        };
        let arguments: Vec<String> = callee.parameters.iter().map(argument).collect();
        let call = format!("{}({})", self.names[index], arguments.join(", "));
        if let [only] = results {
            return self.line(&format!("{only} = {call};"));
        }
        let copy = |(register, word)| format!(" {register} = {word};");
        let copies: String =
            results.iter().zip(self.unpack("result", callee.result)).map(copy).collect();
        self.line(&format!("{{ {} result = {call};{copies} }}", c_type(self.width(callee.result))));
    }

    fn switch(&mut self, routine: &Routine, term: Term, arms: &[(Vec<u64>, Block)]) {
        self.line(&format!("switch ({}) {{", word(routine, term)));
        for (index, (values, block)) in arms.iter().enumerate() {
            let labels: Vec<String> =
                values.iter().map(|value| format!("case {value:#x}:")).collect();
            self.line(&if index + 1 == arms.len() {
                "default:".to_owned()
            } else {
                labels.join(" ")
            });
            self.indent += 1;
            self.block(routine, block);
            self.line("break;");
            self.indent -= 1;
        }
        self.line("}");
    }
}

fn number_of(bits: u64) -> String {
    format!("UINT64_C({bits:#x})")
}

fn list(routine: &Routine, terms: &[Term]) -> String {
    terms.iter().map(|&term| word(routine, term)).collect::<Vec<_>>().join(", ")
}

fn word(routine: &Routine, term: Term) -> String {
    let node = routine.node(term);
    deep(|| match (node, node.children()) {
        (Node::Constant(bits), _) => number_of(*bits),
        (Node::Load([address, index]), _) => {
            format!("ribbit_load({}, {})", word(routine, *address), routine.node(*index))
        }
        (Node::Equal(operands), _) => format!("ribbit_equal({})", list(routine, operands)),
        (Node::Less(operands), _) => format!("ribbit_less({})", list(routine, operands)),
        (Node::Left([bits, count]) | Node::Right([bits, count]), _) => {
            format!("({} {node} {})", word(routine, *bits), routine.node(*count))
        }
        (_, [left, right]) => {
            format!("({} {node} {})", word(routine, *left), word(routine, *right))
        }
        _ => node.to_string(),
    })
}

/// Notes the registers that are read, since C compilers warn of the others.
fn note_block(routine: &Routine, block: &Block, read: &mut FxHashSet<Register>) {
    for instruction in block {
        match &instruction.action {
            Action::Set(_, term) => note_term(routine, *term, read),
            Action::Allocate { words: terms, .. } | Action::Call { arguments: terms, .. } => {
                terms.iter().for_each(|&term| note_term(routine, term, read));
            }
            Action::Switch(term, arms) => {
                note_term(routine, *term, read);
                arms.iter().for_each(|(_, block)| deep(|| note_block(routine, block, read)));
            }
            Action::Fail => {}
        }
    }
}

fn note_term(routine: &Routine, term: Term, read: &mut FxHashSet<Register>) {
    match routine.node(term) {
        Node::Read(register) => drop(read.insert(*register)),
        node => node.for_each(|child| deep(|| note_term(routine, child, read))),
    }
}
