//! `ROOST_LOG` switches logging on, and the log never holds a password.

use crate::sandbox::{Run, Sandbox};

fn logged(sandbox: &Sandbox, setting: &str, arguments: &[&str]) -> Run {
    Run::of(sandbox.command(arguments).env("ROOST_LOG", setting))
}

#[test]
fn the_log_goes_to_standard_error_and_only_when_it_is_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.ok(&["import", "birds.roost", "birds.ttl"]);
    let quiet = logged(&sandbox, "", &["stats", "birds.roost"]);
    let loud = logged(&sandbox, "info", &["stats", "birds.roost"]);
    assert_eq!(quiet.errors, "");
    assert_eq!(loud.out, quiet.out);
    assert!(loud.errors.contains("name=\"Count\""), "{}", loud.errors);

    let misspelt = logged(&sandbox, "verbose", &["stats", "birds.roost"]);
    assert_eq!(misspelt.status, 2);
    assert!(misspelt.errors.starts_with("ROOST_LOG: `verbose`"), "{}", misspelt.errors);
}

#[test]
fn the_log_holds_no_password() {
    // The listener is closed at once, so connecting to its port is refused.
    let port = std::net::TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let sandbox = Sandbox::new();
    for url in [
        format!("postgresql://ann:hunter2@127.0.0.1:{port}/birds"),
        format!("postgresql://ann@127.0.0.1:{port}/birds?password=hunter2"),
    ] {
        let run = logged(&sandbox, "trace", &["stats", &url]);
        assert_eq!(run.status, 2);
        assert!(run.errors.contains(" roost_"), "nothing was logged: {}", run.errors);
        assert!(!run.errors.contains("hunter2"), "{}", run.errors);
    }
}
