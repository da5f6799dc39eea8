//! The coordinate reference systems of the EPSG dataset, as `schema/epsg.py` has listed them.

/// What a system gives coordinates for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A map, and heights.
    Compound,
    /// Heights alone.
    Vertical,
    /// A map, or the globe.
    Horizontal,
    /// Its code is no longer to be used.
    Withdrawn,
}

/// A coordinate reference system.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct System {
    #[expect(missing_docs)]
    pub kind: Kind,
    /// The unit of its eastings and northings in metres, if it has those.
    pub unit: Option<f64>,
}

/// Finds a system by a name such as `EPSG:3006`.
pub fn system(name: &str) -> Option<System> {
    let digits = name.strip_prefix("EPSG:").filter(|digits| !digits.starts_with(['0', '+']))?;
    let code: u32 = digits.parse().ok()?;
    let has_code = |run: &str| {
        let (first, last) = run.split_once('-').unwrap_or((run, run));
        first.parse().ok().zip(last.parse().ok()).is_some_and(|(first, last)| (first..=last).contains(&code))
    };
    include_str!("generated/epsg.txt").lines().skip(1).find_map(|line| {
        let mut words = line.split(' ');
        let kind = match words.next()? {
            "compound" => Kind::Compound,
            "vertical" => Kind::Vertical,
            "withdrawn" => Kind::Withdrawn,
            _ => Kind::Horizontal,
        };
        let unit = words.next()?.parse().ok();
        words.any(has_code).then_some(System { kind, unit })
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn systems_have_their_kind_and_unit() {
        let facts = |name| system(name).map(|found| (found.kind, found.unit));
        assert_eq!(facts("EPSG:3006"), Some((Kind::Horizontal, Some(1.0))));
        assert_eq!(facts("EPSG:5845"), Some((Kind::Compound, Some(1.0))));
        assert_eq!(facts("EPSG:5613"), Some((Kind::Vertical, None)));
        assert_eq!(facts("EPSG:2222"), Some((Kind::Horizontal, Some(0.3048))));
        assert_eq!(["EPSG:1234", "EPSG:03006", "EPSG: 3006", "3006"].map(facts), [None; 4]);
    }
}
