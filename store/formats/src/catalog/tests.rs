use std::{fs, path::Path};

use super::Catalog;

/// Writes catalogs into a new folder, and returns the target of each IRI relative to that folder.
fn targets(catalogs: &[(&str, &str)], iris: &[&str]) -> Vec<String> {
    let folder = tempfile::tempdir().unwrap();
    for (name, entries) in catalogs {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, format!("<catalog>{entries}</catalog>")).unwrap();
    }
    let catalog = Catalog::beside(&folder.path().join("top.owl")).unwrap();
    let shown =
        |path: &Path| path.strip_prefix(folder.path()).unwrap_or(path).display().to_string();
    let target = |iri: &&str| catalog.locate(iri).map(|found| shown(&found.target));
    iris.iter().map(|iri| target(iri).unwrap_or_default().replace('\\', "/")).collect()
}

#[test]
fn the_longest_rewrite_applies_when_no_entry_matches_exactly() {
    let entries = "<rewriteURI uriStartString='u:/' rewritePrefix='all/'/>
        <group xml:base='sub/'><rewriteURI uriStartString='u:/lib/' rewritePrefix='v2-'/></group>
        <rewriteURI uriStartString='u:/web/' rewritePrefix='http://mirror/'/>
        <uri name='u:/lib/own' uri='exact.owl'/>";
    assert_eq!(
        targets(
            &[("catalog-v001.xml", entries)],
            &["u:/a%20b", "u:/lib/b", "u:/lib/own", "u:/web/a%20b", "u:/%2E%2E/a", "v:/a"]
        ),
        ["all/a b", "sub/v2-b", "exact.owl", "http://mirror/a%20b", "", ""]
    );
}

#[test]
fn next_catalogs_are_read_in_order_and_only_once() {
    let catalogs = [
        (
            "catalog-v001.xml",
            "<nextCatalog catalog='absent.xml'/><nextCatalog catalog='a/c.xml'/>
             <nextCatalog catalog='b.xml'/><uri name='u:1' uri='own'/>",
        ),
        (
            "a/c.xml",
            "<nextCatalog catalog='../catalog-v001.xml'/><nextCatalog catalog='c.xml'/>
             <uri name='u:1' uri='late'/><uri name='u:2' uri='first'/>",
        ),
        ("b.xml", "<uri name='u:2' uri='late'/><uri name='u:3' uri='second'/>"),
    ];
    assert_eq!(targets(&catalogs, &["u:1", "u:2", "u:3", "u:4"]), ["own", "a/first", "second", ""]);
}
