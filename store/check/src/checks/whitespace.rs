//! Finds white space that was probably typed by accident.

use roost_db::Stated;
use roost_model::{
    Term,
    vocab::{LABELS, SYNONYMS, obo, rdfs, skos},
};

use crate::{
    finding::{Collector, Finding},
    inspector::{Context, Inspector},
};

#[derive(Default)]
pub struct StrayWhitespace;

impl Inspector for StrayWhitespace {
    fn statement(&mut self, context: &Context, stated: &Stated, findings: &mut Collector) {
        let annotation = stated.statement.as_annotation().filter(|_| context.is_here(stated));
        let Some((property, _, Term::Literal(literal))) = annotation else { return };
        let property = property.as_str();
        let text = &*literal.lexical;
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
        findings.add(|| Finding::at(&stated.statement, cause));
    }
}
