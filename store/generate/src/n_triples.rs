//! Writes terms as in N-Triples, in ASCII.

use roost_model::{Qualifier, Term};

fn escaped(text: &str) -> String {
    let spelled = |c: char| match u32::from(c) {
        0x20..0x7f if !"\"\\<>".contains(c) => c.to_string(),
        code @ ..0x1_0000 => format!("\\u{code:04X}"),
        code => format!("\\U{code:08X}"),
    };
    text.chars().map(spelled).collect()
}

pub(crate) fn iri(iri: &str) -> String {
    format!("<{}>", escaped(iri))
}

pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", escaped(text))
}

pub(crate) fn term(term: &Term) -> String {
    match term {
        Term::Literal(literal) => match &literal.qualifier {
            Qualifier::None => quoted(&literal.lexical),
            Qualifier::Language(language) => format!("{}@{language}", quoted(&literal.lexical)),
            Qualifier::Datatype(datatype) => {
                format!("{}^^{}", quoted(&literal.lexical), iri(datatype))
            }
        },
        Term::Blank(node) => node.to_string(),
        other => iri(other.as_iri().map_or("", |name| name)),
    }
}
