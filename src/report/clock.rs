//! The date that reports carry.

/// The time now, to the second, in UTC. SOURCE_DATE_EPOCH overrides it, for reports that must be reproducible.
pub(crate) fn now() -> jiff::Timestamp {
    let fixed = std::env::var("SOURCE_DATE_EPOCH").ok().and_then(|seconds| seconds.parse().ok());
    jiff::Timestamp::from_second(fixed.unwrap_or_else(|| jiff::Timestamp::now().as_second()))
        .unwrap_or_default()
}
