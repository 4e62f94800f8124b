//! Proposes clauses for a statement. The proposals are guesses, which the caller checks by reading
//! them.

use foldhash::HashMap;
use roost_model::{
    Construct, Constructor as C, Iri, Prefixes, Statement, Term,
    vocab::{self, rdfs, xsd},
};

use super::{
    clause::Clause,
    context::Context,
    owl_api::Dialect,
    tags::{self, Shape, Table},
};

/// Clauses for the stanza of `owner`, or else for the header.
pub struct Proposal<'s> {
    pub owner: Option<&'s Iri>,
    pub clauses: Vec<Clause>,
}

pub struct Speller<'a> {
    pub context: &'a Context,
    /// Where to look for the description of a subset or of a type of synonym.
    pub descriptions: HashMap<&'a Term, Vec<&'a Statement>>,
}

fn text(term: &Term) -> Option<&str> {
    term.as_literal().map(|literal| &*literal.lexical)
}

fn in_language_of(text: &Term, clause: Clause) -> Clause {
    let language = text.as_literal().and_then(|literal| literal.language()).map(str::to_owned);
    Clause { language, ..clause }
}

/// Returns both orders of a pair. The lesser IRI comes first, because the OWL API puts the axiom
/// into its stanza.
fn either_way(pair: &[Term]) -> Vec<(&Term, &Term)> {
    match pair {
        [a, b] => vec![(a.min(b), a.max(b)), (a.max(b), a.min(b))],
        _ => Vec::new(),
    }
}

impl Speller<'_> {
    /// Returns the proposals for a statement, with the best one first.
    pub fn proposals<'s>(&self, statement: &'s Statement) -> Vec<Proposal<'s>> {
        let annotated = |clauses: Vec<Clause>| -> Option<Vec<Clause>> {
            clauses.into_iter().map(|it| self.annotated(it, &statement.annotations)).collect()
        };
        let in_header = self.in_header(statement).into_iter().map(|clauses| (None, clauses));
        let in_stanzas = self.in_stanzas(statement).into_iter();
        in_header
            .chain(in_stanzas.map(|(owner, clauses)| (Some(owner), clauses)))
            .filter_map(|(owner, clauses)| Some(Proposal { owner, clauses: annotated(clauses)? }))
            .collect()
    }

    fn id(&self, term: &Term) -> Option<String> {
        self.context.id(term.as_iri()?)
    }

    fn naming(&self, tag: &str, terms: &[&Term]) -> Option<Clause> {
        terms.iter().try_fold(Clause::new(tag), |clause, term| Some(clause.bare(self.id(term)?)))
    }

    fn in_header(&self, statement: &Statement) -> Vec<Vec<Clause>> {
        let clause = match (statement.constructor, statement.args.as_slice()) {
            (C::OntologyId, [Term::Iri(iri), version]) => {
                let name = Clause::new("ontology").bare(Context::ontology_name(iri));
                let version = version.as_iri().map(|it| self.context.version_name(it));
                let version = version.map(|it| Clause::new("data-version").bare(it));
                return vec![version.into_iter().chain([name]).collect()];
            }
            (C::OntologyAnnotation, [Term::Iri(property), value]) => {
                return self.notes(tags::HEADER, property, value).map(|it| vec![it]).collect();
            }
            (C::Prefix, [Term::Text(name), Term::Text(namespace)]) => {
                let is_valid = !name.is_empty() && Prefixes::is_valid_name(name);
                is_valid.then(|| Clause::new("idspace").bare(&**name).bare(&**namespace))
            }
            (C::Import, [Term::Iri(iri)]) => Some(Clause::new("import").bare(iri.as_str())),
            (C::SubAnnotationPropertyOf, [own, parent]) => self.header_definition(own, parent),
            _ => None,
        };
        clause.into_iter().map(|it| vec![it]).collect()
    }

    fn header_definition(&self, own: &Term, parent: &Term) -> Option<Clause> {
        let find = |property| {
            let mut about_it = self.descriptions.get(own)?.iter();
            about_it.find(|it| it.args[0].is_iri(property)).map(|it| &it.args[2])
        };
        let described = |tag, property| {
            let description = find(property)?;
            Some(in_language_of(description, self.naming(tag, &[own])?.quoted(text(description)?)))
        };
        match parent.as_iri()?.as_str() {
            tags::SUBSETS => described("subsetdef", rdfs::COMMENT),
            tags::SYNONYM_TYPES => {
                let clause = described("synonymtypedef", rdfs::LABEL)?;
                let scope = find(tags::SCOPE).and_then(Term::as_iri);
                let scope = scope.and_then(|it| tags::left_of(&tags::SCOPES, it.as_str()));
                Some(scope.into_iter().fold(clause, Clause::bare))
            }
            _ => None,
        }
    }

    fn in_stanzas<'s>(&self, statement: &'s Statement) -> Vec<(&'s Iri, Vec<Clause>)> {
        let one = |own: &'s Term, clause: Option<Clause>| Some((own.as_iri()?, vec![clause?]));
        let simple = |own, tag, other| one(own, self.naming(tag, &[other]));
        let mutual = |tag, pair: &'s [Term]| {
            either_way(pair).into_iter().filter_map(|(a, b)| simple(a, tag, b)).collect()
        };
        let only = match (statement.constructor, statement.args.as_slice()) {
            // The `id` line of a stanza makes these statements.
            (C::Declaration, [_, Term::Iri(own)]) => Some((own, Vec::new())),
            (C::AnnotationAssertion, [Term::Iri(property), Term::Iri(own), value]) => {
                let by_id = [tags::ID, tags::SHORTHAND].contains(&property.as_str()).then(Vec::new);
                let notes = self.notes(tags::ENTITY, property, value).map(|it| vec![it]);
                return by_id.into_iter().chain(notes).map(|it| (own, it)).collect();
            }
            (C::SubClassOf, [sub, parent]) => self.subclass(sub, parent),
            (C::EquivalentClasses, [Term::Many(pair)]) => {
                let defined =
                    |(own, other): (&'s Term, _)| Some((own.as_iri()?, self.definition(other)?));
                return either_way(pair).into_iter().filter_map(defined).collect();
            }
            (C::EquivalentObjectProperties, [Term::Many(pair)]) => {
                return mutual("equivalent_to", pair);
            }
            (C::DisjointClasses | C::DisjointObjectProperties, [Term::Many(pair)]) => {
                return mutual("disjoint_from", pair);
            }
            (C::InverseObjectProperties, [a, b]) => {
                let both = [simple(a, "inverse_of", b), simple(b, "inverse_of", a)];
                return both.into_iter().flatten().collect();
            }
            (C::SubObjectPropertyOf, [Term::Construct(chain), own]) => {
                let is_reversible =
                    |annotation: &Construct| annotation.args[0].is_iri(tags::IS_REVERSIBLE_CHAIN);
                match chain.args[0].members() {
                    [a, b] if statement.annotations.iter().any(is_reversible) => {
                        one(own, self.naming("equivalent_to_chain", &[a, b]))
                    }
                    [a, b] if a == own => simple(own, "transitive_over", b),
                    [a, b] => one(own, self.naming("holds_over_chain", &[a, b])),
                    _ => None,
                }
            }
            (C::SubObjectPropertyOf | C::SubAnnotationPropertyOf, [own, parent]) => {
                simple(own, "is_a", parent)
            }
            (C::ObjectPropertyDomain, [own, class]) => simple(own, "domain", class),
            (C::ObjectPropertyRange, [own, class]) => simple(own, "range", class),
            (C::ClassAssertion, [class, own]) => simple(own, "instance_of", class),
            (C::ObjectPropertyAssertion, [property, own, value]) => {
                one(own, self.naming("relationship", &[property, value]))
            }
            (constructor, [own]) => {
                let tag = tags::left_of(&tags::CHARACTERISTICS, constructor);
                one(own, tag.map(|tag| Clause::new(tag).bare("true")))
            }
            _ => None,
        };
        Vec::from_iter(only)
    }

    /// Returns the ways to write an annotation: under a tag of its own, and as a `property_value`.
    fn notes(&self, table: &Table, property: &Iri, value: &Term) -> impl Iterator<Item = Clause> {
        let tagged = tags::standing_for(property).find_map(|tag| {
            let clause = Clause::new(tag);
            match tags::right_of(table, tag)? {
                _ if tag == "id" => None,
                _ if tag == "subset" => self.naming(tag, &[value]),
                Shape::Cited(_) => Some(clause.quoted(text(value)?)),
                _ => text(value).filter(|it| !it.is_empty()).map(|it| clause.bare(it)),
            }
        });
        let synonym = tags::left_of(&tags::SCOPES, property.as_str())
            .and_then(|scope| Some(Clause::new("synonym").quoted(text(value)?).bare(scope)));
        let general = self.naming("property_value", &[&property.into()]).and_then(|clause| {
            let Term::Literal(literal) = value else { return Some(clause.bare(self.id(value)?)) };
            let datatype = literal.datatype().cloned().unwrap_or_else(|| xsd::STRING.into());
            (!self.context.is_cautious || vocab::is_owl_datatype(&datatype)).then_some(())?;
            Some(clause.quoted(&*literal.lexical).bare(self.context.id(&datatype)?))
        });
        let is_relation = !self.context.is_cautious && self.context.metadata.contains(property);
        let relationship = self.naming("relationship", &[&property.into(), value]);
        let relationship =
            relationship.filter(|_| is_relation && tags::right_of(table, "relationship").is_some());
        let clauses = [tagged, synonym, relationship, general];
        clauses.map(|clause| Some(in_language_of(value, clause?))).into_iter().flatten()
    }

    fn subclass<'s>(&self, sub: &'s Term, parent: &Term) -> Option<(&'s Iri, Vec<Clause>)> {
        let clause = self.naming("is_a", &[parent]);
        let clause = clause.or_else(|| self.restriction("relationship", parent))?;
        let Some([operands]) = sub.built_by(C::ObjectIntersectionOf) else {
            return Some((sub.as_iri()?, vec![clause]));
        };
        either_way(operands.members()).into_iter().find_map(|(own, some)| {
            let [relation, filler] = some.built_by(C::ObjectSomeValuesFrom)? else { return None };
            let clause = clause.clone().qualified("gci_filler", self.id(filler)?);
            Some((own.as_iri()?, vec![clause.qualified("gci_relation", self.id(relation)?)]))
        })
    }

    fn definition(&self, class: &Term) -> Option<Vec<Clause>> {
        let Some(expression) = class.as_construct() else {
            return Some(vec![self.naming("equivalent_to", &[class])?]);
        };
        let tag = match expression.constructor {
            C::ObjectIntersectionOf => "intersection_of",
            C::ObjectUnionOf => "union_of",
            _ => return None,
        };
        let operands = expression.args[0].members().iter();
        operands
            .map(|operand| self.naming(tag, &[operand]).or_else(|| self.restriction(tag, operand)))
            .collect()
    }

    fn restriction(&self, tag: &str, class: &Term) -> Option<Clause> {
        let class = class.as_construct()?;
        match (class.constructor, class.args.as_slice()) {
            (C::ObjectSomeValuesFrom | C::ObjectHasValue, [relation, filler]) => {
                self.naming(tag, &[relation, filler])
            }
            (C::ObjectAllValuesFrom, [relation, filler]) => {
                Some(match filler.built_by(C::ObjectComplementOf) {
                    Some([none]) => {
                        self.naming(tag, &[relation, none])?.qualified("cardinality", 0)
                    }
                    _ => self.naming(tag, &[relation, filler])?.qualified("all_only", true),
                })
            }
            (constructor, [Term::Count(count), relation, filler]) => {
                let key = match constructor {
                    C::ObjectMinCardinality => "minCardinality",
                    C::ObjectMaxCardinality => "maxCardinality",
                    _ => "cardinality",
                };
                Some(self.naming(tag, &[relation, filler])?.qualified(key, count))
            }
            (C::ObjectIntersectionOf, [Term::Many(pair)]) => {
                let [a, b] = pair.as_slice() else { return None };
                let mut clause = self.restriction(tag, a)?;
                clause.qualifiers.extend(self.restriction(tag, b)?.qualifiers);
                let has_some =
                    pair.iter().any(|operand| operand.built_by(C::ObjectSomeValuesFrom).is_some());
                Some(if has_some { clause.qualified("all_some", true) } else { clause })
            }
            _ => None,
        }
    }

    fn annotated(&self, mut clause: Clause, annotations: &[Construct]) -> Option<Clause> {
        let is_cited = matches!(tags::right_of(tags::ENTITY, &clause.tag), Some(Shape::Cited(_)));
        for annotation in annotations {
            let [Term::Iri(property), value] = annotation.args.as_slice() else { return None };
            clause = match (clause.tag.as_str(), property.as_str()) {
                (_, tags::XREF) if is_cited => {
                    let xref = Clause::new("xref").bare(text(value)?);
                    clause.xrefs.push(self.annotated(xref, &annotation.annotations)?);
                    clause
                }
                ("xref", rdfs::LABEL) => clause.quoted(text(value)?),
                ("synonym", tags::SYNONYM_TYPE) => clause.bare(self.id(value)?),
                ("equivalent_to_chain", tags::IS_REVERSIBLE_CHAIN) => clause,
                _ => {
                    let tag = tags::standing_for(property).next().map(str::to_owned);
                    let id = || self.context.id(property).filter(|it| it.contains(':'));
                    let key = tag.or_else(id).unwrap_or_else(|| property.as_str().to_owned());
                    clause.qualified(&key, text(value)?)
                }
            };
        }
        clause.xrefs.sort_by_cached_key(|xref| xref.to_line(tags::ENTITY, Dialect::Plain));
        clause.qualifiers.sort();
        Some(clause)
    }
}
