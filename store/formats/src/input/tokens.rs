//! Reads a file as the tokens of functional syntax or Manchester syntax.

use roost_model::{Progress, syntax::Tokens};

use super::Input;
use crate::error::Fault;

/// Runs a parser over the tokens of a file. To the parser, an I/O error looks like the end of the
/// text, so an I/O error takes precedence over the parser's result.
pub(crate) fn with_tokens(
    input: &Input,
    progress: &Progress,
    parse: impl FnOnce(&mut Tokens) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut text = input.text(progress)?;
    let mut failure = None;
    let parsed = parse(&mut Tokens::streaming(|window| {
        failure.is_none()
            && text.append_chunk(window).unwrap_or_else(|error| {
                failure = Some(error);
                false
            })
    }));
    failure.map_or(parsed, |error| Err(error.into()))
}
