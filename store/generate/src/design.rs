//! The types and accessors of a generated project, independent of the target language.

use std::collections::{BTreeMap, HashMap, HashSet};

use heck::ToUpperCamelCase;
use roost_model::{
    Iri, Prefixes, Statement,
    classes::{ClassModel, Feature, Item, reachable},
    vocab::{self, xsd},
};

use crate::{comments::words, names, program::Program};

/// The type that all others extend.
pub(crate) const ROOT: &str = "Resource";

pub(crate) struct Design {
    /// The name of the crate or the package.
    pub name: String,
    /// The paragraphs of the project's documentation.
    pub doc: Vec<String>,
    pub types: Vec<Type>,
    /// The predicates that rules use, by the name of their constant.
    pub predicates: BTreeMap<String, Iri>,
}

pub(crate) struct Type {
    pub name: String,
    /// The OWL class. A type without one only provides an accessor to the classes that share a
    /// property.
    pub class: Option<Iri>,
    pub doc: Vec<String>,
    pub supers: Vec<String>,
    pub accessors: Vec<Accessor>,
}

pub(crate) struct Accessor {
    /// The name, in snake case.
    pub name: String,
    pub property: Iri,
    pub doc: Vec<String>,
    pub values: Values,
    pub is_many: bool,
}

pub(crate) enum Values {
    Objects(String),
    /// Values of a primitive type, with the local name of the datatype that a new value gets.
    Data(Primitive, String),
    Literals,
}

#[derive(Clone, Copy)]
pub(crate) enum Primitive {
    Text,
    Boolean,
    Integer,
    Real,
}

/// The type that has the properties without a domain. Every class extends it.
const ANYTHING: &str = "urn:roost:Anything";

impl Design {
    pub fn new(
        statements: &[Statement],
        prefixes: &Prefixes,
        name: Option<&str>,
        program: &Program,
    ) -> Self {
        let model = ClassModel::of(statements);
        let root = &model.packages[0];
        let mut builder = DesignBuilder {
            model: &model,
            prefixes,
            types: BTreeMap::new(),
            taken: HashSet::new(),
            parents: HashMap::new(),
        };
        let home = root.iri.trim_end_matches(['#', '/']);
        let mut classes = Vec::from_iter(&model.classes);
        classes.sort_by_key(|class| (!class.item.iri.starts_with(home), &class.item.iri));
        for class in classes {
            builder.add(&class.item.iri, &names::of(&class.item, "class"), doc(&class.item), true);
            builder.parents.insert(class.item.iri.clone(), class.supers.clone());
        }
        builder.accessors(home);
        let DesignBuilder { mut types, parents, .. } = builder;
        for (iri, above) in &parents {
            let supers = above.iter().map(|parent| types[parent].name.clone()).collect();
            types.entry(iri.clone()).and_modify(|it| it.supers = supers);
        }
        let mut types = Vec::from_iter(types.into_values());
        types
            .iter_mut()
            .filter(|root_type| root_type.supers.is_empty())
            .for_each(|root_type| root_type.supers.push(ROOT.to_owned()));
        types.sort_by(|a, b| a.name.cmp(&b.name));

        let mut predicates = BTreeMap::new();
        for iri in &program.predicates {
            let name = names::of(&Item::new(iri.clone(), ""), "predicate");
            let name = names::unique(&name, iri, prefixes, |candidate| {
                !predicates.contains_key(&candidate.to_uppercase())
            });
            predicates.insert(name.to_uppercase(), iri.clone());
        }
        Self {
            name: project_name(name.unwrap_or(root.iri.local_name().trim_end_matches(".owl"))),
            doc: doc(root),
            types,
            predicates,
        }
    }
}

/// Returns a valid name for the crate or the package. Each part between dots is made valid
/// separately, because a Java package has several parts.
fn project_name(wanted: &str) -> String {
    let part = |wanted| match names::plain(wanted) {
        name if name.is_empty() => "ontology".to_owned(),
        name if names::is_among(&name, names::KEYWORDS)
            || names::is_among(&name, names::PACKAGES) =>
        {
            name + "_ontology"
        }
        name => name,
    };
    Vec::from_iter(wanted.split('.').map(part)).join(".")
}

fn doc(item: &Item) -> Vec<String> {
    let comment = item.comment.as_ref().map(|literal| literal.lexical.to_string());
    [item.name.clone()]
        .into_iter()
        .chain(comment)
        .filter(|paragraph| words(paragraph).next().is_some())
        .collect()
}

struct DesignBuilder<'a> {
    model: &'a ClassModel,
    prefixes: &'a Prefixes,
    types: BTreeMap<Iri, Type>,
    /// The type names in use. They are in lower case, because some file systems ignore case.
    taken: HashSet<String>,
    parents: HashMap<Iri, Vec<Iri>>,
}

impl DesignBuilder<'_> {
    fn add(&mut self, iri: &Iri, name: &str, doc: Vec<String>, is_class: bool) {
        let key = |name: &str| name.replace('_', "");
        let name = if names::is_among(&key(name), names::TYPES) {
            format!("{name}_class")
        } else {
            name.to_owned()
        };
        let name =
            names::unique(&name, iri, self.prefixes, |candidate| self.taken.insert(key(candidate)))
                .to_upper_camel_case();
        let new_type = Type {
            name,
            class: is_class.then(|| iri.clone()),
            doc,
            supers: Vec::new(),
            accessors: Vec::new(),
        };
        self.types.insert(iri.clone(), new_type);
    }

    /// Returns the type that gets the accessors of a property, and creates that type if needed.
    fn owner(&mut self, uses: &[&Feature]) -> Iri {
        let item = &uses[0].item;
        let (iri, name, doc, subtypes) =
            match Vec::from_iter(uses.iter().filter_map(|feature| feature.owner().cloned())) {
                owners if owners.len() == 1 => return owners[0].clone(),
                owners if owners.is_empty() => {
                    let roots = self.model.classes.iter().filter(|class| class.supers.is_empty());
                    let doc = "The properties that have no domain.".to_owned();
                    (
                        Iri::new(ANYTHING),
                        "anything".to_owned(),
                        doc,
                        roots.map(|class| class.item.iri.clone()).collect(),
                    )
                }
                owners => {
                    let name = format!("with_{}", names::of(item, "property"));
                    (
                        Iri::new(format!("urn:roost:with:{}", item.iri)),
                        name,
                        format!("The classes that have the property {}.", item.name),
                        owners,
                    )
                }
            };
        if !self.types.contains_key(&iri) {
            self.add(&iri, &name, vec![doc], iri == *ANYTHING);
            subtypes
                .into_iter()
                .for_each(|subtype| self.parents.entry(subtype).or_default().push(iri.clone()));
            self.types.entry(iri.clone()).and_modify(|added| {
                added.class = added.class.take().map(|_| vocab::owl::THING.into())
            });
        }
        iri
    }

    fn accessors(&mut self, home: &str) {
        let mut properties = BTreeMap::<_, Vec<_>>::new();
        for feature in &self.model.features {
            properties
                .entry((
                    !feature.item.iri.starts_with(home),
                    &feature.item.iri,
                    feature.is_reference,
                ))
                .or_default()
                .push(feature);
        }
        let owned = Vec::from_iter(properties.values().map(|uses| (self.owner(uses), uses)));
        let mut below = HashMap::<&Iri, Vec<&Iri>>::new();
        for (child, above) in &self.parents {
            above.iter().for_each(|parent| below.entry(parent).or_default().push(child));
        }
        // A name must be free in every type that inherits it.
        let mut taken = HashMap::<String, HashSet<&Iri>>::new();
        for (owner, uses) in &owned {
            let first = uses[0];
            let subtypes = reachable(owner, |iri| below.get(iri).into_iter().flatten().copied());
            let mut name = names::of(&first.item, "property");
            let is_verb = ["put_", "set_", "remove_"].iter().any(|verb| name.starts_with(verb));
            if is_verb {
                name.insert_str(0, "the_");
            } else if names::is_among(&name, names::KEYWORDS)
                || names::is_among(&name, names::METHODS)
            {
                name += "_value";
            }
            let name = names::unique(&name, &first.item.iri, self.prefixes, |name| {
                let users = taken.entry(name.replace('_', "")).or_default();
                let is_free = subtypes.iter().all(|it| !users.contains(it));
                users.extend(subtypes.iter().filter(|_| is_free));
                is_free
            });
            let target = first
                .target
                .as_ref()
                .filter(|_| uses.iter().all(|feature| feature.target == first.target));
            let values = self.values(first.is_reference, target);
            let property = first.item.iri.clone();
            let is_many = uses.iter().any(|it| it.bounds.is_many());
            let accessor = Accessor { name, property, doc: doc(&first.item), values, is_many };
            self.types
                .entry(owner.clone())
                .and_modify(|owner_type| owner_type.accessors.push(accessor));
        }
    }

    fn values(&self, is_reference: bool, target: Option<&Iri>) -> Values {
        if is_reference {
            let class = target.and_then(|iri| self.types.get(iri));
            return Values::Objects(class.map_or(ROOT, |class| &class.name).to_owned());
        }
        let base = |iri: &Iri| {
            self.model.datatypes.iter().find(|datatype| datatype.item.iri == *iri)?.base.as_ref()
        };
        let bases = target.map(|iri| reachable(iri, base)).unwrap_or_default();
        let Some(name) = bases.iter().find_map(|iri| iri.strip_prefix(xsd::NAMESPACE)) else {
            return Values::Literals;
        };
        let primitive = match name {
            _ if !name.chars().all(|c| c.is_ascii_alphanumeric()) => return Values::Literals,
            "boolean" => Primitive::Boolean,
            "decimal" | "double" | "float" => Primitive::Real,
            _ if roost_model::INTEGER_BOUNDS
                .iter()
                .any(|&(integer_type, _, _)| integer_type == name) =>
            {
                Primitive::Integer
            }
            _ => Primitive::Text,
        };
        Values::Data(primitive, name.to_owned())
    }
}
