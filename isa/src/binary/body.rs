//! Writing a function's instructions.

use zarf_evidence::Span;

use super::Plant;
use super::assemble::{constructor_id, function_id};
use super::image::Image;
use super::word::{self, Field, Opcode, Source};
use crate::{
    Atom, Binder, BlockId, Branch, Case, End, Function, FunctionId, Head, Let, Name, Pattern,
    Program, Recursion, Site, Var, deep,
};

/// Where the machine finds something.
type Place = (Source, u32);

pub(super) struct Body<'a> {
    program: &'a Program,
    image: &'a mut Image,
    function: FunctionId,
    /// Where each variable in scope is.
    places: Vec<Place>,
    /// The `let`s on the path to here, copies of fields included.
    locals: u32,
    most_locals: u32,
    /// For each block, the variables of its pattern that are used inside a further `case`.
    outliving: Vec<Vec<Var>>,
    binders: Vec<Name>,
    plant: Option<Plant>,
    /// Kept only for a planted fault: the name of each variable in scope, and whether it is a copied field.
    scope: Vec<(Name, bool)>,
}

impl<'a> Body<'a> {
    pub(super) fn new(
        program: &'a Program,
        image: &'a mut Image,
        plant: Option<Plant>,
    ) -> Body<'a> {
        let (places, outliving, binders) = (Vec::new(), Vec::new(), Vec::new());
        Body {
            program,
            image,
            function: program.main,
            places,
            locals: 0,
            most_locals: 0,
            outliving,
            binders,
            plant,
            scope: Vec::new(),
        }
    }

    /// Writes a function's definition, and returns the names of its binders in the order of the notes.
    pub(super) fn function(&mut self, id: FunctionId, header_word: u32) -> Vec<Name> {
        let function = &self.program[id];
        (self.function, self.locals, self.most_locals) = (id, 0, 0);
        self.places.clear();
        self.places
            .extend((0..function.parameters.len() as u32).map(|index| (Source::Argument, index)));
        self.binders.extend(function.parameters.iter().map(|parameter| parameter.name.clone()));
        self.note_names(&function.parameters);
        self.outliving = outliving_fields(function);

        let header = self.image.mark();
        self.image.push(header_word, function.span);
        let length = self.image.mark();
        self.image.push(0, function.span);
        let start = self.image.mark();
        self.block(BlockId::BODY, &[]);
        self.image.site = None;
        self.image.replace(length, self.image.words_since(start));
        self.image.fill(header, word::LOCALS, self.most_locals);

        let named =
            self.binders.iter().rposition(|name| !name.is_empty()).map_or(0, |last| last + 1);
        self.binders.drain(..).take(named).collect()
    }

    fn block(&mut self, id: BlockId, fields: &[Binder]) {
        let block = &self.program[self.function][id];
        let (first, locals) = (self.places.len(), self.locals);
        self.places.extend((0..fields.len() as u32).map(|index| (Source::Field, index)));
        self.note_names(fields);
        let function = self.function;
        let site = |position: usize| Some(Site { function, block: id, position: position as u32 });
        for (position, binding) in block.lets.iter().enumerate() {
            self.image.site = site(position);
            if self.plant == Some(Plant::OmittedInstruction) && repeats(&block.lets[..=position]) {
                self.places.push((Source::Local, self.locals - 1));
                continue;
            }
            self.binding(binding);
        }
        self.image.site = site(block.lets.len());
        match &block.end {
            End::Result { value, .. } => {
                self.instruction(Opcode::Result, 0, self.place(value.atom), value.span)
            }
            End::Case(case) => {
                let mut outliving = std::mem::take(&mut self.outliving[id.index()]);
                if self.plant == Some(Plant::UncopiedField) && outliving.len() > 1 {
                    outliving.pop();
                }
                for var in outliving {
                    if let Some((_, is_copied)) = self.scope.get_mut(var.index()) {
                        *is_copied = true;
                    }
                    let field = &fields[var.index() - first];
                    self.instruction(Opcode::Let, 0, self.places[var.index()], field.span);
                    self.places[var.index()] = self.next_local(&field.name);
                }
                self.case(case);
            }
        }
        self.places.truncate(first);
        self.locals = locals;
    }

    fn binding(&mut self, binding: &Let) {
        if let Recursion::Opens(size) = binding.recursion {
            self.bare(Opcode::Rec, 0, size, binding.span);
        }
        let head = match binding.head {
            Head::Var(var)
                if self.plant == Some(Plant::NestedFunctionField) && self.is_copied(var) =>
            {
                panic!("a planted fault: the assembler has lost a field")
            }
            Head::Var(var) => self.place(Atom::Var(var)),
            Head::Literal(value) => self.place(Atom::Literal(value)),
            Head::Function(function) => (Source::Itable, function_id(self.program, function)),
            Head::Constructor(constructor) => {
                (Source::Itable, constructor_id(self.program, constructor))
            }
            Head::Primitive(primitive) => (Source::Itable, primitive.id()),
        };
        self.instruction(Opcode::Let, binding.arguments.len() as u32, head, binding.span);
        for argument in binding.arguments.iter() {
            let (source, index) = self.place(argument.atom);
            let first = word::ARGUMENT_SOURCE.set(0, source as u32);
            self.with_index(first, None, word::ARGUMENT_INDEX, index, argument.span);
        }
        let local = self.next_local(&binding.binder.name);
        self.places.push(local);
        self.note_names(std::slice::from_ref(&binding.binder));
    }

    /// Keeps [`Body::scope`] in step with the places, the last of which are these binders'.
    fn note_names(&mut self, binders: &[Binder]) {
        if matches!(self.plant, Some(Plant::HiddenName | Plant::NestedFunctionField)) {
            self.scope.truncate(self.places.len() - binders.len());
            self.scope.extend(binders.iter().map(|binder| (binder.name.clone(), false)));
        }
    }

    fn is_copied(&self, var: Var) -> bool {
        self.scope.get(var.index()).is_some_and(|&(_, is_copied)| is_copied)
    }

    /// The position of the first variable in scope with this one's name.
    fn first_namesake(&self, var: Var) -> Option<usize> {
        let (name, _) = self.scope.get(var.index()).filter(|(name, _)| !name.is_empty())?;
        self.scope.iter().position(|(other, _)| other == name)
    }

    fn case(&mut self, case: &Case) {
        let site = self.image.site;
        self.instruction(Opcode::Case, 0, self.place(case.scrutinee.atom), case.scrutinee.span);
        for branch in &case.branches {
            self.branch(branch);
            self.image.site = site;
        }
        self.bare(
            Opcode::Close,
            if case.otherwise.is_some() { word::CLOSE_ELSE } else { word::CLOSE_END },
            0,
            case.span,
        );
        if let Some(body) = case.otherwise {
            deep(|| self.block(body, &[]));
        }
    }

    fn branch(&mut self, branch: &Branch) {
        let pattern = self.image.mark();
        match branch.pattern {
            Pattern::Literal(value) => {
                self.bare(Opcode::PatternLiteral, 0, value as u32, branch.span)
            }
            Pattern::Constructor(id) => {
                self.bare(
                    Opcode::PatternConstructor,
                    0,
                    constructor_id(self.program, id),
                    branch.span,
                );
                let name = |field| {
                    branch
                        .binders
                        .get(field)
                        .map_or_else(Name::default, |it: &Binder| it.name.clone())
                };
                self.binders.extend((0..self.program[id].arity()).map(name));
            }
        }
        let start = self.image.mark();
        deep(|| self.block(branch.body, &branch.binders));
        let mut skip = self.image.words_since(start);
        if self.plant == Some(Plant::ShortSkip) {
            skip -= self.image.extensions_since(start);
        }
        self.image.fill(pattern, word::COUNT, skip);
    }

    fn next_local(&mut self, name: &Name) -> Place {
        self.binders.push(name.clone());
        self.locals += 1;
        if self.plant == Some(Plant::LastPathLocals) {
            self.most_locals = 0;
        }
        self.most_locals = self.most_locals.max(self.locals);
        (Source::Local, self.locals - 1)
    }

    fn place(&self, atom: Atom) -> Place {
        match atom {
            Atom::Literal(value) => (Source::Literal, value as u32),
            Atom::Var(var)
                if self.plant == Some(Plant::HiddenName)
                    && let Some(first) = self.first_namesake(var) =>
            {
                self.places[first]
            }
            Atom::Var(var) => match self.places.get(var.index()) {
                Some(&place) => place,
                // A `let` still to come, as in a `let rec` group.
                None => {
                    (Source::Local, self.locals.saturating_add(var.0 - self.places.len() as u32))
                }
            },
        }
    }

    fn instruction(&mut self, opcode: Opcode, count: u32, (source, index): Place, span: Span) {
        let first = word::SOURCE.set(word::OPCODE.set(0, opcode as u32), source as u32);
        let limit = word::COUNT.all_ones();
        self.with_index(
            word::COUNT.set(first, count.min(limit)),
            (count >= limit).then_some(count),
            word::INDEX,
            index,
            span,
        );
    }

    /// An instruction whose source field names no source.
    fn bare(&mut self, opcode: Opcode, source: u32, index: u32, span: Span) {
        self.with_index(
            word::SOURCE.set(word::OPCODE.set(0, opcode as u32), source),
            None,
            word::INDEX,
            index,
            span,
        );
    }

    fn with_index(
        &mut self,
        first: u32,
        wide_count: Option<u32>,
        field: Field,
        index: u32,
        span: Span,
    ) {
        let fits = (index as i32).unsigned_abs() < field.most_negative()
            || self.plant == Some(Plant::EdgeLiteral) && index == field.most_negative();
        self.image.push(field.set(first, if fits { index } else { field.most_negative() }), span);
        for extension in wide_count.into_iter().chain((!fits).then_some(index)) {
            self.image.push(extension, span);
        }
    }
}

/// Whether the last two of these are plain `let`s that apply the same to the same.
fn repeats(lets: &[Let]) -> bool {
    let [.., earlier, later] = lets else { return false };
    let atom = |argument: &crate::Operand| argument.atom;
    [earlier.recursion, later.recursion] == [Recursion::None; 2]
        && earlier.head == later.head
        && earlier.arguments.iter().map(atom).eq(later.arguments.iter().map(atom))
}

/// For each block, the variables of its pattern that a block inside it uses, in order.
/// The next `case` ends the scope of fields, so these need a copy.
fn outliving_fields(function: &Function) -> Vec<Vec<Var>> {
    let mut outliving = vec![Vec::new(); function.blocks.len()];
    // For each variable in scope, the block whose pattern binds it, until it is known to need a copy.
    let mut owners: Vec<Option<BlockId>> = Vec::new();
    function.each_block(|id, _, binders, first| {
        let block = &function[id];
        owners.truncate(first);
        for var in block.variables() {
            if let Some(owner) = owners.get_mut(var.index()).and_then(Option::take) {
                outliving[owner.index()].push(var);
            }
        }
        owners.resize(first + binders.len(), (id != BlockId::BODY).then_some(id));
        owners.resize(first + binders.len() + block.lets.len(), None);
    });
    outliving.iter_mut().for_each(|fields| fields.sort_unstable());
    outliving
}
