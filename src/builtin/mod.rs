//! Delivery checks that IDS cannot express. Each gives one specification in the ordinary results.

mod identity;
mod ports;
mod systems;

use std::str::FromStr;
use std::sync::Arc;

use idsieve_index::{Datum, Form, Index, Relation, Scope};
use idsieve_schema::Release;
use roaring::{MultiOps, RoaringBitmap};

use crate::diagnose::Group;
use crate::error::Error;
use crate::execute::part_of::cut_off;
use crate::execute::truth::{Reason, Truth, Unknown};
use crate::execute::unread;
use crate::outcome::{RequirementResult, SpecificationResult, Why};

/// A check that is built in, because IDS cannot express it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Builtin {
    /// Every distribution element belongs to a system, and every system has a name.
    SystemMembership,
    /// A system's members form one network through their ports.
    SystemContinuity,
    /// Every distribution system, or a system above it, serves a building or a facility.
    SystemService,
    /// Each connection joins a source to a sink.
    PortDirections,
    /// Connected ports have the same system type.
    PortSystemTypes,
    /// No custom property set begins with `Pset_` or `Qto_`.
    ReservedSetNames,
    /// Each GlobalId is well formed and used once.
    UniqueGlobalIds,
}

/// One requirement of a built-in check: its words, the rows it is about, and its failures.
struct Demand {
    description: &'static str,
    applicable: RoaringBitmap,
    groups: Vec<Group>,
}

/// What a built-in check found. Notes are about what it could not judge.
struct Verdict {
    subject: &'static str,
    demands: Vec<Demand>,
    notes: Vec<String>,
}

const SETS: [&str; 4] =
    ["IFCPROPERTYSET", "IFCELEMENTQUANTITY", "IFCEXTENDEDPROPERTIES", "IFCEXTENDEDMATERIALPROPERTIES"];

fn rows_of(index: &Index, classes: &[&str]) -> RoaringBitmap {
    index.rows_of(index.release.subtypes(classes))
}

impl Builtin {
    /// Every built-in check.
    pub const ALL: &[Self] = &[
        Self::SystemMembership,
        Self::SystemContinuity,
        Self::SystemService,
        Self::PortDirections,
        Self::PortSystemTypes,
        Self::ReservedSetNames,
        Self::UniqueGlobalIds,
    ];

    /// Its name on the command line and in results, such as `port-directions`.
    pub fn name(self) -> &'static str {
        self.texts().0
    }

    fn texts(self) -> (&'static str, &'static str) {
        match self {
            Self::SystemMembership => (
                "system-membership",
                "Every distribution element belongs to a system, and every system has a name.",
            ),
            Self::SystemContinuity => {
                ("system-continuity", "A system's members form one network through their ports.")
            }
            Self::SystemService => (
                "system-service",
                "Every distribution system, or a system above it, serves a building or a facility.",
            ),
            Self::PortDirections => {
                ("port-directions", "Each connection joins a SOURCE to a SINK; SOURCEANDSINK fits either.")
            }
            Self::PortSystemTypes => {
                ("port-system-types", "Connected ports whose SystemType is set have the same one.")
            }
            Self::ReservedSetNames => {
                ("reserved-set-names", "No custom property set begins with Pset_ or Qto_.")
            }
            Self::UniqueGlobalIds => ("unique-global-ids", "Each GlobalId is well formed and used once."),
        }
    }

    /// The checks with these names, where `all` stands for every one.
    pub fn parse_all<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Vec<Self>, Error> {
        let of = |name: &str| {
            if name.trim() == "all" { Ok(Self::ALL.to_vec()) } else { name.parse().map(|one| vec![one]) }
        };
        Ok(names.into_iter().map(of).collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub(crate) fn extend_scope(self, release: Release, scope: &mut Scope) {
        let classes: &[&str] = match self {
            Self::ReservedSetNames => &SETS,
            Self::UniqueGlobalIds => &["IFCROOT"],
            Self::SystemMembership => &[],
            _ => {
                scope.networks = true;
                let ports = release.subtypes(&["IFCPORT"]);
                scope.attributes.extend([(ports, "FlowDirection"), (ports, "SystemType")]);
                &["IFCRELCONNECTSPORTS"]
            }
        };
        scope.classes = scope.classes | release.subtypes(classes);
    }

    /// The records that it would be about if they could be read, and the rows whose links or attributes it cannot trust.
    fn doubts(self, index: &Index) -> [Unknown; 2] {
        use Relation::{Aggregates, Connects, Groups, Nests, Ports, ServedBy};
        let network = ["IFCDISTRIBUTIONELEMENT", "IFCSYSTEM", "IFCPORT", "IFCRELCONNECTSPORTS"];
        let (classes, relations, attributes): (&[&str], &[Relation], &[&str]) = match self {
            Self::SystemMembership => (&network[..2], &[Groups], &["Name"]),
            Self::SystemContinuity => (&network, &[Groups, Nests, Ports, Connects], &[]),
            Self::SystemService => (&network[..2], &[Groups, Aggregates, Nests, ServedBy], &[]),
            Self::PortDirections => (&network[2..], &[Connects], &["FlowDirection"]),
            Self::PortSystemTypes => (&network[2..], &[Connects], &["SystemType"]),
            Self::ReservedSetNames => (&SETS, &[], &["Name"]),
            Self::UniqueGlobalIds => (&["IFCROOT"], &[], &["GlobalId"]),
        };
        let is_about_all = self == Self::UniqueGlobalIds;
        let classes = index.release.subtypes(classes);
        let records = unread(index, classes, |name, form| {
            is_about_all && (form == Form::Object || name.starts_with("IFCREL"))
        });
        let mut facts = cut_off(index, relations).map(|rows| rows & index.rows_of(classes));
        for column in
            index.tables_of(classes).flat_map(|table| attributes.iter().filter_map(|name| table.column(name)))
        {
            for code in 0..column.distinct() {
                if let Datum::Unread(why) = column.value(code) {
                    let is_it: Vec<bool> = (0..column.distinct()).map(|other| other == code).collect();
                    facts.extend([(Reason::Model(why.into()), column.rows_with(&is_it))]);
                }
            }
        }
        [records, facts]
    }

    pub(crate) fn run(self, index: &Arc<Index>) -> SpecificationResult {
        let verdict = match self {
            Self::SystemMembership => systems::membership(index),
            Self::SystemContinuity => systems::continuity(index),
            Self::SystemService => systems::service(index),
            Self::PortDirections => ports::directions(index),
            Self::PortSystemTypes => ports::system_types(index),
            Self::ReservedSetNames => identity::reserved_set_names(index),
            Self::UniqueGlobalIds => identity::unique_global_ids(index),
        };
        let [records, facts] = self.doubts(index);
        let requirement = |demand: Demand| {
            let failed = demand.groups.iter().map(|group| &group.rows).union();
            let failed = Truth::new(
                failed - facts.rows() - records.rows(),
                &facts.map(|rows| rows & &demand.applicable),
            );
            RequirementResult::new(
                demand.description.into(),
                index,
                &Arc::new(demand.applicable),
                &failed,
                Why::Known(demand.groups.into()),
            )
        };
        let requirements: Vec<_> = verdict.demands.into_iter().map(requirement).collect();
        SpecificationResult {
            name: self.name().into(),
            description: Some(self.texts().1.into()),
            subject: verdict.subject.into(),
            notes: verdict.notes,
            applicable: Arc::new(requirements.iter().map(|requirement| &*requirement.applicable).union()),
            failed: Arc::new(requirements.iter().map(|requirement| &*requirement.failed).union()),
            requirements,
            ..SpecificationResult::default()
        }
        .with_doubts(index, records.and(facts))
    }
}

impl FromStr for Builtin {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|builtin| builtin.name() == name.trim()).ok_or_else(|| {
            let names: Vec<&str> = Self::ALL.iter().map(|builtin| builtin.name()).collect();
            Error::usage(format!(
                "there is no built-in check '{name}'; choose from all, {}",
                names.join(", ")
            ))
        })
    }
}
