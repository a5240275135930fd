//! A program in a form that is easy to edit: no two variables have the same number, so adding or removing
//! a binding disturbs no other.

use zarf_checker::rules::premises::BINDER_COUNT;
use zarf_evidence::{RuleSet, Span};
use zarf_isa::{
    Atom, Binder, Block, BlockId, Branch, Case, Constructor, Data, End, Fields, Function,
    FunctionId, Head, Let, Name, Operand, Pattern, Port, Program, Recursion, Signature, Site, Type,
    Var, flaws,
};

use crate::generate::variable_names;

/// What source text may say that it ordinarily cannot.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Dialect {
    /// A plain `let` may use its own variable.
    pub(crate) self_reference: bool,
    /// A pattern may have fewer binders than fields.
    pub(crate) few_binders: bool,
}

impl Dialect {
    pub(crate) fn of(rules: &RuleSet) -> Dialect {
        Dialect {
            self_reference: rules.has_flaw(&flaws::RECURSIVE_LET),
            few_binders: rules.has_flaw(&flaws::BINDERS) || !rules.requires(&BINDER_COUNT),
        }
    }
}

#[derive(Clone)]
pub(crate) struct Draft {
    pub(crate) data: Vec<Data>,
    pub(crate) constructors: Vec<Constructor>,
    pub(crate) functions: Vec<Code>,
    /// The expressions of all functions. Those that an edit has cut off do not count.
    pub(crate) exprs: Vec<Expr>,
    pub(crate) main: FunctionId,
    pub(crate) ports: Vec<Port>,
    /// One more than the largest number of a variable.
    pub(crate) variables: u32,
}

#[derive(Clone)]
pub(crate) struct Code {
    name: Name,
    pub(crate) parameters: Vec<Var>,
    pub(crate) signature: Option<Signature>,
    pub(crate) body: usize,
}

#[derive(Clone)]
pub(crate) struct Expr {
    /// Its first instruction in the program that the draft was made from.
    pub(crate) origin: Site,
    /// The variables in scope at its start in that program, by their numbers there.
    pub(crate) scope: Vec<Var>,
    pub(crate) lets: Vec<Bind>,
    /// What is returned or matched.
    pub(crate) subject: Atom,
    /// `None` for a `result`.
    pub(crate) arms: Option<Vec<Arm>>,
}

#[derive(Clone)]
pub(crate) struct Bind {
    pub(crate) var: Var,
    pub(crate) is_recursive: bool,
    pub(crate) head: Head,
    pub(crate) arguments: Vec<Atom>,
}

#[derive(Clone)]
pub(crate) struct Arm {
    /// `None` for `else`.
    pub(crate) pattern: Option<Pattern>,
    pub(crate) binders: Vec<Var>,
    pub(crate) body: usize,
}

pub(crate) fn head_of(atom: Atom) -> Head {
    match atom {
        Atom::Var(var) => Head::Var(var),
        Atom::Literal(n) => Head::Literal(n),
    }
}

impl Expr {
    /// The variables in scope before the instruction at this position.
    pub(crate) fn visible(&self, position: usize) -> Vec<Var> {
        self.scope
            .iter()
            .copied()
            .chain(self.lets[..position].iter().map(|bind| bind.var))
            .collect()
    }

    /// Changes every use of a variable, at the head of a `let` too.
    pub(crate) fn map_uses(&mut self, change: impl Fn(Var) -> Atom) {
        let change_atom = |atom: &mut Atom| {
            if let Atom::Var(var) = *atom {
                *atom = change(var);
            }
        };
        for bind in &mut self.lets {
            if let Head::Var(var) = bind.head {
                bind.head = head_of(change(var));
            }
            bind.arguments.iter_mut().for_each(change_atom);
        }
        change_atom(&mut self.subject);
    }
}

impl Draft {
    pub(crate) fn new(program: &Program) -> Draft {
        let mut draft = Draft {
            data: program.data.clone(),
            constructors: program.constructors.clone(),
            functions: Vec::with_capacity(program.functions.len()),
            exprs: Vec::new(),
            main: program.main,
            ports: program.ports.clone(),
            variables: 0,
        };
        for (id, function) in program.functions.iter().enumerate() {
            let parameters = draft.fresh(function.parameters.len());
            let origin =
                Site { function: FunctionId(id as u32), block: BlockId::BODY, position: 0 };
            let body = draft.read(function, origin, parameters.clone());
            let (name, signature) = (function.name.clone(), function.signature.clone());
            draft.functions.push(Code { name, parameters, signature, body });
        }
        draft
    }

    pub(crate) fn fresh(&mut self, count: usize) -> Vec<Var> {
        self.variables += count as u32;
        (self.variables - count as u32..self.variables).map(Var).collect()
    }

    fn read(&mut self, function: &Function, origin: Site, scope: Vec<Var>) -> usize {
        let block = &function[origin.block];
        let all = [scope.as_slice(), &self.fresh(block.lets.len())].concat();
        let atom = |operand: &Operand| match operand.atom {
            Atom::Var(var) => Atom::Var(all[var.index()]),
            literal => literal,
        };
        let bind = |(binding, &var): (&Let, &Var)| Bind {
            var,
            is_recursive: binding.recursion != Recursion::None,
            head: if let Head::Var(var) = binding.head {
                Head::Var(all[var.index()])
            } else {
                binding.head
            },
            arguments: binding.arguments.iter().map(atom).collect(),
        };
        let lets = block.lets.iter().zip(&all[scope.len()..]).map(bind).collect();
        let (End::Result { value: subject, .. } | End::Case(Case { scrutinee: subject, .. })) =
            &block.end;
        let id = self.exprs.len();
        self.exprs.push(Expr { origin, scope, lets, subject: atom(subject), arms: None });
        if let End::Case(case) = &block.end {
            let listed =
                case.branches.iter().map(|it| (Some(it.pattern), it.binders.len(), it.body));
            let arm = |(pattern, binders, block)| {
                let binders = self.fresh(binders);
                let body =
                    self.read(function, Site { block, ..origin }, [&all[..], &binders].concat());
                Arm { pattern, binders, body }
            };
            let arms =
                listed.chain(case.otherwise.map(|block| (None, 0, block))).map(arm).collect();
            self.exprs[id].arms = Some(arms);
        }
        id
    }

    /// Adds a function that takes a value of this type and returns 0.
    pub(crate) fn add_sink(&mut self, ty: Type) -> FunctionId {
        let (function, parameters) = (FunctionId(self.functions.len() as u32), self.fresh(1));
        let written = |ty| zarf_isa::Annotation { ty, span: Span::NONE };
        let signature = Signature {
            variables: Vec::new(),
            parameters: vec![written(ty)],
            result: written(Type::Int(None)),
        };
        self.exprs.push(Expr {
            origin: Site { function, block: BlockId::BODY, position: 0 },
            scope: parameters.clone(),
            lets: Vec::new(),
            subject: Atom::Literal(0),
            arms: None,
        });
        let (name, body) = (Name::new("sink"), self.exprs.len() - 1);
        self.functions.push(Code { name, parameters, signature: Some(signature), body });
        function
    }

    /// Replaces every use of a variable.
    pub(crate) fn substitute(&mut self, old: Var, new: Atom) {
        for expr in &mut self.exprs {
            expr.map_uses(|var| if var == old { new } else { Atom::Var(var) });
        }
    }

    /// Makes another function `main`, and gives the old one its name.
    pub(crate) fn set_main(&mut self, function: FunctionId) {
        let name = std::mem::replace(&mut self.functions[function.index()].name, Name::new("main"));
        self.functions[std::mem::replace(&mut self.main, function).index()].name = name;
    }

    /// Adds `fun _ (f : a -> a) : a -> a = result f`.
    pub(crate) fn add_endo_application(&mut self) -> FunctionId {
        let (id, parameters) = (FunctionId(self.functions.len() as u32), self.fresh(1));
        let ty = Type::Arrow(Type::Variable(0).into(), Type::Variable(0).into());
        let result = zarf_isa::Annotation { ty, span: Span::NONE };
        let signature =
            Signature { variables: Vec::new(), parameters: vec![result.clone()], result };
        self.exprs.push(Expr {
            origin: Site { function: id, block: BlockId::BODY, position: 0 },
            scope: parameters.clone(),
            lets: Vec::new(),
            subject: Atom::Var(parameters[0]),
            arms: None,
        });
        let (name, body) = (Name::new(&format!("f{}", id.0)), self.exprs.len() - 1);
        self.functions.push(Code { name, parameters, signature: Some(signature), body });
        id
    }

    /// Declares the type of a function's result, if it has a signature.
    pub(crate) fn set_result(&mut self, function: FunctionId, ty: Type) {
        if let Some(signature) = &mut self.functions[function.index()].signature {
            signature.result.ty = ty;
        }
    }

    pub(crate) fn binds(&mut self) -> impl Iterator<Item = &mut Bind> {
        self.exprs.iter_mut().flat_map(|expr| &mut expr.lets)
    }

    pub(crate) fn arms(&mut self) -> impl Iterator<Item = &mut Arm> {
        self.exprs.iter_mut().flat_map(|expr| expr.arms.iter_mut().flatten())
    }

    /// Every type that is written: the fields, then the signatures.
    pub(crate) fn types(&mut self) -> impl Iterator<Item = &mut Type> {
        let fields = self.constructors.iter_mut().flat_map(|made| match &mut made.fields {
            Fields::Typed(_, fields) => &mut fields[..],
            Fields::Untyped(_) => &mut [],
        });
        let signatures = self.functions.iter_mut().filter_map(|code| code.signature.as_mut());
        let written = signatures.flat_map(|it| it.parameters.iter_mut().chain([&mut it.result]));
        fields.chain(written).map(|annotation| &mut annotation.ty)
    }

    /// The program, unless it is one that no source text stands for.
    pub(crate) fn finish(mut self, dialect: Dialect) -> Option<Program> {
        let mut writer = Writer {
            draft: &self,
            dialect,
            numbers: vec![None; self.variables as usize],
            bound: Vec::new(),
            blocks: Vec::new(),
        };
        let functions =
            self.functions.iter().map(|code| writer.function(code)).collect::<Option<_>>()?;
        self.name_data_variables();
        let Draft { data, constructors, main, ports, .. } = self;
        let program = Program { data, constructors, functions, main, ports };
        program[main].parameters.is_empty().then_some(program)
    }

    fn name_data_variables(&mut self) {
        for data in &mut self.data {
            let mut seen: Vec<u32> = (0..data.parameters as u32).collect();
            for id in &data.constructors {
                if let Fields::Typed(_, fields) = &mut self.constructors[id.index()].fields {
                    fields.iter_mut().for_each(|field| renumber(&mut field.ty, &mut seen));
                }
            }
            data.variables = variable_names(seen.len());
        }
    }
}

/// Visits a type and then its parts, as the visit has left them.
pub(crate) fn each_part(ty: &mut Type, visit: &mut impl FnMut(&mut Type)) {
    visit(ty);
    match ty {
        Type::Data(_, arguments) => arguments.iter_mut().for_each(|part| each_part(part, visit)),
        Type::Arrow(parameter, result) => {
            each_part(parameter, visit);
            each_part(result, visit);
        }
        Type::Int(_) | Type::Variable(_) => {}
    }
}

/// Numbers variables in the order in which they appear, as the parser does.
fn renumber(ty: &mut Type, seen: &mut Vec<u32>) {
    each_part(ty, &mut |part| {
        if let Type::Variable(number) = part {
            if !seen.contains(number) {
                seen.push(*number);
            }
            *number = seen.iter().take_while(|&other| other != number).count() as u32;
        }
    });
}

struct Writer<'a> {
    draft: &'a Draft,
    dialect: Dialect,
    /// For each variable of the draft that is in scope, its number in the program.
    numbers: Vec<Option<Var>>,
    bound: Vec<Var>,
    blocks: Vec<Block>,
}

impl Writer<'_> {
    fn function(&mut self, code: &Code) -> Option<Function> {
        self.block(&code.parameters, code.body)?;
        let mut signature = code.signature.clone();
        if let Some(Signature { variables, parameters, result }) = &mut signature {
            let mut seen = Vec::new();
            parameters.iter_mut().chain([result]).for_each(|it| renumber(&mut it.ty, &mut seen));
            *variables = variable_names(seen.len());
        }
        Some(Function {
            name: code.name.clone(),
            span: Span::NONE,
            parameters: vec![Binder::anonymous(); code.parameters.len()],
            signature,
            blocks: std::mem::take(&mut self.blocks),
        })
    }

    fn bind(&mut self, var: Var) {
        if self.numbers[var.index()].is_none() {
            self.numbers[var.index()] = Some(Var(self.bound.len() as u32));
            self.bound.push(var);
        }
    }

    fn operand(&self, atom: Atom) -> Option<Operand> {
        match atom {
            Atom::Var(var) => Some(Atom::Var(self.numbers[var.index()]?).into()),
            literal => Some(literal.into()),
        }
    }

    fn block(&mut self, binders: &[Var], expr: usize) -> Option<BlockId> {
        let (expr, scope) = (&self.draft.exprs[expr], self.bound.len());
        binders.iter().for_each(|&var| self.bind(var));
        let lets = self.lets(&expr.lets)?;
        let (id, value) = (self.blocks.len(), self.operand(expr.subject)?);
        self.blocks.push(Block { lets, end: End::Result { value, span: Span::NONE } });
        if let Some(arms) = &expr.arms {
            self.blocks[id].end = End::Case(self.case(value, arms)?);
        }
        self.bound.drain(scope..).for_each(|var| self.numbers[var.index()] = None);
        Some(BlockId(id as u32))
    }

    fn lets(&mut self, binds: &[Bind]) -> Option<Vec<Let>> {
        let mut lets = Vec::with_capacity(binds.len());
        for group in binds.chunk_by(|a, b| a.is_recursive && b.is_recursive) {
            if group[0].is_recursive || self.dialect.self_reference {
                group.iter().for_each(|bind| self.bind(bind.var));
            }
            for (position, bind) in group.iter().enumerate() {
                let recursion = match (bind.is_recursive, position) {
                    (false, _) => Recursion::None,
                    (true, 0) => Recursion::Opens(group.len() as u32),
                    (true, _) => Recursion::Continues,
                };
                let head = match bind.head {
                    Head::Var(var) if var == bind.var && !bind.is_recursive => return None,
                    Head::Var(var) => Head::Var(self.numbers[var.index()]?),
                    other => other,
                };
                let arguments =
                    bind.arguments.iter().map(|&atom| self.operand(atom)).collect::<Option<_>>()?;
                lets.push(Let {
                    binder: Binder::anonymous(),
                    recursion,
                    head,
                    arguments,
                    span: Span::NONE,
                });
                self.bind(bind.var);
            }
        }
        Some(lets)
    }

    fn case(&mut self, scrutinee: Operand, arms: &[Arm]) -> Option<Case> {
        let mut case = Case { scrutinee, branches: Vec::new(), otherwise: None, span: Span::NONE };
        for arm in arms {
            let fields = match arm.pattern {
                Some(Pattern::Constructor(id)) => self.draft.constructors[id.index()].arity(),
                _ => 0,
            };
            let count = arm.binders.len();
            let fits = count == fields || count < fields && self.dialect.few_binders;
            (fits && case.otherwise.is_none()).then_some(())?;
            let (binders, body) =
                (vec![Binder::anonymous(); count], self.block(&arm.binders, arm.body)?);
            match arm.pattern {
                Some(pattern) => {
                    case.branches.push(Branch { pattern, binders, body, span: Span::NONE })
                }
                None => case.otherwise = Some(body),
            }
        }
        Some(case)
    }
}
