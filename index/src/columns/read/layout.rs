//! What to do with the records of each class, decided once from the scope.

use idsieve_schema::{ClassId, Release};

use crate::columns::relation::Relation;
use crate::columns::roles::{Link, Linking, Meaning, Role, Roles, Target};
use crate::columns::scope::Scope;
use crate::syntax::scanner::keywords::Keywords;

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

/// The part of a class's [`Meaning`] that is in scope.
pub(crate) struct ClassLayout {
    pub meaning: &'static Meaning,
    pub has_rows: bool,
    pub links: Vec<Linking>,
    pub mentions: Vec<(usize, Target)>,
    pub role: Role,
    pub shortcut: Shortcut,
    /// For a shortcut: the targets of the last two attributes, as [`ANY_TARGET`] or a [`Target`]'s number.
    pub last_targets: [usize; 2],
}

/// A way to take the records of a class that has no rows without the general parser, if they are written as usual.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shortcut {
    None,
    Property,
    /// After IfcRoot's attributes it has this many texts, and then its members.
    Set {
        texts: u8,
    },
    /// After IfcRoot's attributes it has two ends, with at most one kind of link between them.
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
    pub roles: &'static Roles,
    pub keywords: &'static Keywords,
    pub classes: Vec<ClassLayout>,
    /// By class: whether its records are parsed.
    pub is_wanted: Vec<bool>,
    /// Records that are not read get rows in this abstract class.
    pub unread_class: Option<ClassId>,
}

impl Layout {
    pub fn new(release: Release, mut scope: Scope, takes_shortcuts: bool) -> Self {
        let roles = Roles::of(release);
        scope.classes = scope.classes | roles.objects;
        // A missing record matters to exactly the rules that could select it, so the verdict is the same in any scope.
        let selectable = roles.targets.map(|classes| !(classes & scope.classes).is_empty());
        let mut classes: Vec<_> =
            release.classes().map(|class| ClassLayout::new(roles, &scope, &selectable, class)).collect();
        if !takes_shortcuts {
            classes.iter_mut().for_each(|class| class.shortcut = Shortcut::None);
        }
        let is_wanted = |layout: &ClassLayout| {
            layout.has_rows || layout.role != Role::None || layout.links.len() + layout.mentions.len() > 0
        };
        let is_wanted = classes.iter().map(is_wanted).collect();
        let unread_class = release.class_id("IFCOBJECTDEFINITION");
        Self { release, scope, roles, keywords: Keywords::of(release), classes, is_wanted, unread_class }
    }

    /// The positions of the attributes to keep for a class that has rows.
    pub fn columns(&self, class: ClassId) -> impl Iterator<Item = usize> {
        let attributes = &self.classes[class.index()].meaning.attributes;
        let is_kept = move |name| IDENTITY.contains(&name) || self.is_judged(class, name);
        (0..attributes.len()).filter(move |&position| is_kept(attributes[position].name))
    }

    /// Whether a rule may read an attribute.
    pub fn is_judged(&self, class: ClassId, name: &str) -> bool {
        self.scope.complete
            || self
                .scope
                .attributes
                .iter()
                .any(|(classes, wanted)| classes.contains(class) && *wanted == name)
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
    fn new(roles: &'static Roles, scope: &Scope, selectable: &[bool], class: ClassId) -> Self {
        let meaning = &roles.classes[class.index()];
        let has_role = match meaning.role {
            Role::None | Role::Unit => true,
            Role::Material => scope.materials,
            Role::Classification => scope.classifications,
            _ => scope.has_properties(),
        };
        let could_be_selected = |(_, target): &(usize, Target)| selectable[*target as usize];
        let mut layout = Self {
            meaning,
            shortcut: Shortcut::None,
            last_targets: [ANY_TARGET; 2],
            has_rows: scope.classes.contains(class),
            links: meaning.links.iter().copied().filter(|found| is_in_scope(found.link, scope)).collect(),
            mentions: meaning.mentions.iter().copied().filter(could_be_selected).collect(),
            role: if has_role { meaning.role } else { Role::None },
        };
        if !layout.has_rows {
            layout.shortcut = layout.find_shortcut();
            layout.last_targets = [2, 1].map(|from_end| {
                let found = layout
                    .mentions
                    .iter()
                    .find(|(position, _)| position + from_end == meaning.attributes.len());
                found.map_or(ANY_TARGET, |&(_, target)| target as usize)
            });
        }
        layout
    }

    fn find_shortcut(&self) -> Shortcut {
        let attributes = &self.meaning.attributes;
        let is_rooted = || attributes.first().is_some_and(|first| first.name == "GlobalId");
        let is_plain =
            |link: &Linking| matches!((link.from, link.to), (Some(4), Some(5)) | (Some(5), Some(4)));
        match (self.role, self.meaning.role) {
            (Role::Property, _) => Shortcut::Property,
            (Role::Enumeration, _) => Shortcut::Enumeration,
            (_, Role::Set { members, .. }) if is_rooted() && members + 1 == attributes.len() => {
                Shortcut::Set { texts: members as u8 - 4 }
            }
            (_, Role::None)
                if attributes.len() == 6
                    && is_rooted()
                    && self.links.len() <= 1
                    && self.links.iter().all(is_plain) =>
            {
                let plain = |own: &Linking| PlainLink {
                    index: own.link.index() as u8,
                    is_from_first: own.from == Some(4),
                };
                Shortcut::Relationship { link: self.links.first().map(plain) }
            }
            _ => Shortcut::None,
        }
    }
}
