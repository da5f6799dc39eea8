//! A set of classes as one bit for each class.

use crate::ClassId;

/// A set of classes of one release.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct ClassSet([u64; 14]);

impl ClassSet {
    /// Adds a class.
    pub fn insert(&mut self, class: ClassId) {
        self.0[class.index() / 64] |= 1 << (class.index() % 64);
    }

    /// Whether the class is in the set.
    pub fn contains(&self, class: ClassId) -> bool {
        self.0[class.index() / 64] >> (class.index() % 64) & 1 == 1
    }

    /// Whether the set has no class.
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    /// The classes, in alphabetical order.
    pub fn iter(&self) -> impl Iterator<Item = ClassId> + use<> {
        let set = *self;
        (0..set.0.len())
            .filter(move |&word| set.0[word] != 0)
            .flat_map(|word| word * 64..word * 64 + 64)
            .map(|index| ClassId(index as u16))
            .filter(move |&class| set.contains(class))
    }

    fn zip(self, other: Self, combine: impl Fn(u64, u64) -> u64) -> Self {
        Self(std::array::from_fn(|word| combine(self.0[word], other.0[word])))
    }
}

impl std::ops::BitOr for ClassSet {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        self.zip(other, |a, b| a | b)
    }
}

impl std::ops::BitAnd for ClassSet {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        self.zip(other, |a, b| a & b)
    }
}

impl std::ops::Sub for ClassSet {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.zip(other, |a, b| a & !b)
    }
}

impl FromIterator<ClassId> for ClassSet {
    fn from_iter<I: IntoIterator<Item = ClassId>>(classes: I) -> Self {
        let mut set = Self::default();
        classes.into_iter().for_each(|class| set.insert(class));
        set
    }
}
