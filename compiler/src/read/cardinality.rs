//! Required, optional or prohibited, in each way that a version of IDS has written it.

use super::IdsReader;
use crate::diagnostic::Code;
use crate::document::Cardinality;
use crate::near_miss::closest;
use crate::xml::Element;

/// A way to write a cardinality in the attributes of an element.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Notation {
    Cardinality,
    Use,
    Occurs,
}

impl IdsReader<'_> {
    /// The cardinality that an element's attributes state, if any. `native` is the notation that IDS 1.0 has for the
    /// element.
    pub(super) fn cardinality(&mut self, element: &Element, native: Option<Notation>) -> Option<Cardinality> {
        let stated = [
            (Notation::Cardinality, "cardinality", self.cardinality_word(element, "cardinality")),
            (Notation::Use, "use", self.cardinality_word(element, "use")),
            (Notation::Occurs, "minOccurs and maxOccurs", self.occurs(element)),
        ];
        let mut merged = None;
        for (notation, attributes, cardinality) in stated {
            let Some(cardinality) = cardinality else { continue };
            if native != Some(notation) {
                let message = format!("IDS 1.0 has no {attributes} on <{}>", element.name);
                self.draft_form(element, message, format!("read as {}", cardinality.name()));
            }
            merged = self.merge_cardinalities(element, merged, Some(cardinality));
        }
        merged
    }

    pub(super) fn merge_cardinalities(
        &mut self,
        element: &Element,
        a: Option<Cardinality>,
        b: Option<Cardinality>,
    ) -> Option<Cardinality> {
        if let (Some(a), Some(b)) = (a, b)
            && a != b
        {
            let message = format!("<{}> is said to be both {} and {}", element.name, a.name(), b.name());
            self.diagnostics.error(Code::Cardinality, &element.span, message, "keep one");
        }
        a.or(b)
    }

    fn cardinality_word(&mut self, element: &Element, attribute: &str) -> Option<Cardinality> {
        let word = element.attribute(attribute)?;
        let all = [Cardinality::Required, Cardinality::Optional, Cardinality::Prohibited];
        let cardinality = all.into_iter().find(|known| known.name().eq_ignore_ascii_case(word.trim()));
        let message = format!("'{word}' is not a cardinality");
        match cardinality {
            None => {
                let help = "write required, optional or prohibited";
                self.diagnostics.error(Code::Cardinality, &element.span, message, help);
            }
            Some(known) if known.name() != word => {
                let help = format!("read as {}", known.name());
                self.diagnostics.repair(Code::LetterCase, &element.span, message, help);
            }
            Some(_) => {}
        }
        cardinality
    }

    fn occurs(&mut self, element: &Element) -> Option<Cardinality> {
        let min = element.attribute("minOccurs").map(str::trim);
        let mut max = element.attribute("maxOccurs").map(str::trim);
        if let Some(word) = max.filter(|&word| word != "unbounded" && closest(word, ["unbounded"]).is_some())
        {
            let message = format!("maxOccurs is '{word}'");
            self.diagnostics.repair(Code::Cardinality, &element.span, message, "read as unbounded");
            max = Some("unbounded");
        }
        if max == Some("1") && element.is("applicability") {
            let help = "read as unbounded: IDS cannot limit the number of objects";
            self.diagnostics.repair(Code::Cardinality, &element.span, "maxOccurs is 1", help);
        }
        match (min, max) {
            (None, None) => None,
            (Some("0"), Some("0")) => Some(Cardinality::Prohibited),
            (None, Some("0")) => {
                let message = "maxOccurs is 0 but minOccurs is missing";
                self.diagnostics.repair(Code::Cardinality, &element.span, message, "read as prohibited");
                Some(Cardinality::Prohibited)
            }
            (Some("0"), None | Some("1" | "unbounded")) => Some(Cardinality::Optional),
            (None | Some("1"), None | Some("1" | "unbounded")) => Some(Cardinality::Required),
            _ => {
                let [min, max] = [min, max].map(|written| written.unwrap_or("1"));
                let message = format!("minOccurs {min} with maxOccurs {max} has no meaning in IDS");
                let help = "write 1 and unbounded for required, 0 and unbounded for optional, or 0 and 0 for prohibited";
                self.diagnostics.error(Code::Cardinality, &element.span, message, help);
                None
            }
        }
    }
}
