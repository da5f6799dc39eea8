//! Properties, classifications, materials and relations that are very long, or shared by many elements.

use std::io;

use super::{Fill, Model, joined, list, many};

pub(super) const SHAPES: &[(&str, Fill)] = &[
    ("shared-enumeration", shared_enumeration),
    ("long-list-value", long_list_value),
    ("shared-list-value", shared_list_value),
    ("unknown-classes", unknown_classes),
    ("unknown-sets", unknown_sets),
    ("shared-set", shared_set),
    ("wide-shared-set", wide_shared_set),
    ("type-with-many-sets", type_with_many_sets),
    ("shared-layers", shared_layers),
    ("classification-chain", classification_chain),
    ("part-chain", part_chain),
    ("many-groups", many_groups),
];

fn labels(count: u64) -> String {
    joined(count, |number| format!("IFCLABEL('C{number}')"))
}

impl Model<'_> {
    fn property(&mut self, name: &str, number: u64) -> io::Result<u64> {
        self.record(format_args!("IFCPROPERTYSINGLEVALUE('{name}',$,IFCLABEL('C{number}'),$)"))
    }

    fn set(&mut self, name: &str, properties: &[u64]) -> io::Result<u64> {
        self.rooted("IFCPROPERTYSET", format_args!("'{name}',$,({})", list(properties)))
    }

    /// A relationship whose RelatedObjects come before its other end.
    fn relate(&mut self, class: &str, objects: &[u64], other_end: u64) -> io::Result<()> {
        self.rooted(class, format_args!("$,$,({}),#{other_end}", list(objects))).map(drop)
    }

    fn give_set(&mut self, objects: &[u64], name: &str, properties: &[u64]) -> io::Result<()> {
        let set = self.set(name, properties)?;
        self.relate("IFCRELDEFINESBYPROPERTIES", objects, set)
    }
}

/// Each element has one value of a long enumeration.
fn shared_enumeration(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let enumeration = model.record(format_args!("IFCPROPERTYENUMERATION('Codes',({}),$)", labels(size)))?;
    for (number, member) in model.plain_members(size)?.into_iter().enumerate() {
        let value = format!("IFCPROPERTYENUMERATEDVALUE('P',$,(IFCLABEL('C{number}')),#{enumeration})");
        let property = model.record(value)?;
        model.give_set(&[member], "S", &[property])?;
    }
    Ok(())
}

fn list_value(model: &mut Model<'_>, elements: u64, values: u64) -> io::Result<()> {
    let members = model.plain_members(elements)?;
    let property = model.record(format_args!("IFCPROPERTYLISTVALUE('P',$,({}),$)", labels(values)))?;
    model.give_set(&members, "S", &[property])
}

fn long_list_value(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    list_value(model, 1, size)
}

fn shared_list_value(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    list_value(model, size, size)
}

/// Each record is of a class of its own, which no release has.
fn unknown_classes(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    model.plain_members(1)?;
    many(size, |number| model.record(format_args!("IFCUNHEARDOF{number}(1.)"))).map(drop)
}

/// Each element has a set of its own that is named like a standard one.
fn unknown_sets(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    for (number, member) in (0..).zip(model.plain_members(size)?) {
        let property = model.property(&format!("P{number}"), number)?;
        model.give_set(&[member], &format!("Pset_S{number}"), &[property])?;
    }
    Ok(())
}

/// One set on all elements.
fn shared_set(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let members = model.plain_members(size)?;
    let property = model.property("P", 0)?;
    model.give_set(&members, "S", &[property])
}

/// One set with as many properties as there are elements, and a relationship for each element.
fn wide_shared_set(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let properties = many(size, |number| model.property(&format!("P{number}"), number))?;
    let set = model.set("S", &properties)?;
    model
        .plain_members(size)?
        .into_iter()
        .try_for_each(|member| model.relate("IFCRELDEFINESBYPROPERTIES", &[member], set))
}

/// One type for all elements, with as many sets as there are elements.
fn type_with_many_sets(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let sets = many(size, |number| {
        let property = model.property("P", number)?;
        model.set(&format!("S{number}"), &[property])
    })?;
    let member_type =
        model.rooted("IFCMEMBERTYPE", format_args!("'Type',$,$,({}),$,$,$,.BRACE.", list(&sets)))?;
    let members = model.plain_members(size)?;
    model.relate("IFCRELDEFINESBYTYPE", &members, member_type)
}

/// Each element has a usage of its own of one set of many layers.
fn shared_layers(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let layers = many(size, |number| {
        let material = model.record(format_args!("IFCMATERIAL('M{number}',$,$)"))?;
        model.record(format_args!("IFCMATERIALLAYER(#{material},0.01,$,$,$,$,$)"))
    })?;
    let set = model.record(format_args!("IFCMATERIALLAYERSET(({}),'Layers',$)", list(&layers)))?;
    for member in model.plain_members(size)? {
        let usage = model.record(format_args!("IFCMATERIALLAYERSETUSAGE(#{set},.AXIS2.,.POSITIVE.,0.,$)"))?;
        model.relate("IFCRELASSOCIATESMATERIAL", &[member], usage)?;
    }
    Ok(())
}

/// Each element has a code that is below the code of the element before it.
fn classification_chain(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let mut source = model.record("IFCCLASSIFICATION($,$,$,'Codes',$,$,$)")?;
    for (number, member) in model.plain_members(size)?.into_iter().enumerate() {
        source = model.record(format_args!("IFCCLASSIFICATIONREFERENCE($,'C{number}',$,#{source},$,$)"))?;
        model.relate("IFCRELASSOCIATESCLASSIFICATION", &[member], source)?;
    }
    Ok(())
}

/// Each element is a part of the one before it.
fn part_chain(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let placement = model.placement_in_row(0)?;
    let mut whole = model.member(placement, None)?;
    for _ in 1..size {
        let part = model.loose_member(placement, None)?;
        model.rooted("IFCRELAGGREGATES", format_args!("$,$,#{whole},(#{part})"))?;
        whole = part;
    }
    Ok(())
}

/// All elements are in one group, which is in as many groups as there are elements.
fn many_groups(model: &mut Model<'_>, size: u64) -> io::Result<()> {
    let members = model.plain_members(size)?;
    let inner = model.rooted("IFCGROUP", "'Inner',$,$")?;
    model.rooted("IFCRELASSIGNSTOGROUP", format_args!("$,$,({}),$,#{inner}", list(&members)))?;
    for number in 0..size {
        let outer = model.rooted("IFCGROUP", format_args!("'Outer {number}',$,$"))?;
        model.rooted("IFCRELASSIGNSTOGROUP", format_args!("$,$,(#{inner}),$,#{outer}"))?;
    }
    Ok(())
}
