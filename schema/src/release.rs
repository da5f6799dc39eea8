//! The releases, and the names that they go by.

/// A release of IFC: one of the three published, or a draft that models were written in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Release {
    /// IFC2X3 TC1.
    Ifc2x3,
    /// IFC4 ADD2 TC1.
    Ifc4,
    /// IFC4X3 ADD2.
    #[default]
    Ifc4x3,
    /// The draft IFC4X1.
    Ifc4x1,
    /// The draft IFC4X2.
    Ifc4x2,
    /// The draft IFC4X3_RC1.
    Ifc4x3Rc1,
    /// The draft IFC4X3_RC2.
    Ifc4x3Rc2,
    /// The draft IFC4X3_RC3.
    Ifc4x3Rc3,
    /// The draft IFC4X3_RC4.
    Ifc4x3Rc4,
    /// The draft called just IFC4X3.
    Ifc4x3Initial,
    /// The draft IFC4X3_TC1.
    Ifc4x3Tc1,
    /// The draft IFC4X3_ADD1.
    Ifc4x3Add1,
}

impl Release {
    /// The published releases, oldest first.
    pub const ALL: [Self; 3] = [Self::Ifc2x3, Self::Ifc4, Self::Ifc4x3];

    /// The length of a table indexed by `release as usize`.
    pub const COUNT: usize = 12;

    /// The published releases and then the drafts, each oldest first.
    pub const EVERY: [Self; Self::COUNT] = [
        Self::Ifc2x3,
        Self::Ifc4,
        Self::Ifc4x3,
        Self::Ifc4x1,
        Self::Ifc4x2,
        Self::Ifc4x3Rc1,
        Self::Ifc4x3Rc2,
        Self::Ifc4x3Rc3,
        Self::Ifc4x3Rc4,
        Self::Ifc4x3Initial,
        Self::Ifc4x3Tc1,
        Self::Ifc4x3Add1,
    ];

    /// The name of the schema. For a published release, IDS 1.0 uses it too.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ifc2x3 => "IFC2X3",
            Self::Ifc4 => "IFC4",
            Self::Ifc4x3 => "IFC4X3_ADD2",
            Self::Ifc4x1 => "IFC4X1",
            Self::Ifc4x2 => "IFC4X2",
            Self::Ifc4x3Rc1 => "IFC4X3_RC1",
            Self::Ifc4x3Rc2 => "IFC4X3_RC2",
            Self::Ifc4x3Rc3 => "IFC4X3_RC3",
            Self::Ifc4x3Rc4 => "IFC4X3_RC4",
            Self::Ifc4x3Initial => "IFC4X3",
            Self::Ifc4x3Tc1 => "IFC4X3_TC1",
            Self::Ifc4x3Add1 => "IFC4X3_ADD1",
        }
    }

    /// Whether this is a draft instead of a published release.
    pub fn is_draft(self) -> bool {
        !Self::ALL.contains(&self)
    }

    /// The release itself, or the one that a draft led to.
    pub fn published(self) -> Self {
        if self.is_draft() { Self::Ifc4x3 } else { self }
    }

    /// The published release whose property sets and agreements this release shares.
    pub fn generation(self) -> Self {
        if matches!(self, Self::Ifc4x1 | Self::Ifc4x2) { Self::Ifc4 } else { self.published() }
    }

    /// Whether a specification whose `ifcVersion` names `declared` is written for this release.
    pub fn answers_to(self, declared: Self) -> bool {
        [self, self.published(), self.generation()].contains(&declared)
    }

    /// The release that a model's schema is read as: the one of that name in any letter case, or the nearest.
    pub fn for_schema(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_uppercase();
        let (major, rest) = name.strip_prefix("IFC")?.split_at_checked(1)?;
        let (minor, edition) = match rest.strip_prefix('X') {
            Some(rest) => rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count()),
            None => ("", rest),
        };
        Some(match (major, minor) {
            // IFC4 was called IFC2X4 until it was published.
            ("2", "4") | ("4", "" | "0") => Self::Ifc4,
            ("2", _) => Self::Ifc2x3,
            ("4", "1") => Self::Ifc4x1,
            ("4", "2") => Self::Ifc4x2,
            ("4", "3") => Self::for_ifc4x3_edition(&edition.replace(['_', ' ', '-'], "")),
            ("4", _) => Self::Ifc4x3,
            _ => return None,
        })
    }

    /// Exporters add to the name, as in IFC4X3_RC4_43C3555, so only its start counts.
    fn for_ifc4x3_edition(edition: &str) -> Self {
        let drafts = [
            ("RC1", Self::Ifc4x3Rc1),
            ("RC2", Self::Ifc4x3Rc2),
            ("RC3", Self::Ifc4x3Rc3),
            ("RC", Self::Ifc4x3Rc4),
            ("TC1", Self::Ifc4x3Tc1),
            ("ADD1", Self::Ifc4x3Add1),
        ];
        match drafts.into_iter().find(|(start, _)| edition.starts_with(start)) {
            Some((_, draft)) => draft,
            None if edition.is_empty() => Self::Ifc4x3Initial,
            None => Self::Ifc4x3,
        }
    }

    /// The published release that a word in the `ifcVersion` of an IDS means, in any letter case.
    pub fn for_ifc_version(word: &str) -> Option<Self> {
        let word = word.trim().to_ascii_uppercase();
        match word.split(['_', ' ']).next()? {
            "IFC2X3" => Some(Self::Ifc2x3),
            "IFC4" => Some(Self::Ifc4),
            "IFC4X1" | "IFC4X2" => Some(Self::Ifc4x3),
            stem => stem.starts_with("IFC4X3").then_some(Self::Ifc4x3),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Release::{self, *};

    #[test]
    fn every_release_has_its_place_and_its_name() {
        for (position, release) in Release::EVERY.into_iter().enumerate() {
            assert_eq!(release as usize, position);
            assert_eq!(release.is_draft(), position >= Release::ALL.len());
            assert_eq!(Release::for_schema(&release.name().to_lowercase()), Some(release));
        }
    }

    #[test]
    fn variants_are_read_as_the_nearest_release() {
        let variants: [(Release, &[&str]); 6] = [
            (Ifc2x3, &["IFC2X_FINAL", "IFC2X2_FINAL", "IFC2X3_TC1", "IFC20_LONGFORM"]),
            (Ifc4, &["IFC4RC4", "IFC2X4", "IFC2X4_RC3", "IFC4_ADD2", " IFC4 "]),
            (Ifc4x1, &["IFC4X1_FINAL"]),
            (Ifc4x3Rc1, &["IFC4X3RC1"]),
            (Ifc4x3Rc4, &["IFC4X3_RC4_43c3555", "IFC4X3_RC5"]),
            (Ifc4x3, &["IFC4X4", "IFC4X3_DEV", "IFC4X3_ADD3", "IFC4X10"]),
        ];
        for (release, names) in variants {
            names.iter().for_each(|name| assert_eq!(Release::for_schema(name), Some(release), "{name}"));
        }
        for name in ["", "IFC", "IFCé", "IFCXML", "IFC5", "AUTOMOTIVE_DESIGN"] {
            assert_eq!(Release::for_schema(name), None, "{name}");
        }
    }

    #[test]
    fn an_ifc_version_is_a_published_release() {
        let words = ["IFC4X3", "ifc4x3_rc1", "IFC4X1", "IFC4_ADD2", "IFC2X2_FINAL", "IFC4X4"];
        let expected = [Some(Ifc4x3), Some(Ifc4x3), Some(Ifc4x3), Some(Ifc4), None, None];
        assert_eq!(words.map(Release::for_ifc_version), expected);
    }

    #[test]
    fn drafts_answer_to_the_releases_beside_them() {
        let answers = |release: Release| Release::ALL.map(|declared| release.answers_to(declared));
        assert_eq!(answers(Ifc4), [false, true, false]);
        assert_eq!(answers(Ifc4x2), [false, true, true]);
        assert_eq!(answers(Ifc4x3Rc1), [false, false, true]);
    }
}
