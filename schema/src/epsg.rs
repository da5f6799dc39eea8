//! The coordinate reference systems and the datums of the EPSG dataset, as `schema/epsg.py` has listed them.

/// What a system gives coordinates for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SystemKind {
    /// Positions on a map, and heights.
    Compound,
    /// Heights alone.
    Vertical,
    /// Positions on a map or on the globe.
    Horizontal,
    /// The system's code has been withdrawn from the dataset.
    Withdrawn,
}

/// A coordinate reference system.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct ReferenceSystem {
    /// What the system gives coordinates for.
    pub kind: SystemKind,
    /// The unit of eastings and northings in metres, if the system has eastings and northings.
    pub unit: Option<f64>,
}

/// What a datum fixes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DatumKind {
    /// Positions on the globe.
    Geodetic,
    /// Heights.
    Vertical,
}

/// The code in a name such as `EPSG:3006`.
fn code_of(name: &str) -> Option<u32> {
    name.strip_prefix("EPSG:").filter(|digits| !digits.starts_with(['0', '+']))?.parse().ok()
}

/// Whether a code is in a run of a table, such as `5845-5857` or `3006`.
fn is_in_run(code: u32, run: &str) -> bool {
    let (first, last) = run.split_once('-').unwrap_or((run, run));
    first.parse().ok().zip(last.parse().ok()).is_some_and(|(first, last)| (first..=last).contains(&code))
}

/// Finds a current datum or datum ensemble by a name such as `EPSG:5208`. An unrelated system may have the same code.
pub fn datum(name: &str) -> Option<DatumKind> {
    let code = code_of(name)?;
    include_str!("generated/epsg_datums.txt").lines().skip(1).find_map(|line| {
        let mut words = line.split(' ');
        let kind = if words.next()? == "vertical" { DatumKind::Vertical } else { DatumKind::Geodetic };
        words.any(|run| is_in_run(code, run)).then_some(kind)
    })
}

/// Finds a system by a name such as `EPSG:3006`.
pub fn system(name: &str) -> Option<ReferenceSystem> {
    with_code(code_of(name)?)
}

/// Finds a system by its code.
pub fn with_code(code: u32) -> Option<ReferenceSystem> {
    include_str!("generated/epsg.txt").lines().skip(1).find_map(|line| {
        let mut words = line.split(' ');
        let kind = match words.next()? {
            "compound" => SystemKind::Compound,
            "vertical" => SystemKind::Vertical,
            "withdrawn" => SystemKind::Withdrawn,
            _ => SystemKind::Horizontal,
        };
        let unit = words.next()?.parse().ok();
        words.any(|run| is_in_run(code, run)).then_some(ReferenceSystem { kind, unit })
    })
}

/// The numbers that follow a code in the table of plane systems.
fn plane_facts(code: u32) -> Vec<i32> {
    let rest = include_str!("generated/epsg_planes.txt").split_once(&format!("\n{code} "));
    let line = rest.and_then(|(_, rest)| rest.lines().next()).unwrap_or_default();
    line.split(' ').filter_map(|number| number.parse().ok()).collect()
}

/// The code of a compound system's plane system. Any other code is given back.
pub fn without_heights(code: u32) -> u32 {
    if let [plane] = plane_facts(code)[..] { plane as u32 } else { code }
}

/// The box round a projected system's area of use, on its own map and in metres: west, south, east and north.
pub fn area_of_use(code: u32) -> Option<[f64; 4]> {
    let kilometres: [i32; 4] = plane_facts(without_heights(code)).try_into().ok()?;
    Some(kilometres.map(|edge| f64::from(edge) * 1e3))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn systems_have_their_kind_and_unit() {
        let facts = |name| system(name).map(|found| (found.kind, found.unit));
        assert_eq!(facts("EPSG:3006"), Some((SystemKind::Horizontal, Some(1.0))));
        assert_eq!(facts("EPSG:5845"), Some((SystemKind::Compound, Some(1.0))));
        assert_eq!(facts("EPSG:5613"), Some((SystemKind::Vertical, None)));
        assert_eq!(facts("EPSG:2222"), Some((SystemKind::Horizontal, Some(0.3048))));
        assert_eq!(["EPSG:1234", "EPSG:03006", "EPSG: 3006", "3006"].map(facts), [None; 4]);
    }

    #[test]
    fn datums_and_ensembles_have_their_kind() {
        assert_eq!(["EPSG:6619", "EPSG:6258", "EPSG:1178"].map(datum), [Some(DatumKind::Geodetic); 3]);
        assert_eq!(["EPSG:5208", "EPSG:5181", "EPSG:1288"].map(datum), [Some(DatumKind::Vertical); 3]);
        assert_eq!(["EPSG:3006", "EPSG:05208", "5208"].map(datum), [None; 3]);
    }

    #[test]
    fn a_compound_system_has_the_area_of_its_plane_system() {
        assert_eq!([5845, 3006, 1234].map(without_heights), [3006, 3006, 1234]);
        let [west, south, east, north] = area_of_use(5845).unwrap();
        assert!((west..east).contains(&674_000.0) && (south..north).contains(&6_580_000.0));
        assert!(east - west < 1.5e6 && north - south < 2e6);
        assert_eq!([4326, 5613, 1234].map(area_of_use), [None; 3]);
    }
}
