//! When a file says the same as a database, though their statements are not equal.

use foldhash::HashSet;
use roost_model::{BlankNode, Constructor, Fingerprint, Statement, prelude::*, vocab::swrl};

use super::Delta;
use crate::{Format, obo, rdf, ruleml};

/// What is left of a difference once the ways of a format are allowed for.
#[derive(Debug, Default)]
pub struct Remainder {
    /// What the format adds and drops by itself, as changes to the database.
    pub implied: Delta,
    /// What truly differs, as changes to the file.
    pub differing: Delta,
}

impl Remainder {
    /// As [`Self::of`] for a model, where it takes all that is `stored` to tell.
    pub fn of_model(format: Format, difference: Delta, stored: &[Statement]) -> Self {
        crate::models::remainder(format, difference, stored)
    }

    /// `difference` leads from the file to the database. `annotated` has the bare shape of all that
    /// the file states with annotations.
    pub fn of(
        format: Format,
        ontology: &str,
        difference: Delta,
        annotated: &HashSet<Fingerprint>,
        is_stored: impl Fn(&Statement) -> bool,
    ) -> Self {
        let Delta { removed: mut in_file, added: mut stored, .. } = difference;
        let is_implied = |it: &mut Statement| match format {
            Format::Obo => obo::is_implied(it),
            _ if format.is_for_rules() && ruleml::is_implied(it) => true,
            _ => format.implies(it),
        };
        let mut implied = Delta::default();
        // A file without prefixes, as N-Triples is, loses nothing by that.
        stored.retain(|it| it.constructor != Constructor::Prefix);

        let shapes =
            |all: &[Statement]| -> HashSet<_> { all.iter().map(Statement::shape).collect() };
        let (file_shapes, stored_shapes, mut respelled) =
            (shapes(&in_file), shapes(&stored), HashSet::default());
        stored.retain(|statement| {
            let is_there = |it: &Statement| {
                let is_twin = format.is_rdf() && annotated.contains(&it.shape());
                is_twin
                    || file_shapes.contains(&it.shape())
                    || (!stored_shapes.contains(&it.shape()) && is_stored(it))
            };
            let written = crate::written_as(format, statement);
            let is_respelled =
                shapes(&written.statements) != shapes(std::slice::from_ref(statement));
            let is_said = written.loss.is_none()
                && written.statements.iter().all(is_there)
                && (is_respelled || annotated.contains(&statement.shape()));
            if is_said {
                respelled.extend(shapes(&written.statements));
            }
            !is_said
        });
        in_file.retain(|it| !respelled.contains(&it.shape()));

        if format.is_rdf() {
            let triples = |all: &[Statement]| triples(all, ontology);
            let [file_triples, stored_triples] = [&in_file, &stored].map(|all| triples(all));
            let [file_set, stored_set] = [&file_triples, &stored_triples].map(HashSet::from_iter);
            // Where only the ties between blank nodes differ, no triple would show it.
            if file_shapes != stored_shapes {
                stored.retain(|it| {
                    !triples(std::slice::from_ref(it)).iter().all(|it| file_set.contains(it))
                });
                in_file.retain(|it| {
                    !triples(std::slice::from_ref(it)).iter().all(|it| stored_set.contains(it))
                });
            }
        }
        let comes_and_goes = |it: &mut Statement| match format {
            Format::Obo => obo::is_implied(it),
            _ if format.is_for_rules() => ruleml::is_implied(it),
            _ => format.is_rdf() && declares_variable(it),
        };
        implied.removed.extend(stored.extract_if(.., comes_and_goes));
        implied.added.extend(in_file.extract_if(.., is_implied));
        Self { implied, differing: Delta::new(in_file, stored) }
    }
}

impl Format {
    /// Whether a writer adds `statement` by itself where it is needed.
    fn implies(self, statement: &Statement) -> bool {
        match statement.constructor {
            Constructor::Prefix => true,
            Constructor::OntologyId => statement.args[0].as_iri().is_none(),
            Constructor::Declaration if statement.annotations.is_empty() => {
                self == Self::Manchester
                    || (self.is_rdf()
                        && statement
                            .declared()
                            .is_some_and(|(kind, _)| crate::Signature::has(kind)))
            }
            _ => declares_variable(statement),
        }
    }
}

/// It is a part of the rules that use the variable, and a triple of its own while none does.
fn declares_variable(statement: &Statement) -> bool {
    statement.constructor == Constructor::OtherTriple && statement.args[2].is_iri(swrl::VARIABLE)
}

fn triples(statements: &[Statement], ontology: &str) -> Vec<u64> {
    let counted = statements.iter().filter(|it| it.constructor != Constructor::Prefix);
    counted
        .flat_map(|it| {
            rdf::triple_hashes(&it.relabelled(|_| BlankNode::new("b")).sorted(), ontology)
        })
        .collect()
}
