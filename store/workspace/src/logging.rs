//! Diagnostic logging, which the environment variable `ROOST_LOG` switches on.

use roost_snapshot::{Error, Result};
use tracing::level_filters::LevelFilter;
use tracing_subscriber::{
    Layer,
    filter::{Targets, filter_fn},
    layer::SubscriberExt,
};

/// Logs to standard error if `ROOST_LOG` is set, to a level such as `debug` or to a list such as
/// `info,roost_db=trace`.
pub fn start() -> Result<()> {
    let Some(setting) = std::env::var_os("ROOST_LOG").filter(|setting| !setting.is_empty()) else {
        return Ok(());
    };
    let setting = setting.to_string_lossy();
    // `Targets` would take a misspelt level for the name of a module, and log nothing.
    let is_understood =
        |part: &str| part.starts_with("roost") || part.parse::<LevelFilter>().is_ok();
    let wanted = setting.parse::<Targets>().ok().filter(|_| setting.split(',').all(is_understood));
    let wanted = wanted.ok_or_else(|| {
        Error::Refused(format!(
            "ROOST_LOG: `{setting}` is not a valid setting; use error, warn, info, debug or trace, \
             or a list such as info,roost_db=trace"
        ))
    })?;
    // Only Roost's own events are known to be free of passwords.
    let own_events = filter_fn(|event| event.target().starts_with("roost"));
    let layer = tracing_subscriber::fmt::layer().with_writer(std::io::stderr);
    let subscriber =
        tracing_subscriber::registry().with(layer.with_filter(wanted).with_filter(own_events));
    tracing::subscriber::set_global_default(subscriber)
        .map_err(|error| Error::Internal(error.to_string()))
}
