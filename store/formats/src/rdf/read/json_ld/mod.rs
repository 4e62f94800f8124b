//! Parses JSON-LD into triples with Oxigraph's parser.
//!
//! The parser runs in lenient mode, because strict mode silently drops each triple with an invalid
//! IRI.

mod contexts;
mod prescan;

use std::{collections::BTreeSet, error::Error, io, sync::mpsc, thread};

use oxjsonld::{
    JsonLdLoadDocumentOptions, JsonLdParseError, JsonLdParser, JsonLdProfile, JsonLdRemoteDocument,
};
use roost_model::{Literal, Prefixes, Progress, prelude::*};

use self::prescan::Prescan;
use super::{
    graph::{Node, Take, Triple},
    quads::{NAMES_SHOWN, Quads},
};
use crate::{error::Fault, file_iri, input::Input};

/// The parser recurses through nested objects, with frames of some 60 kB in a debug build.
const STACK_BYTES: usize = 32 << 20;

/// Passes each triple to `take`, and returns the prefixes of the outermost context.
pub(super) fn triples(
    input: &Input,
    progress: &Progress,
    warnings: &mut Vec<String>,
    take: &mut Take,
) -> Result<Prefixes, Fault> {
    let prescan = Prescan::of(input)?;
    let mut parser = JsonLdParser::new().lenient();
    if prescan.can_stream {
        parser = parser.with_profile(JsonLdProfile::Streaming);
    }
    let parser = parser.with_base_iri(file_iri(&input.home)).map_err(io::Error::other)?;
    let mut quads = Quads::default();
    let mut undefined = BTreeSet::new();
    let mut text = input.text(progress)?;
    let whole = prescan.has_long_string.then(|| io::read_to_string(&mut text)).transpose()?;
    let contexts = prescan.contexts;
    // The parser gets only the contexts that the prescan has read, so it cannot fetch anything.
    let load = move |iri: &str, _: &JsonLdLoadDocumentOptions| {
        let document = contexts
            .get(iri)
            .ok_or("the context is not a file beside the document")?
            .clone()
            .into();
        Ok::<_, Box<dyn Error + Send + Sync>>(JsonLdRemoteDocument {
            document,
            document_url: iri.to_owned(),
        })
    };
    thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(4096);
        thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
            let parsed: Box<dyn Iterator<Item = Result<_, JsonLdParseError>>> = match &whole {
                Some(whole) => {
                    let parser =
                        parser.for_slice(whole.as_bytes()).with_load_document_callback(load);
                    Box::new(parser.map(|quad| Ok(quad?)))
                }
                None => Box::new(parser.for_reader(text).with_load_document_callback(load)),
            };
            for quad in parsed {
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
    if prescan.has_direction {
        warnings.push(
            "`@direction` is left out, as only RDF 1.2 can hold a base direction for text".into(),
        );
    }
    Ok(prescan.prefixes)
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
        return Err(invalid(format_args!("`{tag}` is not a valid language tag")));
    }
    Ok(triple)
}

fn invalid(cause: impl std::fmt::Display) -> Fault {
    Fault::Refused(format!("this is not valid JSON-LD: {cause}"))
}
