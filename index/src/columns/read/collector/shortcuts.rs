//! Takes properties, sets and relationships that are written as usual, without the general parser. Where a shortcut
//! gives `None` it has kept nothing but references, which the general way would note as well.

use std::ops::Range;

use idsieve_schema::ClassId;

use super::memo::{Memo, MemoKey};
use super::{Collector, form};
use crate::columns::read::layout::{ANY_TARGET, ClassLayout, PlainLink, Shortcut};
use crate::columns::roles::ClassRole;
use crate::support::References;
use crate::syntax::{Cursor, End, PlainHead, TokenKind, parse_list};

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

/// A wanted record in the bytes of its block.
#[derive(Clone, Copy)]
pub(super) struct UnparsedRecord<'a> {
    pub bytes: &'a [u8],
    pub head: PlainHead,
    pub end: End,
    pub class: &'a ClassLayout,
}

/// Appends an attribute's references, and notes them.
#[inline(always)]
fn references(cursor: &mut Cursor<'_>, ids: &mut Vec<u32>, referenced: &mut References) -> Option<()> {
    cursor.references(
        #[inline(always)]
        |id| {
            ids.push(id);
            referenced.insert(id.into());
        },
    )
}

impl Collector<'_> {
    #[inline(always)]
    pub(super) fn by_shortcut(&mut self, record: UnparsedRecord<'_>) -> Option<()> {
        match record.class.shortcut {
            Shortcut::None => None,
            Shortcut::Property => self.usual_property(record),
            Shortcut::Set { texts } => self.usual_set(record, texts),
            Shortcut::Relationship { link } => self.usual_relationship(record, link),
            // Only an enumeration's unit is wanted, and hardly any enumeration has one.
            Shortcut::Enumeration => record.bytes[..record.end.at()].ends_with(b"$)").then_some(()),
        }
    }

    /// A property is not parsed if its name is not wanted, or if the same value has been seen before.
    #[inline(always)]
    fn usual_property(&mut self, record: UnparsedRecord<'_>) -> Option<()> {
        let UnparsedRecord { bytes, head, end, .. } = record;
        let mut cursor = Cursor::new(bytes, head.open as usize + 1);
        let name = cursor.text()?;
        let scope = &self.layout.scope;
        let names = &mut self.part.properties.names;
        let name = self.memos.names.recall(bytes, name, |name| self.wanted.code(scope, name, names));
        let Some(name) = name else { return Some(()) };
        let description = cursor.text()?;
        let key =
            MemoKey::new(bytes, cursor.at()..end.at(), u64::from(name) << 16 | head.class.index() as u64)?;
        let item = match self.memos.items.get(&key) {
            Some(item) => item,
            None => {
                let item = self.new_item(bytes, description.end..end.at(), head.class, name)?;
                self.memos.items.set(&key, item);
                item
            }
        };
        self.part.properties.ids.push(head.id);
        self.part.properties.items.push(item);
        Some(())
    }

    /// `params` begin with the comma before the value.
    fn new_item(&mut self, bytes: &[u8], params: Range<usize>, class: ClassId, name: u32) -> Option<u32> {
        let tokens = &mut self.buffers.tokens;
        tokens.clear();
        let fits = parse_list(bytes, params.start, tokens, false) == Ok(params.end)
            && tokens[0].value as usize + 2 == self.layout.classes[class.index()].info.attributes.len();
        if !fits {
            return None;
        }
        for token in &tokens[1..] {
            match token.kind {
                TokenKind::Reference => self.referenced[ANY_TARGET].insert(token.id(bytes)),
                // These are counted for each record, so the next record with this value cannot be skipped.
                TokenKind::NotFinite => return None,
                _ => {}
            }
        }
        let properties = &mut self.part.properties;
        Some(properties.add_item(name, &[&form(class), &bytes[params.start + 1..params.end]]))
    }

    #[inline(always)]
    fn usual_set(&mut self, record: UnparsedRecord<'_>, texts: u8) -> Option<()> {
        let UnparsedRecord { bytes, head, end, class } = record;
        let mut cursor = Cursor::new(bytes, head.open as usize + 1);
        cursor.text()?;
        let name = cursor.rest_of_root(|owner| self.referenced[ANY_TARGET].insert(owner.into()))?;
        for _ in 0..texts {
            cursor.text()?;
        }
        let referenced = &mut self.referenced[class.last_targets[1]];
        let properties = &mut self.part.properties;
        let members =
            if class.role == ClassRole::None { &mut self.memos.spare[0] } else { properties.members.short() };
        let before = members.len();
        let is_whole =
            references(&mut cursor, members, referenced).is_some() && cursor.close(end.at()).is_some();
        if !is_whole || class.role == ClassRole::None {
            members.truncate(before);
            return is_whole.then_some(());
        }
        let members_end = members.len() as u32;
        let name = self.memos.set_names.recall(bytes, name, |name| properties.set_names.look_up(name));
        properties.set_ids.push(head.id);
        properties.sets.push((name, members_end));
        Some(())
    }

    /// IfcRoot's attributes, and then two ends of which at most one has many.
    #[inline(always)]
    fn usual_relationship(&mut self, record: UnparsedRecord<'_>, link: Option<PlainLink>) -> Option<()> {
        let UnparsedRecord { bytes, head, end, class } = record;
        let mut cursor = Cursor::new(bytes, head.open as usize + 1);
        cursor.text()?;
        let start = cursor.at();
        let root = &mut self.memos.root;
        if root.is_empty() || cursor.skip(root).is_none() {
            cursor.rest_of_root(|owner| self.referenced[ANY_TARGET].insert(owner.into()))?;
            root.clear();
            root.extend_from_slice(&bytes[start..cursor.at()]);
        }
        let [first, second] = match link {
            Some(PlainLink { index, is_from_first }) => match &mut self.part.links[usize::from(index)] {
                links if is_from_first => [links.from.short(), links.to.short()],
                links => [links.to.short(), links.from.short()],
            },
            None => self.memos.spare.each_mut(),
        };
        let before = first.len();
        let is_whole = references(&mut cursor, first, &mut self.referenced[class.last_targets[0]]).is_some()
            && cursor.comma().is_some()
            && references(&mut cursor, second, &mut self.referenced[class.last_targets[1]]).is_some()
            && cursor.close(end.at()).is_some();
        if !is_whole || link.is_none() || first.len().min(second.len()) > before + 1 {
            first.truncate(before);
            second.truncate(before);
            return (is_whole && link.is_none()).then_some(());
        }
        if first.len() != second.len() {
            let (one, many) = if first.len() < second.len() { (first, second) } else { (second, first) };
            one.resize(many.len(), one[before]);
        }
        Some(())
    }
}
