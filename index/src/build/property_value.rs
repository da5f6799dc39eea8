//! What a property or a quantity holds, from its record's parameters.

use idsieve_schema::{DataType, Kind};

use super::Context;
use super::values::{MISFIT_RECORD, with_datum};
use crate::read::part::{MISFIT_VALUE, SINGLE_VALUE};
use crate::step::params::{Items, Param};
use crate::value::{Datum, Item, Shape};

/// The data types that have been looked up, by their names as the file has them.
type DataTypes = Vec<(String, String, Option<&'static DataType>)>;

/// Decodes the items of one property name, which are mostly written alike.
pub(super) struct Decoder<'a> {
    context: &'a Context<'a>,
    data_types: DataTypes,
    like_last: Option<Template>,
}

/// An item with one number, apart from that number.
struct Template {
    before: Vec<u8>,
    after: Vec<u8>,
    shape: u8,
    data_type: &'static DataType,
}

impl<'a> Decoder<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self { context, data_types: Vec::new(), like_last: None }
    }

    /// Writes the [`crate::PropertyValue`] that a collected key stands for, to an empty `out`.
    pub fn encode(&mut self, key: &[u8], out: &mut Vec<u8>) {
        if let Some(Template { before, after, shape, data_type }) = &self.like_last
            && let Some(digits) = key.strip_prefix(&before[..]).and_then(|rest| rest.strip_suffix(&after[..]))
            && let number @ Param::Number(_) = Param::of(digits)
        {
            out.push(*shape);
            let encode = |datum: Datum<'_>| Item { data_type: data_type.name, datum }.encode(out);
            return with_datum(number, data_type.kind, Some(data_type), None, self.context.units, encode);
        }
        let number = encode(self.context, key, &mut self.data_types, out);
        let is_one = |_: &_| [Shape::Single as u8, Shape::Quantity as u8].contains(&out[0]);
        if let Some((digits, data_type)) = number.filter(is_one) {
            let start = digits.as_ptr().addr() - key.as_ptr().addr();
            let (before, after) = (key[..start].into(), key[start + digits.len()..].into());
            self.like_last = Some(Template { before, after, shape: out[0], data_type });
        }
    }
}

/// Also gives the digits and data type of the last number that has no unit of its own.
fn encode<'a>(
    context: &Context<'_>,
    key: &'a [u8],
    data_types: &mut DataTypes,
    out: &mut Vec<u8>,
) -> Option<(&'a str, &'static DataType)> {
    let (Context { layout, units, .. }, mut number) = (*context, None);
    let mut item = |out: &mut Vec<u8>, data_type: &'a str, value: Param<'a>, unit: Param<'_>| {
        let (name, inner) =
            (if let Param::Typed(name, _) = value { name } else { data_type }, value.untyped());
        let position = data_types.iter().position(|(written, ..)| written == name).unwrap_or_else(|| {
            let upper = name.to_ascii_uppercase();
            let data_type = layout.release.any_data_type(&upper);
            data_types.truncate(8);
            data_types.push((name.into(), upper, data_type));
            data_types.len() - 1
        });
        let (_, name, data_type) = &data_types[position];
        let (name, data_type) = (&**name, *data_type);
        let why_unread = match (value, inner, unit) {
            (_, Param::Reference(_), _) | (Param::List(_), ..) => {
                Some("a property holds a reference or a list in place of a value")
            }
            (Param::Typed(..), Param::Number(_), _) if data_type.is_none() => {
                Some("a number has a data type that no release knows")
            }
            (_, _, Param::Null | Param::Reference(_)) => None,
            _ => Some(MISFIT_RECORD),
        };
        if let Some(why) = why_unread {
            return Item { data_type: name, datum: Datum::Unread(why) }.encode(out);
        }
        if let (Param::Number(digits), Param::Null) = (inner, unit) {
            number = data_type.map(|data_type| (digits, data_type));
        }
        let kind = data_type.map_or(Kind::Real, |data_type| data_type.kind);
        with_datum(inner, kind, data_type, unit.reference(), units, |datum| {
            Item { data_type: name, datum }.encode(out)
        });
    };
    let (&form, params) = key.split_first_chunk()?;
    if form == SINGLE_VALUE {
        out.push(Shape::Single as u8);
        item(out, "", Param::of(params), Param::Null);
        return number;
    }
    if form == MISFIT_VALUE {
        out.push(Shape::Single as u8);
        Item { data_type: "", datum: Datum::Unread(MISFIT_RECORD) }.encode(out);
        return None;
    }
    let class = layout.classes[usize::from(u16::from_le_bytes(form))].meaning;
    let mut params = Items(params);
    let params: [Param<'a>; 6] = std::array::from_fn(|_| params.next().unwrap_or(Param::Null));
    let at = |position: usize| params.get(position - 2).copied().unwrap_or(Param::Null);
    let get = |attribute: &str| class.position(attribute).map_or(Param::Null, at);
    match class.attributes[2].name {
        "NominalValue" => {
            out.push(Shape::Single as u8);
            item(out, "", at(2), get("Unit"));
        }
        "UpperBoundValue" => {
            out.push(Shape::Bounded as u8);
            for bound in ["LowerBoundValue", "UpperBoundValue", "SetPointValue"] {
                item(out, "", get(bound), get("Unit"));
            }
        }
        // A quantity: its unit comes first, and its class gives the data type.
        "Unit" => {
            out.push(Shape::Quantity as u8);
            item(out, class.attributes.get(3).map_or("", |value| value.data_type), at(3), at(2));
        }
        first => {
            out.push(if first == "DefiningValues" { Shape::Table } else { Shape::Many } as u8);
            for (values, unit) in [
                ("ListValues", "Unit"),
                ("EnumerationValues", "EnumerationReference"),
                ("DefiningValues", "DefiningUnit"),
                ("DefinedValues", "DefinedUnit"),
            ] {
                let unit = match get(unit) {
                    Param::Reference(id)
                        if values == "EnumerationValues" && !units.has(id) && !context.gaps.has(id) =>
                    {
                        Param::Null
                    }
                    unit => unit,
                };
                get(values).members().for_each(|value| item(out, "", value, unit));
            }
        }
    }
    number
}
