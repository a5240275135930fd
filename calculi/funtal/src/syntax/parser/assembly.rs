//! The components, instructions and small values of T.

use zarf_evidence::nearest;

use super::{Kind, Parsed, Parser};
use crate::syntax::{
    Arithmetic, Binding, Block, Boundary, Exit, HeapValue, Import, Instruction, MNEMONICS,
    Mutability, Name, Op, Operand, Register, Sequence, Wrapper,
};
use crate::types::Sort;

impl Parser<'_> {
    /// What follows `FT`.
    pub(super) fn boundary(&mut self) -> Parsed<Boundary> {
        let ty = self.between(["[", ","], Self::f_type)?;
        let exit = self.before("]", Self::exit)?;
        let entry = self.between(["(", ","], Self::sequence)?;
        let heap = self.before(")", |this| this.list(["[", "]"], Self::binding))?;
        Ok(Boundary { ty, exit, entry, heap })
    }

    fn exit(&mut self) -> Parsed<Exit> {
        if self.eat("?") {
            return Ok(Exit::Same);
        }
        let slots = self.slots()?;
        if self.at_protected_tail() {
            self.advance();
            return Ok(Exit::OverProtected(slots));
        }
        Ok(Exit::Stack(self.stack_tail().under(&slots)))
    }

    /// Whether the tail that is next is the variable of the component's opening `protect`. It is not if something
    /// within the enclosing lambda binds it already.
    fn at_protected_tail(&self) -> bool {
        let (tail, mark) = (self.peek().text, self.lambdas.last().map_or(0, |lambda| lambda.mark));
        let mut rest = self.tokens[self.position + 1..].iter().map(|token| token.text);
        if !rest.by_ref().take(4).eq(["]", "(", "[", "protect"]) {
            return false;
        }
        // Only a prefix's end has `::` before a comma.
        let mut previous = "";
        rest.find(|&text| std::mem::replace(&mut previous, text) == "::" && text == ",");
        rest.next() == Some(tail) && !self.variables.binds_since(mark, Name::new(tail))
    }

    fn binding(&mut self) -> Parsed<Binding> {
        let span = self.span();
        let label = self.before("->", Self::label)?;
        let mutability = match self.peek().text {
            "ref" => Mutability::Ref,
            "box" => Mutability::Box,
            _ => return Err(self.expected("`ref` or `box`")),
        };
        self.advance();
        let value = if mutability == Mutability::Box && self.eat("code") {
            HeapValue::Code(self.nested(Self::block)?)
        } else if self.at("code") {
            return Err(self.expected("a tuple").with_help("code is always `box`"));
        } else {
            HeapValue::Tuple(mutability, self.list(["<", ">"], Self::operand)?)
        };
        Ok(Binding { label, value, span })
    }

    fn label(&mut self) -> Parsed<Name> {
        if self.as_register().is_some() {
            return Err(self.expected("a label"));
        }
        self.name("a label", &["pack", "fold"])
    }

    fn block(&mut self) -> Parsed<Block> {
        let binders = self.binder_list()?.into_iter().map(|name| self.bind_in_code(name)).collect();
        let demands = self.before(".", Self::demands)?;
        Ok(Block::new(binders, &demands, self.sequence()?))
    }

    fn sequence(&mut self) -> Parsed<Sequence> {
        if !self.eat("[") {
            return Err(self.expected("`[`").with_help("instructions stand between `[` and `]`"));
        }
        self.nested(|this| {
            let mut instructions = Vec::new();
            loop {
                let (start, op) = (this.span(), this.op()?);
                let is_last = op.ends_sequence();
                instructions.push(Instruction { op, span: this.since(start) });
                let has_semicolon = this.eat(";");
                match (is_last, this.at("]")) {
                    (true, true) => return this.expect("]").map(|()| instructions.into()),
                    (true, false) => {
                        return Err(this.expected("`]` after the jump that ends a sequence"));
                    }
                    (false, true) => {
                        return Err(
                            this.expected("`jmp`, `call`, `ret` or `halt` to end the sequence")
                        );
                    }
                    (false, false) if !has_semicolon => return Err(this.expected("`;`")),
                    (false, false) => {}
                }
            }
        })
    }

    /// A register and the comma after it.
    fn first(&mut self) -> Parsed<Register> {
        self.before(",", Self::register)
    }

    fn field(&mut self) -> Parsed<usize> {
        self.between(["[", "]"], Self::index)
    }

    fn result(&mut self) -> Parsed<Register> {
        self.between(["{", "}"], Self::register)
    }

    fn arithmetic(&mut self, how: Arithmetic) -> Parsed<Op> {
        Ok(Op::Arithmetic(how, self.first()?, self.first()?, self.operand()?))
    }

    fn op(&mut self) -> Parsed<Op> {
        if !MNEMONICS.contains(&self.peek().text) {
            return Err(self
                .expected("an instruction")
                .with_suggestion(nearest(self.peek().text, MNEMONICS)));
        }
        Ok(match self.advance() {
            "add" => self.arithmetic(Arithmetic::Add)?,
            "sub" => self.arithmetic(Arithmetic::Sub)?,
            "mul" => self.arithmetic(Arithmetic::Mul)?,
            "bnz" => Op::Bnz(self.first()?, self.operand()?),
            "mv" => Op::Mv(self.first()?, self.operand()?),
            "ld" => Op::Ld(self.first()?, self.register()?, self.field()?),
            "st" => Op::St(self.register()?, self.before(",", Self::field)?, self.register()?),
            "ralloc" => Op::Alloc(Mutability::Ref, self.first()?, self.index()?),
            "balloc" => Op::Alloc(Mutability::Box, self.first()?, self.index()?),
            "salloc" => Op::Salloc(self.index()?),
            "sfree" => Op::Sfree(self.index()?),
            "sld" => Op::Sld(self.first()?, self.index()?),
            "sst" => Op::Sst(self.before(",", Self::index)?, self.register()?),
            "unpack" => {
                let name = self.between(["<", ","], |this| this.variable_name(Sort::Type))?;
                let register = self.before(",", |this| this.before(">", Self::register))?;
                let package = self.operand()?;
                Op::Unpack(self.bind_in_code(name), register, package)
            }
            "unfold" => Op::Unfold(self.first()?, self.operand()?),
            "protect" => {
                let (prefix, name) =
                    (self.before(",", Self::prefix)?, self.variable_name(Sort::Stack)?);
                Op::Protect(prefix, self.bind_in_code(name))
            }
            "import" => Op::Import(self.nested(Self::import)?),
            "jmp" => Op::Jmp(self.operand()?),
            "call" => {
                let (target, stack) = (self.operand()?, self.between(["{", ","], Self::stack)?);
                Op::Call(target, stack, self.before("}", Self::marker)?)
            }
            "ret" => Op::Ret(self.register()?, self.result()?),
            _ => Op::Halt(self.before(",", Self::t_type)?, self.stack()?, self.result()?),
        })
    }

    fn import(&mut self) -> Parsed<Import> {
        let (destination, hidden) = (self.first()?, self.before("as", Self::stack)?);
        let name = self.before(",", |this| this.variable_name(Sort::Stack))?;
        let ty = self.before("TF", Self::f_type)?;
        let tail = self.bind_in_code(name);
        Ok(Import::new(destination, hidden, tail, ty, self.between(["{", "}"], Self::expr)?))
    }

    fn operand(&mut self) -> Parsed<Operand> {
        self.nested(|this| {
            if this.eat("fold") {
                let ty = this.annotation("mu", Self::t_type)?;
                return Ok(this.operand()?.wrap(Wrapper::Fold(ty)));
            }
            let mut operand = this.simple_operand()?;
            while this.at("[") {
                this.descend()?;
                operand = operand.instantiate(this.list(["[", "]"], Self::instantiation)?);
            }
            Ok(operand)
        })
    }

    fn simple_operand(&mut self) -> Parsed<Operand> {
        if self.eat("pack") {
            let witness = self.between(["<", ","], Self::t_type)?;
            let content = self.before("as", |this| this.before(">", Self::operand))?;
            let ty = self.annotation("exists", Self::t_type)?;
            return Ok(content.wrap(Wrapper::Pack { witness, ty }));
        }
        match (self.peek().kind, self.peek().text) {
            (Kind::Number, _) | (_, "-") => self.integer().map(Operand::Int),
            (_, "(") if self.ahead(1).text == ")" => {
                self.between(["(", ")"], |_| Ok(Operand::Unit))
            }
            (_, "(") => self.between(["(", ")"], Self::operand),
            _ if self.as_register().is_some() => self.register().map(Operand::Register),
            (Kind::Word, _) => self.label().map(Operand::Label),
            _ => Err(self.expected("a small value")),
        }
    }
}
