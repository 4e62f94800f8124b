//! What a relation means: which steps count, and which of them may follow each other.

use std::{collections::BTreeSet, rc::Rc};

use crate::{
    Error, Graph, Id, Result,
    names::Wanted,
    syntax::{Expression, parse},
};

const MOST_PARTS: usize = 64;

const BUILT_IN: [(Id, &str, &str, &str); 3] = [
    (Link::SUB_CLASS_OF, "subClassOf", "rdfs:", "http://www.w3.org/2000/01/rdf-schema#"),
    (Link::SUB_PROPERTY_OF, "subPropertyOf", "rdfs:", "http://www.w3.org/2000/01/rdf-schema#"),
    (Link::TYPE, "type", "rdf:", "http://www.w3.org/1999/02/22-rdf-syntax-ns#"),
];

/// A property as it is stated, or turned round. The built-in ones have negative ids.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Link {
    pub is_reversed: bool,
    pub property: Id,
}

impl Link {
    pub(crate) const SUB_CLASS_OF: Id = -1;
    pub(crate) const SUB_PROPERTY_OF: Id = -2;
    pub(crate) const TYPE: Id = -3;
    pub(crate) const SAME_AS: Id = -4;
    pub(crate) const EQUIVALENT_CLASS: Id = -5;
    pub(crate) const EQUIVALENT_PROPERTY: Id = -6;

    pub(crate) fn of(property: Id) -> Self {
        Self { property, is_reversed: false }
    }

    pub(crate) fn reversed(self) -> Self {
        Self { is_reversed: !self.is_reversed, ..self }
    }

    pub(crate) fn built_in_name(property: Id) -> Option<&'static str> {
        BUILT_IN.iter().find(|it| it.0 == property).map(|it| it.1)
    }
}

/// One step along any of some links, or with `is_transitive` any number of them.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Way {
    pub(crate) links: BTreeSet<Link>,
    pub(crate) is_transitive: bool,
}

impl Way {
    pub fn up_the_classes() -> Self {
        Self { links: [Link::of(Link::SUB_CLASS_OF)].into(), is_transitive: true }
    }

    /// What the table `closure_way` knows it by.
    pub fn key(&self) -> String {
        let spelled =
            |it: &Link| format!("{}{}", if it.is_reversed { "^" } else { "" }, it.property);
        Vec::from_iter(self.links.iter().map(spelled)).join(" ")
    }

    fn covers(&self, other: &Self) -> bool {
        self.is_transitive >= other.is_transitive && self.links.is_superset(&other.links)
    }
}

/// Two terms are related if, in each part, some way leads from one to the other.
pub(crate) struct Relation {
    pub name: Rc<str>,
    pub parts: Vec<Vec<Way>>,
}

type Resolved = Expression<Id>;

/// As the paper has it, `A OR (B AND C)` becomes `(A OR B) AND (A OR C)`.
fn conjuncts(expression: &Resolved) -> Result<Vec<Vec<&Resolved>>> {
    let parts = match expression {
        Expression::And(all) => all.iter().map(conjuncts).collect::<Result<Vec<_>>>()?.concat(),
        Expression::Or(all) => all.iter().try_fold(vec![Vec::new()], |parts, next| {
            let others = conjuncts(next)?;
            let pairs = parts.iter().flat_map(|a| others.iter().map(move |b| [&a[..], b].concat()));
            Ok::<_, Error>(pairs.take(MOST_PARTS + 1).collect())
        })?,
        _ => vec![vec![expression]],
    };
    match parts.len() {
        ..=MOST_PARTS => Ok(parts),
        _ => Err(Error::Argument(format!(
            "a relation may multiply out to {MOST_PARTS} parts at most"
        ))),
    }
}

impl Graph<'_> {
    fn named(&self, name: &str) -> Result<Resolved> {
        let bare = name.trim().trim_matches(['<', '>']);
        for (id, own, prefix, namespace) in BUILT_IN {
            let local = bare.strip_prefix(prefix).or(bare.strip_prefix(namespace)).unwrap_or(bare);
            if local.eq_ignore_ascii_case(own) {
                return Ok(Expression::Name(id));
            }
        }
        let own = self.names.find(name, Wanted::Property)?.map(Expression::Name);
        match (
            own,
            bare.eq_ignore_ascii_case("IS_A").then_some(Expression::Name(Link::SUB_CLASS_OF)),
        ) {
            (Some(own), Some(built_in)) => Ok(Expression::Or(vec![built_in, own])),
            (own, built_in) => own
                .or(built_in)
                .ok_or_else(|| Error::Argument(format!("there is no relation `{name}`"))),
        }
    }

    fn resolved(&self, text: &str) -> Result<Resolved> {
        let parsed = |ignores_case| parse(text, ignores_case)?.try_map(&|name| self.named(name));
        self.named(text).or_else(|_| parsed(false)).or_else(|_| parsed(true))
    }

    pub(crate) fn relation(&self, text: &str) -> Result<Relation> {
        self.meaning(&self.resolved(text)?)
    }

    /// Each property on its own.
    pub(crate) fn all_relations(&self) -> Result<Vec<Relation>> {
        self.every_property()?.map(|it| self.meaning(&Expression::Name(it))).collect()
    }

    fn every_property(&self) -> Result<impl Iterator<Item = Id>> {
        Ok(BUILT_IN.iter().map(|it| it.0).chain(self.names.properties()?.iter().copied()))
    }

    fn meaning(&self, expression: &Resolved) -> Result<Relation> {
        let parts = conjuncts(expression)?.into_iter().map(|part| match part[..] {
            [Expression::Name(property)] => self.ways_of(*property),
            _ => {
                let links = part.iter().map(|it| self.links(it)).collect::<Result<Vec<_>>>()?;
                Ok(vec![Way { links: links.into_iter().flatten().collect(), is_transitive: true }])
            }
        });
        let name = expression.try_map(&|id| self.names.shown(*id).map(Expression::Name))?.text();
        Ok(Relation { name: name.into(), parts: parts.collect::<Result<_>>()? })
    }

    /// A property that is not transitive may still have one below it that is.
    fn ways_of(&self, property: Id) -> Result<Vec<Way>> {
        let properties = self.properties()?;
        let links = properties.implying(Link::of(property));
        let transitive = links.iter().filter(|it| properties.is_transitive(**it));
        let mut all = BTreeSet::from_iter(
            transitive.map(|it| Way { links: properties.implying(*it), is_transitive: true }),
        );
        all.insert(Way { links, is_transitive: false });
        Ok(all
            .iter()
            .filter(|way| !all.iter().any(|it| it != *way && it.covers(way)))
            .cloned()
            .collect())
    }

    fn links(&self, expression: &Resolved) -> Result<BTreeSet<Link>> {
        let each =
            |all: &[Resolved]| all.iter().map(|it| self.links(it)).collect::<Result<Vec<_>>>();
        Ok(match expression {
            Expression::Name(property) => self.properties()?.implying(Link::of(*property)),
            Expression::Or(all) => each(all)?.into_iter().flatten().collect(),
            Expression::And(all) => {
                each(all)?.into_iter().reduce(|a, b| &a & &b).unwrap_or_default()
            }
            Expression::Not(inner) => {
                let all = Expression::Or(self.every_property()?.map(Expression::Name).collect());
                &self.links(&all)? - &self.links(inner)?
            }
        })
    }

    /// The other properties that follow from one, some of them turned round.
    pub fn implied_by(&self, property: Id) -> Result<Vec<Link>> {
        let (properties, own) = (self.properties()?, Link::of(property));
        let all = self
            .names
            .properties()?
            .iter()
            .flat_map(|it| [Link::of(*it), Link::of(*it).reversed()]);
        Ok(all.filter(|it| *it != own && properties.implying(*it).contains(&own)).collect())
    }

    /// A relation with IRIs for its names, so that it means the same when labels change.
    pub fn spelled_out(&self, relation: &str) -> Result<String> {
        let spelled = |id: &Id| match Link::built_in_name(*id) {
            Some(name) => Ok(Expression::Name(name.to_owned())),
            None => Ok(Expression::Name(format!("<{}>", self.names.iri(*id)?))),
        };
        Ok(self.resolved(relation)?.try_map(&spelled)?.text())
    }

    /// Those ways of a relation that a closure table can serve.
    pub fn transitive_ways(&self, relation: &str) -> Result<Vec<Way>> {
        Ok(self
            .relation(relation)?
            .parts
            .into_iter()
            .flatten()
            .filter(|it| it.is_transitive)
            .collect())
    }
}
