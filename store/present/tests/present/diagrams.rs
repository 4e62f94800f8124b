use emath::Rect;
use roost_fixture::Fixture;
use roost_model::Iri;
use roost_present::diagram::{Diagram, DiagramOptions, Positions, diagram};

fn diagram_of(fixture: &Fixture, classes: &[&str], expanded: &[&str]) -> Diagram {
    let iris = |all: &[&str]| all.iter().map(|it| Iri::new(format!("http://a/{it}"))).collect();
    let options =
        DiagramOptions { classes: iris(classes), expanded: iris(expanded), inferred: false };
    fixture.read(|snapshot| diagram(snapshot, &options))
}

#[test]
fn nothing_covers_a_box_or_a_label() {
    for seed in 0..8 {
        let (mut random, mut turtle) = (fastrand::Rng::with_seed(seed), String::new());
        for number in 0..25 {
            let [a, b, c, d] = [(); 4].map(|()| random.usize(..20));
            let name = "w".repeat(random.usize(1..20));
            turtle += &format!(
                ":C{a} rdfs:subClassOf :C{b} . :{name}{number} a owl:ObjectProperty ; rdfs:domain :C{c} ; rdfs:range :C{d} .\n"
            );
        }
        let own = diagram_of(&Fixture::new(&turtle), &[], &[]);
        let drawing = own.drawing(&Positions::new());
        let labels = drawing.links.iter().flat_map(|it| it.1.clone());
        let all: Vec<Rect> =
            drawing.boxes.iter().map(|it| it.0).chain(labels).map(|it| it.shrink(0.5)).collect();
        assert!(all.len() > 35, "seed {seed}");
        for (at, rect) in all.iter().enumerate() {
            assert!(
                rect.is_finite() && all[..at].iter().all(|it| !it.intersects(*rect)),
                "seed {seed}"
            );
            let stretches = drawing.links.iter().flat_map(|it| it.0.windows(2));
            let mut points = stretches.flat_map(|stretch| {
                (0..=8_u8).map(|step| stretch[0].lerp(stretch[1], f32::from(step) / 8.0))
            });
            assert!(points.all(|it| !rect.contains(it)), "seed {seed}");
        }
    }
}

#[test]
fn a_large_ontology_shows_a_part_that_can_be_expanded() {
    let fixture = Fixture::new(&String::from_iter(
        (0..500).map(|it| format!(":C{it} rdfs:subClassOf :Top .\n")),
    ));
    let counts = |own: Diagram| (own.boxes.len(), own.boxes[0].hidden);
    assert_eq!(counts(diagram_of(&fixture, &[], &[])), (17, 484));
    assert_eq!(counts(diagram_of(&fixture, &["Top"], &[])), (9, 492));
    assert_eq!(counts(diagram_of(&fixture, &["Top"], &["Top"])), (17, 484));
    assert_eq!(counts(diagram_of(&fixture, &["C1", "C2"], &[])), (2, 1));
}

#[test]
fn a_moved_box_takes_its_links_along() {
    let own = diagram_of(&Fixture::new(":A rdfs:subClassOf :B ."), &[], &[]);
    let drawing = own.drawing(&Positions::from([("http://a/A".into(), [900.0, 0.0])]));
    let moved = drawing.boxes[own.links[0].from].0;
    assert!(moved.left() == 900.0 && moved.expand(0.1).contains(drawing.links[0].0[0]));
}
