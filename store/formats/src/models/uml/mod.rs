//! Class models of UML 2, in the XMI that Eclipse writes.

mod associations;
mod read;
mod write;

use roost_model::{Iri, classes::Mark, vocab::rdfs};

pub(super) use self::{read::read, write::write};
use super::{details::Flag, types};

const LIBRARIES: &str = "pathmap://UML_LIBRARIES/";

/// The name of an end that has neither a name nor a known type.
const UNNAMED_END: &str = "unnamed";

const FEATURE_FLAGS: [Flag; 2] =
    [(Mark::ReadOnly, "isReadOnly", false), (Mark::Derived, "isDerived", false)];

/// Returns the datatype for a link into one of UML's libraries of primitive types.
fn built_in(href: &str) -> Option<Iri> {
    let (library, name) = href.split_once('#')?;
    let is_library = library.starts_with(LIBRARIES)
        || library.starts_with("http://www.omg.org/spec/UML/")
        || library.starts_with("http://schema.omg.org/spec/UML/");
    is_library.then(|| types::of_uml(name).unwrap_or_else(|| rdfs::LITERAL.into()))
}

/// Returns the standard link to a built-in datatype.
fn library_type(datatype: &Iri) -> Option<String> {
    let name = datatype.strip_prefix(roost_model::vocab::xsd::NAMESPACE)?;
    let (library, name) = match name {
        "string" | "boolean" | "integer" => ("UML", name),
        "double" => ("UML", "real"),
        "dateTimeStamp" => ("XML", "dateTime"),
        _ => ("XML", name),
    };
    Some(format!(
        "{LIBRARIES}{library}PrimitiveTypes.library.uml#{}",
        super::naming::capitalised(name)
    ))
}
