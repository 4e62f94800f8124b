//! The syntaxes, and how to tell them apart.

use std::{fmt, path::Path, str::FromStr};

use crate::{error::Fault, output::is_named_gzip, xml};

const HTML: &str = "this is an HTML page, not an ontology";

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    RdfXml,
    Turtle,
    NTriples,
    OwlXml,
    Functional,
    Manchester,
    Obo,
    JsonLd,
    TriG,
    NQuads,
    /// Version 1.0.
    RuleMl,
    RuleMl08,
    Ecore,
    /// A class model in the XMI of Eclipse.
    Uml,
    Xsd,
}

#[derive(Debug, Clone, thiserror::Error)]
#[error("`{0}` is no format; there are {ids}", ids = Format::ALL.map(Format::id).join(", "))]
pub struct UnknownFormat(String);

impl Format {
    pub const ALL: [Self; 15] = [
        Self::RdfXml,
        Self::Turtle,
        Self::NTriples,
        Self::OwlXml,
        Self::Functional,
        Self::Manchester,
        Self::Obo,
        Self::JsonLd,
        Self::TriG,
        Self::NQuads,
        Self::RuleMl,
        Self::RuleMl08,
        Self::Ecore,
        Self::Uml,
        Self::Xsd,
    ];

    /// The name on the command line and in the database.
    pub fn id(self) -> &'static str {
        match self {
            Self::RdfXml => "rdfxml",
            Self::Turtle => "turtle",
            Self::NTriples => "ntriples",
            Self::OwlXml => "owlxml",
            Self::Functional => "functional",
            Self::Manchester => "manchester",
            Self::Obo => "obo",
            Self::JsonLd => "jsonld",
            Self::TriG => "trig",
            Self::NQuads => "nquads",
            Self::RuleMl => "ruleml",
            Self::RuleMl08 => "ruleml-0.8",
            Self::Ecore => "ecore",
            Self::Uml => "uml",
            Self::Xsd => "xsd",
        }
    }

    /// The usual one comes first.
    pub fn extensions(self) -> &'static [&'static str] {
        match self {
            Self::RdfXml => &["owl", "rdf", "rdfs"],
            Self::Turtle => &["ttl"],
            Self::NTriples => &["nt"],
            Self::OwlXml => &["owx"],
            Self::Functional => &["ofn"],
            Self::Manchester => &["omn"],
            Self::Obo => &["obo"],
            Self::JsonLd => &["jsonld"],
            Self::TriG => &["trig"],
            Self::NQuads => &["nq"],
            Self::RuleMl | Self::RuleMl08 => &["ruleml"],
            Self::Ecore => &["ecore"],
            Self::Uml => &["uml"],
            Self::Xsd => &["xsd"],
        }
    }

    /// Sees through `.gz`.
    pub fn from_extension(path: &Path) -> Option<Self> {
        let path = if is_named_gzip(path) { Path::new(path.file_stem()?) } else { path };
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        Self::ALL.into_iter().find(|format| format.extensions().contains(&extension.as_str()))
    }

    pub fn is_rdf(self) -> bool {
        matches!(
            self,
            Self::RdfXml | Self::Turtle | Self::NTriples | Self::JsonLd | Self::TriG | Self::NQuads
        )
    }

    /// Such a format holds facts and rules, and nothing else of an ontology.
    pub fn is_for_rules(self) -> bool {
        matches!(self, Self::RuleMl | Self::RuleMl08)
    }

    /// Such a format holds classes with their features, and nothing else of an ontology.
    pub fn is_model(self) -> bool {
        matches!(self, Self::Ecore | Self::Uml | Self::Xsd)
    }

    /// The formats that can look like this one up to their first graph, however late that comes.
    pub(crate) fn lookalikes(self) -> &'static [Self] {
        match self {
            Self::Turtle | Self::NTriples => &[Self::TriG, Self::NQuads],
            _ => &[],
        }
    }

    /// Tells the format from the start of a file, as extensions often lie.
    pub(crate) fn detect(head: &str) -> Result<Self, Fault> {
        let refuse = |cause| Err(Fault::NotAnOntology(cause));
        let mut lines =
            head.lines().map(str::trim).filter(|it| !it.is_empty() && !it.starts_with('#'));
        let Some(first) = lines.next() else {
            return if head.trim().is_empty() {
                refuse("the file is empty")
            } else {
                Ok(Self::Turtle)
            };
        };
        let word = first.split(|c: char| !c.is_ascii_alphabetic()).next().unwrap_or_default();
        let after_word = first[word.len()..].chars().next();
        if head.contains('\0') && !xml::starts_like_xml(head) && !first.starts_with(['@', '<']) {
            return refuse("this is a binary or compressed file, not an ontology");
        }
        match (word, after_word) {
            _ if first.starts_with("version https://git-lfs.") => refuse(
                "this is a Git LFS pointer, not the file itself; `git lfs pull` fetches that",
            ),
            _ if starts_like_html(first) => refuse(HTML),
            _ if xml::starts_like_xml(head) => {
                let root = xml::Prolog::read(head)?.root.to_ascii_lowercase();
                match root.rsplit(':').next() {
                    Some("html") => refuse(HTML),
                    Some(own) if let Some(model) = crate::models::detect(own, head) => Ok(model),
                    Some("ruleml" | "assert") => Ok(Self::RuleMl),
                    Some("rulebase") => Ok(Self::RuleMl08),
                    Some("ontology") if !xml::root_is_rdf_node(head) => Ok(Self::OwlXml),
                    _ if head.contains("22-rdf-syntax-ns") => Ok(Self::RdfXml),
                    Some("rdf") if !head.contains("</") => Ok(Self::RdfXml),
                    _ => refuse(
                        "this XML file is none of RDF/XML, OWL/XML, RuleML, Ecore, UML and XML Schema",
                    ),
                }
            }
            ("Prefix" | "Ontology" | "Class" | "ObjectProperty" | "Individual", Some(':')) => {
                Ok(Self::Manchester)
            }
            ("Prefix" | "Ontology", _) if first[word.len()..].trim_start().starts_with('(') => {
                Ok(Self::Functional)
            }
            ("Prefix" | "Ontology", None) => Ok(Self::Functional),
            _ if crate::obo::starts_like_obo(head) => Ok(Self::Obo),
            _ if starts_like_json(head) => Ok(Self::JsonLd),
            _ if [first].into_iter().chain(lines.take(20)).all(is_triple) => Ok(Self::NTriples),
            _ => Ok(Self::Turtle),
        }
    }
}

fn starts_like_html(line: &str) -> bool {
    let starts_with =
        |tag: &&str| line.get(..tag.len()).is_some_and(|it| it.eq_ignore_ascii_case(tag));
    ["<!doctype html", "<html>", "<html ", "<head>", "<body>"].iter().any(starts_with)
}

/// TriG may start with `{` too, and Turtle with `[`.
fn starts_like_json(head: &str) -> bool {
    let mut signs = head.chars().filter(|c| !c.is_whitespace());
    matches!(
        [signs.next(), signs.next(), signs.next()],
        [Some('{'), Some('"'), _]
            | [Some('['), Some('{'), _]
            | [Some('{' | '['), Some('}' | ']'), None]
    )
}

fn is_triple(line: &str) -> bool {
    oxttl::NTriplesParser::new().lenient().for_slice(line).all(|triple| triple.is_ok())
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::RdfXml => "RDF/XML",
            Self::Turtle => "Turtle",
            Self::NTriples => "N-Triples",
            Self::OwlXml => "OWL/XML",
            Self::Functional => "Functional syntax",
            Self::Manchester => "Manchester syntax",
            Self::Obo => "OBO",
            Self::JsonLd => "JSON-LD",
            Self::TriG => "TriG",
            Self::NQuads => "N-Quads",
            Self::RuleMl => "RuleML 1.0",
            Self::RuleMl08 => "RuleML 0.8",
            Self::Ecore => "Ecore",
            Self::Uml => "UML",
            Self::Xsd => "XML Schema",
        })
    }
}

/// Takes an id or an extension, in any case and with any punctuation: `RDF/XML`, `ttl`.
impl FromStr for Format {
    type Err = UnknownFormat;

    fn from_str(text: &str) -> Result<Self, UnknownFormat> {
        let bare =
            |it: &str| it.replace(|c: char| !c.is_ascii_alphanumeric(), "").to_ascii_lowercase();
        let name = bare(text);
        let is_meant = |it: &Self| {
            bare(it.id()) == name
                || bare(&it.to_string()) == name
                || it.extensions().contains(&name.as_str())
        };
        Self::ALL.into_iter().find(is_meant).ok_or_else(|| UnknownFormat(text.to_owned()))
    }
}
