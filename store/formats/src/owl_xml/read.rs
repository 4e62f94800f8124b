//! Reads OWL/XML by walking the grammar.

use roost_model::{
    BlankNode, Cancelled, Construct, Constructor as C, EntityKind, Iri, Literal, Prefixes,
    Progress, Statement, Term,
    grammar::{Arity, Slot, Sort},
    prelude::*,
    vocab::rdf,
};

use crate::{
    base::Base,
    error::Fault,
    input::Input,
    sink::Sink,
    xml::{Element, Stop, read_elements},
};

pub(crate) fn read(input: &Input, progress: &Progress, sink: &mut Sink) -> Result<(), Fault> {
    read_placed(input, progress, |statement, _, _| sink(statement))
}

/// Passes on each statement with its element, and with a reader that can resolve the names in it.
pub(super) fn read_placed(
    input: &Input,
    progress: &Progress,
    mut sink: impl FnMut(Statement, Element, &Reader) -> Result<(), Cancelled>,
) -> Result<(), Fault> {
    let mut reader = Reader { prefixes: Prefixes::standard(), base: Base::of_file(&input.home) };
    // The OWL API cuts the base off every IRI that starts with it. It always declares `xml:`.
    let is_from_owl_api = input.head.contains(" xmlns:xml=");
    let mut is_root = true;
    read_elements(input, progress, |element| {
        let statement = match (std::mem::take(&mut is_root), element.attribute("xml:base")) {
            (true, _) => reader.root(&element, is_from_owl_api),
            (false, None) => reader.statement(&element)?,
            (false, Some(base)) => {
                Reader { prefixes: reader.prefixes.clone(), base: reader.base.moved_to(base) }
                    .statement(&element)?
            }
        };
        reader.prefixes.learn(&statement);
        Ok(sink(statement, element, &reader)?)
    })
}

#[derive(Clone)]
pub(super) struct Reader {
    pub prefixes: Prefixes,
    pub base: Base,
}

impl Reader {
    fn root(&mut self, root: &Element, is_from_owl_api: bool) -> Statement {
        if let Some(base) = root.attribute("xml:base").or(root.attribute("ontologyIRI")) {
            self.base = self.base.moved_to(base);
            if is_from_owl_api || base.ends_with('#') {
                self.base = self.base.appending();
            }
        }
        let part = |name| Term::from(root.attribute(name).map(|iri| self.base.resolve(iri)));
        C::OntologyId.of([part("ontologyIRI"), part("versionIRI")])
    }

    fn statement(&self, element: &Element) -> Result<Statement, Stop> {
        match C::named(&element.name) {
            Some(C::Prefix) => {
                Ok(Statement::prefix(element.required("name")?, element.required("IRI")?))
            }
            Some(C::Import) => Ok(C::Import.of([self.base.resolve(element.text.trim()).into()])),
            Some(C::Annotation) => self.construct(C::OntologyAnnotation, element),
            Some(constructor) if constructor.is_axiom() => self.construct(constructor, element),
            _ => Err(element.error("is no axiom")),
        }
    }

    fn construct(&self, constructor: C, element: &Element) -> Result<Construct, Stop> {
        let mut children = element.children.as_slice();
        let mut annotations = Vec::new();
        while let [first, rest @ ..] = children
            && first.name == "Annotation"
            && constructor.takes_annotations()
        {
            annotations.push(self.construct(C::Annotation, first)?);
            children = rest;
        }
        let args = match (constructor, children) {
            (C::Declaration, [entity]) => {
                let kind =
                    EntityKind::named(&entity.name).ok_or_else(|| entity.error("is no entity"))?;
                vec![Term::Kind(kind), self.named(entity)?.into()]
            }
            (C::Variable, []) => vec![self.named(element)?.into()],
            (C::DLSafeRule, [body, head]) if body.name == "Body" && head.name == "Head" => {
                let atoms = |part: &Element| self.terms(&part.children, Sort::Atom);
                vec![atoms(body)?, atoms(head)?]
            }
            (C::DLSafeRule, _) => return Err(element.error("needs a `<Body>` and a `<Head>`")),
            _ => {
                let slots = constructor.slots().iter();
                let args = slots.map(|slot| self.slot(element, slot, &mut children));
                let args = args.collect::<Result<_, _>>()?;
                if let Some(extra) = children.first() {
                    return Err(extra.error(format!("does not belong in `<{}>`", element.name)));
                }
                args
            }
        };
        Ok(Construct { constructor, args, annotations })
    }

    /// Reads the value of `slot` from the attributes of `parent`, or from the front of `children`.
    fn slot(&self, parent: &Element, slot: &Slot, children: &mut &[Element]) -> Result<Term, Stop> {
        match slot.name {
            "cardinality" => {
                let count = parent.required("cardinality")?.trim().parse().map(Term::Count);
                return count.map_err(|_| parent.error("needs a whole number as its cardinality"));
            }
            "facet" => return Ok(self.base.resolve(parent.required("facet")?).into()),
            "built_in" => return Ok(self.named(parent)?.into()),
            _ => {}
        }
        let (least, most) = match slot.arity {
            Arity::One => (1, 1),
            Arity::Optional => (0, 1),
            Arity::Set(least) | Arity::List(least) => (least, usize::MAX),
        };
        let count = children.iter().take(most).take_while(|it| fits(it, slot.sort)).count();
        if count < least {
            let expected = slot.sort.describe();
            return Err(match children.get(count) {
                Some(wrong) => wrong.error(format!("stands where {expected} was expected")),
                None => parent.error(format!("ends where {expected} was expected")),
            });
        }
        let (own, rest) = children.split_at(count);
        *children = rest;
        match (slot.arity.many(), own.first()) {
            (Some(_), _) => self.terms(own, slot.sort),
            (None, only) => only.map_or(Ok(Term::Absent), |only| self.term(only, slot.sort)),
        }
    }

    fn terms(&self, elements: &[Element], sort: Sort) -> Result<Term, Stop> {
        elements
            .iter()
            .map(|child| self.term(child, sort))
            .collect::<Result<_, _>>()
            .map(Term::Many)
    }

    fn term(&self, element: &Element, sort: Sort) -> Result<Term, Stop> {
        if !fits(element, sort) {
            return Err(element.error(format!("stands where {} was expected", sort.describe())));
        }
        Ok(match element.name.as_str() {
            "IRI" => self.base.resolve(element.text.trim()).into(),
            "AbbreviatedIRI" => self.expand(element, element.text.trim())?.into(),
            "AnonymousIndividual" => {
                Term::Blank(BlankNode::new(element.required("nodeID")?.trim_start_matches("_:")))
            }
            "Literal" => self.literal(element)?.into(),
            name => match C::named(name) {
                Some(constructor) => self.construct(constructor, element)?.into(),
                None => self.named(element)?.into(),
            },
        })
    }

    pub fn literal(&self, element: &Element) -> Result<Literal, Stop> {
        if let Some(markup) = element.children.first() {
            return Err(markup.error("stands inside a literal; write its `<` as `&lt;`"));
        }
        let text = element.text.as_str();
        let language = element.attribute("xml:lang").filter(|tag| !tag.is_empty());
        let datatype = element.attribute("datatypeIRI").filter(|iri| *iri != rdf::PLAIN_LITERAL);
        match (language, datatype) {
            (Some(tag), _) if Literal::is_language_tag(tag) => Ok(Literal::tagged(text, tag)),
            (Some(tag), _) => Err(element.error(format!("has `{tag}`, which is no language tag"))),
            (None, Some(datatype)) => Ok(Literal::typed(text, self.base.resolve(datatype))),
            (None, None) => Ok(Literal::plain(text)),
        }
    }

    fn named(&self, element: &Element) -> Result<Iri, Stop> {
        match element.attribute("abbreviatedIRI") {
            Some(prefixed) => self.expand(element, prefixed),
            None => Ok(self.base.resolve(element.required("IRI")?)),
        }
    }

    pub fn expand(&self, element: &Element, name: &str) -> Result<Iri, Stop> {
        let prefixed = if name.contains(':') { name.to_owned() } else { format!(":{name}") };
        let undeclared = || element.error(format!("has `{name}`, whose prefix is not declared"));
        self.prefixes.expand(&prefixed).ok_or_else(undeclared)
    }
}

fn fits(element: &Element, sort: Sort) -> bool {
    match element.name.as_str() {
        "IRI" | "AbbreviatedIRI" => sort.admits_iri() && sort.entity_kind().is_none(),
        "AnonymousIndividual" => sort.admits_blank(),
        "Literal" => sort.admits_literal(),
        name => match EntityKind::named(name) {
            Some(kind) => sort.entity_kind() == Some(kind),
            None => C::named(name).is_some_and(|constructor| sort.admits(constructor)),
        },
    }
}
