//! The table of formats. Each format is a [`Codec`] and one line in this table.

use std::{fmt, path::Path, str::FromStr};

use crate::{
    codec::{Codec, Family},
    functional, manchester, models, obo,
    output::is_named_gzip,
    owl_xml, rdf, ruleml,
};

macro_rules! formats {
    ($($format:ident $id:literal $name:literal $extensions:tt => $codec:expr;)*) => {
        /// A syntax of ontology files. `str::parse` takes its id or an extension.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Format {
            $(#[doc = $name] $format,)*
        }

        impl Format {
            #[doc(hidden)]
            pub const ALL: [Self; [$($id),*].len()] = [$(Self::$format),*];

            /// Returns the format's name on the command line and in the database.
            pub fn id(self) -> &'static str {
                match self { $(Self::$format => $id,)* }
            }

            /// Returns the extensions of the format's files, with the usual one first.
            pub fn extensions(self) -> &'static [&'static str] {
                match self { $(Self::$format => &$extensions,)* }
            }

            fn name(self) -> &'static str {
                match self { $(Self::$format => $name,)* }
            }

            pub(crate) fn codec(self) -> &'static dyn Codec {
                match self { $(Self::$format => &const { $codec },)* }
            }
        }
    };
}

formats! {
    RdfXml "rdfxml" "RDF/XML" ["owl", "rdf", "rdfs"] => rdf::Files(Format::RdfXml);
    Turtle "turtle" "Turtle" ["ttl"] => rdf::Files(Format::Turtle);
    NTriples "ntriples" "N-Triples" ["nt"] => rdf::Files(Format::NTriples);
    OwlXml "owlxml" "OWL/XML" ["owx"] => owl_xml::Files;
    Functional "functional" "Functional syntax" ["ofn"] => functional::Files;
    Manchester "manchester" "Manchester syntax" ["omn"] => manchester::Files;
    Obo "obo" "OBO" ["obo"] => obo::Files;
    JsonLd "jsonld" "JSON-LD" ["jsonld"] => rdf::Files(Format::JsonLd);
    TriG "trig" "TriG" ["trig"] => rdf::Files(Format::TriG);
    NQuads "nquads" "N-Quads" ["nq"] => rdf::Files(Format::NQuads);
    RuleMl "ruleml" "RuleML 1.0" ["ruleml"] => ruleml::Files(Format::RuleMl);
    RuleMl08 "ruleml-0.8" "RuleML 0.8" ["ruleml"] => ruleml::Files(Format::RuleMl08);
    Ecore "ecore" "Ecore" ["ecore"] => models::Files(Format::Ecore);
    Uml "uml" "UML" ["uml"] => models::Files(Format::Uml);
    Xsd "xsd" "XML Schema" ["xsd"] => models::Files(Format::Xsd);
}

/// A text that names no [`Format`].
#[derive(Debug, Clone, thiserror::Error)]
#[error("`{0}` is no format; there are {ids}", ids = Format::ALL.map(Format::id).join(", "))]
pub struct UnknownFormat(String);

impl Format {
    /// Returns the format that a file's name suggests. A final `.gz` is ignored.
    pub fn from_extension(path: &Path) -> Option<Self> {
        let path = if is_named_gzip(path) { Path::new(path.file_stem()?) } else { path };
        let extension = path.extension()?.to_str()?.to_ascii_lowercase();
        Self::ALL.into_iter().find(|format| format.extensions().contains(&extension.as_str()))
    }
}

#[doc(hidden)]
impl Format {
    pub fn is_rdf(self) -> bool {
        self.codec().family() == Family::Rdf
    }

    pub fn is_for_rules(self) -> bool {
        self.codec().family() == Family::Rules
    }

    pub fn is_model(self) -> bool {
        self.codec().family() == Family::Model
    }
}

impl fmt::Display for Format {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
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
