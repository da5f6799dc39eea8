//! The keys of many objects, in one allocation. Stored as a list of strings.

use std::fmt;

use serde::de::{DeserializeSeed, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

#[derive(Clone, Default)]
pub(crate) struct ObjectKeys {
    text: String,
    ends: Vec<usize>,
}

impl ObjectKeys {
    pub fn count(&self) -> u32 {
        self.ends.len() as u32
    }

    pub fn get(&self, position: u32) -> &str {
        let start = position.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        &self.text[start..self.ends[position as usize]]
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.count()).map(|position| self.get(position))
    }

    pub fn push(&mut self, key: &str) {
        self.text.push_str(key);
        self.ends.push(self.text.len());
    }

    pub fn append(&mut self, all: &[Self]) {
        self.text.reserve(all.iter().map(|part| part.text.len()).sum());
        for part in all {
            self.ends.extend(part.ends.iter().map(|end| self.text.len() + end));
            self.text.push_str(&part.text);
        }
    }
}

impl Serialize for ObjectKeys {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.iter())
    }
}

impl<'de> Deserialize<'de> for ObjectKeys {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_seq(Self::default())
    }
}

impl<'de> Visitor<'de> for ObjectKeys {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list of strings")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut list: A) -> Result<Self, A::Error> {
        while list.next_element_seed(NextKey(&mut self))?.is_some() {}
        Ok(self)
    }
}

/// Reads one more key.
struct NextKey<'a>(&'a mut ObjectKeys);

impl<'de> DeserializeSeed<'de> for NextKey<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
        deserializer.deserialize_str(self)
    }
}

impl Visitor<'_> for NextKey<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a string")
    }

    fn visit_str<E>(self, key: &str) -> Result<(), E> {
        self.0.push(key);
        Ok(())
    }
}
