//! Required, optional or prohibited, in each way that a version of IDS has written it.

use super::Reader;
use crate::diagnostic::{Code, closest};
use crate::document::Cardinality;
use crate::xml::Element;

impl Reader<'_> {
    /// What an element's attributes say, if anything. `native` is how IDS 1.0 says it there, if it does.
    pub(super) fn cardinality(&mut self, element: &Element, native: Option<&str>) -> Option<Cardinality> {
        let stated = [
            (
                "cardinality",
                element.attribute("cardinality").and_then(|word| self.cardinality_word(element, word)),
            ),
            ("use", element.attribute("use").and_then(|word| self.cardinality_word(element, word))),
            ("minOccurs and maxOccurs", self.occurs(element)),
        ];
        let mut found = None;
        for (form, cardinality) in
            stated.into_iter().filter_map(|(form, cardinality)| Some((form, cardinality?)))
        {
            if !native.is_some_and(|native| form.starts_with(native)) {
                let message = format!("IDS 1.0 has no {form} on <{}>", element.name);
                self.draft(element, message, format!("read as {}", cardinality.name()));
            }
            found = self.agreed(element, found, Some(cardinality));
        }
        found
    }

    pub(super) fn agreed(
        &mut self,
        element: &Element,
        a: Option<Cardinality>,
        b: Option<Cardinality>,
    ) -> Option<Cardinality> {
        if let (Some(a), Some(b)) = (a, b)
            && a != b
        {
            let message = format!("<{}> is said to be both {} and {}", element.name, a.name(), b.name());
            self.findings.error(Code::Cardinality, &element.span, message, "keep one");
        }
        a.or(b)
    }

    fn cardinality_word(&mut self, element: &Element, word: &str) -> Option<Cardinality> {
        let all = [Cardinality::Required, Cardinality::Optional, Cardinality::Prohibited];
        let found = all.into_iter().find(|known| known.name().eq_ignore_ascii_case(word.trim()));
        let message = format!("'{word}' is not a cardinality");
        match found {
            None => self.findings.error(
                Code::Cardinality,
                &element.span,
                message,
                "write required, optional or prohibited",
            ),
            Some(known) if known.name() != word => self.findings.repair(
                Code::LetterCase,
                &element.span,
                message,
                format!("read as {}", known.name()),
            ),
            Some(_) => {}
        }
        found
    }

    fn occurs(&mut self, element: &Element) -> Option<Cardinality> {
        let (min, mut max) =
            (element.attribute("minOccurs").map(str::trim), element.attribute("maxOccurs").map(str::trim));
        if let Some(word) = max.filter(|&word| word != "unbounded" && closest(word, ["unbounded"]).is_some())
        {
            self.findings.repair(
                Code::Cardinality,
                &element.span,
                format!("maxOccurs is '{word}'"),
                "read as unbounded",
            );
            max = Some("unbounded");
        }
        if max == Some("1") && element.is("applicability") {
            let help = "read as unbounded: IDS cannot limit the number of objects";
            self.findings.repair(Code::Cardinality, &element.span, "maxOccurs is 1", help);
        }
        match (min, max) {
            (None, None) => None,
            (Some("0"), Some("0")) => Some(Cardinality::Prohibited),
            (None, Some("0")) => {
                self.findings.repair(
                    Code::Cardinality,
                    &element.span,
                    "maxOccurs is 0 but minOccurs is missing",
                    "read as prohibited",
                );
                Some(Cardinality::Prohibited)
            }
            (Some("0"), None | Some("1" | "unbounded")) => Some(Cardinality::Optional),
            (None | Some("1"), None | Some("1" | "unbounded")) => Some(Cardinality::Required),
            _ => {
                let message = format!(
                    "minOccurs {} with maxOccurs {} has no meaning in IDS",
                    min.unwrap_or("1"),
                    max.unwrap_or("1")
                );
                let help = "write 1 and unbounded for required, 0 and unbounded for optional, or 0 and 0 for prohibited";
                self.findings.error(Code::Cardinality, &element.span, message, help);
                None
            }
        }
    }
}
