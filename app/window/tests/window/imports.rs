//! Imports, against a server on this machine. Every IRI here is that server's or a URN.

use std::fs;

use egui::Role;
use roost_test_support::imports::{Server, classes, importing, online, write};

use crate::{driver::Window, sandbox::Sandbox};

#[test]
fn the_page_adds_redirects_refreshes_and_removes_imports() {
    let sandbox = Sandbox::empty();
    let catalog = "<catalog>\n  <!-- ours -->\n  <uri name='urn:x' uri='x.ttl'/>\n</catalog>\n";
    fs::write(sandbox.path("catalog-v001.xml"), catalog).unwrap();
    write(&sandbox, "top.ttl", &importing(&["urn:lost"]));
    write(&sandbox, "part.ttl", "<urn:part> a owl:Ontology . <urn:Part> a owl:Class");
    write(&sandbox, "my fork.ttl", "<urn:fork> a owl:Ontology . <urn:Fork> a owl:Class");
    write(&sandbox, "found.ttl", "<urn:found> a owl:Ontology . <urn:Found> a owl:Class");
    sandbox.ok(&["import", "db", "top.ttl"]);
    let mut window = Window::open(&sandbox, Some("db"));
    window.click("Refresh urn:lost");
    window.expect("import <urn:lost> was left out");
    window.click("Add to Imports");
    window.enter("urn:part");
    window.expect("part.ttl");
    assert!(window.has(Role::TreeItem, "Part"));

    window.click("Redirect urn:part");
    window.enter("nothing.ttl");
    window.expect("No such file");
    window.replace("Redirect to", "my fork.ttl");
    window.click("Apply");
    window.click("Redirect urn:lost");
    window.enter("found.ttl");
    for source in ["db", "top.ttl"] {
        assert!(classes(&sandbox, source).contains(&"urn:Found".to_owned()));
    }
    assert_eq!(classes(&sandbox, "db"), ["urn:Fork", "urn:Found"]);
    let added = "  <uri name=\"urn:part\" uri=\"my%20fork.ttl\"/>\n  <uri name=\"urn:lost\" uri=\"found.ttl\"/>\n</";
    assert_eq!(sandbox.read("catalog-v001.xml"), catalog.replace("</", added));

    write(&sandbox, "my fork.ttl", "<urn:fork> a owl:Ontology . <urn:Spoon> a owl:Class");
    window.click("Refresh urn:part");
    window.click("Remove urn:lost");
    assert_eq!(classes(&sandbox, "db"), ["urn:Spoon"]);
}

#[test]
fn the_wizard_takes_a_url() {
    let server = Server::start();
    let sandbox = Sandbox::empty();
    let url = server.serve("/web.ttl", "<> a owl:Ontology . <urn:A> a owl:Class");
    online(&sandbox, &["stats", &url]);
    let mut window = Window::open(&sandbox, None);
    window.click("Import");
    window.enter(&url);
    window.click("Next");
    window.click("Import");
    window.expect("Imported 1 axiom into web.roost.");
    window.click("Open");
    window.expect(&format!("Read from {url}"));
    assert_eq!(server.take_requests(), ["/web.ttl"]);
}
