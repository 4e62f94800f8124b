//! Patches the syntaxes in which each statement is one stretch of text.

use std::{cmp::Reverse, hash::Hash, ops::Range};

use foldhash::{HashMap, HashSet};
use roost_model::{
    Constructor as C, EntityKind, Fingerprint, Iri, Statement, Term, grammar::Category,
};

use super::{Delta, NOT_FOUND, Splices, Unpatchable, indentation, line_end};

pub(crate) struct StatementList<'t> {
    text: &'t str,
    delta: &'t Delta,
    /// The statements to remove, and whether each has been seen.
    doomed: HashMap<Fingerprint, bool>,
    entries: Vec<Entry>,
    kinds: HashMap<Iri, EntityKind>,
}

struct Entry {
    span: Range<usize>,
    constructor: C,
    subject: Option<Iri>,
    doomed: Option<Statement>,
}

fn subject(statement: &Statement) -> Option<&Iri> {
    statement.subjects().iter().find_map(|term| term.as_iri())
}

fn differ_in_text_only(old: &Statement, new: &Statement) -> bool {
    match (old.args.as_slice(), new.args.as_slice()) {
        ([these @ .., Term::Literal(_)], [those @ .., Term::Literal(_)]) => {
            these == those && old.annotations == new.annotations
        }
        _ => false,
    }
}

impl<'t> StatementList<'t> {
    pub fn new(text: &'t str, delta: &'t Delta) -> Self {
        let doomed = delta.removed.iter().map(|it| (it.fingerprint(), false)).collect();
        let declared = delta.added.iter().filter_map(Statement::declared);
        let kinds = declared.map(|(kind, iri)| (iri.clone(), kind)).collect();
        Self { text, delta, doomed, entries: Vec::new(), kinds }
    }

    pub fn note(&mut self, statement: &Statement, span: Range<usize>) {
        let is_doomed =
            self.doomed.get_mut(&statement.fingerprint()).map(|seen| *seen = true).is_some();
        self.kinds.extend(statement.declared().map(|(kind, iri)| (iri.clone(), kind)));
        let (constructor, subject) = (statement.constructor, subject(statement).cloned());
        self.entries.push(Entry {
            span,
            constructor,
            subject,
            doomed: is_doomed.then(|| statement.clone()),
        });
    }

    /// Where the ontology's IRI and version are written.
    pub fn identity(&self) -> Range<usize> {
        self.entries
            .iter()
            .find(|it| it.constructor == C::OntologyId)
            .map_or(0..0, |it| it.span.clone())
    }

    /// `write` spells a statement whose first line has the given indentation, and `last_literal`
    /// finds that in such a text. A change of the ontology's identity is left to the caller.
    pub fn apply(
        mut self,
        splices: &mut Splices,
        write: impl Fn(&Statement, &str) -> Result<String, Unpatchable>,
        last_literal: fn(&str) -> Option<Range<usize>>,
    ) -> Result<(), Unpatchable> {
        if self.doomed.values().any(|seen| !seen) {
            return Err(NOT_FOUND);
        }
        let is_by_type = self.is_by_type();
        let mut added: Vec<_> =
            self.delta.added.iter().filter(|it| it.constructor != C::OntologyId).collect();
        added.sort_by_key(|it| (subject(it), it.constructor, it.shape()));

        for statement in added {
            let is_alike = |it: &&mut Entry| {
                it.doomed.is_some()
                    && it.constructor == statement.constructor
                    && it.subject.as_ref() == subject(statement)
            };
            let is_reworded = |it: &Entry| {
                it.doomed.as_ref().is_some_and(|old| differ_in_text_only(old, statement))
            };
            let Some(entry) =
                self.entries.iter_mut().filter(is_alike).min_by_key(|it| !is_reworded(it))
            else {
                self.insert(splices, statement, is_by_type, &write)?;
                continue;
            };
            let (span, new) =
                (entry.span.clone(), write(statement, indentation(self.text, entry.span.start))?);
            match (last_literal(&self.text[span.clone()]), last_literal(&new)) {
                (Some(old), Some(own)) if is_reworded(entry) => {
                    splices.replace(span.start + old.start..span.start + old.end, &new[own]);
                }
                _ => splices.replace(span, new),
            }
            entry.doomed = None;
        }
        let doomed =
            self.entries.iter().filter(|it| it.doomed.is_some() && it.constructor != C::OntologyId);
        doomed.for_each(|entry| splices.remove(entry.span.clone()));
        Ok(())
    }

    fn insert(
        &self,
        splices: &mut Splices,
        statement: &Statement,
        is_by_type: bool,
        write: impl Fn(&Statement, &str) -> Result<String, Unpatchable>,
    ) -> Result<(), Unpatchable> {
        let index = self.anchor(statement, is_by_type).ok_or(NOT_FOUND)?;
        let anchor = &self.entries[index];
        let model = if anchor.constructor == C::OntologyId {
            self.entries.get(index + 1).unwrap_or(anchor)
        } else {
            anchor
        };
        let indent = indentation(self.text, model.span.start);
        let rest = self.text[anchor.span.end..line_end(self.text, anchor.span.end)].trim();
        let at = if rest.starts_with('#') {
            line_end(self.text, anchor.span.end)
        } else {
            anchor.span.end
        };
        // An entity that has no place yet starts a paragraph, if those around it do.
        let starts_paragraph = anchor.subject.as_ref() != subject(statement)
            && self.text[at..].starts_with("\n\n")
            && !statement.constructor.is_declaration();
        splices.insert(
            at,
            format!(
                "{}\n{indent}{}",
                if starts_paragraph { "\n" } else { "" },
                write(statement, indent)?
            ),
        );
        Ok(())
    }

    /// Whether the file has all axioms of one type together, rather than those about one entity.
    fn is_by_type(&self) -> bool {
        /// In how many stretches each value comes, on average.
        fn scatter<T: Eq + Hash>(values: Vec<T>) -> f32 {
            let distinct: HashSet<_> = values.iter().collect();
            values.chunk_by(T::eq).count() as f32 / distinct.len().max(1) as f32
        }
        let axioms = self.entries.iter().filter(|it| !it.constructor.is_declaration());
        scatter(self.entries.iter().map(|it| it.constructor).collect())
            <= scatter(axioms.filter_map(|it| it.subject.as_ref()).collect())
    }

    /// The entry that `new` should follow.
    fn anchor(&self, new: &Statement, is_by_type: bool) -> Option<usize> {
        let (own, about) = (new.constructor, subject(new));
        let last = |test: &dyn Fn(&Entry) -> bool| self.entries.iter().rposition(test);
        if own.category() == Category::Header {
            return last(&|it| it.constructor == own).or_else(|| last(&|it| it.constructor < own));
        }
        let kind = |iri: Option<&Iri>| iri.and_then(|iri| self.kinds.get(iri));
        let is_peer = |it: &Entry| match is_by_type || own.is_declaration() {
            true => {
                it.constructor == own
                    && (!own.is_declaration() || kind(it.subject.as_ref()) == kind(about))
            }
            false => !it.constructor.is_declaration() && kind(it.subject.as_ref()) == kind(about),
        };
        // A subject may turn up again among the general axioms; its own place is its longest run.
        let predecessor = || {
            let mut end = 0;
            let runs = self
                .entries
                .chunk_by(|a, b| a.subject == b.subject && is_peer(a) == is_peer(b))
                .map(|run| {
                    end += run.len();
                    (&run[0], run.len(), end - 1)
                });
            let earlier = runs.filter(|(it, ..)| {
                is_peer(it) && it.subject.is_some() && it.subject.as_ref() <= about
            });
            earlier
                .max_by_key(|(it, length, end)| (&it.subject, *length, Reverse(*end)))
                .map(|(.., end)| end)
        };
        last(&|it| it.constructor == own && it.subject.as_ref() == about)
            .or_else(|| {
                last(&|it| is_peer(it) && it.subject.as_ref() == about && it.constructor < own)
            })
            .or_else(|| {
                last(&|it| {
                    !is_by_type && it.constructor.is_declaration() && it.subject.as_ref() == about
                })
                .filter(|it| {
                    self.entries.get(it + 1).is_some_and(|next| !next.constructor.is_declaration())
                })
            })
            .or_else(predecessor)
            .or_else(|| last(&is_peer))
            .or(self.entries.len().checked_sub(1))
    }
}
