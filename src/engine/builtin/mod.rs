//! Checks of one model that IDS cannot express. Each is a `Check<OnIndex>`; `engine/checks/` says how to add one.

mod on_index;
mod port_directions;
mod port_system_types;
mod ports;
mod reserved_set_names;
mod system_continuity;
mod system_membership;
mod system_service;
mod unique_global_ids;

// The files of the checks take these names with `use super::*`.
use std::str::FromStr;
use std::sync::Arc;

use idsieve_index::{Index, Relation, Row, Scope, set_of};
use idsieve_schema::Release;
use roaring::RoaringBitmap;

use self::on_index::OnIndex;
use crate::engine::checks::{Check, Findings, Requirement, requirement};
use crate::engine::diagnose::Grouper;
use crate::engine::evidence::object_label;
use crate::outcome::{Diagnosis, Error, SpecificationResult, counted, quoted};

/// Makes the public enum of the list below.
macro_rules! checks {
    ($($variant:ident in $file:ident,)*) => {
        /// A check that is built in, because IDS cannot express it. [`Builtin::description`] says what each demands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Builtin {
            $(#[doc = concat!("The check of `", stringify!($file), "`.")] $variant,)*
        }

        impl Builtin {
            /// Every built-in check.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            fn check(self) -> &'static Check<OnIndex> {
                match self { $(Self::$variant => &$file::CHECK,)* }
            }
        }
    };
}

checks! {
    SystemMembership in system_membership,
    SystemContinuity in system_continuity,
    SystemService in system_service,
    PortDirections in port_directions,
    PortSystemTypes in port_system_types,
    ReservedSetNames in reserved_set_names,
    UniqueGlobalIds in unique_global_ids,
}

impl Builtin {
    /// The check's name on the command line and in results, such as `port-directions`.
    pub fn name(self) -> &'static str {
        self.check().name
    }

    /// What the check demands, in a sentence.
    pub fn description(self) -> &'static str {
        self.check().requires
    }

    pub(crate) fn all_names() -> String {
        Self::ALL.iter().fold("all".into(), |names, builtin| names + ", " + builtin.name())
    }

    /// The checks with these names, where `all` stands for every one.
    pub fn parse_all<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Vec<Self>, Error> {
        let parse = |name: &str| {
            if name.trim() == "all" { Ok(Self::ALL.to_vec()) } else { name.parse().map(|one| vec![one]) }
        };
        Ok(names.into_iter().map(parse).collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub(crate) fn extend_scope(self, release: Release, scope: &mut Scope) {
        self.check().logic.extend_scope(release, scope);
    }

    pub(crate) fn run(self, index: &Arc<Index>) -> SpecificationResult {
        let check = self.check();
        let mut findings = Findings::new(check.name);
        (check.logic.judge)(index, &mut findings);
        findings.unknown = check.logic.unread_records(index).and(check.logic.unknown_facts(index));
        check.result(findings, index, |row| row)
    }
}

/// The rows of some classes and their subclasses.
fn rows_of(index: &Index, classes: &[&str]) -> RoaringBitmap {
    index.rows_of(index.release.subtypes(classes))
}

impl FromStr for Builtin {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let unknown = || {
            Error::usage(format!("there is no built-in check '{name}'; choose from {}", Self::all_names()))
        };
        Self::ALL.iter().copied().find(|builtin| builtin.name() == name.trim()).ok_or_else(unknown)
    }
}
