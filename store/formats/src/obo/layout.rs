//! Finds a place for each statement: a stanza, the header, or else `owl-axioms`.

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor as C, EntityKind, Fingerprint, Iri, Literal, Statement, Term};

use super::{
    clause::Clause,
    context::{Context, xref_rank},
    meaning::{is_implied, meanings, vocabulary},
    owl_api::Dialect,
    spelling::{Proposal, Speller},
    stanza::{Kind, Stanza},
    tags::{self, Shape},
};

/// The new clauses of a stanza.
#[derive(Debug)]
pub struct Draft {
    pub kind: Kind,
    pub id: String,
    pub clauses: Vec<Clause>,
    /// The tags of [`tags::SINGLE`] that the stanza already has, and so cannot take again.
    pub taken: Vec<&'static str>,
}

impl Draft {
    pub fn new(kind: Kind, id: &str) -> Self {
        Self { kind, id: id.to_owned(), clauses: Vec::new(), taken: Vec::new() }
    }

    pub fn take(&mut self, tag: &str) {
        if !self.taken.contains(&tag) {
            self.taken.extend(tags::SINGLE.iter().find(|it| **it == tag));
        }
    }

    pub fn name(&self) -> Option<&str> {
        self.clauses.iter().find(|it| it.tag == "name").map(Clause::value)
    }

    /// Returns the id in a clause whose name a `!` comment may repeat.
    fn reference<'c>(&self, clause: &'c Clause) -> Option<&'c str> {
        let shape = tags::right_of(self.kind.tags(), &clause.tag);
        let is_reference = matches!(shape, Some(Shape::Words(..)))
            && !matches!(&*clause.tag, "property_value" | "replaced_by" | "consider");
        clause.values.last().filter(|it| is_reference && !it.is_quoted).map(|it| &*it.text)
    }

    pub fn references(&self) -> impl Iterator<Item = &str> {
        self.clauses.iter().filter_map(|it| self.reference(it))
    }

    /// Returns the text of the stanza, without its last line end. `name_of` gives the name to
    /// repeat after an id.
    pub fn to_text<'n>(&self, name_of: &impl Fn(&str) -> Option<&'n str>) -> String {
        let table = self.kind.tags();
        let line = |clause: &Clause| clause.to_line(table, Dialect::Plain);
        let mut clauses: Vec<_> = self.clauses.iter().map(|it| (it, line(it))).collect();
        clauses.sort_by_cached_key(|(clause, line)| {
            let is_differentia = clause.tag == "intersection_of" && clause.values.len() > 1;
            let rank = tags::rank(table, &clause.tag);
            (rank, is_differentia, line.to_lowercase(), line.clone(), clause.language.clone())
        });
        let mut lines = Vec::new();
        if self.kind != Kind::Header {
            lines.extend([self.kind.heading().to_owned(), line(&Clause::new("id").bare(&self.id))]);
        }
        for (clause, mut line) in clauses {
            if let Some(name) = self.reference(clause).and_then(name_of) {
                line.extend([" ! ", &name.replace(['\n', '\r'], " ")]);
            }
            lines.push(line);
            lines.extend(clause.language_line());
        }
        lines.join("\n")
    }
}

/// Returns a key by which to choose among several texts for a tag such as `name`. The least key
/// wins: a text without a language, or else an English one.
pub fn text_preference(text: &Literal) -> (bool, bool, &str) {
    let is_english =
        |tag: &str| tag.split('-').next().is_some_and(|it| it.eq_ignore_ascii_case("en"));
    (text.language().is_some(), !text.language().is_some_and(is_english), &text.lexical)
}

/// Returns the kind of stanza that each entity would get, judging by `statements`.
pub fn stanza_kinds<'s>(statements: impl Iterator<Item = &'s Statement>) -> HashMap<Iri, Kind> {
    let mut kinds = HashMap::default();
    for statement in statements {
        let (kind, iri) = match (statement.constructor, statement.args.as_slice()) {
            (C::Declaration, [Term::Kind(kind), Term::Iri(iri)]) => match kind {
                EntityKind::Class => (Kind::Term, iri),
                EntityKind::ObjectProperty => (Kind::Typedef, iri),
                EntityKind::NamedIndividual => (Kind::Instance, iri),
                _ => continue,
            },
            (C::SubClassOf, [Term::Iri(iri), _]) => (Kind::Term, iri),
            (C::AnnotationAssertion, [property, Term::Iri(iri), _])
                if property.is_iri(tags::IS_METADATA) =>
            {
                (Kind::Typedef, iri)
            }
            _ => continue,
        };
        kinds.entry(iri.clone()).and_modify(|old: &mut Kind| *old = kind.min(*old)).or_insert(kind);
    }
    kinds
}

pub struct Layout<'a> {
    speller: Speller<'a>,
    /// The kind of each stanza that may be added.
    kinds: HashMap<Iri, Kind>,
    /// Every statement of the ontology. A clause must make no other statements, except implied
    /// ones.
    held: HashSet<Fingerprint>,
    described: HashSet<Iri>,
    /// The statements that the file makes so far.
    pub said: HashSet<Fingerprint>,
    /// The statements that the new clauses make.
    pub placed: HashSet<Fingerprint>,
    /// The stanzas to prefer for an axiom that could go into either of two.
    pub preferred: HashSet<Iri>,
    pub header: Draft,
    pub stanzas: HashMap<Iri, Draft>,
    unplaced: Vec<&'a Statement>,
}

impl<'a> Layout<'a> {
    pub fn new(
        context: &'a Context,
        kinds: HashMap<Iri, Kind>,
        held: HashSet<Fingerprint>,
    ) -> Self {
        Self {
            speller: Speller { context, descriptions: HashMap::default() },
            kinds,
            held,
            described: HashSet::default(),
            said: HashSet::default(),
            placed: HashSet::default(),
            preferred: HashSet::default(),
            header: Draft::new(Kind::Header, ""),
            stanzas: HashMap::default(),
            unplaced: Vec::new(),
        }
    }

    pub fn place(&mut self, mut statements: Vec<&'a Statement>) {
        // Clauses that make several statements are chosen first. No choice depends on the order of
        // the input.
        statements.sort_by_cached_key(|&statement| {
            let text = statement.args.last().and_then(Term::as_literal).map(text_preference);
            let says_more = statement.constructor == C::SubAnnotationPropertyOf
                || statement
                    .args
                    .first()
                    .is_some_and(|statement| statement.is_iri(tags::ALTERNATIVE_ID));
            (!says_more, text, statement.fingerprint())
        });
        let of = |constructor| {
            statements.iter().copied().filter(move |it| it.constructor == constructor)
        };
        let defined: HashSet<_> =
            of(C::SubAnnotationPropertyOf).map(|axiom| &axiom.args[0]).collect();
        self.speller.descriptions.clear();
        for statement in of(C::AnnotationAssertion).filter(|axiom| defined.contains(&axiom.args[1]))
        {
            self.speller.descriptions.entry(&statement.args[1]).or_default().push(statement);
        }
        for statement in statements {
            let wanted = statement.fingerprint();
            if !self.said.contains(&wanted) {
                let mut proposals = self.speller.proposals(statement);
                proposals.sort_by_key(|it| !it.owner.is_some_and(|it| self.preferred.contains(it)));
                if !proposals.into_iter().any(|proposal| self.accept(proposal, wanted).is_some()) {
                    self.unplaced.push(statement);
                }
            }
        }
    }

    /// Records the statements that another part of the file makes.
    pub fn note_said(&mut self, said: &HashSet<Fingerprint>) {
        self.said.extend(said.iter().filter(|it| self.held.contains(it)));
    }

    /// Takes out the statements that only `owl-axioms` can hold.
    pub fn leftovers(&mut self) -> Vec<&'a Statement> {
        self.unplaced.drain(..).filter(|it| self.said.insert(it.fingerprint())).collect()
    }

    /// Adds the clauses if their text reads as `wanted`.
    fn accept(&mut self, proposal: Proposal, wanted: Fingerprint) -> Option<()> {
        let (Proposal { owner, clauses }, context) = (proposal, self.speller.context);
        let fresh = match owner {
            Some(iri) if !self.stanzas.contains_key(iri) => {
                Some(Draft::new(*self.kinds.get(iri)?, &context.id(iri)?))
            }
            _ => None,
        };
        let draft =
            fresh.as_ref().or(owner.map_or(Some(&self.header), |it| self.stanzas.get(it)))?;
        let is_barred = |clause: &Clause| {
            draft.taken.contains(&&*clause.tag)
                || self.misleads(draft, clause)
                || context.is_cautious && is_refused(draft.kind, clause)
        };
        if clauses.iter().any(is_barred) {
            return None;
        }

        let (table, id) = (draft.kind.tags(), owner.map(|_| Clause::new("id").bare(&draft.id)));
        let reread = id.iter().chain(&clauses).map(|clause| {
            let read = Clause::parse(&clause.to_line(table, Dialect::Plain), table).ok()?;
            Some(Clause { language: clause.language.clone(), ..read })
        });
        let mut meanings =
            meanings(&Stanza::new(draft.kind, reread.collect::<Option<_>>()?), context);
        meanings.retain(|it| !it.clauses.is_empty());
        let mut says = Vec::new();
        for statement in meanings.iter().flat_map(|meaning| &meaning.statements) {
            let fingerprint = statement.fingerprint();
            (self.held.contains(&fingerprint) || is_implied(statement))
                .then(|| says.push(fingerprint))?;
        }
        says.contains(&wanted).then(|| self.said.extend(&says))?;
        self.placed.extend(says);

        for property in meanings.iter().flat_map(|meaning| &meaning.properties) {
            if self.described.insert(property.clone()) {
                self.said.extend(vocabulary(property).map(|meaning| meaning.fingerprint()));
            }
        }
        self.stanzas.extend(owner.cloned().zip(fresh));
        let draft = owner.map_or(Some(&mut self.header), |it| self.stanzas.get_mut(it))?;
        clauses.iter().for_each(|clause| draft.take(&clause.tag));
        draft.clauses.extend(clauses);
        Some(())
    }

    /// Whether `clause` would change what other lines mean.
    fn misleads(&self, draft: &Draft, clause: &Clause) -> bool {
        let context = self.speller.context;
        let (own, is_true) = (|| context.iri(&draft.id), clause.value() == "true");
        match (draft.kind, clause.tag.as_str()) {
            (Kind::Header, "owl-axioms") => true,
            (Kind::Header, "idspace") => context.idspaces.get(clause.value()) != clause.get(1),
            (Kind::Header, "ontology") => context.ontology.as_deref() != clause.get(0),
            (Kind::Typedef, "xref") if !draft.id.contains(':') && clause.value().contains(':') => {
                let own_prefix = own().local_name().replacen('_', ":", 1);
                let is_harmless = context.iri(clause.value()) == own()
                    || xref_rank(clause.value()) > xref_rank(&own_prefix);
                !(context.is_shorthand(&draft.id) && is_harmless)
            }
            // The OWL API drops this line, but it reads the same statement from a `property_value`.
            (Kind::Typedef, "relationship") => true,
            (Kind::Typedef, "is_metadata_tag") => is_true != context.metadata.contains(&own()),
            (Kind::Typedef, "is_class_level") => is_true != context.class_level.contains(&own()),
            _ => false,
        }
    }
}

/// Whether the OWL API refuses a file with this line.
fn is_refused(kind: Kind, clause: &Clause) -> bool {
    let shape = clause.value().bytes().map(|it| if it.is_ascii_digit() { b'0' } else { it });
    clause.xrefs.iter().any(|it| !it.qualifiers.is_empty())
        || match (kind, &*clause.tag) {
            (Kind::Header, "date") => !shape.eq(*b"00:00:0000 00:00"),
            (_, "namespace") => clause.value().contains([' ', '\t']),
            (Kind::Term | Kind::Typedef, "instance_of") => true,
            (Kind::Term, "is_a" | "is_anonymous" | "is_obsolete") => false,
            // These tags belong to typedefs.
            (Kind::Term, tag) => {
                tag.starts_with("is_")
                    || tag.starts_with("expand_")
                    || tag.contains("_over")
                    || matches!(tag, "domain" | "range" | "inverse_of" | "equivalent_to_chain")
            }
            _ => false,
        }
}
