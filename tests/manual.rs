//! The manual's commands print what it says, and its links lead somewhere.

use std::fs;

use crate::{
    sandbox::{Sandbox, project, require_konclude},
    server, sql, transcript,
};

const TEAMS: &str = "docs/teams.md";

fn pages() -> Vec<String> {
    let names = project().join("docs").read_dir().unwrap().map(|it| it.unwrap().file_name());
    let own = names.map(|it| format!("docs/{}", it.display())).filter(|it| it.ends_with(".md"));
    own.chain(["README.md", "CONTRIBUTING.md"].map(str::to_owned)).collect()
}

fn text_of(page: &str) -> String {
    fs::read_to_string(project().join(page)).unwrap()
}

#[test]
#[ignore = "needs Konclude and the extension"]
fn each_page_prints_what_it_says() {
    require_konclude();
    let extension = sql::extension();
    let check = |page: String| {
        let sandbox = Sandbox::new();
        if !text_of(&page).contains("$ roost sample") {
            sandbox.ok(&["sample"]);
        }
        transcript::check(&page, &sandbox, &[("target/release/libroost_sqlite", &extension)])
    };
    assert!(pages().into_iter().filter(|it| it != TEAMS).map(check).sum::<usize>() > 50);
}

#[test]
#[ignore = "needs PostgreSQL"]
fn the_page_for_teams_prints_what_it_says() {
    let cluster = server::Cluster::new();
    cluster.start();
    cluster.psql("test", &server::access::documented()[0]);
    let (sandbox, place) = (Sandbox::new(), format!("127.0.0.1:{}/postgres", cluster.port));
    sandbox.ok(&["sample"]);
    assert!(transcript::check(TEAMS, &sandbox, &[("db.example.org/cafe", &place)]) > 0);
}

#[test]
fn each_link_leads_to_a_file_and_a_heading() {
    let anchor = |heading: &str| {
        let kept = |c: &char| c.is_alphanumeric() || " -".contains(*c);
        String::from_iter(heading.chars().filter(kept)).trim().to_lowercase().replace(' ', "-")
    };
    for page in pages() {
        let text = text_of(&page);
        let links = text.split("](").skip(1).filter_map(|it| it.split(')').next());
        for link in links.filter(|it| !it.contains("://")) {
            let (file, wanted) = link.split_once('#').unwrap_or((link, ""));
            let own = project().join(&page);
            let target = if file.is_empty() { own } else { own.parent().unwrap().join(file) };
            assert!(target.exists(), "{page}: {link}");
            let has_heading = || {
                let text = fs::read_to_string(&target).unwrap();
                text.lines().any(|it| it.starts_with('#') && anchor(it) == wanted)
            };
            assert!(wanted.is_empty() || has_heading(), "{page}: {link}");
        }
    }
}
