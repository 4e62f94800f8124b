//! Decides whether a file means the same as a database although their statements are not equal.

use foldhash::HashSet;
use roost_model::{BlankNode, Constructor, Fingerprint, Statement, prelude::*, vocab::swrl};

use super::Delta;
use crate::{Format, obo, rdf, ruleml};

/// A difference between a file and a database, split by whether the format accounts for it.
#[derive(Debug, Default)]
pub struct Remainder {
    /// The statements that the format adds and drops by itself, as changes to the database.
    pub implied: Delta,
    /// The real differences, as changes to the file.
    pub differing: Delta,
}

/// How a file that has been written and read again compares with its ontology.
pub struct ReadBack<'a> {
    /// The changes that lead from the file to the ontology.
    pub difference: Delta,
    /// The IRI of the ontology, or an empty text.
    pub ontology: &'a str,
    /// The unannotated shape of each statement that the file makes with annotations.
    pub annotated: &'a HashSet<Fingerprint>,
    /// Every statement of the ontology, if [`crate::Needs::all_statements`] asks for them.
    pub stored: &'a [Statement],
    pub is_stored: &'a dyn Fn(&Statement) -> bool,
}

impl Remainder {
    pub(crate) fn of(format: Format, read_back: ReadBack) -> Self {
        let ReadBack { difference, ontology, annotated, is_stored, .. } = read_back;
        let Delta { removed: mut in_file, added: mut stored, .. } = difference;
        let is_implied = |statement: &mut Statement| match format {
            Format::Obo => obo::is_implied(statement),
            _ if format.is_for_rules() && ruleml::is_implied(statement) => true,
            _ => format.implies(statement),
        };
        let mut implied = Delta::default();
        // A format without prefixes, such as N-Triples, loses nothing by leaving them out.
        stored.retain(|it| it.constructor != Constructor::Prefix);

        let shapes =
            |all: &[Statement]| -> HashSet<_> { all.iter().map(Statement::shape).collect() };
        let file_shapes = shapes(&in_file);
        let stored_shapes = shapes(&stored);
        let mut respelled = HashSet::default();
        stored.retain(|statement| {
            let is_there = |candidate: &Statement| {
                let is_twin = format.is_rdf() && annotated.contains(&candidate.shape());
                is_twin
                    || file_shapes.contains(&candidate.shape())
                    || (!stored_shapes.contains(&candidate.shape()) && is_stored(candidate))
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
            // If only the links between blank nodes differ, comparing single triples would hide the
            // difference.
            if file_shapes != stored_shapes {
                stored.retain(|statement| {
                    !triples(std::slice::from_ref(statement))
                        .iter()
                        .all(|statement| file_set.contains(statement))
                });
                in_file.retain(|statement| {
                    !triples(std::slice::from_ref(statement))
                        .iter()
                        .all(|statement| stored_set.contains(statement))
                });
            }
        }
        if format.is_rdf() {
            drop_repaired_axioms(&mut in_file, &mut stored);
        }
        let comes_and_goes = |statement: &mut Statement| match format {
            Format::Obo => obo::is_implied(statement),
            _ if format.is_for_rules() => ruleml::is_implied(statement),
            _ => format.is_rdf() && declares_variable(statement),
        };
        implied.removed.extend(stored.extract_if(.., comes_and_goes));
        implied.added.extend(in_file.extract_if(.., is_implied));
        Self { implied, differing: Delta::new(in_file, stored) }
    }
}

/// Drops each axiom of the file whose triples are all stored as `OtherTriple`s, and those triples.
/// Removing one triple from a malformed expression can make the others read as an axiom.
fn drop_repaired_axioms(in_file: &mut Vec<Statement>, stored: &mut Vec<Statement>) {
    let hash = |statement: &Statement| {
        (statement.constructor == Constructor::OtherTriple && statement.has_blank_node())
            .then_some(())?;
        rdf::flat_triple_hashes(statement)?.pop()
    };
    let loose: HashSet<_> = stored.iter().filter_map(hash).collect();
    let mut repaired = HashSet::default();
    in_file.retain(|statement| {
        let is_candidate = !loose.is_empty() && statement.constructor.is_logical();
        let hashes = is_candidate.then(|| rdf::flat_triple_hashes(statement)).flatten();
        let hashes = hashes.filter(|all| all.iter().all(|own| loose.contains(own)));
        hashes.map(|all| repaired.extend(all)).is_none()
    });
    stored.retain(|statement| hash(statement).is_none_or(|own| !repaired.contains(&own)));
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

/// Whether a statement is the triple that declares a SWRL variable. That triple is read as a part
/// of the rules that use the variable, and as a statement of its own while no rule does.
fn declares_variable(statement: &Statement) -> bool {
    statement.constructor == Constructor::OtherTriple && statement.args[2].is_iri(swrl::VARIABLE)
}

fn triples(statements: &[Statement], ontology: &str) -> Vec<u64> {
    let counted = statements.iter().filter(|it| it.constructor != Constructor::Prefix);
    counted
        .flat_map(|statement| {
            rdf::triple_hashes(&statement.relabelled(|_| BlankNode::new("b")).sorted(), ontology)
        })
        .collect()
}
