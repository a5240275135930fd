//! Whether two functions can be compared at all.

use zarf_checker::rules;
use zarf_evidence::{Diagnostic, RuleSet};
use zarf_isa::{FunctionId, Head, Program, Type};

use super::Error;
use super::calls::route_to_io;
use super::types::Ty;

/// A longer route to I/O is shown by its ends.
const LONGEST_ROUTE: usize = 8;

pub(super) fn check(program: &Program, [f, g]: [FunctionId; 2]) -> Result<(), Error> {
    rules::check(program, Default::default(), &RuleSet::mended()).map_err(Error::Refused)?;
    if Ty::of_function(program, f) != Ty::of_function(program, g) {
        let [first, second] = [f, g].map(|it| (&program[it].name, written_type(program, it)));
        let message = format!(
            "`{}` and `{}` have different types: `{}` and `{}`",
            first.0, second.0, first.1, second.1
        );
        return Err(Error::Types(
            Diagnostic::at(program[g].span, message)
                .with_label(format!("this is `{}`", second.1))
                .with_related(program[f].span, format!("this is `{}`", first.1))
                .with_help(
                    "to compare them at one type, wrap either in a function with that signature",
                ),
        ));
    }
    [f, g]
        .into_iter()
        .find_map(|it| input_output(program, it))
        .map_or(Ok(()), |it| Err(Error::InputOutput(it)))
}

fn written_type(program: &Program, function: FunctionId) -> String {
    let signature = program[function].signature.as_ref().expect("the program is well typed");
    let show = |ty: &Type| program.show_type(ty, &signature.variables);
    let parameters = signature.parameters.iter().map(|it| match it.ty {
        Type::Arrow(..) => format!("({}) -> ", show(&it.ty)),
        _ => format!("{} -> ", show(&it.ty)),
    });
    parameters.collect::<String>() + &show(&signature.result.ty)
}

fn input_output(program: &Program, function: FunctionId) -> Option<Diagnostic> {
    let (route, mention) = route_to_io(program, function)?;
    let Head::Primitive(primitive) = mention.head else { return None };
    let mut names: Vec<&str> = route.iter().map(|&it| program[it].name.as_str()).collect();
    if names.len() > LONGEST_ROUTE {
        names.splice(LONGEST_ROUTE / 2..names.len() - LONGEST_ROUTE / 2, ["…"]);
    }
    let message = format!(
        "`{}` has I/O, and only functions without input or output can be compared",
        names[0]
    );
    Some(
        Diagnostic::at(mention.span, message)
            .with_label(format!("`{primitive}` is used here"))
            .with_note(format!("the route is {} → {primitive}", names.join(" → "))),
    )
}
