//! Each planted fault accepts an image that the checker, and every other fault, refuses.

use zarf_checker::Options;
use zarf_checker::stream::{self, Plant};
use zarf_evidence::Named;
use zarf_isa::word::{Opcode, Record, Source};

use super::binary;
use super::images::{CASE, ELSE, INT, MAIN, RESULT, image, instruction, record};

fn victim(plant: Plant) -> Vec<u32> {
    let text = match plant {
        Plant::UncheckedSkip => {
            let pattern = instruction(Opcode::PatternLiteral, 2, Source::Argument, 0);
            return image(1, &[MAIN, INT], &[0, 5, CASE, pattern, RESULT, ELSE, RESULT]);
        }
        Plant::StaleFields => {
            let text = "fun main : Int = case (Box 1) of { Box x => result x  else => result 7 }";
            let binary = binary(text);
            let mut image = binary.image().to_vec();
            image[binary.definitions()[0].body.end - 1] =
                instruction(Opcode::Result, 0, Source::Field, 0);
            return image;
        }
        Plant::SpareLocals => return image(1, &[MAIN, INT], &[1, 1, RESULT]),
        Plant::HeaderArity => {
            let table = [MAIN, INT, record(Record::Function, 1, 0), INT, INT];
            return image(2, &table, &[0, 1, RESULT, 0, 1, RESULT]);
        }
        Plant::TrailingWords => return image(1, &[MAIN, INT], &[0, 1, RESULT, RESULT]),
        Plant::RepeatedPattern => "fun f : Int = case Nil of { Nil => result 0  Nil => result 1 }",
        Plant::IntegerWithoutElse => "fun f : Int = case 1 of { 0 => result 0 }",
        Plant::StrictRecursion => "fun f : Int = let rec x = 1 in result x",
        Plant::NoOccursCheck => {
            "fun same (f : a -> a) : Int = result 0  fun f : Int = result (same Box)"
        }
        Plant::OneRigidVariable => "fun f (x : a) : b = result x",
        Plant::OneInstance => "fun f : List Int = let rec a = b in let rec b = 1 in result a",
        Plant::AnyDataType => "fun f (x : Box Int) : List Int = result x",
        _ => panic!("{plant:?} has no image"),
    };
    binary(text).image().to_vec()
}

#[test]
fn each_plant_is_one_fault() {
    for &plant in Plant::ALL {
        let (image, options) =
            (victim(plant), Options::default().with_lazy(plant != Plant::StrictRecursion));
        assert!(stream::check(&image, options).is_err(), "{plant:?}");
        let accepts = |it: &&Plant| stream::check_planted(&image, options, **it).is_ok();
        assert_eq!(Vec::from_iter(Plant::ALL.iter().filter(accepts)), [&plant]);
    }
    let short = binary("fun f : Int = case Nil of { Nil => result 0 }");
    for &plant in Plant::ALL {
        assert!(
            stream::check_planted(short.image(), Options::default(), plant).is_err(),
            "{plant:?}"
        );
    }
}
