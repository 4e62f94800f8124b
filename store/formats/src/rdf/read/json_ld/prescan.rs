//! A first pass over the JSON. It collects what the JSON-LD parser does not report, and refuses
//! input that would crash that parser.

use std::{collections::BTreeSet, io, path::Path};

use foldhash::{HashMap, HashSet};
use json_event_parser::{JsonEvent, JsonParseError, ReaderJsonParser};
use roost_model::{MAX_DEPTH, Prefixes, Progress, syntax::Position};

use super::contexts;
use crate::{error::Fault, input::Input, rdf::read::version};

/// Each level of an expression takes three levels of JSON: an object, a list object and an array.
const MAX_NESTING: usize = 3 * MAX_DEPTH + 16;
/// When the parser cannot stream, it buffers and replays an object once for each enclosing object.
const MAX_UNSTREAMED_NESTING: usize = 48;
/// The parser recurses through nested contexts, and through terms that are defined by other terms.
const MAX_CHAINED_TERMS: usize = 64;
const MAX_CONTEXT_NESTING: usize = 32;
const MAX_CONTEXT_FILES: usize = 32;
/// The streaming parser accepts tokens of up to 16 MiB, and an escape takes up to six bytes.
const MAX_STREAMED_STRING: usize = 2 << 20;

#[derive(Default)]
pub(super) struct Prescan {
    pub prefixes: Prefixes,
    /// Whether the keywords come first in each object. If not, the parser holds the whole document
    /// in memory.
    pub can_stream: bool,
    /// The text of each context that is a separate file, by its IRI.
    pub contexts: HashMap<String, String>,
    pub has_long_string: bool,
    pub has_direction: bool,
    references: BTreeSet<String>,
    open: Vec<Open>,
    /// The current nesting depth of objects. `most_objects_open` is its maximum.
    objects_open: usize,
    most_objects_open: usize,
    /// The index in `open` of the object whose context is being read.
    context_owner: Option<usize>,
    has_keywords: bool,
    terms: HashSet<String>,
    /// Pairs of a term and a name that the term's definition uses.
    uses: HashSet<(String, String)>,
}

/// An object or an array that has not ended yet.
#[derive(Default)]
struct Open {
    /// The latest key of an object, or `None` for an array.
    key: Option<String>,
    has_properties: bool,
}

impl Prescan {
    pub fn of(input: &Input) -> Result<Self, Fault> {
        let mut prescan = Self { can_stream: true, ..Self::default() };
        for reference in prescan.read(input)? {
            prescan.read_context(&reference, &input.home, &mut 0)?;
        }
        prescan.checked()
    }

    /// Scans one file, and returns its references to contexts in other files.
    fn read(&mut self, input: &Input) -> Result<BTreeSet<String>, Fault> {
        let text = input.text(&Progress::default())?;
        let mut parser = ReaderJsonParser::new(text).with_max_buffer_size(usize::MAX / 2);
        loop {
            match parser.parse_next().map_err(fault)? {
                JsonEvent::StartObject | JsonEvent::StartArray => self.enter()?,
                JsonEvent::EndObject | JsonEvent::EndArray => self.leave(),
                JsonEvent::ObjectKey(key) => self.key(&key)?,
                JsonEvent::String(text) => self.string(&text)?,
                JsonEvent::Eof => return Ok(std::mem::take(&mut self.references)),
                _ => {}
            }
        }
    }

    /// Scans a context file and the contexts that it names. `count` is the number of files that the
    /// outermost reference has led to. Repeats count, because the parser reads a file again each
    /// time it is named.
    fn read_context(
        &mut self,
        reference: &str,
        referrer: &Path,
        count: &mut usize,
    ) -> Result<(), Fault> {
        *count += 1;
        if *count > MAX_CONTEXT_FILES {
            return Err(Fault::Refused(format!(
                "the context `{reference}` includes itself, or more than {MAX_CONTEXT_FILES} others"
            )));
        }
        let (iri, path) = contexts::locate(reference, referrer)?;
        let in_context = |fault: Fault| match fault {
            Fault::Cancelled => fault,
            _ => Fault::Refused(format!("in its context {}", fault.in_file(&path))),
        };
        let input = Input::open(&path).map_err(in_context)?;
        // The prefixes of the referring file take precedence over the context's prefixes.
        let own_prefixes = std::mem::take(&mut self.prefixes);
        let references = self.read(&input).map_err(in_context)?;
        let inherited = std::mem::replace(&mut self.prefixes, own_prefixes);
        self.prefixes.fall_back_on(&inherited);
        self.contexts.insert(iri, io::read_to_string(input.text(&Progress::default())?)?);
        references.iter().try_for_each(|reference| self.read_context(reference, &path, count))
    }

    fn enter(&mut self) -> Result<(), Fault> {
        let key = self.open.last().and_then(|parent| parent.key.as_deref());
        if key == Some("@id") && self.context_owner.is_none() {
            return Err(Fault::Refused(version::refusal("a triple as the value of `@id`")));
        }
        self.open.push(Open::default());
        let limit = self.context_owner.map_or(MAX_NESTING, |owner| owner + MAX_CONTEXT_NESTING);
        if self.open.len() > limit {
            return Err(Fault::Refused(format!("this JSON is nested more than {limit} deep")));
        }
        Ok(())
    }

    fn leave(&mut self) {
        self.objects_open -=
            usize::from(self.open.pop().is_some_and(|closed| closed.key.is_some()));
        self.context_owner.take_if(|owner| *owner >= self.open.len());
    }

    /// Checks a key, or a term's definition in a context, for keywords that Roost does not support.
    fn note_keyword(&mut self, word: &str) -> Result<(), Fault> {
        self.has_direction |= word == "@direction";
        match word {
            "@annotation" | "@reifies" | "@triple" => {
                Err(Fault::Refused(version::refusal(&format!("`{word}`"))))
            }
            _ => Ok(()),
        }
    }

    fn key(&mut self, key: &str) -> Result<(), Fault> {
        self.note_keyword(key)?;
        self.has_long_string |= key.len() > MAX_STREAMED_STRING;
        let depth = self.open.len().saturating_sub(1);
        self.context_owner.take_if(|owner| *owner == depth);
        let Some(object) = self.open.last_mut() else { return Ok(()) };
        let is_first = object.key.replace(key.to_owned()).is_none();
        self.objects_open += usize::from(is_first);
        self.most_objects_open = self.most_objects_open.max(self.objects_open);
        self.has_keywords |= key.starts_with('@') || key.contains("://");
        match key {
            "@context" if self.context_owner.is_some() => self.can_stream = false,
            _ if self.context_owner.is_some() => {
                self.terms.insert(key.to_owned());
                self.note_use(key, key);
            }
            "@context" => {
                self.can_stream &= is_first;
                self.context_owner = Some(depth);
            }
            "@id" | "@type" => self.can_stream &= !object.has_properties,
            _ => object.has_properties = true,
        }
        Ok(())
    }

    fn string(&mut self, text: &str) -> Result<(), Fault> {
        self.has_long_string |= text.len() > MAX_STREAMED_STRING;
        let Some(owner) = self.context_owner else { return Ok(()) };
        self.note_keyword(text)?;
        let path: Vec<_> = self.open[owner..].iter().filter_map(|open| open.key.clone()).collect();
        let path: Vec<_> = path.iter().map(String::as_str).collect();
        match path[..] {
            [.., "@context" | "@import"] => {
                self.references.insert(text.to_owned());
                return Ok(());
            }
            [.., term, "@id" | "@reverse" | "@type" | "@index"] | [.., term] => {
                // With an alias for a keyword, the prescan cannot tell whether keywords come first.
                self.can_stream &= !matches!(text, "@id" | "@type") || path.ends_with(&["@type"]);
                self.note_use(term, text);
            }
            [] => {}
        }
        if let [_, name] | [_, name, "@id"] = path[..]
            && owner <= 1
            && text.contains(':')
            && text.ends_with(['/', '#', ':', '_'])
            && Prefixes::is_valid_name(name)
        {
            self.prefixes.insert(name, text);
        }
        Ok(())
    }

    fn note_use(&mut self, term: &str, text: &str) {
        let prefix = text.split_once(':').map(|(prefix, _)| prefix);
        for name in prefix.into_iter().chain([text]) {
            if name != term && !name.starts_with('@') {
                self.uses.insert((term.to_owned(), name.to_owned()));
            }
        }
    }

    fn checked(self) -> Result<Self, Fault> {
        if !self.has_keywords {
            return Err(Fault::NotAnOntology("this JSON file is not JSON-LD"));
        }
        if !self.can_stream && self.most_objects_open > MAX_UNSTREAMED_NESTING {
            return Err(Fault::Refused(format!(
                "these objects are nested more than {MAX_UNSTREAMED_NESTING} deep, \
                 which needs `@context`, `@id` and `@type` to be their first keys"
            )));
        }
        let links = || self.uses.iter().filter(|(_, used)| self.terms.contains(used));
        let used: HashSet<_> = links().map(|(_, used)| used).collect();
        let chained: HashSet<_> =
            links().map(|(term, _)| term).filter(|term| used.contains(term)).collect();
        if chained.len() > MAX_CHAINED_TERMS {
            return Err(Fault::Refused(format!(
                "more than {MAX_CHAINED_TERMS} terms of this context are defined through each other"
            )));
        }
        Ok(self)
    }
}

fn fault(error: JsonParseError) -> Fault {
    match error {
        JsonParseError::Io(error) => error.into(),
        JsonParseError::Syntax(error) => {
            let start = error.location().start;
            let position = Position { line: start.line + 1, column: start.column + 1 };
            Fault::Syntax(position, error.message().to_owned())
        }
    }
}
