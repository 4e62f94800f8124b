//! Maps the built-in types of the modelling languages to XML Schema datatypes and back.

use roost_model::{
    Iri,
    classes::ClassModel,
    vocab::{self, xsd},
};

/// Each row has an XML Schema datatype, its Ecore type and its Java class. The first match is used.
const TYPES: [(&str, &str, &str); 14] = [
    ("string", "EString", "java.lang.String"),
    ("boolean", "EBoolean", "java.lang.Boolean"),
    ("int", "EInt", "java.lang.Integer"),
    ("long", "ELong", "java.lang.Long"),
    ("short", "EShort", "java.lang.Short"),
    ("byte", "EByte", "java.lang.Byte"),
    ("float", "EFloat", "java.lang.Float"),
    ("double", "EDouble", "java.lang.Double"),
    ("integer", "EBigInteger", "java.math.BigInteger"),
    ("decimal", "EBigDecimal", "java.math.BigDecimal"),
    ("dateTime", "EDate", "java.util.Date"),
    ("hexBinary", "EByteArray", "byte[]"),
    ("string", "EChar", "char"),
    ("string", "ECharacter", "java.lang.Character"),
];

const NON_OWL_DATATYPES: &str = "date time duration gYear gYearMonth gMonth gMonthDay gDay ID IDREF IDREFS \
    NMTOKENS ENTITY ENTITIES QName NOTATION dayTimeDuration yearMonthDuration";

fn named(name: &str) -> Iri {
    Iri::new([xsd::NAMESPACE, name].concat())
}

pub(super) fn of_schema(name: &str) -> Option<Iri> {
    Some(named(name)).filter(|iri| {
        vocab::is_owl_datatype(iri)
            || NON_OWL_DATATYPES.split_whitespace().any(|known| known == name)
    })
}

/// Returns the datatype for the name that EMF and UML give an XML Schema type. They capitalise the
/// name, and add `Object` for a boxed type.
pub(super) fn of_xml_type(name: &str) -> Option<Iri> {
    let name = name.trim_end_matches("Object");
    let (first, rest) = name.split_at_checked(1)?;
    of_schema(&(first.to_lowercase() + rest)).or_else(|| of_schema(name))
}

pub(super) fn of_ecore(name: &str) -> Option<Iri> {
    let name = if name == "EIntegerObject" { "EInt" } else { name.trim_end_matches("Object") };
    TYPES.iter().find(|row| row.1 == name).map(|row| named(row.0))
}

pub(super) fn of_java(class: &str) -> Option<Iri> {
    TYPES.iter().find(|row| row.2 == class || row.0 == class).map(|row| named(row.0))
}

/// Returns the datatype for a UML primitive type, which is identified only by its name.
pub(super) fn of_uml(name: &str) -> Option<Iri> {
    match name {
        "Real" => Some(named("double")),
        "UnlimitedNatural" => Some(named("nonNegativeInteger")),
        _ => of_ecore(name).or_else(|| of_xml_type(name)),
    }
}

/// Returns the Ecore type and the Java class that hold the values of a built-in datatype.
pub(super) fn nearest(datatype: &str) -> (&'static str, &'static str) {
    let name = match datatype.strip_prefix(xsd::NAMESPACE).unwrap_or("string") {
        "date" | "dateTimeStamp" => "dateTime",
        "base64Binary" => "hexBinary",
        own if own.ends_with("Integer") || own.starts_with("unsigned") => "integer",
        own => own,
    };
    let (_, ecore, java) = TYPES.iter().find(|row| row.0 == name).unwrap_or(&TYPES[0]);
    (ecore, java)
}

/// Returns the built-in datatype that `start` is derived from.
pub(super) fn built_in_base<'a>(model: &'a ClassModel, start: &'a Iri) -> Option<&'a Iri> {
    let base = |iri: &Iri| {
        model.datatypes.iter().find(|datatype| datatype.item.iri == *iri)?.base.as_ref()
    };
    roost_model::classes::reachable(start, base).into_iter().find(|iri| vocab::is_reserved(iri))
}

/// Returns the facets that OWL 2 allows on a datatype.
pub(super) fn facets_of(datatype: &str) -> &'static [&'static str] {
    match nearest(datatype).0 {
        _ if !vocab::is_owl_datatype(datatype) || !datatype.starts_with(xsd::NAMESPACE) => &[],
        "EBoolean" => &[],
        "EString" => &["length", "minLength", "maxLength", "pattern"],
        "EByteArray" => &["length", "minLength", "maxLength"],
        _ => &["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"],
    }
}
