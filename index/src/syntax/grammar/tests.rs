use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::parameter::{Parameter, ParsedText, TokenView};
use super::parser::{TokenKind, parse_list};

/// The text of each value, if the list parses leniently and ends where the text does.
fn sources(list: &str) -> Option<Vec<String>> {
    let mut tokens = Vec::new();
    (parse_list(list.as_bytes(), 0, &mut tokens, false) == Ok(list.len())).then_some(())?;
    let view = TokenView { text: list.as_bytes(), tokens: &tokens };
    let positions = std::iter::successors(Some(1), |&at| Some(tokens.get(at as usize)?.next_sibling(at)));
    let source = |at| String::from_utf8_lossy(view.source(at)).into();
    Some(positions.take(view.values().len()).map(source).collect())
}

fn with_first<R>(list: &str, look: impl FnOnce(Parameter<'_>) -> R) -> R {
    look(TokenView::of_list(list.as_bytes(), 0, &mut Vec::new(), false).record(0).at(0))
}

#[test]
fn each_value_has_its_own_text() {
    let list = "( 'a,b' , /*c*/ (#1,(#22 ) /*)*/),IFCREAL (-1.5E-3),.T.,$,( ),IFCX (),\"0F\")";
    assert_eq!(
        sources(list).unwrap().join("|"),
        "'a,b'|(#1,(#22 ) /*)*/)|IFCREAL (-1.5E-3)|.T.|$|( )|IFCX ()|\"0F\""
    );
    let mut tokens = Vec::new();
    let view = TokenView::of_list(list.as_bytes(), 0, &mut tokens, false);
    assert_eq!(Vec::from_iter(view.record(0).references()), [1, 22]);
    assert_eq!(view.record(0).at(2).without_type().number(), Some(-0.0015));
}

#[test]
fn numbers_that_are_not_finite_stand_wherever_a_value_may() {
    let spellings = "1.#INF -1.#IND 1.#QNAN 1.#SNAN 1.#INF00E+000 -1.#IND00e-000 1.#INF00 1.#J -nan(ind) \
        nan(snan) nan(0x7ff8) nan NaN NAN -inf +INF inf Infinity -Infinity ∞ -∞";
    for number in spellings.split(' ').flat_map(|number| [number.to_owned(), format!("{number}.")]) {
        let list = format!("({number},IFCREAL( {number} ),(1.,{number}),{number})");
        let mut tokens = Vec::new();
        assert_eq!(parse_list(list.as_bytes(), 0, &mut tokens, false), Ok(list.len()), "{number}");
        let not_finite = tokens.iter().filter(|token| token.kind == TokenKind::NotFinite).count();
        assert_eq!((tokens[0].value, not_finite), (4, 4), "{number}");
    }
}

#[test]
fn a_numeral_that_overflows_is_infinite() {
    let number = |numeral: &str| with_first(&format!("({numeral})"), |value| value.number());
    for numeral in ["1.E999", "-1.8e+308", &"9".repeat(400), &("9".repeat(250) + ".E99")] {
        assert!(number(numeral).unwrap().is_infinite(), "{numeral}");
    }
    assert_eq!(["1.7E308", "1.E-999", "+.5", "7"].map(number), [1.7e308, 0.0, 0.5, 7.0].map(Some));
}

#[test]
fn any_keyword_may_name_a_type() {
    for name in ["!MYMEASURE", "INFO", "NANOMETRES", "INF"] {
        with_first(&format!("({name}(2.))"), |value| {
            assert!(matches!(value, Parameter::Typed(typed) if typed.name() == name.as_bytes()));
            assert_eq!(value.without_type().number(), Some(2.0));
        });
    }
}

#[test]
fn only_a_lenient_parser_takes_what_the_standard_forbids() {
    for value in [".A-B.", "..", "IFCREAL(1.,2.)", "IFCREAL()", "\"XY\"", "\u{1}1"] {
        assert_eq!(sources(&format!("({value})")), Some(vec![value.trim_start_matches('\u{1}').into()]));
        let mut strict = ParsedText { text: format!("#1=IFCX({value});").into(), ..ParsedText::default() };
        assert_eq!(strict.parse(0), None, "{value}");
    }
}

#[test]
fn faulty_parameters_are_refused() {
    let lists = "(1,,2)|(1 2)|('a)|(#)|(1.E)|(-)|(.T)|(WORD)|(1.#)|(1.#12)|(2#INF)|(nano)|(-nan(ind,1)|(!)|(!(1))|((1)|(1,)";
    for list in lists.split('|').chain([&*"(".repeat(99)]) {
        assert!(parse_list(list.as_bytes(), 0, &mut Vec::new(), false).is_err(), "{list}");
    }
}

#[test]
fn a_broken_list_keeps_the_values_before_its_fault() {
    for (list, kept) in [("(1,(2,3),(4,", 2), ("(1,IFCX(2) 3)", 2), ("(?", 0), ("", 0)] {
        assert_eq!(
            TokenView::of_list(list.as_bytes(), 0, &mut Vec::new(), false).values().count(),
            kept,
            "{list}"
        );
    }
}

const PIECES: [&str; 20] = [
    "$",
    "*",
    "'a'",
    "'it''s'",
    r"'\S\''",
    "#1",
    "#12345678901",
    "(",
    ")",
    "()",
    "1",
    "-1.5E-3",
    ".5",
    ".T.",
    ".t.",
    "1.#INF",
    "IFCREAL(1.)",
    "\"0F\"",
    " /* ) */ ",
    "(#1,(2.,'x'))",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn what_parses_strictly_has_the_same_tokens_leniently(pieces in prop::collection::vec(prop::sample::select(&PIECES[..]), 0..6)) {
        let mut strict = ParsedText { text: format!("#1=X({});", pieces.join(",")).into(), ..ParsedText::default() };
        if strict.parse(0).is_some() {
            let mut tokens = Vec::new();
            prop_assert_eq!(parse_list(&strict.text, 4, &mut tokens, false), Ok(strict.text.len() - 1));
            prop_assert_eq!(tokens, strict.tokens);
        }
    }
}
