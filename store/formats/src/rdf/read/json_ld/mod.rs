//! JSON-LD to triples, through Oxigraph's parser.
//!
//! It runs leniently, as its strict mode silently drops each triple that has a flawed IRI.

mod survey;

use std::{collections::BTreeSet, io, sync::mpsc, thread};

use oxjsonld::{JsonLdParseError, JsonLdParser, JsonLdProfile};
use roost_model::{Literal, Prefixes, Progress};

use self::survey::Survey;
use super::{
    graph::{Node, Take, Triple},
    quads::{NAMES_SHOWN, Quads},
};
use crate::{error::Fault, file_iri, input::Input};

/// The parser recurses through nested objects, with frames of some 60 kB in a debug build.
const STACK_BYTES: usize = 32 << 20;

/// Gives each triple to `take`, and returns the prefixes of the outermost context.
pub(super) fn triples(
    input: &Input,
    progress: &Progress,
    warnings: &mut Vec<String>,
    take: &mut Take,
) -> Result<Prefixes, Fault> {
    let survey = Survey::of(input, &Progress::default())?;
    let mut parser = JsonLdParser::new().lenient();
    if survey.can_stream {
        parser = parser.with_profile(JsonLdProfile::Streaming);
    }
    let parser = parser.with_base_iri(file_iri(&input.home)).map_err(io::Error::other)?;
    let (mut quads, mut undefined) = (Quads::default(), BTreeSet::new());
    let text = input.text(progress)?;
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(4096);
        thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
            // The parser is given no way to load a document, so it can fetch nothing.
            for quad in parser.for_reader(text) {
                let is_last = quad.is_err();
                if sender.send(quad).is_err() || is_last {
                    break;
                }
            }
        })?;
        receiver.into_iter().try_for_each(|quad| match quad {
            // JSON-LD gives such a key no meaning, though the lenient parser passes it on.
            Ok(quad) if !quad.predicate.as_str().contains(':') => {
                undefined.insert(quad.predicate.into_string());
                Ok(())
            }
            Ok(quad) => Ok(take(checked(quads.convert(quad))?)?),
            Err(JsonLdParseError::Io(error)) => Err(error.into()),
            Err(JsonLdParseError::Syntax(error)) => Err(invalid(error)),
        })
    })?;
    warnings.extend(undefined_keys(&undefined));
    warnings.extend(quads.warning());
    Ok(survey.prefixes)
}

fn undefined_keys(keys: &BTreeSet<String>) -> Option<String> {
    let shown: Vec<_> = keys.iter().take(NAMES_SHOWN).map(|key| format!("`{key}`")).collect();
    let more = match keys.len() - shown.len() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    let names = shown.join(", ");
    (!keys.is_empty()).then(|| format!("keys that no context defines are left out: {names}{more}"))
}

fn checked(triple: Triple) -> Result<Triple, Fault> {
    if let Node::Literal(literal) = &triple.object
        && let Some(tag) = literal.language().filter(|tag| !Literal::is_language_tag(tag))
    {
        return Err(invalid(format_args!("`{tag}` is no language tag")));
    }
    Ok(triple)
}

fn invalid(cause: impl std::fmt::Display) -> Fault {
    Fault::Refused(format!("this is not valid JSON-LD: {cause}"))
}
