//! The result type that all profile checks share.

/// The outcome of a check. The error describes the violation.
pub(super) type CheckResult = Result<(), String>;

/// Fails with the description from `cause` unless `condition` holds.
pub(super) fn require(condition: bool, cause: impl FnOnce() -> String) -> CheckResult {
    if condition { Ok(()) } else { Err(cause()) }
}
