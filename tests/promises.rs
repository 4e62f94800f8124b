//! What users have stored with a release, and what their scripts rely on.

use std::{fs, io, process::Command};

use egui::Role;
use flate2::read::GzDecoder;

use crate::{
    sandbox::{Run, Sandbox, project},
    server, sql, transcript,
    window::driver::Window,
};

fn with_databases_of(format: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let folder = project().join("tests/promises").join(format);
    for name in ["sqlite.roost", "postgres.sql"] {
        let mut packed = GzDecoder::new(fs::File::open(folder.join(format!("{name}.gz"))).unwrap());
        io::copy(&mut packed, &mut fs::File::create(sandbox.path(name)).unwrap()).unwrap();
    }
    sandbox
}

pub fn with_format_1() -> Sandbox {
    let sandbox = with_databases_of("format-1");
    let folder = project().join("tests/promises/format-1");
    for name in ["all.roost.toml", "settings.json"] {
        fs::copy(folder.join(name), sandbox.path(name)).unwrap();
    }
    sandbox
}

fn check(page: &str, sandbox: &Sandbox, database: &str) {
    check_amended(page, sandbox, database, &[]);
}

/// The pages of a released format never change, so `amendments` says what later formats have added.
fn check_amended(page: &str, sandbox: &Sandbox, database: &str, amendments: &[(&str, &str)]) {
    let page = format!("tests/promises/{page}");
    assert!(transcript::check_amended(&page, sandbox, &[("$DB", database)], amendments) > 0);
}

const NEWEST_FORMAT: (&str, &str) = (
    "database has format 99, and this Roost reads up to format 1",
    "database has format 99, and this Roost reads up to format 2",
);

#[test]
fn a_file_of_format_1_opens_whole() {
    if sql::extension("format 1").is_some() {
        let amendments = [
            NEWEST_FORMAT,
            (
                "ontology: id source format digest",
                "ontology: id source format digest relative_source database_path base_path",
            ),
            (
                "standing_order: kind",
                "saved_version: ontology position digest reverse_patch changes\nstanding_order: kind",
            ),
        ];
        check_amended("format-1/sqlite.md", &with_format_1(), "sqlite.roost", &amendments);
    }
    check("format-1/content.md", &with_format_1(), "sqlite.roost");
}

#[test]
fn a_server_of_format_1_opens_whole() {
    let Some(cluster) = server::cluster() else { return };
    cluster.start();
    let sandbox = with_format_1();
    // The schema is compared once the database has been opened, and so upgraded.
    let opened_first = (">   pg_dump", ">   roost log $DB &> /dev/null; pg_dump");
    let amendments = [NEWEST_FORMAT, opened_first];
    check_amended("format-1/postgres.md", &sandbox, &cluster.url("test"), &amendments);
    check("format-1/content.md", &sandbox, &cluster.url("test"));
}

#[test]
fn the_databases_of_format_2_open_whole() {
    let sandbox = with_databases_of("format-2");
    let check_content = |database: &str| {
        check("format-2/additions.md", &sandbox, database);
        check("format-1/content.md", &sandbox, database);
    };
    check_content("sqlite.roost");
    let Some(cluster) = server::cluster() else { return };
    cluster.start();
    let mut psql = Command::new("psql");
    psql.args(["-Xq", "-f"]).arg(sandbox.path("postgres.sql")).arg(cluster.url("test"));
    assert_eq!(Run::of(&mut psql).errors, "");
    check_content(&cluster.url("test"));
}

#[test]
fn a_project_and_the_settings_of_format_1_are_read_whole() {
    let sandbox = with_format_1();
    let (path, text) = (sandbox.path("all.roost.toml"), sandbox.read("all.roost.toml"));
    roost_store::unstable::Project::read(&path).unwrap().write(&path).unwrap();
    assert_eq!(sandbox.read("all.roost.toml"), text);

    let stored =
        || serde_json::from_str::<serde_json::Value>(&sandbox.read("settings.json")).unwrap();
    let mut before = stored();
    let mut window = Window::open(&sandbox, Some("all.roost.toml"));
    window.wait_for(Role::TreeItem, "Vogel");
    drop(window);
    let mut after = stored();
    after["recent"].as_array_mut().unwrap().remove(0);
    // Tiles are stored in no particular order.
    for settings in [&mut before, &mut after] {
        assert!(settings["recent"][0]["layout"].take().is_object());
    }
    assert_eq!(after, before);
}

#[test]
fn the_command_line_and_its_json_stay() {
    check("commands.md", &Sandbox::new(), "");
}
