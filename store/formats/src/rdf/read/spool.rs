//! Buffers triples for the second pass, on disk once there are many.

use std::io::{self, BufReader, BufWriter, Read, Seek, Write};

use foldhash::HashMap;
use roost_model::{Iri, Literal, Qualifier};
use tempfile::SpooledTempFile;

use super::graph::{Node, Triple};
use crate::error::Fault;

const IRI: u32 = 0;
const BLANK: u32 = 1;
const PLAIN: u32 = 2;
const TAGGED: u32 = 3;
const TYPED: u32 = 4;
const NEW_SUBJECT: u32 = 8;

pub(super) struct Spool {
    file: BufWriter<SpooledTempFile>,
    length: u64,
    subject: Option<Iri>,
    /// Predicates and datatypes are few, so they are written as numbers.
    terms: Vec<Iri>,
    numbers: HashMap<Iri, u32>,
}

impl Default for Spool {
    fn default() -> Self {
        let file = BufWriter::with_capacity(1 << 16, SpooledTempFile::new(4 << 20));
        Self { file, length: 0, subject: None, terms: Vec::new(), numbers: HashMap::default() }
    }
}

impl Spool {
    pub fn len(&self) -> u64 {
        self.length
    }

    pub fn push(&mut self, subject: &Iri, predicate: &Iri, object: &Node) -> io::Result<()> {
        self.length += 1;
        let form = match object {
            Node::Iri(_) => IRI,
            Node::Blank(_) => BLANK,
            Node::Literal(Literal { qualifier: Qualifier::None, .. }) => PLAIN,
            Node::Literal(Literal { qualifier: Qualifier::Language(_), .. }) => TAGGED,
            Node::Literal(_) => TYPED,
        };
        if self.subject.as_ref() == Some(subject) {
            self.put_number(form)?;
        } else {
            self.put_number(form | NEW_SUBJECT)?;
            self.put_text(subject)?;
            self.subject = Some(subject.clone());
        }
        self.put_term(predicate)?;
        match object {
            Node::Iri(iri) => self.put_text(iri),
            Node::Blank(number) => self.put_number(*number),
            Node::Literal(literal) => {
                self.put_text(&literal.lexical)?;
                match &literal.qualifier {
                    Qualifier::None => Ok(()),
                    Qualifier::Language(language) => self.put_text(language),
                    Qualifier::Datatype(datatype) => self.put_term(datatype),
                }
            }
        }
    }

    fn put_number(&mut self, number: u32) -> io::Result<()> {
        self.file.write_all(&number.to_le_bytes())
    }

    fn put_text(&mut self, text: &str) -> io::Result<()> {
        self.put_number(text.len().try_into().map_err(io::Error::other)?)?;
        self.file.write_all(text.as_bytes())
    }

    fn put_term(&mut self, term: &Iri) -> io::Result<()> {
        let number = *self.numbers.entry(term.clone()).or_insert_with(|| {
            self.terms.push(term.clone());
            self.terms.len() as u32 - 1
        });
        self.put_number(number)
    }

    pub fn replay(self, mut take: impl FnMut(Triple) -> Result<(), Fault>) -> Result<(), Fault> {
        let mut file = self.file.into_inner().map_err(io::IntoInnerError::into_error)?;
        file.rewind()?;
        let mut reader =
            Reader { file: BufReader::with_capacity(1 << 16, file), bytes: Vec::new() };
        let mut subject = Iri::new("");
        for _ in 0..self.length {
            let form = reader.number()?;
            if form & NEW_SUBJECT != 0 {
                subject = Iri::new(reader.text()?);
            }
            let predicate = self.terms[reader.number()? as usize].clone();
            let object = match form & !NEW_SUBJECT {
                IRI => Node::Iri(Iri::new(reader.text()?)),
                BLANK => Node::Blank(reader.number()?),
                form => {
                    let lexical = reader.text()?.into();
                    let qualifier = match form {
                        TAGGED => Qualifier::Language(reader.text()?.into()),
                        TYPED => Qualifier::Datatype(self.terms[reader.number()? as usize].clone()),
                        _ => Qualifier::None,
                    };
                    Node::Literal(Literal { lexical, qualifier })
                }
            };
            take(Triple { subject: Node::Iri(subject.clone()), predicate, object })?;
        }
        Ok(())
    }
}

struct Reader {
    file: BufReader<SpooledTempFile>,
    bytes: Vec<u8>,
}

impl Reader {
    fn number(&mut self) -> io::Result<u32> {
        let mut bytes = [0; 4];
        self.file.read_exact(&mut bytes)?;
        Ok(u32::from_le_bytes(bytes))
    }

    fn text(&mut self) -> io::Result<&str> {
        let length = self.number()? as usize;
        self.bytes.resize(length, 0);
        self.file.read_exact(&mut self.bytes)?;
        str::from_utf8(&self.bytes).map_err(io::Error::other)
    }
}
