//! Patches RuleML. A changed IRI or label replaces the elements that contain the name. A clause
//! that changes in any other way is rewritten in place, and a new clause is added at the end.

use std::{collections::BTreeMap, convert::Infallible, ops::Range};

use foldhash::{HashMap, HashSet};
use roost_model::{Iri, Statement, Term};

use super::{
    SCHEMA_PREFIXES, as_label, is_implied,
    read::{Name, RuleBase},
    write::RuleMl,
};
use crate::{
    Format, WriteError,
    patch::{Job, NOT_FOUND, Patched, Splices, Unpatchable, indentation},
};

pub(crate) fn patch(splices: &mut Splices, job: &Job, format: Format) -> Patched {
    let rules = RuleBase::of(job.input, job.progress)?;
    Ok(Patcher::new(job, format, &rules).and_then(|patcher| patcher.splice(splices)))
}

fn unwritable(_: WriteError) -> Unpatchable {
    Unpatchable("XML cannot hold something that was added")
}

fn is_query(statement: &Statement) -> bool {
    RuleMl::query_name(statement).is_some()
}

struct Patcher<'a> {
    job: &'a Job<'a>,
    rules: &'a RuleBase,
    /// A writer that has the labels as they are after the edits.
    writer: RuleMl,
    relabelled: HashSet<&'a Iri>,
    /// The IRIs that appear to have been renamed. The guess is checked for each clause.
    renames: HashMap<Iri, Iri>,
    removed: Vec<&'a Statement>,
    added: Vec<&'a Statement>,
}

impl<'a> Patcher<'a> {
    fn new(job: &'a Job, format: Format, rules: &'a RuleBase) -> Result<Self, Unpatchable> {
        let [(old_labels, removed), (new_labels, added)] = [&job.delta.removed, &job.delta.added]
            .map(|all| {
                let stated = all.iter().filter(|statement| !is_implied(statement));
                stated.partition::<Vec<_>, _>(|statement| as_label(statement).is_some())
            });
        if removed.iter().chain(&added).any(|statement| !statement.constructor.is_axiom()) {
            return Err(Unpatchable("the header of a rule base cannot be patched"));
        }
        let mut labels = HashMap::from_iter(rules.labels.iter().cloned());
        let mut relabelled = HashSet::default();
        for (iri, _) in old_labels.into_iter().filter_map(as_label) {
            labels.remove(iri);
            relabelled.insert(iri);
        }
        for (iri, text) in new_labels.into_iter().filter_map(as_label) {
            // An element has room for one label.
            if !labels.contains_key(iri) {
                labels.insert(iri.clone(), text.to_owned());
                relabelled.insert(iri);
            }
        }
        let mut delta = job.delta.clone();
        let Ok(()) = delta.find_renames(|_, _| Ok::<_, Infallible>(true));
        let renames = delta.renames().clone();
        let writer = RuleMl::with_labels(format, labels);
        Ok(Self { job, rules, writer, relabelled, renames, removed, added })
    }

    fn splice(&self, splices: &mut Splices) -> Result<(), Unpatchable> {
        let removed = HashSet::from_iter(self.removed.iter().map(|old| old.fingerprint()));
        let mut unwritten = HashSet::from_iter(self.added.iter().map(|new| new.fingerprint()));
        let mut elements = BTreeMap::<_, Vec<_>>::new();
        for (statement, clause) in self.rules.statements(self.job.signature) {
            elements.entry((clause.span.start, clause.span.end)).or_default().push(statement);
        }
        let is_removed = |statement: &Statement| removed.contains(&statement.fingerprint());
        let mut changed = Vec::new();
        for ((start, end), statements) in &elements {
            let names = self.names_in(*start..*end);
            if !statements.iter().any(is_removed) {
                self.respell(splices, names, &HashMap::default())?;
                continue;
            }
            let successors = Vec::from_iter(statements.iter().map(|old| self.renamed(old)));
            let is_renamed = statements.iter().zip(&successors).all(|(old, new)| {
                let is_replaced = is_removed(old) && unwritten.contains(&new.fingerprint());
                // An unnamed query is named by a hash of its text, which a rename changes.
                !is_query(old) && (is_replaced || !is_removed(old) && old == new)
            });
            if is_renamed && self.can_respell(statements, names) {
                successors.iter().for_each(|new| _ = unwritten.remove(&new.fingerprint()));
                self.respell(splices, names, &self.renames)?;
            } else {
                changed.push((*start..*end, statements));
            }
        }

        let mut added = self.added.clone();
        added.retain(|new| unwritten.contains(&new.fingerprint()));
        for (span, statements) in changed {
            let old = &statements[0];
            let mut staying = Vec::from_iter(statements.iter().filter(|own| !is_removed(own)));
            let is_successor = |new: &&Statement| {
                new.constructor.is_rule() == old.constructor.is_rule()
                    && is_query(new) == is_query(old)
            };
            staying.extend(added.iter().position(is_successor).map(|at| added.remove(at)));
            match self.written(&staying, indentation(self.job.text, span.start))?.trim_start() {
                "" => splices.remove(span),
                text => splices.replace(span, text),
            }
        }
        self.append(splices, added)
    }

    fn names_in(&self, span: Range<usize>) -> &'a [Name] {
        let names = &self.rules.names;
        let rest = &names[names.partition_point(|name| name.span.start < span.start)..];
        &rest[..rest.partition_point(|name| name.span.start < span.end)]
    }

    fn renamed(&self, statement: &Statement) -> Statement {
        statement.map_terms(&|term| {
            term.as_iri().and_then(|iri| self.renames.get(iri)).map_or(term.clone(), Term::from)
        })
    }

    /// Returns whether the renamed IRIs occur only as elements, which can be replaced in place. An
    /// IRI in a `type` attribute cannot.
    fn can_respell(&self, statements: &[Statement], names: &[Name]) -> bool {
        let mut is_possible = true;
        for statement in statements {
            statement.each_iri(&mut |iri, _| {
                is_possible &= !self.renames.contains_key(iri)
                    || !self.rules.types.contains(iri) && names.iter().any(|name| name.iri == *iri);
            });
        }
        is_possible
    }

    fn respell(
        &self,
        splices: &mut Splices,
        names: &[Name],
        renames: &HashMap<Iri, Iri>,
    ) -> Result<(), Unpatchable> {
        for name in names {
            let new = renames.get(&name.iri).or(self.relabelled.get(&name.iri).copied());
            if let Some(new) = new {
                let element = self.writer.respelled(name, new).map_err(unwritable)?;
                splices.replace(name.span.clone(), element);
            }
        }
        Ok(())
    }

    fn written(&self, statements: &[&Statement], margin: &str) -> Result<String, Unpatchable> {
        let mut text = String::new();
        for statement in statements {
            self.writer.statement(&mut text, statement, margin).map_err(unwritable)?;
        }
        if text.contains("<Data xsi:") && !self.job.text.contains("xmlns:xsi") {
            text = text.replace("<Data xsi:", &format!("<Data {SCHEMA_PREFIXES} xsi:"));
        }
        Ok(text)
    }

    fn append(&self, splices: &mut Splices, added: Vec<&Statement>) -> Result<(), Unpatchable> {
        let text = self.job.text;
        let end_tag = |end: usize| text[..end].rfind("</").ok_or(NOT_FOUND);
        let root_end = end_tag(text.len())?;
        let (queries, others) = added.into_iter().partition::<Vec<_>, _>(|new| is_query(new));
        let place =
            self.rules.assertions.as_ref().map_or(Ok(root_end), |span| end_tag(span.end))?;
        for (new, end) in [(others, place), (queries, root_end)] {
            let last = text[..end].trim_end().len();
            let outer = indentation(text, end);
            let inner = indentation(text, last);
            let margin =
                if inner.len() > outer.len() { inner.to_owned() } else { format!("{outer}  ") };
            splices.insert(last, self.written(&new, &margin)?);
        }
        Ok(())
    }
}
