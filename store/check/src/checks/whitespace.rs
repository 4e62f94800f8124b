//! White space that nobody has meant to type.

use roost_db::Stated;
use roost_model::{
    Term,
    vocab::{LABELS, SYNONYMS, obo, rdfs, skos},
};

use super::Inspector;
use crate::{
    fault::{Fault, Faults},
    survey::Survey,
};

#[derive(Default)]
pub struct Stray;

impl Inspector for Stray {
    fn statement(&mut self, survey: &Survey, stated: &Stated, faults: &mut Faults) {
        let annotation = stated.statement.as_annotation().filter(|_| survey.is_here(stated));
        let Some((property, _, Term::Literal(literal))) = annotation else { return };
        let (property, text) = (property.as_str(), &*literal.lexical);
        let is_name = LABELS.contains(&property) || SYNONYMS.contains(&property);
        let is_prose = matches!(property, obo::DEFINITION | skos::DEFINITION | rdfs::COMMENT);
        let cause =
            if is_name && (text.contains("  ") || text.contains(['\n', '\t', '\r', '\u{a0}'])) {
                "it has a tab, a line end, or a double or no-break space"
            } else if (is_name || is_prose) && text.trim() != text {
                "it starts or ends with white space"
            } else {
                return;
            };
        faults.note(|| Fault::at(&stated.statement, cause));
    }
}
