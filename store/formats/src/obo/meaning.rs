//! The mapping from OBO to OWL.

use roost_model::{
    Construct, Constructor as C, EntityKind, Iri, Literal, Statement, Term,
    vocab::{obo_in_owl, owl, rdfs, xsd},
};

use super::{
    clause::Clause,
    context::{Context, implied_prefixes},
    stanza::{Kind, Stanza},
    tags::{self, Shape},
};

/// The statements that one clause makes, or that several clauses make together.
#[derive(Debug, Default)]
pub struct Meaning {
    /// The indexes of the clauses in their stanza.
    pub clauses: Vec<usize>,
    pub statements: Vec<Statement>,
    /// The properties that the tags stand for. Each brings its [`vocabulary`].
    pub properties: Vec<Iri>,
}

/// Whether a reader may produce `statement` although no line states it.
pub(crate) fn is_implied(statement: &Statement) -> bool {
    let is_implied = match (statement.constructor, statement.args.as_slice()) {
        (C::Declaration, _) | (C::OntologyId, [Term::Absent, Term::Absent]) => true,
        (C::Prefix, [Term::Text(name), Term::Text(namespace)]) => {
            // The OWL API declares `xml:` in each value of `owl-axioms`.
            implied_prefixes().get(name) == Some(namespace)
                || (&**name, &**namespace) == ("xml", "http://www.w3.org/XML/1998/namespace")
        }
        (C::OntologyAnnotation, [property, _]) => property.is_iri(tags::FORMAT_VERSION),
        (C::AnnotationAssertion, [Term::Iri(property), Term::Iri(about), Term::Literal(value)]) => {
            match property.as_str() {
                rdfs::LABEL => {
                    tags::label(about).is_some_and(|label| Literal::plain(label) == *value)
                }
                other => other == tags::ID || other == tags::NAMESPACE,
            }
        }
        _ => false,
    };
    is_implied && statement.annotations.is_empty()
}

/// Returns the statements that the mapping adds about a property that a tag stands for.
pub fn vocabulary(property: &Iri) -> impl Iterator<Item = Statement> + use<> {
    let label = tags::label(property).map(|label| {
        C::AnnotationAssertion.of([Term::iri(rdfs::LABEL), property.into(), plain(label)])
    });
    let declaration = Statement::declaration(EntityKind::AnnotationProperty, property.clone());
    [declaration].into_iter().chain(label)
}

/// Returns the statement that `default-namespace` makes about a stanza.
pub fn default_namespace(stanza: &Stanza, context: &Context) -> Option<Meaning> {
    let is_lacking = stanza.kind != Kind::Header && stanza.value("namespace").is_none();
    let namespace = context.default_namespace.as_deref().filter(|_| is_lacking)?;
    let mut mapper = Mapper::new(stanza, context);
    mapper.note(tags::NAMESPACE, plain(namespace));
    Some(mapper.meaning)
}

/// Returns the meanings of a stanza's clauses, except that of `owl-axioms`. The first meaning is
/// that of the stanza's id.
pub fn meanings(stanza: &Stanza, context: &Context) -> Vec<Meaning> {
    let mut mapper = Mapper::new(stanza, context);
    let indexes = |tags: &[&str]| -> Vec<usize> {
        (0..stanza.clauses.len())
            .filter(|index| tags.contains(&&*stanza.clauses[*index].tag))
            .collect()
    };
    let is_header = stanza.kind == Kind::Header;
    mapper.identity(stanza);
    let identity: &[&str] = if is_header { &["ontology", "data-version"] } else { &["id"] };
    let mut meanings = vec![mapper.take(indexes(identity))];
    for (index, clause) in stanza.clauses.iter().enumerate() {
        match (stanza.kind, clause.tag.as_str()) {
            (_, tag) if identity.contains(&tag) => continue,
            (Kind::Header, "owl-axioms") | (Kind::Term, "intersection_of" | "union_of") => continue,
            (Kind::Header, _) => mapper.header(clause),
            _ => mapper.entity(clause),
        }
        meanings.push(mapper.take(vec![index]));
    }
    for (tag, operator) in
        [("intersection_of", C::ObjectIntersectionOf), ("union_of", C::ObjectUnionOf)]
    {
        if stanza.kind == Kind::Term && stanza.value(tag).is_some() {
            mapper.definition(operator, stanza.all(tag));
            meanings.push(mapper.take(indexes(&[tag])));
        }
    }
    meanings
}

fn plain(text: &str) -> Term {
    Literal::plain(text).into()
}

/// Returns the main text of a clause, with its language.
fn in_language(text: &str, clause: &Clause) -> Term {
    match &clause.language {
        Some(language) => Literal::tagged(text, language.as_str()).into(),
        None => plain(text),
    }
}

fn boolean(text: &str) -> Term {
    Literal::typed(text, xsd::BOOLEAN).into()
}

/// Whether a qualifier shapes the axiom, rather than annotates it.
fn is_logical(clause: &Clause, key: &str, value: &str) -> bool {
    let is_restriction = matches!(&*clause.tag, "relationship" | "intersection_of");
    match key {
        "cardinality" | "minCardinality" | "maxCardinality" => {
            is_restriction && value.parse::<u32>().is_ok()
        }
        "all_only" | "all_some" => is_restriction,
        "gci_relation" | "gci_filler" => general_subject(clause).is_some(),
        _ => false,
    }
}

/// Returns the relation and the filler that narrow the subject of a clause.
fn general_subject(clause: &Clause) -> Option<(&str, &str)> {
    let both = clause.qualifier("gci_relation").zip(clause.qualifier("gci_filler"));
    both.filter(|_| {
        matches!(&*clause.tag, "is_a" | "relationship" | "equivalent_to" | "disjoint_from")
    })
}

struct Mapper<'a> {
    context: &'a Context,
    subject: Iri,
    /// The kind of the stanza's entity, or `None` for the header.
    kind: Option<EntityKind>,
    meaning: Meaning,
}

impl<'a> Mapper<'a> {
    fn new(stanza: &Stanza, context: &'a Context) -> Self {
        let subject = context.iri(stanza.id());
        let kind = match stanza.kind {
            Kind::Header => None,
            Kind::Term => Some(EntityKind::Class),
            Kind::Typedef if context.metadata.contains(&subject) => {
                Some(EntityKind::AnnotationProperty)
            }
            Kind::Typedef => Some(EntityKind::ObjectProperty),
            Kind::Instance => Some(EntityKind::NamedIndividual),
        };
        Self { context, subject, kind, meaning: Meaning::default() }
    }

    fn take(&mut self, clauses: Vec<usize>) -> Meaning {
        Meaning { clauses, ..std::mem::take(&mut self.meaning) }
    }

    fn say(&mut self, statement: Statement) {
        self.meaning.statements.push(statement);
    }

    fn named(&self, id: &str) -> Term {
        self.context.iri(id).into()
    }

    fn property(&mut self, iri: impl Into<Iri>) -> Term {
        let iri = iri.into();
        self.meaning.properties.push(iri.clone());
        iri.into()
    }

    fn about_subject(&self, property: Term, value: Term) -> Statement {
        match self.kind {
            None => C::OntologyAnnotation.of([property, value]),
            Some(_) => C::AnnotationAssertion.of([property, (&self.subject).into(), value]),
        }
    }

    fn note(&mut self, property: &str, value: Term) {
        let property = self.property(property);
        self.say(self.about_subject(property, value));
    }

    fn note_about(&mut self, subject: &Iri, property: &str, value: Term) -> Statement {
        C::AnnotationAssertion.of([self.property(property), subject.into(), value])
    }

    fn annotation(&mut self, property: impl Into<Iri>, value: Term) -> Construct {
        C::Annotation.of([self.property(property), value])
    }

    /// Returns the annotations that a clause's xrefs, its qualifiers and the description of an xref
    /// stand for.
    fn annotations(&mut self, clause: &Clause) -> Vec<Construct> {
        let mut all = Vec::new();
        if let ("xref", Some(description)) = (&*clause.tag, clause.get(1)) {
            all.push(self.annotation(rdfs::LABEL, plain(description)));
        }
        for xref in &clause.xrefs {
            let inner = self.annotations(xref);
            all.push(self.annotation(tags::XREF, plain(xref.value())).annotated(inner));
        }
        for (key, value) in
            clause.qualifiers.iter().filter(|pair| !is_logical(clause, &pair.0, &pair.1))
        {
            let iri = if key.contains(':') { self.context.iri(key) } else { tags::property(key) };
            all.push(self.annotation(iri, plain(value)));
        }
        all
    }

    fn say_annotated(&mut self, mut statement: Statement, clause: &Clause) {
        statement.annotations.extend(self.annotations(clause));
        self.say(statement);
    }

    fn identity(&mut self, stanza: &Stanza) {
        let Some(kind) = self.kind else {
            let iri = stanza.value("ontology").map(Context::ontology_iri);
            let version = stanza.value("data-version");
            // OWL has no version IRI without an ontology IRI.
            if let (None, Some(version)) = (&iri, version) {
                self.note(&tags::property("data-version"), plain(version));
            }
            let version = iri.as_ref().and(version).map(|it| self.context.version_iri(it));
            return self.say(C::OntologyId.of([iri.into(), version.into()]));
        };
        self.say(Statement::declaration(kind, self.subject.clone()));
        for clause in stanza.all("id") {
            let property = self.property(tags::ID);
            self.say_annotated(self.about_subject(property, plain(clause.value())), clause);
        }
        if stanza.kind == Kind::Typedef && self.context.is_shorthand(stanza.id()) {
            self.note(tags::SHORTHAND, plain(stanza.id()));
        }
    }

    fn header(&mut self, clause: &Clause) {
        match clause.tag.as_str() {
            "import" => self.say(C::Import.of([self.context.import(clause.value()).into()])),
            "idspace" => {
                self.say(Statement::prefix(clause.value(), clause.get(1).unwrap_or_default()));
            }
            "subsetdef" => self.header_definition(clause, tags::SUBSETS, rdfs::COMMENT),
            "synonymtypedef" => self.header_definition(clause, tags::SYNONYM_TYPES, rdfs::LABEL),
            _ => {
                let statement = self.tagged(clause, tags::HEADER);
                self.say_annotated(statement, clause);
            }
        }
    }

    /// Maps the definition of a subset or of a type of synonym.
    fn header_definition(&mut self, clause: &Clause, parent: &str, described_by: &str) {
        let iri = self.context.iri(clause.value());
        let parent = self.property(parent);
        self.say_annotated(C::SubAnnotationPropertyOf.of([(&iri).into(), parent]), clause);
        if let Some(description) = clause.get(1) {
            let statement = self.note_about(&iri, described_by, in_language(description, clause));
            self.say(statement);
        }
        if let Some(scope) = clause.get(2).and_then(|word| tags::right_of(&tags::SCOPES, word)) {
            let statement = self.note_about(&iri, tags::SCOPE, Term::iri(scope));
            self.say(statement);
        }
    }

    fn entity(&mut self, clause: &Clause) {
        let statement = self.logical(clause).unwrap_or_else(|| self.tagged(clause, tags::ENTITY));
        self.say_annotated(statement, clause);
        if let ("alt_id", Some(kind)) = (&*clause.tag, self.kind) {
            let merged = self.context.iri(clause.value());
            self.say(Statement::declaration(kind, merged.clone()));
            for (property, value) in [
                (owl::DEPRECATED, boolean("true")),
                (tags::REPLACED_BY, (&self.subject).into()),
                (tags::OBSOLESCENCE_REASON, Term::iri(tags::TERMS_MERGED)),
            ] {
                self.say(C::AnnotationAssertion.of([Term::iri(property), (&merged).into(), value]));
            }
        }
    }

    /// Returns the axiom for a clause that is more than an annotation.
    fn logical(&mut self, clause: &Clause) -> Option<Statement> {
        use EntityKind::{AnnotationProperty, Class, NamedIndividual, ObjectProperty};
        let mut own = Term::from(&self.subject);
        if let (Some(Class), Some((relation, filler))) = (self.kind, general_subject(clause)) {
            let some = C::ObjectSomeValuesFrom.of([self.named(relation), self.named(filler)]);
            own = C::ObjectIntersectionOf.of([Term::Many(vec![own, some.into()])]).into();
        }
        let first = || self.named(clause.value());
        let second = || self.named(clause.get(1).unwrap_or_default());
        let both = |own| [Term::Many(vec![own, first()])];
        let chain = |a, b, implied| {
            let chain = C::ObjectPropertyChain.of([Term::Many(vec![a, b])]);
            C::SubObjectPropertyOf.of([chain.into(), implied])
        };
        let is_metadata = || self.context.metadata.contains(&self.context.iri(clause.value()));
        Some(match (self.kind?, clause.tag.as_str()) {
            (Class, "relationship") if !is_metadata() => {
                C::SubClassOf.of([own, self.restriction(clause)])
            }
            (NamedIndividual, "relationship") if !is_metadata() => {
                C::ObjectPropertyAssertion.of([first(), own, second()])
            }
            (_, "relationship") => self.about_subject(first(), second()),
            (Class, "is_a") => C::SubClassOf.of([own, first()]),
            (Class, "equivalent_to") => C::EquivalentClasses.of(both(own)),
            (Class, "disjoint_from") => C::DisjointClasses.of(both(own)),
            (NamedIndividual, "instance_of") => C::ClassAssertion.of([first(), own]),
            (AnnotationProperty, "is_a") => C::SubAnnotationPropertyOf.of([own, first()]),
            (ObjectProperty, "is_a") => C::SubObjectPropertyOf.of([own, first()]),
            (ObjectProperty, "equivalent_to") => C::EquivalentObjectProperties.of(both(own)),
            (ObjectProperty, "disjoint_from") => C::DisjointObjectProperties.of(both(own)),
            (ObjectProperty, "inverse_of") => C::InverseObjectProperties.of([own, first()]),
            (ObjectProperty, "domain") => C::ObjectPropertyDomain.of([own, first()]),
            (ObjectProperty, "range") => C::ObjectPropertyRange.of([own, first()]),
            (ObjectProperty, "transitive_over") => chain(own.clone(), first(), own),
            (ObjectProperty, "holds_over_chain") => chain(first(), second(), own),
            (ObjectProperty, "equivalent_to_chain") => {
                chain(first(), second(), own).annotated(vec![
                    C::Annotation.of([Term::iri(tags::IS_REVERSIBLE_CHAIN), plain("true")]),
                ])
            }
            (ObjectProperty, tag) if clause.value() == "true" => {
                tags::right_of(&tags::CHARACTERISTICS, tag)?.of([own])
            }
            _ => return None,
        })
    }

    /// Returns the annotation that any other clause makes.
    fn tagged(&mut self, clause: &Clause, table: &tags::Table) -> Statement {
        let (tag, text) = (clause.tag.as_str(), clause.value());
        let value = match (tag, tags::right_of(table, tag), clause.values.as_slice()) {
            ("property_value", _, [_, value, datatype @ ..]) => {
                let value = match datatype.first().map(|word| self.context.iri(&word.text)) {
                    None if !value.is_quoted => self.named(&value.text),
                    Some(datatype) if datatype != *xsd::STRING => {
                        Literal::typed(&*value.text, datatype).into()
                    }
                    _ => in_language(&value.text, clause),
                };
                return self.about_subject(self.named(text), value);
            }
            ("synonym", Some(_), _) => return self.synonym(clause),
            ("subset", ..) => self.named(text),
            (_, Some(Shape::Flag), _) => boolean(text),
            (_, _, [a, b]) if tag != "xref" => plain(&format!("{} {}", a.text, b.text)),
            _ => in_language(text, clause),
        };
        let property = self.property(tags::property(tag));
        self.about_subject(property, value)
    }

    fn synonym(&mut self, clause: &Clause) -> Statement {
        let scope = clause.get(1).and_then(|it| tags::right_of(&tags::SCOPES, it));
        let kind = clause.get(if scope.is_some() { 2 } else { 1 });
        let default = || tags::right_of(&tags::SCOPES, self.context.synonym_scopes.get(kind?)?);
        let scope = scope.or_else(default);
        let kind = kind.map(|id| self.annotation(tags::SYNONYM_TYPE, self.named(id)));
        let property = self.property(scope.unwrap_or(obo_in_owl::HAS_RELATED_SYNONYM));
        self.about_subject(property, in_language(clause.value(), clause))
            .annotated(Vec::from_iter(kind))
    }

    fn definition<'c>(&mut self, operator: C, clauses: impl Iterator<Item = &'c Clause>) {
        let mut operands = Vec::new();
        let mut annotations = Vec::new();
        for clause in clauses {
            operands.push(match clause.get(1) {
                Some(_) => self.restriction(clause),
                None => self.named(clause.value()),
            });
            for annotation in self.annotations(clause) {
                if !annotations.contains(&annotation) {
                    annotations.push(annotation);
                }
            }
        }
        let both = vec![(&self.subject).into(), operator.of([Term::Many(operands)]).into()];
        self.say(C::EquivalentClasses.of([Term::Many(both)]).annotated(annotations));
    }

    fn restriction(&self, clause: &Clause) -> Term {
        let relation = self.context.iri(clause.value());
        let filler = self.named(clause.get(1).unwrap_or_default());
        let count = |key| clause.qualifier(key).and_then(|it| it.parse::<u32>().ok());
        let is_set = |key| clause.qualifier(key) == Some("true");
        let simple = |it: C| Term::from(it.of([(&relation).into(), filler.clone()]));
        let counted = |constructor: C, n| {
            constructor.of([Term::Count(n), (&relation).into(), filler.clone()]).into()
        };
        let and = |a, b| C::ObjectIntersectionOf.of([Term::Many(vec![a, b])]).into();
        match (count("cardinality"), count("minCardinality"), count("maxCardinality")) {
            (Some(0), ..) | (None, _, Some(0)) => {
                let others = C::ObjectComplementOf.of([filler.clone()]);
                C::ObjectAllValuesFrom.of([(&relation).into(), others.into()]).into()
            }
            (Some(exact), ..) => counted(C::ObjectExactCardinality, exact),
            (_, Some(least), Some(most)) => {
                and(counted(C::ObjectMinCardinality, least), counted(C::ObjectMaxCardinality, most))
            }
            (_, Some(least), _) => counted(C::ObjectMinCardinality, least),
            (_, _, Some(most)) => counted(C::ObjectMaxCardinality, most),
            _ if is_set("all_only") && is_set("all_some") => {
                and(simple(C::ObjectSomeValuesFrom), simple(C::ObjectAllValuesFrom))
            }
            _ if is_set("all_only") => simple(C::ObjectAllValuesFrom),
            _ if self.context.class_level.contains(&relation) => simple(C::ObjectHasValue),
            _ => simple(C::ObjectSomeValuesFrom),
        }
    }
}
