use roost_db::{Stated, inferences};
use roost_edit::{apply, statements};
use roost_fixture::{Fixture, iri, short};
use roost_infer::{
    reasoning,
    reasoning::{ReasonOptions, Reasoner},
};
use roost_model::{
    Hierarchy, Progress,
    test_notation::{EL_TEMPLATES, RL_TEMPLATES, axiom, random_axiom},
};
use roost_present::{members::members, page, tree::List};
use roost_reason::Logic;
use roost_snapshot::text::{Field, Row};

fn reasoner(birds: &Fixture, logic: Option<Logic>) -> Reasoner {
    let mut options = ReasonOptions::default();
    options.logic = logic;
    Reasoner::new(Some(birds.ontology), options)
}

fn update(birds: &Fixture, reasoner: &mut Reasoner) -> Vec<String> {
    let changes = reasoner.update(&birds.connection, false, &Progress::default()).unwrap().changes;
    changes.iter().map(|it| format!("{:?} {}", it.action, short(&it.statement))).collect()
}

#[test]
fn the_stored_inferences_follow_edits_and_undo() {
    for (seed, (logic, templates)) in
        (0..6).zip([(Logic::El, &EL_TEMPLATES[..]), (Logic::Rl, &RL_TEMPLATES)].into_iter().cycle())
    {
        let (random, mut birds) = (&mut fastrand::Rng::with_seed(seed), Fixture::of(""));
        let mut following = reasoner(&birds, Some(logic));
        for _ in 0..40 {
            for _ in 0..random.u8(1..3) {
                let stated = birds.connection.axioms(birds.ontology).unwrap();
                match stated.get(random.usize(..16)).cloned() {
                    _ if random.u8(..6) == 0 => _ = apply::undo(&mut birds.connection).unwrap(),
                    Some(statement) => {
                        _ = birds.edit(|snapshot| {
                            statements::remove(
                                snapshot,
                                &Stated { ontology: snapshot.active, statement },
                            )
                        })
                    }
                    None => {
                        _ = birds.edit(|snapshot| {
                            statements::put(snapshot, None, random_axiom(random, templates))
                        })
                    }
                }
            }
            update(&birds, &mut following);
            let followed = inferences::load(&birds.connection.database, None).unwrap();
            reasoner(&birds, Some(logic))
                .update(&birds.connection, true, &Progress::default())
                .unwrap();
            assert_eq!(
                followed,
                inferences::load(&birds.connection.database, None).unwrap(),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn inferences_are_shown_only_while_they_are_current() {
    let mut birds = Fixture::of(
        "EquivalentClasses(:Hunter ObjectSomeValuesFrom(:eats :Prey)) SubClassOf(:Owl :Bird) SubClassOf(:Tyto :Owl)",
    );
    let mut reasoner = reasoner(&birds, None);
    let inferred = |birds: &Fixture| {
        Vec::from_iter(birds.section("http://a/Owl", "Subclass of").inferred.iter().map(Row::text))
    };
    assert_eq!(update(&birds, &mut reasoner), [""; 0]);
    birds.edit(|snapshot| {
        statements::put(
            snapshot,
            None,
            "SubClassOf(<http://a/Owl> ObjectSomeValuesFrom(<http://a/eats> <http://a/Prey>))"
                .parse()
                .unwrap(),
        )
    });
    assert_eq!(update(&birds, &mut reasoner), ["Add SubClassOf(:Owl :Hunter)"]);
    birds.edit(|snapshot| {
        statements::put(snapshot, None, axiom("AnnotationAssertion(rdfs:label A #1)"))
    });
    assert_eq!(inferred(&birds), ["Hunter"]);

    apply::undo(&mut birds.connection).and_then(|_| apply::undo(&mut birds.connection)).unwrap();
    assert!(inferred(&birds).is_empty() && !birds.read(reasoning::verdict).unwrap().is_current);
    assert_eq!(update(&birds, &mut reasoner), ["Remove SubClassOf(:Owl :Hunter)"]);
}

#[test]
fn root_causes_lead_and_indirect_parents_are_redundant() {
    let birds = Fixture::of(
        "DisjointClasses(:Bird :Fish) SubClassOf(:Puffin ObjectIntersectionOf(:Bird :Fish)) SubClassOf(:Chick :Puffin)
         SubClassOf(:Burrow ObjectSomeValuesFrom(:houses :Chick))
         SubClassOf(:Owl :Bird) SubClassOf(:Tyto :Owl) SubClassOf(:Tyto :Bird)",
    );
    update(&birds, &mut reasoner(&birds, None));
    let found =
        birds.read(reasoning::unsatisfiable).into_iter().map(|it| (it.class.name, it.is_root));
    assert_eq!(
        Vec::from_iter(found),
        [("Puffin".into(), true), ("Burrow".into(), false), ("Chick".into(), false)]
    );
    assert_eq!(
        Vec::from_iter(
            birds.read(|snapshot| page::redundant_parents(snapshot, 9)).rows.iter().map(Row::text)
        ),
        ["Tyto SubClassOf Bird"]
    );
}

#[test]
fn an_inferred_branch_follows_new_members_and_new_names() {
    let mut birds =
        Fixture::of("SubClassOf(:Owl :Bird) SubClassOf(:Tit :Bird) SubClassOf(:Auk :Fish)");
    let (mut following, mut earlier) = (reasoner(&birds, None), None);
    for (edit, expected) in [
        ("Fish SubClassOf :Animal", "Owl Tit"),
        ("Tit rdfs:label \"chickadee\"", "chickadee Owl"),
        ("Auk SubClassOf Bird", "Auk chickadee Owl"),
    ] {
        birds.edit(|snapshot| statements::edit_row(snapshot, &Field::Statement, None, edit));
        update(&birds, &mut following);
        let members = birds.read(|snapshot| {
            let list =
                List::Children(Hierarchy::Classes, snapshot.entity(&iri("Bird"))?.id.unwrap());
            members(&snapshot.as_last_inferred(), list, "", earlier.as_ref())
        });
        assert_eq!(birds.names(|_| Ok(members.to_vec())).join(" "), expected);
        earlier = Some(members);
    }
}
