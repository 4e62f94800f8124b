//! One pass over the statements, for all checks and profiles.

use foldhash::{HashMap, HashSet};
use roost_db::{Stated, StatementId};
use roost_formats::Format;
use roost_model::{
    Constructor, EntityKind, Hierarchy, Iri, Kinds, Literal, Progress, Statement, Term,
    profile::{Profile, Profiler},
    vocab::{self, DEFINITIONS, LABELS, SYNONYMS, obo, rdfs, skos},
};
use xxhash_rust::xxh3::xxh3_64;

use super::{CHECKS, Check, Fault, Faults};
use crate::{Result, View, export::BATCH};

/// In RDF, the types that stand for these declare an object property, as they did in OWL 1.
const DECLARING: [Constructor; 3] = [
    Constructor::InverseFunctionalObjectProperty,
    Constructor::SymmetricObjectProperty,
    Constructor::TransitiveObjectProperty,
];

/// What is known of one IRI.
#[derive(Default)]
struct Facts {
    used: Kinds,
    used_here: Kinds,
    is_declared_here: bool,
    is_declared_elsewhere: bool,
    has_label: bool,
    has_definition: bool,
}

pub(super) struct Survey<'a> {
    view: &'a View<'a>,
    limit: usize,
    profiler: Profiler,
    deprecated: HashSet<Iri>,
    facts: HashMap<Iri, Facts>,
    /// For the hash of each label and definition, the first entity that has it.
    owners: HashMap<u64, Iri>,
    /// The later ones, each with its check and the first.
    namesakes: Vec<(Check, Iri, Stated)>,
    /// The hash of the first label or definition, by that of its entity, property and language.
    filled: HashMap<u64, u64>,
    checks: [Faults; CHECKS.len()],
    profiles: [Faults; Profile::ALL.len()],
}

impl Faults {
    fn note(&mut self, limit: usize, fault: impl FnOnce() -> Fault) {
        self.count += 1;
        self.first.extend((self.first.len() < limit).then(fault));
    }
}

fn at(statement: &Statement, cause: String) -> Fault {
    Fault { subject: statement.named_subject().cloned(), cause, statement: Some(statement.clone()) }
}

fn hash(parts: [&str; 3]) -> u64 {
    xxh3_64(parts.join("\0").as_bytes())
}

fn each_literal(construct: &Statement, visit: &mut impl FnMut(&Literal)) {
    for term in construct.args.iter().flat_map(Term::members) {
        term.as_literal().into_iter().for_each(&mut *visit);
        term.as_construct().inspect(|inner| each_literal(inner, visit));
    }
    construct.annotations.iter().for_each(|annotation| each_literal(annotation, visit));
}

impl<'a> Survey<'a> {
    pub fn run(
        view: &'a View,
        limit: usize,
        progress: &Progress,
    ) -> Result<([Faults; CHECKS.len()], [Faults; Profile::ALL.len()])> {
        let database = view.database;
        let deprecated =
            database.iris(&database.deprecated(&view.scope)?)?.into_iter().map(|it| it.1).collect();
        let (profiler, facts, owners, namesakes, filled, checks, profiles) = Default::default();
        let mut survey = Self {
            view,
            limit,
            profiler,
            deprecated,
            facts,
            owners,
            namesakes,
            filled,
            checks,
            profiles,
        };
        let all = view
            .scope
            .iter()
            .map(|it| database.all_statements(*it))
            .collect::<roost_db::Result<Vec<_>>>()?
            .concat();
        let is_taught = |id: &StatementId| {
            id.constructor().is_some_and(|it| Profiler::learns_from(it) || DECLARING.contains(&it))
        };
        let lessons: Vec<_> = all.iter().copied().filter(is_taught).collect();
        progress.begin("Checking", (lessons.len() + all.len()) as u64);
        for ids in lessons.chunks(BATCH) {
            database.statements(ids)?.iter().for_each(|it| survey.learn(it));
            progress.advance(ids.len() as u64)?;
        }
        for ids in all.chunks(BATCH) {
            database.statements(ids)?.iter().for_each(|it| survey.statement(it));
            progress.advance(ids.len() as u64)?;
        }
        if view.is_plain()? {
            let fault = || Fault {
                subject: None,
                cause: "it has no ontology header".to_owned(),
                statement: None,
            };
            survey.profiles.iter_mut().for_each(|faults| faults.note(limit, fault));
        }
        survey.namesakes()?;
        survey.cycles()?;
        survey.entities();
        Ok((survey.checks, survey.profiles))
    }

    fn learn(&mut self, Stated { ontology, statement }: &Stated) {
        self.profiler.learn(statement);
        if DECLARING.contains(&statement.constructor)
            && self.view.ontology(*ontology).and_then(|it| it.format).is_some_and(Format::is_rdf)
            && let Some(property) = statement.named_subject()
        {
            self.profiler
                .learn(&Statement::declaration(EntityKind::ObjectProperty, property.clone()));
        }
    }

    fn note(&mut self, check: Check, fault: impl FnOnce() -> Fault) {
        self.checks[check as usize].note(self.limit, fault);
    }

    fn statement(&mut self, stated @ Stated { ontology, statement }: &Stated) {
        for (faults, cause) in self.profiles.iter_mut().zip(self.profiler.judge(statement)) {
            cause.into_iter().for_each(|cause| faults.note(self.limit, || at(statement, cause)));
        }
        let (is_here, is_declaration) =
            (*ontology == self.view.active, statement.constructor.is_declaration());
        let mut obsolete = None;
        statement.each_iri(&mut |iri, kind| {
            let Some(kind) = kind else { return };
            let facts = self.facts.entry(iri.clone()).or_default();
            // The kind of an `rdf:Property` is only a guess.
            if statement.constructor != Constructor::RdfsDeclaration {
                facts.used |= kind;
            }
            if is_here {
                facts.used_here |= kind;
            }
            *if is_here {
                &mut facts.is_declared_here
            } else {
                &mut facts.is_declared_elsewhere
            } |= is_declaration;
            obsolete = obsolete
                .or(self.deprecated.get(iri).filter(|_| statement.constructor.is_logical()));
        });
        statement.each_edge(|edge| obsolete = obsolete.or(self.deprecated.get(edge.parent)));
        let mut subjects = statement.subjects().iter().filter_map(Term::as_iri).peekable();
        let is_of_the_obsolete =
            subjects.peek().is_some() && subjects.all(|it| self.deprecated.contains(it));
        if let Some(iri) = obsolete.filter(|_| is_here && !is_of_the_obsolete).cloned() {
            self.note(Check::ObsoleteUse, || {
                at(statement, format!("{} is obsolete", iri.local_name()))
            });
        }
        if let Some((property, subject, Term::Literal(text))) = statement.as_annotation() {
            self.annotation(stated, property, subject, text);
        }
        each_literal(statement, &mut |literal| {
            if is_here && literal.is_ill_typed() {
                let cause = format!(
                    "`{}` is no {}",
                    literal.lexical,
                    literal.xsd_type().unwrap_or_default()
                );
                self.note(Check::IllTypedLiteral, || at(statement, cause));
            }
        });
    }

    fn annotation(&mut self, stated: &Stated, property: &str, subject: &Iri, literal: &Literal) {
        let (text, is_label, is_here) =
            (&*literal.lexical, LABELS.contains(&property), stated.ontology == self.view.active);
        let is_definition = matches!(property, obo::DEFINITION | skos::DEFINITION);
        if !text.trim().is_empty() && (is_label || DEFINITIONS.contains(&property)) {
            let facts = self.facts.entry(subject.clone()).or_default();
            *if is_label { &mut facts.has_label } else { &mut facts.has_definition } = true;
        }
        let is_name = is_label || SYNONYMS.contains(&property);
        let has_odd_gap =
            is_name && (text.contains("  ") || text.contains(['\n', '\t', '\r', '\u{a0}']));
        if is_here
            && (is_name || is_definition || property == rdfs::COMMENT)
            && (text.trim() != text || has_odd_gap)
        {
            let cause = if has_odd_gap {
                "it has a tab, a line end, or a double or no-break space"
            } else {
                "it starts or ends with white space"
            };
            self.note(Check::StrayWhitespace, || at(&stated.statement, cause.to_owned()));
        }
        if !(is_label || is_definition) || self.deprecated.contains(subject) {
            return;
        }
        let (language, noun) = (
            literal.language().unwrap_or_default().to_ascii_lowercase(),
            if is_label { "label" } else { "definition" },
        );
        let wording = hash([noun, &language, text.trim()]);
        if is_here
            && *self.filled.entry(hash([subject, property, &language])).or_insert(wording)
                != wording
        {
            let check = if is_label { Check::SeveralLabels } else { Check::DuplicateDefinition };
            self.note(check, || {
                at(&stated.statement, format!("it has another {noun} in this language"))
            });
        }
        let first = self.owners.entry(wording).or_insert_with(|| subject.clone());
        if first != subject {
            self.namesakes.push((
                if is_label { Check::DuplicateLabel } else { Check::DuplicateDefinition },
                first.clone(),
                stated.clone(),
            ));
        }
    }

    /// Only entities of one kind can be mistaken for each other.
    fn namesakes(&mut self) -> Result<()> {
        let namesakes = std::mem::take(&mut self.namesakes);
        let firsts = self.view.entities_by_iri(namesakes.iter().map(|it| &it.1))?;
        for (check, first, Stated { ontology, statement }) in namesakes {
            let facts = |iri: Option<&Iri>| {
                iri.and_then(|it| self.facts.get(it)).map_or((Kinds::NONE, false), |it| {
                    (it.used | it.used_here, it.is_declared_here)
                })
            };
            let ((kinds, is_here), (own_kinds, _)) =
                (facts(Some(&first)), facts(statement.named_subject()));
            if (is_here || ontology == self.view.active)
                && (kinds == own_kinds || kinds.intersects(own_kinds))
            {
                self.note(check, || {
                    at(&statement, format!("{} has the same", firsts[&first].short_name))
                });
            }
        }
        Ok(())
    }

    fn cycles(&mut self) -> Result<()> {
        for hierarchy in Hierarchy::ALL {
            for cycle in self.view.database.cycles(hierarchy, &self.view.scope)? {
                let mut members = self.view.entities(&cycle)?;
                if members.iter().all(|it| it.is_imported) {
                    continue;
                }
                members.sort_by(|a, b| a.iri.cmp(&b.iri));
                let names: Vec<_> = members.iter().take(10).map(|it| it.name.as_str()).collect();
                let (subject, cause) = (
                    members.first().map(|it| it.iri.clone()),
                    format!("these stand under each other: {}", names.join(", ")),
                );
                self.note(Check::Cycle, || Fault { subject, cause, statement: None });
            }
        }
        Ok(())
    }

    fn entities(&mut self) {
        let mut all: Vec<_> = std::mem::take(&mut self.facts)
            .into_iter()
            .filter(|(iri, it)| !it.used_here.is_empty() && !vocab::is_reserved(iri))
            .collect();
        all.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        let defined = Kinds::LOGICAL_PROPERTIES | EntityKind::Class;
        for (iri, facts) in all {
            // OBO has no line to declare a property of annotations with.
            let is_declared = facts.is_declared_here
                || facts.is_declared_elsewhere
                || self.view.is_obo() && facts.used_here == EntityKind::AnnotationProperty.into();
            let is_own = facts.is_declared_here
                && !facts.is_declared_elsewhere
                && !self.deprecated.contains(&iri);
            let kinds = facts.used_here;
            let nouns =
                || Vec::from_iter(facts.used.iter().map(EntityKind::with_article)).join(" and ");
            for (check, applies) in [
                (
                    Check::MissingLabel,
                    is_own
                        && !facts.has_label
                        && kinds.intersects(defined | EntityKind::NamedIndividual),
                ),
                (
                    Check::MissingDefinition,
                    is_own && !facts.has_definition && kinds.intersects(defined),
                ),
                (Check::Undeclared, !is_declared && kinds != EntityKind::NamedIndividual.into()),
                (Check::IllegalPunning, facts.used.is_illegal_pun()),
            ] {
                let cause = || match check {
                    Check::MissingLabel => "it has no label".to_owned(),
                    Check::MissingDefinition => "it has no definition".to_owned(),
                    Check::Undeclared => format!("it is used as {}, but not declared", nouns()),
                    _ => format!("it is {}", nouns()),
                };
                if applies {
                    self.note(check, || Fault {
                        subject: Some(iri.clone()),
                        cause: cause(),
                        statement: None,
                    });
                }
            }
        }
    }
}
