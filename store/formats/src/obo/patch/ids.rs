//! Replaces the ids that a rename has changed, and those that an edit has given another meaning.

use std::convert::Infallible;

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor as C, Fingerprint, Iri, Statement, Term, vocab::POINTERS};

use super::{UNREADABLE, outline::Outline, owl_axioms};
use crate::{
    obo::{
        clause::Clause,
        context::{Context, xref_rank},
        embedded::Embedded,
        layout::stanza_kinds,
        meaning::{default_namespace, is_implied, meanings},
        owl_api::{Dialect, sort_parts},
        stanza::{Kind, Stanza},
        tags::{self, Shape},
    },
    patch::{Delta, Unpatchable},
};

/// Returns the delta with further renames of stanzas that the caller has not recognised, or `None`
/// if there can be none.
///
/// OBO repeats ids in literals, which a rename changes too. In a short stanza, those changes hide
/// that the rest is the same.
pub fn with_more_renames(outline: &Outline, context: &Context, delta: &Delta) -> Option<Delta> {
    let declared = |statements: &[Statement]| -> HashSet<Iri> {
        statements.iter().filter_map(|it| Some(it.declared()?.1.clone())).collect()
    };
    let (mut gone, mut new) = (declared(&delta.removed), declared(&delta.added));
    for (old_iri, new_iri) in delta.renames() {
        gone.remove(old_iri);
        new.remove(new_iri);
    }
    if gone.is_empty() || new.is_empty() {
        return None;
    }
    let with_stanza: HashSet<_> = outline.stanzas().map(|it| context.iri(it.id())).collect();
    let holds_id = |statement: &mut Statement| {
        let annotation =
            statement.as_annotation().filter(|(.., value)| value.as_literal().is_some());
        annotation.is_some_and(|(property, ..)| {
            [tags::ID, tags::ALTERNATIVE_ID].contains(&&**property)
                || POINTERS.contains(&&**property)
        })
    };
    let mut delta = delta.clone();
    let removed_ids = Vec::from_iter(delta.removed.extract_if(.., holds_id));
    let added_ids = Vec::from_iter(delta.added.extract_if(.., holds_id));
    let Ok(()) = delta.find_renames(|old_iri, new_iri| {
        let is_gone = gone.contains(old_iri) && with_stanza.contains(old_iri);
        let is_new = new.contains(new_iri) && !with_stanza.contains(new_iri);
        Ok::<_, Infallible>(is_gone && is_new)
    });
    delta.removed.extend(removed_ids);
    delta.added.extend(added_ids);
    Some(delta)
}

/// The part of a delta that changes what ids mean.
pub struct Respelling<'a> {
    delta: &'a Delta,
    removed: HashSet<Fingerprint>,
    old: &'a Context,
    pub new: Context,
    /// The types of synonym whose default scope may change.
    redefined_types: HashSet<String>,
    /// The ids of the typedefs that lose `is_metadata_tag`. Without that line a typedef would be about
    /// an object property, so it goes, and the rest of what it says is written elsewhere.
    unmarked_typedefs: HashSet<String>,
}

impl<'a> Respelling<'a> {
    pub fn new(outline: &Outline, old: &'a Context, delta: &'a Delta) -> Self {
        let mut respelling = Self {
            delta,
            removed: delta.removed.iter().map(Statement::fingerprint).collect(),
            old,
            new: old.clone(),
            redefined_types: HashSet::default(),
            unmarked_typedefs: HashSet::default(),
        };
        respelling.adapt_to_header(outline);
        respelling.adapt_to_typedefs(outline);
        respelling.learn_spellings(outline);
        respelling
    }

    fn is_removed(&self, statement: &Statement) -> bool {
        self.removed.contains(&statement.fingerprint())
    }

    fn renamed(&self, iri: &Iri) -> Iri {
        self.delta.renames().get(iri).unwrap_or(iri).clone()
    }

    fn adapt_to_header(&mut self, outline: &Outline) {
        let header = &outline.sections[0].stanza;
        let mut freed_prefixes = HashSet::default();
        let mut has_lost_namespace = false;
        let added: HashSet<_> = self.delta.added.iter().map(Statement::fingerprint).collect();
        for meaning in meanings(header, self.old) {
            let is_gone = |statement: &Statement| {
                self.is_removed(statement)
                    && !added.contains(&super::renamed(statement, self.delta).fingerprint())
            };
            if !meaning.statements.iter().any(is_gone) {
                continue;
            }
            for clause in meaning.clauses.iter().map(|index| &header.clauses[*index]) {
                match clause.tag.as_str() {
                    "idspace" => _ = freed_prefixes.insert(clause.value()),
                    "ontology" => self.new.ontology = None,
                    "default-namespace" => has_lost_namespace = true,
                    "synonymtypedef" => _ = self.redefined_types.insert(clause.value().to_owned()),
                    _ => {}
                }
            }
        }
        self.new.idspaces.retain(|name, _| !freed_prefixes.contains(name));
        self.new.idspaces.fall_back_on(&roost_model::Prefixes::standard());
        self.new.default_namespace.take_if(|_| has_lost_namespace);
        let mut used_prefixes = HashSet::default();
        if self.delta.added.iter().any(|statement| statement.constructor == C::Prefix) {
            used_prefixes.extend(all_ids(outline).filter_map(|id| Some(id.split_once(':')?.0)));
        }
        for statement in &self.delta.added {
            match (statement.constructor, statement.args.as_slice()) {
                // A prefix that ids already use with its usual meaning goes into `owl-axioms`.
                (C::Prefix, [Term::Text(name), _])
                    if freed_prefixes.contains(&**name)
                        || !name.is_empty() && !used_prefixes.contains(&**name) =>
                {
                    self.new.idspaces.learn(statement);
                }
                (C::OntologyId, [iri, _]) => {
                    self.new.ontology =
                        iri.as_iri().map(|it| Context::ontology_name(it).to_owned());
                }
                (C::OntologyAnnotation, [Term::Iri(property), Term::Literal(value)])
                    if has_lost_namespace && *property == tags::property("default-namespace") =>
                {
                    self.new.default_namespace = Some(value.lexical.to_string());
                }
                _ => {}
            }
        }
        self.new.short_forms = self.new.idspaces.clone();
    }

    fn adapt_to_typedefs(&mut self, outline: &Outline) {
        self.new.metadata = self.old.metadata.iter().map(|iri| self.renamed(iri)).collect();
        self.new.class_level = self.old.class_level.iter().map(|iri| self.renamed(iri)).collect();
        let added: HashSet<_> = self.delta.added.iter().map(Statement::fingerprint).collect();
        let mut kinds = stanza_kinds(self.delta.added.iter());
        let mut evidence = self.delta.added.clone();
        let mut rival_xrefs = HashMap::default();
        let mut has_stanza = HashSet::default();
        for stanza in outline.stanzas().filter(|stanza| stanza.kind == Kind::Typedef) {
            let old_iri = self.old.iri(stanza.id());
            let iri = self.renamed(&old_iri);
            let said: Vec<_> =
                meanings(stanza, self.old).into_iter().flat_map(|it| it.statements).collect();
            let survives = |statement: &Statement| {
                !self.is_removed(statement)
                    || added.contains(&super::renamed(statement, self.delta).fingerprint())
            };
            let loses =
                |property| said.iter().any(|it| it.args[0].is_iri(property) && !survives(it));
            let keeps_lines = said.iter().any(|it| !is_implied(it) && survives(it));
            if loses(tags::IS_METADATA) && self.old.metadata.contains(&old_iri) && keeps_lines {
                self.unmarked_typedefs.insert(stanza.id().to_owned());
                self.new.metadata.remove(&iri);
                self.new.forget_shorthand(stanza.id());
                continue;
            } else if loses(tags::IS_CLASS_LEVEL) {
                self.new.class_level.remove(&iri);
            }
            // The shorthand is learnt again below, if the statements still give it.
            let gives_iri = |statement: &Statement| match statement.as_annotation() {
                Some((property, _, Term::Literal(text))) => {
                    property == tags::SHORTHAND
                        || property == tags::XREF && self.old.iri(&text.lexical) == old_iri
                }
                _ => false,
            };
            if self.old.is_shorthand(stanza.id())
                && said.iter().any(|it| gives_iri(it) && self.is_removed(it))
            {
                self.new.forget_shorthand(stanza.id());
            }
            evidence.extend(
                said.iter()
                    .filter(|statement| gives_iri(statement) && !self.is_removed(statement))
                    .cloned(),
            );
            let xrefs = stanza.all("xref").map(Clause::value);
            let rivals = xrefs.filter(|xref| xref.contains(':') && self.old.iri(xref) != old_iri);
            rival_xrefs.extend(rivals.map(xref_rank).min().map(|rank| (iri.clone(), rank)));
            kinds.insert(iri.clone(), Kind::Typedef);
            has_stanza.insert(iri);
        }
        evidence.retain(|statement| match statement.as_annotation() {
            Some((property, subject, Term::Literal(text))) if property == tags::XREF => {
                rival_xrefs.get(subject).is_none_or(|rival| xref_rank(&text.lexical) < *rival)
            }
            Some((property, subject, _)) if property == tags::IS_METADATA => {
                !has_stanza.contains(subject)
            }
            _ => true,
        });
        self.new.learn_from_statements(&evidence, &kinds);
    }

    /// Records how the file spells each IRI, so that new lines spell it the same way.
    fn learn_spellings(&mut self, outline: &Outline) {
        let mut seen = HashSet::default();
        let own_ids = outline.stanzas().skip(1).map(Stanza::id);
        for id in own_ids.chain(all_ids(outline)).filter(|id| seen.insert(*id)) {
            self.new.learn_spelling(id, &self.old.iri(id));
        }
    }

    /// Whether the lines that stay could mean anything else than before.
    pub fn is_needed(&self) -> bool {
        !self.delta.renames().is_empty()
            || !self.redefined_types.is_empty()
            || !self.new.reads_like(self.old)
    }

    /// Replaces the ids, and returns what is left to do after that.
    pub fn apply(&self, outline: &mut Outline, dialect: Dialect) -> Result<Delta, Unpatchable> {
        let mut held: HashSet<_> = self.delta.added.iter().map(Statement::fingerprint).collect();
        let mut kept = Vec::new();
        each_statement(outline, self.old, |statement| {
            let fingerprint = statement.fingerprint();
            let is_namespace = statement.args[0].is_iri(tags::NAMESPACE);
            if !self.removed.contains(&fingerprint)
                && held.insert(fingerprint)
                && (is_namespace || !is_implied(&statement))
            {
                kept.push(statement);
            }
        })?;

        let typedefs =
            outline.sections.iter_mut().filter(|candidate| candidate.stanza.kind == Kind::Typedef);
        for section in
            typedefs.filter(|typedef| self.unmarked_typedefs.contains(typedef.stanza.id()))
        {
            section.remove_but_comments();
        }
        outline.remove_empty_sections();
        for section in &mut outline.sections {
            let kind = section.stanza.kind;
            let may_be_shorthand = kind == Kind::Typedef
                && section.stanza.all("xref").any(|xref| xref.value().contains(':'));
            for (clause, row) in section.stanza.clauses.iter_mut().zip(&mut section.rows) {
                let Some(mut new) = self.respelled(clause, kind)? else { continue };
                if new.tag == "id" {
                    section.is_unsorted = true;
                    let id = new.value();
                    if may_be_shorthand && !id.contains(':') && !self.new.is_shorthand(id) {
                        new.values[0].text = self.new.iri(id).to_string();
                    }
                }
                sort_parts(&mut new, &self.new, dialect);
                row.rewrite(clause, &new, kind, dialect);
            }
        }

        let mut rest = Delta::default();
        let mut said = HashSet::default();
        each_statement(outline, &self.new, |statement| {
            let fingerprint = statement.fingerprint();
            let is_unwanted = self.removed.contains(&fingerprint)
                || !held.contains(&fingerprint) && !is_implied(&statement);
            if said.insert(fingerprint) && is_unwanted {
                rest.removed.push(statement);
            }
        })?;
        // The `id` line of a renamed stanza implies a new `oboInOwl:id`, whatever value the old
        // annotation had.
        let new_names: HashSet<_> = self.delta.renames().values().collect();
        let is_stale_id = |statement: &Statement| {
            let annotation = statement.as_annotation().filter(|_| is_implied(statement));
            annotation.is_some_and(|(property, about, _)| {
                property == tags::ID && new_names.contains(about)
            })
        };
        rest.added = kept;
        rest.added.extend(self.delta.added.iter().filter(|it| !is_stale_id(it)).cloned());
        rest.added.retain(|statement| !said.contains(&statement.fingerprint()));
        Ok(rest)
    }

    /// Returns the clause with the ids that it needs now, or `None` if they are unchanged.
    fn respelled(&self, clause: &Clause, kind: Kind) -> Result<Option<Clause>, Unpatchable> {
        if kind == Kind::Header && clause.tag == "owl-axioms" {
            // In the OWL API's layout, the axioms are removed and added, and so stay sorted.
            let embedded = Embedded::of(clause).or(Err(UNREADABLE))?;
            let is_sorted = owl_axioms::has_layout(&embedded);
            return Ok(embedded.renamed(self.delta.renames()).filter(|_| !is_sorted));
        }
        let new_id = |id: &str| {
            let iri = self.renamed(&self.old.iri(id));
            if self.new.iri(id) == iri { None } else { self.new.id(&iri) }
        };
        let needs_scope = clause.tag == "synonym"
            && matches!(&clause.values[..], [_, own] if self.redefined_types.contains(&own.text));
        if !needs_scope && ids(clause, kind).all(|id| new_id(id).is_none()) {
            return Ok(None);
        }
        let mut new = clause.clone();
        let respell = |id: &mut String| *id = new_id(id).unwrap_or_else(|| id.clone());
        for index in id_values(clause, kind) {
            respell(&mut new.values[index].text);
        }
        for (key, value) in &mut new.qualifiers {
            if is_id_valued(key) {
                respell(value);
            } else if key.contains(':') {
                respell(key);
            }
        }
        if needs_scope {
            let scope =
                self.old.synonym_scopes.get(&clause.values[1].text).map_or("RELATED", |it| it);
            new = new.bare(scope);
            new.values.swap(1, 2);
        }
        Ok(Some(new))
    }
}

fn each_statement(
    outline: &Outline,
    context: &Context,
    mut visit: impl FnMut(Statement),
) -> Result<(), Unpatchable> {
    for stanza in outline.stanzas() {
        let all = meanings(stanza, context).into_iter().chain(default_namespace(stanza, context));
        all.flat_map(|meaning| meaning.statements).for_each(&mut visit);
    }
    for clause in outline.sections[0].stanza.all("owl-axioms") {
        let embedded = Embedded::of(clause).or(Err(UNREADABLE))?;
        embedded.statements.into_iter().for_each(|(statement, _)| visit(statement));
    }
    Ok(())
}

fn all_ids<'a>(outline: &'a Outline) -> impl Iterator<Item = &'a str> {
    let in_stanza =
        |stanza: &'a Stanza| stanza.clauses.iter().flat_map(|clause| ids(clause, stanza.kind));
    outline.stanzas().flat_map(in_stanza)
}

fn is_id_valued(qualifier: &str) -> bool {
    matches!(qualifier, "gci_relation" | "gci_filler")
}

/// Returns the tokens of a clause that stand for IRIs.
fn ids(clause: &Clause, kind: Kind) -> impl Iterator<Item = &str> {
    let in_qualifiers =
        clause.qualifiers.iter().filter_map(|(key, value)| match is_id_valued(key) {
            true => Some(value.as_str()),
            false => key.contains(':').then_some(key.as_str()),
        });
    id_values(clause, kind).map(|index| clause.values[index].text.as_str()).chain(in_qualifiers)
}

/// Returns the indexes of the values that stand for IRIs. The mapping turns some other ids into
/// literals.
fn id_values(clause: &Clause, kind: Kind) -> impl Iterator<Item = usize> {
    let has_ids = matches!(tags::right_of(kind.tags(), &clause.tag), Some(Shape::Words(..)));
    (0..clause.values.len()).filter(move |&index| {
        let value = &clause.values[index];
        match clause.tag.as_str() {
            "idspace" | "alt_id" | "replaced_by" | "consider" => false,
            "subsetdef" | "synonymtypedef" => index == 0,
            "synonym" => index > 0 && tags::right_of(&tags::SCOPES, &value.text).is_none(),
            "property_value" => index != 1 || (clause.values.len() == 2 && !value.is_quoted),
            _ => has_ids,
        }
    })
}
