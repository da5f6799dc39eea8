//! What to do with the records of each class, decided once from the scope.

use idsieve_schema::{ClassId, Release};

use crate::columns::roles::{ClassInfo, ClassRole, Link, LinkEnds, Relation, ReleaseInfo, Target};
use crate::columns::scope::Scope;
use crate::syntax::Keywords;

/// Attributes that name an object in a report or give its predefined type.
const IDENTITY: [&str; 9] = [
    "GlobalId",
    "Name",
    "Description",
    "Tag",
    "PredefinedType",
    "ObjectType",
    "ElementType",
    "ProcessType",
    "ResourceType",
];

/// The number that stands for no [`Target`] in particular.
pub(crate) const ANY_TARGET: usize = Target::ALL.len();

/// The part of a class's [`ClassInfo`] that is in scope.
pub(crate) struct ClassLayout {
    pub info: &'static ClassInfo,
    pub has_rows: bool,
    pub links: Vec<LinkEnds>,
    pub mentions: Vec<(usize, Target)>,
    pub role: ClassRole,
    pub shortcut: Shortcut,
    /// For a shortcut: the targets of the last two attributes, as [`ANY_TARGET`] or a [`Target`]'s number.
    pub last_targets: [usize; 2],
}

/// A way to take the records of a class that has no rows without the general parser, if they are written as usual.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shortcut {
    None,
    Property,
    /// After IfcRoot's attributes the record has this many texts, and then its members.
    Set {
        texts: u8,
    },
    /// After IfcRoot's attributes the record has two ends, with at most one kind of link between them.
    Relationship {
        link: Option<PlainLink>,
    },
    Enumeration,
}

/// The link between the two ends of a relationship.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct PlainLink {
    /// Its [`Link::index`].
    pub index: u8,
    pub is_from_first: bool,
}

pub(crate) struct Layout {
    pub release: Release,
    pub scope: Scope,
    pub roles: &'static ReleaseInfo,
    pub keywords: &'static Keywords,
    pub classes: Vec<ClassLayout>,
    /// By class: whether its records are parsed.
    pub is_wanted: Vec<bool>,
    /// Records that are not read get rows in this abstract class.
    pub unread_class: Option<ClassId>,
}

impl Layout {
    pub fn new(release: Release, mut scope: Scope, takes_shortcuts: bool) -> Self {
        let roles = ReleaseInfo::of(release);
        scope.classes = scope.classes | roles.objects;
        // A missing record matters to exactly the rules that could select it, so the verdict is the same in any scope.
        let selectable = roles.targets.map(|classes| !(classes & scope.classes).is_empty());
        let mut classes: Vec<_> =
            release.classes().map(|class| ClassLayout::new(roles, &scope, &selectable, class)).collect();
        if !takes_shortcuts {
            classes.iter_mut().for_each(|class| class.shortcut = Shortcut::None);
        }
        let is_wanted = |layout: &ClassLayout| {
            let has_references = layout.links.len() + layout.mentions.len() > 0;
            layout.has_rows || layout.role != ClassRole::None || has_references
        };
        let is_wanted = classes.iter().map(is_wanted).collect();
        let unread_class = release.class_id("IFCOBJECTDEFINITION");
        Self { release, scope, roles, keywords: Keywords::of(release), classes, is_wanted, unread_class }
    }

    /// The positions of the attributes to keep for a class that has rows.
    pub fn columns(&self, class: ClassId) -> impl Iterator<Item = usize> {
        let attributes = &self.classes[class.index()].info.attributes;
        let is_kept = move |name| IDENTITY.contains(&name) || self.is_judged(class, name);
        (0..attributes.len()).filter(move |&position| is_kept(attributes[position].name))
    }

    /// Whether a rule may read an attribute.
    pub fn is_judged(&self, class: ClassId, name: &str) -> bool {
        let Scope { complete, attributes, .. } = &self.scope;
        *complete || attributes.iter().any(|(classes, wanted)| classes.contains(class) && *wanted == name)
    }
}

fn is_in_scope(link: Link, scope: &Scope) -> bool {
    match link {
        Link::Properties => scope.has_properties(),
        Link::Classification => scope.classifications,
        Link::Material => scope.materials,
        Link::Relation(Relation::Ports | Relation::Connects | Relation::ServedBy) => scope.networks,
        Link::Relation(_) => true,
    }
}

impl ClassLayout {
    fn new(roles: &'static ReleaseInfo, scope: &Scope, selectable: &[bool], class: ClassId) -> Self {
        let info = &roles.classes[class.index()];
        let has_role = match info.role {
            ClassRole::None | ClassRole::Unit => true,
            ClassRole::Material => scope.materials,
            ClassRole::Classification => scope.classifications,
            _ => scope.has_properties(),
        };
        let could_be_selected = |(_, target): &(usize, Target)| selectable[*target as usize];
        let mut layout = Self {
            info,
            shortcut: Shortcut::None,
            last_targets: [ANY_TARGET; 2],
            has_rows: scope.classes.contains(class),
            links: info.links.iter().copied().filter(|ends| is_in_scope(ends.link, scope)).collect(),
            mentions: info.mentions.iter().copied().filter(could_be_selected).collect(),
            role: if has_role { info.role } else { ClassRole::None },
        };
        if !layout.has_rows {
            layout.shortcut = layout.find_shortcut();
            layout.last_targets = [2, 1].map(|from_end| {
                let is_there = |(at, _): &&(usize, Target)| at + from_end == info.attributes.len();
                layout.mentions.iter().find(is_there).map_or(ANY_TARGET, |&(_, target)| target as usize)
            });
        }
        layout
    }

    fn find_shortcut(&self) -> Shortcut {
        let attributes = &self.info.attributes;
        let is_rooted = || attributes.first().is_some_and(|first| first.name == "GlobalId");
        let is_plain =
            |link: &LinkEnds| matches!((link.from, link.to), (Some(4), Some(5)) | (Some(5), Some(4)));
        let plain = |ends: &LinkEnds| PlainLink {
            index: ends.link.index() as u8,
            is_from_first: ends.from == Some(4),
        };
        let has_plain_links = self.links.len() <= 1 && self.links.iter().all(is_plain);
        match (self.role, self.info.role) {
            (ClassRole::Property, _) => Shortcut::Property,
            (ClassRole::Enumeration, _) => Shortcut::Enumeration,
            (_, ClassRole::Set { members, .. }) if is_rooted() && members + 1 == attributes.len() => {
                Shortcut::Set { texts: members as u8 - 4 }
            }
            (_, ClassRole::None) if attributes.len() == 6 && is_rooted() && has_plain_links => {
                Shortcut::Relationship { link: self.links.first().map(plain) }
            }
            _ => Shortcut::None,
        }
    }
}
