//! What a property or a quantity holds, from its record's parameters.

use hashbrown::HashMap;
use idsieve_schema::{DataType, Kind};

use super::Context;
use super::values::{MISFIT_RECORD, with_datum};
use crate::arrays::BlobsBuilder;
use crate::read::part::{MISFIT_VALUE, SINGLE_VALUE};
use crate::step::params::{Items, Param};
use crate::value::{Datum, Item, Shape};

/// The data types that have been looked up, by their names as the file has them.
type DataTypes<'a> = HashMap<&'a str, (String, Option<&'static DataType>)>;

pub(super) fn decode_all(context: &Context<'_>, keys: &BlobsBuilder) -> BlobsBuilder {
    let (mut values, mut data_types) =
        (BlobsBuilder::with_capacity(keys.count(), keys.data.len()), DataTypes::new());
    for key in keys.iter() {
        encode(context, key, &mut data_types, &mut values.data);
        values.close();
    }
    values
}

/// Writes the [`crate::PropertyValue`] that a collected key stands for.
fn encode<'a>(context: &Context<'_>, key: &'a [u8], data_types: &mut DataTypes<'a>, out: &mut Vec<u8>) {
    let Context { layout, units, .. } = *context;
    let mut item = |out: &mut Vec<u8>, data_type: &'a str, value: Param<'a>, unit: Param<'_>| {
        let (name, inner) =
            (if let Param::Typed(name, _) = value { name } else { data_type }, value.untyped());
        let (name, data_type) = data_types.entry(name).or_insert_with(|| {
            let upper = name.to_ascii_uppercase();
            let data_type = layout.release.any_data_type(&upper);
            (upper, data_type)
        });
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
        let kind = data_type.map_or(Kind::Real, |data_type| data_type.kind);
        with_datum(inner, kind, data_type, unit.reference(), units, |datum| {
            Item { data_type: name, datum }.encode(out)
        });
    };
    let Some((&form, params)) = key.split_first_chunk() else { return };
    if form == SINGLE_VALUE {
        out.push(Shape::Single as u8);
        return item(out, "", Param::of(params), Param::Null);
    }
    if form == MISFIT_VALUE {
        out.push(Shape::Single as u8);
        return Item { data_type: "", datum: Datum::Unread(MISFIT_RECORD) }.encode(out);
    }
    let class = layout.classes[usize::from(u16::from_le_bytes(form))].meaning;
    let mut params = Items(params);
    let params: [Param<'a>; 6] = std::array::from_fn(|_| {
        if params.0.is_empty() { None } else { params.next() }.unwrap_or(Param::Null)
    });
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
}
