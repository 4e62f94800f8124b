//! The built-in types of the model languages, as datatypes of XML Schema.

use roost_model::{
    Iri,
    classes::ClassModel,
    vocab::{self, xsd},
};

/// A datatype of XML Schema, its type in Ecore, and its class in Java. The first that fits is used.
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

const BEYOND_OWL: &str = "date time duration gYear gYearMonth gMonth gMonthDay gDay ID IDREF IDREFS \
    NMTOKENS ENTITY ENTITIES QName NOTATION dayTimeDuration yearMonthDuration";

fn named(name: &str) -> Iri {
    Iri::new([xsd::NAMESPACE, name].concat())
}

pub(super) fn of_schema(name: &str) -> Option<Iri> {
    Some(named(name)).filter(|it| {
        vocab::is_owl_datatype(it) || BEYOND_OWL.split_whitespace().any(|it| it == name)
    })
}

/// EMF and UML spell the datatypes of XML Schema with a capital, and box them.
pub(super) fn of_xml_type(name: &str) -> Option<Iri> {
    let name = name.trim_end_matches("Object");
    let (first, rest) = name.split_at_checked(1)?;
    of_schema(&(first.to_lowercase() + rest)).or_else(|| of_schema(name))
}

pub(super) fn of_ecore(name: &str) -> Option<Iri> {
    let name = if name == "EIntegerObject" { "EInt" } else { name.trim_end_matches("Object") };
    TYPES.iter().find(|it| it.1 == name).map(|it| named(it.0))
}

pub(super) fn of_java(class: &str) -> Option<Iri> {
    TYPES.iter().find(|it| it.2 == class || it.0 == class).map(|it| named(it.0))
}

/// A primitive type of UML tells its values by its name alone.
pub(super) fn of_uml(name: &str) -> Option<Iri> {
    match name {
        "Real" => Some(named("double")),
        "UnlimitedNatural" => Some(named("nonNegativeInteger")),
        _ => of_ecore(name).or_else(|| of_xml_type(name)),
    }
}

/// The type in Ecore and the class in Java that hold the values of a built-in datatype.
pub(super) fn nearest(datatype: &str) -> (&'static str, &'static str) {
    let name = match datatype.strip_prefix(xsd::NAMESPACE).unwrap_or("string") {
        "date" | "dateTimeStamp" => "dateTime",
        "base64Binary" => "hexBinary",
        own if own.ends_with("Integer") || own.starts_with("unsigned") => "integer",
        own => own,
    };
    let (_, ecore, java) = TYPES.iter().find(|it| it.0 == name).unwrap_or(&TYPES[0]);
    (ecore, java)
}

/// The built-in datatype that `start` is derived from.
pub(super) fn built_in_base<'a>(model: &'a ClassModel, start: &'a Iri) -> Option<&'a Iri> {
    let base = |iri: &Iri| model.datatypes.iter().find(|it| it.item.iri == *iri)?.base.as_ref();
    roost_model::classes::reachable(start, base).into_iter().find(|it| vocab::is_reserved(it))
}

/// The facets that OWL 2 allows on a datatype.
pub(super) fn facets_of(datatype: &str) -> &'static [&'static str] {
    match nearest(datatype).0 {
        _ if !vocab::is_owl_datatype(datatype) || !datatype.starts_with(xsd::NAMESPACE) => &[],
        "EBoolean" => &[],
        "EString" => &["length", "minLength", "maxLength", "pattern"],
        "EByteArray" => &["length", "minLength", "maxLength"],
        _ => &["minInclusive", "minExclusive", "maxInclusive", "maxExclusive"],
    }
}
