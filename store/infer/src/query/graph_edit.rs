//! Turns deleted and inserted triples into changes to statements.
//!
//! Each statement that such a triple affects is taken apart into its triples. Those triples are
//! edited, and the result is mapped back to statements in the same way as a file.

use std::{collections::BTreeMap, rc::Rc};

use foldhash::{HashMap, HashSet};
use roost_db::{
    Change, Database, Listing, OntologyId, StatementId,
    rdf::{Blank, Graph, Pattern, Prepared, Rdf, Slot, Variable, has_parts},
};
use roost_formats::{Signature, statements_of};
use roost_model::{
    BlankNode, Constructor as C, Iri, Statement, Term,
    prelude::*,
    vocab::{owl, rdf},
};
use roost_query::Triple;
use roost_snapshot::{Error, Result};

/// The statements that make up an ontology's header.
const HEADER: [C; 3] = [C::OntologyId, C::Import, C::OntologyAnnotation];

const REIFICATION_PROPERTIES: [&str; 3] =
    [owl::ANNOTATED_SOURCE, owl::ANNOTATED_PROPERTY, owl::ANNOTATED_TARGET];

/// Returns a function that gives blank nodes labels which no ontology uses yet.
pub(super) fn fresh_labels() -> impl Fn(&BlankNode) -> BlankNode {
    let stem = uuid::Uuid::new_v4().as_u64_pair().1 >> 16;
    move |node| BlankNode::new(&format!("u{stem:012x}-{}", node.label()))
}

/// Maps triples to statements. Each property is read as the kind that it has in `scope`.
pub(super) fn statements_from_triples(
    database: &Database,
    scope: &[OntologyId],
    triples: &[Triple],
) -> Result<Vec<Statement>> {
    let mut signature = Signature::default();
    let mut named = HashMap::default();
    for iri in HashSet::<&Iri>::from_iter(triples.iter().flatten().filter_map(Term::as_iri)) {
        named.extend(database.iri_id(iri)?.map(|id| (id, iri)));
    }
    for (id, kinds) in database.kinds(&Vec::from_iter(named.keys().copied()), scope)? {
        kinds.iter().for_each(|kind| signature.declare(named[&id], kind));
    }
    statements_of(triples, &signature).map_err(|error| Error::Refused(error.to_string()))
}

/// One edit to the triples of one ontology.
pub(super) struct GraphEdit<'d> {
    database: &'d Database,
    rdf: Rc<Rdf<'d>>,
    ontology: OntologyId,
    /// A pattern that matches any subject, object, statement and predicate.
    any: Prepared<'d>,
    /// The same pattern for each fixed predicate, which needs to search far fewer tables.
    by_predicate: HashMap<Term, Prepared<'d>>,
    /// The statements to take apart, each with one of its triples if one is known.
    affected: BTreeMap<StatementId, Option<Triple>>,
}

/// Prepares a pattern whose variables are the subject, the object, the statement and, unless it is
/// given, the predicate.
fn prepared<'d>(rdf: &Rc<Rdf<'d>>, ontology: OntologyId, predicate: Option<&Term>) -> Prepared<'d> {
    let [subject, object, statement, any] = [0, 1, 2, 3].map(Slot::Variable);
    let triples =
        vec![vec![subject, predicate.cloned().map_or(any, Slot::Term), object, statement]];
    let variables = vec![Variable::default(); if predicate.is_some() { 3 } else { 4 }];
    rdf.prepare(Pattern { graph: Graph::Asserted, scope: Some(vec![ontology]), triples, variables })
}

impl<'d> GraphEdit<'d> {
    pub fn new(database: &'d Database, rdf: &Rc<Rdf<'d>>, ontology: OntologyId) -> Self {
        Self {
            database,
            rdf: Rc::clone(rdf),
            ontology,
            any: prepared(rdf, ontology, None),
            by_predicate: HashMap::default(),
            affected: BTreeMap::new(),
        }
    }

    /// Returns the changes that delete and insert the triples. A triple that is in both lists
    /// stays. The kinds of properties are looked up in `scope`.
    pub fn changes(
        mut self,
        deleted: &[Triple],
        inserted: &[Triple],
        scope: &[OntologyId],
    ) -> Result<Vec<Change>> {
        let kept: HashSet<_> = inserted.iter().collect();
        let deleted = HashSet::from_iter(deleted.iter().filter(|triple| !kept.contains(triple)));
        let mut new = Vec::new();
        for triple in &deleted {
            self.add_affected(triple)?;
        }
        for triple in inserted {
            if self.statements_with(triple)?.is_empty() {
                new.push(triple.clone());
            }
        }
        self.add_reified(&new)?;
        self.add_blank_node_neighbours(&new)?;
        let header = self.add_header(&new)?;

        let (ids, known): (Vec<_>, Vec<_>) = std::mem::take(&mut self.affected).into_iter().unzip();
        let mut old = Vec::new();
        let mut triples = Vec::from_iter(header);
        for ((id, known), stated) in ids.iter().zip(known).zip(self.database.statements(&ids)?) {
            if stated.ontology == self.ontology {
                match known.filter(|_| {
                    !has_parts(&stated.statement) && !HEADER.contains(&stated.statement.constructor)
                }) {
                    Some(only) => triples.push(only),
                    None => triples.extend(self.triples_of(*id)?),
                }
                old.push(stated.statement);
            }
        }
        triples.retain(|triple| !deleted.contains(triple));
        triples.append(&mut new);
        let mut seen = HashSet::default();
        triples.retain(|triple| seen.insert(triple.clone()));

        let fresh = fresh_labels();
        let label = |node: &BlankNode| match Blank::of(node) {
            Some(Blank::Stored(ontology, stored)) if ontology == self.ontology => stored,
            _ => fresh(node),
        };
        let rebuilt: Vec<_> = statements_from_triples(self.database, scope, &triples)?
            .iter()
            .map(|statement| statement.relabelled(label))
            .collect();
        let staying: HashSet<_> = rebuilt.iter().map(Statement::fingerprint).collect();
        let gone = old.into_iter().filter(|statement| !staying.contains(&statement.fingerprint()));
        let removals = gone.map(|statement| Change::remove(self.ontology, statement));
        Ok(removals
            .chain(rebuilt.into_iter().map(|statement| Change::add(self.ontology, statement)))
            .collect())
    }

    /// Returns the statements that have this triple.
    fn statements_with(
        &mut self,
        [subject, predicate, object]: &Triple,
    ) -> Result<Vec<StatementId>> {
        let pattern = self
            .by_predicate
            .entry(predicate.clone())
            .or_insert_with(|| prepared(&self.rdf, self.ontology, Some(predicate)));
        let found = pattern
            .matches(&[Some(subject), Some(object), None])?
            .map(|row| self.rdf.statement(&row?[0]));
        Ok(found.filter_map(|id| id.transpose()).collect::<roost_db::Result<_>>()?)
    }

    /// Returns the triples of a stored statement.
    fn triples_of(&self, statement: StatementId) -> Result<Vec<Triple>> {
        let found = self.any.matches(&[None, None, Some(&Rdf::term(statement)), None])?;
        Ok(found
            .map(|terms| terms.map(|row| [0, 2, 1].map(|index| row[index].clone())))
            .collect::<roost_db::Result<_>>()?)
    }

    /// Marks the statements that have this triple as affected.
    fn add_affected(&mut self, triple: &Triple) -> Result<()> {
        let found = self.statements_with(triple)?;
        self.affected.extend(found.into_iter().map(|id| (id, Some(triple.clone()))));
        Ok(())
    }

    /// Marks the axioms that the new triples annotate as affected.
    fn add_reified(&mut self, new: &[Triple]) -> Result<()> {
        let mut reifications = HashMap::<_, [Option<&Term>; 3]>::default();
        for [node, predicate, part] in new {
            if let Some(index) =
                REIFICATION_PROPERTIES.iter().position(|property| predicate.is_iri(property))
            {
                reifications.entry(node).or_default()[index] = Some(part);
            }
        }
        reifications.into_values().try_for_each(|parts| match parts {
            [Some(subject), Some(predicate), Some(object)] => {
                self.add_affected(&[subject, predicate, object].map(Term::clone))
            }
            _ => Ok(()),
        })
    }

    /// Marks as affected the statements that contain the blank nodes of the new triples. Unmapped
    /// triples that share those nodes are marked too, because the new triples may complete an axiom
    /// with them.
    fn add_blank_node_neighbours(&mut self, new: &[Triple]) -> Result<()> {
        let mut pending = Vec::from_iter(
            new.iter().flat_map(|[subject, _, object]| [subject.clone(), object.clone()]),
        );
        let mut seen = HashSet::default();
        while let Some(term) = pending.pop() {
            if term.as_literal().is_some() || !seen.insert(term.clone()) {
                continue;
            }
            self.rdf
                .statement(&term)?
                .into_iter()
                .for_each(|id| _ = self.affected.entry(id).or_default());
            if !matches!(&term, Term::Blank(node) if matches!(Blank::of(node), Some(Blank::Stored(..))))
            {
                continue;
            }
            for given in [[Some(&term), None, None, None], [None, Some(&term), None, None]] {
                for found in self.any.matches(&given)? {
                    let found = found?;
                    if let Some(id) = self
                        .rdf
                        .statement(&found[1])?
                        .filter(|statement| statement.constructor() == Some(C::OtherTriple))
                    {
                        self.affected.entry(id).or_default();
                        pending
                            .extend(matches!(found[0], Term::Blank(_)).then(|| found[0].clone()));
                    }
                }
            }
        }
        Ok(())
    }

    /// Marks the whole header as affected if any part of it is, because it can only be mapped as a
    /// whole. Returns its `rdf:type` triple, which must come first so that the header is taken for
    /// the ontology's own.
    fn add_header(&mut self, new: &[Triple]) -> Result<Option<Triple>> {
        let listed =
            |constructor| self.database.listing(Listing::Of(constructor), &[self.ontology]);
        let identity = listed(C::OntologyId)?.pop().map(|id| self.triples_of(id)).transpose()?;
        let type_triple = identity.into_iter().flatten().find(|triple| triple[1].is_iri(rdf::TYPE));
        let is_in_header = |triple: &Triple| {
            triple[2].is_iri(owl::ONTOLOGY)
                || type_triple.as_ref().is_some_and(|header| header[0] == triple[0])
        };
        if !new.iter().any(is_in_header)
            && !self
                .affected
                .keys()
                .any(|id| id.constructor().is_some_and(|constructor| HEADER.contains(&constructor)))
        {
            return Ok(None);
        }
        let all = HEADER.map(listed).into_iter().collect::<roost_db::Result<Vec<_>>>()?;
        self.affected.extend(all.into_iter().flatten().map(|id| (id, None)));
        Ok(type_triple)
    }
}
