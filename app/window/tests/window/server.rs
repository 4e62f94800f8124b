//! The window on a PostgreSQL server.

use egui::{Key, Modifiers, Role};
use roost_test_support::cluster::with_birds;

use crate::driver::Window;

#[test]
#[ignore = "needs PostgreSQL"]
fn the_dialog_connects_and_saves_no_password() {
    let (cluster, sandbox, _) = with_birds();
    cluster.psql("test", "CREATE ROLE eve LOGIN PASSWORD 's3cret' IN ROLE pg_read_all_data");
    std::fs::write(cluster.file("pg_hba.conf"), "host all all 127.0.0.1/32 scram-sha-256").unwrap();
    cluster.stop();
    cluster.start();
    let mut window = Window::open(&sandbox, None);
    window.press_with(Modifiers::COMMAND | Modifiers::SHIFT, Key::O);
    window.click_the(Role::RadioButton, "A PostgreSQL server");
    let port = cluster.port.to_string();
    for (field, text) in [
        ("Host", "127.0.0.1"),
        ("Port", &port),
        ("Database", "postgres"),
        ("User", "eve"),
        ("Password", "wrong"),
    ] {
        window.replace(field, text);
    }
    window.click("Test the connection");
    window.expect("password authentication failed");
    window.replace("Password", "s3cret");
    window.click("Test the connection");
    window.click("Save");
    window.click("Open");
    window.expect("Role: eve");
    window.expect("Read-only: your role may only read it");
    window.go_to("Eule");
    assert!(
        window.has(Role::Label, "Annotations") && !window.has(Role::Button, "Edit rdfs:label Eule")
    );
    drop(window);
    let settings = sandbox.read("settings.json");
    assert!(
        settings.matches(&cluster.url("eve")).count() == 2 && !settings.contains("s3cret"),
        "{settings}"
    );
}

#[test]
#[ignore = "needs PostgreSQL"]
fn typing_outlasts_a_restart_of_the_server_and_the_edit_of_a_colleague() {
    let (cluster, sandbox, url) = with_birds();
    let mut window = Window::open(&sandbox, Some(&url));
    window.go_to("Eule");
    window.click("Edit rdfs:label Eule");
    cluster.stop();
    window.wait_until("The server cannot be reached", true);
    window.enter("n");
    window.expect("annot connect to");
    cluster.start();
    window.wait_until("The server cannot be reached", false);
    let [old, new] = ["Eule", "Kauz"].map(|it| format!(":Owl rdfs:label \"{it}\"@de"));
    sandbox.ok(&["edit", &url, "--remove", &old, "--add", &new]);
    window.wait_for(Role::Button, "Edit rdfs:label Kauz");
    window.click("Apply");
    window.click("Use mine");
    let shown = sandbox.ok(&["show", &url, ":Owl"]);
    assert!(shown.contains("Eulen (de)") && !shown.contains("Kauz"), "{shown}");
}
