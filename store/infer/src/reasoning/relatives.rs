//! DL queries: where a class expression would stand among the classes, and what its members are.

use foldhash::{HashMap, HashSet};
use roost_model::{Conclusion, Constructor as C, Iri, Progress, Statement, Term};
use roost_reason::{Name, Reasoner, Source};
use roost_snapshot::{Error, Result, Snapshot};

use super::{
    axioms::{Axioms, doubtful_annotations},
    options::ReasonOptions,
    stored::{Gap, gap_of},
};
use crate::mapped_rows;

/// The name that the expression is given.
const ASKED: &str = "urn:roost:query";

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
    pub is_direct: bool,
}

struct Extended<'a>(Axioms<'a>, Statement);

impl Source for Extended<'_> {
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

/// By IRI, without `owl:Thing` and `owl:Nothing`.
pub(crate) fn find_relatives(
    snapshot: &Snapshot,
    class: &Term,
    wanted: Relatives,
    options: &ReasonOptions,
    progress: &Progress,
) -> Result<(Vec<Iri>, Option<Gap>)> {
    // Half a definition is within more profiles than the whole.
    let definition = match wanted {
        Relatives { relation: Relation::Instances, is_direct: false } => {
            C::SubClassOf.of([class.clone(), Term::iri(ASKED)])
        }
        _ => C::EquivalentClasses.of([Term::Many(vec![Term::iri(ASKED), class.clone()])]),
    };
    let source = Extended(Axioms::of(snapshot, progress)?, definition);
    let (reasoner, report) = Reasoner::new(&source, &options.settings(), progress)?;
    if report.summary.is_inconsistent {
        return Err(Error::Inconsistent);
    }
    let (names, gap) = (reasoner.names(), report.summary.gap.unwrap_or_default());
    let found =
        names.get(ASKED).map(|asked| find(&report.conclusions, asked, wanted)).unwrap_or_default();
    let mut iris: Vec<_> =
        found.into_iter().map(|it| names.iri(it).clone()).filter(|it| it != ASKED).collect();
    if wanted == (Relatives { relation: Relation::Instances, is_direct: false }) {
        iris.extend(mapped_rows::rows_in(snapshot, class)?);
    }
    iris.sort_unstable();
    iris.dedup();
    Ok((iris, gap_of([gap.unused, doubtful_annotations(snapshot)?].concat(), gap.obstacle)))
}

fn find(
    conclusions: &[Conclusion<Name>],
    asked: Name,
    Relatives { relation, is_direct }: Relatives,
) -> HashSet<Name> {
    let (mut edges, mut firsts) = (HashMap::<_, Vec<_>>::default(), HashMap::default());
    let (mut empty, mut satisfiable, mut members) =
        (HashSet::default(), HashSet::default(), HashSet::default());
    for conclusion in conclusions {
        match *conclusion {
            Conclusion::SubClassOf(class, parent) => {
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
            Conclusion::EquivalentTo(class, first) => _ = firsts.insert(class, first),
            Conclusion::Unsatisfiable(class) => _ = empty.insert(class),
            Conclusion::Type { individual, class, is_direct: own }
                if class == asked && (own || !is_direct) =>
            {
                _ = members.insert(individual)
            }
            _ => {}
        }
    }
    if empty.contains(&asked) {
        let is_lowest = |class: &Name| !edges.values().flatten().any(|it| it == class);
        return match relation {
            Relation::Equivalents | Relation::SubclassesAndEquivalents => empty,
            Relation::Superclasses => {
                satisfiable.into_iter().filter(|it| !is_direct || is_lowest(it)).collect()
            }
            _ => HashSet::default(),
        };
    }
    let first = |class: &Name| firsts.get(class).copied().unwrap_or(*class);
    let equivalents = satisfiable.iter().copied().filter(|it| first(it) == first(&asked));
    let (mut reached, mut pending) = (HashSet::default(), vec![asked]);
    while let Some(class) = pending.pop() {
        pending.extend(
            edges.get(&class).into_iter().flatten().filter(|it| reached.insert(**it) && !is_direct),
        );
    }
    let empty = empty.iter().copied().filter(|_| !is_direct);
    match relation {
        Relation::Superclasses => reached,
        Relation::Equivalents => equivalents.collect(),
        Relation::Subclasses => reached.into_iter().chain(empty).collect(),
        Relation::SubclassesAndEquivalents => {
            reached.into_iter().chain(empty).chain(equivalents).collect()
        }
        Relation::Instances => {
            let same = conclusions.iter().filter_map(|it| match it {
                Conclusion::SameAs(individual, first) if members.contains(first) => {
                    Some(*individual)
                }
                _ => None,
            });
            same.chain(members.iter().copied()).collect()
        }
    }
}
