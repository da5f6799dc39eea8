//! Why a rule has no outcome. That is not EXPRESS's UNKNOWN, which is an outcome and breaks no rule.

use idsieve_index::records::Obstacle;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Stop {
    Dangling,
    Unread,
    Lost,
    WrongType,
    Cycle,
    TooLong,
    /// Only within the machine, which then works out the inner value first.
    TooDeep,
}

impl Stop {
    pub fn cause(self) -> &'static str {
        match self {
            Self::Dangling => "a reference leads to no record",
            Self::Unread => "a record does not parse, or is of no known class",
            Self::Lost => "records that may refer to it could not be read",
            Self::WrongType => "a value is of the wrong type",
            Self::Cycle | Self::TooDeep => "references lead in a circle",
            Self::TooLong => "it takes more than 100 million steps",
        }
    }
}

impl From<Obstacle> for Stop {
    fn from(obstacle: Obstacle) -> Self {
        match obstacle {
            Obstacle::Dangling => Self::Dangling,
            Obstacle::Unread => Self::Unread,
            Obstacle::Lost => Self::Lost,
            Obstacle::WrongType => Self::WrongType,
        }
    }
}
