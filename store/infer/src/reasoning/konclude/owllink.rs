//! The questions to Konclude, and its answers.

use std::fmt::Write;

use foldhash::{HashMap, HashSet};
use quick_xml::events::Event;
use roost_model::{EntityKind, vocab::owl};
use roost_reason::{EngineOutput, Individual, Name, Signature};

use super::{dialect, process::ONTOLOGY};

/// A request to Konclude. Without a signature, the request only asks whether the ontology is consistent.
pub(super) struct Request<'a> {
    pub signature: Option<&'a Signature>,
    pub properties: &'a [Name],
    /// Whether the hierarchy of classes tells about the individuals too.
    pub has_stand_ins: bool,
}

#[derive(Default)]
struct Element {
    tag: String,
    /// The element's `IRI` or `result` attribute.
    value: String,
    children: Vec<Element>,
}

impl Element {
    fn parse(text: &str) -> Option<Self> {
        let (mut reader, mut open) = (quick_xml::Reader::from_str(text), Vec::<Self>::new());
        reader.config_mut().expand_empty_elements = true;
        loop {
            match reader.read_event().ok()? {
                Event::Start(start) => {
                    let value = ["IRI", "result"]
                        .into_iter()
                        .find_map(|it| start.try_get_attribute(it).ok()?);
                    let [tag, value] = [
                        start.local_name().into_inner(),
                        &value.map(|it| it.value).unwrap_or_default(),
                    ]
                    .map(|it| String::from_utf8_lossy(it).into_owned());
                    open.push(Self { tag, value, children: Vec::new() });
                }
                Event::End(_) => match (open.pop()?, open.last_mut()) {
                    (child, Some(parent)) => parent.children.push(child),
                    (root, None) => return Some(root),
                },
                Event::Eof => return None,
                _ => {}
            }
        }
    }

    fn iris(&self) -> impl Iterator<Item = &str> {
        self.children.iter().map(|it| it.value.as_str())
    }

    fn names(&self) -> impl Iterator<Item = Name> {
        self.iris().filter_map(dialect::name)
    }
}

impl Request<'_> {
    pub fn text(&self) -> String {
        let mut text = format!(
            r#"<RequestMessage xmlns="http://www.owllink.org/owllink#" xmlns:owl="http://www.w3.org/2002/07/owl#">
            <CreateKB kb="urn:k"/><LoadOntologies kb="urn:k"><OntologyIRI IRI="file:{ONTOLOGY}"/></LoadOntologies>
            <IsKBSatisfiable kb="urn:k"/>"#
        );
        let mut ask = |question: &str, options: &str, about: &str| {
            _ = writeln!(text, r#"<{question} kb="urn:k"{options}>{about}</{question}>"#)
        };
        let element = |kind: EntityKind, name| {
            format!(r#"<owl:{} IRI="{}"/>"#, kind.name(), dialect::iri(kind, name))
        };
        self.signature.inspect(|_| ask("GetSubClassHierarchy", "", ""));
        for individual in self
            .signature
            .iter()
            .filter(|_| !self.has_stand_ins)
            .flat_map(|it| &it.individuals)
            .map(|it| element(EntityKind::NamedIndividual, *it))
        {
            ask("GetSameIndividuals", "", &individual);
            ask("GetFlattenedTypes", r#" direct="false""#, &individual);
            for property in self.properties {
                ask(
                    "GetFlattenedObjectPropertyTargets",
                    "",
                    &(element(EntityKind::ObjectProperty, *property) + &individual),
                );
            }
        }
        text + "</RequestMessage>"
    }

    /// Parses the response. Returns `Some(None)` if the ontology is inconsistent.
    pub fn read(&self, response: &str) -> Option<Option<EngineOutput>> {
        let root = Element::parse(response)?;
        let mut answers = root.children.iter().skip(2);
        let mut next = |tag: &str| answers.next().filter(|it| it.tag == tag);
        if next("BooleanResponse")?.value != "true" {
            return Some(None);
        }
        let mut output = EngineOutput::default();
        let Some(signature) = self.signature else { return Some(Some(output)) };
        let hierarchy = Hierarchy::of(next("ClassHierarchy")?)?;
        let classes = |all: &[&str]| {
            let names = all.iter().filter_map(|it| dialect::name(it));
            names
                .filter(|it| *it == Name::NOTHING || signature.classes.binary_search(it).is_ok())
                .collect()
        };
        for &class in &signature.classes {
            output
                .classes
                .push((class, classes(&hierarchy.above(&dialect::iri(EntityKind::Class, class)))));
        }
        let is_named = |it: &Name| signature.individuals.binary_search(it).is_ok();
        for &name in &signature.individuals {
            let mut own = Individual { names: vec![name], ..Individual::default() };
            if self.has_stand_ins {
                let above = hierarchy.above(&dialect::only_class(name));
                own.names.extend(
                    above.iter().filter_map(|it| dialect::only_member(it)).filter(|it| *it != name),
                );
                (own.types, own.links) =
                    (classes(&above), above.iter().filter_map(|it| dialect::link(it)).collect());
            } else {
                own.names.extend(
                    next("IndividualSynonyms")?.names().filter(|it| is_named(it) && *it != name),
                );
                own.types = classes(&Vec::from_iter(next("Classes")?.iris()));
                for &property in self.properties {
                    own.links.extend(
                        next("SetOfIndividuals")?.names().filter(is_named).map(|it| (property, it)),
                    );
                }
            }
            output.individuals.extend((own.names.iter().min() == Some(&name)).then_some(own));
        }
        Some(Some(output))
    }
}

/// For each class, its direct superclasses and its equivalents, including the class itself.
struct Hierarchy<'a>(HashMap<&'a str, Vec<&'a str>>);

impl<'a> Hierarchy<'a> {
    /// The answer has the unsatisfiable classes, and then each set of equivalent ones with those below.
    fn of(answer: &'a Element) -> Option<Self> {
        let (bottom, pairs) = answer.children.split_first()?;
        let mut next: HashMap<_, _> = bottom.iris().map(|it| (it, vec![owl::NOTHING])).collect();
        for pair in pairs {
            let [above, below] = &pair.children[..] else { return None };
            above.iris().for_each(|it| next.entry(it).or_default().extend(above.iris()));
            for same in &below.children {
                same.iris().for_each(|it| {
                    next.entry(it).or_default().extend(above.iris().chain(same.iris()))
                });
            }
        }
        Some(Self(next))
    }

    fn above(&self, class: &str) -> Vec<&'a str> {
        let mut pending: Vec<_> =
            self.0.get(class).into_iter().flatten().copied().chain([owl::THING]).collect();
        let mut seen = HashSet::default();
        while let Some(next) = pending.pop() {
            pending.extend(self.0.get(next).filter(|_| !seen.contains(next)).into_iter().flatten());
            seen.insert(next);
        }
        seen.into_iter().collect()
    }
}
