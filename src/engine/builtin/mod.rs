//! Delivery checks that IDS cannot express. Each gives one specification in the ordinary results.
//!
//! A new check is a file with a `CHECK` in it, and a line in the list below.

mod check;
mod ports;

use std::str::FromStr;
use std::sync::Arc;

use idsieve_index::{Index, Scope};
use idsieve_schema::Release;

use self::check::Check;
use crate::outcome::SpecificationResult;
use crate::outcome::error::Error;

macro_rules! checks {
    ($($variant:ident in $file:ident,)*) => {
        $(mod $file;)*

        /// A check that is built in, because IDS cannot express it. [`Builtin::description`] says what each demands.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Builtin {
            $(#[doc = concat!("The check of `", stringify!($file), "`.")] $variant,)*
        }

        impl Builtin {
            /// Every built-in check.
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            fn check(self) -> &'static Check {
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
    /// Its name on the command line and in results, such as `port-directions`.
    pub fn name(self) -> &'static str {
        self.check().name
    }

    /// What it demands, in a sentence.
    pub fn description(self) -> &'static str {
        self.check().description
    }

    pub(crate) fn all_names() -> String {
        Self::ALL.iter().fold("all".into(), |names, builtin| names + ", " + builtin.name())
    }

    /// The checks with these names, where `all` stands for every one.
    pub fn parse_all<'a>(names: impl IntoIterator<Item = &'a str>) -> Result<Vec<Self>, Error> {
        let of = |name: &str| {
            if name.trim() == "all" { Ok(Self::ALL.to_vec()) } else { name.parse().map(|one| vec![one]) }
        };
        Ok(names.into_iter().map(of).collect::<Result<Vec<_>, _>>()?.concat())
    }

    pub(crate) fn extend_scope(self, release: Release, scope: &mut Scope) {
        self.check().needs.extend_scope(release, scope);
    }

    pub(crate) fn run(self, index: &Arc<Index>) -> SpecificationResult {
        self.check().result(index)
    }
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
