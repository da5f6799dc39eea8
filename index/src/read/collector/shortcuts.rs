//! Takes properties, sets and relationships that are written as usual, without the general parser. Where a shortcut
//! gives `None` it has kept nothing but references, which the general way would note as well.

use std::ops::Range;

use super::memo::{Key, Memo};
use super::{Collector, form};
use crate::ids::References;
use crate::read::flaws::ROOT_ATTRIBUTES;
use crate::read::layout::{ANY_TARGET, ClassLayout, Shortcut};
use crate::read::roles::Role;
use crate::step::cursor::Cursor;
use crate::step::end::End;
use crate::step::head::PlainHead;

#[derive(Default)]
pub(super) struct Memos {
    /// The code of a property's name, if that is wanted.
    names: Memo<Option<u32>>,
    set_names: Memo<u32>,
    /// By the parameters from the value on, tagged with the name and the class.
    items: Memo<u32>,
    /// What the last relationship had between its GlobalId and its ends.
    root: Vec<u8>,
    /// The references that are not kept.
    spare: [Vec<u32>; 2],
}

/// Appends an attribute's references, and notes them.
#[inline(always)]
fn references(cursor: &mut Cursor<'_>, ids: &mut Vec<u32>, referenced: &mut References) -> Option<()> {
    let before = ids.len();
    cursor.references(ids)?;
    referenced.extend(&ids[before..]);
    Some(())
}

impl Collector<'_> {
    #[inline(always)]
    pub(super) fn by_shortcut(
        &mut self,
        bytes: &[u8],
        head: PlainHead,
        end: End,
        class: &ClassLayout,
    ) -> Option<()> {
        let cursor = Cursor::new(bytes, head.open as usize + 1);
        match class.shortcut {
            Shortcut::None => None,
            Shortcut::Property => self.usual_property(head, end, class, cursor),
            Shortcut::Set { texts } => self.usual_set(head.id, end, class, texts, cursor),
            Shortcut::Relationship => self.usual_relationship(end, class, cursor),
            // Of an enumeration only the unit is wanted, and hardly any has one.
            Shortcut::Enumeration => bytes[..end.at()].ends_with(b"$)").then_some(()),
        }
    }

    /// A property is not parsed if its name is not wanted, or if the same value has been before.
    #[inline(always)]
    fn usual_property(
        &mut self,
        head: PlainHead,
        end: End,
        class: &ClassLayout,
        mut cursor: Cursor<'_>,
    ) -> Option<()> {
        let (bytes, name) = (cursor.bytes, cursor.text()?);
        let key = Key::new(bytes, name.clone(), 0);
        let name = key.and_then(|key| self.memos.names.get(&key)).unwrap_or_else(|| {
            let code = self.wanted_name(&bytes[name]);
            if let Some(key) = &key {
                self.memos.names.set(key, code);
            }
            code
        });
        let Some(name) = name else { return Some(()) };
        let description = cursor.text()?;
        let key = Key::new(bytes, cursor.at..end.at(), u64::from(name) << 16 | head.class.index() as u64)?;
        let item = match self.memos.items.get(&key) {
            Some(item) => item,
            None => {
                let item = self.new_item(bytes, description.end..end.at(), head, class, name)?;
                self.memos.items.set(&key, item);
                item
            }
        };
        self.part.properties.ids.push(head.id);
        self.part.properties.items.push(item);
        Some(())
    }

    /// `params` begin with the comma before the value.
    fn new_item(
        &mut self,
        bytes: &[u8],
        params: Range<usize>,
        head: PlainHead,
        class: &ClassLayout,
        name: u32,
    ) -> Option<u32> {
        let (tape, properties) = (&mut self.tape, &mut self.part.properties);
        tape.clear();
        let fits = tape.read(bytes, params.start) == Ok(params.end)
            && tape.spans.len() + 2 == class.meaning.attributes.len();
        // What is counted for each record cannot be skipped for the next.
        if !fits || tape.non_finite > 0 {
            return None;
        }
        self.referenced[ANY_TARGET].extend(&tape.references);
        properties.item_names.push(name);
        properties.values.data.extend_from_slice(&form(head.class));
        Some(properties.values.push(&bytes[params.start + 1..params.end]))
    }

    #[inline(always)]
    fn usual_set(
        &mut self,
        id: u64,
        end: End,
        class: &ClassLayout,
        texts: u8,
        mut cursor: Cursor<'_>,
    ) -> Option<()> {
        cursor.text()?;
        let (owner, name) = cursor.rest_of_root()?;
        (0..texts).try_for_each(|_| cursor.text().map(drop))?;
        owner.into_iter().for_each(|id| self.referenced[ANY_TARGET].insert(id));
        let (referenced, properties) =
            (&mut self.referenced[class.last_targets[1]], &mut self.part.properties);
        let members =
            if class.role == Role::None { &mut self.memos.spare[0] } else { properties.members.short() };
        let before = members.len();
        let listed = references(&mut cursor, members, referenced).and_then(|()| cursor.close(end.at()));
        if listed.is_none() || class.role == Role::None {
            members.truncate(before);
            return listed;
        }
        let members_end = members.len() as u32;
        let key = Key::new(cursor.bytes, name.clone(), 0);
        let name = key.and_then(|key| self.memos.set_names.get(&key)).unwrap_or_else(|| {
            let code = properties.set_names.look_up(&cursor.bytes[name]);
            if let Some(key) = &key {
                self.memos.set_names.set(key, code);
            }
            code
        });
        properties.set_ids.push(id);
        properties.sets.push((name, members_end));
        Some(())
    }

    /// IfcRoot's attributes, and then two ends of which at most one has many.
    #[inline(always)]
    fn usual_relationship(&mut self, end: End, class: &ClassLayout, mut cursor: Cursor<'_>) -> Option<()> {
        cursor.text()?;
        let (start, root) = (cursor.at, &mut self.memos.root);
        if root.is_empty() || !cursor.skip(root) {
            let (owner, _) = cursor.rest_of_root()?;
            owner.into_iter().for_each(|id| self.referenced[ANY_TARGET].insert(id));
            root.clear();
            root.extend_from_slice(&cursor.bytes[start..cursor.at]);
        }
        let [first, second] = match class.links.first() {
            Some(linking) => match &mut self.part.links[linking.link.index()] {
                links if linking.from == Some(ROOT_ATTRIBUTES) => [links.from.short(), links.to.short()],
                links => [links.to.short(), links.from.short()],
            },
            None => self.memos.spare.each_mut(),
        };
        let before = first.len();
        let is_whole = references(&mut cursor, first, &mut self.referenced[class.last_targets[0]]).is_some()
            && cursor.comma().is_some()
            && references(&mut cursor, second, &mut self.referenced[class.last_targets[1]]).is_some()
            && cursor.close(end.at()).is_some();
        if !is_whole || class.links.is_empty() || first.len().min(second.len()) > before + 1 {
            first.truncate(before);
            second.truncate(before);
            return (is_whole && class.links.is_empty()).then_some(());
        }
        if first.len() != second.len() {
            let (one, many) = if first.len() < second.len() { (first, second) } else { (second, first) };
            one.resize(many.len(), one[before]);
        }
        Some(())
    }
}
