//! The examples, on the vectors of RFC 7748 and RFC 8439. `../../node` tries them against Node's `crypto`.

use zarf_evidence::{Calculus, Outcome};

use crate::{accepted, call, everywhere, example};

fn hex(digits: &str) -> String {
    format!("hex\"{digits}\"")
}

fn out(outcome: &Outcome) -> &str {
    outcome.fields["memory"]["out"].as_str().unwrap()
}

#[test]
fn fadd_adds_limbs() {
    let outcome = everywhere(
        &accepted(&example("fadd")),
        &call("fadd", &["[0; 5]", "[1, 2, 3, 4, 1 << 51]", "[10; 5]"]),
    );
    assert_eq!(outcome.fields["memory"]["dst"], "[11, 12, 13, 14, 2251799813685258]");
}

#[test]
fn chacha20_gives_the_ciphertext_of_rfc_8439() {
    let text = "\"Ladies and Gentlemen of the class of '99: If I could offer you only one tip for the future, sunscreen would be it.\"";
    let key = hex("000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f");
    let request =
        call("chacha20", &["[0; 114]", text, "114", &key, "1", &hex("000000000000004a00000000")]);
    let expected = "6e2e359a2568f98041ba0728dd0d6981e97e7aec1d4360c20a27afccfd9fae0bf91b65c5524733ab8f593dabcd62b357\
        1639d624e65152ab8f530c359f0861d807ca0dbf500d6a6156a38e088a22b65e52bc514d16ccf806818ce91ab7793736\
        5af90bbf74a35be6b40b8eedf2785e42874d";
    assert_eq!(out(&everywhere(&accepted(&example("chacha20")), &request)), hex(expected));
}

#[test]
fn x25519_gives_the_results_of_rfc_7748() {
    let program = accepted(&example("x25519"));
    let vectors = [
        [
            "a546e36bf0527c9d3b16154b82465edd62144c0ac1fc5a18506a2244ba449ac4",
            "e6db6867583030db3594c1a424b15f7c726624ec26b3353b10a903a6d0ab1c4c",
            "c3da55379de9c6908e94ea4df28d084f32eccf03491c71f754b4075577a28552",
        ],
        [
            "4b66e9d4d1b4673c5ad22691957d6af5c11b6421e0ea01d42ca4169e7918ba0d",
            "e5210f12786811d3f4b7959d0538ae2c31dbe7106fc03c3efc4cd549c715a493",
            "95cbde9476e8907d7aade45cb4b873f88b595a68799fa152e6f8f7647aac7957",
        ],
        [
            "77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a",
            "0900000000000000000000000000000000000000000000000000000000000000",
            "8520f0098930a754748b7ddcb43ef75a0dbf3a0d26381af4eba4a98eaa9b4e6a",
        ],
        [
            "77076d0a7318a57d3c16c17251b26645df4c2f87ebc0992ab177fba51db92c2a",
            "de9edb7d7b7dc1b4d35b61c2ece435373f8343c85b78674dadfc7e146f882b4f",
            "4a5d9d5ba4ce2de1728e3bf480350f25e07e21c947d19e3376f09b3c1e161742",
        ],
    ];
    for (number, [scalar, point, expected]) in vectors.into_iter().enumerate() {
        let request = call("x25519", &["[0; 32]", &hex(scalar), &hex(point)]);
        let outcome = if number == 0 {
            everywhere(&program, &request)
        } else {
            program.run("wasm", &request, None)
        };
        assert_eq!(out(&outcome), hex(expected));
    }
}
