//! The types and accessors of a project, in words that both languages share.

use std::collections::{BTreeMap, HashMap, HashSet};

use heck::ToUpperCamelCase;
use roost_model::{
    Iri, Prefixes, Statement,
    classes::{ClassModel, Feature, Item, reachable},
    vocab::{self, xsd},
};

use crate::{names, program::Program};

/// The type that all others extend.
pub(crate) const ROOT: &str = "Resource";

pub(crate) struct Design {
    /// Of the crate or the package.
    pub name: String,
    /// In paragraphs.
    pub doc: Vec<String>,
    pub types: Vec<Type>,
    /// The names of the constants for what rules speak of.
    pub predicates: BTreeMap<String, Iri>,
}

pub(crate) struct Type {
    pub name: String,
    /// A type without a class only lends an accessor to the classes that share a property.
    pub class: Option<Iri>,
    pub doc: Vec<String>,
    pub supers: Vec<String>,
    pub accessors: Vec<Accessor>,
}

pub(crate) struct Accessor {
    /// In snake case.
    pub name: String,
    pub property: Iri,
    pub doc: Vec<String>,
    pub values: Values,
    pub is_many: bool,
}

pub(crate) enum Values {
    Objects(String),
    /// With the local name of the datatype that a new value gets.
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
        let mut drafter = Drafter {
            model: &model,
            prefixes,
            types: BTreeMap::new(),
            taken: HashSet::new(),
            parents: HashMap::new(),
        };
        let home = root.iri.trim_end_matches(['#', '/']);
        let mut classes = Vec::from_iter(&model.classes);
        classes.sort_by_key(|it| (!it.item.iri.starts_with(home), &it.item.iri));
        for class in classes {
            drafter.add(&class.item.iri, &names::of(&class.item, "class"), doc(&class.item), true);
            drafter.parents.insert(class.item.iri.clone(), class.supers.clone());
        }
        drafter.accessors(home);
        let Drafter { mut types, parents, .. } = drafter;
        for (iri, above) in &parents {
            let supers = above.iter().map(|it| types[it].name.clone()).collect();
            types.entry(iri.clone()).and_modify(|it| it.supers = supers);
        }
        let mut types = Vec::from_iter(types.into_values());
        types
            .iter_mut()
            .filter(|it| it.supers.is_empty())
            .for_each(|it| it.supers.push(ROOT.to_owned()));
        types.sort_by(|a, b| a.name.cmp(&b.name));

        let mut predicates = BTreeMap::new();
        for iri in &program.predicates {
            let name = names::of(&Item::new(iri.clone(), ""), "predicate");
            let name = names::free(&name, iri, prefixes, |it| {
                !predicates.contains_key(&it.to_uppercase())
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

/// Each part between dots is made fit by itself, as a package of Java has several.
fn project_name(wanted: &str) -> String {
    let part = |wanted| match names::plain(wanted) {
        own if own.is_empty() => "ontology".to_owned(),
        own if names::is_among(&own, names::KEYWORDS) || names::is_among(&own, names::PACKAGES) => {
            own + "_ontology"
        }
        own => own,
    };
    Vec::from_iter(wanted.split('.').map(part)).join(".")
}

fn doc(item: &Item) -> Vec<String> {
    let comment = item.comment.as_ref().map(|it| it.lexical.to_string());
    [item.name.clone()]
        .into_iter()
        .chain(comment)
        .filter(|it| crate::words(it).next().is_some())
        .collect()
}

struct Drafter<'a> {
    model: &'a ClassModel,
    prefixes: &'a Prefixes,
    types: BTreeMap<Iri, Type>,
    /// In lower case, as some file systems see no difference.
    taken: HashSet<String>,
    parents: HashMap<Iri, Vec<Iri>>,
}

impl Drafter<'_> {
    fn add(&mut self, iri: &Iri, name: &str, doc: Vec<String>, is_class: bool) {
        let key = |name: &str| name.replace('_', "");
        let name = if names::is_among(&key(name), names::TYPES) {
            format!("{name}_class")
        } else {
            name.to_owned()
        };
        let name = names::free(&name, iri, self.prefixes, |it| self.taken.insert(key(it)))
            .to_upper_camel_case();
        let own = Type {
            name,
            class: is_class.then(|| iri.clone()),
            doc,
            supers: Vec::new(),
            accessors: Vec::new(),
        };
        self.types.insert(iri.clone(), own);
    }

    /// The type that gets the accessors of a property.
    fn owner(&mut self, uses: &[&Feature]) -> Iri {
        let item = &uses[0].item;
        let (iri, name, doc, heirs) =
            match Vec::from_iter(uses.iter().filter_map(|it| it.owner().cloned())) {
                owners if owners.len() == 1 => return owners[0].clone(),
                owners if owners.is_empty() => {
                    let roots = self.model.classes.iter().filter(|it| it.supers.is_empty());
                    let doc = "The properties that have no domain.".to_owned();
                    (
                        Iri::new(ANYTHING),
                        "anything".to_owned(),
                        doc,
                        roots.map(|it| it.item.iri.clone()).collect(),
                    )
                }
                owners => {
                    let name = format!("with_{}", names::of(item, "property"));
                    (
                        Iri::new(format!("urn:roost:with:{}", item.iri)),
                        name,
                        format!("What can have {}.", item.name),
                        owners,
                    )
                }
            };
        if !self.types.contains_key(&iri) {
            self.add(&iri, &name, vec![doc], iri == *ANYTHING);
            heirs.into_iter().for_each(|it| self.parents.entry(it).or_default().push(iri.clone()));
            self.types
                .entry(iri.clone())
                .and_modify(|it| it.class = it.class.take().map(|_| vocab::owl::THING.into()));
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
            above.iter().for_each(|it| below.entry(it).or_default().push(child));
        }
        // A name must be free in every type that inherits it.
        let mut taken = HashMap::<String, HashSet<&Iri>>::new();
        for (owner, uses) in &owned {
            let (first, heirs) =
                (uses[0], reachable(owner, |it| below.get(it).into_iter().flatten().copied()));
            let mut name = names::of(&first.item, "property");
            let is_verb = ["put_", "set_", "remove_"].iter().any(|it| name.starts_with(it));
            if is_verb {
                name.insert_str(0, "the_");
            } else if names::is_among(&name, names::KEYWORDS)
                || names::is_among(&name, names::METHODS)
            {
                name += "_value";
            }
            let name = names::free(&name, &first.item.iri, self.prefixes, |name| {
                let users = taken.entry(name.replace('_', "")).or_default();
                let is_free = heirs.iter().all(|it| !users.contains(it));
                users.extend(heirs.iter().filter(|_| is_free));
                is_free
            });
            let target =
                first.target.as_ref().filter(|_| uses.iter().all(|it| it.target == first.target));
            let values = self.values(first.is_reference, target);
            let (property, is_many) =
                (first.item.iri.clone(), uses.iter().any(|it| it.bounds.is_many()));
            let accessor = Accessor { name, property, doc: doc(&first.item), values, is_many };
            self.types.entry(owner.clone()).and_modify(|it| it.accessors.push(accessor));
        }
    }

    fn values(&self, is_reference: bool, target: Option<&Iri>) -> Values {
        if is_reference {
            let own = target.and_then(|it| self.types.get(it));
            return Values::Objects(own.map_or(ROOT, |it| &it.name).to_owned());
        }
        let base =
            |iri: &Iri| self.model.datatypes.iter().find(|it| it.item.iri == *iri)?.base.as_ref();
        let bases = target.map(|it| reachable(it, base)).unwrap_or_default();
        let Some(name) = bases.iter().find_map(|it| it.strip_prefix(xsd::NAMESPACE)) else {
            return Values::Literals;
        };
        let primitive = match name {
            _ if !name.chars().all(|it| it.is_ascii_alphanumeric()) => return Values::Literals,
            "boolean" => Primitive::Boolean,
            "decimal" | "double" | "float" => Primitive::Real,
            _ if roost_model::INTEGER_BOUNDS.iter().any(|it| it.0 == name) => Primitive::Integer,
            _ => Primitive::Text,
        };
        Values::Data(primitive, name.to_owned())
    }
}
