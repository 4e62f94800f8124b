//! Reads a file as the tokens of functional syntax or Manchester syntax.

use roost_model::{Progress, syntax::Tokens};

use super::Input;
use crate::error::Fault;

/// Runs a parser over the tokens of a file. A failed read looks like the end of the text to the
/// parser, so it outranks whatever the parser has to say.
pub(crate) fn with_tokens(
    input: &Input,
    progress: &Progress,
    parse: impl FnOnce(&mut Tokens) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let (mut text, mut failure) = (input.text(progress)?, None);
    let parsed = parse(&mut Tokens::streaming(|window| {
        failure.is_none()
            && text.append_chunk(window).unwrap_or_else(|error| {
                failure = Some(error);
                false
            })
    }));
    failure.map_or(parsed, |error| Err(error.into()))
}
