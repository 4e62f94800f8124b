//! From triples that are deleted and inserted to the statements that change.
//!
//! The statements that such a triple touches are taken apart into their triples, those are edited,
//! and what is left is read as a file would be.

use std::{collections::BTreeMap, rc::Rc};

use foldhash::{HashMap, HashSet};
use roost_db::{
    Change, Database, Listing, OntologyId, StatementId,
    rdf::{Blank, Graph, Pattern, Prepared, Rdf, Slot, Variable, has_parts},
};
use roost_formats::{Signature, statements_of};
use roost_model::{
    BlankNode, Constructor as C, Iri, Statement, Term,
    vocab::{owl, rdf},
};
use roost_query::Triple;
use roost_snapshot::{Error, Result};

const HEADER: [C; 3] = [C::OntologyId, C::Import, C::OntologyAnnotation];

const REIFYING: [&str; 3] = [owl::ANNOTATED_SOURCE, owl::ANNOTATED_PROPERTY, owl::ANNOTATED_TARGET];

/// Labels for blank nodes that no ontology has yet.
pub(super) fn fresh_labels() -> impl Fn(&BlankNode) -> BlankNode {
    let stem = uuid::Uuid::new_v4().as_u64_pair().1 >> 16;
    move |node| BlankNode::new(&format!("u{stem:012x}-{}", node.label()))
}

/// The statements that some triples make, with each property as the kind that it is in `scope`.
pub(super) fn statements(
    database: &Database,
    scope: &[OntologyId],
    triples: &[Triple],
) -> Result<Vec<Statement>> {
    let (mut signature, mut named) = (Signature::default(), HashMap::default());
    for iri in HashSet::<&Iri>::from_iter(triples.iter().flatten().filter_map(Term::as_iri)) {
        named.extend(database.iri_id(iri)?.map(|id| (id, iri)));
    }
    for (id, kinds) in database.kinds(&Vec::from_iter(named.keys().copied()), scope)? {
        kinds.iter().for_each(|kind| signature.declare(named[&id], kind));
    }
    statements_of(triples, &signature).map_err(|it| Error::Refused(it.to_string()))
}

pub(super) struct GraphEdit<'d> {
    database: &'d Database,
    rdf: Rc<Rdf<'d>>,
    ontology: OntologyId,
    /// With any subject, predicate, object and statement.
    any: Prepared<'d>,
    /// The same for each predicate, which has far fewer sources.
    by_predicate: HashMap<Term, Prepared<'d>>,
    /// Each with a triple that it makes, if one is known.
    touched: BTreeMap<StatementId, Option<Triple>>,
}

fn prepared<'d>(rdf: &Rc<Rdf<'d>>, ontology: OntologyId, predicate: Option<&Term>) -> Prepared<'d> {
    let [subject, object, statement, any] = [0, 1, 2, 3].map(Slot::Variable);
    let triples =
        vec![vec![subject, predicate.cloned().map_or(any, Slot::Term), object, statement]];
    let variables = vec![Variable::default(); if predicate.is_some() { 3 } else { 4 }];
    rdf.prepare(Pattern { graph: Graph::Asserted, scope: Some(vec![ontology]), triples, variables })
}

impl<'d> GraphEdit<'d> {
    pub fn new(database: &'d Database, rdf: &Rc<Rdf<'d>>, ontology: OntologyId) -> Self {
        let (by_predicate, touched) = Default::default();
        Self {
            database,
            rdf: Rc::clone(rdf),
            ontology,
            any: prepared(rdf, ontology, None),
            by_predicate,
            touched,
        }
    }

    /// What is both deleted and inserted stays. `scope` tells the kinds of properties.
    pub fn changes(
        mut self,
        deleted: &[Triple],
        inserted: &[Triple],
        scope: &[OntologyId],
    ) -> Result<Vec<Change>> {
        let kept: HashSet<_> = inserted.iter().collect();
        let (deleted, mut new) =
            (HashSet::from_iter(deleted.iter().filter(|it| !kept.contains(it))), Vec::new());
        for triple in &deleted {
            self.touch(triple)?;
        }
        for triple in inserted {
            if self.stating(triple)?.is_empty() {
                new.push(triple.clone());
            }
        }
        self.touch_reified(&new)?;
        self.touch_nodes(&new)?;
        let header = self.touch_header(&new)?;

        let (ids, known): (Vec<_>, Vec<_>) = std::mem::take(&mut self.touched).into_iter().unzip();
        let (mut old, mut triples) = (Vec::new(), Vec::from_iter(header));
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
        triples.retain(|it| !deleted.contains(it));
        triples.append(&mut new);
        let mut seen = HashSet::default();
        triples.retain(|it| seen.insert(it.clone()));

        let fresh = fresh_labels();
        let label = |node: &BlankNode| match Blank::of(node) {
            Some(Blank::Stored(ontology, own)) if ontology == self.ontology => own,
            _ => fresh(node),
        };
        let made: Vec<_> = statements(self.database, scope, &triples)?
            .iter()
            .map(|it| it.relabelled(label))
            .collect();
        let staying: HashSet<_> = made.iter().map(Statement::fingerprint).collect();
        let gone = old.into_iter().filter(|it| !staying.contains(&it.fingerprint()));
        let removals = gone.map(|it| Change::remove(self.ontology, it));
        Ok(removals.chain(made.into_iter().map(|it| Change::add(self.ontology, it))).collect())
    }

    fn stating(&mut self, [subject, predicate, object]: &Triple) -> Result<Vec<StatementId>> {
        let own = self
            .by_predicate
            .entry(predicate.clone())
            .or_insert_with(|| prepared(&self.rdf, self.ontology, Some(predicate)));
        let found = own
            .matches(&[Some(subject), Some(object), None])?
            .map(|it| self.rdf.statement(&it?[0]));
        Ok(found.filter_map(|it| it.transpose()).collect::<roost_db::Result<_>>()?)
    }

    fn triples_of(&self, statement: StatementId) -> Result<Vec<Triple>> {
        let found = self.any.matches(&[None, None, Some(&Rdf::term(statement)), None])?;
        Ok(found
            .map(|terms| terms.map(|it| [0, 2, 1].map(|at| it[at].clone())))
            .collect::<roost_db::Result<_>>()?)
    }

    fn touch(&mut self, triple: &Triple) -> Result<()> {
        let found = self.stating(triple)?;
        self.touched.extend(found.into_iter().map(|it| (it, Some(triple.clone()))));
        Ok(())
    }

    /// The axioms that the new triples annotate.
    fn touch_reified(&mut self, new: &[Triple]) -> Result<()> {
        let mut reifications = HashMap::<_, [Option<&Term>; 3]>::default();
        for [node, predicate, part] in new {
            if let Some(at) = REIFYING.iter().position(|it| predicate.is_iri(it)) {
                reifications.entry(node).or_default()[at] = Some(part);
            }
        }
        reifications.into_values().try_for_each(|parts| match parts {
            [Some(subject), Some(predicate), Some(object)] => {
                self.touch(&[subject, predicate, object].map(Term::clone))
            }
            _ => Ok(()),
        })
    }

    /// The statements that have the blank nodes of the new triples as parts, and the other triples
    /// that those may complete a structure with.
    fn touch_nodes(&mut self, new: &[Triple]) -> Result<()> {
        let (mut pending, mut seen) = (
            Vec::from_iter(new.iter().flat_map(|it| [it[0].clone(), it[2].clone()])),
            HashSet::default(),
        );
        while let Some(term) = pending.pop() {
            if term.as_literal().is_some() || !seen.insert(term.clone()) {
                continue;
            }
            self.rdf
                .statement(&term)?
                .into_iter()
                .for_each(|it| _ = self.touched.entry(it).or_default());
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
                        .filter(|it| it.constructor() == Some(C::OtherTriple))
                    {
                        self.touched.entry(id).or_default();
                        pending
                            .extend(matches!(found[0], Term::Blank(_)).then(|| found[0].clone()));
                    }
                }
            }
        }
        Ok(())
    }

    /// The header is read as a whole or not at all. Returns the triple that makes it the ontology's
    /// own, which has to come first.
    fn touch_header(&mut self, new: &[Triple]) -> Result<Option<Triple>> {
        let listed = |own| self.database.listing(Listing::Of(own), &[self.ontology]);
        let identity = listed(C::OntologyId)?.pop().map(|it| self.triples_of(it)).transpose()?;
        let typing = identity.into_iter().flatten().find(|it| it[1].is_iri(rdf::TYPE));
        let is_of_header = |it: &Triple| {
            it[2].is_iri(owl::ONTOLOGY) || typing.as_ref().is_some_and(|own| own[0] == it[0])
        };
        if !new.iter().any(is_of_header)
            && !self
                .touched
                .keys()
                .any(|it| it.constructor().is_some_and(|own| HEADER.contains(&own)))
        {
            return Ok(None);
        }
        let all = HEADER.map(listed).into_iter().collect::<roost_db::Result<Vec<_>>>()?;
        self.touched.extend(all.into_iter().flatten().map(|it| (it, None)));
        Ok(typing)
    }
}
