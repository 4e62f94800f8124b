//! RDFS entailment on the rule engine, by section 9 of RDF 1.1 Semantics.

use foldhash::HashMap;
use roost_model::{
    Action, Constructor as C, EntityKind, Iri, Literal, Progress, Statement, Term,
    vocab::{self, owl, rdf, rdfs, xsd},
};

use crate::{
    Engine, EngineOutput, Individual, Name, Names, Result, Signature, Step, Support, Value,
    data::ValueSpace,
    rules::{Argument, Datum, Materialisation, NO_AXIOM, Node, Rule, Triple},
};

/// The entailment rules. `denotes` links a recognised datatype to its value space.
#[rustfmt::skip]
const RULES: &[(&str, &str)] = &[
    ("rdfD1",  "?d denotes ?r, ?v type Literal, ?v within ?r -> ?v type ?d"),
    ("rdfD2",  "?x ?p ?y -> ?p type Property"),
    ("rdfs1",  "?d denotes ?r -> ?d type Datatype"),
    ("rdfs2",  "?p domain ?c, ?x ?p ?y -> ?x type ?c"),
    ("rdfs3",  "?p range ?c, ?x ?p ?y -> ?y type ?c"),
    ("rdfs4",  "Resource isAskedFor ?any, ?x ?p ?y -> ?x type Resource, ?y type Resource"),
    ("rdfs5",  "?p subPropertyOf ?q, ?q subPropertyOf ?r -> ?p subPropertyOf ?r"),
    ("rdfs6",  "?p type Property -> ?p subPropertyOf ?p"),
    ("rdfs7",  "?p subPropertyOf ?q, ?p != ?q, ?x ?p ?y -> ?x ?q ?y"),
    ("rdfs8",  "Resource isAskedFor ?any, ?c type Class -> ?c subClassOf Resource"),
    ("rdfs9",  "?c subClassOf ?d, ?x type ?c -> ?x type ?d"),
    ("rdfs10", "?c type Class -> ?c subClassOf ?c"),
    ("rdfs11", "?c subClassOf ?d, ?d subClassOf ?e -> ?c subClassOf ?e"),
    ("rdfs12", "?p type ContainerMembershipProperty -> ?p subPropertyOf member"),
    ("rdfs13", "?d type Datatype -> ?d subClassOf Literal"),
    ("datatype clash", "?d denotes ?r, ?v type ?d, ?v outside ?r -> false"),
    ("ill-typed literal", "?v isIllTyped ?any -> false"),
];

/// The axiomatic triples: each property with its domain and its range.
const PROPERTIES: [[&str; 3]; 16] = [
    ["type", "Resource", "Class"],
    ["domain", "Property", "Class"],
    ["range", "Property", "Class"],
    ["subPropertyOf", "Property", "Property"],
    ["subClassOf", "Class", "Class"],
    ["subject", "Statement", "Resource"],
    ["predicate", "Statement", "Resource"],
    ["object", "Statement", "Resource"],
    ["member", "Resource", "Resource"],
    ["first", "List", "Resource"],
    ["rest", "List", "List"],
    ["seeAlso", "Resource", "Resource"],
    ["isDefinedBy", "Resource", "Resource"],
    ["comment", "Resource", "Literal"],
    ["label", "Resource", "Literal"],
    ["value", "Resource", "Resource"],
];

const OTHERS: [[&str; 3]; 7] = [
    ["nil", "type", "List"],
    ["Alt", "subClassOf", "Container"],
    ["Bag", "subClassOf", "Container"],
    ["Seq", "subClassOf", "Container"],
    ["ContainerMembershipProperty", "subClassOf", "Property"],
    ["isDefinedBy", "subPropertyOf", "seeAlso"],
    ["Datatype", "subClassOf", "Class"],
];

const IN_RDF: &str =
    "type Property Statement subject predicate object first rest List nil value Alt Bag Seq";

fn word(names: &mut Names, word: &str) -> Node {
    let namespace =
        if IN_RDF.split(' ').any(|known| known == word) { rdf::NAMESPACE } else { rdfs::NAMESPACE };
    names.of(&Iri::new([namespace, word].concat())).0
}

/// Returns the statement as a single triple, if RDFS has the vocabulary for it.
fn as_triple(statement: &Statement) -> Option<[Term; 3]> {
    let (subject, predicate, object) = match (statement.constructor, statement.args.as_slice()) {
        (C::OtherTriple, [s, p, o])
        | (
            C::AnnotationAssertion | C::ObjectPropertyAssertion | C::DataPropertyAssertion,
            [p, s, o],
        ) => (s, p.as_iri()?.as_str(), o.clone()),
        (C::Declaration | C::RdfsDeclaration, [Term::Kind(kind), entity]) => {
            let class = match kind {
                EntityKind::Class => rdfs::CLASS,
                EntityKind::Datatype => rdfs::DATATYPE,
                EntityKind::NamedIndividual => rdfs::RESOURCE,
                _ => rdf::PROPERTY,
            };
            (entity, rdf::TYPE, Term::iri(class))
        }
        (C::ClassAssertion, [class, member]) => (member, rdf::TYPE, class.clone()),
        (C::SubClassOf, [a, b]) => (a, rdfs::SUB_CLASS_OF, b.clone()),
        (C::SubObjectPropertyOf | C::SubDataPropertyOf | C::SubAnnotationPropertyOf, [a, b]) => {
            (a, rdfs::SUB_PROPERTY_OF, b.clone())
        }
        (C::ObjectPropertyDomain | C::DataPropertyDomain | C::AnnotationPropertyDomain, [a, b]) => {
            (a, rdfs::DOMAIN, b.clone())
        }
        (C::ObjectPropertyRange | C::DataPropertyRange | C::AnnotationPropertyRange, [a, b]) => {
            (a, rdfs::RANGE, b.clone())
        }
        _ => return None,
    };
    let is_simple = subject.as_construct().is_none() && object.as_construct().is_none();
    is_simple.then(|| [subject.clone(), Term::iri(predicate), object])
}

/// Returns whether RDFS captures the whole meaning of the statement.
pub(crate) fn is_rdfs(statement: &Statement) -> bool {
    let is_of_owl = |term: &Term| {
        term.as_iri().is_some_and(|iri| {
            iri.starts_with(owl::NAMESPACE)
                && !vocab::built_in_kinds(iri).contains(EntityKind::AnnotationProperty)
        })
    };
    as_triple(statement).is_some_and(|all| !all.iter().any(is_of_owl))
}

pub(crate) struct Rdfs {
    triples: Materialisation,
    axioms: u32,
    /// The nodes of the vocabulary that the code refers to.
    words: HashMap<&'static str, Node>,
}

impl Rdfs {
    pub fn new(names: &mut Names) -> Self {
        let mut triples = Materialisation::new(None);
        for (name, text) in RULES {
            Rule::parse(name, text, |term| Some(word(names, term)))
                .map(|rule| triples.add_rule(rule));
        }
        // The fact that everything is a resource is derived only if a statement mentions
        // `rdfs:Resource`.
        let pairs = PROPERTIES.iter().flat_map(|[property, domain, range]| {
            [[*property, "domain", *domain], [*property, "range", *range]]
        });
        let (trivial, informative): (Vec<_>, Vec<_>) =
            pairs.partition(|triple| triple[2] == "Resource");
        for triple in informative.into_iter().chain(OTHERS) {
            triples.assert(triple.map(|it| word(names, it)), NO_AXIOM);
        }
        for [property, predicate, class] in trivial {
            let text = format!("Resource isAskedFor ?any -> {property} {predicate} {class}");
            Rule::parse("axiom", &text, |term| Some(word(names, term)))
                .map(|rule| triples.add_rule(rule));
        }
        let words = "type subClassOf Literal Resource denotes isAskedFor isIllTyped ContainerMembershipProperty";
        Self {
            triples,
            axioms: 0,
            words: words.split(' ').map(|term| (term, word(names, term))).collect(),
        }
    }

    /// Adds a rule that derives a contradiction if all `goals` hold, whatever their blank nodes
    /// stand for.
    pub fn deny(&mut self, names: &mut Names, goals: &[Statement]) {
        let mut rule = Rule { name: "goal", ..Rule::default() };
        let mut blanks = Vec::new();
        let mut given = Vec::new();
        for triple in goals.iter().filter_map(as_triple) {
            rule.body.push(triple.map(|term| match term {
                Term::Blank(node) => Argument::Variable(
                    blanks.iter().position(|known| *known == node).unwrap_or_else(|| {
                        blanks.push(node);
                        blanks.len() - 1
                    }),
                ),
                other => Argument::Constant(self.node(names, &other, &mut given)),
            }));
        }
        for triple in given.into_iter().filter(|triple| triple[1] != self.words["isIllTyped"]) {
            self.triples.assert(triple, NO_AXIOM);
        }
        self.triples.add_rule(rule);
    }

    /// Returns the node of `term`, and adds to `given` the triples that hold wherever the term is
    /// mentioned.
    fn node(&mut self, names: &mut Names, term: &Term, given: &mut Vec<Triple>) -> Node {
        let words = &self.words;
        let values = &mut self.triples.values;
        if let Some(literal) = term.as_literal() {
            // RDF, unlike XML, does not trim whitespace from a value.
            let is_padded =
                literal.number().is_some() && literal.lexical.trim() != &*literal.lexical;
            let value =
                if is_padded { Value::IllTyped(literal.clone()) } else { Value::of(literal) };
            let predicate = match value {
                Value::IllTyped(_) => Some("isIllTyped"),
                _ => value.is_known().then_some("type"),
            };
            let node = values.node(Datum::Value(value));
            given.extend(predicate.map(|term| [node, words[term], words["Literal"]]));
            return node;
        }
        let node = names.of_term(term).0;
        let Some(iri) = term.as_iri().filter(|iri| iri.starts_with("http://www.w3.org/")) else {
            return node;
        };
        if iri == rdfs::RESOURCE {
            given.push([node, words["isAskedFor"], node]);
        } else if iri
            .strip_prefix(rdf::NAMESPACE)
            .and_then(|local| local.strip_prefix('_'))
            .is_some_and(|digits| digits.parse::<u64>().is_ok())
        {
            given.push([node, words["type"], words["ContainerMembershipProperty"]]);
        } else if let Some(space) = ValueSpace::named(iri).filter(|space| *space != ValueSpace::Any)
        {
            given.push([node, words["denotes"], values.node(Datum::Range(term.clone()))]);
            // A datatype is not empty, so it cannot be a subclass of a disjoint datatype. A sample
            // value exposes that.
            let samples = [
                Literal::typed("1", xsd::INTEGER),
                Literal::plain("a"),
                Literal::typed("true", xsd::BOOLEAN),
            ];
            let sample = samples.iter().map(Value::of).find(|value| space.contains(value));
            given.extend(
                sample.map(|value| [values.node(Datum::Value(value)), words["type"], node]),
            );
        }
        node
    }

    fn term(&self, node: Node, names: &Names) -> Option<Term> {
        match self.triples.values.datum(node) {
            Some(Datum::Value(value)) => Some(value.literal().into()),
            Some(Datum::Range(_) | Datum::Tuple(_)) => None,
            None => Some(names.term(Name(node))),
        }
    }
}

impl Engine for Rdfs {
    fn change(&mut self, names: &mut Names, action: Action, axiom: &Statement) -> Support {
        let number = self.axioms;
        let mut given = Vec::new();
        self.axioms += 1;
        let Some(terms) = as_triple(axiom) else { return Support::Partial };
        let asserted = terms.map(|term| self.node(names, &term, &mut given));
        for (triple, number) in
            given.into_iter().map(|triple| (triple, NO_AXIOM)).chain([(asserted, number)])
        {
            match action {
                Action::Add => _ = self.triples.assert(triple, number),
                Action::Remove if self.triples.retract(triple) => {}
                Action::Remove => return Support::OutOfSync,
            }
        }
        Support::of(is_rdfs(axiom))
    }

    fn unsupported_axioms(&self) -> Vec<Statement> {
        Vec::new()
    }

    fn is_consistent(&mut self, _: &mut Names, progress: &Progress) -> Result<bool> {
        Ok(self.triples.run(progress)?)
    }

    fn infer(
        &mut self,
        names: &mut Names,
        signature: &Signature,
        progress: &Progress,
    ) -> Result<Option<EngineOutput>> {
        progress.begin("Applying the rules", 1);
        if !self.triples.run(progress)? {
            return Ok(None);
        }
        let is_user_name = |node: &Node| {
            (*node as usize) < names.count()
                && !names.is_blank(Name(*node))
                && !vocab::is_reserved(names.iri(Name(*node)))
        };
        let above = |node, word| {
            self.triples.objects(node, self.words[word]).filter(is_user_name).map(Name).collect()
        };
        let classes =
            signature.classes.iter().map(|class| (*class, above(class.0, "subClassOf"))).collect();
        let mut individuals = HashMap::<Node, Individual>::default();
        let new = |node: Node| Individual { names: vec![Name(node)], ..Individual::default() };
        individuals.extend(signature.individuals.iter().map(|name| (name.0, new(name.0))));
        let typing = self.words["type"];
        for [subject, predicate, object] in self.triples.triples().filter(|triple| {
            (triple[1] == typing && is_user_name(&triple[2]) || is_user_name(&triple[1]))
                && is_user_name(&triple[0])
        }) {
            let individual = individuals.entry(subject).or_insert_with(|| new(subject));
            match self.triples.values.value(object) {
                _ if predicate == typing => individual.types.push(Name(object)),
                Some(value) => individual.values.push((Name(predicate), value.clone())),
                None => individual
                    .links
                    .extend(is_user_name(&object).then_some((Name(predicate), Name(object)))),
            }
        }
        Ok(Some(EngineOutput {
            facts: Vec::new(),
            classes,
            individuals: individuals.into_values().collect(),
            is_all: true,
        }))
    }

    fn proof(&self, names: &Names) -> Vec<Step> {
        self.triples.proof(|triple| {
            let [subject, predicate, object] = triple.map(|node| self.term(node, names));
            let subject = subject.filter(|it| it.as_literal().is_none())?;
            let predicate = predicate?;
            let object = object?;
            Some(match predicate.as_iri()?.as_str() {
                _ if object.as_literal().is_some() => {
                    C::DataPropertyAssertion.of([predicate, subject, object])
                }
                rdf::TYPE => C::ClassAssertion.of([object, subject]),
                rdfs::SUB_CLASS_OF => C::SubClassOf.of([subject, object]),
                _ => C::OtherTriple.of([subject, predicate, object]),
            })
        })
    }
}

#[cfg(test)]
#[test]
fn every_rule_is_well_formed() {
    let names = &mut Names::default();
    for (name, text) in RULES {
        let rule = Rule::parse(name, text, |term| Some(word(names, term)));
        assert!(rule.is_some_and(|rule| Materialisation::default().add_rule(rule)), "{text}");
    }
}
