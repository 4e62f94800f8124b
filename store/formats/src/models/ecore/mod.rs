//! Ecore, the modelling language of the Eclipse Modeling Framework (EMF).

mod read;
mod write;

use roost_model::{
    Iri,
    classes::Mark,
    vocab::{owl, rdfs},
};

pub(super) use self::{read::read, write::write};
use super::{details::Flag, types, xmi::ECORE};

const GEN_MODEL: &str = "http://www.eclipse.org/emf/2002/GenModel";
const META_DATA: &str = "http:///org/eclipse/emf/ecore/util/ExtendedMetaData";
const XML_TYPE: &str = "http://www.eclipse.org/emf/2003/XMLType";

const CLASS_FLAGS: [Flag; 2] =
    [(Mark::Abstract, "abstract", false), (Mark::Interface, "interface", false)];
const FEATURE_FLAGS: [Flag; 2] =
    [(Mark::ReadOnly, "changeable", true), (Mark::Derived, "derived", false)];

/// Returns the built-in class or datatype for a reference to one of EMF's own types. Among EMF's
/// classes, only `EObject` is built in; the others are ordinary classes.
fn built_in(href: &str, is_class: bool) -> Option<Iri> {
    let (package, name) = href.rsplit(' ').next()?.split_once("#//")?;
    let datatype = match package {
        _ if package == ECORE || package.ends_with("org.eclipse.emf.ecore/model/Ecore.ecore") => {
            types::of_ecore
        }
        _ if package == XML_TYPE
            || package.ends_with("org.eclipse.emf.ecore/model/XMLType.ecore") =>
        {
            types::of_xml_type
        }
        _ => return None,
    };
    match is_class {
        true => (name == "EObject").then(|| owl::THING.into()),
        false => Some(datatype(name).unwrap_or_else(|| rdfs::LITERAL.into())),
    }
}

/// Returns the standard reference to the Ecore type that is closest to a built-in class or
/// datatype.
fn nearest(iri: &str, is_class: bool) -> String {
    match is_class {
        true => format!("ecore:EClass {ECORE}#//EObject"),
        false => format!("ecore:EDataType {ECORE}#//{}", types::nearest(iri).0),
    }
}
