//! Labels inside types that are polymorphic, recursive or passed both ways.

use zarf_checker::integrity::Sink;

use super::only_x_reaches;

#[test]
fn labels_go_both_ways_through_what_is_both_held_and_taken() {
    let cell = "data Cell a = Cell a (a -> Int)  data Both a = Both (a -> a)
        fun feed (c : Cell a) : Int = case c of { Cell x f => result (f x) }
        fun give (c : Cell a) (x : a) : Int = case c of { Cell _ f => result (f x) }
        fun take (c : Cell a) : a = case c of { Cell x _ => result x }
        fun run (b : Both a) (x : a) : a = case b of { Both f => result (f x) }";
    #[rustfmt::skip]
    let table = [
        "result (feed (id (Cell X (putint 0))))",
        "result (give (id (Cell t (putint 0))) X)",
        "result (putint 0 (take (id (Cell X not))))",
        "result (putint 0 (take (take (id (Cell (Cell X not) feed)))))",
        "result (give (take (id (Cell (Cell t (putint 0)) feed))) X)",
        "result (putint 0 (run (run (Both id) (Both not)) X))",
        "result (putint 0 (first (run (id (Both id)) (Pair X u))))",
        "case (id (Twice (add X) (putint 0))) of { Twice f g => result (g (f t)) }  data Twice = Twice (Int -> Int) (Int -> Int)",
        "case (id (Dual (putint 0) (putint 0))) of { Dual f _ => result (f X) }  data Dual a = Dual (a -> Int) (a -> Int)",
        "case (id (Same X X)) of { Same x _ => result (putint 0 x) }  data Same a = Same a a",
        "case (id (Tagged u X)) of { Tagged _ y => result (putint 0 y) }  data Tagged a = Tagged a Int",
        "case (id (Wide u u u X)) of { Wide _ _ _ y => result (putint 0 y) }  data Wide a b = Wide a b Int Int",
        "case (id (Outer (State u X))) of { Outer s => case s of { State _ y => result (putint 0 y) } }  data Outer = Outer State",
        "case (id (Bag (choose u Nil Nil) X)) of { Bag _ y => result (putint 0 y) }  data Bag = Bag (List Int) Int",
        "case (id (Rose t (Cons (Rose X Nil) Nil))) of { Rose _ kids => case kids of {
           Nil => result 0  Cons k _ => case k of { Rose x _ => result (putint 0 x) } } }  data Rose = Rose Int (List Rose)",
        "case (id (More t (choose X End End))) of { More _ rest => case rest of { End => result (beep t)  else => result 0 }  else => result 0 }
           data Ints = End | More Int Ints",
    ];
    for text in table {
        only_x_reaches(Sink::Output, &format!("{text}  {cell}"));
    }
}

#[test]
fn a_polymorphic_local_has_a_type_of_its_own_at_each_use() {
    #[rustfmt::skip]
    let table = [
        "let n = Nil in let _ = Cons (Box u) n in let _ = Cons not n in result (putint 0 (sum (Cons X n)))",
        "let p = Pair X Nil in let _ = Cons (Box u) (second p) in let _ = Cons not (second p) in result (putint 0 (first p))",
        "let p = Pair Nil Nil in let q = choose t p (Pair (Cons not Nil) (Cons (Box X) Nil)) in
           case (second q) of { Nil => result 0  Cons b _ => case b of { Box x => result (putint 0 x) } }",
        "case (Box id) of { Box g => let _ = g not in result (putint 0 (first (g (Pair X u)))) }",
        "result (putint 0 (id id (add X) t))",
        "let _ = any u (Box u) in result (putint 0 (choose X any any t))  fun any : a = result any",
        "result (putint 0 (second (flip Pair (Box u) X)))  fun flip (f : a -> b -> c) (y : a) (x : b) : c = result (f y x)",
        "case u of { else => result (putint 0 X) }",
    ];
    for text in table {
        only_x_reaches(Sink::Output, text);
    }
}

#[test]
fn a_label_goes_round_a_loop_as_often_as_it_takes() {
    #[rustfmt::skip]
    let table = [
        "result (putint 0 (shift t t t X u))  fun shift (n : Int) (a : Int) (b : Int) (c : Int) (d : Int) : Int =
           case n of { 0 => result a  else => result (shift (sub n 1) b c n d) }",
        "result (putint 0 (ping t t X))  fun ping (n : Int) (a : Int) (b : Int) : Int = case n of { 0 => result a  else => result (pong n b a) }
           fun pong (n : Int) (a : Int) (b : Int) : Int = result (ping (sub n 1) a b)",
        "result (putint 0 (mix t X))  fun mix (a : Int) (b : Int) : Int =
           let c = add a b in case a of { 0 => result (not a)  else => result (mix (add a c) a) }",
        "result (first (both X))  fun both (x : Int) : Pair Int Int = let y = shady in result (Pair (putint 0 x) y)",
    ];
    for text in table {
        only_x_reaches(Sink::Output, text);
    }
}
