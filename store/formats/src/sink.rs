//! The callback to which a reader passes its statements.

use roost_model::{Cancelled, Prefixes, Statement};

/// Receives statements. It returns `Cancelled` to stop the reader.
pub(crate) type Sink<'a> = dyn FnMut(Statement) -> Result<(), Cancelled> + 'a;

pub(crate) fn emit_prefixes(prefixes: &Prefixes, sink: &mut Sink) -> Result<(), Cancelled> {
    prefixes.iter().try_for_each(|(name, namespace)| sink(Statement::prefix(name, namespace)))
}
