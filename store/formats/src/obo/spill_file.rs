//! Keeps terms in a temporary file until they are written, because an ontology may have millions.

use std::io::{self, BufWriter, Read, Seek, SeekFrom, Write};

use roost_model::{
    Constructor as C, EntityKind, Iri, Prefixes, Statement, Term,
    prelude::*,
    syntax::{
        Tokens,
        functional::{Parser, push_construct},
    },
    vocab::{owl, rdfs},
};
use tempfile::SpooledTempFile;

use super::{layout::text_preference, tags};

pub fn spool() -> BufWriter<SpooledTempFile> {
    BufWriter::with_capacity(1 << 16, SpooledTempFile::new(4 << 20))
}

/// Returns the class that `group` is about, if its stanza can be written without regard to any
/// other stanza.
pub fn lone_term(group: &[Statement]) -> Option<&Iri> {
    let term = group.first()?.named_subject()?;
    let is_own = |it: &Term| it.as_iri() == Some(term);
    let mut is_class = false;
    for statement in group {
        is_class |= match (statement.constructor, statement.args.as_slice()) {
            (C::Declaration, [Term::Kind(EntityKind::Class), own]) | (C::SubClassOf, [own, _]) => {
                is_own(own).then_some(true)?
            }
            (C::EquivalentClasses, [Term::Many(all)]) => {
                all.iter().filter_map(Term::as_iri).eq([term]).then_some(false)?
            }
            (C::AnnotationAssertion, [property, own, _]) => {
                let reaches_out = [tags::ALTERNATIVE_ID, owl::DEPRECATED, tags::IS_METADATA];
                (is_own(own) && !reaches_out.iter().any(|it| property.is_iri(it)))
                    .then_some(false)?
            }
            _ => return None,
        };
    }
    is_class.then_some(term)
}

/// Where a term is in the file. The term's name comes first, and then its statements in functional
/// syntax.
struct Entry {
    id: Box<str>,
    start: u64,
    name_length: u32,
    length: u32,
}

pub struct SpillWriter {
    file: BufWriter<SpooledTempFile>,
    end: u64,
    entries: Vec<Entry>,
}

impl Default for SpillWriter {
    fn default() -> Self {
        Self { file: spool(), end: 0, entries: Vec::new() }
    }
}

impl SpillWriter {
    pub fn put(&mut self, id: &str, group: &[Statement]) -> io::Result<()> {
        let labels = group.iter().filter_map(|statement| match statement.args.as_slice() {
            [property, _, Term::Literal(label)] if property.is_iri(rdfs::LABEL) => Some(label),
            _ => None,
        });
        let name = labels.min_by_key(|label| text_preference(label)).map(|label| &*label.lexical);
        let mut text = name.unwrap_or_default().to_owned();
        let size = |text: &str| u32::try_from(text.len()).map_err(io::Error::other);
        let name_length = size(&text)?;
        let none = Prefixes::default();
        group.iter().for_each(|it| push_construct(&mut text, it, &none));
        self.entries.push(Entry {
            id: id.into(),
            start: self.end,
            name_length,
            length: size(&text)?,
        });
        self.end += text.len() as u64;
        self.file.write_all(text.as_bytes())
    }

    pub fn finish(mut self) -> io::Result<SpillFile> {
        self.entries.sort_unstable_by(|a, b| (&a.id, a.start).cmp(&(&b.id, b.start)));
        Ok(SpillFile { file: self.file.into_inner()?, entries: self.entries })
    }
}

pub struct SpillFile {
    file: SpooledTempFile,
    entries: Vec<Entry>,
}

impl SpillFile {
    fn first_of(&self, id: &str) -> Option<usize> {
        let index = self.entries.partition_point(|it| *it.id < *id);
        self.entries.get(index).filter(|it| *it.id == *id).map(|_| index)
    }

    fn read(&mut self, start: u64, length: u32) -> io::Result<String> {
        let mut bytes = vec![0; length as usize];
        self.file.seek(SeekFrom::Start(start))?;
        self.file.read_exact(&mut bytes)?;
        String::from_utf8(bytes).map_err(io::Error::other)
    }

    pub fn name(&mut self, id: &str) -> io::Result<Option<String>> {
        let entry = self.first_of(id).map(|it| &self.entries[it]).filter(|it| it.name_length > 0);
        let place = entry.map(|it| (it.start, it.name_length));
        place.map(|(start, length)| self.read(start, length)).transpose()
    }

    /// Takes out the statements about `id`. Its name stays.
    pub fn take(&mut self, id: &str) -> io::Result<Vec<Statement>> {
        self.first_of(id).map_or(Ok(Vec::new()), |first| self.take_from(first))
    }

    /// Returns the number of terms. They are indexed in the order of their ids.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn take_from(&mut self, first: usize) -> io::Result<Vec<Statement>> {
        let id = &self.entries[first].id;
        let none = Prefixes::default();
        let count = self.entries[first..].iter().take_while(|it| it.id == *id).count();
        let mut statements = Vec::new();
        for index in first..first + count {
            let Entry { start, name_length, length, .. } = &mut self.entries[index];
            let rest = std::mem::replace(length, *name_length) - *name_length;
            let start = *start + u64::from(*name_length);
            let text = self.read(start, rest)?;
            let tokens = &mut Tokens::new(&text);
            while !tokens.at_end() {
                statements.push(Parser::new(tokens, &none).statement().map_err(io::Error::other)?);
            }
        }
        Ok(statements)
    }
}
