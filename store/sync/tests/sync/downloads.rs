//! Downloads that fail or are cancelled, from a server on this machine.

use std::{
    fs, thread,
    time::{Duration, Instant},
};

use roost_model::Progress;
use roost_snapshot::Error;
use roost_sync::import::{ImportPlan, Resolution};
use roost_test_support::{
    imports::{Server, importing, reply, write},
    sandbox::Folder,
};
use roost_web::{Directory, with_limits};

#[test]
fn a_failed_download_is_a_warning_with_its_cause() {
    let (server, scratch, progress) = (Server::start(), Folder::empty(), Progress::default());
    let large = "#".repeat(2000);
    let cases = [
        (server.url("/gone"), "404 Not Found"),
        (server.redirect("/loop", "/loop"), "redirects more than 10 times"),
        (server.set("/page", reply("200 OK", "<html></html>")), "HTML page"),
        (server.set("/large", reply("200 OK", &large)), "larger than the limit"),
        (
            server.set("/unsized", format!("HTTP/1.1 200 OK\r\n\r\n{large}")),
            "larger than the limit",
        ),
        (server.set("/cut", reply("200 OK", "# cut off").replace(" off", "")), "cannot download"),
        (server.set("/silent", String::new()), "silent for 1s"),
    ];
    write(&scratch, "top.ttl", &importing(&cases.each_ref().map(|(url, _)| url.as_str())));
    let directory =
        with_limits(Directory::new(scratch.path("cache")), 1000, Duration::from_secs(1));
    let plan = ImportPlan::scan_with(&[scratch.path("top.ttl")], &directory, &progress).unwrap();
    assert!(plan.imports(&[]).iter().all(|it| matches!(it.resolution, Resolution::ToDownload(_))));
    let warnings = plan.open(&progress).unwrap().1.warnings;
    for (url, cause) in cases {
        assert!(warnings.iter().any(|it| it.contains(&url) && it.contains(cause)), "{warnings:#?}");
    }
    assert_eq!(fs::read_dir(scratch.path("cache")).unwrap().count(), 0);
}

#[test]
fn cancelling_does_not_wait_for_the_server() {
    let (server, scratch, progress) = (Server::start(), Folder::empty(), Progress::default());
    let (url, start) = (server.set("/silent", String::new()), Instant::now());
    let directory = Directory::new(scratch.path("cache"));
    thread::scope(|scope| {
        let scan = scope.spawn(|| ImportPlan::scan_with(&[&url], &directory, &progress).err());
        while server.take_requests().is_empty() && !scan.is_finished() {
            thread::sleep(Duration::from_millis(10));
        }
        progress.cancel();
        assert!(matches!(scan.join().unwrap(), Some(Error::Cancelled)));
    });
    assert!(start.elapsed() < Duration::from_secs(10));
}
