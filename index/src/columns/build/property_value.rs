//! What a property or a quantity holds, from its record's parameters.

use idsieve_schema::{DataType, Kind};

use super::BuildContext;
use super::values::{MISFIT_RECORD, number, with_datum};
use crate::columns::read::part::{MISFIT_VALUE, SINGLE_VALUE};
use crate::columns::value::{Datum, PropertyItem, PropertyShape};
use crate::syntax::{Parameter, Token, TokenView, number_end};

/// Each attribute that lists values, and the attribute that gives their unit.
const LISTS: [(&str, &str); 4] = [
    ("ListValues", "Unit"),
    ("EnumerationValues", "EnumerationReference"),
    ("DefiningValues", "DefiningUnit"),
    ("DefinedValues", "DefinedUnit"),
];

/// Decodes the values of one property name, which are mostly written alike.
pub(super) struct Decoder<'a> {
    context: &'a BuildContext<'a>,
    tokens: Vec<Token>,
    /// The data types met lately: the name as the file has it, the name in upper case, and the type if a release knows it.
    data_types: Vec<(Vec<u8>, String, Option<&'static DataType>)>,
    /// The last value that had one number and no unit of its own. The next often differs only in that number.
    like_last: Option<Template>,
}

/// The text before and after the number in a collected value that has one number.
struct Template {
    before: Vec<u8>,
    after: Vec<u8>,
    shape: u8,
    data_type: &'static DataType,
}

/// One value of a property as its record has it.
#[derive(Clone, Copy)]
struct WrittenItem<'a> {
    /// The data type, unless the value is marked with one.
    declared_type: &'a str,
    value: Parameter<'a>,
    unit: Parameter<'a>,
}

impl<'a> Decoder<'a> {
    pub fn new(context: &'a BuildContext<'a>) -> Self {
        Self { context, tokens: Vec::new(), data_types: Vec::new(), like_last: None }
    }

    /// Writes the [`crate::PropertyValue`] that a collected key stands for, to an empty `out`.
    pub fn encode(&mut self, key: &[u8], out: &mut Vec<u8>) {
        if let Some(Template { before, after, shape, data_type }) = &self.like_last
            && let Some(numeral) =
                key.strip_prefix(&before[..]).and_then(|rest| rest.strip_suffix(&after[..]))
            && number_end(numeral, 0) == Some(numeral.len())
        {
            out.push(*shape);
            let datum = number(numeral, data_type.kind, Some(data_type), None, self.context.units);
            return PropertyItem { data_type: data_type.name, datum }.encode(out);
        }
        let Some(&form) = key.first_chunk() else { return };
        if form == MISFIT_VALUE {
            out.push(PropertyShape::Single as u8);
            return PropertyItem { data_type: "", datum: Datum::Unread(MISFIT_RECORD) }.encode(out);
        }
        let mut tokens = std::mem::take(&mut self.tokens);
        // The last byte of the form stands where the opening parenthesis would.
        self.parameters(form, &TokenView::of_list(key, 1, &mut tokens, false), out);
        self.tokens = tokens;
    }

    fn parameters(&mut self, form: [u8; 2], view: &TokenView<'_>, out: &mut Vec<u8>) {
        let parameters = view.record(0);
        let first = parameters.at(0);
        let with_unit = |value, unit| WrittenItem { declared_type: "", value, unit };
        if form == SINGLE_VALUE {
            return self.single(PropertyShape::Single, view.text, with_unit(first, Parameter::Null), out);
        }
        let BuildContext { layout, units, broken, .. } = *self.context;
        let class = layout.classes[usize::from(u16::from_le_bytes(form))].info;
        // The key lacks the name and the description.
        let get =
            |name: &str| class.position(name).map_or(Parameter::Null, |position| parameters.at(position - 2));
        match class.attributes[2].name {
            "NominalValue" => {
                self.single(PropertyShape::Single, view.text, with_unit(first, get("Unit")), out)
            }
            "UpperBoundValue" => {
                out.push(PropertyShape::Bounded as u8);
                for bound in ["LowerBoundValue", "UpperBoundValue", "SetPointValue"] {
                    self.item(with_unit(get(bound), get("Unit")), out);
                }
            }
            // A quantity: its unit comes first, and its class gives the data type.
            "Unit" => {
                let declared_type = class.attributes.get(3).map_or("", |value| value.data_type);
                let item = WrittenItem { declared_type, value: parameters.at(1), unit: first };
                self.single(PropertyShape::Quantity, view.text, item, out);
            }
            name => {
                let shape = if name == "DefiningValues" { PropertyShape::Table } else { PropertyShape::Many };
                out.push(shape as u8);
                for (values, unit) in LISTS {
                    let is_enumeration_without_unit =
                        |id| values == "EnumerationValues" && !units.has(id) && !broken.has(id);
                    let lacks_unit = get(unit).reference().is_some_and(is_enumeration_without_unit);
                    let unit = if lacks_unit { Parameter::Null } else { get(unit) };
                    get(values).members().for_each(|value| _ = self.item(with_unit(value, unit), out));
                }
            }
        }
    }

    /// Writes a value of one item, and keeps its key as the template if that item is a plain number.
    fn single(&mut self, shape: PropertyShape, key: &[u8], item: WrittenItem<'_>, out: &mut Vec<u8>) {
        out.push(shape as u8);
        if let Some(data_type) = self.item(item, out)
            && let Parameter::Integer(numeral) | Parameter::Real(numeral) = item.value.without_type()
            && !item.unit.is_set()
        {
            let start = numeral.as_ptr().addr() - key.as_ptr().addr();
            let after = key[start + numeral.len()..].into();
            self.like_last =
                Some(Template { before: key[..start].into(), after, shape: shape as u8, data_type });
        }
    }

    /// Writes one item, and gives its data type if a release knows that.
    fn item(&mut self, item: WrittenItem<'_>, out: &mut Vec<u8>) -> Option<&'static DataType> {
        let WrittenItem { declared_type, value, unit } = item;
        let written =
            if let Parameter::Typed(typed) = value { typed.name() } else { declared_type.as_bytes() };
        let position = self.data_types.iter().position(|(known, ..)| known == written).unwrap_or_else(|| {
            let upper = str::from_utf8(written).unwrap_or_default().to_ascii_uppercase();
            let data_type = self.context.layout.release.any_data_type(&upper);
            self.data_types.truncate(8);
            self.data_types.push((written.into(), upper, data_type));
            self.data_types.len() - 1
        });
        let (_, ref name, data_type) = self.data_types[position];
        let inner = value.without_type();
        let why_unread = match (value, inner) {
            (_, Parameter::Reference(_)) | (Parameter::List(_), _) => {
                Some("a property holds a reference or a list in place of a value")
            }
            (Parameter::Typed(_), _) if data_type.is_none() && inner.number().is_some_and(f64::is_finite) => {
                Some("a number has a data type that no release knows")
            }
            _ => (unit.is_set() && unit.reference().is_none()).then_some(MISFIT_RECORD),
        };
        let mut write = |datum: Datum<'_>| PropertyItem { data_type: name, datum }.encode(out);
        let kind = data_type.map_or(Kind::Real, |data_type| data_type.kind);
        match why_unread {
            Some(why) => write(Datum::Unread(why)),
            None => with_datum(inner, kind, data_type, unit.reference(), self.context.units, write),
        }
        data_type
    }
}
