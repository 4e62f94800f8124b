//! DL queries: the subclasses, superclasses, equivalents and instances of a class expression.

use foldhash::{HashMap, HashSet};
use roost_model::{Constructor as C, Inference, Iri, Progress, Statement, Term};
use roost_reason::{AxiomSource, Name, Reasoner};
use roost_snapshot::{Error, Result, Snapshot};

use super::{
    axioms::{Axioms, ambiguous_annotations},
    completeness::{Gap, gap_of},
    options::ReasonOptions,
};
use crate::mapped_rows;

/// The name that the class expression gets, so that the reasoner classifies it.
const QUERY_CLASS: &str = "urn:roost:query";

/// How the answers of a DL query are related to its class expression.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "snake_case")]
pub enum Relation {
    #[default]
    SubclassesAndEquivalents,
    Subclasses,
    Equivalents,
    Superclasses,
    Instances,
}

/// What a DL query asks for.
#[derive(
    Debug, Clone, Copy, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(default)]
pub struct Relatives {
    pub relation: Relation,
    /// Whether only direct subclasses, superclasses or instances are wanted.
    pub is_direct: bool,
}

/// The axioms of the ontology, and one more that defines [`QUERY_CLASS`].
struct WithDefinition<'a>(Axioms<'a>, Statement);

impl AxiomSource for WithDefinition<'_> {
    fn each(
        &self,
        is_for_rdfs: bool,
        take: &mut dyn FnMut(&Statement),
    ) -> roost_reason::Result<()> {
        self.0.each(is_for_rdfs, take).map(|()| take(&self.1))
    }

    fn is_plain(&self) -> bool {
        self.0.is_plain
    }
}

/// Answers a DL query. The IRIs are sorted, and leave out `owl:Thing` and `owl:Nothing`.
pub(crate) fn find_relatives(
    snapshot: &Snapshot,
    class: &Term,
    wanted: Relatives,
    options: &ReasonOptions,
    progress: &Progress,
) -> Result<(Vec<Iri>, Option<Gap>)> {
    // A subclass axiom is enough to find all instances, and fits more profiles than an equivalence.
    let definition = match wanted {
        Relatives { relation: Relation::Instances, is_direct: false } => {
            C::SubClassOf.of([class.clone(), Term::iri(QUERY_CLASS)])
        }
        _ => C::EquivalentClasses.of([Term::Many(vec![Term::iri(QUERY_CLASS), class.clone()])]),
    };
    let source = WithDefinition(Axioms::of(snapshot, progress)?, definition);
    let (reasoner, report) = Reasoner::new(&source, &options.settings(), progress)?;
    if report.summary.is_inconsistent {
        return Err(Error::Inconsistent);
    }
    let names = reasoner.names();
    let gap = report.summary.gap.unwrap_or_default();
    let found = names
        .get(QUERY_CLASS)
        .map(|query_class| select(&report.inferences, query_class, wanted))
        .unwrap_or_default();
    let mut iris: Vec<_> = found
        .into_iter()
        .map(|name| names.iri(name).clone())
        .filter(|iri| iri != QUERY_CLASS)
        .collect();
    if wanted == (Relatives { relation: Relation::Instances, is_direct: false }) {
        iris.extend(mapped_rows::rows_in(snapshot, class)?);
    }
    iris.sort_unstable();
    iris.dedup();
    Ok((iris, gap_of([gap.unused, ambiguous_annotations(snapshot)?].concat(), gap.obstacle)))
}

/// Picks the answers from the inferences of the ontology with the query class.
fn select(
    inferences: &[Inference<Name>],
    query_class: Name,
    Relatives { relation, is_direct }: Relatives,
) -> HashSet<Name> {
    // The edges lead in the direction that the query asks for.
    let mut edges = HashMap::<_, Vec<_>>::default();
    let mut representatives = HashMap::default();
    let mut unsatisfiable = HashSet::default();
    let mut satisfiable = HashSet::default();
    let mut members = HashSet::default();
    for inference in inferences {
        match *inference {
            Inference::SubClassOf(class, parent) => {
                satisfiable.insert(class);
                if let Some(parent) = parent {
                    let (from, to) = if relation == Relation::Superclasses {
                        (class, parent)
                    } else {
                        (parent, class)
                    };
                    edges.entry(from).or_default().push(to);
                }
            }
            Inference::EquivalentTo(class, representative) => {
                _ = representatives.insert(class, representative)
            }
            Inference::Unsatisfiable(class) => _ = unsatisfiable.insert(class),
            Inference::Type { individual, class, is_direct: is_direct_type }
                if class == query_class && (is_direct_type || !is_direct) =>
            {
                _ = members.insert(individual)
            }
            _ => {}
        }
    }
    if unsatisfiable.contains(&query_class) {
        let is_lowest = |class: &Name| !edges.values().flatten().any(|other| other == class);
        return match relation {
            Relation::Equivalents | Relation::SubclassesAndEquivalents => unsatisfiable,
            Relation::Superclasses => {
                satisfiable.into_iter().filter(|class| !is_direct || is_lowest(class)).collect()
            }
            _ => HashSet::default(),
        };
    }
    let representative = |class: &Name| representatives.get(class).copied().unwrap_or(*class);
    let equivalents = satisfiable
        .iter()
        .copied()
        .filter(|class| representative(class) == representative(&query_class));
    let mut reached = HashSet::default();
    let mut pending = vec![query_class];
    while let Some(class) = pending.pop() {
        pending.extend(
            edges
                .get(&class)
                .into_iter()
                .flatten()
                .filter(|next| reached.insert(**next) && !is_direct),
        );
    }
    let unsatisfiable = unsatisfiable.iter().copied().filter(|_| !is_direct);
    match relation {
        Relation::Superclasses => reached,
        Relation::Equivalents => equivalents.collect(),
        Relation::Subclasses => reached.into_iter().chain(unsatisfiable).collect(),
        Relation::SubclassesAndEquivalents => {
            reached.into_iter().chain(unsatisfiable).chain(equivalents).collect()
        }
        Relation::Instances => {
            let same = inferences.iter().filter_map(|inference| match inference {
                Inference::SameAs(individual, representative)
                    if members.contains(representative) =>
                {
                    Some(*individual)
                }
                _ => None,
            });
            same.chain(members.iter().copied()).collect()
        }
    }
}
