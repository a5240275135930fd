//! Copying a program's functions, and making one small change in the copy.

use zarf_campaign::Rng;
use zarf_evidence::{Named, Span};
use zarf_isa::{
    Atom, Binder, BlockId, End, Function, FunctionId, Head, Let, Name, Primitive, Program,
    Recursion, Var,
};

/// `trap x y` loops if `x` is `y`, and only by calling `spin`. Both come last in a program, in this order.
const LOOPS: &str = "
    fun trap (x : Int) (y : Int) : Int = case (eq x y) of { 0 => result x  else => result (spin x) }
    fun spin (x : Int) : Int = result (spin (add x 1))
    fun main : Int = result 0";

fn shifted(mut function: Function, by: usize) -> Function {
    for binding in function.blocks.iter_mut().flat_map(|block| &mut block.lets) {
        if let Head::Function(callee) = &mut binding.head {
            callee.0 += by as u32;
        }
    }
    function
}

/// The program's functions, then a copy of them that keeps to itself, then the [`LOOPS`].
pub(super) fn doubled(program: &Program) -> Program {
    let (mut doubled, count) = (program.clone(), program.functions.len());
    let copies = program
        .functions
        .iter()
        .map(|it| Function { name: Name::new(&format!("{}_mutant", it.name)), ..it.clone() });
    doubled.functions.extend(copies.map(|it| shifted(it, count)));
    let loops: Program = LOOPS.parse().expect("it is a program");
    doubled.functions.extend(loops.functions.into_iter().take(2).map(|it| shifted(it, 2 * count)));
    doubled
}

/// A doubled program in which `spin` returns at once.
pub(super) fn disarmed(program: &Program) -> Program {
    let mut program = program.clone();
    if let Some(spin) = program.functions.last_mut() {
        let body = &mut spin.blocks[BlockId::BODY.index()];
        (body.lets, body.end) =
            (Vec::new(), End::Result { value: Atom::Literal(0).into(), span: Span::NONE });
    }
    program
}

/// Changes one instruction of a function of a doubled program, which may leave it ill typed, or as it was.
pub(super) fn mutate(program: &mut Program, function: FunctionId, rng: &mut Rng) {
    let trap = FunctionId(program.functions.len() as u32 - 2);
    let blocks = &mut program.functions[function.index()].blocks;
    let chosen = rng.below(blocks.len());
    let block = &mut blocks[chosen];
    let at = rng.below(block.lets.len() + 1);
    match (block.lets.get_mut(at), &mut block.end) {
        (Some(binding), _) => mutate_let(binding, trap, rng),
        (None, End::Result { value, .. }) => mutate_atom(&mut value.atom, rng),
        (None, End::Case(case)) => mutate_atom(&mut case.scrutinee.atom, rng),
    }
}

fn mutate_let(binding: &mut Let, trap: FunctionId, rng: &mut Rng) {
    let count = binding.arguments.len();
    match (binding.head, rng.below(4)) {
        (Head::Primitive(op @ (Primitive::Div | Primitive::Sra)), 0 | 1) if count == 2 => {
            let (other, by) =
                if op == Primitive::Div { (Primitive::Sra, 1) } else { (Primitive::Div, 2) };
            (binding.head, binding.arguments[1].atom) = (Head::Primitive(other), Atom::Literal(by));
        }
        (Head::Primitive(op), 0) => {
            let others = Primitive::ALL
                .iter()
                .filter(|it| it.arity() == op.arity() && it.compute(0, 0).is_some());
            binding.head =
                Head::Primitive(*rng.pick(&others.copied().collect::<Vec<_>>()).unwrap_or(&op));
        }
        (Head::Primitive(_), 1) if count == 2 => binding.head = Head::Function(trap),
        (_, 2) if count > 1 => binding.arguments.swap(rng.below(count), count - 1),
        _ if count > 0 => mutate_atom(&mut binding.arguments[rng.below(count)].atom, rng),
        _ => {}
    }
}

fn mutate_atom(atom: &mut Atom, rng: &mut Rng) {
    *atom = match *atom {
        // Every variable before one that is in scope is in scope too.
        Atom::Var(Var(at)) if at > 0 && !rng.one_in(4) => {
            Atom::Var(Var(rng.below(at as usize) as u32))
        }
        Atom::Var(_) => Atom::Literal(rng.one_of([0, 1])),
        Atom::Literal(value) => Atom::Literal(value.wrapping_add(rng.one_of([1, -1]))),
    };
}

/// Adds a `let` that may loop, and whose value is never used, just before a `result`.
pub(super) fn add_dead_let(program: &mut Program, function: FunctionId, rng: &mut Rng) {
    let trap = FunctionId(program.functions.len() as u32 - 2);
    let code = &mut program.functions[function.index()];
    let parameters = code.parameters.len();
    let mut ends: Vec<_> =
        code.blocks.iter_mut().filter(|it| matches!(it.end, End::Result { .. })).collect();
    let (chosen, literal) = (rng.below(ends.len()), Atom::Literal(1));
    let tested = if parameters > 0 && rng.one_in(2) {
        Atom::Var(Var(rng.below(parameters) as u32))
    } else {
        literal
    };
    ends[chosen].lets.push(Let {
        binder: Binder::anonymous(),
        recursion: Recursion::None,
        head: Head::Function(trap),
        arguments: [tested, literal].map(Into::into).into_iter().collect(),
        span: Span::NONE,
    });
}
